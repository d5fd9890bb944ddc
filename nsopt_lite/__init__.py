"""Nonsmooth optimization: solvers, test problems, and pictures that you can drag.

The public names are those in `__all__`. Modules that begin with `_` are there to be read.
"""

from . import problems
from ._minimize import METHODS, minimize
from .core._certificate import Certificate
from .core._result import Result
from .core._step import Step
from .model._cut import Cut
from .model._split import Solution, SplitModel
from .model._trajectory import Trajectory

__all__ = [
    "METHODS",
    "Certificate",
    "Cut",
    "Result",
    "Solution",
    "SplitModel",
    "Step",
    "Trajectory",
    "minimize",
    "problems",
]
