"""Runs solve.c and reads what it prints."""

import math
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

Options = tuple[tuple[str, str | float], ...]

INNER_SOLVERS = {"J_SC": "pf-normal", "J_AM": "pf-augmented"}
REDUCED_GRADIENT: Options = (
    ("paper_rule", "reduced-gradient"),
    ("paper_epsilon", 1e-4),
)


def step_rule(epsilon: float) -> Options:
    return (("paper_rule", "step"), ("paper_epsilon", epsilon))


def path_following(method: str, r_tol: float, c_fact: float) -> Options:
    return (("method", method), ("pf_r_tol", r_tol), ("pf_c_fact", c_fact))


def chord_condition(n: int) -> float:
    """That of the second difference on n/2 nodes."""
    return math.tan(math.pi / (n + 2)) ** -2


@dataclass(frozen=True)
class Result:
    status: str
    iterations: int
    products: int
    residual: float
    lines: list[str]


@dataclass(frozen=True)
class Problem:
    """The chord with n = size, or the brick with k = size: Tresca's law unless mu is given."""

    name: str
    size: int
    mu: float | None = None


def matrix_file(name: str, size: int) -> Path:
    """The file of dense.h, written on first use. The scripts' arguments say by what and where."""
    program, folder = sys.argv[1:3]
    path = Path(folder) / f"{name}-{size}.bin"
    if not path.exists():
        unfinished = path.with_suffix(".part")
        subprocess.run([program, "write", name, str(size), unfinished], check=True)
        unfinished.rename(path)
    return path


@cache
def solve(problem: Problem, options: Options) -> Result:
    command = [sys.argv[1], problem.name, str(problem.size)]
    if problem.name == "brick":
        command.append(str(matrix_file(problem.name, problem.size)))
    if problem.mu is not None:
        command.append(f"mu={problem.mu}")
    command += [f"{name}={value}" for name, value in options]
    finished = subprocess.run(command, check=False, capture_output=True, text=True)
    if finished.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{finished.stdout}{finished.stderr}")
    *lines, last = finished.stdout.splitlines()
    _, status, iterations, products, residual = last.split()
    return Result(status, int(iterations), int(products), float(residual), lines)
