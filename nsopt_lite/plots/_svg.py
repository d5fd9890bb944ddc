"""Draw a scene as SVG. That takes a few milliseconds, and a browser shows it sharp at any size."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from html import escape

import numpy as np

from .._arrays import Matrix
from ._scene import (
    FONT,
    HEIGHT,
    MARKERS,
    WIDTH,
    Box,
    Mark,
    Panel,
    Scene,
    Style,
    Window,
    is_inside,
    joined,
)
from ._styles import INK, WHITE

_REACH = 5000  # browsers draw lines slowly, or not at all, that run much farther than this


def foreground(scene: Scene) -> str:
    return _svg("".join(_layer(panel, panel.marks) + _axes(panel) for panel in scene.panels))


def backdrop(scene: Scene) -> str:
    panels = [panel for panel in scene.panels if panel.backdrop]
    return _svg("".join(_backdrop(panel.box, panel.window, panel.backdrop) for panel in panels))


def legend(scene: Scene) -> str:
    """HTML, which wraps to fit its page."""
    return "".join(_legend_entry(style) for style in scene.legend)


def text(words: str) -> str:
    """HTML that shows `words` as they are, but for the subscript of d_γ."""
    return escape(words).replace("_γ", "<sub>γ</sub>")


def _svg(content: str) -> str:
    return f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" font-size="{FONT}">{content}</svg>'


@lru_cache(maxsize=8)
def _backdrop(box: Box, window: Window, marks: tuple[Mark, ...]) -> str:
    return _layer(Panel(box, window, "", ("", ""), ()), marks)


def _layer(panel: Panel, marks: Sequence[Mark]) -> str:
    """A nested <svg> element hides whatever falls outside its box."""
    left, top, width, height = panel.box
    return (
        f'<svg x="{left}" y="{top}" width="{width}" height="{height}" '
        f'viewBox="{left} {top} {width} {height}">'
        + "".join(_mark(_reachable(mark, panel), panel.to_picture(mark.points)) for mark in marks)
        + "</svg>"
    )


def _reachable(mark: Mark, panel: Panel) -> Mark:
    """A point that is out of sight cannot be grabbed."""
    if not mark.handles:
        return mark
    names = [name * is_inside(x, panel.window) for name, x in zip(mark.handles, mark.points)]
    return replace(mark, handles=names)


def _mark(mark: Mark, points: Matrix) -> str:
    style = mark.style
    if not style.marker:
        pieces = Mark(style, points if style.fill != "none" else _within_reach(points)).pieces()
        return _path(style, pieces, closed=style.fill != "none")
    parts = []
    for i in np.flatnonzero((abs(points) < _REACH).all(axis=1)).tolist():
        x, y = points[i]
        shape = _path(style, [points[i] + MARKERS[style.marker] * (style.size, -style.size)], True)
        if mark.text:
            shape += _label(x, y, mark.text[i], f'fill="{WHITE}" font-weight="bold" font-size="14"')
        handle = (
            f' data-handle="{escape(mark.handles[i])}"' if mark.handles and mark.handles[i] else ""
        )
        parts.append(f'<g data-x="{x:.1f}" data-y="{y:.1f}"{handle}>{shape}</g>')
    return "".join(parts)


def _within_reach(points: Matrix) -> Matrix:
    """Cut each segment of a line down to its part near the picture."""
    if not (abs(points) > _REACH).any():
        return points
    starts, strides = points[:-1], np.diff(points, axis=0)
    with np.errstate(all="ignore"):
        crossings = np.sort([(-_REACH - starts) / strides, (_REACH - starts) / strides], axis=0)
    enter, leave = crossings[0].max(axis=1, initial=0), crossings[1].min(axis=1, initial=1)
    near = np.flatnonzero(enter < leave)
    return joined([starts[i] + np.outer([enter[i], leave[i]], strides[i]) for i in near])


def _path(style: Style, pieces: Sequence[Matrix], closed: bool) -> str:
    if not pieces:
        return ""
    outline = "".join(
        "M" + "%.1f,%.1f " * len(piece) % tuple(piece.flat) + "Z" * closed for piece in pieces
    )
    return (
        f'<path d="{outline}" data-name="{escape(style.label)}" stroke="{style.color}" '
        f'stroke-width="{style.width}" stroke-dasharray="{" ".join(map(str, style.dash))}" '
        f'fill="{style.fill}" fill-opacity="{style.opacity}" stroke-linejoin="round"/>'
    )


def _label(x: float, y: float, words: str, attributes: str = "", anchor: str = "middle") -> str:
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" dy="0.35em" text-anchor="{anchor}" {attributes}>'
        + escape(words).replace("_γ", '<tspan baseline-shift="sub" font-size="75%">γ</tspan>')
        + "</text>"
    )


def _axes(panel: Panel) -> str:
    left, top, width, height = panel.box
    middle, bottom = top + height / 2, top + height
    (x_label, x_ticks), (y_label, y_ticks) = panel.axis(0), panel.axis(1)
    lines = f"M{left},{top}h{width}v{height}h{-width}Z"
    side = left - 22 - min(8.5 * max(map(len, y_ticks.values()), default=0), 50)
    labels = [
        _label(left + width / 2, top - 15, panel.title, 'font-weight="bold"'),
        _label(left + width / 2, bottom + 39, x_label),
        _label(side, middle, y_label, f'transform="rotate(-90 {side} {middle})"'),
    ]
    for value, name in x_ticks.items():
        x = panel.to_picture(np.full(2, value))[0]
        lines += f"M{x:.1f},{bottom}v5"
        labels.append(_label(x, bottom + 16, name, 'font-size="14"'))
    for value, name in y_ticks.items():
        y = panel.to_picture(np.full(2, value))[1]
        lines += f"M{left},{y:.1f}h-5"
        labels.append(_label(left - 8, y, name, 'font-size="14"', anchor="end"))
    return f'<path d="{lines}" fill="none" stroke="{INK}"/>' + "".join(labels)


@lru_cache(maxsize=64)
def _legend_entry(style: Style) -> str:
    if style.marker:
        width, sample = 24, [[12, 12]]
    elif style.fill != "none":
        width, sample = 30, [[2, 5], [28, 5], [28, 19], [2, 19]]
    else:
        width, sample = 36, [[1, 12], [35, 12]]
    points = np.array(sample, dtype=float)
    swatch = _mark(Mark(replace(style, size=min(style.size, 11)), points), points)
    return f'<span><svg width="{width}" height="24">{swatch}</svg>{text(style.label)}</span>'
