"""DC-NCVX: minimize a blend of the lower and the upper model, which is not convex."""

from functools import partial
from math import inf, nan
from typing import Annotated

from .._arrays import Vector, norm
from ..core._certificate import certify
from ..core._options import Between, Fraction, Length, Positive
from ..core._oracle import Oracle
from ..core._step import Steps
from ..core._stops import stalled
from ..model._blend import BlendedModel
from ..model._bundle import Bundle
from ..model._split import Solution, SplitModel
from ._convex import unit_gamma
from ._descent import (
    SplitCuts,
    decided,
    default_cuts,
    find_cut,
    growth,
    least_fall,
    try_and_measure,
)


def dc_ncvx(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-4,
    radius: Length = 1e-3,
    descent: Fraction = 0.2,
    balance: Fraction = 0.5,
    reduction: Annotated[float, Between(0.01, 1)] = 0.5,
    increase: Annotated[float, Between(1, 1e6)] = 2.0,
    max_cuts: SplitCuts = None,
) -> Steps:
    """DC-NCVX, of A. Fuduli, M. Gaudioso and G. Giallombardo. Algorithm V.1.2.4 of the thesis.

    Each trial point is y + d, where d is the global minimizer of γΔ_p(d) + ½‖d‖², for
    Δ_p = pΔ+ + (1 − p)Δ−; see `BlendedModel`. With v = Δ+(d), and α the error of the new cut:

        3   v > −ξ.  If Δ+ alone would do better by more than ξ, raise p. Else go to step 7.
        4   f(y + d) ≤ f(y) + mv.  A serious step.
        5a  α ≤ −ξ and ‖d‖ > ε.  Shrink γ, and forget the cut.
        5b  α ≥ ξ.  The cut joins I+.
        5c  0 ≤ α < ξ.  It joins both sets, with α = 0.
        5d  Otherwise a cut from y + t·d with g·d ≥ mv does so.
        7   Stop if subgradients from within ε of y average to a norm of at most η. Else delete the
            far cuts, and shrink γ.

    Here γ ≥ γ_min = ε/(2R·max ‖gⱼ‖), over I−, and ξ = η²γ_min/2 is also the thesis's σ and its γ.

    tol        η
    radius     ε
    descent    m
    balance    p₀, the p with which each main iteration begins
    reduction  r, by which p moves toward 1, and γ toward γ_min
    increase   R
    max_cuts   the most cuts in the bundle, at least 4; None is min(2n + 20, 250)

    Departures from the thesis:
    - Step 2 leaves ρ open. We keep the last γ, enlarged 1.2 to 4 times, as `ncvx` does. Steps 5a
      and 7 interpolate in γ: halfway to ρ_max, the next step would already be shorter than ε.
    - While step 3 keeps raising p, it does so 1, 2, 4, ... times between one solve and the next,
      since p must come very near to 1. From 1 − 1e-6 it goes to 1.
    - ξ is at least the rounding of f. Step 7's test also runs whenever Δ+ alone promises at most
      10ηε, and all of step 7 if besides its step is at most γη long. It aims the next step at ε/2.
    - When the center moves, cuts that are now near and above f are lowered to α = 0.
    - The t of 5d fails the descent test too. γ also shrinks if a null step would be repeated.
    - The thesis does not bound the bundle. We drop a cut that neither subproblem uses, or else
      merge two by the sum of their multipliers in both.

    `Step.gamma` is NaN, since d is not on the trajectory of `Step.model`. `Step.details` has `case`
    ("4", "5a", "5b", "5c", "5d"), `gamma`, `p`, `d`, `t` (the trial point is y + t·d), `predicted`
    (Δ_p(d)), `v`, `convex_v` (Δ+ at the step for p = 1), `xi`, `target` (the value that passes the
    descent test), `trial_error` (α) and `dropped` (the far cuts that step 7 has deleted since a cut
    was last added).
    """
    bundle = Bundle(oracle(x0), radius, max_cuts or default_cuts(x0.size))
    gamma = unit_gamma(bundle.center)

    while norm(bundle.center.g) > tol:  # step 1, which begins a main iteration
        y, tried, p, gamma_min = bundle.center, bundle.center.x, balance, inf
        while bundle.center is y:
            model = bundle.model()  # steps 2 and 6
            steepest = max(map(norm, model.subgradients[model.errors <= 0]))
            gamma_min = min(gamma_min, radius / (2 * increase * steepest))
            gamma, xi = max(gamma, gamma_min), max(tol**2 * gamma_min / 2, least_fall(y))

            convex = BlendedModel(model, 1).solve(gamma, bundle.multipliers)  # step 3
            p, solution = _rebalance(model, convex, p, reduction, xi)
            d, v = solution.d, float(model.delta_plus(solution.d))
            bundle.mark_active(convex.multipliers + solution.multipliers)

            negligible = v > -xi
            if negligible or -convex.v <= 10 * tol * radius:  # step 7
                certificate = certify(y, bundle.near())
                if certificate.norm <= tol:
                    return certificate
                if (negligible or norm(convex.d) <= gamma * tol) and bundle.drop_far():
                    gamma = min(reduction * gamma, radius / (2 * certificate.norm))
                    continue

            if norm(y.x + d - tried) <= 1e-10 * norm(d):
                if gamma <= 1.01 * gamma_min:
                    raise stalled("New cuts no longer change the step")
                gamma -= max(reduction, 0.1) * (gamma - gamma_min)
                continue

            more = {"gamma": gamma, "d": d, "p": p, "predicted": solution.v}
            more |= {"convex_v": convex.v, "xi": xi}
            proposal = Solution(nan, d, v, solution.multipliers)
            attempt = partial(try_and_measure, oracle, bundle, proposal, descent, **more)
            step, tried = attempt(), y.x + d  # step 4
            gamma *= step.details["t"]  # less than 1 only if f was not finite at y + d
            error = step.details["trial_error"]  # step 5
            if step.kind == "serious":
                yield decided(step, "serious", "4")
                bundle.add(step.trial, recenter=True)
                gamma *= growth(step)
            elif error <= -xi and norm(step.trial.x - y.x) > radius:
                yield decided(step, "null", "5a")
                gamma -= reduction * (gamma - gamma_min)
            elif error >= 0:
                yield decided(step, "null", "5b" if error >= xi else "5c")
                bundle.add(step.trial, error=error if error >= xi else 0.0)
            else:
                step = yield from find_cut(attempt, step, d, descent * v, "5d")
                bundle.add(step.trial, error=0.0)
    return certify(bundle.center, [bundle.center])


def _rebalance(
    model: SplitModel, convex: Solution, p: float, reduction: float, xi: float
) -> tuple[float, Solution]:
    """Step 3: raise p until Δ+ promises a decrease at d, or little less than it does alone."""
    remainder = 1 - reduction
    while p < 1:
        solution = BlendedModel(model, p).solve(convex.gamma, convex.multipliers)
        if model.delta_plus(solution.d) <= max(-xi, convex.v + xi):
            return p, solution
        p, remainder = 1 - remainder * (1 - p) if p < 1 - 1e-6 else 1.0, remainder**2
    return p, convex
