"""What a method decided at one step, and why, in words and numbers."""

from collections.abc import Mapping
from typing import Any

from .._arrays import norm
from ..core._result import Result
from ..core._step import Step
from ..model._cut import linearization_errors
from ..model._split import Solution, SplitModel
from ..plots._scene import number


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def promise(model: SplitModel, solution: Solution) -> str:
    edge = " on the edge of S" if solution.multipliers[model.minus].any() else ""
    return (
        f"With γ = {number(solution.gamma)}, d_γ has length {number(norm(solution.d))}"
        f"{' and ends' if edge else ''}{edge}, and the model predicts v = {number(solution.v)}."
    )


def ending(result: Result) -> tuple[str, str]:
    return (
        f"The end, after {counted(result.nfev, 'call')}: f = {number(result.fun, 7)}.",
        result.message,
    )


def decision(step: Step, solution: Solution, settings: Mapping[str, Any]) -> tuple[str, str]:
    """A few words for the heading, and the reasons."""
    details, change = step.details, step.trial.f - step.center.f
    if details["case"] == "look ahead":
        return "a look ahead", (
            "f has fallen steadily for a long time, so the driver checks far ahead whether it is "
            f"unbounded below. There f = {number(step.trial.f)}. The bundle ignores this point."
        )
    sentences = [promise(step.model, solution)]
    if details["dropped"]:
        sentences.insert(0, f"Step 2 has just deleted {counted(details['dropped'], 'far cut')}.")
    if details["t"] < 1:
        sentences.append(f"The trial point is at t = {number(details['t'])} of that step.")
    sentences.append(
        f"To pass, f had to fall by {number(step.center.f - details['target'])}; "
        f"it {'fell' if change < 0 else 'rose'} by {number(abs(change))}."
    )
    heading, reason = _ncvx_case(step, solution, settings)
    return heading, " ".join([*sentences, reason])


def _ncvx_case(step: Step, solution: Solution, settings: Mapping[str, Any]) -> tuple[str, str]:
    case, alpha = step.details["case"], linearization_errors([step.trial], step.center)[0]
    distance = number(norm(step.trial.x - step.center.x))
    error, radius = f"α = {number(alpha)}", f"ε = {number(settings['radius'])}"
    slope = f"g·d = {number(float(step.trial.g @ solution.d))}"
    needed = f"ρv = {number(settings['cut_slope'] * solution.v)}"
    if case == "5":
        return "a serious step", "So the center moves there, and every α is computed anew."
    if case == "1":
        return "searching the trajectory", "So step 1 goes on to a larger γ."
    if case == "4a":
        return "a null step, case 4(a)", (
            f"The new cut has {error} < 0, from a distance of {distance} > {radius}. "
            "So it joins I−, and γ shrinks."
        )
    if step.kind == "search" and step.trial.f <= step.details["target"]:
        return "searching the step, case 4(c)", "So f turns up farther on. Bisection goes on."
    if step.kind == "search":
        return "searching the step, case 4(c)", (
            f"This cut has {slope} < {needed}, so it might not cut off d_γ. Bisection goes on."
        )
    lowered = f", lowered to α = 0 since it is from within {radius}," if alpha < 0 else ""
    return f"a null step, case 4({case[1]})", (
        f"The new cut has {error} and {slope} ≥ {needed}. It joins I+{lowered} and cuts off d_γ."
    )
