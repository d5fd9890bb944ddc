"""One subgradient step: f may rise, and yet the minimizer comes nearer."""

from dataclasses import replace

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector, norm
from .._minimize import minimize
from ..core._oracle import Function
from ..core._stops import Status
from ..functions._examples import CONVEX, Example
from ..plots import _styles as look
from ..plots._line import graph, height_range
from ..plots._scene import LEFT, RIGHT, Mark, Panel, Scene, arrow, legend_of, number, ring
from ..plots._stabilizers import cut_edge
from ..plots._surface import Surface
from . import _controls as ui
from ._function_menu import FunctionExplorer, default_window, own_example

_NEARER = replace(look.LEVEL_SET, label="nearer than x", opacity=0.15)
_DISTANCE = replace(look.LEVEL, label="distance to the minimizer", width=3)
_NEXT = replace(look.STEP, label="next point")


def subgradient_step(
    f: Function | str, x: ArrayLike, *, window: ArrayLike | None = None
) -> "SubgradientStepExplorer":
    """What a step of length t along −g does to f, and to the distance from a minimizer. Drag x.

    `window` is ((left, right), (bottom, top)); by default a square around 0 and x.
    """
    point = finite_vector(x, "x", 2)
    return SubgradientStepExplorer(
        own_example(f, point)._replace(window=default_window(point, window))
    )


class SubgradientStepExplorer(FunctionExplorer):
    def __init__(self, own: Example) -> None:
        super().__init__(CONVEX, own)
        length = ui.slider(widgets.FloatSlider, "Length t", value=0.6, min=0.02, max=2, step=0.02)
        self.children = (self._function_row, ui.row(self._control("t", length)), self._canvas)
        self._update(self._load)

    def _before_typed(self, example: Example) -> Example:
        return example._replace(x0=tuple(self._x))

    def _load(self) -> None:
        self._surface, self._x = (
            Surface(self._example.fun, self._example.text),
            np.array(self._example.x0, dtype=float),
        )
        self._run = minimize(self._example.fun, self._x, options={"maxfev": 500})

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if point is not None and action in ("drag", "click"):
            self._x = self._surface.cut(point).x

    def _scene(self) -> Scene:
        if self._run.status == Status.UNBOUNDED:
            raise ValueError("f has no finite minimizer to come nearer to.")
        here, best, window = self._surface.cut(self._x), self._run.x, self._example.window
        t, unit, distance = self._value("t"), -here.g / (norm(here.g) or 1.0), norm(here.x - best)
        marks = [
            ring(_NEARER, best, distance),
            *cut_edge(here.x, here.g, 3 * float(np.ptp(window[0]))).plane,
            arrow(replace(look.DIRECTION, label=""), here.x, t * unit),
            Mark(look.MINIMIZER, best[None]),
            Mark(_NEXT, (here.x + t * unit)[None]),
            Mark(look.POINT, here.x[None], handles=["x"]),
        ]
        shading = self._surface.contours(window, False).shaded
        plane = Panel(LEFT, window, "The plane (darker: f is lower)", ("x₁", "x₂"), marks, shading)

        lengths = np.union1d(np.linspace(0, 2.05, 206), t)
        points, now = here.x + np.outer(lengths, unit), np.searchsorted(lengths, t)
        rise = self._surface.values(points) - here.f
        gain = np.linalg.norm(points - best, axis=1) - distance
        marks = [
            graph(look.ZERO, [0, 2.05], [0, 0]),
            graph(look.FUNCTION, lengths, rise),
            graph(_DISTANCE, lengths, gain),
            graph(_NEXT, [t, t], [rise[now], gain[now]]),
        ]
        heights = height_range(gain, rise[: now + 1], rise[lengths < 0.6], np.fmin(rise, 0))
        along = Panel(RIGHT, ((0, 2.05), heights), "Along the step", ("length t", "change"), marks)

        heading = f"f {_changes(rise[now])}, and the distance {_changes(gain[now])}."
        longest = 2 * unit @ (best - here.x)
        if longest > 0:
            caption = f"Every step shorter than {number(longest)} ends nearer to the minimizer."
        else:
            caption = "No step comes nearer. For a convex f, that happens only at a minimizer."
        return Scene([plane, along], legend_of(plane, along), heading, caption)


def _changes(change: float) -> str:
    if not np.isfinite(change):
        return "is not defined there"
    return f"{'rises' if change > 0 else 'falls'} by {number(abs(change))}"
