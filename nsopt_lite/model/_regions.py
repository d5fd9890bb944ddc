"""The trust region and the level sets of the models, as exact polygons and intervals."""

import numpy as np

from .._arrays import Matrix, Vector
from ._split import SplitModel

HalfSpaces = tuple[Matrix, Vector]  # the set of d with normals @ d ≤ limits


def trust_region(model: SplitModel) -> HalfSpaces:
    """Δ+ ≤ Δ− says that each cut of I+ lies below each cut of I−: one half-space for each pair."""
    g, alpha = model.subgradients, model.errors
    normals = g[model.plus, None] - g[model.minus]
    limits = alpha[model.plus, None] - alpha[model.minus]
    return normals.reshape(-1, g.shape[1]), limits.ravel()


def plus_below(model: SplitModel, level: float) -> HalfSpaces:
    """The set where Δ+ ≤ level."""
    return model.subgradients[model.plus], level + model.errors[model.plus]


def minus_above(model: SplitModel, level: float) -> HalfSpaces:
    """The set where Δ− ≥ level."""
    return -model.subgradients[model.minus], -level - model.errors[model.minus]


def clip(polygon: Matrix, region: HalfSpaces) -> Matrix:
    """The corners of the part of a convex polygon that lies in `region`."""
    normals, limits = region
    while len(polygon) and len(limits):
        excess = polygon @ normals.T - limits
        worst = excess.max(axis=0).argmax()
        outside = excess[:, worst]
        if outside.max() <= 0:
            break
        corners = []
        for i in range(len(polygon)):
            if outside[i - 1] * outside[i] < 0:
                share = outside[i - 1] / (outside[i - 1] - outside[i])
                corners.append(polygon[i - 1] + share * (polygon[i] - polygon[i - 1]))
            if outside[i] <= 0:
                corners.append(polygon[i])
        polygon = np.reshape(corners, (-1, 2))
        pending = (excess.max(axis=0) > 0) & (np.arange(len(limits)) != worst)
        normals, limits = normals[pending], limits[pending]
    return polygon


def interval(region: HalfSpaces, direction: Vector) -> tuple[float, float]:
    """The t for which t·direction lies in a region that contains 0."""
    normals, limits = region
    rates = normals @ direction
    low = (limits[rates < 0] / rates[rates < 0]).max(initial=-np.inf)
    high = (limits[rates > 0] / rates[rates > 0]).min(initial=np.inf)
    return float(low), float(high)
