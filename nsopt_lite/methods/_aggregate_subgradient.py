"""Kiwiel's aggregate subgradient method: a few cuts, and one average of all the others."""

from collections.abc import Generator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from .._arrays import Vector, norm
from ..core._certificate import Evidence
from ..core._options import AtLeast, Between, Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._cut import Cut, average, linearization_errors, rounding
from ..model._split import SplitModel
from ._convex import Size, unit_gamma, with_details
from ._descent import default_cuts, growth


def aggregate_subgradient(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-8,
    locality: Annotated[float, Between(0, 1e50, closed=True)] = 0.1,
    descent: Fraction = 0.1,
    cut_slope: Fraction = 0.3,
    cut_error: Fraction = 0.1,
    short_step: Annotated[float, Between(1e-6, 1, closed=True)] = 0.5,
    reset_radius: Positive = 1e3,
    gamma: Size = None,
    gamma_rule: Literal["adaptive", "fixed"] = "adaptive",
    max_cuts: Annotated[int | None, AtLeast(3)] = None,
) -> Steps:
    """K. C. Kiwiel's aggregate subgradient method, for a locally Lipschitz, semismooth f.

    Algorithm 2.1 of *An aggregate subgradient method for nonsmooth and nonconvex minimization*.
    Each cut enters QP(γ) with the locality measure max(|α|, c·s²), where s is the length of the
    path from its point to the center y. The multipliers average the cuts, and their s, into an
    aggregate with slope p and measure α̃. It stands in the next QP for any cuts that are dropped.
    With d = −γp and v = −γ‖p‖² − α̃, a line search from t = 1 ends in one of two ways:

        c  f(y + t·d) ≤ f(y) + m_L·t·v, and t ≥ t̄ or the new cut's measure is over m_α|v|. Serious.
        d  t ≤ t̄, and g·d less that measure is at least m_R·v.  A null step.

    After a serious step, cuts with s > ā go, and the aggregate too if it may hold any.
    It stops when w = ½‖p‖² + α̃ ≤ ε.

    tol           ε_s
    locality      c, the paper's γ; it may be 0 if f is convex
    descent       m_L
    cut_slope     m_R, above m_L + m_α
    cut_error     m_α
    short_step    t̄, at most 1; the paper takes 0.01, which spends several calls on each null step
    reset_radius  ā
    gamma         the first γ; None gives the first step length 1, or is 1 under the fixed rule
    gamma_rule    "adaptive", or "fixed" as in the paper
    max_cuts      the most cuts in the QP, the aggregate among them; None is min(2n + 20, 250).
                  The least is 3: the center's, the newest and the aggregate

    Departures from the paper:
    - It has no γ, which is to say γ = 1, so its steps depend on the units of f. The adaptive rule
      enlarges γ after a full serious step as `ncvx` does, and multiplies it by t after a short one.
      It also enlarges γ tenfold if v has become negligible although w has not, and shrinks it so
      if rounding would repeat a null step.
    - A full bundle drops the oldest of the cuts with the least multiplier.
    - Step (e) interpolates by a parabola until a t has passed, and then bisects.
    - Step (d) accepts t = t̄, as (2.9c) does. (2.10) is misprinted, and we follow (2.2).
    - A step that the domain of f cut short is serious as soon as f falls enough.

    `Step.errors` are the locality measures. `Step.details` has `case` ("c", "d", or "e" if the
    search goes on), `t` (the trial point is y + t·d), `v`, `w`, `target` (the value that passes the
    descent test), `aggregate_norm` (‖p‖), `aggregate_error` (α̃), `trial_error` (the new cut's
    measure), `error_limit` (m_α|v|), `slope` (g·d), `slope_limit` (m_R·v), `reach` (the locality
    radius a) and `reset` (whether a distance reset came just before this QP).
    """
    if cut_slope <= descent + cut_error:
        raise ValueError(
            f"cut_slope ({cut_slope}) must be greater than descent + cut_error "
            f"({descent} + {cut_error})."
        )
    y = oracle(x0)  # step 0
    room = (max_cuts or default_cuts(x0.size)) - 1
    adaptive = gamma_rule == "adaptive"
    gamma = gamma or (unit_gamma(y) if adaptive else 1.0)
    distance = {y: 0.0}  # the paper's s, for each cut of J and for the aggregate
    weights, reach, reset = {y: 1.0}, 0.0, False
    tried, rescues = np.full_like(x0, np.inf), 0

    def measure(cuts: list[Cut], s: Vector) -> Vector:
        return np.maximum(abs(linearization_errors(cuts, y)), locality * s**2)  # (2.2)

    while True:
        cuts, s = list(distance), np.array(list(distance.values()))  # step 1
        errors = measure(cuts, s)
        model = SplitModel([cut.g for cut in cuts], errors)
        solution = model.solve(gamma, [weights.get(cut, 0.0) for cut in cuts])
        shares = solution.multipliers / solution.multipliers.sum()
        active = [cut for cut, share in zip(cuts, shares) if share > 0]
        value = y.f - float(shares @ linearization_errors(cuts, y))
        p = average(active, shares[shares > 0], y.x, value)  # (2.5)
        error = float(measure([p], np.array([shares @ s]))[0])
        d, v, w = solution.d, -gamma * norm(p.g) ** 2 - error, norm(p.g) ** 2 / 2 + error

        yield Evidence(y, tuple(cuts), shares)
        if w <= tol:  # step 2
            return f"the aggregate has norm {norm(p.g):.2g} and locality measure {error:.2g}"
        repeated = norm(y.x + d - tried) <= 1e-10 * norm(d)
        timid = gamma < 1 and -v <= max(tol, 100 * rounding(y))
        if adaptive and (repeated or timid) and rescues < 30:
            gamma, rescues = gamma / 10 if repeated else 10 * gamma, rescues + 1
            continue
        if repeated or -v <= rounding(y):
            raise stalled("New cuts no longer give a step worth trying", "tol")

        details = {"v": v, "w": w, "aggregate_norm": norm(p.g), "aggregate_error": error}
        details |= {"reach": reach, "reset": reset, "slope_limit": cut_slope * v}
        details |= {"error_limit": -cut_error * v}
        start = Step("search", y, y, tuple(cuts), errors, gamma, details)
        step = yield from _line_search(oracle, start, d, locality, descent, short_step)  # step 3
        serious, length = step.kind == "serious", norm(step.trial.x - y.x)

        tried = np.full_like(x0, np.inf) if serious else y.x + d
        weights = dict(zip(cuts, shares))  # step 4
        kept = [cut for cut in cuts if not cut.is_aggregate and cut is not step.trial]
        y = step.trial if serious else y
        if len(kept) >= room:
            kept.remove(min((cut for cut in kept if cut is not y), key=weights.__getitem__))
        distance = {cut: distance[cut] + serious * length for cut in kept}
        distance[step.trial] = 0.0 if serious else length
        reach = max(reach + serious * length, distance[step.trial])

        reset = serious and reach > reset_radius  # step 5
        if reset:
            distance = {cut: far for cut, far in distance.items() if far <= reset_radius}
            reach = max(distance.values())
        else:
            distance[p] = float(shares @ s) + serious * length
        if adaptive and serious:
            rescues = 0
            gamma *= growth(step) if step.details["t"] == 1 else max(step.details["t"], 0.1)


def _line_search(
    oracle: Oracle, start: Step, d: Vector, locality: float, descent: float, short_step: float
) -> Generator[Step, None, Step]:
    """Procedure 2.2. `start` holds the model, and the limits m_R·v and m_α·|v|."""
    y, v = start.center, start.details["v"]
    slope_limit, error_limit = start.details["slope_limit"], start.details["error_limit"]
    middle = (slope_limit + error_limit + descent * v) / 2  # (a): m·v
    low, high, t = 0.0, 1.0, 1.0
    for _ in range(60):
        trial, shortened = oracle.step(y, t * d)
        t *= shortened
        low, high = (t, high) if trial.f <= y.f + t * middle else (low, t)  # (b)
        error = max(abs(linearization_errors([trial], y)[0]), locality * norm(t * d) ** 2)
        slope, target = float(trial.g @ d), y.f + descent * t * v
        step = with_details(
            replace(start, trial=trial), t=t, target=target, slope=slope, trial_error=error
        )
        falls = trial.f <= target and trial.f < y.f
        if falls and (t >= short_step or error > error_limit or shortened < 1):  # (c)
            step = with_details(step, "serious", case="c")
        elif t <= short_step and slope - error >= slope_limit:  # (d)
            step = with_details(step, "null", case="d")
        else:
            step = with_details(step, case="e")
        yield step
        if step.kind != "search":
            return step
        bend = trial.f - y.f - t * v  # (e): the lowest point of a parabola through both values
        guess = -v * t**2 / (2 * bend) if low == 0 and bend > 0 else (low + high) / 2
        t = min(max(guess, low + 0.1 * (high - low)), high - 0.1 * (high - low))
    raise stalled("f does not fall along the step, although its subgradients say so", "tol")
