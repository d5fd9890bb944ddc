"""What the convex methods without a box share: one stopping test, and two ways to feed it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from .._arrays import Vector, norm
from ..core._certificate import Evidence
from ..core._options import AtLeast, Between
from ..core._oracle import Oracle
from ..core._step import Step
from ..core._stops import stalled
from ..model._box import Box
from ..model._bundle import Bundle, shifted_errors
from ..model._cut import Cut, average, rounding
from ..model._split import Solution, SplitModel

Size = Annotated[float | None, Between(1e-50, 1e50)]  # a γ or a length, or None for the default
MaxCuts = Annotated[int | None, AtLeast(2)]


@dataclass(frozen=True, eq=False)
class Aggregate:
    """An average of cuts, seen from a center y: f(z) ≥ f(y) − error − norm·‖z − y‖ for all z."""

    evidence: Evidence
    norm: float
    error: float

    def passes(self, tol: float) -> bool:
        """The stopping test of Theorem II.2.1.1."""
        return self.norm <= tol and self.error <= tol

    @property
    def finding(self) -> str:
        return (
            f"an average of cuts shows that f(z) ≥ f(x) − {self.error:.2g} − "
            f"{self.norm:.2g}·‖z − x‖ for every feasible z, if f is convex"
        )


def aggregate(
    center: Cut, cuts: list[Cut], errors: Vector, multipliers: Vector, box: Box
) -> Aggregate:
    weights = multipliers / multipliers.sum()
    g = weights @ np.array([cut.g for cut in cuts])
    evidence = Evidence(center, tuple(cuts), weights)
    # The error of a cut from very far away is mostly rounding, and must not pass for 0.
    allowed = 2 * rounding(center)
    blur = sum(w * max(rounding(cut) - allowed, 0.0) for cut, w in zip(cuts, weights) if w)
    return Aggregate(evidence, norm(g + box.normal(center.x, g)), float(weights @ errors + blur))


def _test_gamma(tol: float) -> float:
    """With this γ the dual QP minimizes norm²/tol + error, which weighs both halves alike."""
    return min(2 / tol, 1e20)


def unit_gamma(center: Cut) -> float:
    """The γ that gives the first step length 1."""
    return 1 / max(norm(center.g), 1e-50)


def with_details(step: Step, kind: str | None = None, **details: Any) -> Step:
    return replace(step, kind=kind or step.kind, details={**step.details, **details})


def achieved(step: Step) -> float:
    """The share of the predicted decrease that a step achieved. It is negative if f rose."""
    return float((step.trial.f - step.center.f) / (step.details["t"] * step.details["v"]))


def stretch(step: Step, most: float) -> float:
    """The multiple of the step that minimizes a parabola with the model's slope that meets f."""
    return max(0.5 / max(1 - achieved(step), 0.5 / most), 1 / most)


class ConvexBundle(Bundle):
    """A bundle whose cuts all go to I+, with the steps that its methods have in common."""

    def __init__(self, oracle: Oracle, x0: Vector, max_cuts: int | None, tol: float) -> None:
        super().__init__(oracle(x0), np.inf, max_cuts or min(4 * x0.size + 20, 250))
        self._oracle, self._tol = oracle, tol
        self._failed: Vector | None = None  # the latest null step
        self._rescues = self._endgame = 0

    def propose(
        self, size: float, solve: Callable[[float], Solution] | None = None
    ) -> tuple[Solution, Aggregate, float]:
        """Solve the subproblem for `size`, which is γ unless `solve` takes something else.

        A call is wasted on a step whose promise is lost in the rounding of f, or on the last null
        step over again. Then the size is made ten times larger or smaller, and is returned too.
        """
        while True:
            solution = (solve or self.solve)(size)
            box, d = self._oracle.box, solution.d
            test = aggregate(self.center, self.cuts, self.errors, solution.multipliers, box)
            if test.passes(self._tol):
                return solution, test, size
            if -solution.v <= self._tol and (second := self._second_opinion(solution)):
                return solution, second, size
            if -solution.v <= 4 * rounding(self.center) + 1e-150:
                size *= 10
            elif self._failed is not None and norm(d - self._failed) <= 1e-10 * norm(d):
                size /= 10
            else:
                return solution, test, size
            self._rescues += 1
            if self._rescues > 50 or not 1e-120 < size < 1e80:
                raise stalled("New cuts no longer give a step worth trying", "tol")

    def _second_opinion(self, solution: Solution) -> Aggregate | None:
        """Near the end, the γ that suits the step may put too little weight on ‖ḡ‖ for the test."""
        self._endgame += 1
        if self._endgame % (1 + self.center.x.size // 4):
            return None
        multipliers = self.model().solve(_test_gamma(self._tol), solution.multipliers).multipliers
        test = aggregate(self.center, self.cuts, self.errors, multipliers, self._oracle.box)
        return test if test.passes(self._tol) else None

    def try_step(self, solution: Solution, test: Aggregate, descent: float, t: float = 1) -> Step:
        """Call the oracle at y + t·d. The step is serious if f falls by `descent` times −t·v."""
        y = self.center
        trial, shortened = self._oracle.step(y, t * solution.d)
        t *= shortened
        target = y.f + descent * t * solution.v
        kind = "serious" if trial.f <= target and trial.f < y.f else "null"
        details = {"t": t, "v": solution.v, "target": target}
        details |= {"aggregate_norm": test.norm, "aggregate_error": test.error}
        details["trial_error"] = float(self.errors_of([trial])[0])
        return Step(kind, y, trial, tuple(self.cuts), self.errors, solution.gamma, details)

    def learn(self, step: Step) -> None:
        """Take in the cut of a step, and move the center if the step is serious."""
        serious = step.kind == "serious"
        self._failed = None if serious else (step.trial.x - step.center.x) / step.details["t"]
        if serious and step.center.f - step.trial.f > 1e3 * rounding(step.trial):
            self._rescues = 0
        self.add(step.trial, recenter=serious)


class Witness:
    """Applies the bundle methods' stopping test for a method that keeps no model.

    It watches the calls, and now and then solves one QP for the average of recent cuts that says
    most about the best point. It never affects the steps.
    """

    def __init__(self, start: Cut, box: Box, tol: float) -> None:
        self.best = start
        self._box, self._tol = box, tol
        self._period = min(10 + start.x.size, 100)
        self._recent: list[Cut] = []
        self._kept: dict[Cut, float] = {}  # the cuts of the last average, and their weights
        self.test = aggregate(start, [start], np.zeros(1), np.ones(1), box)

    def see(self, cut: Cut) -> None:
        self.best = min(self.best, cut, key=lambda seen: seen.f)
        self._recent.append(cut)
        if len(self._recent) >= self._period or norm(cut.g) <= self._tol:
            self.review()

    def review(self) -> Aggregate:
        best = self.best
        cuts = list(dict.fromkeys([*self._kept, *self._recent, best]))
        errors = shifted_errors(cuts, best, np.inf)
        free = self._box.normal(best.x, best.g) == 0  # the bounds will cancel the other slopes
        model = SplitModel([cut.g * free for cut in cuts], errors)
        guess = [self._kept.get(cut, 0.0) for cut in cuts]
        multipliers = model.solve(_test_gamma(self._tol), guess).multipliers
        self.test = aggregate(best, cuts, errors, multipliers, self._box)
        weights = self.test.evidence.weights
        self._kept = {cut: weight for cut, weight in zip(cuts, weights) if weight > 0}
        if len(self._kept) > 150:
            self._kept = {average(cuts, weights, best.x, best.f - self.test.error): 1.0}
        self._recent = []
        return self.test


def plain_step(kind: str, center: Cut, trial: Cut, gamma: float, **details: Any) -> Step:
    """The step of a method whose only cut is that of its center."""
    return Step(kind, center, trial, (center,), np.zeros(1), gamma, details)
