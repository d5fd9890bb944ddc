"""Checks that the driver makes on a run, whatever the method."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._arrays import norm
from ..model._cut import Cut, linearization_errors
from ._oracle import Oracle
from ._step import Step
from ._stops import Status, Stop

_FAR = 1e12  # times the size of x0: doubles then resolve little of where the run began
_DEEP = 1e20  # times the size of f near x0


def stop_if_unbounded(start: Cut, latest: Cut) -> None:
    """No finite run can prove that f is unbounded, so we call it so past generous limits."""
    fall, size = start.f - latest.f, 1 + norm(start.x)
    if fall > _DEEP * (1 + abs(start.f) + norm(start.g) * size) or (
        fall > 0 and norm(latest.x) > _FAR * size
    ):
        raise Stop(
            Status.UNBOUNDED,
            f"f seems unbounded below: it fell to {latest.f:.3g} at ‖x‖ = {norm(latest.x):.3g}. "
            "Check its signs and penalties, or start nearer to the local minimum that you want.",
        )


def look_ahead(oracle: Oracle, serious: Sequence[Step]) -> Iterator[Step]:
    """After 32, 64, 128, ... serious steps, follow a fall that has not slowed, in doubling strides.

    A method with bounded steps would spend its whole budget on an endless slope. If f rises again,
    the method goes on as if nothing had happened.
    """
    count = len(serious)
    if count < 32 or count.bit_count() != 1:
        return
    early, middle, now = (serious[count * quarters // 4 - 1].trial for quarters in (2, 3, 4))
    if middle.f - now.f < 0.9 * (early.f - middle.f):
        return
    last, stride = now, now.x - early.x
    while (ahead := oracle.attempt(now.x + stride)) is not None:
        yield replace(serious[-1], kind="search", trial=ahead, details={"case": "look ahead"})
        if ahead.f >= last.f:
            return
        stop_if_unbounded(oracle.calls[0], ahead)
        last, stride = ahead, 2 * stride


def shows_nonconvexity(oracle: Oracle, trace: Sequence[Step], final: Cut) -> bool:
    """Whether a cut lies above f at a step's center or trial point, or at the final point."""
    pairs = [(step.center, step.trial) for step in trace] + [(final, cut) for cut in oracle.calls]
    for one, other in pairs:
        error = min(linearization_errors([one], other)[0], linearization_errors([other], one)[0])
        # Differences have about half the digits of f, and are taken a little away from the point.
        sizes = [(1 + abs(cut.f) + norm(cut.g)) * (1 + norm(cut.x)) for cut in (one, other)]
        if error < (-1e-5 * np.sum(sizes) if oracle.differences.used else 0.0):
            return True
    return False
