"""compare.py EXPECTED FOUND: fails unless two runs of an example printed the same results."""

import re
import sys
from pathlib import Path

# Counts and the log's short numbers depend on rounding, and are left out.
RESULT = re.compile(r"-?\d*\.\d{3,}(?:[eE][-+]?\d+)?")
TOLERANCE = 1e-4


def results(path: str) -> list[list[float]]:
    """The results on each line that has any."""
    lines = (RESULT.findall(line) for line in Path(path).read_text().splitlines())
    return [[float(word) for word in line] for line in lines if line]


def main() -> None:
    expected, found = (results(path) for path in sys.argv[1:])
    if not expected:
        sys.exit("There is no result to compare.")
    for wanted, given in zip(expected, found, strict=True):
        allowed = TOLERANCE * max(map(abs, wanted))
        if any(abs(a - b) > allowed for a, b in zip(wanted, given, strict=True)):
            sys.exit(f"{given} is not {wanted}")


if __name__ == "__main__":
    main()
