"""The default method's products on the reference problems, and over the load steps."""

from markdown import Page, count, residual, table
from runs import run_once
from sizes import COULOMB, TRESCA, Sizes


def measure(page: Page, sizes: Sizes) -> None:
    brick, side = f"brick k = {sizes.brick}", sizes.sphere // 2
    problems: list[tuple[str, str, int, dict[str, object]]] = [
        (f"{brick}, Tresca", "brick", sizes.brick, {"mu": TRESCA}),
        (f"{brick}, mu = 0.1", "brick", sizes.brick, {"mu": 0.1}),
        (f"{brick}, mu = {COULOMB}", "brick", sizes.brick, {"mu": COULOMB}),
        (f"sphere {side} x {side}", "sphere", side, {"fft": "repeatable"}),
        (f"chord n = {sizes.chord // 8}", "chord", sizes.chord // 8, {}),
        (f"chord n = {sizes.chord}", "chord", sizes.chord, {}),
    ]
    rows = []
    for name, problem, size, more in problems:
        result = run_once(problem=problem, size=size, **more)
        cells = [count(result[figure]) for figure in ("contacts", "products")]
        rows.append([name, *cells, residual(result)])
    page.fill("products", table(["problem", "contacts", "products", "residual"], rows))

    rows = []
    for name, cold in [("warm start, directions kept", 0), ("each from nothing", 1)]:
        result = run_once(problem="steps", size=sizes.load_steps, cold=cold)
        figures = ("products", "first_products", "last_products")
        rows.append([name, *(count(result[f]) for f in figures), residual(result)])
    header = ["20 load steps", "products", "first step", "last step", "worst residual"]
    page.fill("steps", table(header, rows))
