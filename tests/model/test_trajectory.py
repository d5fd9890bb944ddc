from itertools import pairwise

import numpy as np
import pytest
from bundles import gammas, models, plain_models, random_model, step_size
from hypothesis import given
from scipy.optimize import linprog

import nsopt_lite as ns


def test_a_path_that_turns_at_a_kink_and_stops_at_the_edge_of_s():
    # Along the kink d = (γ + 1/2, γ − 1/2), until it meets the edge d₁ + 2d₂ = 5 at γ = 11/6.
    # There, a corner of S, Δ+ = max(−2d₁, −2d₂ − 2) is least over S.
    path = ns.SplitModel([[-2, 0], [0, -2], [-4, -4]], [0, 2, -10]).trajectory()
    assert path.gammas == pytest.approx([0, 1 / 2, 11 / 6])
    assert path.points == pytest.approx(np.array([[0, 0], [1, 0], [7 / 3, 4 / 3]]))
    assert not path.ray.any()


def test_a_path_that_rests_at_a_corner_and_goes_on():
    # Δ+ = max(−2d, −d − 1): the corner d = 1 is optimal for γ from 1/2 to 1.
    path = ns.SplitModel([[-2], [-1]], [0, 1]).trajectory()
    assert path.gammas == pytest.approx([0, 0.5, 1])
    assert path.points[:, 0] == pytest.approx([0, 1, 1])
    assert path([0.25, 0.75, 5])[:, 0] == pytest.approx([0.5, 1, 5])


def test_breakpoints_far_apart_in_scale_are_all_found():
    path = ns.SplitModel([[-3], [-2], [-1]], [0, 3e-12, 1e9]).trajectory()
    assert path.gammas == pytest.approx([0, 1e-12, 1.5e-12, 5e8, 1e9], rel=1e-9, abs=0)


def test_a_stationary_center_gives_a_path_that_never_moves():
    path = ns.SplitModel([[1, 0], [-1, 0], [0, 1]], [0, 0, 0]).trajectory()
    assert path.gammas.tolist() == [0]
    assert not path(1e9).any()


@given(models, gammas)
def test_the_path_solves_every_qp(model, gamma):
    path = model.trajectory()
    assert (np.diff(path.gammas) > 0).all()
    # The edge of S is only as sharp as the difference between its two cuts.
    gaps = np.linalg.norm(
        model.subgradients[model.plus, None] - model.subgradients[model.minus], axis=2
    )
    accuracy = 1e-6 + 1e-12 / gaps[gaps > 0].min(initial=1)
    for at in [gamma, *path.gammas[1:], *(path.gammas[1:] + path.gammas[:-1]) / 2]:
        solution = model.solve(at)
        assert path(at) == pytest.approx(solution.d, abs=accuracy * step_size(model, solution))


def test_a_probe_that_lands_on_a_breakpoint_loses_no_later_one():
    model = random_model(441, "integer", convex=True)
    assert model.trajectory()(4.0) == pytest.approx(model.solve(4.0).d)


@given(plain_models)
def test_the_active_set_changes_at_every_breakpoint(model):
    ends = np.append(model.trajectory().gammas, np.inf)
    middles = np.minimum((ends[1:] + ends[:-1]) / 2, 2 * ends[:-1] + 1)
    active = [model.solve(gamma).multipliers > 0 for gamma in middles]
    assert all((before != after).any() for before, after in pairwise(active))


@given(plain_models)
def test_the_path_stops_exactly_when_the_model_has_a_minimum_over_s(model):
    sign = np.where(model.plus, 1, -1)
    rows = sign[:, None] * np.column_stack([-np.ones_like(sign), model.subgradients])
    lowest = linprog(np.eye(rows.shape[1])[0], rows, sign * model.errors, bounds=(None, None))
    path = model.trajectory()
    assert path.ray.any() == (lowest.status != 0)
    if lowest.status == 0:
        assert model.delta_plus(path.points[-1]) == pytest.approx(lowest.fun, abs=1e-7)
