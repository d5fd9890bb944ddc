"""Gradient sampling: steepest descent for the hull of gradients drawn from a ball."""

from collections.abc import Generator
from dataclasses import replace
from math import nan, sqrt
from typing import Annotated

import numpy as np

from .._arrays import Vector, norm
from ..core._certificate import certify, least_norm_weights
from ..core._options import AtLeast, Between, Fraction, Length, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._cut import Cut, linearization_errors
from ._convex import plain_step, with_details

_PATIENCE = 20  # failed searches in a row at the final radius; each has a fresh sample


def gradient_sampling(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-4,
    radius: Length = 1e-6,
    start_radius: Length = 0.1,
    reduction: Annotated[float, Between(0, 0.99)] = 0.1,
    descent: Fraction = 1e-4,
    samples: Annotated[int | None, AtLeast(1)] = None,
    seed: Annotated[int, AtLeast(0)] = 0,
) -> Steps:
    """Gradient sampling, of J. Burke, A. Lewis and M. Overton. Section V.2 of the thesis.

    Each iteration draws m points from the ball of radius ε about x. Let g be the shortest vector
    in the hull of their gradients and that at x. It searches along d = −g/‖g‖, halving t until
    f(x + t·d) ≤ f(x) − βt‖g‖. If ‖g‖ ≤ ν, or the search fails, ε and ν shrink instead. It stops
    when ε has come down to `radius`, and ‖g‖ ≤ `tol`. The theory needs f to be locally Lipschitz,
    and C¹ on an open set of full measure.

    tol           the last ν, which is Goldstein's δ
    radius        the last ε
    start_radius  the first ε
    reduction     the factor by which ε shrinks
    descent       β
    samples       m; None is 2n, and the theory needs at least n + 1
    seed          of the random points

    An iteration costs over m calls, so raise `maxfev` for more than about ten variables.

    The thesis gives only the idea. Our choices:
    - ν = `tol`·min(√(ε/`radius`), 1000). If no sampled gradient has length 1, ν is scaled down by
      the longest, though not below `tol`, or a gentle slope would shrink ε far from the minimizer.
    - A search starts at four times the last step, or at ε if that is more. It fails at t = ε/1,000.
      After 20 failures in a row at the last ε, the run has stalled.
    - No point is tested for differentiability, since the oracle cannot tell. A sample at which f is
      not finite is left out.

    `Step.gamma` is NaN. Each sample is a "search" step with the `case` "sample", `t` = 1 and
    `radius` (ε). A step along d has x and the samples as `Step.cuts`. Its `case` is "descent",
    "backtrack" or "failed", and it adds `least_norm` (g), `threshold` (ν), `d`, `t` (the length of
    the step), `v` (−‖g‖) and `target` (the value that passes the descent test). If ‖g‖ ≤ ν there is
    no such step, and the next sample has a smaller radius.
    """
    random, count = np.random.default_rng(seed), samples or 2 * x0.size
    x, epsilon = oracle(x0), max(start_radius, radius)
    length, failures = 1.0, 0
    while norm(x.g) > tol:
        cuts = yield from _sample(oracle, x, epsilon, count, random)
        gradients = np.array([cut.g for cut in cuts])
        weights = least_norm_weights(gradients)
        g, steepest = weights @ gradients, max(map(norm, gradients))
        threshold = tol * max(1, min(sqrt(epsilon / radius), 1e3) * min(steepest, 1))
        if epsilon == radius and norm(g) <= tol:
            return certify(x, cuts, weights)

        if norm(g) > threshold:
            details = {"radius": epsilon, "least_norm": g, "threshold": threshold}
            start = Step("search", x, x, tuple(cuts), linearization_errors(cuts, x), nan, details)
            step = yield from _armijo(oracle, start, max(length, epsilon), descent)
            if step.kind == "serious":
                x, length, failures = step.trial, 4 * step.details["t"], 0
                continue
        failures += epsilon == radius
        if failures >= _PATIENCE:
            raise stalled("f does not fall along the direction that its gradients agree on")
        epsilon = reduction * epsilon if reduction * epsilon > 1.001 * radius else radius
    return certify(x, [x])


def _sample(
    oracle: Oracle, x: Cut, radius: float, count: int, random: np.random.Generator
) -> Generator[Step, None, list[Cut]]:
    """The cuts at x and at uniform random points of the ball, where f is finite."""
    cuts = [x]
    for _ in range(count):
        direction = random.normal(size=x.x.size)
        point = x.x + radius * random.random() ** (1 / x.x.size) * direction / norm(direction)
        if norm(point - x.x) <= radius and (cut := oracle.attempt(point)) is not None:
            cuts.append(cut)
            yield plain_step("search", x, cut, nan, case="sample", t=1.0, radius=radius)
    return cuts


def _armijo(oracle: Oracle, start: Step, t: float, descent: float) -> Generator[Step, None, Step]:
    """Halve the length t of the step until f falls enough, or t is far inside the ball."""
    x, g = start.center, start.details["least_norm"]
    d, v = -g / norm(g), -norm(g)
    while True:
        trial, shortened = oracle.step(x, t * d)
        t *= shortened
        target = x.f + descent * t * v
        step = with_details(replace(start, trial=trial), t=t, d=d, v=v, target=target)
        if trial.f <= target and trial.f < x.f:
            step = with_details(step, "serious", case="descent")
        elif t <= 1e-3 * start.details["radius"] or (trial.x == x.x).all():
            step = with_details(step, "null", case="failed")
        else:
            step = with_details(step, case="backtrack")
        yield step
        if step.kind != "search":
            return step
        t /= 2
