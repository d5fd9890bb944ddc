"""A user's function, sampled for drawing."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator

from .._arrays import Matrix, Vector
from ..core._oracle import Function, Oracle
from ..core._stops import UserStopIteration
from ..model._cut import Cut
from ._scene import Mark, Style, Window, joined, number
from ._styles import CONTOUR, INK


class Contours(NamedTuple):
    lines: tuple[Mark, ...]
    shaded: tuple[Mark, ...]  # the lines, on a ground that is darker where f is lower


class Surface:
    def __init__(self, fun: Function) -> None:
        self.fun = fun
        self.contours = lru_cache(maxsize=16)(self._contours)

    def values(self, points: Matrix) -> Vector:
        """f at each row of `points`, and NaN where it is not finite."""
        oracle = Oracle(self.fun)
        try:
            values = np.array([oracle.evaluate(x)[0] for x in points])
        except UserStopIteration as carrier:
            raise carrier.original from None
        return np.where(abs(values) < 1e100, values, np.nan)

    def cut(self, x: Vector) -> Cut:
        cut = Oracle(self.fun).attempt(x)
        if cut is None:
            raise ValueError(
                f"f or its subgradient is not finite at ({', '.join(map(number, x))})."
            )
        return cut

    def _contours(self, window: Window, rough: bool) -> Contours:
        resolution = 61 if rough else 161
        x, y = np.meshgrid(*(np.linspace(low, high, resolution) for low, high in window))
        z = self.values(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
        if np.isnan(z).all():
            return Contours((), ())
        # Quantiles, crowded toward the low end, show the valleys however fast f grows.
        levels = np.unique(np.nanquantile(z, np.linspace(0.08, 0.97, 11) ** 2))
        tracer: Any = contour_generator(x, y, z, line_type="Separate", fill_type="OuterOffset")
        lines = Mark(CONTOUR, joined([line for level in levels for line in tracer.lines(level)]))
        shades = []
        for level in levels:
            polygons, offsets = tracer.filled(np.nanmin(z) - 1, level)
            rings = [ring for p, o in zip(polygons, offsets) for ring in np.split(p, o[1:-1])]
            shades.append(Mark(Style(fill=INK, opacity=0.025), joined(rings)))
        return Contours((lines,), (*shades, lines))
