"""What Kelley's method and the level method share: bounds on the minimum over a box."""

import numpy as np

from .._arrays import Vector
from ..core._certificate import Evidence
from ..core._oracle import Oracle
from ..core._stops import stalled
from ..model._box import Box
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
    def exhausted(self) -> bool:
        """Whether the gap is lost in the rounding of f."""
        return self.gap <= 4 * rounding(self.center)

    @property
    def finding(self) -> str:
        return (
            f"f(x) is within {self.gap:.2g} of {self.lower:.10g}, which the cuts show to be a "
            "lower bound on f over the box, if f is convex"
        )

    def faces(self, tol: float) -> Box:
        """The part of the box that lies on every face against which the bound's slope presses."""
        g = self.evidence.weights @ np.array([cut.g for cut in self.evidence.cuts])
        low, high, corner = self.box.low, self.box.high, self.box.lowest_corner(g)
        pressed = abs(g) * (high - low) > tol
        return Box(np.where(pressed, corner, low), np.where(pressed, corner, high))

    def learn(self, cut: Cut) -> None:
        self.add(cut, recenter=cut.f < self.center.f)

    def minimize(self) -> tuple[Vector, Vector]:
        """Minimize the model over the box: the step from the center, and the multipliers."""
        y, g = self.center, np.array([cut.g for cut in self.cuts])
        depth = max(self.gap, 100 * rounding(y), 1e-100)
        # A far cut whose rounding rivals the gap must give way to a nearer one.
        blur = self._blur()
        errors = self.errors + np.where(blur > depth / 100, blur, 0.0)
        answer = lowest_point(g, errors, self.box.low - y.x, self.box.high - y.x, depth)
        if answer is None:
            raise stalled("The linear program is too badly scaled to solve", "tol")
        self._raise_bound(answer[1])
        return answer

    def _blur(self) -> Vector:
        return np.array([rounding(cut) for cut in self.cuts])

    def _raise_bound(self, weights: Vector) -> None:
        """Any average of cuts lies below f, so its least value is a bound, however rough the LP."""
        y, g = self.center, weights @ np.array([cut.g for cut in self.cuts])
        error = weights @ (self.errors + self._blur())
        bound = y.f - error + g @ (self.box.lowest_corner(g) - y.x)
        best = Evidence(y, tuple(self.cuts), weights, float(bound))
        if bound < self.lower:
            best = Evidence(y, self.evidence.cuts, self.evidence.weights, min(self.lower, y.f))
        self.evidence = best
