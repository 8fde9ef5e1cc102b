"""Histories of a nonlinear host, with tight and with loose contact solves."""

from markdown import Page, count, number, percent, table
from runs import run
from sizes import Sizes

HISTORIES = {
    "plastic": "plastic brick",
    "rubber": "rubber block",
    "column": "rubber column",
    "loose": "loose block",
    "ball": "sliding ball",
}
HEADER = [
    *("history", "contact solves", "dofs", "contacts", "steps", "Newton iterations"),
    *("products an iteration", "ms an iteration", "contact's share"),
]


def row(case: str, size: int, loose: bool) -> list[str]:
    result = run(problem="newton", case=case, size=size, loose=int(loose))
    sizes = ("dofs", "contacts", "steps", "iterations")
    return [
        HISTORIES[case],
        "loose" if loose else "tight",
        *(count(result[figure]) for figure in sizes),
        number(result["products"] / result["iterations"], 2),
        number(1000 * result["seconds"] / result["iterations"], 2),
        percent(result["contact_seconds"] / result["seconds"]),
    ]


def measure(page: Page, sizes: Sizes) -> None:
    rows = [
        row(case, sizes.newton, loose) for case in HISTORIES for loose in (False, True)
    ]
    page.fill("newton", table(HEADER, rows))
