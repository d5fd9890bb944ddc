"""Find the kinks of a formula. They have measure zero, so a pointer would never hit one."""

from itertools import combinations

import numpy as np

from .._arrays import Indices, Matrix, Vector, norm
from ..functions._formula import Formula
from ..functions._sweep import Sweep
from ._clarke import NotLipschitzError, clarke


def onto_kinks(f: Formula, points: Matrix, kinks: Indices) -> Matrix:
    """Move row i of `points` to where the kinks in row i of `kinks` meet, by Newton's method."""
    rows = np.arange(len(points))[:, None]
    for _ in range(6):
        sweep = Sweep(f._tree, points)
        gaps = sweep.column("gap")[kinks, rows]
        normals = sweep.column("normal")[kinks, :, rows]
        is_finite = (abs(gaps) < 1e100).all(axis=1) & (abs(normals) < 1e100).all(axis=(1, 2))
        points = points.copy()
        with np.errstate(all="ignore"):
            points[is_finite] -= (np.linalg.pinv(normals[is_finite]) @ gaps[is_finite, :, None])[
                ..., 0
            ]
    return points


def snap(f: Formula, x: Vector, reach: float) -> Vector:
    """The point within `reach` of x where ∂f is largest in dimension; x itself if f is smooth."""
    sweep = Sweep(f._tree, x[None])
    with np.errstate(all="ignore"):
        distances = abs(sweep.column("gap")) / np.linalg.norm(sweep.column("normal"), axis=1)
    near = [k for k in np.argsort(distances[:, 0])[:4] if distances[k, 0] <= 2 * reach]
    # The tip of a cone is no max(a, b), but those in textbooks have round coordinates.
    halves = np.round(2 * x) / 2
    candidates = [halves, *np.where(np.eye(x.size), halves, x)]
    candidates = [
        c for c, pole in zip(candidates, Sweep(f._tree, np.array(candidates)).at_pole) if pole
    ]
    for size in range(1, x.size + 1):
        if kinks := list(combinations(near, size)):
            for point in onto_kinks(f, np.tile(x, (len(kinks), 1)), np.array(kinks)):
                rounded = np.round(point, 9) + 0.0
                candidates.append(rounded if norm(rounded - point) < 1e-13 else point)
    within = {point.tobytes(): point for point in [x, *candidates] if norm(point - x) <= reach}
    return max(within.values(), key=lambda point: (_sharpness(f, point), -norm(point - x)))


def _sharpness(f: Formula, x: Vector) -> float:
    try:
        return min(len(clarke(f, x)), 3)
    except NotLipschitzError:
        return 2.5 if np.isfinite(f.values(x[None])[0]) else 0


def kinks_on_a_line(f: Formula, low: float, high: float) -> Vector:
    """The points of an interval at which a formula of one variable has no single slope."""
    grid = np.linspace(low, high, 400)
    cells = np.nonzero(np.diff(Sweep(f._tree, grid[:, None]).column("branch")))[1]
    halves = np.unique(np.round(2 * grid) / 2)
    poles = halves[Sweep(f._tree, halves[:, None]).at_pole]
    starts = np.union1d(grid[cells[:60]], poles[:60])
    found = np.array([snap(f, np.array([x]), (high - low) / 200)[0] for x in starts])
    return np.unique([x for x in found if _sharpness(f, np.array([x])) > 1])
