"""Cutting planes without a QP: a walk inside the epigraph, along the directions of FDIPA."""

from collections.abc import Generator
from dataclasses import replace
from itertools import compress
from math import inf, nan
from typing import Annotated, Literal

import numpy as np
from scipy.linalg import solve_triangular

from .._arrays import Matrix, Vector, norm
from ..core._certificate import certify
from ..core._options import AtLeast, Between, Fraction, Length, Positive
from ..core._oracle import Oracle
from ..core._step import Step, Steps
from ..core._stops import stalled
from ..model._cut import Cut, distances, linearization_errors, rounding
from ._convex import with_details


def interior_cutting_plane(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-4,
    radius: Length = 1e-3,
    deflection: Annotated[float, Between(0, 1e6)] = 1.0,
    descent: Fraction = 0.1,
    step_share: Fraction = 0.75,
    backtrack: Annotated[float, Between(0.5, 1)] = 0.7,
    max_step: Annotated[float, Between(0, 1e6)] = 10.0,
    metric: Literal["adaptive", "identity"] = "adaptive",
    wipe_period: Annotated[int | None, AtLeast(1)] = None,
    max_cuts: Annotated[int | None, AtLeast(3)] = None,
) -> Steps:
    """Algorithm 3.1 of N. Karmitsa, M. Tanaka Filho and J. Herskovits, for a locally Lipschitz f.

    From *Globally convergent cutting plane method for nonconvex nonsmooth minimization*. It lowers
    a point (x, z) that stays above the graph of f and above every cut. Two linear systems with one
    matrix give a direction d_α in which z falls, and a direction d_β away from the cuts. Along
    d = d_α + ρd_β the first cut is met at t ≤ t_max, and the trial point is (y, w) = (x, z) + μt·d.

        4     w > f(y) and f(y) ≤ f(x).  Move there.
        5     w > f(y) but f(y) > f(x).  Keep x, and lower z by μ(z − f(x)).
        6ii   w ≤ f(y), and the new cut passes above (x, (f(x) + z)/2).  Backtrack along d.
        6iii  w ≤ f(y) otherwise.  The cut joins the model.

    It stops when ‖d‖ ≤ ε and t < t_max, if the multipliers of d_α confirm it: they must average
    cuts from within `radius` of x into one of slope at most ε, at most ε·`radius` below (x, z).

    tol          ε
    radius       of that confirmation
    deflection   ϱ: ρ ≤ ϱ‖d_α‖²
    descent      ν: along d, z falls at least ν times as fast as along d_α
    step_share   μ
    backtrack    η
    max_step     t_max
    metric       S: "identity" as in the paper's experiments, or "adaptive"
    wipe_period  the cuts are wiped out after this many steps 4 and 5. Algorithm 3.1 has 1, and its
                 experiments 10, 20 or 40 for a nonconvex f. None is never
    max_cuts     the most cuts, at least 3; None is 5n + 10. The one with the least λ goes first

    Departures from the paper:
    - Its test alone passes where a far cut hides the minimizer, with or without wiping; chapter 14
      has an example. If only far cuts spoil the confirmation, they are deleted and it goes on.
    - If z − f(x) is lost in rounding first, it starts afresh a little higher, while that helps.
    - After steps 4 and 5, any cut that now fails the test of 6ii is deleted.
    - The adaptive S is the identity in units of x and z that start as 1 and ‖g(x0)‖. Both double
      after a step 4 with t ≥ 2, and shrink to suit `radius` when far cuts are deleted.
    - It leaves these open: z starts one unit above f, λᵢ = max(λ_α,ᵢ, ‖d_α‖²/10) up to 1,000, a new
      cut has λ = 1, and η starts afresh with each direction.
    - Backtracking also ends at a point inside the epigraph, whose cut might not cut off the step.

    Step 4 is "serious", 6ii is "search", and 5 and 6iii are "null", since x stays. `Step.gamma` is
    NaN, and `Step.errors` are the true α: every cut bounds z from below, whatever its sign.
    `Step.details` has `case`, `z`, `d_alpha` and `d` (n + 1 entries each, the last for z), `rho`,
    `t_limit` (the paper's t), `t` (the trial point is (x, z) + t·d), `trial_z` (w), `target` (the
    lesser of w and f(x)), `trial_error` (the α of the new cut), `error_limit` ((f(x) − z)/2) and
    `dropped` (the cuts deleted since the last trial, other than for room).
    """
    x, n, adaptive = oracle(x0), x0.size, metric == "adaptive"  # step 0
    units = np.append(np.ones(n), max(norm(x.g), tol) if adaptive else 1.0)
    gap = float(units[-1])  # z − f(x)
    lam, moves, dropped = {x: 1.0}, 0, 0  # the cuts, each with its λ
    lifted_at, idle = inf, 0  # idle counts the steps taken within rounding of the graph
    room = max_cuts or 5 * n + 10

    while norm(x.g) > tol:
        cuts = list(lam)  # step 2
        errors, slopes = linearization_errors(cuts, x), np.array([cut.g for cut in cuts])
        normals = np.column_stack([slopes, -np.ones(len(cuts))]) * units / units[-1]
        slack = (gap + errors) / units[-1]
        d_alpha, d_beta, lam_alpha = _fdipa(normals, slack, np.array(list(lam.values())))
        rho = deflection * norm(d_alpha) ** 2
        if d_beta[-1] > 0:
            rho = min(rho, (descent - 1) * d_alpha[-1] / d_beta[-1])
        d = d_alpha + rho * d_beta
        t = 1 / max(1 / max_step, float((normals @ d / slack).max()))  # step 3

        if norm(units * d) <= tol and t < max_step and lam_alpha.max() > 0:
            shares = np.maximum(lam_alpha, 0) / np.maximum(lam_alpha, 0).sum()
            low = shares @ (gap + errors) <= max(tol * radius, 100 * rounding(x))
            if low and norm(shares @ slopes) <= tol:
                near = distances(cuts, x.x) <= radius
                if near.all():
                    return certify(x, cuts, shares)
                lam, dropped = dict(compress(lam.items(), near)), dropped + int((~near).sum())
                units = _local_units(x, radius / max_step) if adaptive else units
                continue
        idle = idle + 1 if gap <= rounding(x) else 0
        if gap <= rounding(x) / 100 or idle > 2 * room:
            if x.f >= lifted_at - 100 * rounding(x):
                raise stalled("The point has come to rest on the graph of f")
            lam, dropped, lifted_at = {x: 1.0}, dropped + len(cuts) - 1, x.f
            units = _local_units(x, radius / max_step) if adaptive else units
            gap = max(radius / max_step * norm(x.g), 1e3 * rounding(x))
            continue

        details = {"z": x.f + gap, "d_alpha": units * d_alpha, "d": units * d, "t_limit": t}
        details |= {"rho": rho * units[-1], "error_limit": -gap / 2, "dropped": dropped}
        start = Step("search", x, x, tuple(cuts), errors, nan, details)
        step, above = yield from _backtrack(oracle, start, step_share * t, backtrack, radius)
        lam = dict(zip(cuts, np.clip(lam_alpha, norm(d_alpha) ** 2 / 10, 1e3)))
        lam[step.trial], dropped = 1.0, 0

        if above <= 0:
            yield with_details(step, "null", case="6iii")
        elif step.trial.f <= x.f:
            yield with_details(step, "serious", case="4")
            x, gap = step.trial, above
            if adaptive and t >= min(2, max_step) and step.details["t"] == step_share * t:
                units = 2 * units
        else:
            yield with_details(step, "null", case="5")
            gap *= 1 - step_share
        if above > 0:
            moves, cuts = moves + 1, list(lam)
            kept = linearization_errors(cuts, x) >= -gap / 2
            if wipe_period and moves % wipe_period == 0:
                kept = np.array([cut is x for cut in cuts])
            lam, dropped = dict(compress(lam.items(), kept)), int((~kept).sum())
        if len(lam) > room:
            del lam[min((cut for cut in lam if cut not in (x, step.trial)), key=lam.__getitem__)]
    return certify(x, [x])


def _local_units(x: Cut, length: float) -> Vector:
    return np.append(np.ones(x.x.size), norm(x.g)) * length


def _fdipa(normals: Matrix, slack: Vector, lam: Vector) -> tuple[Vector, Vector, Vector]:
    """d_α, d_β and λ_α from systems (9) to (12), with S = I.

    With the normals as rows of A, and D = λ/slack, eliminating the multipliers leaves
    (I + AᵀDA)d_α = −e_z and (I + AᵀDA)d_β = −AᵀD·1. QR solves both without squaring √D·A.
    """
    root, identity = np.sqrt(lam / slack), np.eye(normals.shape[1])
    q, r = np.linalg.qr(np.vstack([root[:, None] * normals, identity]))
    q, pull = q[: root.size], -solve_triangular(r, identity[-1], trans="T", check_finite=False)
    both = solve_triangular(r, np.column_stack([pull, -q.T @ root]), check_finite=False)
    return both[:, 0], both[:, 1], root * (q @ pull)


def _backtrack(
    oracle: Oracle, start: Step, length: float, eta: float, radius: float
) -> Generator[Step, None, tuple[Step, float]]:
    """Steps 6i and 6ii. Return the last trial, and by how much its w lies above f."""
    x, d, limit = start.center, start.details["d"], start.details["error_limit"]
    t = length
    while True:
        trial, shortened = oracle.step(x, t * d[:-1])
        t, length = t * shortened, length * shortened
        rise = t * d[-1] - 2 * limit  # w − f(x), which has digits that w itself has lost
        above, error = rise - (trial.f - x.f), float(linearization_errors([trial], x)[0])
        heights = {"trial_z": x.f + rise, "target": x.f + min(rise, 0.0)}
        step = with_details(replace(start, trial=trial), t=t, trial_error=error, **heights)
        if above > 0 or error >= limit:
            return step, above
        yield with_details(step, case="6ii")
        # Against Lemma 4.8. Only over a tiny distance does the cut's own error show a jump.
        distance = norm(t * d[:-1])
        jump = -error if distance <= 1e-3 * radius else -limit
        if (norm(x.g) + norm(trial.g)) * distance < 1e-3 * jump:
            raise stalled("f jumps, where its subgradients say that it hardly changes")
        t, eta = eta * length, 0.8 * eta
