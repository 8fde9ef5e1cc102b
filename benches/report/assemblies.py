"""Models of several parts, from K to displacements, with no rigid modes given."""

from markdown import Page, count, megabytes, number, residual, table
from runs import Run, run
from sizes import Sizes

LIMIT_SECONDS = 120


def row(name: str, result: Run) -> list[str]:
    return [
        name,
        *(count(result[figure]) for figure in ("dofs", "contacts", "products")),
        *(number(result[figure]) for figure in ("factor_seconds", "seconds")),
        megabytes(result["peak_bytes"]),
        residual(result),
    ]


def measure(page: Page, sizes: Sizes) -> None:
    pair = run(problem="pair", size=sizes.pair)
    few, many = (run(problem="wall", size=n, limit=LIMIT_SECONDS) for n in sizes.walls)
    rows = [row(f"pair k = {sizes.pair}", pair)]
    for bricks, result in zip(sizes.walls, (few, many), strict=True):
        rows.append(row(f"wall of {count(bricks)} bricks", result))
    header = ["problem", "dofs", "contacts", "products", "set the model (s)"]
    page.fill("assemblies", table([*header, "in all (s)", "peak MB", "residual"], rows))
    ratio = number(many.seconds_to_solve / few.seconds_to_solve, 2)
    page.fill_row(
        "wall: ten times the bricks",
        f"{ratio} times the time" if few.solved and many.solved else "not solved",
    )
