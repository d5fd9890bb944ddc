"""A run on an oracle with errors, as their size slides."""

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector
from .._minimize import minimize
from ..core._oracle import Function
from ..core._stops import Status
from ..functions._examples import CONVEX, Example
from ..inexact import Noisy
from ..plots import _styles as look
from ..plots._charts import chart
from ..plots._scene import LEFT, RIGHT, Mark, Panel, Scene, legend_of, number
from ..plots._surface import Surface
from . import _controls as ui
from ._captions._phrases import counted
from ._function_menu import FunctionExplorer, default_window, own_example

_OPTIONS = {"maxfev": 300}
_ENDINGS = {
    Status.CONVERGED: "Its stopping test passed, on the oracle's numbers.",
    Status.STALLED: "It stalled: over steps this short, the errors hide which way f falls.",
}
_FLOOR = 1e-8  # smaller errors are drawn here


def noise(f: Function | str, x0: ArrayLike, *, window: ArrayLike | None = None) -> "NoiseExplorer":
    """`inexact-level` with errors of size η in f and g, and its true error. Drag the start.

    `f` returns a value and a subgradient. `window` is ((left, right), (bottom, top)).
    """
    start = finite_vector(x0, "x0", 2)
    return NoiseExplorer(own_example(f, start)._replace(window=default_window(start, window)))


class NoiseExplorer(FunctionExplorer):
    def __init__(self, own: Example) -> None:
        super().__init__(CONVEX, own)
        self._seed = 0
        size = ui.slider(
            widgets.FloatLogSlider, "η", value=0.01, min=-5, max=0, step=0.25, readout_format=".2g"
        )
        again = self._control("again", ui.button("Other errors"), self._next)
        self.children = (
            self._function_row,
            ui.row(self._control("size", size), again),
            self._canvas,
        )
        self._update(self._load)

    def _next(self) -> None:
        self._seed += 1

    def _before_typed(self, example: Example) -> Example:
        return example._replace(x0=tuple(self._start))

    def _load(self) -> None:
        self._surface = Surface(self._example.fun, self._example.text)
        self._start = np.array(self._example.x0, dtype=float)

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if point is not None and action in ("drag", "click"):
            self._start = self._surface.cut(point).x

    def _scene(self) -> Scene:
        fun, size, window = self._example.fun, self._value("size"), self._example.window
        noisy = Noisy(fun, size, size, seed=self._seed)
        run = minimize(noisy, self._start, method="inexact-level", options=_OPTIONS)
        # The yardstick: the local minimum that exact data give, from where this run ends.
        least = minimize(fun, run.x, method="ncvx", options={"radius": 1e-7, **_OPTIONS}).fun
        moves = [
            (k + 2, step.trial.x) for k, step in enumerate(run.trace) if step.kind == "serious"
        ]
        calls, path = map(np.array, zip((1, self._start), *moves, (run.nfev, run.x)))
        errors = np.maximum(self._surface.values(path) - least, _FLOOR)

        marks = [
            Mark(look.PATH, path),
            Mark(look.END, run.x[None]),
            Mark(look.START, self._start[None], handles=["start"]),
        ]
        shading = self._surface.contours(window, False).shaded
        plane = Panel(LEFT, window, "The true f (darker: lower)", ("x₁", "x₂"), marks, shading)
        stairs = np.repeat(calls, 2)[1:], np.repeat(errors, 2)[:-1]  # level until the center moves
        series = {"true error at the center": stairs, "η": (calls[[0, -1]], np.full(2, size))}
        record = chart(RIGHT, "Along the run", series, ("calls", "error"), "y")
        heading = (
            f"With η = {number(size, 2)}, it ends after {counted(run.nfev, 'call')}, with a true "
            f"error of {number(errors[-1], 2)}."
        )
        return Scene(
            [plane, record],
            legend_of(plane, record),
            heading,
            _ENDINGS.get(run.status) or run.message,
        )
