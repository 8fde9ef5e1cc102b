"""How products, time and memory grow with the problem."""

import plots
from markdown import RUN_COLUMNS, Page, count, megabytes, number, run_cells, table
from runs import Run, run
from sizes import COULOMB, Sizes

# A budget in proportion to the contacts holds the number of directions fixed.
BUDGET_PER_CONTACT = 1000
FIXED_PRODUCTS = 40


def row(name: str, result: Run) -> list[str]:
    sizes = [count(result["contacts"]), count(result["directions"])]
    return [name, *sizes, *run_cells(result)]


def fixed_row(side: int) -> list[str]:
    contacts = side * side
    result = run(
        problem="sphere",
        size=side,
        memory_budget=BUDGET_PER_CONTACT * contacts,
        max_products=FIXED_PRODUCTS,
    )
    nanoseconds = 1e9 * result.own_seconds / contacts
    return [
        f"{side} x {side}",
        count(result["directions"]),
        number(nanoseconds / result["iterations"]),
        number(nanoseconds / result["products"]),
        megabytes(result["added_bytes"]),
        count(result["added_bytes"] / contacts - BUDGET_PER_CONTACT),
    ]


def measure_fixed(page: Page, sizes: Sizes) -> None:
    header = [
        f"budget {BUDGET_PER_CONTACT} bytes a contact, {FIXED_PRODUCTS} products",
        "directions at the end",
        "own ns a contact, an iteration",
        "own ns a contact, a product",
        "added MB",
        "bytes a contact beyond the budget",
    ]
    page.fill("fixed", table(header, map(fixed_row, sizes.spheres)))


def measure(page: Page, sizes: Sizes) -> None:
    def spheres(solver: str) -> list[Run]:
        return [
            run(problem="sphere", size=side, solver=solver, limit=240)
            for side in sizes.spheres
        ]

    ours, gradient = spheres("auto"), spheres("gradient")
    bricks = [
        run(problem="brick", size=k, mu=COULOMB, solver="model") for k in sizes.bricks
    ]
    rows = [
        row(f"brick k = {k}", each)
        for k, each in zip(sizes.bricks, bricks, strict=True)
    ]
    for suffix, runs in [("", ours), (", accelerated gradient", gradient)]:
        for side, result in zip(sizes.spheres, runs, strict=True):
            rows.append(row(f"sphere {side} x {side}{suffix}", result))
    page.fill(
        "growth", table(["problem", "contacts", "directions", *RUN_COLUMNS], rows)
    )
    series = {
        "brick, from K": bricks,
        "sphere": ours,
        "sphere, accelerated gradient": gradient,
    }
    plots.growth(page.images / "growth.png", series)
