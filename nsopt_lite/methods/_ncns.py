"""NCNS: step where the lower model promises much and the upper model fears little."""

from collections.abc import Sequence
from functools import partial
from math import inf, nan
from typing import Annotated

import numpy as np

from .._arrays import Vector, norm
from ..core._certificate import certify
from ..core._options import Between, Fraction, Length, Positive
from ..core._oracle import Oracle
from ..core._step import Steps
from ..core._stops import stalled
from ..model._bundle import Bundle
from ..model._cut import Cut, linearization_errors
from ..model._difference import DifferenceModel
from ..model._split import Solution
from ._convex import Size, unit_gamma, with_details
from ._descent import (
    SplitCuts,
    decided,
    default_cuts,
    find_cut,
    growth,
    least_fall,
    try_and_measure,
)


def ncns(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-4,
    radius: Length = 1e-3,
    descent: Fraction = 0.2,
    concave_cut: Annotated[float, Between(1)] = 1.2,
    error_threshold: Positive = 1e-2,
    increase: Annotated[float, Between(1.01, 1e6)] = 6.0,
    gamma_max: Size = None,
    max_cuts: SplitCuts = None,
) -> Steps:
    """NCNS, for a weakly semismooth f that need not be convex. Algorithm VI.2.0.1 of the thesis.

    Each trial point is y + d, where d minimizes γ(Δ+(d) − Δ−(d)) + ½‖d‖² and Δ− is capped at 0; see
    `DifferenceModel`. With v = Δ+(d), w = Δ−(d), and α the error of the new cut:

        2   v − w ≥ −γη².  Stop if subgradients from within ε of y average to a norm of at most η.
            Else shrink γ, and delete the far cuts of I+ (2a), or all of I− if it is active (2b).
        3   f(y + d) ≤ f(y) + m₁v.  A serious step.
        5a  α ≥ 0.  The cut joins I+.
        5b  −σ ≤ α < 0.  A cut from y + t·d with g·d ≥ m₁v is lowered into I+.
        5c  α < −σ.  Shrink γ. The cut joins I− only if f(y + d) − f(y) ≤ m₂w.

    tol              η
    radius           ε; the thesis takes 0.01
    descent          m₁
    concave_cut      m₂
    error_threshold  σ
    increase         R: to shrink γ = 1/ρ is to divide it by R
    gamma_max        1/ρ_min; None sets no limit
    max_cuts         the most cuts in the bundle, at least 4; None is min(2n + 20, 250)

    Departures from the thesis:
    - Step 0 leaves ρ open. We keep the last γ, enlarged 1.2 to 4 times, as `ncvx` does.
    - The test of step 2 takes the least-norm average of all near cuts, which is no longer than the
      QP's. γη² can lie below rounding, so the test also runs whenever w − v ≤ 10ηε, and all of
      step 2 if besides ‖d‖ ≤ γη, or if w − v is lost in the rounding of f.
    - The t of 5b fails the descent test too. Its cut then cuts off d even with a positive α, so
      that α is kept, and the cut is not raised to α = 0.
    - γ also shrinks if a null step would be repeated.
    - Aggregation merges two cuts at a time, and keeps w ≤ 0, which the printed problem omits.

    `Step.gamma` is NaN, since d is not on the trajectory of `Step.model`. `Step.details` has `case`
    ("3", "5a", "5b", "5c"), `gamma`, `d`, `t` (the trial point is y + t·d), `predicted` (v − w),
    `v`, `w`, `target` (the value that passes the descent test), `trial_error` (α), `error_limit`
    (−σ), `concave_limit` (m₂w) and `dropped` (the cuts that step 2 has deleted since a cut was last
    added). Case "5c" adds `kept` (whether the cut joins I−).
    """
    bundle = _ThresholdBundle(oracle(x0), radius, max_cuts or default_cuts(x0.size))
    bundle.threshold = error_threshold
    gamma = unit_gamma(bundle.center)

    while norm(bundle.center.g) > tol:
        y, tried = bundle.center, bundle.center.x
        gamma = min(gamma, gamma_max or inf)  # step 0
        while bundle.center is y:
            model = DifferenceModel(bundle.model())  # step 1
            solution = model.solve(gamma, bundle.multipliers)
            bundle.mark_active(solution.multipliers)
            d, w = solution.d, float(model.delta_minus(solution.d))
            v, minus = solution.v + w, model.model.minus

            negligible = w - v <= max(gamma * tol**2, least_fall(y))
            if negligible or w - v <= 10 * tol * radius:  # step 2
                certificate = certify(y, bundle.near())
                if certificate.norm <= tol:
                    return certificate
                concave = solution.multipliers[minus].any()
                unwanted = minus if concave else ~bundle.is_near() & ~minus  # 2b, or else 2a
                if (negligible or norm(d) <= gamma * tol) and bundle.drop(unwanted):
                    gamma /= increase
                    continue

            if norm(y.x + d - tried) <= 1e-10 * norm(d):
                if gamma * norm(y.g) <= radius / 4:
                    raise stalled("New cuts no longer change the step")
                gamma /= increase
                continue

            more = {"gamma": gamma, "d": d, "w": w, "predicted": solution.v}
            more |= {"error_limit": -error_threshold, "concave_limit": concave_cut * w}
            proposal = Solution(nan, d, v, solution.multipliers)
            attempt = partial(try_and_measure, oracle, bundle, proposal, descent, **more)
            step, tried = attempt(), y.x + d  # step 3
            gamma *= step.details["t"]  # less than 1 only if f was not finite at y + d
            error = step.details["trial_error"]  # step 4
            if step.kind == "serious":
                yield decided(step, "serious", "3")
                bundle.add(step.trial, recenter=True)
                gamma *= growth(step)
            elif error >= 0:
                yield decided(step, "null", "5a")
                bundle.add(step.trial)
            elif error >= -error_threshold:
                step = yield from find_cut(attempt, step, d, descent * v, "5b")
                bundle.add(step.trial, error=max(step.details["trial_error"], 0.0))
            else:
                kept = step.trial.f - y.f <= concave_cut * w
                yield with_details(decided(step, "null", "5c"), kept=kept)
                if kept:
                    bundle.add(step.trial)
                gamma /= increase
    return certify(bundle.center, [bundle.center])


class _ThresholdBundle(Bundle):
    """The split (1.1.1): a cut goes to I− only if it lies above f(y) by more than σ."""

    threshold: float

    def errors_of(self, cuts: Sequence[Cut]) -> Vector:
        errors = linearization_errors(cuts, self.center)
        return np.where(errors < -self.threshold, errors, np.maximum(errors, 0.0))
