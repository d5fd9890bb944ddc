"""What the explorers share whose subject is one small bundle, with points that can be dragged."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Matrix, Vector, finite_vector
from ..core._oracle import Function
from ..functions._examples import Example
from ..plots._scene import checked_window
from ..plots._surface import Surface
from ._function_menu import FunctionExplorer, own_example
from ._replay import window_around
from ._sandbox import Arrangement, Sandbox, cut_points


def arranged(
    f: Function | str, center: ArrayLike, cuts: ArrayLike, window: ArrayLike | None
) -> tuple[Example, Matrix]:
    """The reader's function, checked, and the places of its cuts."""
    points = np.array([finite_vector(center, "center", 2), *cut_points(cuts)])
    frame = window_around(points) if window is None else checked_window(window)
    low, high = np.transpose(frame)
    return own_example(f, points[0])._replace(window=frame), (points[1:] - low) / (high - low)


class ArrangedExplorer(FunctionExplorer):
    """Every function gets its cuts at the same `places`, which are shares of the window."""

    def __init__(self, examples: Mapping[str, Example], own: Example, places: Matrix) -> None:
        super().__init__(examples, own)
        self._places = places

    def _before_typed(self, example: Example) -> Example:
        return example._replace(x0=tuple(self._sandbox.cuts[0].x))

    def _load(self) -> None:
        example = self._example
        low, high = np.transpose(example.window)
        points = [np.array(example.x0, dtype=float), *(low + self._places * (high - low))]
        surface = Surface(example.fun, example.text)
        self._sandbox = Sandbox(surface, Arrangement(points, example.window))

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if action == "drag" and handle and point is not None:
            self._sandbox.move(int(handle), point)
            low, high = np.transpose(self._sandbox.window)
            self._places = np.array([cut.x - low for cut in self._sandbox.cuts])[1:] / (high - low)
