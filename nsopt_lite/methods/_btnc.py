"""BTNC: the bundle method BTC, with every cut shifted down until it lies below f at the center."""

from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Annotated

import numpy as np

from .._arrays import Vector
from ..core._options import Between, Fraction, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._cut import Cut, distances, linearization_errors
from ..model._split import Solution
from ._convex import Aggregate, ConvexBundle, MaxCuts, Size, unit_gamma, with_details
from ._descent import growth


def btnc(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-6,
    locality: Annotated[float, Between(0, 1e50)] = 0.1,
    descent: Fraction = 0.1,
    cut_slope: Fraction = 0.2,
    cut_error: Fraction = 0.5,
    gamma: Size = None,
    max_cuts: MaxCuts = None,
) -> Steps:
    """BTNC, of H. Schramm and J. Zowe, for a weakly semismooth f. Algorithm V.1.1.3 of the thesis.

    It is a convex bundle method on shifted cuts, with the errors βᵢ = max(αᵢ, c₀‖xᵢ − y‖²). Let g
    and β come from the trial point y + d_γ, and (ḡ, β̄) be the aggregate of the iteration before.
    The cut is *useful* if g·d − β ≥ m₂v, and *close* if |f(y + d) − f(y)| ≤ ‖ḡ‖ + β̄.

        2a   f(y + d) ≤ f(y) + m₁v.  A serious step.
        2ba  Useful, and either close or β ≤ m₃β̄.  A null step.
        2bb  Close but not useful.  Search y + t·d for a serious step, or for a useful cut.
        2bc  Neither, but β ≤ m₃β̄.  Try a smaller γ.
        2bd  Not close, and β > m₃β̄.  Try a smaller γ.

    It stops when the current aggregate has ‖ḡ‖ ≤ ε and β̄ ≤ ε. The points behind it then lie at a
    mean square distance of at most ε/c₀ from y.

    tol        ε
    locality   c₀, in units of f per squared length
    descent    m₁
    cut_slope  m₂, above m₁
    cut_error  m₃
    gamma      the first γ = 1/ρ; None gives the first step length 1
    max_cuts   the most cuts in the QP, at least 2; None is min(4n + 20, 250)

    Departures from the thesis:
    - There γ can only shrink. Here a serious step enlarges it as in `ncvx`, unless the model's own
      minimum held the step back, and step 2bb multiplies it by t, or by at least 0.1.
    - A smaller γ is γ/2. Halving in ρ would jump to ρ_max/2, so ρ_max would have to suit f.
    - Step 2bb halves t, and its point is y + t·d. The printed xⁱ + t·d is a slip.
    - Where `proximal-bundle` must enlarge γ, so does this, and the trial then counts as close.
      It shares that method's aggregation, and its second try at the stopping test.

    `Step.errors` are the βᵢ. `Step.details` has `case`, `t` (the trial point is y + t·d), `v`,
    `target` (the value that passes the descent test), `aggregate_norm` and `aggregate_error` (of
    this QP), `trial_error` (β), `slope` (g·d), `slope_limit` (m₂v), `error_limit` (m₃β̄) and
    `change_limit` (‖ḡ‖ + β̄). A trial after which a search goes on has the kind "search".
    """
    if cut_slope <= descent:
        raise ValueError(f"cut_slope ({cut_slope}) must be greater than descent ({descent}).")
    bundle = _ShiftedBundle(oracle, x0, max_cuts, tol)
    bundle.locality = locality
    gamma = gamma or unit_gamma(bundle.center)
    previous = None  # the aggregate of the last main iteration

    def attempt(solution: Solution, test: Aggregate, previous: Aggregate, t: float = 1) -> Step:
        step = bundle.try_step(solution, test, descent, t)
        return with_details(
            step,
            slope=float(step.trial.g @ solution.d),
            slope_limit=cut_slope * solution.v,
            error_limit=cut_error * previous.error,
            change_limit=previous.norm + previous.error,
        )

    while True:
        solution, test, used = bundle.propose(gamma)  # step 1a
        yield test.evidence
        if test.passes(tol):
            return (
                f"subgradients average to a vector of norm {test.norm:.2g}, and their shifted "
                f"errors to {test.error:.2g}"
            )
        previous = previous or test
        step = attempt(solution, test, previous)
        forced, gamma = used > gamma, used * step.details["t"]
        close = abs(step.trial.f - step.center.f) <= step.details["change_limit"]
        accurate = step.details["trial_error"] <= step.details["error_limit"]

        if step.kind == "serious":
            step = with_details(step, case="2a")
            gamma *= growth(step) if used * test.norm**2 > 0.01 * test.error else 1
        elif _cuts_off(step) and (close or accurate or forced):
            step = with_details(step, case="2ba")
        elif close or forced:
            step = yield from _backtrack(partial(attempt, solution, test, previous), step)
            gamma *= max(step.details["t"], 0.1)
        else:
            yield with_details(step, "search", case="2bc" if accurate else "2bd")
            gamma /= 2
            continue
        yield step
        bundle.learn(step)
        previous = test


def _cuts_off(step: Step) -> bool:
    """Whether the shifted cut of the trial point rules out the solution of the last QP."""
    return step.details["slope"] - step.details["trial_error"] >= step.details["slope_limit"]


def _backtrack(attempt: Callable[[float], Step], step: Step) -> Generator[Step, None, Step]:
    """Step 2bb: halve t until f falls enough, or the cut at y + t·d is of use."""
    while step.kind != "serious" and not _cuts_off(step):
        yield with_details(step, "search", case="2bb")
        if step.details["t"] < 1e-12:
            raise stalled("f does not fall along the step, although its subgradients say so", "tol")
        step = attempt(step.details["t"] / 2)
    return with_details(step, case="2bb")


class _ShiftedBundle(ConvexBundle):
    """Its errors are βᵢ = max(αᵢ, c₀‖xᵢ − y‖²)."""

    locality: float

    def errors_of(self, cuts: Sequence[Cut]) -> Vector:
        floor = self.locality * distances(cuts, self.center.x) ** 2
        return np.maximum(linearization_errors(cuts, self.center), floor)
