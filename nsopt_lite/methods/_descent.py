"""What NCVX and its relatives share: the descent test, the growth of γ, the search for a cut."""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Annotated, Any

from .._arrays import Vector, norm
from ..core._options import AtLeast
from ..core._oracle import Oracle
from ..core._step import Step
from ..core._stops import stalled
from ..model._bundle import Bundle
from ..model._cut import Cut, linearization_errors, rounding
from ..model._split import Solution

GROWTH = 4.0  # the most by which γ rises from one serious step, or one search point, to the next
_LEAST_GROWTH = 1.2  # or a long run of middling serious steps would never get a longer stride

SplitCuts = Annotated[int | None, AtLeast(4)]  # the center's, one aggregate a side, and a new one


def default_cuts(n: int) -> int:
    return min(2 * n + 20, 250)


def try_step(
    oracle: Oracle, bundle: Bundle, solution: Solution, descent: float, t: float = 1, /, **more: Any
) -> Step:
    """Call the oracle at y + t·d, and apply the descent test f(y + t·d) ≤ f(y) + m·t·v."""
    y = bundle.center
    trial, shortened = oracle.step(y, t * solution.d)
    target = y.f + descent * t * shortened * solution.v
    kind = "serious" if trial.f <= target and trial.f < y.f else "null"
    details = {"t": t * shortened, "v": solution.v, "target": target, "dropped": bundle.dropped}
    return Step(kind, y, trial, tuple(bundle.cuts), bundle.errors, solution.gamma, details | more)


def try_and_measure(
    oracle: Oracle, bundle: Bundle, solution: Solution, descent: float, t: float = 1, /, **more: Any
) -> Step:
    """`try_step`, with the unshifted α of the new cut as `trial_error`."""
    step = try_step(oracle, bundle, solution, descent, t, **more)
    error = float(linearization_errors([step.trial], step.center)[0])
    return replace(step, details={**step.details, "trial_error": error})


def decided(step: Step, kind: str, case: str) -> Step:
    return replace(step, kind=kind, details={"case": case, **step.details})


def least_fall(y: Cut) -> float:
    """A promised fall that rounding may hide. A small f may be a difference of terms near 1."""
    return max(rounding(y), min(1e6 * rounding(y), 1e-13))


def is_negligible(solution: Solution, y: Cut, theta: float) -> bool:
    return norm(solution.d) <= theta or -solution.v <= least_fall(y)


def growth(step: Step) -> float:
    """Stretch γ to the minimum of the parabola that starts as the model does and meets f."""
    predicted, actual = step.details["t"] * step.details["v"], step.trial.f - step.center.f
    shortfall = 1 - actual / predicted if predicted < 0 else 1.0
    return max(_LEAST_GROWTH, 0.5 / max(shortfall, 0.5 / GROWTH))


def find_cut(
    attempt: Callable[[float], Step],
    step: Step,
    d: Vector,
    slope_limit: float,
    case: str,
    resolution: float = 1e-9,
) -> Generator[Step, None, Step]:
    """Find a point y + t·d of a failed step at which the slope g·d is at least `slope_limit` ≤ mv.

    The descent test holds at `low` and fails at `high`, so the slope exceeds mv in between.
    We take only a point that fails the test too: then its cut is sure to be above the limit at d.
    """
    low, high = 0.0, step.details["t"]
    while step.kind == "serious" or step.trial.g @ d < slope_limit:
        yield decided(step, "search", case)
        if high - low < resolution * high or high < resolution:
            raise stalled("f does not fall along the step, although all its subgradients say so")
        step = attempt((low + high) / 2)
        low, high = (
            (step.details["t"], high) if step.kind == "serious" else (low, step.details["t"])
        )
    step = decided(step, "null", case)
    yield step
    return step
