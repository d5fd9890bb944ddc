"""The level method: cutting planes, stabilized by projection on a level set of the model."""

from math import nan
from typing import Annotated

import numpy as np

from .._arrays import Vector
from ..core._options import AtLeast, Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._bundle import shifted_errors
from ..model._on_a_box import nearest_point
from ._gap import GapBundle


def level_bundle(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    level_share: Fraction = 0.5,
    max_cuts: Annotated[int | None, AtLeast(3)] = None,
) -> Steps:
    """The level method, for a convex f on a box. Algorithm II.2.2.1 of the thesis.

    The minimum of the cutting-plane function f̌ over the box is a lower bound, the best value seen
    is an upper bound, and Δ is their gap. The next x is the projection of the last on
    {z in the box : f̌(z) ≤ lower + λΔ}. It stops when Δ ≤ ε, which takes at most
    (LD/ε)² / ((1 − λ)²λ(2 − λ)) steps, for a box of diameter D on which every ‖g‖ ≤ L. The result
    is the best point, and has the `lower_bound`.

    tol          ε, the gap
    level_share  λ. Near 0 it is Kelley's method, and near 1 its steps are short
    max_cuts     the most cuts in the subproblems, at least 3; None is 100 + 4n

    Departures from the thesis:
    - It stops on the true error of the best point, which nobody knows. Δ is a bound on that.
    - The lower bound and a full bundle are handled as in `kelley`. The theorem needs every cut.
    - Projections only creep toward a minimizer on the boundary, and off a face the certificate has
      no normal. So once Δ ≤ ε, up to ten more steps keep to the faces that hold the lower bound.
    - If rounding hides the level set from the projection, the step goes to the minimizer of f̌.

    Every step is "serious". `Step.gamma` is the sum of the projection's multipliers, or NaN if the
    box holds the step back. `Step.details` has `lower`, `upper`, `level`, `v` (the level, less f at
    the center) and `t` (the share of the step taken, below 1 only where f was not finite).
    """
    bundle = GapBundle(oracle, x0, max_cuts)
    x, closing = bundle.center, 0
    while True:
        to_minimum, weights = bundle.minimize()
        yield bundle.evidence
        best, box, level = bundle.center, oracle.box, bundle.lower + level_share * bundle.gap
        if bundle.gap <= tol:
            box, closing = bundle.faces(tol), closing + 1
            if (box.project(best.x) == best.x).all() or closing > 10 or bundle.exhausted:
                return bundle.finding
        elif bundle.exhausted:
            raise stalled("The gap is lost in the rounding of f", "tol")

        g = np.array([cut.g for cut in bundle.cuts])
        heights = best.f + g @ (x.x - best.x) - bundle.errors  # of the cuts, at x
        projection = nearest_point(g, level - heights, box.low - x.x, box.high - x.x)
        d, multipliers, on_box = projection or (best.x + to_minimum - x.x, weights, True)
        trial, t = oracle.step(x, d)

        details = {"t": t, "v": level - x.f, "lower": bundle.lower, "upper": best.f, "level": level}
        errors, gamma = shifted_errors(bundle.cuts, x, np.inf), float(multipliers.sum())
        cuts = tuple(bundle.cuts)
        yield Step("serious", x, trial, cuts, errors, nan if on_box else gamma, details)
        bundle.mark_active(weights + multipliers / (gamma or 1.0))
        bundle.learn(trial)
        x = trial
