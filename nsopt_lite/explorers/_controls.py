"""Ordinary ipywidgets, sized alike."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets

_SNUG = {"description_width": "initial"}


def row(*children: Any) -> Any:
    layout = {"flex_flow": "row wrap", "align_items": "center", "grid_gap": "0 12px"}
    return widgets.HBox(children, layout=layout).add_class("nsopt-row")


def button(label: str) -> Any:
    return widgets.Button(description=label, layout={"width": "auto"})


def toggles(options: Sequence[str], **more: Any) -> Any:
    return widgets.ToggleButtons(options=options, style={"button_width": "auto", **_SNUG}, **more)


def menu(label: str, options: Any, **more: Any) -> Any:
    layout = {"width": "auto"}
    return widgets.Dropdown(description=label, options=options, style=_SNUG, layout=layout, **more)


def text_box(label: str, placeholder: str) -> Any:
    """It reports when the reader presses Enter or leaves it, and not at each key."""
    layout = {"width": "auto", "flex": "1 1 320px", "max_width": "620px"}
    return widgets.Text(
        description=label,
        placeholder=placeholder,
        continuous_update=False,
        style=_SNUG,
        layout=layout,
    )


def slider(kind: Any, label: str, **more: Any) -> Any:
    return kind(description=label, style=_SNUG, layout={"width": "300px"}, **more)


def set_slider(slider: Any, low: float, high: float, value: float) -> None:
    """Give a slider new ends and a value, which it keeps between them."""
    if (low, high) == (slider.min, slider.max):
        slider.value = value
        return
    # Meanwhile the browser must not report, or it sends back a value fitted to half-changed ends.
    slider.continuous_update = False
    slider.max = max(high, slider.max)  # it never accepts a minimum above its maximum
    slider.min, slider.max, slider.value = low, high, value
    # The browser keeps the first ends for the Home and End keys. A turn rebuilds the slider.
    slider.orientation = "vertical"
    slider.orientation = "horizontal"
    slider.continuous_update = True
