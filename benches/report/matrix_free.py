"""The methods that see A only through products: on the brick, the sphere and the chord."""

import plots
from direct import fastest
from markdown import RUN_COLUMNS, Page, number, percent, run_cells, table
from runs import Run, run
from sizes import LAWS, Sizes

OURS = "auto"
GRADIENT = "accelerated gradient"

RIVALS = {GRADIENT: "gradient", "pf-normal": "pf-normal", "kprgp": "kprgp"}

# The paper's methods do better on these problems than with the paper's defaults.
TUNED = {
    "brick": {"pf_r_tol": 0.5, "pf_c_fact": 0.99, "kprgp_gamma": 10},
    "sphere": {"pf_r_tol": 0.8, "pf_c_fact": 0.99, "kprgp_gamma": 3},
    "chord": {"pf_r_tol": 0.8, "pf_c_fact": 0.99},
}


def race(limit: int, problem: str, **more: object) -> dict[str, Run]:
    """The default method, then each rival for at most `limit` seconds."""
    runs = {OURS: run(problem=problem, **more, history=1)}
    for name, solver in RIVALS.items():
        runs[name] = run(
            problem=problem,
            **more,
            solver=solver,
            **TUNED[problem],
            history=1,
            limit=limit,
        )
    return runs


def rows(runs: dict[str, Run], prefix: str = "") -> list[list[str]]:
    return [[prefix + name, *run_cells(result)] for name, result in runs.items()]


def measure_brick(page: Page, sizes: Sizes) -> None:
    races = {
        law: race(30, problem="brick", size=sizes.brick, mu=mu)
        for law, mu in LAWS.items()
    }
    all_rows = [row for law, runs in races.items() for row in rows(runs, f"{law}: ")]
    page.fill("brick", table([f"k = {sizes.brick}", *RUN_COLUMNS], all_rows))
    plots.convergence(page.images / "convergence_brick.png", races)
    for law, runs in zip(["Tresca", "Coulomb"], races.values(), strict=True):
        ours, rivals = runs[OURS], [runs[name] for name in RIVALS]
        label = f"{law} brick given K's factor, against the fastest matrix-free rival"
        page.fill_speedup(label, ours.seconds_to_solve, fastest(rivals))
        share = percent(ours.own_seconds / ours["callback_seconds"])
        page.fill_row(f"{law} brick: own time, against time in the callback", share)


def measure_sphere(page: Page, sizes: Sizes) -> None:
    runs = race(10, problem="sphere", size=sizes.sphere)
    name, ours = f"{sizes.sphere} x {sizes.sphere}", runs[OURS]
    plots.convergence(page.images / "convergence_sphere.png", {f"sphere {name}": runs})
    runs[f"{OURS}, 2 threads"] = run(problem="sphere", size=sizes.sphere, threads=2)
    runs[f"{OURS}, 10 directions"] = run(
        problem="sphere", size=sizes.sphere, max_directions=10
    )
    page.fill("sphere", table([name, *RUN_COLUMNS], rows(runs)))
    label = "sphere by FFT, against the accelerated gradient"
    page.fill_speedup(label, ours.seconds_to_solve, runs[GRADIENT].seconds_to_solve)
    ratio = number(ours.own_seconds / ours["callback_seconds"], 2)
    page.fill_row("sphere: own time, against time in the callback", f"{ratio} times")


def measure_chord(page: Page, sizes: Sizes) -> None:
    runs = race(30, problem="chord", size=sizes.chord)
    assembled = run(problem="chord", size=sizes.chord, solver="matrix")
    runs[f"{OURS}, given the matrix"] = assembled
    page.fill("chord", table([f"n = {sizes.chord}", *RUN_COLUMNS], rows(runs)))
    for rival in ("pf-normal", GRADIENT):
        label = f"chord by callback, against {rival}"
        page.fill_speedup(
            label, runs[OURS].seconds_to_solve, runs[rival].seconds_to_solve
        )
