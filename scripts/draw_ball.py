"""Draws the ball example from its output: draw_ball.py ball.txt ball.log ball.png."""

import sys

import matplotlib.pyplot as plt
import numpy as np
from drawing import INK, RED, Array, cells, printed, set_style
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Circle

RUBBER = LinearSegmentedColormap.from_list("rubber", ["#eef2f6", "#6db7d0", "#2b5580"])


def draw_section(axes: Axes, nodes: Array, centre: Array, radius: float) -> None:
    """The nodes of the plane below the ball's centre, indexed by (x, z, column of the file)."""
    place, moved = (nodes[..., :3] + nodes[..., 3:6])[..., ::2], nodes[..., 3:6]
    size = cells(np.linalg.norm(moved, axis=-1, keepdims=True)).mean(axis=(1, 2))
    mesh = PolyCollection(list(cells(place)), facecolors=RUBBER(size / size.max()))
    mesh.set(edgecolor=(INK, 0.45), linewidth=0.4)
    axes.add_collection(mesh)
    axes.add_patch(Circle((centre[0], centre[2]), radius, fc="#d9dde2", ec=INK, lw=0.8))
    axes.fill_between([-0.25, 4.25], -0.1, 0, color="#ded7c9", lw=0)

    force = nodes[:, -1, 9::2]
    closed = force.any(axis=1)
    axes.quiver(
        *place[closed, -1].T, *(-0.55 * force[closed] / force.max()).T,
        units="xy", scale=1, width=0.014, pivot="tip", color=RED, zorder=3,
    )  # fmt: skip
    arrow = {"arrowstyle": "-|>", "color": INK, "lw": 1.4}
    axes.annotate(
        "", (centre[0] + 0.4, 1.45), (centre[0] - 0.4, 1.45), arrowprops=arrow
    )
    axes.set(xlim=(-0.25, 4.45), ylim=(-0.1, 1.7), aspect="equal")
    axes.set_axis_off()
    axes.set_title("A section at true scale, with the ball's forces on the rubber")


def draw_history(axes: Axes, steps: Array) -> None:
    number = np.arange(len(steps) + 1)
    forces = np.vstack([[0, 0], steps[:, 2:] / 1e3])
    for force, name, colour in zip(forces.T, ("normal", "friction"), (INK, RED)):
        axes.plot(number, force, "o-", color=colour, ms=3, lw=1.2)
        axes.text(number[-1], force[-1] - 30, name, color=colour, ha="right", va="top")
    nudge, *slides = (int(i) + 1 for i in np.flatnonzero(np.diff(steps[:, 0])))
    ends = [0, nudge + 1, slides[0], slides[-1] + 1, len(steps)]
    for start, end in (ends[1:3], ends[3:]):
        axes.axvspan(start, end, color="#f1ece2", lw=0)
    for start, end, name in zip(ends, ends[1:], ("press", "rest", "slide", "rest")):
        axes.text((start + end) / 2, 1.08 * forces.max(), name, ha="center")
    axes.set(xlabel="load step", xlim=(0, number[-1] + 0.3), xticks=ends)
    axes.set_ylim(0, 1.2 * forces.max())
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title("The total force, kN")


def main(state: str, log: str, target: str) -> None:
    head = np.loadtxt(state, max_rows=1)
    nodes = np.loadtxt(state, skiprows=1).reshape(*(head[:3].astype(int) + 1), 12)
    set_style()
    figure, (section, history) = plt.subplots(
        1, 2, figsize=(11, 3.2), width_ratios=[2, 1], layout="constrained"
    )
    draw_section(section, nodes[:, nodes.shape[1] // 2], head[3:6], head[6])
    draw_history(history, printed(log, "Step"))
    figure.savefig(target, dpi=150)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
