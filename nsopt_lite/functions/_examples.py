"""The functions of two variables that every explorer offers in its menu."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Vector
from . import _classic as classic
from ._pieces import Pair, sign


class Example(NamedTuple):
    fun: Callable[..., Any]
    x0: tuple[float, ...]
    window: tuple[tuple[float, float], tuple[float, float]] | None


def kinked_rosenbrock(x: Vector) -> Pair:
    """2|x₂ − x₁²| + (1 − x₁)², a curved valley with a crease along its floor."""
    u, v = x
    side = float(sign(v - u**2))
    return 2 * abs(v - u**2) + (1 - u) ** 2, np.array([-4 * side * u - 2 * (1 - u), 2 * side])


def two_wells(x: Vector) -> Pair:
    """The smaller of two cones, with a local minimum at (−1, 0) and the global one at (1, 0.5)."""
    cones = [(x - (-1, 0), 0.5), (x - (1, 0.5), 0.0)]
    gap, floor = min(cones, key=lambda cone: abs(cone[0]) @ (1, 2) + cone[1])
    return float(abs(gap) @ (1, 2)) + floor, sign(gap) * (1, 2)


EXAMPLES = {
    "Crescent": Example(classic.crescent, (0.3, 2.2), ((-1.8, 1.8), (-1, 2.6))),
    "Kinked Rosenbrock": Example(kinked_rosenbrock, (-1.1, 1.1), ((-1.8, 1.8), (-1, 2.6))),
    "Two wells": Example(two_wells, (-0.7, 1.7), ((-2, 2), (-2, 2))),
    "CB2 (convex)": Example(classic.cb2, (1, -0.1), ((-0.3, 2.3), (-0.6, 2))),
}
