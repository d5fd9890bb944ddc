"""Draw a scene with matplotlib: the stills of notebooks, slides and handouts."""

import gc
from base64 import b64encode
from dataclasses import replace
from io import BytesIO
from math import ceil
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ._scene import FONT, HEIGHT, MARKERS, WIDTH, Mark, Panel, Scene, Style
from ._styles import WHITE

_POINT = 0.72  # one unit of a scene, in typographic points, at 100 units to the inch
_COLUMNS, _ROW = 5, 24  # of the legend, and the height of a row of it or of the caption


class Picture:
    """A still picture. A notebook shows it, and `figure()` gives it as a matplotlib figure."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    @property
    def caption(self) -> str:
        """The words under the picture."""
        return f"{self._scene.heading} {self._scene.caption}"

    def figure(self, *, caption: bool = True) -> Figure:
        scene = self._scene
        lines = [scene.heading, *wrap(scene.caption, 108)] if caption else []
        rows = ceil(len(scene.legend) / _COLUMNS)
        legend_height = _ROW * rows + 12
        top = HEIGHT + legend_height if scene.panels else 10
        height = top + _ROW * len(lines) + 6
        figure = Figure((WIDTH / 100, height / 100), dpi=200, facecolor=WHITE)
        FigureCanvasAgg(figure)
        for panel in scene.panels:
            left, upper, width, depth = panel.box
            box = (left / WIDTH, 1 - (upper + depth) / height, width / WIDTH, depth / height)
            _draw(figure.add_axes(box), panel)
        if scene.legend:
            figure.legend(
                [_sample(style) for style in scene.legend],
                [_plain(style.label) for style in scene.legend],
                loc="upper center",
                bbox_to_anchor=(0.5, 1 - (HEIGHT - 6) / height),
                ncols=ceil(len(scene.legend) / rows),
                frameon=False,
                fontsize=15 * _POINT,
                handlelength=2.6,
                columnspacing=1.2,
            )
        for row, line in enumerate(lines):
            y, weight = 1 - (top + _ROW * (row + 0.7)) / height, "normal" if row else "bold"
            figure.text(0.02, y, _plain(line), size=15 * _POINT, weight=weight)
        return figure

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        png = BytesIO()
        self.figure().savefig(png, format="png", dpi=150, metadata={"Software": None})
        gc.collect()  # a figure is a cycle that holds 5 MB of pixels, and they would pile up
        data = {"image/png": b64encode(png.getvalue()).decode(), "text/plain": "<picture>"}
        return data, {"image/png": {"width": WIDTH, "alt": self.caption}}


def _plain(words: str) -> str:
    """Keep matplotlib from reading the words as mathematics, but for the subscript of d_γ."""
    return words.replace("$", r"\$").replace("d_γ", r"$\mathrm{d}_\gamma$")


def _draw(axes: Axes, panel: Panel) -> None:
    for layer, mark in enumerate([*panel.backdrop, *panel.marks]):
        for artist in _artists(axes, mark):
            artist.set_zorder(1 + layer / 1000)
    axes.set_title(_plain(panel.title), size=FONT * _POINT, weight="bold")
    for index, axis in enumerate([axes.xaxis, axes.yaxis]):
        label, ticks = panel.axis(index)
        axis.set_ticks(list(ticks), list(ticks.values()), size=14 * _POINT)
        axis.set_label_text(_plain(label), size=FONT * _POINT)
    axes.set(xlim=panel.window[0], ylim=panel.window[1])


def _artists(axes: Axes, mark: Mark) -> list[Artist]:
    style = mark.style
    if style.marker or style.fill == "none":
        artists = [axes.add_artist(Line2D(*mark.points.T, **_line_look(style)))]
        for (x, y), words in zip(mark.points, mark.text):
            look: dict[str, Any] = {"ha": "center", "va": "center_baseline", "weight": "bold"}
            artists.append(
                axes.text(x, y, _plain(words), c=WHITE, size=13 * _POINT, clip_on=True, **look)
            )
        return artists
    rings = [Path(np.vstack([ring, ring[0]]), closed=True) for ring in mark.pieces()]
    return [axes.add_artist(PathPatch(Path.make_compound_path(*rings), **_region_look(style)))]


def _sample(style: Style) -> Artist:
    if style.marker or style.fill == "none":
        return Line2D([], [], **_line_look(replace(style, size=min(style.size, 10))))
    return Patch(**_region_look(style))


def _dashes(style: Style) -> Any:
    """Matplotlib measures dashes in line widths."""
    return (0, [length / style.width for length in style.dash]) if style.dash else "solid"


def _line_look(style: Style) -> dict[str, Any]:
    if not style.marker:
        return {"color": style.color, "lw": style.width * _POINT, "ls": _dashes(style)}
    corners = MARKERS[style.marker]
    return {
        "ls": "none",
        "marker": Path(np.vstack([corners, corners[0]]), closed=True),
        "markersize": 2 * style.size * abs(corners).max() * _POINT,
        "markerfacecolor": style.fill,
        "markeredgecolor": style.color,
        "markeredgewidth": style.width * _POINT,
    }


def _region_look(style: Style) -> dict[str, Any]:
    return {
        "facecolor": (style.fill, style.opacity),
        "edgecolor": style.color,
        "lw": style.width * _POINT,
        "ls": _dashes(style),
    }
