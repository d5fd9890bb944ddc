"""The two polyhedral models of Fuduli, Gaudioso and Giallombardo (2004), section 2."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import Matrix, Vector, finite_vector, read_only, real_array
from . import _qp
from ._trajectory import Trajectory, follow


@dataclass(frozen=True, eq=False)
class Solution:
    """The primal and dual solution of QP(γ).

    `d` is the step and `v` = Δ+(d) the change of f that the model predicts. `multipliers` has one
    entry for each cut, never negative: the paper's λᵢ for a cut in I+, and its μᵢ for one in I−.
    """

    gamma: float
    d: Vector
    v: float
    multipliers: Vector

    @property
    def z(self) -> float:
        """The optimal value γv + ½‖d‖². That of the dual problem DP(γ) is −z."""
        return self.gamma * self.v + float(self.d @ self.d) / 2


class SplitModel:
    """Cuts d ↦ gᵢ·d − αᵢ, split by the sign of αᵢ into two models of f(y + d) − f(y).

    Row i of `subgradients` is gᵢ, and `errors[i]` is αᵢ = f(y) − f(xᵢ) − gᵢ·(y − xᵢ), where y is
    the center. The masks `plus` and `minus` mark I+ (αᵢ ≥ 0) and I− (αᵢ < 0).

    `delta_plus`, `delta_minus` and `contains` take one step d, or an array with d on its last axis.
    """

    def __init__(self, subgradients: ArrayLike, errors: ArrayLike) -> None:
        self.errors = read_only(finite_vector(errors, "errors"))
        self.subgradients: Matrix = read_only(real_array(subgradients, "subgradients"))
        shape = self.subgradients.shape
        if len(shape) != 2 or shape[0] != self.errors.size or shape[1] == 0:
            raise ValueError(
                f"subgradients must be a matrix with one row for each of the {self.errors.size} "
                f"errors, but its shape is {shape}."
            )
        if not np.isfinite(self.subgradients).all():
            raise ValueError("subgradients must be finite, but some entry is NaN or infinite.")
        self.plus = self.errors >= 0
        self.minus = ~self.plus
        if not self.plus.any():
            raise ValueError("I+ is empty. Include the center's own cut, whose error is 0.")
        self._constraints = _qp.Constraints(self.subgradients, self.errors)

    def __repr__(self) -> str:
        n = self.subgradients.shape[1]
        return f"<SplitModel in dimension {n}: {self.plus.sum()} in I+, {self.minus.sum()} in I−>"

    def _heights(self, d: ArrayLike) -> Matrix:
        steps = np.atleast_1d(real_array(d, "d"))
        n = self.subgradients.shape[1]
        if steps.shape[-1] != n:
            raise ValueError(
                f"d must have {n} entries on its last axis; its shape is {steps.shape}."
            )
        return steps @ self.subgradients.T - self.errors

    def delta_plus(self, d: ArrayLike) -> Vector:
        """Δ+(d), the highest cut of I+."""
        return self._heights(d)[..., self.plus].max(axis=-1)

    def delta_minus(self, d: ArrayLike) -> Vector:
        """Δ−(d), the lowest cut of I−, or +∞ if there is none."""
        return self._heights(d)[..., self.minus].min(axis=-1, initial=np.inf)

    def contains(self, d: ArrayLike) -> NDArray[np.bool_]:
        """Whether d lies in the trust region S = {d : Δ+(d) ≤ Δ−(d)}, up to rounding.

        Steps often end on the edge of S, where an exact comparison would be a coin toss.
        """
        heights = self._heights(d)
        slack = 1e-12 * (abs(np.atleast_1d(d)) @ abs(self.subgradients.T) + abs(self.errors))
        highest = (heights - slack)[..., self.plus].max(axis=-1)
        return highest <= (heights + slack)[..., self.minus].min(axis=-1, initial=np.inf)

    def solve(self, gamma: float, warm_start: ArrayLike | None = None) -> Solution:
        """Solve QP(γ): minimize γΔ+(d) + ½‖d‖² over d in S.

        `warm_start` is a guess at the multipliers, such as those of a similar problem with a 0 for
        each new cut. It changes the work done, never d or v.
        """
        face = _qp.solve(self._constraints, gamma, self._checked_start(gamma, warm_start))
        return Solution(float(gamma), face.d(gamma), face.v(gamma), abs(face.weights(gamma)))

    def _checked_start(self, gamma: float, warm_start: ArrayLike | None) -> Vector | None:
        if not isinstance(gamma, Real) or not 0 <= gamma < np.inf:
            raise ValueError(f"gamma must be a finite number, at least 0, but it is {gamma!r}.")
        if warm_start is None:
            return None
        multipliers = finite_vector(warm_start, "warm_start", self.errors.size)
        if (multipliers < 0).any():
            raise ValueError("warm_start holds multipliers, so it cannot be negative.")
        return multipliers if gamma else None

    def trajectory(self) -> Trajectory:
        """The proximal trajectory: the solutions d_γ for all γ ≥ 0, by their breakpoints.

        It is exact up to rounding. Where a cut of I+ and one of I− agree to ten digits or more,
        rounding decides where the edge of S lies, and `solve` may place it differently.
        """
        return follow(self._constraints)

    def aggregate(self, solution: Solution) -> "SplitModel":
        """The model of at most two cuts, one a side, whose QP has the same `solution`.

        Each is the average of the cuts on its side, weighted by their multipliers (section 5).
        """
        multipliers = finite_vector(solution.multipliers, "multipliers", self.errors.size)
        if not multipliers.any():
            raise ValueError("All multipliers are 0. Aggregate a solution for some gamma > 0.")
        sides = [multipliers * side for side in (self.plus, self.minus)]
        shares = np.array([side / side.sum() for side in sides if side.any()])
        return SplitModel(shares @ self.subgradients, shares @ self.errors)
