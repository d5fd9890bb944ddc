"""Stands in for scipy.special."""

import numpy as np

from . import Vector


def logsumexp(a: Vector, b: float) -> float:
    return float(a.max() + np.log(b * np.exp(a - a.max()).sum()))
