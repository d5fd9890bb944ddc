"""The default method: a proximal bundle method that learns its own coordinates."""

from itertools import compress
from math import nan
from typing import Annotated, Any

import numpy as np

from .._arrays import Vector, norm, read_only
from ..core._certificate import Certificate, certify
from ..core._options import AtLeast, Length, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._cut import Cut, distances, linearization_errors, rounding
from ..model._stretched import StretchedBundle

_DESCENT = 0.01  # m
_GROWTH = 6.0  # the most by which one serious step multiplies γ
_DILATION = {"null": 0.45, "serious": 0.85}  # the least β


def metric_bundle(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    radius: Length = 1e-2,
    max_cuts: Annotated[int | None, AtLeast(3)] = None,
) -> Steps:
    """A proximal bundle method with Shor's space dilation, for a locally Lipschitz f on a box.

    The design is ours, and we claim no convergence theorem for it. A success rests on its test.

    1. The step d = Bz minimizes Δ+(Bz) + ½‖z‖² over the box. So BBᵀ plays the part of γ.
       Cuts that may lie above f are shifted down, as in Kiwiel's method.
    2. The trial point is y + t·d, where t ≤ 1 keeps it within `reach` of y. That guard is
       0.6‖x0‖ at first, or 1, and then follows 2.5 times the length of the serious steps.
    3. Its cut joins the bundle, and it becomes the center if f has fallen by 1% of the promise.
    4. B grows after a good serious step, and shrinks if the new cut would not change the step.
    5. B shrinks along g − ḡ, the new subgradient less the aggregate. That lies across a kink.

    It stops when subgradients from within `radius` of y, with a normal of the box, average to a
    norm of at most `tol`. It asks more than that, so that small units do not fool it: a slope of
    tol·‖g(x0)‖ if that is less, a radius of at most radius/100 times the size of x, and a promised
    fall below tol/50 of the size of f. Only if it stalls does it settle for the whole `radius`.

    tol       δ
    radius    ε
    max_cuts  the most cuts in the QP, at least 3; None is min(2n + 20, 250)

    `Step.gamma` is NaN. `Step.details` has `t`, `v` (the promise, t·Δ+(d)), `target` (the value
    that passes the descent test), `reach`, `factor` (of BBᵀ, in step 4) and `beta` (of B, in
    step 5). For n ≤ 2 it has `B` and `B_next`, both times ‖z‖, so the ellipse of B passes y + d.
    """
    start, n = oracle(x0), x0.size
    if not norm(start.g):
        return certify(start, [start])
    reach = _first_reach(start)
    bundle = StretchedBundle(start, oracle.box, max_cuts or min(2 * n + 20, 250), reach)
    test = _StoppingTest(oracle, start, tol, radius)
    idle = nulls = 0  # the QPs since the last call, and the calls since the last serious step
    while idle < 60 and nulls < 200 + 20 * n:
        y, idle = bundle.center, idle + 1
        d, z, v = bundle.propose(reach)  # step 1
        if -v <= test.least_fall(y) + bundle.noise:
            if certificate := test.passed(bundle):
                return certificate
            # If the cuts end the step, and not the penalty, then far ones may hide a way down.
            is_held = norm(z) ** 2 <= -v / 2 or nulls > 2
            if is_held and bundle.drop(bundle.distances > test.near(y)):
                reach = test.near(y) / 2
                continue
            is_lost = -v <= bundle.noise and norm(d) < reach / 10  # in the rounding of f
            if is_lost and not _meets_bound(oracle, y, y.x + d):
                bundle.scale(4)
                continue

        t = reach / max(norm(d), reach)  # step 2
        trial, shortened = oracle.step(y, t * d)
        if bundle.has_point(trial):
            bundle.scale(0.5 * t)
            continue
        t *= shortened
        z, v = t * z, t * v

        target = y.f + _DESCENT * v  # step 3
        kind = "serious" if _descends(oracle, y, trial, target) else "null"
        details: dict[str, Any] = {"t": t, "v": v, "target": target, "reach": reach}
        step = Step(kind, y, trial, tuple(bundle.cuts), bundle.errors, nan, details)
        if n <= 2:
            details["B"] = read_only(bundle.B * (norm(z) / t))

        factor = _growth(step) if kind == "serious" else _retreat(step, bundle, z, start)  # step 4
        surprise = bundle.surprise(trial)
        bundle.add(trial, z, recenter=kind == "serious")
        bundle.scale(factor, along=z)
        beta = bundle.dilate_across(surprise, _DILATION[kind], 0.5 * norm(z) / t)  # step 5

        details |= {"factor": factor, "beta": beta}
        if n <= 2:
            details["B_next"] = read_only(bundle.B * (norm(z) / t))
        yield step
        idle, nulls = 0, 0 if kind == "serious" else nulls + 1
        if shortened < 1:  # f was not finite that far out
            reach = t * norm(d)
        elif kind == "serious":
            reach = max(2.5 * t * norm(d), 0.8 * reach)

    if certificate := test.passed_at_all(bundle.center):
        return certificate
    raise stalled("New cuts no longer give a step along which f falls")


def _first_reach(start: Cut) -> float:
    """x0 tells the units of x, unless it is so near 0 that f would not notice such a step."""
    noticed = min(1e6 * rounding(start) / norm(start.g), 1.0)
    return max(0.6 * norm(start.x), 1e-6, noticed) if start.x.any() else 1.0


def _descends(oracle: Oracle, y: Cut, trial: Cut, target: float) -> bool:
    """A step onto a bound counts even if rounding hides its gain, for the test needs the normal."""
    return trial.f <= target and (trial.f < y.f or _meets_bound(oracle, y, trial.x))


def _meets_bound(oracle: Oracle, y: Cut, x: Vector) -> bool:
    return oracle.box.faces(x).size > oracle.box.faces(y.x).size


def _growth(step: Step) -> float:
    """Stretch γ to the minimum of the parabola that starts as the model does and meets f."""
    if step.details["t"] < 1 or not step.details["v"]:
        return 1.0
    achieved = (step.trial.f - step.center.f) / step.details["v"]
    return max(0.5 / max(1 - achieved, 0.5 / _GROWTH), 1.3 if achieved > 0.4 else 1.0)


def _retreat(step: Step, bundle: StretchedBundle, z: Vector, start: Cut) -> float:
    """A null step leaves γ alone, unless its cut is of no use or it went wildly too far."""
    t, v = step.details["t"], step.details["v"]
    if bundle.height(step.trial, z) < 0.5 * v:
        return 0.5 * t
    if step.trial.f > max(start.f, step.center.f - 1e3 * v):
        return 0.1 * t
    return 1.0


class _StoppingTest:
    """Goldstein's test, tightened where f or x is small."""

    def __init__(self, oracle: Oracle, start: Cut, tol: float, radius: float) -> None:
        self._oracle, self._start, self._tol, self._radius = oracle, start, tol, radius
        self._slope = tol * min(1.0, norm(start.g))
        self._due = self._failures = 0

    def least_fall(self, y: Cut) -> float:
        """A promise below this is not worth a step. The fall so far tells the units of f."""
        fall = self._start.f - y.f
        return self._tol / 50 * min(1.0, fall) * (1 + min(abs(y.f), fall))

    def near(self, y: Cut) -> float:
        size = max(norm(self._start.x), norm(y.x - self._start.x), 1e-4)
        return self._radius * min(1.0, size / 100)

    def passed(self, bundle: StretchedBundle) -> Certificate | None:
        """Try the bundle and the latest calls. That is costly, so it is done ever less often."""
        y, self._due = bundle.center, self._due - 1
        if self._due > 0:
            return None
        self._due, self._failures = (
            1 + min(self._failures // 3, 15) + y.x.size // 25,
            self._failures + 1,
        )
        cuts = list(dict.fromkeys([*bundle.cuts, *self._oracle.calls[-2 * bundle.max_cuts :]]))
        errors = abs(linearization_errors(cuts, y))
        is_fit = errors <= 10 * (self.least_fall(y) + bundle.noise)
        return self._try(y, list(compress(cuts, is_fit & (distances(cuts, y.x) <= self.near(y)))))

    def passed_at_all(self, y: Cut) -> Certificate | None:
        calls = self._oracle.calls
        near = np.flatnonzero(distances(calls, y.x) <= self._radius)[-500:]
        return self._try(y, list(dict.fromkeys([y, *(calls[i] for i in near)])))

    def _try(self, y: Cut, cuts: list[Cut]) -> Certificate | None:
        certificate = certify(y, cuts, box=self._oracle.box)
        return certificate if certificate.norm <= self._slope else None
