"""What a distributed solve sends, and an estimate of its cost on a thousand ranks."""

from markdown import Page, count, number, table
from runs import run_once
from sizes import COULOMB, Sizes

# The model of a network that docs/mpi.md states.
ROUNDS = 10
SECONDS_A_MESSAGE = 2e-6
BYTES_A_SECOND = 5e9


def measure(page: Page, sizes: Sizes) -> None:
    brick, side = f"brick k = {sizes.brick}", sizes.sphere
    problems: dict[str, dict[str, object]] = {
        f"{brick}, Tresca": {"problem": "brick", "size": sizes.brick},
        f"{brick}, mu = {COULOMB}": {
            "problem": "brick",
            "size": sizes.brick,
            "mu": COULOMB,
        },
        f"sphere {side} x {side}": {"problem": "sphere", "size": side},
    }
    measured, estimated = [], []
    for name, problem in problems.items():
        result = run_once(**problem, allreduce=1)
        iterations, calls = result["iterations"], result["reductions"]
        size = 8 * result["reduced_values"]
        totals = map(count, [result["products"], iterations, calls, size / 1e3])
        each = [number(calls / iterations, 2), number(size / iterations / 1e3, 2)]
        longest = number(8 * result["longest_reduction"] / 1e3, 2)
        measured.append([name, *totals, *each, longest])
        milliseconds = (
            1e3 * ROUNDS * (calls * SECONDS_A_MESSAGE + size / BYTES_A_SECOND)
        )
        shares = (1, iterations, result["products"])
        estimated.append([name, *(number(milliseconds / share, 2) for share in shares)])
    header = ["problem", "products", "iterations", "reductions", "kB"]
    header += ["reductions an iteration", "kB an iteration", "longest (kB)"]
    page.fill("reductions", table(header, measured))
    header = ["estimate, in ms", "a solve", "an iteration", "a product"]
    page.fill("estimate", table(header, estimated))
