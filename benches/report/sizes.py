"""The problems' sizes: those of the page, and small ones that check the benchmark itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sizes:
    brick: int
    sphere: int
    chord: int
    load_steps: int
    newton: int
    bricks: tuple[int, ...]
    spheres: tuple[int, ...]
    case_seconds: int
    calculix_bricks: tuple[int, int]
    calculix_pair: int
    pair: int
    walls: tuple[int, int]  # the second has ten times the bricks


FULL = Sizes(
    brick=16,
    sphere=256,
    chord=8192,
    load_steps=12,
    newton=8,
    bricks=(4, 8, 12, 16, 24, 32),
    spheres=(64, 128, 256, 512, 1024),
    case_seconds=5,
    calculix_bricks=(8, 12),
    calculix_pair=7,
    pair=14,
    walls=(100, 1000),
)
QUICK = Sizes(
    brick=6,
    sphere=64,
    chord=512,
    load_steps=4,
    newton=3,
    bricks=(4, 6, 8),
    spheres=(32, 64, 128),
    case_seconds=1,
    calculix_bricks=(3, 4),
    calculix_pair=4,
    pair=4,
    walls=(4, 40),
)

# The driver's arguments for the brick's two laws.
TRESCA = -1.0
COULOMB = 0.4
LAWS = {"Tresca": TRESCA, f"mu = {COULOMB}": COULOMB}
