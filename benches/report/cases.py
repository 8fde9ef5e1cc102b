"""The public cases, from a folder beside the checkout."""

from markdown import Page, number, table
from runs import ROOT, Run, run
from sizes import Sizes

FOLDER = ROOT.parent / "shared/cases"
OURS = "stickslip, matrix"
SOLVERS = {
    OURS: ("matrix", 1e-8),
    "stickslip, callbacks": ("auto", 1e-6),
    "PROX": ("siconos-prox", 1e-8),
    "NSGS": ("siconos-nsgs", 1e-8),
    "Newton": ("siconos-newton", 1e-8),
}


def cell(result: Run) -> str:
    if result.solved:
        return number(1e3 * result["seconds"], 2)
    return "**wrongly called solved**" if result["status"] == 0 else "-"


def measure(page: Page, sizes: Sizes) -> None:
    folders = sorted(path.parent for path in FOLDER.glob("*/A.mtx"))
    if not folders:
        print(f"The public cases are left out: {FOLDER} has none.")
        return
    runs = {
        name: [
            run(
                tolerance=tolerance,
                problem="case",
                folder=folder,
                solver=solver,
                limit=sizes.case_seconds,
            )
            for folder in folders
        ]
        for name, (solver, tolerance) in SOLVERS.items()
    }
    rows = [
        [folder.name, *(cell(column[index]) for column in runs.values())]
        for index, folder in enumerate(folders)
    ]
    scores = [str(sum(result.solved for result in column)) for column in runs.values()]
    header = [f"{name}, to {tolerance:.0e}" for name, (_, tolerance) in SOLVERS.items()]
    rows.insert(0, [f"**solved, of {len(folders)}**", *scores])
    page.fill("cases", table(["time (ms)", *header], rows))

    pairs = zip(runs[OURS], runs["PROX"], strict=True)
    both = [(ours, prox) for ours, prox in pairs if ours.solved and prox.solved]
    page.fill_speedup(
        "public cases that both solve, in total, against PROX",
        sum(ours["seconds"] for ours, _ in both) or float("nan"),
        sum(prox["seconds"] for _, prox in both),
    )
