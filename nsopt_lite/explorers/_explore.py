"""`explore`: check what the reader asked for, and open the explorer on it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector, real_array
from .._minimize import checked_options, find_method
from ..core._driver import Method
from ..core._options import AtLeast, Between
from ..core._oracle import Function
from ..plots._scene import checked_window
from ._bundle_explorer import BundleExplorer
from ._function_menu import own_example
from ._replay import Replay, window_around
from ._sandbox import MOST_CUTS, Arrangement


def explore(
    fun: Function | str,
    x0: ArrayLike,
    method: str | Method = "ncvx",
    *,
    options: Mapping[str, Any] | None = None,
    window: ArrayLike | None = None,
    trial: int | None = None,
    cuts: ArrayLike | None = None,
    gamma: float | None = None,
) -> BundleExplorer:
    """The draggable picture of a run on a function of two variables, for a notebook.

    Replay steps through the run; drag the start to run it again. Sandbox hands you the bundle
    of the step on show, to rearrange. If `fun` fails, its error appears in the picture.

    fun, x0, method, options   as for `minimize`, but `maxfev` is 500 unless you set it
    window   ((left, right), (bottom, top)); by default a square around the run
    trial    the trial point to open at, from 1; by default the one that shows most
    cuts     points to take cuts at: the explorer opens in the sandbox, with x0 as its center
    gamma    the γ of that sandbox
    """
    start, solver = finite_vector(x0, "x0"), find_method(method)
    if start.size != 2:
        raise ValueError(
            f"explore draws the plane, so x0 must have 2 entries, but it has {start.size}. "
            "For a function of one variable, see plots.cuts_on_a_line."
        )
    settings = solver._settings({"maxfev": 500, **checked_options(options)})
    own = own_example(fun, start)
    if cuts is None and gamma is not None:
        raise ValueError("gamma is for the sandbox, so it needs cuts too. For none, give cuts=[].")
    if cuts is not None and trial is not None:
        raise ValueError("trial opens the replay and cuts the sandbox. Give only one of them.")
    frame, arrangement = None if window is None else checked_window(window), None
    if cuts is not None:
        points = [start, *_points(cuts)]
        gamma = None if gamma is None else Between(0).check("gamma", gamma)
        arrangement = Arrangement(points, frame or window_around(np.array(points)), gamma)
    return BundleExplorer(
        own._replace(window=frame),
        partial(Replay, method=solver, settings=settings),
        None if trial is None else AtLeast(1).check("trial", trial),
        arrangement,
    )


def _points(cuts: ArrayLike) -> list[Vector]:
    points = real_array(cuts, "cuts")
    if points.size and (points.ndim != 2 or len(points) > MOST_CUTS):
        raise ValueError(f"cuts must be a list of at most {MOST_CUTS} points, such as [(0, 1)].")
    return [finite_vector(point, "Each point in cuts", 2) for point in points]
