"""Stands in for scipy.linalg.blas."""

import numpy as np

from .. import Matrix, Vector


def dger(alpha: float, x: Vector, y: Vector, *, a: Matrix, overwrite_a: bool) -> Matrix:
    a += np.outer(x, alpha * y)
    return a
