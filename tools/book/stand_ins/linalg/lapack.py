"""Stands in for scipy.linalg.lapack. Q is the product of reflections I − τvvᵀ."""

import numpy as np

from .. import Matrix, Vector
from . import solve_triangular


def dgeqrf(a: Matrix, overwrite_a: bool = False) -> tuple[Matrix, Vector]:
    transposed, tau = np.linalg.qr(a, mode="raw")
    return transposed.T, tau


def dormqr(
    side: str, trans: str, packed: Matrix, tau: Vector, c: Matrix, work: int
) -> list[Matrix]:
    """Q·c."""
    product = np.array(c, dtype=float)
    for k in reversed(range(len(tau))):
        v = packed[k:, k].copy()
        v[0] = 1.0
        product[k:] -= (tau[k] * v)[:, None] * v.dot(product[k:])
    return [product]


def dorgqr(packed: Matrix, tau: Vector) -> list[Matrix]:
    """The first columns of Q."""
    return dormqr("L", "N", packed, tau, np.eye(*packed.shape), 1)


def dtrtrs(R: Matrix, b: Vector, trans: int = 0, lda: int = 0) -> tuple[Vector, int]:
    """The solution and 0; or b and the place of a zero on the diagonal, counted from 1."""
    square = R[: R.shape[1]]
    if not square.diagonal().all():
        return b, int(abs(square.diagonal()).argmin()) + 1
    return solve_triangular(square, b, "NT"[trans], check_finite=False), 0
