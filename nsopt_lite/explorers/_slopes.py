"""A function of one variable with its tangents or a chord, beside the graph of x ↦ ∂f(x)."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector
from ..analysis import NotLipschitzError, clarke
from ..functions._examples import ON_A_LINE, Example
from ..functions._formula import Formula
from ..plots import _styles as look
from ..plots._curve import Curve
from ..plots._line import graph
from ..plots._scene import (
    LEFT,
    RIGHT,
    Mark,
    Panel,
    Scene,
    legend_of,
    number,
)
from . import _controls as ui
from ._function_menu import FunctionExplorer, default_window, formula_example

_Parts = tuple[list[Mark], list[Mark], str, str]  # for the two panels, a heading and a caption


def slopes(
    f: Formula | str,
    x: float = 0,
    *,
    window: ArrayLike | None = None,
    chord_to: float | None = None,
) -> "SlopesExplorer":
    """A formula of one variable beside the graph of ∂f. Drag x; it snaps to kinks.

    window     (low, high); by default an interval around 0 and x
    chord_to   open on the chord from x to this point, in place of the tangents at x
    """
    point = finite_vector(x, "x", 1)
    other = None if chord_to is None else finite_vector(chord_to, "chord_to", 1)[0]
    frame = default_window(np.append(point, other or 0.0), window, n=1)
    return SlopesExplorer(formula_example(f, point)._replace(window=frame), other)


class SlopesExplorer(FunctionExplorer):
    def __init__(self, own: Example, other: float | None) -> None:
        super().__init__(ON_A_LINE, own)
        mode = ui.toggles(["Tangents", "Chord"], value="Tangents" if other is None else "Chord")
        self.children = (self._function_row, ui.row(self._control("mode", mode)), self._canvas)
        self._update(lambda: self._load(other))

    def _before_typed(self, example: Example) -> Example:
        return example._replace(x0=(self._places["x"],))

    def _load(self, other: float | None = None) -> None:
        assert isinstance(self._example.fun, Formula)
        self._f, ((low, high),), (x,) = self._example.fun, self._example.window, self._example.x0
        far_end = (
            0.85 * low + 0.15 * high if x > (low + high) / 2 - 1e-9 else 0.15 * low + 0.85 * high
        )
        self._places = {"x": x, "z": far_end if other is None else other}
        self._curve = Curve(self._f, (low, high))

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if point is not None and action in ("drag", "click"):
            place = self._curve.snap(point[0])
            if np.isfinite(self._f.values(place)):
                self._places[handle or "x"] = place

    def _scene(self) -> Scene:
        is_chord = self._value("mode") == "Chord"
        left, right, heading, caption = self._chord() if is_chord else self._tangents()
        left.insert(
            len(left) - is_chord, self._curve.graph
        )  # over the lines, and under the point c
        for name in "xz" if is_chord else "x":
            style = replace(look.POINT, label="ends (drag them)") if is_chord else look.POINT
            place = self._places[name]
            left.append(replace(graph(style, [place], self._f.values([place])), handles=[name]))
        curve, labels = self._curve, ("x", "slope g")
        panels = [
            Panel(LEFT, curve.window, "The graph of f", ("x", "f(x)"), left, (curve.epigraph,)),
            Panel(RIGHT, curve.slope_window, "The graph of ∂f", labels, right, curve.slope_graph),
        ]
        return Scene(panels, legend_of(*panels), heading, caption)

    def _line(self, x: float, slope: float) -> Vector:
        """The heights, over the grid, of the line with that slope through the graph at x."""
        return self._f.values(x) + slope * (self._curve.grid - x)

    def _is_below_f(self, heights: Vector, where: Any = slice(None)) -> bool:
        excess = (heights - self._curve.values)[where]
        return not (excess > 1e-9 * np.ptp(self._curve.window[1])).any()

    def _tangents(self) -> _Parts:
        x, ends = self._places["x"], self._curve.grid[[0, -1]]
        try:
            low, high = clarke(self._f, x)[[0, -1], 0]
        except NotLipschitzError as refusal:
            return [], [], f"At x = {number(x)} there is no set to draw.", str(refusal)
        lines = [self._line(x, slope) for slope in np.unique(np.linspace(low, high, 5))]
        thin = replace(look.SLOPES, label="lines with slopes in ∂f(x)", width=1.2)
        fan = [graph(thin, ends, line[[0, -1]]) for line in lines]
        chosen = [
            graph(replace(look.SLOPES, label="∂f(x)", width=8), [x, x], [low, high]),
            graph(look.SUBGRADIENT, [x, x], [low, high]),
        ]
        found = f"{{{number(low)}}}" if low == high else f"[{number(low)}, {number(high)}]"
        if all(map(self._is_below_f, lines)):
            caption = (
                f"{'The line stays' if low == high else 'All these lines stay'} below the graph."
            )
        else:
            caption = (
                f"{'The' if low == high else 'A'} line passes above the graph, so f is not convex."
            )
        caption += f" 0 is {'in' if low <= 0 <= high else 'not in'} ∂f(x)."
        return fan, chosen, f"At x = {number(x)}, ∂f(x) = {found}.", caption

    def _chord(self) -> _Parts:
        a, b = sorted(self._places.values())
        (fa, fb), inside = self._f.values([a, b]), (a < self._curve.grid) & (self._curve.grid < b)
        if not inside.any() or not np.isfinite([fa, fb, *self._curve.values[inside]]).all():
            return [], [], "There is no chord.", "Drag its ends apart, within the domain of f."
        slope = (fb - fa) / (b - a)
        chord = self._line(a, slope)
        # The graph is farthest from the chord where it has a tangent that is parallel to it.
        distance = np.where(inside, abs(self._curve.values - chord), -1.0)
        farthest = np.flatnonzero(
            distance >= distance.max() - 1e-12 * np.ptp(self._curve.window[1])
        )
        c = self._curve.grid[farthest[len(farthest) // 2]]
        parallel = replace(look.SLOPES, label="parallel line at c", width=1.6)
        left = [
            graph(look.CHORD, [a, b], [fa, fb]),
            graph(parallel, self._curve.grid[[0, -1]], self._line(c, slope)[[0, -1]]),
            graph(look.SUBGRADIENT, [c], self._f.values([c])),
        ]
        right = [graph(look.CHORD, [a, b], [slope, slope])]
        is_above = self._is_below_f(2 * self._curve.values - chord, inside)
        caption = (
            "It stays on or above the graph."
            if is_above
            else "It dips below the graph, so f is not convex."
        )
        try:
            clarke(self._f, c)
            right.append(graph(look.SUBGRADIENT, [c], [slope]))
            caption += f" At c ≈ {number(round(c, 2))}, the dot, that slope is in ∂f(c)."
        except NotLipschitzError as refusal:
            caption += f" {refusal}"
        heading = f"The chord from {number(a)} to {number(b)} has the slope {number(slope)}."
        return left, right, heading, caption
