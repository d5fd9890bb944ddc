"""What every explorer shares: it takes requests, and answers each with a frame.

Nothing here knows of ipywidgets or matplotlib, so the same explorer can run in any host.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from traceback import extract_tb
from typing import Any, TypeVar

from .._arrays import Vector, finite_vector
from ..functions._text._source import FormulaError
from ..plots import _frame
from ..plots._picture import Picture
from ..plots._scene import Scene
from ..plots._windows import Window, checked_window
from ._controls import Control

Kind = TypeVar("Kind", bound=Control)

_PACKAGE = str(Path(__file__).parents[1])


class Explorer:
    """A subclass adds its controls, describes its scene, and says what the pointer does."""

    def __init__(self) -> None:
        self.controls: dict[str, Any] = {}
        self.error: str | None = None  # why the last change could not be drawn
        self._view: Window | None = None  # where the reader has zoomed or panned the first panel
        self._drawn_reading = ""  # a formula that was read may still have been refused
        self._show(Scene((), "Nothing could be drawn."))

    def _load(self) -> object:
        """Set up for the first picture."""
        return None

    def _scene(self) -> Scene:
        raise NotImplementedError

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        """React to "grab", "drag", "drop" or "remove" on a handle, or to a "click" elsewhere."""

    def _control(self, name: str, control: Kind, react: Callable[[], object] | None = None) -> Kind:
        """Add a control. When the reader changes it, `react` runs and the picture is redrawn."""
        self.controls[name] = control
        control.react = react or control.react
        return control

    def _value(self, control: str) -> Any:
        return self.controls[control].value

    def _reading(self) -> str:
        """How the formula that the reader typed was read, if one is on show."""
        return ""

    def _come_home(self) -> None:
        self._view = None

    # What a host uses

    @property
    def caption(self) -> str:
        return self._shown.words

    def still(self, footer: str = "") -> Picture:
        failed = Scene((), "The picture could not be drawn.", self.error or "")
        return Picture(self._shown if self._shown.panels else failed, footer)

    def frame(self) -> _frame.Data:
        """All that a browser shows, but for the `backdrop`."""
        controls = {name: control.describe() for name, control in self.controls.items()}
        state: _frame.Data = {"controls": controls, "error": self.error, "home": self._view is None}
        state["reading"] = self._drawn_reading
        return self._foreground | state

    def receive(self, request: Mapping[str, Any]) -> None:
        """Carry out a request. If that fails, keep the last picture, and say why in `error`."""
        try:
            self._carry_out(request)
            scene = self._scene()
            if self._view:
                first, *others = scene.panels
                scene = replace(scene, panels=[replace(first, window=self._view), *others])
            self._show(scene)
            self._drawn_reading = self._reading()
            self.error = None
        except Exception as error:
            self.error = _explain(error)

    def _carry_out(self, request: Mapping[str, Any]) -> None:
        match request:
            case {"action": "open"}:
                self._load()
            case {"action": "set", "control": name, "fields": fields}:
                control = self.controls[name]
                for field in control.state():
                    if field in fields:
                        setattr(control, field, fields[field])
                if "value" in fields or not fields:  # a button has no fields
                    control.react()
            case {"action": "look", "window": window}:
                self._view = None if window is None else checked_window(window)
            case {"action": action} if self._shown.panels:
                point = finite_vector(request["at"], "at", 2) if "at" in request else None
                self._act(action, request.get("handle"), point)

    def _show(self, scene: Scene) -> None:
        self._foreground, self.backdrop = _frame.foreground(scene), _frame.backdrop(scene)
        self._shown = scene


class Still(Explorer):
    """A picture with nothing to work, for a browser to draw at whatever size it has."""

    def __init__(self, picture: Picture) -> None:
        super().__init__()
        self._picture = picture

    def _scene(self) -> Scene:
        return self._picture._scene

    def frame(self) -> _frame.Data:
        return super().frame() | {"still": True}


def opened(explorer: Explorer) -> Any:
    """The explorer at its first picture: as a widget, unless this host has no widgets."""
    explorer.receive({"action": "open"})
    if find_spec("ipywidgets") is None:
        return explorer
    from ._widget import ExplorerWidget

    return ExplorerWidget(explorer)


def _explain(error: Exception) -> str:
    """The error, with the line of the user's own code that raised it."""
    if isinstance(error, FormulaError):
        return str(error)
    frames = extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(_PACKAGE)]
    place = f"\nin {theirs[0].name}, line {theirs[0].lineno}: {theirs[0].line}" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"
