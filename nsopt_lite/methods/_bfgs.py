"""BFGS, made for smooth functions, and run here on nonsmooth ones."""

from collections.abc import Generator
from math import inf, nan
from typing import Annotated, Any

import numpy as np

from .._arrays import EPS, Matrix, Vector, norm, read_only
from ..core._certificate import certify
from ..core._options import AtLeast, Fraction, Length, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._cut import Cut, distances
from ._convex import plain_step, unit_gamma, with_details
from ._descent import default_cuts


def bfgs(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-4,
    radius: Length = 1e-6,
    descent: Fraction = 1e-4,
    curvature: Fraction = 0.5,
    max_cuts: Annotated[int | None, AtLeast(2)] = None,
) -> Steps:
    """BFGS with a weak Wolfe line search. It often works on nonsmooth f; we claim no theorem.

    It searches along d = −Hg, doubling and then bisecting t from 1, for a point x₊ = x + t·d with

        f(x₊) ≤ f(x) + c₁t·g·d   and   g₊·d ≥ c₂·g·d.

    The strong condition, that |g₊·d| be small, may hold nowhere on a line that crosses a kink.
    Then, with s = x₊ − x and y = g₊ − g,

        H ← (I − syᵀ/s·y) H (I − ysᵀ/s·y) + ssᵀ/s·y.

    ‖g‖ stays large near a kink. So it stops when the gradients at recent iterates within `radius`
    of x average to a norm of at most `tol`.

    tol        δ
    radius     ε
    descent    c₁
    curvature  c₂, above c₁
    max_cuts   the most gradients in the stopping test; None is min(2n + 20, 250)

    The course's sources do not state this method. Our choices:
    - The first H is I/‖g‖. The update is skipped unless s·y > 0.
    - If the bracket closes, the longest step that gave descent is taken.
    - If none did, as from a start on a kink, the last gradient of the search joins the stopping
      test. The next search restarts from a multiple of I, with that test's average in place of g.

    `Step.gamma` is NaN. `Step.details` has `case` ("wolfe", "too long", "too short", "failed"),
    `d`, `t`, `bracket` (the least and greatest t still open), `v` (g·d), `target` (the value that
    passes the descent test), `slope` (g₊·d), `slope_limit` (c₂·g·d), `least_norm` (the stopping
    test's average) and `restart` (whether it stood in for g). For n ≤ 2 it has `H`.
    """
    if curvature <= descent:
        raise ValueError(f"curvature ({curvature}) must be greater than descent ({descent}).")
    x, n = oracle(x0), x0.size
    H = unit_gamma(x) * np.eye(n)
    recent: list[Cut] = []  # oldest first
    room = (max_cuts or default_cuts(n)) - 1
    failures = 0
    while True:
        seen = list(dict.fromkeys([x, *recent]))
        near = [cut for cut, far in zip(seen, distances(seen, x.x)) if far <= radius]
        certificate = certify(x, near)
        if certificate.norm <= tol:
            return certificate
        if failures > n + 5:
            raise stalled("The line search fails, even along the least-norm direction")

        g, least_norm = x.g, certificate.weights @ certificate.subgradients
        if restart := bool(failures or not g @ H @ g > 0):
            g = least_norm
            H = np.eye(n) * max(norm(x.x - seen[1].x) if seen[1:] else 0, radius) / norm(g)
        d = -H @ g
        details = {"d": d, "v": float(g @ d), "least_norm": least_norm, "restart": restart}
        details |= {"H": read_only(H)} if n <= 2 else {}
        step = yield from _weak_wolfe(oracle, x, descent, curvature, radius, details)
        recent = [*recent, x if step.kind == "serious" else step.trial][-room:]
        if step.kind == "serious":
            H = _update(H, step.trial.x - x.x, step.trial.g - x.g)
            x, failures = step.trial, 0
        else:
            failures += 1


def _update(H: Matrix, s: Vector, y: Vector) -> Matrix:
    """The matrix with H·y = s. Without positive curvature s·y, it would not be definite."""
    sy = float(s @ y)
    if not sy > EPS * norm(s) * norm(y):
        return H
    u, Hy = s / sy, H @ y
    return H - np.outer(u, Hy) - np.outer(Hy, u) + (y @ Hy + sy) * np.outer(u, u)


def _weak_wolfe(
    oracle: Oracle, x: Cut, descent: float, curvature: float, radius: float, details: dict[str, Any]
) -> Generator[Step, None, Step]:
    """Double t until it is too long, and then bisect. Return the last step."""
    d, v = details["d"], details["v"]
    low, high, t, best = 0.0, inf, 1.0, None
    while True:
        trial, shortened = oracle.step(x, t * d)
        t *= shortened
        target, slope = x.f + descent * t * v, float(trial.g @ d)
        step = plain_step("search", x, trial, nan, t=t, target=target, slope=slope, **details)
        step = with_details(step, slope_limit=curvature * v, bracket=(low, high))
        if not (trial.f <= target and trial.f < x.f):
            high, step = t, with_details(step, case="too long")
        elif slope < curvature * v and shortened == 1:
            low, step = t, with_details(step, case="too short")
            best = step
        else:
            step = with_details(step, "serious", case="wolfe")
            break
        if high - low <= 1e-6 * low or high * norm(d) <= max(EPS * norm(x.x), 1e-6 * radius):
            if best:
                yield step
            step = with_details(best or step, "serious" if best else "null", case="failed")
            break
        yield step
        t = (low + high) / 2 if high < inf else 2 * t
    yield step
    return step
