"""What Kelley's method and the level method share: bounds on the minimum over a box."""

import numpy as np

from .._arrays import Vector
from ..core._certificate import Evidence
from ..core._oracle import Oracle
from ..core._stops import stalled
from ..model._bundle import Bundle
from ..model._cut import Cut, rounding
from ..model._on_a_box import lowest_point


class GapBundle(Bundle):
    """A bundle centered at the best point, with the best lower bound that its cuts have proved."""

    def __init__(self, oracle: Oracle, x0: Vector, max_cuts: int | None) -> None:
        super().__init__(oracle(x0), np.inf, max_cuts or 100 + 4 * x0.size)
        self.box = oracle.box
        self.evidence = Evidence(self.center, (self.center,), np.ones(1))
        self._raise_bound(np.ones(1))

    @property
    def lower(self) -> float:
        return self.evidence.lower_bound

    @property
    def gap(self) -> float:
        return self.center.f - self.lower

    @property
    def finding(self) -> str:
        return (
            f"f(x) is within {self.gap:.2g} of {self.lower:.10g}, which the cuts show to be a "
            "lower bound on f over the box, if f is convex"
        )

    def learn(self, cut: Cut) -> None:
        self.add(cut, recenter=cut.f < self.center.f)

    def minimize(self) -> tuple[Vector, Vector]:
        """Minimize the model over the box: the step from the center, and the multipliers."""
        y, g = self.center, np.array([cut.g for cut in self.cuts])
        depth = max(self.gap, 100 * rounding(y), 1e-100)
        answer = lowest_point(g, self.errors, self.box.low - y.x, self.box.high - y.x, depth)
        if answer is None:
            raise stalled("The linear program is too badly scaled to solve", "tol")
        self._raise_bound(answer[1])
        return answer

    def _raise_bound(self, weights: Vector) -> None:
        """Any average of cuts lies below f, so its least value is a bound, however rough the LP."""
        y, used = self.center, [(w, cut) for w, cut in zip(weights, self.cuts) if w > 0]
        g = weights @ np.array([cut.g for cut in self.cuts])
        bound = y.f - weights @ self.errors + g @ (self.box.lowest_corner(g) - y.x)
        bound -= rounding(y) + sum(weight * rounding(cut) for weight, cut in used)
        best = Evidence(y, tuple(self.cuts), weights, float(bound))
        if bound < self.lower:
            best = Evidence(y, self.evidence.cuts, self.evidence.weights, min(self.lower, y.f))
        self.evidence = best
