"""The cutting-plane method of Cheney and Goldstein, and of Kelley."""

from math import inf
from typing import Annotated

from .._arrays import Vector
from ..core._options import AtLeast, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._cut import distances
from ._gap import GapBundle


def kelley(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    max_cuts: Annotated[int | None, AtLeast(3)] = None,
) -> Steps:
    """The cutting-plane method, for a convex f on a box. Algorithm II.1.1.2 of the thesis.

    It is due to Cheney and Goldstein (1959) and Kelley (1960). The trial point minimizes the
    cutting-plane function f̌ over the box, by a linear program, and its cut joins f̌. That minimum
    is a lower bound on f, and the best value seen is an upper bound on min f. It stops when they
    differ by at most ε. The result has the `lower_bound`.

    tol       ε, the gap
    max_cuts  the most cuts in the LP, at least 3; None is 100 + 4n

    Departures from the thesis:
    - The test uses the best value and not the latest, so it passes no later.
    - The bound is the least value of the average of cuts that the LP's multipliers give, less an
      allowance for rounding. So it holds even if the LP is solved roughly.
    - A full bundle drops the cut that has been unused longest, or else merges two active ones, so
      that the LPs stay small. The theorem needs every cut: for that, set max_cuts to maxfev.

    The center of each `Step` is the best point, and a step that improves on it is "serious".
    `Step.gamma` is inf. `Step.details` has `lower` and `upper` (the bounds before the step), `v`
    (f̌ at the trial point, less `upper`) and `t` (the share of the step taken, below 1 only where f
    was not finite).
    """
    bundle = GapBundle(oracle, x0, max_cuts)
    while True:
        d, multipliers = bundle.minimize()
        yield bundle.evidence
        if bundle.gap <= tol:
            return bundle.finding
        y, v = bundle.center, float(bundle.model().delta_plus(d))
        if bundle.exhausted or distances(bundle.cuts, y.x + d).min() == 0:
            raise stalled("New cuts no longer raise the lower bound", "tol")
        trial, t = oracle.step(y, d)
        details = {"t": t, "v": v, "lower": bundle.lower, "upper": y.f}
        kind = "serious" if trial.f < y.f else "null"
        yield Step(kind, y, trial, tuple(bundle.cuts), bundle.errors, inf, details)
        bundle.mark_active(multipliers)
        bundle.learn(trial)
