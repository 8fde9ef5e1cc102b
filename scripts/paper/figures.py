"""What the paper's Figures 1 to 5 and 7 to 10 show: figures.py SOLVE FOLDER IMAGES."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from conditions import Matrices, read_iterates
from driver import (
    INNER_SOLVERS,
    REDUCED_GRADIENT,
    Options,
    Problem,
    path_following,
    solve,
    step_rule,
)
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

CHORD, BRICK = Problem("chord", 1024), Problem("brick", 12)
LOGGED: Options = (("log", 1), ("pf_log_iterates", 1))


def chord_shape() -> Figure:
    lines = solve(CHORD, (("method", "pf-normal"), ("forces", 1))).lines
    first_u2, second_u1, second_u2, first_u1 = np.reshape(
        [float(line.split()[1]) for line in lines], (4, -1)
    )
    u1, u2 = np.r_[0, first_u1, second_u1, 0], np.r_[0, first_u2, second_u2, 0]
    t, angle = np.linspace(0, 1, len(u1)), np.linspace(0, 2 * np.pi, 200)
    figure, (side, end) = plt.subplots(
        1, 2, figsize=(10, 3.4), width_ratios=[2, 1], layout="constrained"
    )
    side.plot(t, u1, label="$u_1$")
    side.plot(t, u2, label="$u_2$")
    side.plot(t[t > 0.5], np.hypot(u1, u2)[t > 0.5], label="$|u|$")
    side.hlines(
        [0, 1.4],
        [0, 0.5],
        [0.5, 1],
        colors="gray",
        linestyles=":",
        label="plane and tube",
    )
    side.set(xlabel="t", title=f"Figure 1: the chord, n = {CHORD.size}")
    side.set_ylim(bottom=-1.7)
    side.legend(ncols=4, loc="lower center")
    end.plot(1.4 * np.cos(angle), 1.4 * np.sin(angle), ":", color="gray")
    end.plot(u1[t > 0.5], u2[t > 0.5], color="C2")
    end.set(
        xlabel="$u_1$",
        ylabel="$u_2$",
        aspect="equal",
        title="its second half, seen along the tube",
    )
    return figure


def history(
    problem: Problem, precision: tuple[float, float], rule: Options, first_number: int
) -> Figure:
    figure, axes = plt.subplots(
        2, 2, figsize=(10, 6), sharex="col", sharey="row", layout="constrained"
    )
    for column, (name, method) in enumerate(INNER_SOLVERS.items()):
        iterates = read_iterates(
            solve(problem, path_following(method, *precision) + rule + LOGGED).lines
        )
        numbers, (steps, conditions) = range(1, len(iterates) + 1), axes[:, column]
        steps.plot(
            numbers,
            [iterate.sigma for iterate in iterates],
            "o-",
            ms=3,
            label=r"$\sigma$",
        )
        steps.plot(
            numbers,
            [iterate.alpha for iterate in iterates],
            "o-",
            ms=3,
            label=r"$\alpha$",
        )
        steps.set_title(f"Figure {first_number + column}: {problem.name}, {name}")

        matrices = Matrices(problem, iterates[-1])
        plain, preconditioned = np.transpose(
            [matrices.conditions(iterate, column == 1) for iterate in iterates]
        )
        conditions.semilogy(numbers, plain, "o-", ms=3, label=r"$\kappa(J)$")
        conditions.semilogy(
            numbers, preconditioned, "o-", ms=3, label=r"$\kappa(P^{-1}J)$"
        )
        conditions.axhline(
            matrices.bound(), color="gray", ls=":", label=r"$\kappa(A)\,\kappa(D)$"
        )
        conditions.set(
            xlabel="iteration",
            title=f"Figure {first_number + 2 + column}: condition numbers, {name}",
        )
        conditions.xaxis.set_major_locator(MaxNLocator(integer=True))
    for row in axes:
        row[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def main() -> None:
    figures = {
        "chord-shape": chord_shape(),
        "chord-history": history(CHORD, (0.01, 0.9), REDUCED_GRADIENT, 2),
        "brick-history": history(BRICK, (0.1, 0.9), step_rule(1e-2), 7),
    }
    for name, figure in figures.items():
        figure.savefig(Path(sys.argv[3]) / f"paper-{name}.png", dpi=90)


if __name__ == "__main__":
    main()
