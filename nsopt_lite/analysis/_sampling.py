"""Ask any function about many points."""

from typing import Any

import numpy as np

from .._arrays import Matrix, Vector
from ..core._oracle import Oracle
from ..core._stops import UserStopIteration
from ..functions._examples import apple
from ..functions._formula import Formula


def takes_arrays(fun: Any) -> bool:
    return isinstance(fun, Formula) or fun is apple


def values_at(fun: Any, points: Matrix) -> Vector:
    """f at each row, and NaN where it is not finite."""
    if isinstance(fun, Formula):
        fun._point(points[0])
        values = fun.values(points)
    elif takes_arrays(fun):
        values = fun(points.T)
    else:
        oracle = Oracle(fun)
        values = np.array(_each(lambda x: oracle.evaluate(x)[0], points))
    return np.where(abs(values) < 1e100, values, np.nan)


def pairs_at(fun: Any, points: Matrix, radius: float = 1e-3) -> tuple[Vector, Matrix]:
    """A value and a subgradient for each row. Differences, if needed, stay well within `radius`."""
    if isinstance(fun, Formula):
        fun._point(points[0])
        return fun._pairs(points)
    cuts = _each(Oracle(fun, radius=radius).attempt, points)
    missing = np.full(points.shape[1], np.nan)
    values = np.array([cut.f if cut else np.nan for cut in cuts])
    return values, np.array([cut.g if cut else missing for cut in cuts])


def looks_convex(fun: Any, points: Matrix) -> bool:
    """Whether f is finite at these points, and no cut from one of them lies above f at another."""
    values, subgradients = pairs_at(fun, points)
    if not (abs(subgradients) < 1e100).all():
        return False
    rises = subgradients @ points.T - (subgradients * points).sum(axis=1)[:, None]
    return bool((values[:, None] + rises - values <= 1e-9 * abs(values).max()).all())


def _each(ask: Any, points: Matrix) -> list[Any]:
    try:
        return [ask(x) for x in points]
    except UserStopIteration as carrier:
        raise carrier.original from None
