"""One solver on one problem, measured in the same way whoever wrote the solver."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from time import process_time
from typing import Any

import numpy as np
import scipy.optimize

import nsopt_lite as ns
from nsopt_lite._arrays import Vector

SCIPY = ("BFGS", "L-BFGS-B", "CG", "TNC", "SLSQP", "Nelder-Mead", "Powell")


@dataclass(frozen=True)
class Solver:
    """A method of ours, or of SciPy's, with options other than its defaults."""

    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    budget: int = 5000
    remark: str = ""

    @property
    def label(self) -> str:
        name = f"SciPy {self.method}" if self.method in SCIPY else self.method
        return f"{name}, {self.remark}" if self.remark else name

    @property
    def is_convex_only(self) -> bool:
        return self.method not in SCIPY and ns.METHODS[self.method].convex_only

    def minimize(self, fun: Callable[..., Any], x0: Vector, problem: ns.problems.Problem) -> Any:
        if self.method in ("Nelder-Mead", "Powell"):
            return scipy.optimize.minimize(lambda x: fun(x)[0], x0, method=self.method)
        if self.method in SCIPY:
            return scipy.optimize.minimize(fun, x0, method=self.method, jac=True)
        assert problem.f_star is not None
        options = {"maxfev": self.budget + 1, **self.options}
        if self.method == "inexact-level":
            options["lower_bound"] = problem.f_star - (1 + abs(problem.f_star))
        if options.get("step_rule") == "polyak":
            options["f_star"] = problem.f_star
        # The box holds a minimizer, and is lopsided so that its center gives nothing away.
        width = 2000 if problem.name == "tr48" else 40
        box = [(-width, 1.1 * width)] if ns.METHODS[self.method].bounds == "required" else None
        return ns.minimize(fun, x0, method=self.method, bounds=box, options=options)


@dataclass(frozen=True)
class Run:
    """`error` is (f − f*)/(1 + |f*|) for the best value seen: negative after a divergence."""

    error: float
    calls_to_solve: float  # to 1e-4, or inf
    calls: int
    seconds: float
    success: bool
    radius: float  # of the certificate, or NaN

    def is_solved(self, tol: float = 1e-4) -> bool:
        return abs(self.error) <= tol


class _OutOfBudget(Exception):
    """It ends any solver's run at the same count."""


def measure(solver: Solver, problem: ns.problems.Problem, x0: Vector | None = None) -> Run:
    values: list[float] = []

    def counted(x: Vector) -> tuple[float, Vector]:
        if len(values) == solver.budget:
            raise _OutOfBudget
        f, g = problem(x)
        values.append(f)
        return f, g

    began, result = process_time(), {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            result = solver.minimize(counted, problem.x0.copy() if x0 is None else x0, problem)
        except _OutOfBudget:
            result = {"success": False}
    seconds = process_time() - began

    assert problem.f_star is not None
    errors = (np.array(values) - problem.f_star) / (1 + abs(problem.f_star))
    error = float(np.nanmin(errors))
    first = 1 + int(np.argmax(errors <= 1e-4)) if abs(error) <= 1e-4 else np.inf
    radius = getattr(result.get("certificate"), "radius", np.nan)
    return Run(error, first, len(values), seconds, bool(result["success"]), radius)
