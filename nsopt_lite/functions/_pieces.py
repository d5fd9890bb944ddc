"""Small parts from which the test problems are built."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Matrix, Vector

Pair = tuple[float, Vector]  # a value and a subgradient


def largest(values: ArrayLike, gradients: ArrayLike) -> Pair:
    """The maximum of smooth pieces, with the gradient of one that attains it."""
    heights = np.asarray(values)
    top = heights.argmax()
    return heights[top], np.asarray(gradients, dtype=float)[top]


def sign(residuals: ArrayLike) -> Vector:
    """The slope of |r|, with +1 at r = 0: a tie is settled in favour of one smooth piece."""
    return np.where(np.asarray(residuals) >= 0, 1.0, -1.0)


@lru_cache(maxsize=2)
def hilbert(n: int) -> Matrix:
    return 1 / (np.arange(n)[:, None] + np.arange(n) + 1.0)
