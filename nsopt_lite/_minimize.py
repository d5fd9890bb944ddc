"""`minimize`, and the table of methods behind it."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from .core._driver import Method
from .core._options import canonical
from .core._oracle import Function
from .core._result import Result
from .methods.aggregate_subgradient import aggregate_subgradient
from .methods.bfgs import bfgs
from .methods.btc import btc
from .methods.btnc import btnc
from .methods.dc_ncvx import dc_ncvx
from .methods.ellipsoid import ellipsoid
from .methods.gradient_sampling import gradient_sampling
from .methods.inexact_level import inexact_level
from .methods.interior_cutting_plane import interior_cutting_plane
from .methods.kelley import kelley
from .methods.level_bundle import level_bundle
from .methods.metric_bundle import metric_bundle
from .methods.ncns import ncns
from .methods.ncvx import ncvx
from .methods.proximal_bundle import proximal_bundle
from .methods.proximal_point import proximal_point
from .methods.r_algorithm import r_algorithm
from .methods.subgradient import subgradient
from .methods.trust_region_bundle import trust_region_bundle
from .verdict._confirm import confirm


class _Methods(Mapping[str, Method]):
    """The methods by name, in any letter case and with `_` or `-`."""

    def __init__(self, *methods: Method) -> None:
        self._by_name = {method.name: method for method in methods}

    def __getitem__(self, name: str) -> Method:
        return self._by_name[canonical(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def __repr__(self) -> str:
        return f"<methods: {', '.join(self)}>"


_method = partial(Method, confirm=confirm)
METHODS = _Methods(
    _method(subgradient, convex_only=True, bounds="optional"),
    _method(ellipsoid, convex_only=True),
    _method(r_algorithm, convex_only=True),
    _method(kelley, convex_only=True, bounds="required"),
    _method(proximal_bundle, convex_only=True),
    _method(trust_region_bundle, convex_only=True),
    _method(level_bundle, convex_only=True, bounds="required"),
    _method(btc, convex_only=True),
    _method(proximal_point, convex_only=True),
    _method(btnc),
    _method(aggregate_subgradient),
    _method(ncvx),
    _method(dc_ncvx),
    _method(ncns),
    _method(inexact_level),
    _method(interior_cutting_plane),
    _method(gradient_sampling),
    _method(bfgs),
    _method(metric_bundle, bounds="optional", takes_constraints=True),
)
_DEFAULT = "metric-bundle"


def find_method(method: str | Method | None) -> Method:
    if isinstance(method, Method):
        return method
    name = _DEFAULT if method is None else method
    if name not in METHODS:
        raise ValueError(
            f"Unknown method {method!r}. Leave it out to get the best general one. "
            f"The methods are: {', '.join(METHODS)}."
        )
    return METHODS[name]


def checked_options(options: Mapping[str, Any] | None) -> dict[str, Any]:
    if not isinstance(options, Mapping | None):
        raise ValueError(f"options must be a dict, but it is {options!r:.80}.")
    chosen = {str(name): value for name, value in (options or {}).items()}
    if misplaced := chosen.keys() & {
        "fun",
        "x0",
        "args",
        "jac",
        "bounds",
        "constraints",
        "callback",
    }:
        raise ValueError(f"{min(misplaced)} is an argument of minimize; it cannot be in options.")
    return chosen


def minimize(
    fun: Function | str,
    x0: ArrayLike,
    args: Any = (),
    method: str | Method | None = None,
    jac: Function | bool | str | None = None,
    bounds: object = None,
    tol: float | None = None,
    callback: Function | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    constraints: object = (),
    hess: object = None,
    hessp: object = None,
) -> Result:
    """Minimize a locally Lipschitz function, which may have kinks and need not be convex.

    fun       `fun(x, *args)` returns a value, or a pair (value, subgradient). It may also be
              the text of a `Formula`, such as "max(x1^2, |x2 - 1|)".
    x0        The start: a number or a vector. It is never modified.
    method    A name in `METHODS`. None picks the best general one, now metric-bundle.
    jac       A function `jac(x, *args)` for the subgradient, if `fun` returns none. With neither,
              differences stand in, at n + 2 calls a point or more. The verdict is then checked
              against values of f, and the certificate is approximate. `jac` may return a row or
              a column.
    bounds    A pair (low, high) for each variable, with None for an open side, or SciPy's `Bounds`.
              f is never called outside them, and x0 is moved to the nearest point inside.
              kelley and level-bundle need finite ones. A method that cannot honour them refuses.
    constraints
              SciPy's dicts, `LinearConstraint` or `NonlinearConstraint`, or text such as
              "x + 2y <= 1"; one, or a list. x0 need not satisfy them. Only the default takes them.
    tol       The tolerance of the method's own stopping test.
    callback  Called after each serious step as `callback(x)`, or with an `OptimizeResult` if its
              one parameter is named `intermediate_result`. It may raise StopIteration. One that
              needs two arguments gets both, and may return True instead.
    hess, hessp
              Not used, with a warning.
    options   `maxfev`, the most calls of `fun` (5,000), and those of `help(METHODS[name])`.
              SciPy's `maxiter`, `maxfun`, `gtol`, `disp` and `return_all` work too.
              With `keep_trace` False, a long run keeps no steps, and so needs little memory.

    The result is SciPy's `OptimizeResult`, with a `trace` and a `certificate`; see `Result`.
    """
    chosen = {"tol": tol, **checked_options(options)}
    problem = dict(bounds=bounds, constraints=constraints, hess=hess, hessp=hessp)
    return find_method(method)(fun, x0, args, jac=jac, callback=callback, **problem, **chosen)
