"""Runs the C driver, a process a run, and reads what it prints."""

import math
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DRIVER = ROOT / "build/bench/run"

# A short run is repeated, up to this often and within this many seconds, and the fastest counts.
REPEATS = 3
REPEAT_SECONDS = 10.0


@dataclass
class Run:
    """One solver on one problem. A figure that the run did not give is NaN."""

    tolerance: float
    figures: dict[str, float] = field(default_factory=dict)
    history: list[tuple[float, float]] = field(default_factory=list)

    def __getitem__(self, name: str) -> float:
        return self.figures.get(name, math.nan)

    @property
    def solved(self) -> bool:
        return self["residual"] <= self.tolerance

    @property
    def seconds_to_solve(self) -> float:
        return self["seconds"] if self.solved else math.nan

    @property
    def own_seconds(self) -> float:
        return self["seconds"] - self["callback_seconds"]


def run_once(**arguments: object) -> Run:
    """Takes the driver's arguments. A solver that overruns its `limit` by far is ended."""
    words = [f"{name}={value}" for name, value in arguments.items()]
    print(DRIVER.relative_to(ROOT), *words, flush=True)
    limit = arguments.get("limit")
    timeout = 2 * limit + 5 if isinstance(limit, int) else None
    result = Run(float(str(arguments.get("tolerance", 1e-6))))
    try:
        process = subprocess.run(
            [DRIVER, *words],
            capture_output=True,
            text=True,
            timeout=timeout,
            check=False,
        )
    except subprocess.TimeoutExpired:
        print("    out of time", file=sys.stderr)
        return result
    if process.returncode != 0:
        print(f"    failed: {process.stderr.strip()[-300:]}", file=sys.stderr)
        return result
    for line in process.stdout.splitlines():
        match line.split():
            case ["history", products, residual]:
                result.history.append((float(products), float(residual)))
            case [name, value] if name.islower() and name.isidentifier():
                result.figures[name] = float(value)
    return result


def run(**arguments: object) -> Run:
    runs = [run_once(**arguments)]
    while len(runs) < REPEATS and runs[0]["seconds"] * (len(runs) + 1) < REPEAT_SECONDS:
        runs.append(run_once(**arguments))
    return min(runs, key=lambda result: result["seconds"])
