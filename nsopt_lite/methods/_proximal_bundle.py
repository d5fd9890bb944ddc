"""The proximal bundle method: cutting planes, held near a center by a penalty."""

from typing import Literal

from .._arrays import Vector
from ..core._options import Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ._convex import ConvexBundle, MaxCuts, Size, achieved, stretch, unit_gamma


def proximal_bundle(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    descent: Fraction = 0.1,
    gamma: Size = None,
    gamma_rule: Literal["adaptive", "fixed"] = "adaptive",
    max_cuts: MaxCuts = None,
) -> Steps:
    """The proximal bundle method, for a convex f. Algorithm II.2.1.2 of the thesis.

    The trial point is y + d, where d minimizes Δ+(d) + ‖d‖²/(2γ), and v = Δ+(d). It becomes the
    center y if f(y + d) ≤ f(y) + mv. Either way its cut joins the model. The multipliers of the QP
    average the cuts into an aggregate (ḡ, ᾱ), and it stops when ‖ḡ‖ ≤ ε and ᾱ ≤ ε. Then
    f(z) ≥ f(y) − ε − ε‖z − y‖ for all z.

    tol         ε
    descent     m
    gamma       the first γ = 1/ρ; None gives the first step length 1
    gamma_rule  "adaptive" for proximity control, or "fixed"
    max_cuts    l̄, at least 2; None is min(4n + 20, 250)

    Departures from the thesis:
    - It leaves ρ open. Here γ grows after a run of serious steps, and shrinks after a run of null
      steps whose cuts say little about y, by quadratic interpolation and at most tenfold. Once the
      bundle has had to aggregate, a long run of null steps halves γ too, but only while ᾱ ≥ ‖ḡ‖/10.
    - Under either rule γ changes if f is not finite at y + d, if v is lost in the rounding of f,
      or if a null step would be repeated.
    - Once −v ≤ ε, the stopping test is also tried on the multipliers of QP(2/ε). It costs no call.
    - The descent test compares with f(y). The printed f(x_k) is a slip.
    - A full bundle drops one unused cut, or else merges two active ones. That keeps the solution
      of the QP, as aggregating all of them does, and loses less.

    `Step.details` has `t` (the trial point is y + t·d, and t < 1 only where f was not finite), `v`,
    `target` (the value that passes the descent test), `aggregate_norm` (‖ḡ‖), `aggregate_error` (ᾱ)
    and `trial_error` (the α of the new cut at y).
    """
    bundle = ConvexBundle(oracle, x0, max_cuts, tol)
    gamma = gamma or unit_gamma(bundle.center)
    streak = 0  # serious steps in a row at this γ, or minus the number of null steps
    while True:
        solution, test, gamma = bundle.propose(gamma)
        yield test.evidence
        if test.passes(tol):
            return test.finding
        step = bundle.try_step(solution, test, descent)
        yield step
        bundle.learn(step)
        streak = max(streak, 0) + 1 if step.kind == "serious" else min(streak, 0) - 1
        factor = step.details["t"] * (_control(step, streak) if gamma_rule == "adaptive" else 1)
        if factor != 1:
            gamma, streak = gamma * factor, 1 if streak > 0 else -1


def _control(step: Step, streak: int) -> float:
    """Proximity control: the factor for γ. One step is weak evidence, so it waits for a streak."""
    if streak > 1 and achieved(step) >= 0.5:
        return stretch(step, most=10)
    if streak > 3:
        return 2.0
    details, promise = step.details, -step.details["v"]
    forgetful = any(cut.is_aggregate for cut in step.cuts)
    if forgetful and details["aggregate_error"] < 0.1 * details["aggregate_norm"]:
        return 1.0  # few cuts mean long runs of null steps, which must not drive γ to 0
    if streak < -3 and details["trial_error"] > 10 * promise:
        return stretch(step, most=10)
    if streak < -10 and forgetful and details["aggregate_error"] > 0.9 * promise:
        return 0.5  # such a bundle works off its error slowly, the more so the larger γ is
    return 1.0
