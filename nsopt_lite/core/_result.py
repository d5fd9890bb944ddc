"""The result of a run."""

from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult


class Result(OptimizeResult):
    """SciPy's `OptimizeResult`, with a `trace` of steps, a `certificate`, and the `method` used.

    `x` is the point that passed the stopping test, the best center if the callback stopped the run,
    and otherwise the best point seen. `fun` and `jac` are the value and a subgradient there. `nfev`
    counts the calls of the function, `njev` the subgradients, and `nit` the serious steps.
    `success` means that `status` is 0.

    Methods that need a box add `lower_bound`, below which a convex f does not go in that box.
    So does `inexact-level`, for the whole space, if it is given a bound and `valid_cuts`.

    Under constraints, `maxcv` is the largest violation at `x`, and "best" means feasible first.
    `multipliers` has one entry for each value of the constraints; see docs/constraints.md.
    If the function was given as text, `formula` shows how it was read.

    status   0 converged   1 out of budget   2 stalled   3 unbounded below
             4 the oracle failed   5 not convex   6 no feasible point   99 stopped by the callback
    """

    def __repr__(self) -> str:
        rows = {
            **({"formula": self.formula} if "formula" in self else {}),
            "message": self.message,
            "success": f"{self.success} (status {self.status})",
            "fun": f"{self.fun:.10g}",
            **({"lower_bound": f"{self.lower_bound:.10g}"} if "lower_bound" in self else {}),
            **({"maxcv": f"{self.maxcv:.2g}"} if "maxcv" in self else {}),
            "x": np.array2string(self.x, precision=6, threshold=6, max_line_width=200),
            "nfev": self.nfev,
            "nit": self.nit,
            "certificate": self.certificate,
            "trace": f"<{len(self.trace)} steps of {self.method}>",
        }
        return "\n".join(f"{name:>11}: {value}" for name, value in rows.items())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # or IPython would print it as the dict that it is
