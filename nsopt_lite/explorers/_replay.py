"""A recorded run, one frame for each step and one for its end."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Matrix, Vector, norm
from ..core._driver import Method
from ..core._result import Result
from ..core._step import Step
from ..core._stops import Status
from ..model._blend import BlendedModel
from ..model._box import as_box
from ..model._bundle import shifted_errors
from ..model._cut import Cut
from ..model._difference import DifferenceModel
from ..model._split import Solution, SplitModel
from ..plots import _styles as look
from ..plots._bundle import Slice, Snapshot, bundle_points, cross_section, legend, plane
from ..plots._scene import Mark, Scene, Window, is_inside, number, ring, scaled, square
from ..plots._stabilizers import Overlay, box_outline, combined, extent, of_step
from ..plots._surface import Surface, grid
from ._captions import decision, ending
from ._sandbox import MOST_CUTS, Arrangement

_AHEAD = 15  # points of the path to come; more would only scribble over the picture


def window_around(points: Matrix) -> Window:
    low, high = points.min(axis=0), points.max(axis=0)
    spread = float((high - low).max())
    return square((low + high) / 2, 0.8 * spread if spread > 0.01 else 1.0)


class Solver(NamedTuple):
    """A method with all its options."""

    method: Method
    settings: Mapping[str, Any]


class Replay:
    """With `moves`, a preview: the run is cut short after that many serious steps."""

    def __init__(
        self, surface: Surface, x0: Vector, solver: Solver, bounds: Any, moves: float = np.inf
    ) -> None:
        def cut_short(intermediate_result: Result) -> None:
            if intermediate_result.nit >= moves:
                raise StopIteration

        self.surface, (self.method, self.settings) = surface, solver
        self.box = as_box(bounds, 2)
        self.x0 = self.box.project(x0)
        self.result: Result = self.method(
            surface.fun, x0, bounds=bounds, callback=cut_short, **self.settings
        )
        if self.result.certificate is None:
            raise ValueError(self.result.message)
        self.trace: list[Step] = self.result.trace
        # Kelley's method has no center to stay at, so its path goes through every trial point.
        self._moves = [step.kind == "serious" or step.gamma == np.inf for step in self.trace]
        self.path = np.array(
            [self.x0, *(step.trial.x for step in compress(self.trace, self._moves))]
        )

    def overview(self) -> Window:
        """A window around the path, or around its first steps if it ran away."""
        return window_around(self.path[:4] if self.result.status == Status.UNBOUNDED else self.path)

    def close_up(self, index: int) -> Window:
        """A window around the center, in powers of 2 so that it seldom changes."""
        center = self.trace[index].center.x if index < len(self.trace) else self.result.x
        size = max(2 * norm(self._reach(index)), 1e-10 * norm(center), 1e-30)
        if index < len(self.trace):
            size = max(size, 1.1 * extent(self.method.name, self.trace[index]))
        return square(center, 2.0 ** np.ceil(np.log2(size)))

    def most_telling(self, window: Window) -> int:
        """The frame that shows most: a step long enough to see, on a bent path, inside a real S."""
        width = window[0][1] - window[0][0]
        points = grid(window, 9)

        def score(index: int) -> float:
            step = self.trace[index]
            model, length = step.model, norm(step.trial.x - step.center.x) / width
            corners = np.unique(np.round(model.trajectory().points / (0.08 * width)), axis=0)
            turns = (np.linalg.norm(corners, axis=1) < 8).sum()
            share = model.contains(points - step.center.x).mean()
            visible = max(min(length, 0.1, 0.6 - length), 0.0)
            held = 1 + solution_of(step).multipliers[model.minus].any()
            return float(visible * min(turns, 3) * held * (1 + 20 * min(share, 1 - share, 0.25)))

        return max(range(min(len(self.trace), 25)), key=score, default=0)

    def snapshot(self, index: int) -> Snapshot:
        if index < len(self.trace):
            step = self.trace[index]
            target = step.details.get("target")
            return Snapshot(
                step.center,
                step.cuts,
                step.model,
                solution_of(step),
                step.trial,
                target,
                _subproblem(step),
            )
        result, proof = self.result, self.result.certificate
        center = Cut(result.x, result.fun, result.jac)
        cuts = [center, *map(Cut, proof.points, proof.values, proof.subgradients)]
        errors = shifted_errors(cuts, center, self.settings.get("radius", np.inf))
        model = SplitModel([cut.g for cut in cuts], errors)
        return Snapshot(center, cuts, model)

    def arrangement(self, index: int, window: Window) -> Arrangement:
        """The bundle of a frame, for the sandbox. If it is large, the active and newest cuts."""
        shot = self.snapshot(index)
        active = shot.solution.multipliers > 0 if shot.solution else np.ones(len(shot.cuts))
        others = [
            i
            for i, cut in enumerate(shot.cuts)
            if not cut.is_aggregate and (cut.x != shot.center.x).any()
        ]
        kept = sorted(sorted(others, key=lambda i: active[i])[-(MOST_CUTS - 2) :])
        points = [shot.center.x, *(shot.cuts[i].x for i in kept)]
        gamma = shot.solution.gamma if shot.solution and 0 < shot.solution.gamma < np.inf else None
        return Arrangement(points, window, gamma, self.settings.get("radius", 0.0))

    def _reach(self, index: int) -> Vector:
        """The step of a frame. At the end, the radius of the test, along the last subgradient."""
        if index < len(self.trace):
            step = self.trace[index]
            reach = solution_of(step).d if "t" in step.details else step.trial.x - step.center.x
            if reach.any():
                return reach
        g = self.result.jac
        return self.settings.get("radius", 0.1) * (
            -g / norm(g) if g.any() else np.array([1.0, 0.0])
        )

    def _overlay(self, index: int, shot: Snapshot, window: Window) -> Overlay:
        frame, outline = scaled(window, 1.05), Overlay()
        if not self.box.is_everything:
            far = np.transpose(scaled(window, 50))
            (left, bottom), (right, top) = np.clip([self.box.low, self.box.high], *far).tolist()
            frame = (left, right), (bottom, top)
            outline = box_outline(frame)
        if not shot.solution:
            return outline
        return combined(outline, of_step(self.method.name, self.trace[index], shot.solution, frame))

    def scene(self, index: int, window: Window, shading: str, rough: bool) -> Scene:
        shot, moves = self.snapshot(index), sum(self._moves[:index])
        shot = replace(shot, overlay=self._overlay(index, shot, window))
        under = [
            Mark(look.PATH_AHEAD, self.path[moves : moves + _AHEAD]),
            Mark(look.PATH, self.path[: moves + 1]),
            # Large enough to show around the center or the cut's point, which lie on it.
            Mark(replace(look.START, size=22), self.x0[None], handles=["start"]),
            *bundle_points(shot),
        ]
        over = [Mark(look.CENTER, shot.center.x[None])]
        if shot.solution:
            step = self.trace[index]
            verdict, caption = decision(self.method.name, step, shot.solution, self.settings)
            total = "" if self.result.status == Status.CALLBACK else f" of {len(self.trace)}"
            heading = (
                f"Trial {index + 1}{total}: {verdict}, from f(y) = {number(shot.center.f, 4)}."
            )
            line = Slice(self._reach(index), "Slice along the step")
            if not is_inside(shot.center.x + shot.solution.d, window):
                caption += " The step leaves the frame; see Close-up."
        else:
            heading, caption = ending(self.result)
            line = Slice(self._reach(index), "Slice along −g(y)")
            if "radius" in self.settings:
                under.append(ring(look.BALL, shot.center.x, self.settings["radius"]))
                caption += " The close-up shows the certificate's points, in a circle of radius ε."
        contours = self.surface.contours(window, rough)
        panels = [
            plane(shot, line, window, contours, shading, under, over),
            cross_section(shot, line, self.surface),
        ]
        tested = [look.TARGET] if any("target" in step.details for step in self.trace[:9]) else []
        styles = [*legend(shot, contours), *tested, look.START, look.PATH, look.PATH_AHEAD]
        return Scene(panels, styles, heading, caption)


def solution_of(step: Step) -> Solution:
    """The solution of the step's subproblem or, where no γ gives the step, the step itself."""
    model, facts = step.model, step.details
    if np.isfinite(step.gamma):
        return model.solve(step.gamma)
    gamma, d = step.gamma, step.trial.x - step.center.x
    if "gamma" in facts:
        gamma, d = facts["gamma"], facts["d"]
    v = facts["trial_z"] - step.center.f if "trial_z" in facts else float(model.delta_plus(d))
    return Solution(gamma, d, v, np.zeros_like(step.errors))


def _subproblem(step: Step) -> BlendedModel | DifferenceModel | None:
    if "gamma" not in step.details:
        return None
    return (
        BlendedModel(step.model, step.details["p"])
        if "p" in step.details
        else DifferenceModel(step.model)
    )
