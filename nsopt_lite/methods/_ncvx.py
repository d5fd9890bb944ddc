"""NCVX: cuts that lie above f build a trust region for the cuts that lie below it."""

from collections.abc import Generator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from .._arrays import Vector, norm
from ..core._certificate import certify
from ..core._options import AtLeast, Between, Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._bundle import Bundle, shifted_errors
from ..model._cut import Cut, rounding
from ..model._split import Solution

_GROWTH = 4.0  # the most by which γ rises from one serious step, or one search point, to the next
_LEAST_GROWTH = 1.2  # or a long run of middling serious steps would never get a longer stride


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
    max_cuts: Annotated[int | None, AtLeast(4)] = None,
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
    bundle = Bundle(oracle(x0), radius, max_cuts or min(2 * x0.size + 20, 250))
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

            negligible = _is_negligible(solution, y, theta)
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

            step, tried = _try(oracle, bundle, solution, descent), y.x + d  # step 3
            gamma *= step.details["t"]  # less than 1 only if f was not finite at y + d
            if step.kind == "serious":
                yield _decided(step, "serious", "5")
                gamma *= _growth(step)
            elif shifted_errors([step.trial], y, radius)[0] < 0:
                yield _decided(step, "null", "4a")
                gamma -= reduction * (gamma - gamma_min)
            elif step.trial.g @ d >= cut_slope * v:
                yield _decided(step, "null", "4b")
            else:
                step = yield from _bisect(oracle, bundle, solution, step, descent, cut_slope)
            bundle.add(step.trial, recenter=step.kind == "serious")
    return certify(bundle.center, [bundle.center])


def _try(oracle: Oracle, bundle: Bundle, solution: Solution, descent: float, t: float = 1) -> Step:
    """Call the oracle at y + t·d, and apply the descent test (3.1)."""
    y = bundle.center
    trial, shortened = oracle.step(y, t * solution.d)
    target = y.f + descent * t * shortened * solution.v
    kind = "serious" if trial.f <= target and trial.f < y.f else "null"
    details = {"t": t * shortened, "v": solution.v, "target": target, "dropped": bundle.dropped}
    return Step(kind, y, trial, tuple(bundle.cuts), bundle.errors, solution.gamma, details)


def _decided(step: Step, kind: str, case: str) -> Step:
    return replace(step, kind=kind, details={"case": case, **step.details})


def _is_negligible(solution: Solution, y: Cut, theta: float) -> bool:
    return norm(solution.d) <= theta or -solution.v <= rounding(y)


def _growth(step: Step) -> float:
    """Stretch γ to the minimum of the parabola that starts as the model does and meets f."""
    predicted, actual = step.details["t"] * step.details["v"], step.trial.f - step.center.f
    shortfall = 1 - actual / predicted if predicted < 0 else 1.0
    return max(_LEAST_GROWTH, 0.5 / max(shortfall, 0.5 / _GROWTH))


def _search(
    oracle: Oracle, bundle: Bundle, low: float, high: float, descent: float, theta: float
) -> Generator[Step, None, Solution]:
    """Step 1: walk out along the trajectory, to the first γ at which descent fails."""
    path = bundle.model().trajectory()
    ladder = low * _GROWTH ** np.arange(np.log(high / low) / np.log(_GROWTH))
    gammas = np.union1d([*ladder, high], path.gammas[(low < path.gammas) & (path.gammas < high)])
    points = path(gammas)
    for gamma, point, following in zip(gammas, points, points[1:]):
        if norm(following - point) <= 1e-9 * norm(point):
            continue  # the trajectory rests here, so the next γ will try this point
        solution = bundle.solve(gamma)
        if _is_negligible(solution, bundle.center, theta):
            continue
        step = _try(oracle, bundle, solution, descent)
        if step.kind != "serious" or step.details["t"] < 1:
            return solution  # step 3 asks for this point again, which the oracle remembers
        yield _decided(step, "search", "1")
    return bundle.solve(high)


def _bisect(
    oracle: Oracle, bundle: Bundle, solution: Solution, step: Step, descent: float, cut_slope: float
) -> Generator[Step, None, Step]:
    """Step 4(c): find a point of the failed step at which the slope g·d is at least ρv.

    The descent test holds at `low` and fails at `high`, so the slope exceeds mv > ρv in between.
    We take only a point that fails the test too: then its cut is sure to be above ρv at d.
    """
    low, high = 0.0, step.details["t"]
    while step.kind == "serious" or step.trial.g @ solution.d < cut_slope * solution.v:
        yield _decided(step, "search", "4c")
        if high - low < 1e-9 * high or high < 1e-9:
            raise stalled("f does not fall along the step, although all its subgradients say so")
        step = _try(oracle, bundle, solution, descent, t=(low + high) / 2)
        low, high = (
            (step.details["t"], high) if step.kind == "serious" else (low, step.details["t"])
        )
    step = _decided(step, "null", "4c")
    yield step
    return step
