"""Three solvers on one function, from one start, call by call."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike

from .._arrays import Matrix, Vector, finite_vector
from .._minimize import METHODS, minimize
from ..core._options import canonical
from ..core._oracle import Function, Oracle
from ..functions._examples import EXAMPLES, Example
from ..plots import _styles as look
from ..plots._scene import Mark, Panel, Scene, dot
from ..plots._windows import Window
from ..plots._words import counted, number
from ._controls import IntSlider, Menu, Play
from ._explorer import opened
from ._function_menu import FunctionExplorer, default_window, own_example

_SCIPYS = tuple(f"SciPy {name}" for name in ("BFGS", "L-BFGS-B", "SLSQP", "Nelder-Mead"))
_RUNNERS = (*METHODS, *_SCIPYS)
_HAS_SCIPYS = hasattr(scipy.optimize, "minimize")  # the web book's Python does not
_WITHOUT_SCIPYS = "SciPy's solvers do not run here. Our bfgs stands in, and takes other steps."
_BUDGET = 150
_FLOOR = 1e-8  # smaller gaps are drawn here
_MARKERS = ("circle", "square", "diamond")


def race(
    f: Function | str,
    x0: ArrayLike,
    methods: Sequence[str] = ("metric-bundle", "bfgs", "SciPy BFGS"),
    *,
    window: ArrayLike | None = None,
) -> Any:
    """The best point that each of three solvers has seen, after so many calls. Drag the start.

    `methods` are three names from `METHODS`, or "SciPy BFGS", "SciPy L-BFGS-B", "SciPy SLSQP" and
    "SciPy Nelder-Mead". One that needs a box gets the `window`, ((left, right), (bottom, top)).
    """
    names = {canonical(name): name for name in _RUNNERS}
    chosen = [names.get(canonical(name), "") for name in np.atleast_1d(np.array(methods, object))]
    if len(chosen) != 3 or not all(chosen):
        raise ValueError(f"methods must be three of {', '.join(_RUNNERS)}; it is {methods!r:.80}.")
    start = finite_vector(x0, "x0", 2)
    return opened(RaceExplorer(own_example(f, start, default_window(start, window)), chosen))


class _Record(NamedTuple):
    """Entry k is the best of the first k + 1 calls."""

    points: Matrix
    values: Vector
    ending: str


class _TimeUp(Exception):
    pass


def _run(name: str, fun: Function, x0: Vector, window: Window) -> _Record:
    oracle = Oracle(fun)
    best = [(x0, np.inf)]

    def recorded(x: Vector) -> tuple[float, Vector]:
        if len(best) > _BUDGET:
            raise _TimeUp
        cut = oracle.attempt(x)
        best.append((cut.x, cut.f) if cut and cut.f < best[-1][1] else best[-1])
        return (cut.f, cut.g.copy()) if cut else (np.inf, np.zeros(2))

    ending = "is still running"
    with suppress(_TimeUp), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy's, about functions that it was not made for
        if name in METHODS:
            box = window if METHODS[name].bounds == "required" else None
            result = minimize(recorded, x0, method=name, bounds=box)
        else:
            result = scipy.optimize.minimize(recorded, x0, method=name.split()[1], jac=True)
        ending = f"reported {'success' if result.success else 'failure'} at call {len(best) - 1}"
    points, values = zip(*best[1:])
    return _Record(np.array(points), np.array(values), ending)


class RaceExplorer(FunctionExplorer):
    def __init__(self, own: Example, methods: Sequence[str]) -> None:
        super().__init__(EXAMPLES, own)
        offered = _RUNNERS if _HAS_SCIPYS else tuple(METHODS)
        for i, name in enumerate(methods, 1):
            menu = Menu(f"Solver {i}", offered, name if name in offered else "bfgs")
            self._control(f"method{i}", menu)
        calls = IntSlider("Calls", _BUDGET, 1, _BUDGET)
        self._control("play", Play(calls, interval=200)).row = 2
        self._control("calls", calls).row = 2

    def _load(self) -> None:
        super()._load()
        self._records: dict[str, _Record] = {}
        self._surface.cut(self._x)  # refuses a start at which f is not finite

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if action in ("drag", "click"):
            super()._act(action, handle, point)
            self._records = {}

    def _record(self, name: str) -> _Record:
        if name not in self._records:
            self._records[name] = _run(name, self._f, self._x, self._example.window)
        return self._records[name]

    def _scene(self) -> Scene:
        names = [self._value(f"method{i}") for i in (1, 2, 3)]
        calls = self._value("calls")
        records = [self._record(name) for name in names]
        least = min(record.values[-1] for record in [*records, self._record("metric-bundle")])
        paths = []
        heads = []
        curves = []
        reports = []
        for name, record, line, marker in zip(names, records, look.SERIES, _MARKERS):
            gaps = np.maximum(record.values[:calls] - least, _FLOOR)
            curve = np.column_stack([np.arange(1, gaps.size + 1), np.log10(gaps)])
            head = replace(look.PLUS_POINT, label="", fill=line.color, marker=marker, size=7)
            line = replace(line, label=name)
            paths.append(Mark(line, record.points[:calls]))
            heads.append(Mark(head, paths[-1].points[-1:]))
            curves += [Mark(line, curve), Mark(head, curve[-1:])]
            ending = record.ending if calls >= record.values.size else "is still running"
            reports.append(f"{name} {ending}, with f = {number(record.values[:calls][-1], 4)}.")

        marks = [*paths, dot(look.START, self._x, handle="start"), *heads]
        plane = self._surface.plane(self._window, marks, "The best points so far")
        top = np.log10(max(records[0].values[0] - least, 1e-3))
        frame = (-3.0, _BUDGET + 4.0), (np.log10(_FLOOR) - 0.5, top + 0.5)
        labels = "calls", "best f, less the least found"
        chart = Panel(frame, "The race", labels, curves, logs=(False, True))
        heading = f"After {counted(calls, 'call')}:"
        return Scene(
            [plane, chart], heading, " ".join(reports), "" if _HAS_SCIPYS else _WITHOUT_SCIPYS
        )
