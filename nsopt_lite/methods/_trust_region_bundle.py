"""The trust-region bundle method: cutting planes, held near a center by a ball."""

from .._arrays import Vector, norm
from ..core._options import Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Steps
from ..model._split import Solution
from ._convex import ConvexBundle, MaxCuts, Size, achieved, with_details


def trust_region_bundle(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    descent: Fraction = 0.1,
    ball_radius: Size = None,
    max_cuts: MaxCuts = None,
) -> Steps:
    """The trust-region bundle method, for a convex f. Section II.2 of the thesis.

    The trial point is y + d, where d minimizes Δ+(d) over ‖d‖ ≤ τ. That is d_γ, for the γ at which
    the proximal trajectory leaves the ball. The descent test, the bundle and the stopping test,
    ‖ḡ‖ ≤ ε and ᾱ ≤ ε, are those of `proximal-bundle`.

    tol          ε
    descent      m
    ball_radius  the first τ; None is 1
    max_cuts     the most cuts in the QP, at least 2; None is min(4n + 20, 250)

    Departures from the thesis, which gives only the subproblem:
    - τ grows to 2‖d‖ after a step that achieves half of −v. It shrinks to ‖d‖/2 when f rises by
      more than −v, from the third null step in a row on. It also changes where `proximal-bundle`
      must change γ.
    - γ stops at 2τ/ε, where ‖ḡ‖ ≤ ε/2 is small enough. If the model has minimizers inside the
      ball, that picks the nearest, and in any case d is within ετ/2 of the model's least value.

    `Step.details` has the keys of `proximal-bundle`, and `ball_radius` (τ).
    """
    bundle = ConvexBundle(oracle, x0, max_cuts, tol)
    tau, failures = ball_radius or 1.0, 0

    def solve(radius: float) -> Solution:
        return bundle.solve_in_ball(radius, gamma_max=radius / max(tol / 2, 1e-30))

    while True:
        solution, test, tau = bundle.propose(tau, solve)
        yield test.evidence
        if test.passes(tol):
            return test.finding
        step = bundle.try_step(solution, test, descent)
        yield with_details(step, ball_radius=tau)
        bundle.learn(step)

        length = step.details["t"] * norm(solution.d)
        failures = 0 if step.kind == "serious" else failures + 1
        if step.details["t"] < 1:
            tau = length
        elif achieved(step) >= 0.5:
            tau = max(tau, 2 * length)
        elif achieved(step) < -1 and failures > 2:
            tau, failures = length / 2, 0
