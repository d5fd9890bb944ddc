"""Stands in for scipy.spatial."""

import numpy as np

from . import Matrix
from .optimize import nnls

_INSIDE = 1e-10  # the package scales the points to a spread of 1


class ConvexHull:
    """Its `vertices` are the points that are no convex combination of the others."""

    def __init__(self, points: Matrix) -> None:
        lifted = np.column_stack([points, np.ones(len(points))])
        is_kept = np.ones(len(points), dtype=bool)
        for i, point in enumerate(lifted):
            is_kept[i] = False
            is_kept[i] = nnls(lifted[is_kept].T, point)[1] > _INSIDE
        self.vertices = np.flatnonzero(is_kept)
