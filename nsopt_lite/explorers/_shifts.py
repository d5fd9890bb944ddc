"""What to do with a cut that lies above f: five answers, on a function of one variable."""

from dataclasses import replace

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector
from ..functions._examples import ON_A_LINE, Example
from ..functions._formula import Formula
from ..model._cut import distances, linearization_errors
from ..model._split import SplitModel
from ..plots import _styles as look
from ..plots._curve import Curve
from ..plots._line import graph, model_marks
from ..plots._scene import WIDE, Mark, Panel, Scene, Style, is_inside, legend_of, number, scaled
from ..plots._surface import Surface
from . import _controls as ui
from ._function_menu import FunctionExplorer, default_window, formula_example

_SHIFTED = Style("shifted cut", look.GREY, 1.4, dash=(4, 3))
_RULES = {
    "As they are": "The cuts are not moved.",
    "Clip": "Each error is max(α, 0).",
    "BTNC": "Each error is max(α, c·distance²).",
    "Kiwiel": "Each error is max(|α|, c·distance²).",
    "Split": "Cuts with α < 0 make Δ−, and the step stays in S.",
}


def shifts(
    f: Formula | str, center: float, cuts: ArrayLike, *, window: ArrayLike | None = None
) -> "ShiftsExplorer":
    """The model and the step that each way of treating negative errors gives. Drag the points.

    `window` is (low, high); by default an interval around 0 and the points.
    """
    y, points = finite_vector(center, "center", 1), finite_vector(cuts, "cuts")
    frame = default_window(np.append(y, points), window, n=1)
    ((low, high),) = frame
    return ShiftsExplorer(
        formula_example(f, y)._replace(window=frame), (points - low) / (high - low)
    )


class ShiftsExplorer(FunctionExplorer):
    """Every function gets its cuts at the same `places`, which are shares of the window."""

    def __init__(self, own: Example, places: Vector) -> None:
        super().__init__(ON_A_LINE, own)
        self._places = places
        weight = ui.slider(widgets.FloatLogSlider, "c", value=1, min=-2, max=1.5, step=0.1)
        gamma = ui.slider(widgets.FloatLogSlider, "γ", value=1, min=-2, max=2, step=0.1)
        for slider in weight, gamma:
            slider.layout.width = "230px"
        rule = self._control("mode", ui.toggles(list(_RULES)), self._show_weight)
        row = ui.row(rule, self._control("gamma", gamma), self._control("weight", weight))
        self.children = (self._function_row, row, self._canvas)
        self._update(self._load)

    def _show_weight(self) -> None:
        is_used = self._value("mode") in ("BTNC", "Kiwiel")
        self.controls["weight"].layout.display = None if is_used else "none"

    def _before_typed(self, example: Example) -> Example:
        return example._replace(x0=tuple(self._cuts[0].x))

    def _load(self) -> None:
        assert isinstance(self._example.fun, Formula)
        ((low, high),), self._surface = self._example.window, Surface(self._example.fun)
        points = np.append(self._example.x0, low + self._places * (high - low))
        self._cuts = [self._surface.cut(x) for x in points[:, None]]
        self._curve = Curve(self._example.fun, (low, high))
        self._show_weight()

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if action == "drag" and handle and point is not None:
            self._cuts[int(handle)] = self._surface.cut(point[:1])

    def _scene(self) -> Scene:
        cuts, y, rule, curve = self._cuts, self._cuts[0], self._value("mode"), self._curve
        alpha = linearization_errors(cuts, y)
        floor = self._value("weight") * distances(cuts, y.x) ** 2
        errors = {
            "Clip": np.maximum(alpha, 0),
            "BTNC": np.maximum(alpha, floor),
            "Kiwiel": np.maximum(abs(alpha), floor),
        }.get(rule, alpha)
        lift = -alpha.min() if rule == "As they are" else 0.0  # of the model above f(y), at y
        model = SplitModel([cut.g for cut in cuts], errors + lift)
        step = model.solve(self._value("gamma"))

        ends, origin = np.array(curve.interval), np.array([y.x[0], y.f + lift])
        window = ((ends[0] - origin[0], ends[1] - origin[0]), curve.window[1] - origin[1])
        region, _, _, minus, plus = model_marks(model, np.ones(1), window, np.empty((0, 2)))
        if rule == "As they are":  # Δ+ would leave out the cuts with α < 0
            plus = replace(plus, style=replace(plus.style, label="highest cut"))
        shown = [region, minus, plus] if rule == "Split" else [plus]
        marks = [replace(mark, points=mark.points + origin) for mark in shown]
        for cut, error in zip(cuts, alpha):
            thin = look.PLUS_CUT if error >= 0 else look.MINUS_CUT
            marks.append(graph(thin, ends, cut.f + cut.g * (ends - cut.x)))
        for cut, moved in zip(cuts, errors - alpha):
            if moved:
                marks.append(graph(_SHIFTED, ends, cut.f - moved + cut.g * (ends - cut.x)))
        star = np.array([y.x[0] + step.d[0], origin[1] + step.v])
        inside = np.clip(star, *np.transpose(scaled(curve.window, 0.94)))
        is_seen = is_inside(star, curve.window)
        is_covered = abs(step.d[0]) < 0.01 * np.ptp(ends)  # by the center, unless it is larger
        style = replace(look.STEP, size=20) if is_covered else look.STEP
        marks += [curve.graph, Mark(style, (star if is_seen else inside)[None])]
        for i, (cut, error) in enumerate(zip(cuts, alpha)):
            style = replace(look.PLUS_POINT, label="α ≥ 0", size=8)
            style = style if error >= 0 else replace(look.MINUS_POINT, label="α < 0", size=8)
            marks.append(
                replace(graph(style if i else look.CENTER, cut.x, [cut.f]), handles=[str(i)])
            )
        panel = Panel(
            WIDE, curve.window, "The cuts, and the model made from them", ("x", "f(x)"), marks
        )

        heading = (
            f"With γ = {number(step.gamma, 2)}, the step goes to x = {number(star[0])}, "
            f"and v = {number(lift + step.v)}."
        )
        caption = f"The true errors are α = {', '.join(map(number, alpha[1:]))}. {_RULES[rule]}"
        if rule in ("Clip", "BTNC", "Kiwiel"):
            given = (
                "That" if rule == "Clip" else f"With c = {number(self._value('weight'), 2)}, that"
            )
            caption += f" {given} gives {', '.join(map(number, errors[1:]))}."
        caption += "" if is_seen else " The star is really beyond the frame."
        return Scene([panel], legend_of(panel), heading, caption)
