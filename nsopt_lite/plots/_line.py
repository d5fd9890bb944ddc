"""The models along a line: a slice through the center, or a function of one variable."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Matrix, Vector, finite_vector
from ..core._oracle import Function
from ..functions._formula import as_function
from ..model._cut import linearization_errors
from ..model._regions import interval, trust_region
from ..model._split import SplitModel
from . import _styles as look
from ._picture import Picture
from ._scene import (
    WIDE,
    Interval,
    Mark,
    Panel,
    Scene,
    Style,
    Window,
    checked_interval,
    legend_of,
    number,
)
from ._surface import Surface


def graph(style: Style, t: ArrayLike, heights: ArrayLike, text: Sequence[str] = ()) -> Mark:
    return Mark(style, np.column_stack([t, heights]).astype(float), text)


def height_range(*heights: ArrayLike, room: float = 0.12) -> Interval:
    """An interval with some room around all the finite heights."""
    every = np.hstack(heights)
    finite = every[np.isfinite(every)] if np.isfinite(every).any() else np.zeros(1)
    margin = room * np.ptp(finite) or 1.0
    return float(finite.min() - margin), float(finite.max() + margin)


def model_marks(model: SplitModel, direction: Vector, window: Window, f: Matrix) -> list[Mark]:
    """S, Δ+, Δ− and the graph `f` of f(y + d) − f(y), for d = t·direction."""
    (left, right), (bottom, top) = window
    low, high = np.clip(
        interval(trust_region(model), direction), 2 * left - right, 2 * right - left
    )
    below, above = 2 * bottom - top, 2 * top - bottom
    t = np.union1d(np.linspace(left, right, 200), np.clip([low, high], left, right))
    d = np.outer(t, direction)
    return [
        graph(look.TRUST_REGION, [low, high, high, low], [below, below, above, above]),
        graph(look.ZERO, [left, right], [0, 0]),
        Mark(look.FUNCTION, f),
        *(
            # Far outside the window the heights are levelled, or their dashes would be countless.
            graph(
                style, t, np.clip(delta(d), bottom - 3 * (top - bottom), top + 3 * (top - bottom))
            )
            for style, delta in [
                (look.DELTA_MINUS, model.delta_minus),
                (look.DELTA_PLUS, model.delta_plus),
            ]
        ),
    ]


def cuts_on_a_line(
    fun: Function | str, points: ArrayLike, window: Interval, center: float | None = None
) -> Picture:
    """A function of one variable on the interval `window`, with its cuts at `points`.

    With no `center`, the picture has their maximum: the classical cutting-plane model. With one,
    whose own cut is added, it has Δ+, Δ− and the trust region S, against the step d.
    """
    left, right = checked_interval(window)
    surface, at = Surface(as_function(fun, 1)), finite_vector(points, "points")
    x = np.linspace(left, right, 401)
    f, cuts = surface.values(x[:, None]), [surface.cut(point) for point in at[:, None]]
    values = np.array([cut.f for cut in cuts])
    tangents = np.array([cut.f + cut.g * (x - cut.x) for cut in cuts])
    places = ", ".join(map(number, at))

    if center is None:
        thin = Style("cuts", look.GREY, 1)
        highest = Style("their maximum", look.GREY, 5, dash=(7, 3))
        dots = Style("their points", look.WHITE, 1.2, fill=look.INK, marker="circle", size=6.5)
        marks = [graph(thin, x, tangent) for tangent in tangents]
        marks += [graph(look.FUNCTION, x, f), graph(highest, x, tangents.max(axis=0))]
        marks += [graph(dots, at, values)]
        panel = Panel(WIDE, ((left, right), height_range(f)), "", ("x", "f(x)"), marks)
        legend = [look.FUNCTION, thin, dots, highest]
        caption = f"The maximum of the cuts at x = {places}."
        return Picture(Scene([panel], legend, "The classical cutting-plane model.", caption))

    y = surface.cut(finite_vector(center, "center", 1))
    model = SplitModel([cut.g for cut in [y, *cuts]], linearization_errors([y, *cuts], y))
    d, plus = x - y.x, model.plus[1:]
    frame = ((d[0], d[-1]), height_range(f - y.f))
    marks = model_marks(model, np.ones(1), frame, np.column_stack([d, f - y.f]))
    marks += [
        graph(look.PLUS_POINT, at[plus] - y.x, values[plus] - y.f),
        graph(look.MINUS_POINT, at[~plus] - y.x, values[~plus] - y.f),
        graph(look.CENTER, [0], [0]),
    ]
    panel = Panel(WIDE, frame, "", ("step d", "f(y + d) − f(y)"), marks)
    caption = f"The center is y = {number(y.x[0])}, and the other cuts are at x = {places}."
    return Picture(Scene([panel], legend_of(panel), "The split model.", caption))
