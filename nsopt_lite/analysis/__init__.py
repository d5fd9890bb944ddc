"""Subdifferentials and derivatives of nonsmooth functions.

A convex set is given by its vertices, as the rows of an array: counterclockwise in the plane.
"""

from ._check import OracleReport, check_oracle
from ._clarke import NotLipschitzError, clarke
from ._derivatives import clarke_derivative, dini_derivatives, directional_derivative
from ._enlargements import epsilon_subdifferential, goldstein
from ._hulls import least_norm, support

__all__ = [
    "NotLipschitzError",
    "OracleReport",
    "check_oracle",
    "clarke",
    "clarke_derivative",
    "dini_derivatives",
    "directional_derivative",
    "epsilon_subdifferential",
    "goldstein",
    "least_norm",
    "support",
]
