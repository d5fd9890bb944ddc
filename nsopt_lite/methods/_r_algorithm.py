"""Shor's r-algorithm: space dilation along the difference of two successive subgradients."""

from math import nan
from typing import Annotated

import numpy as np

from .._arrays import EPS, Vector, norm
from ..core._options import Between, Positive
from ..core._oracle import Oracle
from ..core._step import Steps
from ..core._stops import stalled
from ._convex import Size, Witness, plain_step
from ._dilation import dilate, drawable


def r_algorithm(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    dilation: Annotated[float, Between(1, 1e6)] = 3.0,
    step_length: Size = None,
) -> Steps:
    """Shor's r-algorithm, for a convex f. It uses the dilation of section III.1.2 of the thesis.

    It walks from x along d = −B·Bᵀg/‖Bᵀg‖ in strides, until the subgradient g₊ at the new point has
    g₊·d ≥ 0. Then it dilates the space along the difference of the two subgradients, which points
    across the kink that it has just crossed:

        B ← B·R_β(ξ),    where ξ = Bᵀ(g₊ − g)/‖Bᵀ(g₊ − g)‖,  β = 1/α,  R_β(ξ) = I + (β − 1)ξξᵀ.

    f need not fall, and the result is the best point. It stops when an average of recent cuts has
    ‖ḡ‖ ≤ ε and ᾱ ≤ ε there.

    tol          ε
    dilation     α
    step_length  of the first stride; None is 1

    The thesis does not state this method, and we claim no convergence theorem for it. Our choices:
    - The stride grows by a tenth every third time, and doubles from the tenth on. B keeps that
      growth, so x + d lies on the ellipsoid {x + Bu : ‖u‖ ≤ 1}. It need not hold a minimizer.
    - The stopping test is that of the bundle methods, since a short step proves nothing.

    The last stride of a walk is "serious" and the others are "search". `Step.gamma` is NaN.
    `Step.details` has `step_length` (from x), `slope` (g₊·d), `upper` (the best value before the
    stride) and `t` (the share of the stride taken). For n ≤ 2 it has `B` and `B_next`.
    """
    x = oracle(x0)
    witness = Witness(x, oracle.box, tol)
    B = (step_length or 1.0) * np.eye(x0.size)
    while True:
        d = -B @ _unit(B.T @ x.g)
        collapsed = norm(d) <= EPS * norm(x.x) or not d.any()
        test = witness.review() if collapsed else witness.test
        yield test.evidence
        if test.passes(tol):
            return test.finding
        if collapsed:
            raise stalled("The dilated space has become too thin to move x", "tol")

        trial, strides, growth = x, 0, 1.0
        while True:  # walk along d until f stops falling
            trial, t = oracle.step(trial, growth * d)
            strides, slope = strides + 1, float(trial.g @ d)
            details = {"t": t, "slope": slope, "step_length": norm(trial.x - x.x)}
            details["upper"] = witness.best.f
            witness.see(trial)
            if slope >= 0 or t < 1:
                break
            yield plain_step("search", x, trial, nan, **details, **drawable(B, B))
            growth *= 2.0 if strides >= 10 else 1.1 if strides % 3 == 0 else 1.0

        after = t * growth * dilate(B, _unit(B.T @ (trial.g - x.g)), 1 / dilation)
        yield plain_step("serious", x, trial, nan, **details, **drawable(B, after))
        x, B = trial, after


def _unit(vector: Vector) -> Vector:
    return vector / (norm(vector) or 1.0)
