"""Stands in for scipy.optimize. It has no `minimize`: only SciPy can say what SciPy would do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import EPS, Matrix, Vector

_FAR = 1e15  # the bound of a variable that has none
_PIVOT = 1e-11  # a smaller share of the largest is rounding


class OptimizeWarning(UserWarning):
    pass


class OptimizeResult(dict[str, Any]):
    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


@dataclass
class Bounds:
    lb: Any = -np.inf
    ub: Any = np.inf


@dataclass
class LinearConstraint:
    A: Any
    lb: Any = -np.inf
    ub: Any = np.inf


@dataclass
class NonlinearConstraint:
    fun: Any
    lb: Any
    ub: Any
    jac: Any = "2-point"


def brentq(f: Callable[..., float], low: float, high: float, args: tuple[Any, ...]) -> float:
    """By bisection."""
    sign = np.sign(f(low, *args))
    while (middle := (low + high) / 2) not in (low, high):
        low, high = (middle, high) if np.sign(f(middle, *args)) == sign else (low, middle)
    return middle


def nnls(A: Matrix, b: Vector, maxiter: int | None = None) -> tuple[Vector, float]:
    from nsopt_lite.model._nnls import lawson_hanson  # which imports this module

    u = lawson_hanson(A, b, np.zeros(A.shape[1]))
    return u, float(np.linalg.norm(A @ u - b))


def linprog(
    c: Vector,
    *,
    A_ub: Matrix,
    b_ub: Vector,
    bounds: Sequence[tuple[float | None, float | None]],
    method: str,
    options: Mapping[str, Any],
) -> OptimizeResult:
    """The dual simplex method, from the corner of the box that is best for c."""
    n = len(c)
    low = [-_FAR if side is None else side for side, _ in bounds]
    high = [_FAR if side is None else side for _, side in bounds]
    rows = np.vstack([A_ub, -np.eye(n), np.eye(n)])
    limits = np.concatenate([b_ub, np.negative(low), high])
    basis = len(A_ub) + np.arange(n) + n * (c < 0)
    for pivots in range(options["maxiter"]):
        x = np.linalg.solve(rows[basis], limits[basis])
        weights = np.maximum(np.linalg.solve(rows[basis].T, -c), 0.0)
        excess = rows @ x - limits - 64 * EPS * (abs(rows) @ abs(x) + abs(limits))
        excess[basis] = 0.0
        if excess.max() <= 0:
            marginals = np.zeros(len(rows))
            marginals[basis] = -weights
            status = 3 if (limits[basis] == _FAR).any() else 0
            cuts = OptimizeResult(marginals=marginals[: len(A_ub)])
            return OptimizeResult(status=status, x=x, ineqlin=cuts)

        # The worst constraint enters. If that takes long the first does, which cannot cycle.
        entering = (excess if pivots < 20 * n else excess > 0).argmax()
        shares = np.linalg.solve(rows[basis].T, rows[entering])
        (blocking,) = np.nonzero(shares > _PIVOT * abs(shares).max())
        if not blocking.size:
            return OptimizeResult(status=2)
        ratios = weights[blocking] / shares[blocking]
        ties = -shares[blocking] if pivots < 20 * n else basis[blocking]
        basis[blocking[np.lexsort((ties, ratios))[0]]] = entering
    return OptimizeResult(status=1)
