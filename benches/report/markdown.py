"""Figures as text, and text into the marked places of a page."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from runs import Run

Row = Sequence[str]
RUN_COLUMNS = ["products", "time (s)", "own share", "peak MB", "residual"]


def number(value: float, digits: int = 3) -> str:
    """So many significant digits, but all of those before the point."""
    if not math.isfinite(value):
        return "-"
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:,.{max(decimals, 0)}f}"


def count(value: float) -> str:
    return f"{value:,.0f}" if math.isfinite(value) else "-"


def percent(share: float) -> str:
    return f"{number(100 * share, 2)}%" if math.isfinite(share) else "-"


def megabytes(size: float) -> str:
    return count(size / 1e6)


def residual(result: Run) -> str:
    if not math.isfinite(result["residual"]):
        return "failed"
    return f"{result['residual']:.1e}" + ("" if result.solved else ", not solved")


def run_cells(result: Run) -> list[str]:
    """The cells under RUN_COLUMNS."""
    return [
        count(result["products"]),
        number(result["seconds"]),
        percent(result.own_seconds / result["seconds"]),
        megabytes(result["peak_bytes"]),
        residual(result),
    ]


def line(cells: Row) -> str:
    return "| " + " | ".join(cells) + " |"


def table(header: Row, rows: Iterable[Row]) -> str:
    rule = "|---" + "|--:" * (len(header) - 1) + "|"
    return "\n".join([line(header), rule, *map(line, rows)])


class Page:
    """A page with places marked `<!-- name -->` ... `<!-- end -->`, and an image folder."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.images = path.parent / "images"
        self.images.mkdir(parents=True, exist_ok=True)

    def _replace(self, pattern: str, text: str) -> None:
        page, found = re.subn(pattern, lambda _: text, self.path.read_text())
        if found != 1:
            raise SystemExit(f"{self.path} needs one match of {pattern}, not {found}")
        self.path.write_text(page)
        print(f"\n{text}\n", flush=True)

    def fill(self, name: str, text: str) -> None:
        marked = f"<!-- {name} -->\n\n{text}\n\n<!-- end -->"
        self._replace(rf"(?s)<!-- {name} -->.*?<!-- end -->", marked)

    def fill_row(self, label: str, figure: str) -> None:
        """Sets the second cell of the table row that starts with `label`."""
        self._replace(rf"\| {re.escape(label)} \|[^|]*\|", line([label, figure]))

    def fill_speedup(self, label: str, ours: float, theirs: float) -> None:
        ratio = theirs / ours
        if not math.isfinite(ratio):
            self.fill_row(label, "one of them did not solve it")
        elif ratio >= 1:
            self.fill_row(label, f"{number(ratio, 2)} times faster")
        else:
            self.fill_row(label, f"{number(1 / ratio, 2)} times slower")
