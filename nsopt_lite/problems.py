"""The standard test problems: `get("cb2")`, or `get("chained_lq", n=100)`.

`CLASSIC` names the 25 of Lukšan and Vlček (2000), in the order of the NCVX paper's Table 5.1.
`SCALABLE` names the 12 that take a dimension `n`: ten of Haarala, Miettinen and Mäkelä (2004), and
Nesterov's two Chebyshev–Rosenbrock functions. `CONSTRAINED` names those with constraints.

- `colville1`, `hs78` and `shell_dual` are unbounded below, and their `f_star` is a local minimum.
- For `el_attar` and `gill`, `f_star` is the best value known.
- For `chained_mifflin2` it is known at n = 2, 5, 10, 20, 50, 100, 200, 500 and 1,000, else None.
- `mifflin2`, `chained_mifflin2` and `steiner2` are convex, although often listed as nonconvex.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Vector, real_array
from .functions import _classic as classic
from .functions import _constrained as constrained
from .functions import _scalable as scalable
from .functions._formula import as_function
from .functions._pieces import Pair

__all__ = ["CLASSIC", "CONSTRAINED", "SCALABLE", "Problem", "get"]


@dataclass(frozen=True, eq=False)
class Problem:
    """A function with its standard start `x0`. Calling it gives a value and a subgradient.

    `f_star` is the least value known, or None. Where `unbounded_below` is set, it is the local
    minimum that a solver should find, and a value well below it means divergence.
    `published_calls` maps a method to the oracle calls that its authors report from `x0`.
    `constraints` and `bounds` are to be passed on to `minimize`.
    """

    name: str
    _function: Callable[[Vector], Pair] = field(repr=False)
    x0: Vector = field(repr=False)
    f_star: float | None
    convex: bool
    unbounded_below: bool = False
    published_calls: dict[str, int] = field(default_factory=dict, repr=False)
    constraints: tuple[object, ...] = field(default=(), repr=False)
    bounds: object = field(default=None, repr=False)

    @property
    def n(self) -> int:
        return self.x0.size

    def __call__(self, x: ArrayLike) -> Pair:
        point = real_array(x, "x")
        if point.shape != self.x0.shape:
            raise ValueError(f"{self.name} takes {self.n} variables; x has shape {point.shape}.")
        value, subgradient = self._function(point)
        return float(value), subgradient

    def is_solved(self, value: float, tol: float = 1e-4) -> bool:
        """Whether |value − f*| ≤ tol·(1 + |f*|)."""
        if self.f_star is None:
            raise ValueError(f"The minimum of {self.name} is not known for n = {self.n}.")
        return bool(abs(value - self.f_star) <= tol * (1 + abs(self.f_star)))


def _ramp(n: int) -> Vector:
    return np.arange(1.0, n + 1) * np.where(np.arange(n) < n // 2, 1, -1)


# function, x0, f*, convex, and the calls in Table 5.1 of Fuduli, Gaudioso and Giallombardo (2004)
_CLASSIC_ROWS: list[tuple[Callable[[Vector], Pair], ArrayLike, float, bool, int]] = [
    (classic.rosenbrock, [-1.2, 1], 0, False, 70),
    (classic.crescent, [-1.5, 2], 0, False, 22),
    (classic.cb2, [1, -0.1], 1.95222449387, True, 18),
    (classic.cb3, [2, 2], 2, True, 15),
    (classic.dem, [1, 1], -3, True, 21),
    (classic.ql, [-1, 5], 7.2, True, 28),
    (classic.lq, [-0.5, -0.5], -1.41421356237, True, 9),
    (classic.mifflin1, [0.8, 0.6], -1, True, 127),
    (classic.mifflin2, [-1, -1], -1, True, 13),
    (classic.rosen_suzuki, [0, 0, 0, 0], -44, True, 29),
    (classic.shor, [0, 0, 0, 0, 1], 22.6001620958, True, 44),
    (classic.maxquad, [1] * 10, -0.841408334596, True, 56),
    (scalable.maxq, _ramp(20), 0, True, 293),
    (classic.maxl, _ramp(20), 0, True, 44),
    (classic.goffin, np.arange(1, 51) - 25.5, 0, True, 148),
    (classic.el_attar, [2, 2, 7, 0, -2, 1], 0.559813065361, False, 152),
    (classic.wolfe, [3, 2], -8, True, 21),
    (scalable.mxhilb, [1] * 50, 0, True, 33),
    (classic.l1hilb, [1] * 50, 0, True, 104),
    (classic.colville1, [0, 0, 0, 0, 1], -32.3486789657, False, 47),
    (classic.gill, [-0.1] * 10, 9.78577208082, False, 164),
    (classic.hs78, [-2, 1.5, 2, -1, -1], -2.91970040896, False, 159),
    (classic.tr48, [0] * 48, -638565, True, 353),
    (classic.shell_dual, [1e-4] * 11 + [60] + [1e-4] * 3, 32.3486789657, False, 1497),
    (classic.steiner2, classic.steiner2_start(), 16.7038375537, True, 196),
]
# The calls in Table 1 of Karmitsa, Tanaka Filho and Herskovits, who tuned problem by problem.
_INTERIOR_CALLS = {
    "rosenbrock": 146,
    "crescent": 43,
    "cb2": 21,
    "cb3": 25,
    "dem": 20,
    "ql": 34,
    "lq": 12,
    "mifflin1": 19,
    "mifflin2": 20,
    "wolfe": 54,
    "rosen_suzuki": 60,
    "shor": 73,
    "colville1": 210,
    "hs78": 2048,
    "el_attar": 1028,
    "maxquad": 66,
    "gill": 806,
    "steiner2": 92,
    "maxq": 367,
    "maxl": 113,
    "tr48": 126,
    "goffin": 72,
    "mxhilb": 206,
    "l1hilb": 106,
    "shell_dual": 1652,
}
_UNBOUNDED = ("colville1", "hs78", "shell_dual")

# This minimum has no closed form, so it is known only where it has been computed.
_CHAINED_MIFFLIN2 = {
    2: -1.0,
    5: -2.974730881,
    10: -6.514614211,
    20: -13.58311787,
    50: -34.79518141,
    100: -70.15018778,
    200: -140.8607072,
    500: -352.9926486,
    1000: -706.5460086,
}


def _scalable_rows(n: int) -> list[tuple[Callable[[Vector], Pair], ArrayLike, float | None, bool]]:
    return [
        (scalable.maxq, _ramp(n), 0.0, True),
        (scalable.mxhilb, [1] * n, 0.0, True),
        (scalable.chained_lq, [-0.5] * n, -(n - 1) * 2**0.5, True),
        (scalable.chained_cb3_1, [2] * n, 2.0 * (n - 1), True),
        (scalable.chained_cb3_2, [2] * n, 2.0 * (n - 1), True),
        (scalable.active_faces, [1] * n, 0.0, False),
        (scalable.brown2, np.resize([-1, 1], n), 0.0, False),
        (scalable.chained_mifflin2, [-1] * n, _CHAINED_MIFFLIN2.get(n), True),
        (scalable.chained_crescent1, np.resize([-1.5, 2], n), 0.0, False),
        (scalable.chained_crescent2, np.resize([-1.5, 2], n), 0.0, False),
        (scalable.chebyshev_rosenbrock1, [-1] + [1] * (n - 1), 0.0, False),
        (scalable.chebyshev_rosenbrock2, [-1] + [1] * (n - 1), 0.0, False),
    ]


CLASSIC = tuple(row[0].__name__ for row in _CLASSIC_ROWS)
SCALABLE = tuple(row[0].__name__ for row in _scalable_rows(2))
CONSTRAINED = tuple(constrained.rows())


def get(name: str, n: int | None = None) -> Problem:
    """The problem of that name, in any letter case and with `_`, `-` or a space between words.

    A scalable problem needs its dimension n ≥ 2. Without one, maxq and mxhilb are the classic ones.
    """
    key = str(name).strip().lower().replace("-", "_").replace(" ", "_")
    if key in SCALABLE and (n is not None or key not in CLASSIC):
        if not isinstance(n, Integral) or n < 2:
            raise ValueError(f"{key} needs a whole number n ≥ 2, as in get({key!r}, n=10).")
        function, x0, minimum, convex = _scalable_rows(int(n))[SCALABLE.index(key)]
        return Problem(key, function, real_array(x0, "x0"), minimum, convex)
    if key in CONSTRAINED:
        return _constrained(key, n, *constrained.rows()[key])
    if key not in CLASSIC:
        raise ValueError(
            f"Unknown problem {name!r}. Classic: {', '.join(CLASSIC)}. "
            f"Scalable: {', '.join(SCALABLE)}. Constrained: {', '.join(CONSTRAINED)}."
        )
    function, x0, minimum, convex, calls = _CLASSIC_ROWS[CLASSIC.index(key)]
    start = real_array(x0, "x0")
    unbounded = key in _UNBOUNDED
    _check_dimension(key, n, start)
    published = {"ncvx": calls, "interior-cutting-plane": _INTERIOR_CALLS[key]}
    return Problem(key, function, start, float(minimum), convex, unbounded, published)


def _constrained(
    name: str,
    n: int | None,
    fun: object,
    x0: ArrayLike,
    minimum: float,
    convex: bool,
    constraints: list[object],
    bounds: object = None,
) -> Problem:
    start = real_array(x0, "x0")
    _check_dimension(name, n, start)
    function = as_function(fun, start.size)
    return Problem(
        name, function, start, minimum, convex, constraints=(*constraints,), bounds=bounds
    )


def _check_dimension(name: str, n: int | None, x0: Vector) -> None:
    if n is not None and n != x0.size:
        raise ValueError(f"{name} has the fixed dimension {x0.size}, so n cannot be {n!r}.")


def __dir__() -> list[str]:
    return __all__
