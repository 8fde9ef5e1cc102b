"""Draws the arch example from its output: draw_arch.py arch.txt arch.log arch.png."""

import math
import sys

import matplotlib.pyplot as plt
import numpy as np
from drawing import INK, RED, Array, printed, set_style
from matplotlib.axes import Axes

MAGNIFICATION = 25


def draw_stones(axes: Axes, place: Array) -> None:
    """`place` is indexed by (stone, along the arch, outward, component)."""
    for stone in place:
        outline = stone[[0, -1, -1, 0], [0, 0, -1, -1]]
        axes.fill(*outline.T, fc="#eadfc8", ec=INK, lw=0.8)
    for foot in (place[0, 0, :, 0], place[-1, -1, :, 0]):
        span = [foot.min() - 0.35, foot.max() + 0.35]
        axes.fill_between(span, -0.5, 0, color="#c5ccd4", lw=0)
    axes.set_aspect("equal")
    axes.set_axis_off()


def main(state: str, log: str, target: str) -> None:
    joints, nodes = printed(log, "Joint"), np.loadtxt(state)
    side = math.isqrt(len(nodes) // (len(joints) - 1))
    position, u = np.split(nodes.reshape(-1, side, side, 4), 2, axis=-1)
    set_style()
    figure, (left, right) = plt.subplots(
        1, 2, figsize=(11, 3.4), sharex=True, sharey=True, layout="constrained"
    )
    draw_stones(left, position)
    angle = np.linspace(0, np.pi, len(joints))
    x, y = -joints[:, 2] * np.cos(angle), joints[:, 2] * np.sin(angle)
    left.plot(x, y, "o-", color=RED, ms=3, lw=1.4)
    left.set_title("The line of thrust, from the joints' forces")
    draw_stones(right, position + MAGNIFICATION * u)
    right.set_title(f"The abutments give way (displacements × {MAGNIFICATION})")
    figure.savefig(target, dpi=150)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
