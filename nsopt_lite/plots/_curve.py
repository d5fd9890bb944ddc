"""A formula of one variable, sampled for drawing with its kinks in their exact places."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..analysis import NotLipschitzError, clarke
from ..analysis._kinks import kinks_on_a_line
from ..analysis._sampling import values_at
from ..functions._formula import Formula
from . import _styles as look
from ._line import graph, height_range
from ._scene import Interval, Mark, joined


class Curve:
    """`graph` and `epigraph` fit into `window`, and `slope_graph` into `slope_window`.

    The window also has room for the `heights`.
    """

    def __init__(self, f: Formula, interval: Interval, heights: ArrayLike = ()) -> None:
        self.f, self.interval = f, interval
        self.kinks = kinks_on_a_line(f, *interval)
        self.grid = np.union1d(np.linspace(*interval, 1200), self.kinks)
        self.values = values_at(f, self.grid[:, None])
        self.window = interval, height_range(self.values, heights)
        self.graph = graph(replace(look.FUNCTION, width=3), self.grid, self.values)

        sky = 2 * self.window[1][1] - self.window[1][0]
        parts = self.graph.pieces()
        rings = [np.vstack([part, [[part[-1, 0], sky], [part[0, 0], sky]]]) for part in parts]
        self.epigraph = Mark(look.EPIGRAPH, joined(rings))

        slopes = f._pairs(self.grid[:, None])[1][:, 0]
        slopes[np.isin(self.grid, self.kinks) | ~(abs(slopes) < 1e100)] = np.nan
        uprights = []
        for kink in self.kinks:
            with suppress(NotLipschitzError):
                uprights.append(np.column_stack([[kink] * 2, clarke(f, kink)[[0, -1], 0]]))
        usual = np.nanquantile(slopes, [0.02, 0.98]) if np.isfinite(slopes).any() else [0.0]
        self.slope_window = interval, height_range(usual, joined(uprights)[:, 1], [0])
        self.slope_graph = (
            graph(look.ZERO, interval, [0, 0]),
            Mark(look.SLOPES, joined([np.column_stack([self.grid, slopes]), *uprights])),
        )

    def snap(self, x: float) -> float:
        """The kink next to x, if there is one, or else x."""
        gaps = abs(self.kinks - x)
        is_near = gaps.min(initial=np.inf) <= 0.025 * np.ptp(self.interval)
        return float(self.kinks[gaps.argmin()] if is_near else x)
