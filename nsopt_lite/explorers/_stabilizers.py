"""The penalty, the ball and the level, as three handles on one proximal trajectory."""

from dataclasses import replace
from functools import partial

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Vector, finite_vector, norm
from ..core._oracle import Function
from ..functions._examples import CONVEX, Example
from ..plots import _stabilizers as overlays
from ..plots._scene import Scene, checked_window, number, scaled
from ..plots._surface import Surface
from . import _controls as ui
from ._function_menu import FunctionExplorer, own_example
from ._replay import window_around
from ._sandbox import Arrangement, Sandbox, cut_points

_LABELS = {"penalty": "Penalty γ", "ball": "Ball τ", "level": "Level, deeper →"}
_NOTCHES = 100


def stabilizers(
    f: Function | str, center: ArrayLike, cuts: ArrayLike, *, window: ArrayLike | None = None
) -> "StabilizersExplorer":
    """Three linked sliders that pick one step, for the model from `center` and the points `cuts`.

    `window` is ((left, right), (bottom, top)); by default a square around the points.
    """
    points = np.array([finite_vector(center, "center", 2), *cut_points(cuts)])
    frame = window_around(points) if window is None else checked_window(window)
    low, high = np.transpose(frame)
    own = own_example(f, points[0])._replace(window=frame)
    return StabilizersExplorer(own, (points[1:] - low) / (high - low))


class StabilizersExplorer(FunctionExplorer):
    """Every function gets its cuts at the same `places`, which are shares of the window."""

    def __init__(self, own: Example, places: Vector) -> None:
        super().__init__(CONVEX, own)
        self._places, self._leader = places, "ball"
        sliders = []
        for name, label in _LABELS.items():
            # Whole notches, or the browser would round a follower and report that as a move.
            slider = ui.slider(
                widgets.IntSlider, label, min=1, max=_NOTCHES, value=70, readout=False
            )
            slider.layout.width = "270px"
            sliders.append(self._control(name, slider, partial(self._lead, name)))
        self.children = (self._function_row, ui.row(*sliders), self._canvas)
        self._update(self._load)

    def _lead(self, name: str) -> None:
        self._leader = name

    def _before_typed(self, example: Example) -> Example:
        return example._replace(x0=tuple(self._sandbox.cuts[0].x))

    def _load(self) -> None:
        example = self._example
        low, high = np.transpose(example.window)
        points = [np.array(example.x0, dtype=float), *(low + self._places * (high - low))]
        self._sandbox = Sandbox(
            Surface(example.fun, example.text), Arrangement(points, example.window)
        )

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if action == "drag" and handle and point is not None:
            self._sandbox.move(int(handle), point)
            low, high = np.transpose(self._sandbox.window)
            self._places = np.array([cut.x - low for cut in self._sandbox.cuts])[1:] / (high - low)

    def _gamma(self) -> float:
        """The γ that the leading slider asks for. The other two are moved to agree with it."""
        model, sandbox = self._sandbox.model(), self._sandbox
        path, natural = model.trajectory(), sandbox.natural_gamma()
        # The sliders end where the trajectory does, or where it has crossed most of the window.
        gammas = np.union1d(natural * np.geomspace(1e-3, 1e4, 300), path.gammas)
        lengths = np.linalg.norm(path(gammas), axis=1)
        end = np.argmax(lengths >= min(lengths[-1] * (1 - 1e-9), 0.8 * sandbox.width))
        last = gammas[end] or natural
        gammas = np.union1d(np.linspace(0, last, 2000), path.gammas[path.gammas < last])
        steps = path(gammas)
        scales = {
            "penalty": gammas,
            "ball": np.linalg.norm(steps, axis=1),
            "level": -model.delta_plus(steps),
        }
        own = scales[self._leader]
        wanted = self._value(self._leader) / _NOTCHES * own[-1]
        gamma = float(np.interp(wanted, np.maximum.accumulate(own), gammas)) or last
        for name, scale in scales.items():
            if name != self._leader and scale[-1] > 0:
                share = np.interp(gamma, gammas, scale) / scale[-1]
                self.controls[name].value = round(_NOTCHES * share)
        return gamma

    def _scene(self) -> Scene:
        sandbox = self._sandbox
        shot = sandbox.snapshot(self._gamma())
        assert shot.solution
        y, solution = shot.center.x, shot.solution
        length = norm(solution.d)
        reach = max(length, sandbox.width / 6)
        overlay = overlays.combined(
            overlays.level(shot.model, y, solution.v, scaled(sandbox.window, 1.05), reach),
            overlays.ball(y, length, abs(solution.v) + reach * norm(shot.center.g)),
            overlays.penalty(solution, reach),
        )
        heading = (
            f"The penalty γ = {number(solution.gamma)}, the ball τ = {number(length)} and the "
            f"level v = {number(solution.v)} all give this step."
        )
        caption = (
            "In the plane, the ball and the level set touch at the star. In the slice, so do the "
            "parabola and the model. Drag y or a numbered point."
        )
        scene = sandbox.scene(replace(shot, overlay=overlay), 0, "f")
        return replace(scene, heading=heading, caption=f"{scene.heading} {caption}")
