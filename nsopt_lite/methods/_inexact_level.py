"""NCVX with a level constraint, for an oracle whose answers are only approximate."""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import Annotated, Any

import numpy as np

from .._arrays import Vector, norm
from ..core._certificate import Evidence, certify, least_norm_weights
from ..core._options import Between, Flag, Fraction, Length, Positive
from ..core._oracle import Oracle
from ..core._step import Steps
from ..core._stops import Status, Stop, stalled
from ..model._bundle import Bundle
from ..model._cut import Cut, rounding
from ..model._split import SplitModel
from ..model._trajectory import reach_level
from ._convex import unit_gamma
from ._descent import SplitCuts, decided, default_cuts, find_cut, growth, is_negligible, try_step

_WIDEST = 1e7  # times `radius`


def inexact_level(
    oracle: Oracle,
    x0: Vector,
    *,
    tol: Positive = 1e-4,
    radius: Length = 1e-3,
    lower_bound: Annotated[float | None, Between(-1e100, 1e100)] = None,
    valid_cuts: Flag = False,
    level_share: Annotated[float, Between(0, 0.99)] = 0.5,
    descent: Fraction = 0.2,
    cut_slope: Fraction = 0.5,
    reduction: Annotated[float, Between(0.01, 0.99)] = 0.5,
    max_cuts: SplitCuts = None,
) -> Steps:
    """The level method of Shen, Li and Pang (2014), for inexact data. This is a reconstruction.

    Our copy of the paper has lost every formula, so we rebuilt its Algorithm 3 from the prose and
    from NCVX. The oracle's f and g may have bounded errors, which the method is not told.

    It is `ncvx` with one more constraint in QP(γ): v ≤ −ℓ, where ℓ ≤ (1 − m_ℓ)(f(y) − f_low). That
    picks the first point of the trajectory, from γ on, that reaches the level f(y) − ℓ. If none
    does, f_low rises to that level. A null step at which the constraint was active shrinks ℓ.
    Without a `lower_bound` there is no level, and it is NCVX with a safeguard against noise.

    It stops when subgradients from within `radius` of y average to a norm of at most `tol`. With
    `valid_cuts` it also stops when f(y) is within `tol` of a proven f_low, and the result then has
    `lower_bound`, however the run ends. Both tests take the oracle's numbers as they are.

    tol          δ, and the tolerance of the gap
    radius       ε
    lower_bound  the first f_low
    valid_cuts   True declares that every cut of the oracle lies below f everywhere
    level_share  m_ℓ
    descent      m
    cut_slope    ρ, above m
    reduction    r, by which ℓ shrinks, and γ moves toward γ_min = rε / (2‖g(y)‖)
    max_cuts     the most cuts in the QP, at least 4; None is min(2n + 20, 250)

    Departures from the paper, besides those of `ncvx` with its adaptive rule:
    - It takes every empty level set for a proof. That needs valid cuts, which nonconvexity or an
      error in g can spoil, and a level set that is empty without the help of I−. Otherwise the
      raised f_low only steers the steps, and it is withdrawn once f falls below it.
    - Errors in f can swamp a short step far from any minimizer, and then the t of 7(c) need not
      exist. Where NCVX would stall, the far cuts are deleted. If it stalls there again, ε grows
      fourfold, and with it the shortest step. A test that passes only beyond `radius` gives status
      2, and the message says at what radius.
    - A `lower_bound` is forgotten if a value is more than `tol` below it, even by its error.
    - ℓ is at most 10,000‖g(x0)‖, however loose the bound. It becomes 0 once it is negligible, or
      when step 5 deletes cuts and needs a short step.

    `Step.gamma` is the γ at which the level was reached. `Step.details` has `case` ("7a", "7b",
    "7c" and "8", which are NCVX's 4a, 4b, 4c and 5), `t`, `v`, `target` and `dropped` as in `ncvx`,
    `upper` (f(y)), `lower` (the f_low that steers, or −∞), `proven` (the proven f_low, or −∞),
    `level` (f(y) − ℓ), `raised` (the empty level sets since the last trial), `proximal_gamma` (the
    γ without the level), `level_active` (whether the two γ differ) and `radius` (the ε in force).
    """
    if cut_slope <= descent:
        raise ValueError(f"cut_slope ({cut_slope}) must be greater than descent ({descent}).")
    bundle = Bundle(oracle(x0), radius, max_cuts or default_cuts(x0.size))  # step 0
    level = _Level(bundle, lower_bound, valid_cuts, level_share, tol)
    gamma, resolution = unit_gamma(bundle.center), 1e-9
    stuck = np.full_like(x0, inf)
    while bundle.radius <= _WIDEST * radius:
        try:
            finding = yield from _descend(
                oracle, bundle, level, gamma, tol, descent, cut_slope, reduction, resolution
            )
        except Stop as stop:
            if stop.status != Status.STALLED:
                raise
            bundle.drop_far()
            if norm(bundle.center.x - stuck) <= 4 * bundle.radius:
                bundle.radius *= 4
            gamma, resolution = bundle.radius * unit_gamma(bundle.center), 0.1
            stuck = bundle.center.x
            continue
        if isinstance(finding, str) or finding.radius <= radius:
            return finding
        raise Stop(
            Status.STALLED,
            "Stalled at the limit of the oracle's accuracy. Its errors hide the slope of f within "
            f"{radius:.2g} of x, and subgradients from within {finding.radius:.2g} average to "
            f"a norm of {finding.norm:.2g}. Raise radius to accept that, or sharpen the oracle.",
        )
    raise stalled("f does not fall as its subgradients say, over steps of any length")


def _descend(
    oracle: Oracle,
    bundle: Bundle,
    level: "_Level",
    gamma: float,
    tol: float,
    descent: float,
    cut_slope: float,
    reduction: float,
    resolution: float,
) -> Steps:
    """Steps 1 to 9, at the bundle's radius."""
    radius = bundle.radius
    while True:
        y, tried = bundle.center, bundle.center.x
        level.recenter()
        yield from level.evidence()
        if norm(y.g) <= tol:  # step 1
            return certify(y, [y])
        gamma_min = reduction * radius / (2 * norm(y.g))

        while bundle.center is y:
            gamma = max(gamma, gamma_min)
            used = level.reach(gamma)  # step 3
            yield from level.evidence()
            if level.closed:  # step 2
                return level.finding
            solution = bundle.solve(used)  # steps 4 and 9
            d, v = solution.d, solution.v

            negligible = is_negligible(solution, y, reduction * gamma_min * tol)
            if negligible or -v <= 10 * tol * radius:  # step 5
                certificate = certify(y, bundle.near())
                if certificate.norm <= tol:
                    return certificate
                if (negligible or norm(d) <= used * tol) and bundle.drop_far():
                    gamma, level.decrease = min(gamma, radius / (2 * certificate.norm)), 0.0
                    continue

            if norm(y.x + d - tried) <= 1e-10 * norm(d):
                if used <= 1.01 * gamma_min:
                    raise stalled("New cuts no longer change the step")
                gamma -= max(reduction, 0.1) * (gamma - gamma_min)
                level.decrease *= reduction
                continue

            more = level.details() | {"level_active": used > gamma, "proximal_gamma": gamma}
            more["radius"] = radius
            attempt = partial(try_step, oracle, bundle, solution, descent, **more)
            step, tried = attempt(), y.x + d  # step 6
            gamma *= step.details["t"]  # less than 1 only if f was not finite at y + d
            if step.kind == "serious":  # step 8
                yield decided(step, "serious", "8")
                gamma = used * step.details["t"] * growth(step)
            elif bundle.errors_of([step.trial])[0] < 0:
                yield decided(step, "null", "7a")
                gamma -= reduction * (gamma - gamma_min)
            elif step.trial.g @ d >= cut_slope * v:
                yield decided(step, "null", "7b")
            else:
                step = yield from find_cut(attempt, step, d, cut_slope * v, "7c", resolution)
            if step.kind == "null" and more["level_active"]:
                level.decrease *= reduction
            bundle.add(step.trial, recenter=step.kind == "serious")


class _Level:
    """The decrease ℓ that is aimed at, the f_low that it comes from, and what is proven."""

    def __init__(
        self, bundle: Bundle, given: float | None, valid: bool, share: float, tol: float
    ) -> None:
        self._bundle, self._valid, self._share, self._tol = bundle, valid, share, tol
        self._given = self._lower = self._proven = -inf if given is None else given
        self._proof: tuple[tuple[Cut, ...], Vector] | None = None
        self._raised = 0
        self.decrease = self._most = 1e4 * norm(bundle.center.g)

    def recenter(self) -> None:
        f = self._bundle.center.f
        if f < self._given - self._tol:
            self._given = self._lower = self._proven = -inf
        if f < self._lower:
            self._lower, self.decrease = self._proven, self.decrease or self._most
        gap = max(f - self._lower, 0.0) if self._lower > -inf else 0.0
        self.decrease = min(self.decrease, (1 - self._share) * gap)

    def reach(self, gamma: float) -> float:
        """Step 3: the γ of the step, after f_low has risen to each level that is out of reach."""
        bundle, y, model = self._bundle, self._bundle.center, self._bundle.model()
        while self.decrease > max(1e3 * rounding(y), 1e-3 * self._tol) and not self.closed:
            used, bundle.multipliers, reached = reach_level(
                model._constraints, -self.decrease, gamma, bundle.multipliers
            )
            if reached:
                return used
            self._lower, self._raised = y.f - self.decrease, self._raised + 1
            if self._valid and not bundle.multipliers[model.minus].any():
                self._prove(model)
            self.decrease *= 1 - self._share
        self.decrease = 0.0
        return gamma

    def _prove(self, model: SplitModel) -> None:
        """A proof is an average of the active cuts that is flat in each coordinate's own scale."""
        active = np.flatnonzero(self._bundle.multipliers)
        slopes = model.subgradients[active]
        slopes = slopes / np.where(slopes.any(axis=0), abs(slopes).max(axis=0), 1.0)
        weights = least_norm_weights(slopes)
        bound = min(self._lower, self._bundle.center.f - float(weights @ model.errors[active]))
        if norm(weights @ slopes) <= 1e-9 and bound > self._proven:
            self._proven = bound
            self._proof = tuple(self._bundle.cuts[i] for i in active), weights

    @property
    def closed(self) -> bool:
        return self._valid and self._bundle.center.f - self._proven <= self._tol

    @property
    def finding(self) -> str:
        gap = max(self._bundle.center.f - self._proven, 0.0)
        return (
            f"the oracle's value at x is at most {gap:.2g} above {self._proven:.10g}, which is a "
            "lower bound on f if, as declared, every cut lies below f"
        )

    def evidence(self) -> Iterator[Evidence]:
        y = self._bundle.center
        if self._valid:
            yield Evidence(y, *(self._proof or ((y,), np.ones(1))), self._proven)

    def details(self) -> dict[str, Any]:
        f, raised, self._raised = self._bundle.center.f, self._raised, 0
        proven = self._proven if self._valid else -inf
        bounds = {"upper": f, "lower": self._lower, "proven": proven}
        return {**bounds, "level": f - self.decrease, "raised": raised}
