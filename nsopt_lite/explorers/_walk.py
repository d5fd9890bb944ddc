"""The interior cutting-plane method on a function of one variable, where its walk can be seen."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector
from .._minimize import METHODS, checked_options
from ..core._step import Step
from ..functions._examples import CONVEX_ON_A_LINE, Example
from ..functions._formula import Formula
from ..plots import _styles as look
from ..plots._curve import Curve
from ..plots._line import graph, height_range
from ..plots._scene import WIDE, Mark, Panel, Scene, is_inside, legend_of
from . import _controls as ui
from ._captions import decision
from ._function_menu import FunctionExplorer, default_window, formula_example
from ._replay import solution_of

_METHOD = "interior-cutting-plane"
_FRAMES = 20


def epigraph_walk(
    f: Formula | str,
    x0: float,
    *,
    options: Mapping[str, Any] | None = None,
    window: ArrayLike | None = None,
    trial: int = 1,
) -> "WalkExplorer":
    """The first trials of `interior-cutting-plane` on a formula of one variable. Drag the start.

    `window` is (low, high); by default an interval around 0 and x0.
    """
    start = finite_vector(x0, "x0", 1)
    settings = METHODS[_METHOD]._settings({"maxfev": _FRAMES + 1, **checked_options(options)})
    own = formula_example(f, start)._replace(window=default_window(start, window))
    return WalkExplorer(own, settings, trial)


class WalkExplorer(FunctionExplorer):
    def __init__(self, own: Example, settings: Mapping[str, Any], trial: int) -> None:
        super().__init__(CONVEX_ON_A_LINE, own)
        self._settings = settings
        slider = ui.slider(widgets.IntSlider, "Trial", min=1, max=_FRAMES, value=trial)
        row = ui.row(
            self._control("back", ui.button("Back"), lambda: self._step(-1)),
            self._control("next", ui.button("Next"), lambda: self._step(1)),
            self._control("trial", slider),
            self._control("view", ui.toggles(["Whole run", "Close-up"])),
        )
        self.children = (self._function_row, row, self._canvas)
        self._update(self._load)

    def _step(self, by: int) -> None:
        self.controls["trial"].value += by  # the slider keeps it in range

    def _before_typed(self, example: Example) -> Example:
        return example._replace(x0=tuple(self._trace[0].center.x))

    def _load(self) -> None:
        assert isinstance(self._example.fun, Formula)
        self._curve = Curve(self._example.fun, *self._example.window)
        self._run(self._example.x0[0])

    def _run(self, x0: float) -> None:
        run = METHODS[_METHOD](self._example.fun, x0, **self._settings)
        trace = [step for step in run.trace if "z" in step.details]
        if not trace:
            raise ValueError(f"From x = {x0:g} there is no step to show. {run.message}")
        self._trace = trace
        ui.set_slider(self.controls["trial"], 1, max(len(trace), 2), self._value("trial"))

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if point is not None and action in ("drag", "click"):
            self.controls["view"].value = "Whole run"  # a close-up would chase the pointer
            self._run(point[0])

    def _close_up(self, step: Step) -> Curve:
        """The graph around the walker, with room for its step."""
        x, z = float(step.center.x[0]), step.details["z"]
        reach = max(1.5 * abs(step.trial.x[0] - x), z - step.center.f, 1e-10 * abs(x), 1e-30)
        return Curve(self._curve.f, (x - reach, x + reach), (z, step.details["trial_z"]))

    def _scene(self) -> Scene:
        trace, is_close = self._trace[: self._value("trial")], self._value("view") == "Close-up"
        curve = self._close_up(trace[-1]) if is_close else self._curve
        step, ends = trace[-1], np.array(curve.interval)
        walk = np.array([[earlier.center.x[0], earlier.details["z"]] for earlier in trace])
        here, facts = walk[-1], step.details
        model = step.center.f + step.model.delta_plus(curve.grid[:, None] - step.center.x)
        marks = [
            graph(look.MINUS_CUT if lies else look.PLUS_CUT, ends, cut.f + cut.g * (ends - cut.x))
            for cut, lies in zip(step.cuts, step.model.minus)
        ]
        marks += [
            curve.graph,
            Mark(look.PATH, walk),
            Mark(
                replace(look.SLICE, label="without deflection", width=2),
                np.array([here, here + facts["t"] * facts["d_alpha"]]),
            ),
            Mark(look.WALK, np.array([here, [step.trial.x[0], facts["trial_z"]]])),
            graph(look.TRIAL, step.trial.x, [step.trial.f]),
            graph(replace(look.STEP, label="trial point"), step.trial.x, [facts["trial_z"]]),
            Mark(replace(look.START, size=13), walk[:1], handles=["start"]),
            Mark(replace(look.CENTER, label="(x, z)"), here[None]),
        ]
        if step.kind == "search":
            heights = step.trial.f + step.trial.g * (ends - step.trial.x)
            marks.insert(
                0, graph(replace(look.UNSHIFTED, label="refused cut", width=2), ends, heights)
            )
        if not step.model.minus.any():
            marks.insert(0, graph(replace(look.DELTA_PLUS, label="highest cut"), curve.grid, model))
        tallest = here[1] if is_close else walk[:, 1]
        window = curve.interval, height_range(curve.window[1], tallest, room=0.04)
        panel = Panel(WIDE, window, "Inside the epigraph", ("x", "z"), marks, (curve.epigraph,))
        verdict, caption = decision(_METHOD, step, solution_of(step), self._settings)
        if not is_inside(np.append(step.trial.x, facts["trial_z"]), window):
            caption += " The step leaves the frame; see Close-up."
        return Scene([panel], legend_of(panel), f"Trial {len(trace)}: {verdict}.", caption)
