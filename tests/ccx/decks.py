"""Runs Debian's contact decks through CalculiX with stickslip, and through CalculiX as it is."""

import gzip
import math
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

DECKS = Path("/usr/share/doc/calculix-ccx-test/examples/test")
NOT_MECHANICAL = (
    "*MODAL DYNAMIC",
    "*HEAT TRANSFER",
    "*COUPLED TEMP",
    "*UNCOUPLED TEMP",
)
AGREEMENT = 0.005
# docs/ccx.md has the reasons.
WITH_DAMPING = {"contdamp1", "contdamp2"}
UNSOLVED = {"metalforming"}


def text_of(path):
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode("latin-1")


def last_displacements(path):
    """Those of the last increment; mode shapes have the analysis type 2."""
    found = {}
    for block in path.read_text().split("  100CL")[1:]:
        lines = block.splitlines()
        if lines[1].split()[1] == "DISP" and lines[0][49:51] != " 2":
            rows = [
                line
                for line in block.split("\n -3")[0].splitlines()
                if line[:3] == " -1"
            ]
            found = {
                row[3:13]: [float(row[i : i + 12]) for i in (13, 25, 37)]
                for row in rows
            }
    return found


def run(program, folder, deck):
    """Returns the displacements if the job finishes, and what it printed."""
    folder.mkdir(parents=True, exist_ok=True)
    deck = re.sub(r"(?im)^\*END ?STEP", "*NODE FILE\nU\n*END STEP", deck)
    (folder / "job.inp").write_text(deck, "latin-1")
    job = subprocess.run(
        [program, "job"], cwd=folder, capture_output=True, text=True, check=False
    )
    (folder / "job.log").write_text(job.stdout)
    has_finished = job.returncode == 0 and "Job finished" in job.stdout
    return last_displacements(folder / "job.frd") if has_finished else None, job.stdout


def compare(build, name, deck):
    """Returns the largest difference over the largest displacement, or None for a failure."""
    ours, log = run(build / "ccx", build / "decks" / name / "stickslip", deck)
    theirs, their_log = run("ccx", build / "decks" / name / "own", deck)
    difference = None
    if ours and theirs and ("stickslip solves" in log) != (name in WITH_DAMPING):
        largest = max(math.hypot(*u) for u in theirs.values())
        difference = (
            max(math.dist(ours[node], u) for node, u in theirs.items()) / largest
        )
    counts = [text.count("Factoring the system") for text in (log, their_log)]
    verdict = "FAILED" if difference is None else f"{difference:.2%}"
    print(
        f"{name:28} {verdict:>8}  factorizations {counts[0]:4} for {counts[1]:4}",
        flush=True,
    )
    return difference


def main():
    build = Path(sys.argv[1])
    decks = {
        path.name.split(".")[0]: text_of(path) for path in sorted(DECKS.glob("*.inp*"))
    }
    decks = {
        name: deck
        for name, deck in decks.items()
        if "*CONTACT PAIR" in deck.upper()
        and not any(w in deck.upper() for w in NOT_MECHANICAL)
    }
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        differences = list(pool.map(lambda item: compare(build, *item), decks.items()))
    results = dict(zip(decks, differences))
    failed = {name for name, difference in results.items() if difference is None}
    solved = set(decks) - failed - WITH_DAMPING
    agreeing = sum(results[name] <= AGREEMENT for name in solved)
    print(f"stickslip solves {len(solved)} of {len(decks)} decks, and {agreeing} agree")
    assert len(decks) == 43 and failed <= UNSOLVED and agreeing >= 30


if __name__ == "__main__":
    main()
