"""The picture that runs through the course: a bundle in the plane, and a slice through it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from .._arrays import Matrix, Vector, norm
from ..model._blend import BlendedModel, BrokenTrajectory
from ..model._cut import Cut
from ..model._difference import DifferenceModel
from ..model._regions import clip, minus_above, plus_below, trust_region
from ..model._split import Solution, SplitModel
from ..model._trajectory import Trajectory
from . import _styles as look
from ._line import graph, height_range, model_marks
from ._scene import LEFT, RIGHT, Mark, Panel, Style, Window, corners, joined, scaled
from ._stabilizers import Overlay
from ._surface import Contours, Surface

SHADINGS = ("f", "Δ+", "Δ−")
_LEGEND = (
    look.FUNCTION,
    look.DELTA_PLUS,
    look.DELTA_MINUS,
    look.TRUST_REGION,
    look.TRAJECTORY,
    look.BREAKPOINT,
    look.CENTER,
    look.PLUS_POINT,
    look.MINUS_POINT,
    look.STEP,
    look.TRIAL,
    look.SLICE,
)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A model at one moment. `cuts[i]` is row i of `model`. After the last step, none is solved."""

    center: Cut
    cuts: Sequence[Cut]
    model: SplitModel
    solution: Solution | None = None
    trial: Cut | None = None
    target: float | None = None  # the value of f that passes the descent test
    subproblem: BlendedModel | DifferenceModel | None = None  # if it is not the model's own QP
    overlay: Overlay = field(default_factory=Overlay)

    @property
    def star(self) -> Style:
        """A step that is no point of the trajectory is not called d_γ."""
        is_proximal = self.solution is None or np.isfinite(self.solution.gamma)
        return look.STEP if is_proximal else replace(look.STEP, label="trial point")


def legend(shot: Snapshot, contours: Contours) -> list[Style]:
    """The same in every frame of a method, so that it does not jump about."""
    marks = (*contours.lines, *shot.overlay.plane, *shot.overlay.section)
    own = [mark.style for mark in marks if mark.style.label]
    own += [look.OBJECTIVE] if shot.subproblem else []
    return [shot.star if style is look.STEP else style for style in dict.fromkeys([*_LEGEND, *own])]


@dataclass(frozen=True, eq=False)
class Slice:
    """The line through the center toward y + `reach`, from a little behind it to beyond there."""

    reach: Vector
    title: str
    cut: int | None = None  # the index of the cut at y + reach, or None if the step lies that way

    @classmethod
    def along(cls, d: Vector, shortest: float) -> "Slice":
        """A slice that is never very short keeps the picture steady while γ slides."""
        direction = d / norm(d) if d.any() else np.array([1.0, 0])
        return cls(max(norm(d), shortest) * direction, "Slice along the step")

    def distances(self) -> Vector:
        return np.linspace(-0.8, 2, 141) * norm(self.reach)

    @property
    def direction(self) -> Vector:
        return self.reach / norm(self.reach)


def plane(
    shot: Snapshot,
    line: Slice | None,
    window: Window,
    contours: Contours,
    shading: str,
    under: Sequence[Mark] = (),
    over: Sequence[Mark] = (),
) -> Panel:
    """The plane, with the caller's own marks `under` the trajectory and `over` it."""
    y, model = shot.center.x, shot.model
    left, right = window[0]
    # Regions are cut to a frame a little wider than the window, whose edges then do not show.
    frame = corners(scaled(window, 1.05)) - y

    marks = [] if shading == "f" else level_sets(model, shading == "Δ+", y, frame)
    normals, limits = trust_region(model)
    trusted = y + clip(frame, (normals, limits))
    if not marks:
        marks.append(Mark(look.TRUST_REGION, trusted))
    else:  # a green wash would muddy the model's colour, so S gets a rim on its inner side
        rim = 0.025 * (right - left) * np.linalg.norm(normals, axis=1)
        hole = y + clip(frame, (normals, limits - rim))[::-1]
        marks.append(Mark(Style(fill=look.GREEN, opacity=0.4), joined([trusted, hole])))
        marks.append(Mark(replace(look.TRUST_REGION, opacity=0), trusted))
    if line:
        marks.append(Mark(look.SLICE, y + np.outer(line.distances()[[0, -1]], line.direction)))
    marks += [*shot.overlay.plane, *under]
    if shot.solution:
        path = (shot.subproblem or model).trajectory()
        pieces = path.pieces if isinstance(path, BrokenTrajectory) else (path,)
        for before, after in pairwise(pieces):
            marks.append(Mark(look.JUMP, y + np.array([before.points[-1], after.points[0]])))
        marks += [Mark(look.TRAJECTORY, y + _drawn_path(piece, frame)) for piece in pieces]
        marks += [
            Mark(look.BREAKPOINT, y + np.vstack([piece.points for piece in pieces])[1:]),
            Mark(shot.star, (y + shot.solution.d)[None]),
        ]
    title = {
        "f": "The plane (darker: f is lower)",
        "Δ+": "Δ+ over the plane (darker: lower)",
        "Δ−": "Δ− over the plane (darker: lower)" if model.minus.any() else "Δ− is +∞: I− is empty",
    }[shading]
    backdrop = contours.shaded if shading == "f" else contours.lines
    return Panel(LEFT, window, title, ("x₁", "x₂"), [*marks, *over], backdrop)


def level_sets(model: SplitModel, plus: bool, y: Vector, frame: Matrix) -> list[Mark]:
    """Nested sets where Δ+ or Δ− is below a level. Their washes add up where it is low."""
    if not plus and not model.minus.any():
        return []
    grid = np.dstack(np.meshgrid(*np.linspace(frame[0], frame[2], 15).T))
    heights = model.delta_plus(grid) if plus else model.delta_minus(grid)
    line = look.DELTA_PLUS if plus else look.DELTA_MINUS
    band = replace(line, width=1.3, fill=line.color, opacity=0.05)
    marks = []
    for level in np.quantile(heights, np.linspace(0.15, 0.95, 9) ** 2):
        if plus:
            rings = [clip(frame, plus_below(model, level))]
        else:  # Δ− is concave, so its convex set is the hole
            rings = [frame, clip(frame, minus_above(model, level))[::-1]]
        marks.append(Mark(band, y + joined(rings)))
    return marks


def _drawn_path(path: Trajectory, frame: Matrix) -> Matrix:
    """The breakpoints, and enough of the final ray to leave the frame."""
    if not path.ray.any():
        return path.points
    length = norm(path.points[-1]) + np.linalg.norm(frame, axis=1).max()
    return np.vstack([path.points, path.points[-1] + length * path.ray / norm(path.ray)])


def bundle_points(shot: Snapshot) -> list[Mark]:
    """The points that the cuts came from, by their side. An aggregate has no point."""
    points = np.array([cut.x for cut in shot.cuts])
    real = np.array([not cut.is_aggregate and cut is not shot.center for cut in shot.cuts])
    return [
        Mark(look.PLUS_POINT, points[real & shot.model.plus]),
        Mark(look.MINUS_POINT, points[real & shot.model.minus]),
    ]


def numbered_point(shot: Snapshot, index: int, at: Vector) -> Mark:
    """Cut `index` as a larger point that carries its number."""
    style = look.PLUS_POINT if shot.model.plus[index] else look.MINUS_POINT
    return Mark(replace(style, size=11 if index < 10 else 13.5), at[None], [str(index)])


def cross_section(shot: Snapshot, line: Slice, surface: Surface) -> Panel:
    """f(y + d) − f(y), the two models and S along a line through the center."""
    y, model, t, u = shot.center, shot.model, line.distances(), line.direction
    f = surface.values(y.x + np.outer(t, u)) - y.f
    extra, wanted = [], [0.0]
    if line.cut is not None:
        cut, alpha = shot.cuts[line.cut], model.errors[line.cut]
        thin = look.PLUS_CUT if model.plus[line.cut] else look.MINUS_CUT
        extra = [
            graph(thin, t[[0, -1]], t[[0, -1]] * (cut.g @ u) - alpha),
            graph(replace(thin, width=5), [0, 0], [0, -alpha]),
            numbered_point(shot, line.cut, np.array([norm(line.reach), cut.f - y.f])),
        ]
        wanted += [-alpha, cut.f - y.f]
    elif shot.solution and shot.trial:
        length, change = norm(shot.solution.d), shot.trial.f - y.f
        extra = [
            *shot.overlay.section,
            *(
                [graph(look.OBJECTIVE, t, shot.subproblem(np.outer(t, u)))]
                if shot.subproblem
                else []
            ),
            graph(shot.star, [length], [shot.solution.v]),
            graph(look.TRIAL, [norm(shot.trial.x - y.x)], [change]),
        ]
        wanted += [shot.solution.v, change, *shot.overlay.heights]
        if shot.target is not None:
            span = norm(shot.trial.x - y.x) + np.array([-0.25, 0.25]) * length
            extra.insert(0, graph(look.TARGET, span, [shot.target - y.f] * 2))

    # Show all that matters near the center, and let a steep f or a distant Δ− leave the panel.
    near = f[(t >= 0) & (t <= 1.1 * norm(line.reach))]
    low, high = height_range(near, wanted)
    rest = np.append(f, model.delta_minus(np.zeros(2)))
    heights = height_range(
        near, wanted, np.clip(rest[np.isfinite(rest)], 2 * low - high, 2 * high - low)
    )
    window = ((t[0], t[-1]), heights)
    marks = [*model_marks(model, u, window, np.column_stack([t, f])), *extra]
    marks.append(graph(look.CENTER, [0], [0]))
    return Panel(RIGHT, window, line.title, ("distance from y", "f(y + d) − f(y)"), marks)
