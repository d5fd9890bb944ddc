"""Gradient space, where subdifferentials live."""

from collections.abc import Sequence

import numpy as np

from .._arrays import Matrix, Vector
from . import _styles as look
from ._scene import SQUARE, Mark, Panel, Style, arrow, joined, square


def convex_set(style: Style, vertices: Matrix) -> list[Mark]:
    """A polygon, a segment or a point. The corners of ∂f are dotted, unless it is round."""
    is_dotted = style is look.SUBDIFFERENTIAL and len(vertices) <= 12
    return [Mark(style, vertices), Mark(look.SUBGRADIENT, vertices if is_dotted else vertices[:0])]


def supporting_line(vertices: Matrix, d: Vector, reach: float) -> list[Mark]:
    """The direction d, and the last line across it that still touches the set."""
    touch, across = vertices[np.argmax(vertices @ d)], np.array([-d[1], d[0]])
    return [
        Mark(look.SUPPORTING_LINE, touch + np.outer([-4 * reach, 4 * reach], across)),
        arrow(look.DIRECTION, np.zeros(2), 0.4 * reach * d),
    ]


def gradient_space(marks: Sequence[Mark], reach: float, nearest: Vector | None) -> Panel:
    """The square of half-width `reach` about 0, with the least-norm point on top."""
    axes = Mark(look.ZERO, joined([np.outer([-reach, reach], unit) for unit in np.eye(2)]))
    over = [] if nearest is None else [Mark(look.LEAST_NORM, nearest[None])]
    origin = Mark(look.ORIGIN, np.zeros((1, 2)))
    window = square(np.zeros(2), reach)
    return Panel(SQUARE, window, "Gradient space", ("g₁", "g₂"), [axes, *marks, origin, *over])
