"""The Clarke subdifferential of a formula: the hull of the limits of its gradients.

Near x, the kinks of a formula cut the plane into regions, and in each region f is one smooth
piece. The work is to find which pieces really have a region, since the sum rule counts them all.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Matrix, Vector, finite_vector
from ..functions._approach import Approach, grows
from ..functions._formula import Formula, as_function
from ..functions._sweep import Sweep
from ..functions._tree import Node
from ._hulls import circle, directions, hull

_ANGLE = 1e-10  # kinks that meet at a smaller angle count as tangent
_CUSP = 1e-3  # how far from x we look between tangent kinks


class NotLipschitzError(ValueError):
    """f is not Lipschitz near the point, so it has no Clarke subdifferential there."""


def clarke(f: Formula | str, x: ArrayLike) -> Matrix:
    """The vertices of the Clarke subdifferential ∂f(x), for a formula in one or two variables.

    It is exact, up to rounding, where f is made of smooth parts by abs, max and min and no two
    kinks are tangent at x. A point within rounding of a kink counts as on it.

    Between tangent kinks it looks for pieces at a distance of 0.001 from x, or less if they bend
    fast. It finds a cusp that is wider there than the rounding of f, as those between parabolas
    or cubics are.

    At a root, log or quotient of 0, it samples gradients very near x. The set is then right to
    about 1e-4 of its size, unless the formula cancels its own digits, as 1 − cos x does. A curved
    set comes as a fine polygon.

    It raises `NotLipschitzError` if f is undefined or jumps next to x, or if its gradients grow on
    the way to x. That test is numerical, and growth slower than a logarithm escapes it.
    """
    point = finite_vector(x, "x")
    formula = as_function(f, point.size)
    if not isinstance(formula, Formula) or formula.n > 2:
        raise ValueError(
            "clarke needs a Formula in one or two variables, or its text. "
            "For any other function, use goldstein with a small radius."
        )
    if not np.isfinite(formula.values(formula._point(point)[None])[0]):
        raise _refusal(point, "it has no finite value there")
    center = Sweep(formula._tree, point[None])
    if center.at_edge or center.at_pole[0]:
        approach = Approach(formula._tree, point, directions(point.size, 24))
        if _ends(formula, approach):
            raise _refusal(point, "it is not defined on all sides")
        if center.at_pole[0]:
            return _sampled(approach)
    gradients = _pieces(formula._tree, point, center)
    if not np.isfinite(gradients).all():
        raise _refusal(point, "its slope is not finite there")
    normals = center.column("normal")[center.column("tied")[:, 0]]
    size = max(abs(gradients).max(), abs(normals[np.isfinite(normals)]).max(initial=0.0))
    return hull(np.where(abs(gradients) < 1e-15 * size, 0.0, gradients), 1e-13 * size)


def _refusal(x: Vector, reason: str) -> NotLipschitzError:
    place = ", ".join(f"{coordinate + 0.0:.6g}" for coordinate in x).replace("-", "−")
    return NotLipschitzError(f"f is not Lipschitz near ({place}): {reason}.")


def _ends(f: Formula, approach: Approach) -> bool:
    """Whether the domain of f leaves out a ray. A lone 0/0 that has a limit does not count."""
    radius = max(approach.radii[approach.nearest], 1e-9)
    return bool(np.isnan(f.values(approach.x + radius * approach.directions)).any())


def _pieces(tree: Node, x: Vector, center: Sweep) -> Matrix:
    """The gradients at x of the pieces that have a region there."""
    if not center.column("tied").any():
        return center.gradients
    if x.size == 1:
        return Sweep(tree, np.array([x, x]), directions(1, 2)).gradients
    # To first order the regions are sectors. Look along both sides of each kink that is known;
    # that may uncover kinks within kinks, so go on until no new one shows.
    rays, sectors = np.zeros(1), center
    while True:
        normals = np.moveaxis(sectors.column("normal"), 1, -1)[sectors.column("tied")]
        normals = normals[normals.any(axis=1) & np.isfinite(normals).all(axis=1)]
        tangents = np.arctan2(normals[:, 0], -normals[:, 1]) % np.pi
        found = np.unique(np.concatenate([rays, tangents, tangents + np.pi]))
        found = found[np.diff(found, append=found[0] + 2 * np.pi) > 4 * _ANGLE]
        if len(found) <= len(rays) and sectors is not center:
            break
        rays, sides = found, np.concatenate([found - 2 * _ANGLE, found + 2 * _ANGLE])
        sectors = Sweep(tree, np.tile(x, (len(sides), 1)), circle(sides))
    branches = sectors.column("branch").reshape(-1, 2, len(rays))
    cusps = [
        _in_cusps(tree, x, ray, branches[:, :, i])
        for i, ray in enumerate(circle(rays))
        if (branches[:, 0, i] != branches[:, 1, i]).any()
    ]
    return np.vstack([sectors.gradients, *cusps])


def _in_cusps(tree: Node, x: Vector, ray: Vector, sides: Matrix) -> Matrix:
    """The gradients at x of the pieces between kinks that all leave x along `ray`.

    `sides` has the branch of each kink in the sectors to the right and to the left of the ray.
    """
    beside = Sweep(tree, np.array([x, x]), branches=sides)
    normals = beside.column("normal")
    is_along = abs(ray @ normals) <= 8 * _ANGLE * np.linalg.norm(normals, axis=1)
    free = (is_along & beside.column("tied")).all(axis=1)
    if (free & normals.any(axis=(1, 2))).sum() < 2:
        return np.empty((0, 2))
    fixed, across = np.where(free, 0.0, sides[:, 0]), np.array([-ray[1], ray[0]])
    offsets, distance = np.tan(np.linspace(-1, 1, 9)) / 3, _CUSP  # uneven, to fit no period

    def probe(offsets: Vector, branches: Vector = fixed) -> Sweep:
        return Sweep(tree, x + distance * (ray + np.outer(offsets, across)), branches=branches)

    # Come closer if the kinks have already turned by then, as those of |sin(1e6 x)| have.
    at_x = normals[free, :, :1]
    while distance > 1e-9:
        turn = np.linalg.norm(probe(offsets, sides[:, 0]).column("normal")[free] - at_x, axis=1)
        if not ((turn > 0.2 * np.linalg.norm(at_x, axis=1)) & at_x.any(axis=1)).any():
            break
        distance /= 10
    for _ in range(14):
        offsets = _subdivided(offsets, np.diff(probe(offsets).column("branch")).any(axis=0))
    seen = probe(offsets)
    pieces = Sweep(tree, np.tile(x, (len(offsets), 1)), branches=seen.column("branch"))
    # Where a gap is lost in rounding, its branch is a guess, which must not make a piece.
    guessed = seen.column("tied") & free[:, None] & pieces.column("normal").any(axis=1)
    return pieces.gradients[~guessed.any(axis=0)]


def _subdivided(places: Vector, marked: Any) -> Vector:
    """Split each marked gap between neighbouring places into 16."""
    starts, widths = places[:-1][marked], np.diff(places)[marked]
    return np.union1d(places, starts + np.outer(np.arange(1, 16) / 16, widths))


def _sampled(approach: Approach) -> Matrix:
    x, radius = approach.x, approach.radii[approach.nearest]
    if approach.is_steep:
        raise _refusal(x, "its slopes grow without bound")
    # A spiral over three decades meets every phase of sin(1/r) and of sin(log r).
    radii = np.geomspace(radius, np.clip(2e-6, 3 * radius, 1e3 * radius), 4001)
    turns = np.arange(len(radii)) * np.pi * (3 - np.sqrt(5))
    rays = circle(turns) if x.size == 2 else (-1.0) ** np.arange(len(radii))[:, None]
    found = [_trusted(approach, radii[:, None] * rays)[1]]
    if x.size == 2:
        found.append(_around(approach, radius))
    gradients = np.vstack(found)
    if not len(gradients):
        raise _refusal(x, "rounding hides its slopes")
    size, width = max(abs(gradients).max(), approach.scale), np.ptp(gradients, axis=0).max()
    # The gradients of a smooth f differ too, but by less and less as the radius shrinks.
    far = np.nan_to_num(approach.gradients[0])
    if width <= 3 * np.ptp(far, axis=0).max() * radii[-1] / approach.radii[0]:
        gradients = gradients.mean(axis=0, keepdims=True)
    vertices = hull(gradients, max(1e-5 * width, 1e-8 * size))
    return np.round(vertices, 8 - int(np.log10(size or 1.0))) + 0.0


def _trusted(approach: Approach, steps: Matrix) -> tuple[Any, Matrix, Sweep]:
    """Which of these steps from x have a gradient that is not rounding, and those gradients."""
    plain, shaken = approach.sweep(steps), approach.sweep(steps, shaken=True)
    with np.errstate(all="ignore"):
        errors = np.linalg.norm(shaken.gradients - plain.gradients, axis=1)
        kept = errors <= 1e-5 * (np.linalg.norm(plain.gradients, axis=1) + approach.scale)
    kept &= np.isfinite(errors) & ~np.isnan(plain.values)
    kept &= ~(plain.column("tied") & plain.column("normal").any(axis=1)).any(axis=0)
    return kept, plain.gradients[kept], plain


def _around(approach: Approach, radius: float) -> Matrix:
    """The gradients on a tiny circle, sampled more finely wherever they change fast."""
    angles, steepest = np.linspace(0, 2 * np.pi, 361) + 0.001, []
    for _ in range(9):
        kept, gradients, sweep = _trusted(approach, radius * circle(angles))
        angles, values, noise = angles[kept], sweep.values[kept], sweep.noise[kept]
        steepest.append(np.linalg.norm(gradients, axis=1).max(initial=0.0))
        jumps = np.linalg.norm(np.diff(gradients, axis=0), axis=1)
        marked = np.diff(sweep.column("branch")[:, kept]).any(axis=0)
        marked |= jumps > 0.02 * max(steepest[-1], approach.scale)
        if not marked.any() or marked.sum() > 100:
            break
        reach = radius * np.diff(angles)
        if (abs(np.diff(values)) > 1e3 * (steepest[-1] * reach + noise[1:] + noise[:-1])).any():
            raise _refusal(approach.x, "it jumps")
        angles = _subdivided(angles, marked)
    if grows(np.array(steepest)):
        raise _refusal(approach.x, "its slopes grow without bound")
    return gradients
