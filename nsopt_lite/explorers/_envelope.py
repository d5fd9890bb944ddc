"""The Moreau–Yosida envelope of a function of one variable, as γ slides."""

from dataclasses import replace

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector
from ..analysis._sampling import looks_convex, values_at
from ..functions._examples import CONVEX_ON_A_LINE, Example
from ..functions._formula import Formula
from ..plots import _styles as look
from ..plots._curve import Curve
from ..plots._line import graph
from ..plots._scene import LEFT, RIGHT, Panel, Scene, legend_of, number
from . import _controls as ui
from ._function_menu import FunctionExplorer, default_window, formula_example

_ENVELOPE = replace(look.CHORD, label="envelope, and its slope")
_PROXIMAL = replace(look.STEP, label="proximal point p")


def envelope(
    f: Formula | str, x: float = 1, *, window: ArrayLike | None = None
) -> "EnvelopeExplorer":
    """A formula of one variable, its envelope, and the proximal point of x. Drag x, and slide γ.

    `window` is (low, high); by default an interval around 0 and x.
    """
    point = finite_vector(x, "x", 1)
    return EnvelopeExplorer(
        formula_example(f, point)._replace(window=default_window(point, window))
    )


class EnvelopeExplorer(FunctionExplorer):
    def __init__(self, own: Example) -> None:
        super().__init__(CONVEX_ON_A_LINE, own)
        gamma = ui.slider(widgets.FloatLogSlider, "γ", value=10**-0.3, min=-1.5, max=1, step=0.05)
        self.children = (self._function_row, ui.row(self._control("gamma", gamma)), self._canvas)
        self._update(self._load)

    def _before_typed(self, example: Example) -> Example:
        return example._replace(x0=(self._x,))

    def _load(self) -> None:
        assert isinstance(self._example.fun, Formula)
        f, (interval,), (self._x,) = self._example.fun, self._example.window, self._example.x0
        self._curve = Curve(f, interval)
        # The search goes far beyond the window, in ever longer strides.
        beyond = np.ptp(interval) * np.expm1(np.linspace(0, 4, 300))
        self._places = np.unique(
            [*(interval[0] - beyond), *self._curve.grid, *(interval[1] + beyond)]
        )
        self._values = np.nan_to_num(values_at(f, self._places[:, None]), nan=np.inf)
        domain = np.flatnonzero(np.isfinite(self._curve.values))
        inside = self._curve.grid[domain[1:-1:20], None]
        self._is_convex = (np.diff(domain) == 1).all() and len(inside) and looks_convex(f, inside)

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if point is not None and action in ("drag", "click"):
            self._x = float(point[0])

    def _proximal_points(self, x: Vector, gamma: float) -> Vector:
        """By search on a grid and then a finer one, which unlike cuts needs no convexity."""
        best = (self._values + (self._places - x[:, None]) ** 2 / (2 * gamma)).argmin(axis=1)
        if np.isin(best, [0, len(self._places) - 1]).any():
            raise ValueError("The envelope is not finite, or f falls too fast for this γ.")
        near = self._places[best[:, None] + [-1, 0, 1]]
        z = near[:, 1:2] + np.ptp(near, axis=1, keepdims=True) * np.linspace(-0.5, 0.5, 41)
        heights = np.nan_to_num(self._curve.f.values(z), nan=np.inf) + (z - x[:, None]) ** 2 / (
            2 * gamma
        )
        return z[np.arange(len(x)), heights.argmin(axis=1)]

    def _scene(self) -> Scene:
        curve, gamma, x = self._curve, self._value("gamma"), self._x
        places = np.union1d(np.linspace(*curve.interval, 300), x)
        nearest, now = self._proximal_points(places, gamma), np.searchsorted(places, x)
        slopes = (places - nearest) / gamma
        heights = curve.f.values(nearest) + gamma * slopes**2 / 2
        p, value, slope = nearest[now], heights[now], slopes[now]

        left = [
            graph(
                replace(look.PENALTY, label="parabola"),
                places,
                value - (places - x) ** 2 / (2 * gamma),
            ),
            graph(_ENVELOPE, places, heights),
            graph(_PROXIMAL, [p], curve.f.values([p])),
            replace(graph(look.POINT, [x], [value]), handles=["x"]),
        ]
        right = [
            graph(_ENVELOPE, places, slopes),
            graph(replace(look.SLICE, label=""), [p, x], [slope] * 2),
            graph(_PROXIMAL, [p], [slope]),
            graph(look.POINT, [x], [slope]),
        ]
        panels = [
            Panel(LEFT, curve.window, "f and its envelope", ("x", "value"), left, (curve.graph,)),
            Panel(
                RIGHT, curve.slope_window, "Their slopes", ("x", "slope"), right, curve.slope_graph
            ),
        ]
        heading = f"For γ = {number(gamma)} and x = {number(x)}, p = {number(round(p, 3))}."
        caption = (
            f"The envelope at x is {number(value)}. Its slope there, (x − p)/γ = "
            f"{number(round(slope, 2))}, is a subgradient of f at p."
        )
        if not self._is_convex:
            caption += " But f is not convex, so p can jump, and the envelope can have a kink."
        return Scene(panels, legend_of(*panels), heading, caption)
