"""What every explorer shares: a canvas that never falls silent, controls, and a still."""

from collections.abc import Callable
from pathlib import Path
from traceback import extract_tb
from typing import Any

import anywidget
import ipywidgets as widgets
import numpy as np
from matplotlib.figure import Figure
from traitlets import Unicode

from .._arrays import Vector
from ..functions._text._source import FormulaError
from ..plots import _svg as svg
from ..plots._picture import Picture
from ..plots._scene import Scene
from ._lifetime import note_cell

_HERE = Path(__file__).parent


class Canvas(anywidget.AnyWidget):
    """A frame lives in synced traits, so a second view or a reloaded page shows it too."""

    _esm = (_HERE / "_canvas.js").read_text(encoding="utf-8")
    _css = (_HERE / "_canvas.css").read_text(encoding="utf-8")
    backdrop = Unicode().tag(sync=True)
    foreground = Unicode().tag(sync=True)
    legend = Unicode().tag(sync=True)
    caption = Unicode().tag(sync=True)
    error = Unicode().tag(sync=True)

    def show(self, scene: Scene) -> None:
        with self.hold_sync():  # one message, with only the parts that changed
            self.backdrop, self.foreground = svg.backdrop(scene), svg.foreground(scene)
            self.legend = svg.legend(scene)
            self.caption = f"<b>{svg.text(scene.heading)}</b> {svg.text(scene.caption)}"
            self.error = ""


class Explorer(widgets.VBox):
    """A picture that you can drag. Where no kernel runs, a notebook shows a still of it.

    `controls` holds its sliders, menus and buttons by name, so code can set them too.
    """

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, Any] = {}
        self._canvas = Canvas()
        self._canvas.on_msg(self._on_pointer)
        self._shown = Scene((), (), "Nothing could be drawn.", "")
        self._canvas.show(self._shown)
        self._updating = False
        note_cell(self)

    @property
    def caption(self) -> str:
        """The words under the picture."""
        return f"{self._shown.heading} {self._shown.caption}"

    @property
    def error(self) -> str | None:
        """Why the last change could not be drawn, or None."""
        return self._canvas.error or None

    def figure(self) -> Figure:
        """The present picture as a matplotlib figure, for a slide or a handout."""
        return self._still().figure()

    # A subclass describes its scene, and says what the pointer does in the first panel.

    def _scene(self) -> Scene:
        raise NotImplementedError

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        """React to "grab", "drag", "drop" or "remove" on a handle, or to a "click" elsewhere."""
        raise NotImplementedError

    def _control(self, name: str, widget: Any, react: Callable[[], object] = lambda: None) -> Any:
        """Register a widget. When it changes, `react` runs and the picture is redrawn."""
        self.controls[name] = widget
        if isinstance(widget, widgets.Button):
            widget.on_click(lambda _: self._update(react))
        else:
            widget.observe(lambda _: self._update(react), "value")
        return widget

    def _value(self, control: str) -> Any:
        return self.controls[control].value

    def _update(self, change: Callable[[], object]) -> None:
        """Make a change and redraw. If that fails, keep the last picture and show the error."""
        if self._updating:  # the change itself is moving a control
            return
        self._updating = True
        try:
            change()
            scene = self._scene()
            self._canvas.show(scene)
            self._shown = scene
        except Exception as error:
            self._canvas.error = _explain(error)
        finally:
            self._updating = False

    def _on_pointer(self, _: object, message: dict[str, Any], buffers: object) -> None:
        def react() -> None:
            point = None
            if "at" in message:
                panel, at = self._shown.panels[0], np.array(message["at"], dtype=float)
                point = panel.to_data(at)
                if message["action"] == "click" and not np.allclose(panel.to_picture(point), at):
                    return
            self._act(message["action"], message.get("handle"), point)

        try:
            if self._shown.panels:
                self._update(react)
        finally:
            self._canvas.send("done")  # the browser sends nothing more until it has this

    def _still(self) -> Picture:
        failed = Scene((), (), "The picture could not be drawn.", self._canvas.error)
        return Picture(self._shown if self._shown.panels else failed)

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        note_cell(self)
        still, metadata = self._still()._repr_mimebundle_()
        return {**super()._repr_mimebundle_(**kwargs), **still, "text/plain": repr(self)}, metadata

    def __repr__(self) -> str:
        return "<explorer: run this cell to drag it>"


def _explain(error: Exception) -> str:
    """The error, with the line of the user's own code that raised it."""
    if isinstance(error, FormulaError):
        return str(error)
    frames = extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(str(_HERE.parent))]
    place = f"\nin {theirs[0].name}, line {theirs[0].lineno}: {theirs[0].line}" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"
