"""Stands in for scipy.linalg."""

import numpy as np

from .. import EPS, Matrix


def orth(A: Matrix) -> Matrix:
    left, sizes, _ = np.linalg.svd(A, full_matrices=False)
    return left[:, sizes > sizes.max(initial=0) * EPS * max(A.shape)]


def solve_triangular(R: Matrix, b: Matrix, trans: str = "N", *, check_finite: bool) -> Matrix:
    """Elimination finds nothing to do below the diagonal, and so is back substitution."""
    upper = np.triu(R)
    if trans == "T":  # in reverse order, a lower triangle is an upper one
        return np.linalg.solve(upper.T[::-1, ::-1], b[::-1])[::-1]
    return np.linalg.solve(upper, b)


def qr_delete(
    Q: Matrix, R: Matrix, k: int, *, which: str, overwrite_qr: bool, check_finite: bool
) -> tuple[Matrix, Matrix]:
    """The thin factors of QR without its column k."""
    rotation, triangle = np.linalg.qr(np.delete(R, k, axis=1))
    return Q @ rotation, triangle
