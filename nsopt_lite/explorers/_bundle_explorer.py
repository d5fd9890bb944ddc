"""The controls that join the replay of a run and the sandbox."""

from collections.abc import Mapping

import ipywidgets as widgets
import numpy as np

from .._arrays import Vector
from ..analysis._sampling import pairs_at
from ..core._result import Result
from ..functions._examples import EXAMPLES, Example
from ..model._split import SplitModel
from ..plots._bundle import SHADINGS
from ..plots._scene import Scene, Window, scaled
from ..plots._surface import Surface
from . import _controls as ui
from ._function_menu import TYPED, FunctionExplorer
from ._replay import Replay, Solver
from ._sandbox import Arrangement, Sandbox


class BundleExplorer(FunctionExplorer):
    """Δ+, Δ−, the trust region and the proximal trajectory, along a run or in a sandbox.

    The reader's `own` function joins the menu. It opens at `trial`, or in the sandbox
    if there is an `arrangement`. Several `solvers` get a menu of their own.
    """

    def __init__(
        self,
        own: Example,
        solvers: Mapping[str, Solver],
        trial: int | None,
        arrangement: Arrangement | None,
    ) -> None:
        super().__init__(EXAMPLES, own)
        self._solvers = solvers
        self._openings = {self._value("function"): (trial, arrangement)}
        self._replay: Replay | None = None
        self._lay_out("Sandbox" if arrangement else "Replay")
        self._update(self._show_mode)

    @property
    def result(self) -> Result:
        """The run that the replay shows."""
        return self._loaded().result

    @property
    def model(self) -> SplitModel:
        """The model on show."""
        if self._in_sandbox:
            return self._sandbox.model()
        return self._loaded().snapshot(self._index).model

    def _lay_out(self, mode: str) -> None:
        add = self._control
        methods = [add("method", ui.menu("Method", list(self._solvers)), self._change_method)]
        top = ui.row(
            *(methods if len(self._solvers) > 1 else []),
            add("mode", ui.toggles(["Replay", "Sandbox"], value=mode), self._show_mode),
            add("shading", ui.toggles(SHADINGS, description="Show")),
        )
        trial = add("trial", ui.slider(widgets.IntSlider, "Trial", min=1, max=2))
        play = self.controls["play"] = widgets.Play(min=1, max=2, interval=1500, show_repeat=False)
        for trait in "max", "value":  # in the kernel; a link in the browser would race it
            widgets.link((trial, trait), (play, trait))
        self._replay_row = ui.row(
            play,
            add("back", ui.button("Back"), lambda: self._go_to(trial.value - 1)),
            add("next", ui.button("Next"), lambda: self._go_to(trial.value + 1)),
            trial,
            add("view", ui.toggles(["Whole run", "Close-up"])),
        )
        gamma = ui.slider(widgets.FloatLogSlider, "γ", step=0.05, readout_format=".3g")
        self._sandbox_row = ui.row(
            add("gamma", gamma, lambda: self._choose(0)),
            add("slice", ui.menu("Slice", [("along the step", 0)])),
            add("add", ui.button("Add cut"), self._add_cut),
            add("remove", ui.button("Remove cut"), lambda: self._remove_cut(self._value("slice"))),
            add("reset", ui.button("Reset"), lambda: self._arrange(self._sandbox.arrangement)),
        )
        self.children = (self._function_row, top, self._replay_row, self._sandbox_row, self._canvas)

    @property
    def _in_sandbox(self) -> bool:
        return bool(self._value("mode") == "Sandbox")

    def _scene(self) -> Scene:
        replay, shading = self._loaded(), self._value("shading")
        if self._in_sandbox:
            shot = self._sandbox.snapshot(self._value("gamma"))
            return self._sandbox.scene(shot, self._value("slice"), shading)
        return replay.scene(self._index, self._window(), shading, self._value("view") == "Close-up")

    def _act(self, action: str, handle: str | None, point: Vector | None) -> None:
        if handle == "start":
            self._move_start(action, point)
        elif self._in_sandbox:
            self._edit_bundle(action, handle, point)

    def _move_start(self, action: str, point: Vector | None) -> None:
        replay, trial = self._loaded(), self.controls["trial"]
        if action == "drag" and point is not None:
            self.controls["view"].value = "Whole run"  # a close-up would chase the pointer
            if trial.value < trial.max:
                # While the pointer moves, run only a little past the trial on show.
                self._replay = self._run(replay.surface, point, trial.value + 6)
            else:
                self._set_run(self._run(replay.surface, point))
        elif action == "drop" and point is not None:
            self._set_run(self._run(replay.surface, point))

    def _edit_bundle(self, action: str, handle: str | None, point: Vector | None) -> None:
        index = int(handle or 0)
        if action == "click":
            self._add_cut(point)
        elif index >= len(self._sandbox.cuts):
            return  # it was removed while this message was on its way
        elif action == "drag" and point is not None:
            self._sandbox.move(index, point)
        elif action == "remove" and index:
            self._remove_cut(index)
        elif action == "grab" and index:
            self._choose(index)

    # The replay

    @property
    def _index(self) -> int:
        return int(min(self._value("trial") - 1, len(self._loaded().trace)))

    def _loaded(self) -> Replay:
        return self._replay or self._load()

    def _run(self, surface: Surface, x0: Vector, moves: float = np.inf) -> Replay:
        solver, bounds = self._solvers[self._value("method")], self._example.bounds
        if bounds is None and solver.method.bounds == "required":
            bounds = scaled(self._example.window, 0.9)
        return Replay(surface, x0, solver, bounds, moves)

    def _change_method(self) -> None:
        """Run the other method from the same start, and show the same trial."""
        replay = self._loaded()
        self._set_run(self._run(replay.surface, replay.x0))

    def _load(self) -> Replay:
        """Run the function chosen in the menu, and set up both modes for it."""
        self._replay = None
        example = self._example
        trial, arrangement = self._openings.get(self._value("function"), (None, None))
        replay = self._run(Surface(example.fun, example.text), np.array(example.x0, dtype=float))
        self._overview = example.window or replay.overview()
        self._set_run(replay, trial or 1 + replay.most_telling(self._overview))
        try:
            self._arrange(arrangement or replay.arrangement(self._index, self._window()))
        except Exception:
            self._replay = None  # half loaded; the next redraw starts again
            raise
        return replay

    def _before_typed(self, example: Example) -> Example:
        """A typed function takes over the reader's start, and in the sandbox the cuts too."""
        self._openings.pop(TYPED, None)
        if self._replay is None:
            return example
        if self._in_sandbox:
            points = [cut.x for cut in self._sandbox.cuts]
            if np.isfinite(pairs_at(example.fun, np.array(points))[1]).all():
                now = self._sandbox.arrangement._replace(points=points, gamma=self._value("gamma"))
                self._openings[TYPED] = (None, now)
        return example._replace(x0=tuple(self._replay.x0), window=self._overview)

    def _set_run(self, replay: Replay, trial: int | None = None) -> None:
        """Show another run at `trial`; by default, at the same trial or again at the end."""
        slider, end = self.controls["trial"], len(replay.trace) + 1
        self._replay = replay
        ui.set_slider(
            slider, 1, end, trial or (end if slider.value == slider.max else slider.value)
        )

    def _go_to(self, trial: int) -> None:
        self.controls["trial"].value = trial  # the slider keeps it in range

    def _window(self) -> Window:
        close_up = self._value("view") == "Close-up"
        return self._loaded().close_up(self._index) if close_up else self._overview

    # The sandbox

    @property
    def _sandbox(self) -> Sandbox:
        self._loaded()
        return self._arranged

    def _show_mode(self) -> None:
        self.controls["play"].playing = False
        self._replay_row.layout.display = "none" if self._in_sandbox else None
        self.controls["method"].layout.display = self._replay_row.layout.display
        self._sandbox_row.layout.display = None if self._in_sandbox else "none"
        replay = self._loaded()
        # The reader's own arrangement stays, unless the replay has moved on since it was made.
        if self._in_sandbox and self._source != (replay, self._index, self._window()):
            self._arrange(replay.arrangement(self._index, self._window()))

    def _arrange(self, arrangement: Arrangement) -> None:
        replay = self._loaded()
        self._arranged = Sandbox(replay.surface, arrangement)
        self._source = (replay, self._index, self._window())
        gamma = arrangement.gamma or self._sandbox.natural_gamma()
        middle = float(np.log10(gamma))  # on the slider's grid, or the browser would round γ to it
        ui.set_slider(self.controls["gamma"], middle - 2, middle + 2, gamma)
        self._choose(0)

    def _choose(self, index: int) -> None:
        """Point the slice through cut `index`, or along the step for 0."""
        cuts = range(1, len(self._sandbox.cuts))
        self.controls["slice"].options = [("along the step", 0)] + [
            (f"through cut {i}", i) for i in cuts
        ]
        self.controls["slice"].value = index
        self.controls["remove"].disabled = not cuts

    def _add_cut(self, point: Vector | None = None) -> None:
        sandbox = self._sandbox
        sandbox.add(sandbox.free_place(self._value("gamma")) if point is None else point)
        self._choose(len(sandbox.cuts) - 1)

    def _remove_cut(self, index: int) -> None:
        """Remove that cut, or for 0 the newest."""
        if len(self._sandbox.cuts) > 1:
            del self._sandbox.cuts[index or -1]
        self._choose(0)
