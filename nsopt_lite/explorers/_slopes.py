"""A function of one variable with its tangents or a chord, beside the graph of x ↦ ∂f(x)."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector
from ..analysis import NotLipschitzError, clarke
from ..analysis._kinks import kinks_on_a_line
from ..functions._examples import ON_A_LINE, Example
from ..functions._formula import Formula
from ..plots import _styles as look
from ..plots._line import graph, height_range
from ..plots._scene import (
    LEFT,
    RIGHT,
    Mark,
    Panel,
    Scene,
    checked_interval,
    joined,
    legend_of,
    number,
)
from ..plots._surface import Surface
from . import _controls as ui
from ._function_menu import FunctionExplorer, formula_example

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
    reach = max(2.0, 1.25 * abs(point[0]), 1.25 * abs(other or 0.0))
    interval = (-reach, reach) if window is None else checked_interval(window)
    return SlopesExplorer(formula_example(f, point)._replace(window=(interval,)), other)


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
        self._interval, self._kinks = (low, high), kinks_on_a_line(self._f, low, high)
        self._grid = np.union1d(np.linspace(low, high, 1200), self._kinks)
        self._values = Surface(self._f).values(self._grid[:, None])
        slopes = self._f._pairs(self._grid[:, None])[1][:, 0]
        at_kink = np.isin(self._grid, self._kinks)
        slopes[at_kink | ~(abs(slopes) < 1e100)] = np.nan
        uprights = []
        for kink in self._kinks:
            with suppress(NotLipschitzError):
                uprights.append(np.column_stack([[kink] * 2, clarke(self._f, kink)[[0, -1], 0]]))
        usual = np.nanquantile(slopes, [0.02, 0.98]) if np.isfinite(slopes).any() else [0.0]
        self._heights = height_range(self._values), height_range(usual, joined(uprights)[:, 1], [0])
        top = 2 * self._heights[0][1] - self._heights[0][0]
        self._curve = curve = graph(replace(look.FUNCTION, width=3), self._grid, self._values)
        above = [
            np.vstack([part, [[part[-1, 0], top], [part[0, 0], top]]]) for part in curve.pieces()
        ]
        self._backdrops = (
            (Mark(look.EPIGRAPH, joined(above)),),
            (
                graph(look.ZERO, [low, high], [0, 0]),
                graph(replace(look.SLOPES, label=""), self._grid, slopes),
                Mark(replace(look.SLOPES, label=""), joined(uprights)),
            ),
        )

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if point is not None and action in ("drag", "click"):
            gaps, (low, high) = abs(self._kinks - point[0]), self._interval
            is_near = gaps.min(initial=np.inf) <= 0.025 * (high - low)
            place = self._kinks[gaps.argmin()] if is_near else point[0]
            if np.isfinite(self._f.values(place)):
                self._places[handle or "x"] = float(place)

    def _scene(self) -> Scene:
        is_chord = self._value("mode") == "Chord"
        left, right, heading, caption = self._chord() if is_chord else self._tangents()
        left.insert(len(left) - is_chord, self._curve)  # over the lines, and under the point c
        for name in "xz" if is_chord else "x":
            style = replace(look.POINT, label="ends (drag them)") if is_chord else look.POINT
            place = self._places[name]
            left.append(replace(graph(style, [place], self._f.values([place])), handles=[name]))
        windows = [(self._interval, heights) for heights in self._heights]
        panels = [
            Panel(LEFT, windows[0], "The graph of f", ("x", "f(x)"), left, self._backdrops[0]),
            Panel(
                RIGHT, windows[1], "The graph of ∂f", ("x", "slope g"), right, self._backdrops[1]
            ),
        ]
        return Scene(panels, legend_of(*panels), heading, caption)

    def _line(self, x: float, slope: float) -> Vector:
        """The heights, over the grid, of the line with that slope through the graph at x."""
        return self._f.values(x) + slope * (self._grid - x)

    def _is_below_f(self, heights: Vector, where: Any = slice(None)) -> bool:
        excess = (heights - self._values)[where]
        return not (excess > 1e-9 * np.ptp(self._heights[0])).any()

    def _tangents(self) -> _Parts:
        x, ends = self._places["x"], self._grid[[0, -1]]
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
            caption = "A line passes above the graph, so f is not convex, and ∂f is Clarke's."
        caption += f" 0 is {'in' if low <= 0 <= high else 'not in'} ∂f(x)."
        return fan, chosen, f"At x = {number(x)}, ∂f(x) = {found}.", caption

    def _chord(self) -> _Parts:
        a, b = sorted(self._places.values())
        (fa, fb), inside = self._f.values([a, b]), (a < self._grid) & (self._grid < b)
        if not inside.any() or not np.isfinite([fa, fb, *self._values[inside]]).all():
            return [], [], "There is no chord.", "Drag its ends apart, within the domain of f."
        slope = (fb - fa) / (b - a)
        chord = self._line(a, slope)
        # The graph is farthest from the chord where it has a tangent that is parallel to it.
        distance = np.where(inside, abs(self._values - chord), -1.0)
        farthest = np.flatnonzero(distance >= distance.max() - 1e-12 * np.ptp(self._heights[0]))
        c = self._grid[farthest[len(farthest) // 2]]
        parallel = replace(look.SLOPES, label="parallel line at c", width=1.6)
        left = [
            graph(look.CHORD, [a, b], [fa, fb]),
            graph(parallel, self._grid[[0, -1]], self._line(c, slope)[[0, -1]]),
            graph(look.SUBGRADIENT, [c], self._f.values([c])),
        ]
        right = [graph(look.CHORD, [a, b], [slope, slope]), graph(look.SUBGRADIENT, [c], [slope])]
        is_above = self._is_below_f(2 * self._values - chord, inside)
        caption = (
            "It stays on or above the graph."
            if is_above
            else "It dips below the graph, so f is not convex."
        )
        try:
            clarke(self._f, c)
            caption += f" At c ≈ {number(round(c, 2))}, between its ends, that slope is in ∂f(c)."
        except NotLipschitzError as refusal:
            caption += f" {refusal}"
        heading = f"The chord from {number(a)} to {number(b)} has the slope {number(slope)}."
        return left, right, heading, caption
