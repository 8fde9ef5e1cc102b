"""What the examples' pictures share."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ZONES = {"open": "#e9edf1", "stick": "#6db7d0", "slip": "#f2b155"}
INK = "#26323f"
RED = "#c2452d"


def set_style() -> None:
    plt.rcParams.update({"text.color": INK, "axes.titlesize": 11, "font.size": 10})


def cells(face: Array) -> Array:
    """The values at the four corners of each cell of a face."""
    corners = [face[:-1, :-1], face[:-1, 1:], face[1:, 1:], face[1:, :-1]]
    return np.stack(corners, axis=2).reshape(-1, 4, face.shape[-1])


def printed(log: str, label: str) -> Array:
    """A row for each line that starts with the label, of its numbers that have a point."""
    lines = Path(log).read_text().splitlines()
    number = re.compile(r"-?\d+\.\d+(?:[eE][-+]\d+)?")
    rows = [number.findall(line) for line in lines if line.startswith(label)]
    return np.array(rows, dtype=np.float64)
