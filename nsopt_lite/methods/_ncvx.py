"""NCVX: cuts that lie above f build a trust region for the cuts that lie below it."""

from collections.abc import Generator
from functools import partial
from typing import Annotated, Literal

import numpy as np

from .._arrays import Vector, norm
from ..core._certificate import certify
from ..core._options import Between, Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._bundle import Bundle, shifted_errors
from ..model._split import Solution
from ._descent import (
    GROWTH,
    SplitCuts,
    decided,
    default_cuts,
    find_cut,
    growth,
    is_negligible,
    try_step,
)


def ncvx(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-4,
    radius: Positive = 1e-3,
    descent: Fraction = 0.2,
    cut_slope: Fraction = 0.5,
    reduction: Fraction = 0.5,
    gamma_range: Annotated[float, Between(1, 1e100)] = 1e20,
    gamma_rule: Literal["adaptive", "fixed", "trajectory"] = "adaptive",
    max_cuts: SplitCuts = None,
) -> Steps:
    """NCVX, for a locally Lipschitz, weakly semismooth f that need not be convex.

    Algorithm 3.1 of A. Fuduli, M. Gaudioso and G. Giallombardo, SIAM J. Optim. 14(3), 2004. Each
    trial point is y + d_γ, where d_γ minimizes γΔ+(d) + ½‖d‖² over S = {d : Δ+(d) ≤ Δ−(d)}.
    It stops when subgradients from within `radius` of y average to a norm of at most `tol`.

    tol          δ
    radius       ε
    descent      m: a step is serious if f falls by this share of the predicted −v
    cut_slope    ρ, above m: a cut that joins I+ after a null step must have g·d ≥ ρv
    reduction    r, by which γ and γ_max move toward γ_min = rε / (2‖g(y)‖)
    gamma_range  R = γ_max / γ_min; the default sets no limit in practice
    gamma_rule   how step 1 picks γ in [γ_min, γ_max]:
                 "adaptive"    keep the last γ, enlarged 1.2 to 4 times after a serious step
                 "fixed"       10·γ_min, as in the paper's experiments; no step exceeds 10rε
                 "trajectory"  the first point of the proximal trajectory that fails the descent
                               test, among its breakpoints and the values γ_min·4ᵏ
    max_cuts     the most cuts in the QP, kept so by aggregation; None is min(2n + 20, 250)

    Departures from the paper:
    - The adaptive rule, ε and R are ours. The paper's settings cap every step at 0.5.
    - Descent is tested before step 4, since the t of 4(c) need not exist for a serious step.
    - That t must fail the descent test too, or its cut might not cut off the failed step.
    - When the center moves, cuts that are now near and above f are lowered too.
    - A negligible step goes to step 2 before any call is spent on it.
    - ‖d‖ ≤ θ can lie below rounding. So step 2's test also runs whenever −v ≤ 10δε, and all of
      step 2 if besides ‖d‖ ≤ γδ, or if −v is lost in the rounding of f.
    - Aggregation merges two cuts at a time, not a whole side. That keeps the solution as well.

    `Step.details` has `case` (the step of the algorithm that decided: "1", "4a", "4b", "4c", "5"),
    `t` (the trial point is y + t·d_γ), `v`, `target` (the value that passes the descent test) and
    `dropped` (the far cuts that step 2 has deleted since a cut was last added).
    """
    if cut_slope <= descent:
        raise ValueError(f"cut_slope ({cut_slope}) must be greater than descent ({descent}).")
    bundle = Bundle(oracle(x0), radius, max_cuts or default_cuts(x0.size))
    gamma = 1 / max(norm(bundle.center.g), tol)  # the first step has length 1

    while norm(bundle.center.g) > tol:  # step 0, which begins a main iteration
        y = bundle.center
        gamma_min = reduction * radius / (2 * norm(y.g))
        gamma_max, theta = gamma_range * gamma_min, reduction * gamma_min * tol
        next_step, tried = 1, y.x

        while bundle.center is y:
            if next_step == 1 and gamma_rule == "trajectory":
                solution = yield from _search(oracle, bundle, gamma_min, gamma_max, descent, theta)
            else:
                gamma = 10 * gamma_min if next_step == 1 and gamma_rule == "fixed" else gamma
                solution = bundle.solve(min(max(gamma, gamma_min), gamma_max))
            gamma, d, v, next_step = solution.gamma, solution.d, solution.v, 6

            negligible = is_negligible(solution, y, theta)
            if negligible or -v <= 10 * tol * radius:  # step 2
                certificate = certify(y, bundle.near())
                if certificate.norm <= tol:
                    return certificate
                if (negligible or norm(d) <= gamma * tol) and bundle.drop_far():
                    gamma_max -= reduction * (gamma_max - gamma_min)
                    # Only cuts from within ε can help the test, so aim the next step at ε/2.
                    gamma, next_step = min(gamma, radius / (2 * certificate.norm)), 1
                    continue

            if norm(y.x + d - tried) <= 1e-10 * norm(d):
                # A new cut of I− never moves the solution; only a smaller γ gives a new point.
                if gamma <= 1.01 * gamma_min:
                    raise stalled("New cuts no longer change the step")
                gamma -= max(reduction, 0.1) * (gamma - gamma_min)
                continue

            attempt = partial(try_step, oracle, bundle, solution, descent)
            step, tried = attempt(), y.x + d  # step 3
            gamma *= step.details["t"]  # less than 1 only if f was not finite at y + d
            if step.kind == "serious":
                yield decided(step, "serious", "5")
                gamma *= growth(step)
            elif shifted_errors([step.trial], y, radius)[0] < 0:
                yield decided(step, "null", "4a")
                gamma -= reduction * (gamma - gamma_min)
            elif step.trial.g @ d >= cut_slope * v:
                yield decided(step, "null", "4b")
            else:
                step = yield from find_cut(attempt, step, d, cut_slope * v, "4c")
            bundle.add(step.trial, recenter=step.kind == "serious")
    return certify(bundle.center, [bundle.center])


def _search(
    oracle: Oracle, bundle: Bundle, low: float, high: float, descent: float, theta: float
) -> Generator[Step, None, Solution]:
    """Step 1: walk out along the trajectory, to the first γ at which descent fails."""
    path = bundle.model().trajectory()
    ladder = low * GROWTH ** np.arange(np.log(high / low) / np.log(GROWTH))
    gammas = np.union1d([*ladder, high], path.gammas[(low < path.gammas) & (path.gammas < high)])
    points = path(gammas)
    for gamma, point, following in zip(gammas, points, points[1:]):
        if norm(following - point) <= 1e-9 * norm(point):
            continue  # the trajectory rests here, so the next γ will try this point
        solution = bundle.solve(gamma)
        if is_negligible(solution, bundle.center, theta):
            continue
        step = try_step(oracle, bundle, solution, descent)
        if step.kind != "serious" or step.details["t"] < 1:
            return solution  # step 3 asks for this point again, which the oracle remembers
        yield decided(step, "search", "1")
    return bundle.solve(high)
