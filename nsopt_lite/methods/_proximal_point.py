"""The proximal point method, with cutting planes to find each proximal point."""

from typing import Literal

from .._arrays import Vector, norm
from ..core._options import Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Steps
from ..model._cut import rounding
from ._convex import ConvexBundle, MaxCuts, Size, unit_gamma, with_details


def proximal_point(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    accuracy: Fraction = 0.5,
    gamma: Size = None,
    gamma_rule: Literal["adaptive", "fixed"] = "adaptive",
    max_cuts: MaxCuts = None,
) -> Steps:
    """The proximal point method, for a convex f. Algorithm III.2.1.5 of the thesis, with Q = I/γ.

    The center y moves to its proximal point p, which minimizes f(z) + ‖z − y‖²/(2γ). That is a
    gradient step of size γ on the Moreau–Yosida envelope. An inner loop of null steps finds p: it
    takes d = d_γ of the model and adds the cut at y + d, until f exceeds the model there by at most
    σ²‖d‖²/γ. Then ‖y + d − p‖ ≤ σ‖d‖. It stops when the aggregate has ‖ḡ‖ ≤ ε and ᾱ ≤ ε.

    tol         ε
    accuracy    σ; a small one follows the exact method closely, at the cost of more calls
    gamma       the first γ; None gives the first step length 1
    gamma_rule  "adaptive": γ grows after an inner loop of at most 3 calls, and shrinks after every
                20 + 2n calls of a long one. Or "fixed"
    max_cuts    the most cuts in the QP, at least 2; None is min(4n + 20, 250)

    Departures from the thesis, whose scheme is abstract:
    - The inner loop, which keeps its cuts from one center to the next, and the rule for γ are ours.
      γ also changes where `proximal-bundle` must change it.
    - Its test p = y never passes in floating point. With ḡ = −d/γ, ours says that p is near y.
    - Q is a multiple of I. `smoothing.moreau_envelope` takes any positive definite Q.

    `Step.details` has the keys of `proximal-bundle`, `inner` (the calls made for this proximal
    point so far) and `envelope` (the model's envelope at y, a lower bound on that of f).
    """
    bundle = ConvexBundle(oracle, x0, max_cuts, tol)
    gamma, inner = gamma or unit_gamma(bundle.center), 0
    while True:
        solution, test, gamma = bundle.propose(gamma)
        yield test.evidence
        if test.passes(tol):
            return test.finding
        # The descent test with this share of −v says that f − model ≤ slack at the trial point.
        slack = max((accuracy * norm(solution.d)) ** 2 / gamma, 2 * rounding(bundle.center))
        step = bundle.try_step(solution, test, descent=1 + slack / solution.v)
        inner += 1
        yield with_details(step, inner=inner, envelope=bundle.center.f + solution.z / gamma)
        bundle.learn(step)

        gamma *= step.details["t"]
        if gamma_rule == "adaptive":
            if step.kind == "serious" and inner <= 3:
                gamma *= 4 if inner == 1 else 2
            elif inner % (20 + 2 * x0.size) == 0:
                gamma /= 4
        if step.kind == "serious":
            inner = 0
