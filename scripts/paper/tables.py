"""The paper's Tables 1 to 8 beside ours: tables.py SOLVE FOLDER [PAGE].

With PAGE it runs every size and rewrites the tables there. Without, it prints the small sizes.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from driver import (
    INNER_SOLVERS,
    REDUCED_GRADIENT,
    Options,
    Problem,
    Result,
    chord_condition,
    path_following,
    solve,
    step_rule,
)

BEGIN, END = "<!-- tables.py: begin -->\n", "<!-- tables.py: end -->"
KPRGP: Options = (("method", "kprgp"),)
FIXED: Options = (("kprgp_proportioning", "fixed"),)
SUCCESSIVE: Options = (("coulomb_method", "successive"),)
TITLES = ["chord", "brick, Tresca", "brick, mu = 0.1", "brick, mu = 0.4"]


def count(result: Result, with_iterations: bool) -> str:
    text = (
        f"{result.iterations}/{result.products}"
        if with_iterations
        else str(result.products)
    )
    has_ended_well = result.status in ("STICKSLIP_OK", "STICKSLIP_PAPER_RULE")
    return text if has_ended_well else f"{text}, stalled at {result.residual:.0e}"


def markdown(title: str, rows: list[dict[str, str]]) -> str:
    lines = [
        list(rows[0]),
        ["---"] * len(rows[0]),
        *(list(row.values()) for row in rows),
    ]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def columns(table: int, size: int) -> Iterator[tuple[str, Options]]:
    method = list(INNER_SOLVERS.values())[(table - 1) % 2]
    if table <= 2:
        rule, name = REDUCED_GRADIENT, "PF"
        yield (
            "PF(kappa^-1/2, 0.99)",
            path_following(method, chord_condition(size) ** -0.5, 0.99) + rule,
        )
        pairs = [(0.001, 0.99), (0.01, 0.9)]
    else:
        rule, name = (step_rule(1e-2), "PF") if table <= 4 else (step_rule(1e-4), "PFC")
        pairs = [(0.3, 0.99), (0.1, 0.9), (0.01, 0.99)]
    for pair in pairs:
        yield f"{name}{pair}", path_following(method, *pair) + rule
    # The paper repeats its rival's column in the even tables.
    if table in (1, 3):
        yield "KPRGP, fixed", KPRGP + FIXED + REDUCED_GRADIENT
        yield "KPRGP", KPRGP + REDUCED_GRADIENT
    elif table in (5, 7):
        yield "KPRGPC", KPRGP + rule


def compare(
    table: int, size: int, published: list[str], ratios: list[float]
) -> dict[str, str]:
    """One row. Adds our products over the paper's to `ratios`."""
    problem = Problem(
        "chord" if table <= 2 else "brick",
        size,
        [None, None, 0.1, 0.4][(table - 1) // 2],
    )
    row, residuals = {"n" if table <= 2 else "k": str(size)}, []
    for (heading, options), theirs in zip(
        columns(table, size), [*published, published[-1]], strict=False
    ):
        result = solve(problem, options)
        row[heading] = f"{count(result, '/' in theirs)} ({theirs})"
        residuals.append(result.residual)
        ratios.append(result.products / int(theirs.split("/")[-1]))
    row["residuals"] = f"{min(residuals):.0e} to {max(residuals):.0e}"
    row["default"] = count(
        solve(problem, (("tolerance", min(*residuals, 0.5)),)), False
    )
    return row


def at_equal_accuracy(chord: int, bricks: list[int]) -> str:
    methods: dict[str, Options] = {
        "pf-normal": (("method", "pf-normal"),),
        "pf-augmented": (("method", "pf-augmented"),),
        "kprgp, fixed": KPRGP + FIXED,
        "kprgp": KPRGP,
        "pf-normal, successive": (("method", "pf-normal"), *SUCCESSIVE),
        "default, successive": SUCCESSIVE,
        "default": (),
    }
    problems = {f"chord, n = {chord}": Problem("chord", chord)}
    for k in bricks:
        for title, mu in zip(TITLES[1:], [None, 0.1, 0.4], strict=True):
            problems[f"{title}, k = {k}"] = Problem("brick", k, mu)
    rows = [
        {"problem": title}
        | {
            name: count(solve(problem, options), False)
            if problem.mu or "successive" not in name
            else "-"
            for name, options in methods.items()
        }
        for title, problem in problems.items()
    ]
    return markdown("Products for a residual of 1e-6, with default options", rows)


def main() -> None:
    page = Path(sys.argv[3]) if len(sys.argv) > 3 else None
    lines = (Path(__file__).parent / "published.txt").read_text().splitlines()
    published = [line.split() for line in lines if not line.startswith("#")]
    sections = [
        at_equal_accuracy(1024, [8, 16]) if page else at_equal_accuracy(64, [4])
    ]
    print(sections[0], flush=True)
    for table in range(1, 9):
        ratios: list[float] = []
        rows = [
            compare(table, int(size), counts, ratios)
            for number, size, *counts in published
            if int(number) == table
            and (page or int(size) <= (512 if table <= 2 else 4))
        ]
        title = f"Table {table}: {TITLES[(table - 1) // 2]}, {list(INNER_SOLVERS)[(table - 1) % 2]}"
        span = (
            f"Our products over Table {table}'s: {min(ratios):.2f} to {max(ratios):.2f}"
        )
        sections.append(f"{markdown(title, rows)}\n{span}\n")
        print(sections[-1], flush=True)
    if page:
        before, rest = page.read_text().split(BEGIN)
        page.write_text(
            before
            + BEGIN
            + "\n"
            + "\n".join(sections)
            + "\n"
            + END
            + rest.split(END)[1]
        )


if __name__ == "__main__":
    main()
