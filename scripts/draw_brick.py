"""Draws the solved brick from the demo's output: draw_brick.py brick.vtk brick.png."""

import sys
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from drawing import INK, RED, ZONES, Array, cells, set_style
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.patches import Patch

STEEL = LinearSegmentedColormap.from_list("steel", ["#eef2f6", "#9db4cc", "#44618a"])
MAGNIFICATION = 300
# Rows: the page's right and up, for an eye beyond the free end, in front and above.
VIEW = np.array([[0.88, 0.47, 0.0], [-0.18, 0.34, 0.92]])


@dataclass
class Brick:
    """Fields on the grid, indexed by (z, y, x, component)."""

    position: Array
    displacement: Array
    force: Array
    state: Array


def read(path: Path) -> Brick:
    text = path.read_text()

    def numbers(heading: str, count: int) -> Array:
        return np.array(text.split(heading)[1].split()[:count], dtype=np.float64)

    nx, ny, nz = (int(n) for n in numbers("DIMENSIONS", 3))

    def field(heading: str, width: int) -> Array:
        return numbers(heading, nx * ny * nz * width).reshape(nz, ny, nx, width)

    grid = np.moveaxis(np.indices((nz, ny, nx))[::-1], 0, -1)
    return Brick(
        grid * numbers("SPACING", 3),
        field("displacement double", 3),
        field("contact_force double", 3),
        field("LOOKUP_TABLE default", 1),
    )


def draw_body(axes: Axes, brick: Brick) -> None:
    floor = [[0, -0.3, 0], [3.4, -0.3, 0], [3.4, 1.5, 0], [0, 1.5, 0]]
    wall = [[0, -0.3, 0], [0, 1.5, 0], [0, 1.5, 1.3], [0, -0.3, 1.3]]
    for plane, colour in ((floor, "#f1ece2"), (wall, "#ded7c9")):
        axes.fill(*(np.array(plane) @ VIEW.T).T, color=colour)

    page = (brick.position + MAGNIFICATION * brick.displacement) @ VIEW.T
    moved = np.linalg.norm(brick.displacement, axis=-1, keepdims=True)
    for side, light in ((np.s_[-1], 1.0), (np.s_[:, 0], 0.9), (np.s_[:, :, -1], 0.8)):
        colours = STEEL(cells(moved[side]).mean(axis=(1, 2)) / moved.max())[:, :3]
        outlines = list(cells(page[side]))
        style = {"edgecolor": (INK, 0.3), "linewidth": 0.3}
        faces = PolyCollection(outlines, facecolors=light * colours)
        faces.set(**style)
        axes.add_collection(faces)

    def push(foot: Array, direction: list[float], inward: bool) -> None:
        tip = foot + VIEW @ direction
        arrow = {
            "arrowstyle": "<|-" if inward else "-|>",
            "color": RED,
            "lw": 1.4,
        }
        axes.annotate("", tuple(tip), tuple(foot), arrowprops=arrow)

    nz, ny, nx = page.shape[:3]
    for i in np.linspace(0.1, 0.9, 6) * (nx - 1):
        push(page[-1, ny // 2, round(i)], [0, 0, 0.42], inward=True)
    push(page[nz // 2, ny // 2, -1], [0.4, 0.2, 0.6], inward=False)
    axes.set_title(f"Clamped, pressed and pulled (displacements × {MAGNIFICATION})")


def draw_contact(zones: Axes, pressures: Axes, brick: Brick) -> None:
    x, y = brick.position[0, 0, 1:, 0], brick.position[0, :, 0, 1]
    force, state = brick.force[0, :, 1:], brick.state[0, :, 1:, 0]
    area = np.full(state.shape, x[0] * y[1])
    area[[0, -1]] /= 2
    area[:, -1] /= 2
    stress = force / area[..., None] / 1e6

    palette = ListedColormap(list(ZONES.values()))
    zones.pcolormesh(x, y, state, cmap=palette, vmin=0, vmax=2, ec="white", lw=0.3)
    friction = np.ma.masked_equal(stress[..., :2], 0)
    longest = np.linalg.norm(stress[..., :2], axis=-1).max()
    reach = friction[::2, ::2] * 3.2 * y[1] / longest
    zones.quiver(
        x[::2], y[::2], reach[..., 0], reach[..., 1],
        units="xy", scale=1, width=0.009, pivot="tail", color=INK, minlength=0,
    )  # fmt: skip
    zones.set_title("The contact face: zones and friction")
    zones.legend(
        handles=[Patch(color=colour, label=name) for name, colour in ZONES.items()],
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
    )

    filled = pressures.contourf(x, y, stress[..., 2], levels=12, cmap="YlOrBr")
    plt.colorbar(filled, cax=pressures.inset_axes((1.03, 0.05, 0.025, 0.9)))
    pressures.set_xlim(zones.get_xlim())
    pressures.set_ylim(zones.get_ylim())
    pressures.set_title("Contact pressure, MPa")


def main(source: str, target: str) -> None:
    brick = read(Path(source))
    set_style()
    figure, panels = plt.subplot_mosaic(
        "bz;bp", figsize=(11, 4.2), width_ratios=[1.1, 1], layout="constrained"
    )
    draw_body(panels["b"], brick)
    draw_contact(panels["z"], panels["p"], brick)
    for axes in panels.values():
        axes.set_aspect("equal")
        axes.set_axis_off()
    figure.savefig(target, dpi=150)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
