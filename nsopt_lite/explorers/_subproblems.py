"""One bundle, and the three subproblems that NCVX, DC-NCVX and NCNS make of it."""

from dataclasses import replace

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector
from ..core._oracle import Function
from ..functions._examples import EXAMPLES, Example
from ..model._blend import BlendedModel
from ..model._difference import DifferenceModel
from ..plots import _styles as look
from ..plots._bundle import Slice, Snapshot, numbered_point, plane
from ..plots._line import graph, height_range, model_marks
from ..plots._scene import Mark, Panel, Scene, legend_of, number
from . import _controls as ui
from ._arranged import ArrangedExplorer, arranged
from ._sandbox import sides

_TITLES = ("NCVX: Δ+ over S", "DC-NCVX: pΔ+ + (1 − p)Δ₀−", "NCNS: Δ+ − min(0, Δ−)")
_BOXES = [(64.0 + 307 * i, 85.0, 268.0, 268.0) for i in range(3)]


def subproblems(
    f: Function | str, center: ArrayLike, cuts: ArrayLike, *, window: ArrayLike | None = None
) -> "SubproblemsExplorer":
    """The three trajectories of one bundle, side by side. Drag its points in the first panel.

    `window` is ((left, right), (bottom, top)); by default a square around the points.
    """
    return SubproblemsExplorer(*arranged(f, center, cuts, window))


class SubproblemsExplorer(ArrangedExplorer):
    def __init__(self, own: Example, places: Vector) -> None:
        super().__init__(EXAMPLES, own, places)
        gamma = ui.slider(widgets.FloatLogSlider, "γ", value=10**0.7, min=-2, max=1.5, step=0.05)
        balance = ui.slider(widgets.FloatSlider, "p", value=0.8, min=0.05, max=1, step=0.05)
        row = ui.row(
            self._control("gamma", gamma),
            self._control("p", balance),
            self._control("view", ui.toggles(["Plane", "Slices"])),
        )
        self.children = (self._function_row, row, self._canvas)
        self._update(self._load)

    def _scene(self) -> Scene:
        sandbox, gamma = self._sandbox, self._value("gamma")
        y, model = sandbox.cuts[0], sandbox.model()
        shots = [
            Snapshot(y, sandbox.cuts, model, (own or model).solve(gamma), subproblem=own)
            for own in (None, BlendedModel(model, self._value("p")), DifferenceModel(model))
        ]
        draw = self._plane if self._value("view") == "Plane" else self._slice
        panels = [
            replace(
                panel, box=box, title=title, labels=(panel.labels[0], panel.labels[1] * (i == 0))
            )
            for i, (box, title, panel) in enumerate(zip(_BOXES, _TITLES, map(draw, shots)))
        ]
        steps = np.array([shot.solution.d for shot in shots if shot.solution])
        changes = sandbox.surface.values(y.x + steps) - y.f
        caption = (
            f"With γ = {number(gamma, 2)} and p = {number(self._value('p'), 2)}, Δ+ at the three "
            f"steps is {_listed(model.delta_plus(steps))}, and f really changes by "
            f"{_listed(changes)}."
        )
        if self._value("view") == "Plane":
            caption += " Drag the points in the first panel."
        return Scene(panels, legend_of(*panels), sides(model), caption)

    def _plane(self, shot: Snapshot) -> Panel:
        sandbox, is_first = self._sandbox, shot.subproblem is None
        points = [Mark(look.CENTER, shot.center.x[None])]
        points += [numbered_point(shot, i, cut.x) for i, cut in enumerate(shot.cuts) if i]
        over = [replace(mark, handles=[str(i)] * is_first) for i, mark in enumerate(points)]
        contours = sandbox.surface.contours(sandbox.window, False)
        panel = plane(shot, None, sandbox.window, contours, "f", over=over)
        return replace(panel, backdrop=contours.lines)

    def _slice(self, shot: Snapshot) -> Panel:
        assert shot.solution
        d, y, sandbox = shot.solution.d, shot.center, self._sandbox
        line = Slice.along(d, sandbox.width / 6)
        t, u = line.distances(), line.direction
        f = sandbox.surface.values(y.x + np.outer(t, u)) - y.f
        low, high = height_range(f[(t >= 0) & (t <= t[-1] / 2)], [0, shot.solution.v])
        window = (t[0], t[-1]), (1.5 * low - 0.5 * high, 2 * high - low)
        marks = model_marks(shot.model, u, window, np.column_stack([t, f]))
        steps, model = np.outer(t, u), shot.model
        fenced = np.where(model.contains(steps), model.delta_plus(steps), np.nan)
        marks.append(
            graph(look.OBJECTIVE, t, shot.subproblem(steps) if shot.subproblem else fenced)
        )
        marks += [graph(look.STEP, [d @ u], [shot.solution.v]), graph(look.CENTER, [0], [0])]
        return Panel(_BOXES[0], window, "", ("distance along the step", "change"), marks)


def _listed(values: Vector) -> str:
    first, second, third = (
        number(value) if np.isfinite(value) else "undefined" for value in values
    )
    return f"{first}, {second} and {third}"
