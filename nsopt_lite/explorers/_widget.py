"""An explorer in a notebook: a live view, twins of its controls, and a still for tomorrow."""

import re
from functools import cached_property, partial
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
from IPython.display import display
from traitlets import Bool, Unicode, link

from ..plots._frame import as_json
from ..plots._picture import WIDTH
from ._controls import Control
from ._explorer import Explorer
from ._lifetime import is_in_editor, note_cell

_FRONT = Path(__file__).parent / "front"
_VIEW = "application/vnd.jupyter.widget-view+json"
HOW_TO_WAKE = (
    "To wake it in Jupyter, click it and press Ctrl+Enter. "
    "After a NameError, first choose Run ▸ Run All Above Selected Cell."
)


def _read(name: str) -> str:
    return (_FRONT / name).read_text(encoding="utf-8")


def _script() -> str:
    """A widget's script is one module, so the front end's modules are joined."""
    modules = "\n".join(_read(path.name) for path in sorted(_FRONT.glob("*.js")))
    return re.sub(r"^import .*\n", "", modules, flags=re.MULTILINE)


class Canvas(anywidget.AnyWidget):
    """A frame lives in synced traits, so a second view or a reloaded page shows it too."""

    _esm = _script()
    _css = _read("explorer.css")
    frame = Unicode().tag(sync=True)
    backdrop = Unicode().tag(sync=True)
    key = Unicode().tag(sync=True)  # its own model's id, which its still carries too
    how_to_wake = Unicode(HOW_TO_WAKE).tag(sync=True)


def _twin(control: Control) -> Any:
    state = control.state()
    if control.kind != "Play" or hasattr(widgets.Play, "playing"):
        return getattr(widgets, control.kind)(**state)
    # ipywidgets 7, which Colab has, keeps this trait private.
    twin = widgets.Play(_playing=state.pop("playing"), **state)
    twin.add_traits(playing=Bool())
    link((twin, "_playing"), (twin, "playing"))
    return twin


class ExplorerWidget(widgets.VBox):
    """A picture that you can drag. Where no kernel runs, a notebook shows a still of it.

    `controls` holds its sliders, menus and buttons by name, so code can set them too. `caption` is
    the words beside the picture, and `error` says why the last change could not be drawn.
    """

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._canvas = Canvas()
        self._answered = None  # the browser's latest request. It sends no other until it sees this.
        self._mirroring: set[str] = set()
        super().__init__([self._canvas])
        self._canvas.key = self._canvas.model_id
        self._canvas.on_msg(self._on_request)
        self._publish()
        note_cell(self)

    def __getattr__(self, name: str) -> Any:
        """`caption`, `error`, and whatever else the explorer has, such as `result` and `model`."""
        if "_explorer" not in vars(self):
            raise AttributeError(name)
        return getattr(self._explorer, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *filter(str.islower, dir(self._explorer))})

    def figure(self) -> Any:
        """The present picture as a matplotlib figure, for a slide or a handout."""
        return self._explorer.still().figure()

    def _on_request(self, _: object, request: dict[str, Any], buffers: object) -> None:
        self._answered = request.get("id")
        twin = self._twins().get(request.get("control", ""))
        if isinstance(twin, widgets.Button):
            twin.click()  # for the reader's own handlers too
        else:
            self._pass_on(request)

    def _pass_on(self, request: dict[str, Any]) -> None:
        try:
            self._explorer.receive(request)
        finally:  # even after an interrupt, the browser gets its answer
            self._publish()

    def _publish(self) -> None:
        with self._canvas.hold_sync():  # one message, with only the parts that changed
            self._canvas.backdrop = self._explorer.backdrop
            self._canvas.frame = as_json(self._explorer.frame() | {"answers": self._answered})
        for name in self._twins().keys() - self._mirroring:
            self._mirror(name)

    # The twins

    @cached_property
    def controls(self) -> dict[str, Any]:
        """An ipywidget for each control. Changing either changes the other."""
        twins = {}
        for name, control in self._explorer.controls.items():
            twin = twins[name] = _twin(control)
            twin.layout.display = "none" if control.is_hidden else None
            twin.observe(partial(self._on_twin, name), list(control.state()))
            twin.layout.observe(partial(self._on_display, control), "display")
            if isinstance(twin, widgets.Button):
                press = {"action": "set", "control": name, "fields": {}}
                twin.on_click(lambda _, press=press: self._pass_on(press))
        return twins

    def _twins(self) -> dict[str, Any]:
        """Few readers ever ask for them, so they are not made until then."""
        return vars(self).get("controls", {})

    def _on_twin(self, name: str, change: Any) -> None:
        known = self._explorer.controls[name].state()
        now = {field: getattr(change.owner, field) for field in known}
        fields = {field: value for field, value in now.items() if value != known[field]}
        if fields and name not in self._mirroring:
            self._pass_on({"action": "set", "control": name, "fields": fields})

    def _on_display(self, control: Any, change: Any) -> None:
        if control.is_hidden != (change.new == "none"):
            control.is_hidden = not control.is_hidden
            self._publish()

    def _mirror(self, name: str) -> None:
        control = self._explorer.controls[name]
        twin = self.controls[name]
        state = control.state()
        self._mirroring.add(name)  # its halfway states are nobody's wish
        try:
            twin.layout.display = "none" if control.is_hidden else None
            if "options" in state:  # a widget forgets its value when these change
                twin.options = state.pop("options")
            with twin.hold_trait_notifications():
                for field, value in state.items():
                    setattr(twin, field, value)
        finally:
            self._mirroring.remove(name)

    # Showing it

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        still, metadata = self._explorer.still(f"A still. {HOW_TO_WAKE}")._repr_mimebundle_()
        view = {_VIEW: {"version_major": 2, "version_minor": 0, "model_id": self.model_id}}
        # Colab draws a custom widget only if the output has the metadata that anywidget gives it.
        _, for_host = self._canvas._repr_mimebundle_() or ({}, {})
        return {**view, **still, "text/plain": repr(self)}, metadata | for_host

    def _ipython_display_(self) -> None:
        """An editor saves the view, and would later prefer it, dead, to a still in the same output.

        So there the still is an output of its own, with the rules that show one of the two. It
        also stays in sight if the editor cannot draw the view at all.
        """
        note_cell(self)
        data, metadata = self._repr_mimebundle_()
        if not is_in_editor():
            display(data, metadata=metadata, raw=True)
            return
        view = data.pop(_VIEW)
        key = self._canvas.key
        data["text/html"] = (
            f"<style>{_read('still.css').replace('KEY', key)}</style>"
            f'<img class="nsopt-still" data-key="{key}" width="{WIDTH}" '
            f'alt="{escape(self.caption)}" src="data:image/png;base64,{data["image/png"]}">'
        )
        display(data, metadata={"image/png": metadata.pop("image/png")}, raw=True)
        display({_VIEW: view, "text/plain": ""}, metadata=metadata, raw=True)

    def __repr__(self) -> str:
        return "<explorer: run this cell to drag it>"
