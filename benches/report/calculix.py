"""CalculiX's own contact, beside its export of K followed by our example."""

import math
from collections.abc import Callable
from dataclasses import replace

from calculix_runs import Answer, Model, Settings
from markdown import Page, count, number, percent, table
from runs import REPEAT_SECONDS, REPEATS
from sizes import Sizes

AGREEMENT = 0.01

# A setting is given up after this many of CalculiX's solves without contact, and some seconds.
PATIENCE = 40

# Soft penalties and loose tolerances save iterations. The likeliest winner comes first, since the
# best time so far limits each later run.
LIKELY = [
    Settings("NODE TO SURFACE", penalty, stick, 1.0)
    for penalty, stick in [(1e14, 3e13), (3e13, 3e13), (1e14, 1e13), (3e14, 1e13)]
]
OTHERS = [
    *(replace(settings, tolerance=0.3) for settings in LIKELY),
    Settings("NODE TO SURFACE", 1e14, 3e13),
    Settings("SURFACE TO SURFACE", 3e13, 3e13, 1.0),
    Settings("MORTAR", 1e14, 1e14, 1.0),
]


def repeated(solve: Callable[[], Answer]) -> Answer:
    runs = [solve()]
    while len(runs) < REPEATS and runs[0].seconds * (len(runs) + 1) < REPEAT_SECONDS:
        runs.append(solve())
    return min(runs, key=lambda answer: answer.seconds)


def fastest_that_agrees(
    model: Model, ours: Answer, tries_all: bool, limit: float
) -> tuple[Settings | None, Answer]:
    chosen, best = None, Answer()
    for settings in LIKELY + OTHERS:
        if chosen and not tries_all and settings in OTHERS:
            break
        answer = model.theirs(settings, min(limit, best.seconds))
        if answer.difference(ours) <= AGREEMENT and answer.seconds < best.seconds:
            chosen, best = settings, answer
    if (winner := chosen) and 2 * best.seconds < REPEAT_SECONDS:
        again = repeated(lambda: model.theirs(winner, limit))
        best = min(best, again, key=lambda answer: answer.seconds)
    return chosen, best


def row(name: str, answer: Answer, plain: Answer) -> list[str]:
    factorizations = count(answer.factorizations) if answer.displacements else "-"
    times = [answer.seconds, plain.seconds, answer.seconds / plain.seconds]
    return [name, factorizations, *map(number, times)]


def settings_cells(settings: Settings | None) -> list[str]:
    if not settings:
        return ["none agreed", "-", "-", "-"]
    slopes = [f"{slope:.0e}" for slope in (settings.penalty, settings.stick)]
    return [settings.form.lower(), *slopes, str(settings.tolerance or "default")]


def measure(page: Page, sizes: Sizes) -> None:
    small, large = sizes.calculix_bricks
    times, choices = [], []
    for label, problem, size, tries_all in [
        ("small brick", "brick", small, True),
        ("large brick", "brick", large, False),
        ("two blocks", "pair", sizes.calculix_pair, True),
    ]:
        name, model = f"{problem} k = {size}", Model(problem, size)
        ours, our_plain = repeated(model.ours), repeated(model.ours_without_contact)
        their_plain = repeated(model.theirs_without_contact)
        if their_plain.difference(our_plain) > 1e-4:
            raise SystemExit(f"{name}: the two sides differ even without contact")
        limit = PATIENCE * their_plain.seconds + 2
        settings, theirs = fastest_that_agrees(model, ours, tries_all, limit)
        times.append(row(f"{name}: stickslip", ours, our_plain))
        times.append(row(f"{name}: CalculiX", theirs, their_plain))
        extent = [count(model.figures[figure]) for figure in ("dofs", "contacts")]
        difference = percent(theirs.difference(ours))
        choices.append([name, *extent, *settings_cells(settings), difference])
        page.fill_speedup(
            f"{label} from a deck, against CalculiX's own contact",
            ours.seconds,
            theirs.seconds if settings else math.nan,
        )
    header = ["", "factorizations", "time (s)", "without contact (s)", "ratio"]
    page.fill("calculix", table(header, times))
    header = ["", "dofs", "contacts", "CalculiX's form", "penalty (Pa/m)"]
    header += ["stick slope (Pa/m)", "tolerance", "difference"]
    page.fill("calculix settings", table(header, choices))
