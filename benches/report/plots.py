"""The page's plots."""

from pathlib import Path

from matplotlib.figure import Figure
from runs import Run

PANEL_INCHES = (4.8, 3.4)


def figure_of(panels: int) -> Figure:
    width, height = PANEL_INCHES
    return Figure(figsize=(panels * width, height), dpi=100, layout="constrained")


def convergence(path: Path, races: dict[str, dict[str, Run]]) -> None:
    """Residual against products: a panel for each problem, a curve for each method."""
    figure = figure_of(len(races))
    for index, (title, runs) in enumerate(races.items(), start=1):
        axes = figure.add_subplot(1, len(races), index)
        for name, result in runs.items():
            points = [*result.history, (result["products"], result["residual"])]
            axes.loglog([p for p, _ in points], [r for _, r in points], label=name)
            axes.axhline(result.tolerance, color="gray", linewidth=0.5)
        axes.set(title=title, xlabel="products", ylabel="residual")
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.savefig(path)


def growth(path: Path, series: dict[str, list[Run]]) -> None:
    """Products and time against the number of contacts, for the runs that solved their problem."""
    figure = figure_of(2)
    for index, quantity in enumerate(["products", "seconds"], start=1):
        axes = figure.add_subplot(1, 2, index)
        for name, runs in series.items():
            solved = [result for result in runs if result.solved]
            contacts = [result["contacts"] for result in solved]
            axes.loglog(
                contacts, [result[quantity] for result in solved], "o-", label=name
            )
        axes.set(xlabel="contacts", ylabel=quantity)
        axes.grid(alpha=0.3, which="both")
        axes.legend(fontsize="small")
    figure.savefig(path)
