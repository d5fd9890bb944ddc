"""BTC: a bundle method that searches along the proximal trajectory for its weight."""

from typing import Annotated

from .._arrays import Vector, norm
from ..core._options import Between, Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Steps
from ._convex import ConvexBundle, MaxCuts, Size, unit_gamma, with_details

Limit = Annotated[float, Between(0, 1e80)]


def btc(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    descent: Fraction = 0.1,
    cut_slope: Fraction = 0.2,
    cut_error: Fraction = 0.5,
    gamma: Size = None,
    gamma_min: Limit = 1e-100,
    gamma_max: Limit = 1e50,
    margin: Positive = 0.5,
    max_cuts: MaxCuts = None,
) -> Steps:
    """BTC, of H. Schramm and J. Zowe, for a convex f. Algorithm V.1.1.1 of the thesis.

    It is `proximal-bundle` with a search for γ in each iteration, on an unchanged bundle. With g
    and α from the trial point y + d_γ, and (ḡ, ᾱ) the aggregate of the iteration before:

        2a  f(y + d) ≤ f(y) + m₁v.  A serious step if g·d ≥ m₂v; else try a larger γ.
        2b  Otherwise.  A null step if α ≤ m₃ᾱ or |f(y + d) − f(y)| ≤ ‖ḡ‖ + ᾱ; else a smaller γ.

    It stops when the current aggregate has ‖ḡ‖ ≤ ε and ᾱ ≤ ε.

    tol                   ε
    descent               m₁
    cut_slope             m₂, above m₁
    cut_error             m₃
    gamma                 the first γ = 1/ρ; None gives the first step length 1
    gamma_min, gamma_max  1/ρ_max and 1/ρ_min; the defaults set no limit in practice
    margin                for ν: the search ends within a factor 1 + margin of its bracket's end
    max_cuts              the most cuts in the QP, at least 2; None is min(4n + 20, 250)

    Departures from the thesis:
    - The bracket is bisected in log γ, by at most a factor 4 a trial, and ν is relative. Halving
      in ρ would jump to ρ_max/2 at once, so the limits would have to suit the scale of f.
    - ν applies to the current bracket and not only the first, so rounding cannot prolong a search.
    - Case 2a also ends if a larger γ gives the same point, as it does at the model's minimum.
    - Where `proximal-bundle` must change γ, so does this, even beyond the limits. The search then
      ends with that trial.

    `Step.details` has the keys of `proximal-bundle`, `case` ("2a" or "2b"), `bracket` (the least
    and greatest γ still open), `slope` (g·d), `slope_limit` (m₂v), `error_limit` (m₃ᾱ) and
    `change_limit` (‖ḡ‖ + ᾱ). A trial after which the search goes on has the kind "search".
    """
    if cut_slope <= descent:
        raise ValueError(f"cut_slope ({cut_slope}) must be greater than descent ({descent}).")
    if gamma_max <= gamma_min:
        raise ValueError(f"gamma_max ({gamma_max}) must be greater than gamma_min ({gamma_min}).")
    bundle = ConvexBundle(oracle, x0, max_cuts, tol)
    gamma = min(max(gamma or unit_gamma(bundle.center), gamma_min), gamma_max)
    previous = None  # the aggregate of the last main iteration

    while True:
        low, high = gamma_min, gamma_max  # step 1
        while True:
            solution, test, used = bundle.propose(gamma)  # step 1a
            yield test.evidence
            if test.passes(tol):
                return test.finding
            previous = previous or test
            step = bundle.try_step(solution, test, descent)
            slope, change = float(step.trial.g @ solution.d), abs(step.trial.f - step.center.f)
            error_limit, change_limit = cut_error * previous.error, previous.norm + previous.error
            step = with_details(
                step,
                case="2a" if step.kind == "serious" else "2b",
                bracket=(low, high),
                slope=slope,
                slope_limit=cut_slope * solution.v,
                error_limit=error_limit,
                change_limit=change_limit,
            )
            if used != gamma or step.details["t"] < 1:
                gamma = used * step.details["t"]  # rounding, or the domain of f, has set γ
                break
            if step.kind == "serious":  # 2a: if f still falls steeply, try a longer step
                if slope >= cut_slope * solution.v or gamma * (1 + margin) >= high:
                    break
                larger = min((gamma * high) ** 0.5, 4 * gamma)
                if norm(bundle.solve(larger).d - solution.d) <= 1e-9 * norm(solution.d):
                    break
                low, gamma = gamma, larger
            else:  # 2b: if the cut says little about the center, try a shorter step
                useful = step.details["trial_error"] <= error_limit or change <= change_limit
                if useful or gamma <= low * (1 + margin):
                    break
                high, gamma = gamma, max((low * gamma) ** 0.5, gamma / 4)
            yield with_details(step, "search")
        yield step
        bundle.learn(step)
        previous = test
