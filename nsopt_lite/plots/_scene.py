"""What a picture shows and where, with no word on how it gets drawn.

Sizes are in the units of a picture that is `WIDTH` wide, and shrink or grow with it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .._arrays import Matrix, Vector, finite_vector, real_array

WIDTH, HEIGHT = 960, 450
FONT = 16
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Interval = tuple[float, float]
Window = tuple[Interval, Interval]
Box = tuple[float, float, float, float]  # left, top, width, height

LEFT: Box = (78, 28, 370, 370)
RIGHT: Box = (548, 28, 390, 370)
SQUARE: Box = (560, 28, 370, 370)
WIDE: Box = (130, 28, 720, 370)


@dataclass(frozen=True)
class Style:
    """How one kind of object looks. It is a point if it has a `marker`, else a line or a region."""

    label: str = ""
    color: str = "none"
    width: float = 1.0
    dash: tuple[float, ...] = ()
    fill: str = "none"
    opacity: float = 1.0  # of the fill
    marker: str = ""  # a key of MARKERS
    size: float = 0.0  # the marker's radius


def _polygon(radii: Sequence[float], turn: float = 0.0) -> Matrix:
    angles = 2 * np.pi * (np.arange(len(radii)) + turn) / len(radii)
    return np.column_stack([np.sin(angles), np.cos(angles)]) * np.array(radii)[:, None]


MARKERS = {
    "circle": _polygon([1.0] * 24),
    "square": _polygon([1.25] * 4, turn=0.5),
    "diamond": _polygon([1.0] * 4),
    "triangle": _polygon([1.0] * 3),
    "star": _polygon([1.0, 0.45] * 5),
    "cross": _polygon([0.36, 1.0, 1.0] * 4),
}


@dataclass(frozen=True, eq=False)
class Mark:
    """Points, a line or a region, as its style says.

    A row of NaN lifts the pen; in a region it starts another ring. A point may carry a short
    `text`, and may be a handle that can be dragged under the name in `handles`.
    """

    style: Style
    points: Matrix
    text: Sequence[str] = ()
    handles: Sequence[str] = ()

    def pieces(self) -> list[Matrix]:
        """The stretches of `points` between rows that are not finite."""
        breaks = [-1, *np.flatnonzero(~np.isfinite(self.points).all(axis=1)), len(self.points)]
        return [self.points[a + 1 : b] for a, b in pairwise(breaks) if b - a > 2]


def joined(pieces: Sequence[Matrix]) -> Matrix:
    """Several lines or rings as the points of one mark."""
    lift = np.full((1, 2), np.nan)
    return np.vstack([lift, *(part for piece in pieces for part in (piece, lift))])


def arrow(style: Style, tail: Vector, reach: Vector) -> Mark:
    """An arrow from `tail` to tail + reach, for a panel whose axes have one scale."""
    across = np.array([-reach[1], reach[0]])
    head = [0.82 * reach + 0.09 * across, reach, 0.82 * reach - 0.09 * across]
    return Mark(style, tail + joined([np.array([0 * reach, reach]), np.array(head)]))


def ring(style: Style, center: Vector, radius: float) -> Mark:
    return Mark(style, center + _polygon([radius] * 90)[[*range(90), 0]])


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. The `backdrop` lies under the `marks`, and seldom changes."""

    box: Box
    window: Window
    title: str
    labels: tuple[str, str]
    marks: Sequence[Mark]
    backdrop: tuple[Mark, ...] = ()
    logs: tuple[bool, bool] = (False, False)  # whether a coordinate is the log₁₀ of what it shows

    def to_picture(self, points: Matrix) -> Matrix:
        (left, top, width, height), (low, high) = self.box, np.transpose(self.window)
        return (points - low) / (high - low) * (width, -height) + (left, top + height)

    def to_data(self, points: Matrix) -> Matrix:
        """The inverse of `to_picture`, but kept far enough inside for a marker to show."""
        (left, top, width, height), (low, high) = self.box, np.transpose(self.window)
        return low + np.clip((points - (left, top + height)) / (width, -height), 0.02, 0.98) * (
            high - low
        )

    def axis(self, index: int) -> tuple[str, dict[float, str]]:
        """The label and the ticks of an axis. An offset or a power of 10 keeps the ticks short."""
        (low, high), label = self.window[index], self.labels[index]
        if self.logs[index]:
            return label, _log_ticks(low, high)
        decade, origin, unit = int(np.floor(np.log10(high - low))), 0.0, 1.0
        if high - low < 0.05 * abs(low):
            origin = round((low + high) / 2, -decade)
            label += f" {'−' if origin > 0 else '+'} {number(abs(origin), 15)}"
        if not -1 <= decade <= 2:
            unit = 10.0**decade
            label += f"  (×10{str(decade).translate(_RAISED)})"
        locator = MaxNLocator(6, steps=[1, 2, 5, 10])
        ticks = np.round(locator.tick_values((low - origin) / unit, (high - origin) / unit), 6)
        places = origin + unit * ticks
        return label, {x: number(t, 6) for x, t in zip(places, ticks) if low <= x <= high}


def _log_ticks(low: float, high: float) -> dict[float, str]:
    powers = range(int(np.floor(low)), int(np.ceil(high)) + 1)
    if high - low < 2:
        ticks = {p + np.log10(m): number(m * 10.0**p, 6) for p in powers for m in (1, 2, 5)}
    else:
        every = 1 + int(high - low) // 8
        ticks = {p: f"10{str(p).translate(_RAISED)}" for p in powers if p % every == 0}
    return {float(place): name for place, name in ticks.items() if low <= place <= high}


@dataclass(frozen=True, eq=False)
class Scene:
    panels: Sequence[Panel]
    legend: Sequence[Style]
    heading: str
    caption: str


def square(middle: Vector, half_width: float) -> Window:
    (left, bottom), (right, top) = middle - half_width, middle + half_width
    return (float(left), float(right)), (float(bottom), float(top))


def corners(window: Window) -> Matrix:
    (left, right), (bottom, top) = window
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def scaled(window: Window, factor: float) -> Window:
    """The window with the same middle, and sides that many times as long."""
    middles = np.mean(window, axis=1, keepdims=True)
    (left, right), (bottom, top) = (middles + factor * (window - middles)).tolist()
    return (left, right), (bottom, top)


def legend_of(*panels: Panel) -> list[Style]:
    """The named styles that these panels use, each name once."""
    marks = [mark for panel in panels for mark in (*panel.backdrop, *panel.marks)]
    return list({mark.style.label: mark.style for mark in marks if mark.style.label}.values())


def is_inside(point: Vector, window: Window) -> bool:
    return all(low <= x <= high for x, (low, high) in zip(point, window))


def number(value: float, digits: int = 3) -> str:
    """A number as a reader would write it: a true minus sign, and no padding in the exponent."""
    text = f"{value + 0.0:.{digits}g}"
    if 1 <= abs(float(text)) < 1e4 and "e" in text:  # 100, and not 1e2
        text = f"{float(text):g}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")


def point_text(point: Vector, digits: int = 3) -> str:
    """A point as (1, −2), or on a line as a bare number."""
    numbers = ", ".join(number(coordinate, digits) for coordinate in point)
    return numbers if len(point) == 1 else f"({numbers})"


def checked_interval(window: ArrayLike) -> Interval:
    low, high = finite_vector(window, "window", 2).tolist()
    if low >= high:
        raise ValueError(f"window must be (low, high) with low < high, but it is {window!r}.")
    return low, high


def checked_window(window: ArrayLike) -> Window:
    limits = real_array(window, "window")
    if limits.shape != (2, 2) or not np.isfinite(limits).all() or (np.diff(limits) <= 0).any():
        raise ValueError(f"window must be ((left, right), (bottom, top)), but it is {window!r}.")
    (left, right), (bottom, top) = limits.tolist()
    return (left, right), (bottom, top)
