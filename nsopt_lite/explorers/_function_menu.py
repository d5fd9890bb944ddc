"""A menu of examples, beside a box in which the reader types a function."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector
from ..analysis._sampling import pairs_at
from ..core._oracle import Oracle
from ..functions._examples import Example
from ..functions._formula import Formula, as_function
from ..plots._scene import checked_interval, checked_window
from . import _controls as ui
from ._explorer import Explorer

TYPED = "Your formula"


def own_example(fun: Any, x0: Vector) -> Example:
    """The function that an explorer was called with. What is no function of x0 is refused now."""
    function = as_function(fun, x0.size)
    Oracle(function)
    if isinstance(function, Formula):
        function._point(x0)
        return Example(function, tuple(x0), None, function.text)
    return Example(function, tuple(x0), None)


def formula_example(f: Any, x0: Vector) -> Example:
    if not isinstance(f, Formula | str):
        raise ValueError(f"f must be a Formula or its text, for exact kinks, but it is {f!r:.80}.")
    return own_example(f, x0)


def default_window(points: Vector, window: ArrayLike | None, n: int | None = None) -> Any:
    """An interval for each variable: those of `window`, checked, or else around 0 and `points`."""
    n, reach = n or points.size, max(2.0, 1.25 * float(abs(points).max()))
    if window is None:
        return ((-reach, reach),) * n
    return (checked_interval(window),) if n == 1 else checked_window(window)


class FunctionExplorer(Explorer):
    """It opens on `own`, which joins the `examples`. A subclass places `_function_row`."""

    def __init__(self, examples: Mapping[str, Example], own: Example) -> None:
        super().__init__()
        name = _name(own, examples)
        if name in examples and not own.text and _agree(own, examples[name]):
            own = own._replace(text=examples[name].text)
        self._examples = {**examples, name: own}
        box = ui.text_box("or type f =", "a formula, then Enter")
        box.value = own.text
        self._function_row = ui.row(
            self._control(
                "function", ui.menu("Function", list(self._examples), value=name), self._pick
            ),
            self._control("formula", box, self._type),
        )

    @property
    def _example(self) -> Example:
        return self._examples[self._value("function")]

    def _load(self) -> object:
        """Set up for `_example`, which has just changed."""
        raise NotImplementedError

    def _before_typed(self, example: Example) -> Example:
        """A chance to carry the reader's present settings over to a typed function."""
        return example

    def _pick(self) -> None:
        self.controls["formula"].value = self._example.text
        self._load()

    def _type(self) -> None:
        text = self._value("formula")
        if not text.strip():
            return
        formula = Formula(text, len(self._example.x0))
        example = self._before_typed(self._example._replace(fun=formula, text=text))
        self._examples[TYPED] = _inside_domain(example)
        self.controls["function"].options = list(self._examples)
        self.controls["function"].value = TYPED
        self._load()


def _name(own: Example, examples: Mapping[str, Example]) -> str:
    for name, example in examples.items():
        if own.text and own.text.replace(" ", "") == example.text.replace(" ", ""):
            return name
    name = str(getattr(own.fun, "name", getattr(own.fun, "__name__", "<unnamed>")))
    return "Original" if name.startswith("<") else name.replace("_", " ").capitalize()


def _agree(own: Example, namesake: Example) -> bool:
    """Whether `own` is the test problem behind that example, and not just named like it."""
    return getattr(own.fun, "_function", None) is namesake.fun


def _inside_domain(example: Example) -> Example:
    """Move the point into the domain of f, or there would be no picture in which to drag it."""
    if example.window is None:
        return example
    axes = np.meshgrid(*(np.linspace(low, high, 14)[1:-1] for low, high in example.window))
    points = np.vstack([example.x0, np.reshape(axes, (len(axes), -1)).T])
    usable = points[np.isfinite(pairs_at(example.fun, points)[1]).all(axis=1)]
    if not len(usable):
        return example
    return example._replace(x0=tuple(usable[np.linalg.norm(usable - example.x0, axis=1).argmin()]))
