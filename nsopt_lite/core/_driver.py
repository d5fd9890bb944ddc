"""The one driver: it checks the input, runs a method, and reports what happened."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .._arrays import Vector, finite_vector
from ..model._cut import Cut, distances
from ._certificate import Certificate, certify
from ._guards import look_ahead, shows_nonconvexity, stop_if_unbounded
from ._options import AtLeast, canonical, settings
from ._oracle import Function, Oracle
from ._result import Result
from ._step import Step, Steps
from ._stops import Status, Stop, UserStopIteration

_MAXFEV = 5000
_RADIUS = 1e-3  # what counts as near x, for a method that has no `radius` option


class Method:
    """A method, in the form that `scipy.optimize.minimize` takes as its `method` argument."""

    def __init__(self, steps: Callable[..., Steps], *, convex_only: bool = False) -> None:
        self._steps = steps
        self.name = canonical(steps.__name__)
        self.convex_only = convex_only
        self.__doc__ = steps.__doc__

    def __repr__(self) -> str:
        return f"<method {self.name}>"

    @property
    def defaults(self) -> dict[str, Any]:
        """Every option, with its default value."""
        return self._settings({})

    def _settings(self, options: Mapping[str, Any]) -> dict[str, Any]:
        own = dict(options)
        maxfev = own.pop("maxfev", None)
        budget = _MAXFEV if maxfev is None else AtLeast(1).check("maxfev", maxfev)
        return {"maxfev": budget, **settings(self._steps, own)}

    def __call__(
        self,
        fun: Function,
        x0: ArrayLike,
        args: Any = (),
        *,
        jac: Function | bool | str | None = None,
        hess: object = None,
        hessp: object = None,
        bounds: object = None,
        constraints: object = (),
        callback: Function | None = None,
        **options: Any,
    ) -> Result:
        if bounds is not None or constraints:
            raise ValueError(
                f"{self.name} cannot honour {'bounds' if bounds is not None else 'constraints'}. "
                "Add an exact penalty to f instead, such as c·max(0, violation)."
            )
        if hess is not None or hessp is not None:
            warnings.warn(f"{self.name} does not use the Hessian.", RuntimeWarning, stacklevel=3)
        start = finite_vector(x0, "x0")
        chosen = self._settings(options)
        maxfev, radius = chosen.pop("maxfev"), chosen.get("radius", _RADIUS)
        oracle = Oracle(fun, args if isinstance(args, tuple) else (args,), jac, maxfev, radius)
        run = _Run(oracle, _notifier(callback))
        try:
            run.follow(self._steps(oracle, start, **chosen))
        except UserStopIteration as carrier:
            original = carrier.original
        else:
            return run.result(self, start, radius, chosen["tol"])
        raise original


def _notifier(callback: Function | None) -> Callable[[OptimizeResult], object]:
    """SciPy's convention: a callback gets x, unless its one parameter is `intermediate_result`."""
    if callback is None:
        return lambda state: None
    if not callable(callback):
        raise ValueError(f"callback must be a function, but it is {callback!r:.80}.")
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # some built-in functions have no signature
        wants_result = False
    if wants_result:
        return lambda state: callback(intermediate_result=state)
    return lambda state: callback(state.x)


class _Run:
    """The record of one run, while it goes on."""

    def __init__(self, oracle: Oracle, notify: Callable[[OptimizeResult], object]) -> None:
        self.oracle, self.notify = oracle, notify
        self.trace: list[Step] = []
        self.serious: list[Step] = []
        self.certificate: Certificate | None = None
        self.status, self.message = Status.CONVERGED, ""

    def follow(self, steps: Steps) -> None:
        try:
            while True:
                self._record(next(steps))
        except StopIteration as finished:
            self.certificate = proof = finished.value
            self.message = (
                f"Converged: subgradients from within {proof.radius:.2g} of x "
                f"average to a vector of norm {proof.norm:.2g}."
            )
        except Stop as stop:
            self.status, self.message = stop.status, str(stop)

    def _record(self, step: Step) -> None:
        self.trace.append(step)
        if step.kind == "serious":
            self.serious.append(step)
            state = OptimizeResult(
                x=step.trial.x.copy(),
                fun=step.trial.f,
                nit=len(self.serious),
                nfev=self.oracle.nfev,
            )
            try:
                self.notify(state)
            except StopIteration:
                message = "The callback stopped the run. To go on, restart from x."
                raise Stop(Status.CALLBACK, message) from None
        stop_if_unbounded(self.oracle.calls[0], step.trial)
        if step.kind == "serious":
            for probe in look_ahead(self.oracle, self.serious):
                self.trace.append(probe)

    def result(self, method: Method, x0: Vector, radius: float, tol: float) -> Result:
        oracle, status, message = self.oracle, self.status, self.message
        final, certificate = self._final_point(x0), self.certificate
        if certificate is None and oracle.calls:
            near = np.flatnonzero(distances(oracle.calls, final.x) <= radius)[-500:]
            certificate = certify(
                final, list(dict.fromkeys([final, *(oracle.calls[i] for i in near)]))
            )
        if method.convex_only and shows_nonconvexity(oracle, self.trace, final):
            status = Status.NOT_CONVEX
            message = (
                f"A cut lies above f, so f is not convex or a subgradient is wrong, and what "
                f"{method.name} concludes does not hold. Try a nonconvex method, such as ncvx."
            )
        if oracle.differences.used:
            if status == Status.CONVERGED and not oracle.differences.can_certify(final, tol):
                status = Status.STALLED
                message = (
                    "Stalled. At this size of f and x, rounding hides slopes as small as tol. "
                    "Supply a subgradient, shift f and x toward 0, or raise tol and radius."
                )
            message += " Subgradients came from differences: the certificate is only approximate."
        return Result(
            x=final.x.copy(),
            fun=final.f,
            jac=final.g.copy(),
            success=status == Status.CONVERGED,
            status=int(status),
            message=message,
            nfev=oracle.nfev,
            nit=len(self.serious),
            method=method.name,
            trace=self.trace,
            certificate=certificate,
        )

    def _final_point(self, x0: Vector) -> Cut:
        calls = self.oracle.calls
        if not calls:
            return Cut(x0, self.oracle.first_value, np.full_like(x0, np.nan))
        if self.status in (Status.CONVERGED, Status.CALLBACK):
            return self.serious[-1].trial if self.serious else calls[0]
        return min(calls, key=lambda cut: cut.f)
