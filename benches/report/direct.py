"""The brick from K to displacements, beside Clarabel, Siconos and CHOLMOD."""

import math

from markdown import Page, count, megabytes, number, percent, residual, table
from runs import Run, run
from sizes import COULOMB, TRESCA, Sizes

SICONOS = {"NSGS": "nsgs", "Alart-Curnier Newton": "newton", "PROX": "prox"}


def row(name: str, result: Run) -> list[str]:
    parts = [result["factor_seconds"], result["form_seconds"]]
    rest = result["seconds"] - sum(part for part in parts if math.isfinite(part))
    times = map(number, [*parts, rest, result["seconds"]])
    return [name, *times, megabytes(result["peak_bytes"]), residual(result)]


def fastest(runs: list[Run]) -> float:
    return min((each["seconds"] for each in runs if each.solved), default=math.nan)


def compare_factors(page: Page, size: int, ours: Run) -> None:
    solves = ours["products"] + 2  # two more give b and the displacements
    peer = run(problem="brick", size=size, solver="cholmod", solves=solves)
    rows = [
        [
            name,
            number(result["factor_seconds"]),
            number(1e3 * (result["seconds"] - result["factor_seconds"]) / solves),
            number(result["seconds"]),
            megabytes(result["added_bytes"]),
        ]
        for name, result in [("stickslip", ours), ("CHOLMOD with METIS", peer)]
    ]
    total = f"with {count(solves)} solves (s)"
    header = ["", "order and factor (s)", "a solve (ms)", total, "added MB"]
    page.fill("factor", table(header, rows))
    label = "factoring K and solving with it, against CHOLMOD"
    page.fill_speedup(label, ours.seconds_to_solve, peer["seconds"])


def compare_without_contact(page: Page, size: int, laws: dict[str, Run]) -> None:
    plain = run(problem="brick", size=size, solver="no-contact")["seconds"]
    rows = [["factoring K and one solve", number(plain), "-"]]
    for law, result in laws.items():
        added = percent(result.seconds_to_solve / plain - 1)
        rows.append([f"with {law} contact", number(result["seconds"]), added])
        label = f"{law} brick: what contact adds to factoring K and one solve"
        page.fill_row(label, added)
    page.fill("added", table([f"k = {size}", "time (s)", "contact adds"], rows))


def measure(page: Page, sizes: Sizes) -> None:
    def brick(mu: float, solver: str, **more: object) -> Run:
        return run(problem="brick", size=sizes.brick, mu=mu, solver=solver, **more)

    def siconos(method: str, form: str) -> Run:
        solver = f"siconos-{method}"
        return brick(COULOMB, solver, form=form, peer_tolerance=1e-12, limit=30)

    tresca, coulomb = brick(TRESCA, "model"), brick(COULOMB, "model")
    compare_without_contact(page, sizes.brick, {"Tresca": tresca, "Coulomb": coulomb})
    for tolerance in (1e-10, 1e-11, 1e-12):
        clarabel = brick(TRESCA, "clarabel", peer_tolerance=tolerance)
        if clarabel.solved:
            break
    by_schur = {name: siconos(method, "schur") for name, method in SICONOS.items()}
    best = min(
        SICONOS, key=lambda name: (not by_schur[name].solved, by_schur[name]["seconds"])
    )
    by_solves = siconos(SICONOS[best], "solves")

    law = f"mu = {COULOMB}"
    rows = [
        row("Tresca: stickslip", tresca),
        row("Tresca: stickslip, 2 threads", brick(TRESCA, "model", threads=2)),
        row("Tresca: Clarabel", clarabel),
        row(f"{law}: stickslip", coulomb),
        *(row(f"{law}: Siconos {name}", result) for name, result in by_schur.items()),
        row(f"{law}: Siconos {best}, A by solves", by_solves),
    ]
    times = ["factor K (s)", "form A (s)", "solve (s)", "in all (s)"]
    page.fill(
        "direct", table([f"k = {sizes.brick}", *times, "peak MB", "residual"], rows)
    )

    for label, ours, peers in [
        ("Tresca brick from K, against Clarabel", tresca, [clarabel]),
        (
            "Coulomb brick from K, against Siconos with A by solves",
            coulomb,
            [by_solves],
        ),
        (
            "Coulomb brick from K, against Siconos with A as a Schur complement",
            coulomb,
            [*by_schur.values()],
        ),
    ]:
        page.fill_speedup(label, ours.seconds_to_solve, fastest(peers))
    compare_factors(page, sizes.brick, tresca)
