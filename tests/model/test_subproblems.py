"""The subproblems of NCNS and DC-NCVX, and the level constraint."""

import numpy as np
import pytest
from bundles import gammas, models, plain_models, random_model
from hypothesis import given, settings
from hypothesis import strategies as st

import nsopt_lite as ns
from nsopt_lite.model._blend import BlendedModel
from nsopt_lite.model._difference import DifferenceModel
from nsopt_lite.model._trajectory import reach_level

shares = st.floats(0.05, 0.95)


def cost(model, gamma, d):
    return gamma * model(d) + (np.asarray(d) ** 2).sum(axis=-1) / 2


def test_ncns_by_hand():
    """Δ(d) = −d until the cut 1 − 3d reaches 0 at d = 1/3, and rises from there."""
    model = DifferenceModel(ns.SplitModel([[-1], [-3]], [0, -1]))
    assert model([[0], [0.2], [1]]) == pytest.approx([0, -0.2, 1])
    assert model.trajectory().gammas == pytest.approx([0, 1 / 3])
    solution = model.solve(2)
    assert [*solution.d, solution.v] == pytest.approx([1 / 3, -1 / 3])
    assert solution.multipliers == pytest.approx([2, 5 / 9])
    assert model.model.solve(2).d == pytest.approx([0.5])  # NCVX goes on, to the edge of S


@given(plain_models, gammas)
def test_ncns_meets_its_dual_and_stays_in_the_trust_region(split, gamma):
    model = DifferenceModel(split)
    solution = model.solve(gamma)
    weights = np.where(split.plus, 1, -1) * solution.multipliers
    slack = 1e-9 * (1 + gamma) ** 2
    assert solution.multipliers[split.plus].sum() == pytest.approx(gamma)
    assert solution.multipliers[split.minus].sum() <= gamma * (1 + 1e-9)
    assert solution.d == pytest.approx(-weights @ split.subgradients, abs=slack)
    dual = -solution.d @ solution.d / 2 - weights @ split.errors
    assert cost(model, gamma, solution.d) == pytest.approx(dual, abs=slack)
    assert solution.z == pytest.approx(dual, abs=slack)
    assert model.delta_plus(solution.d) <= model.delta_minus(solution.d) + slack
    assert np.linalg.norm(solution.d) <= 2 * gamma * np.linalg.norm(split.subgradients[0])


@given(models, gammas, st.integers(0, 99))
def test_a_warm_start_changes_neither_value(split, gamma, seed):
    guess = np.random.default_rng(seed).exponential(size=split.errors.size).round()
    size = (gamma * np.linalg.norm(split.subgradients, axis=1).max()) ** 2
    for model in DifferenceModel(split), BlendedModel(split, 0.6):
        assert model.solve(gamma, guess).z == pytest.approx(model.solve(gamma).z, 1e-6, 1e-9 * size)


def test_dc_ncvx_jumps_where_two_minima_tie():
    """Δ+ = d, so the branches are d and (1 − d)/2, with the values −γ²/2 and γ/2 − γ²/8."""
    never = BlendedModel(ns.SplitModel([[1], [-2]], [0, -1]), 0.5)
    assert never.trajectory().jumps.size == 0
    # With the cut 1 − 5d, the second branch is 1/2 − 2d, and γ/2 − 2γ² wins from γ = 1/3.
    model = BlendedModel(ns.SplitModel([[1], [-5]], [0, -1]), 0.5)
    path = model.trajectory()
    assert path.jumps == pytest.approx([1 / 3])
    assert path.pieces[0].points[-1] == pytest.approx([-1 / 3])
    assert path.pieces[1].points[0] == pytest.approx([2 / 3])
    assert path([0.25, 1]).ravel() == pytest.approx([-0.25, 2])
    assert model.solve(1).v == pytest.approx(-3.5)


@given(plain_models, gammas, shares)
def test_dc_ncvx_finds_the_best_of_all_branches(split, gamma, p):
    model, g, alpha = BlendedModel(split, p), split.subgradients, split.errors
    branches = [
        ns.SplitModel(p * g[split.plus] + (1 - p) * g[j], p * alpha[split.plus]).solve(gamma).d
        for j in np.flatnonzero(alpha <= 0)
    ]
    solution, slack = model.solve(gamma), 1e-9 * (1 + gamma) ** 2
    assert solution.z == pytest.approx(cost(model, gamma, branches).min(), abs=slack)
    assert solution.v == pytest.approx(model(solution.d), abs=slack)
    assert solution.d == pytest.approx(-solution.multipliers @ g, abs=slack)
    others = solution.d + gamma * np.random.default_rng(0).normal(size=(200, g.shape[1]))
    assert solution.z <= cost(model, gamma, others).min()


@settings(max_examples=60)
@given(models, shares)
def test_the_trajectories_are_the_solutions(split, p):
    longest = np.linalg.norm(split.subgradients, axis=1).max()
    for model in DifferenceModel(split), BlendedModel(split, p):
        path = model.trajectory()
        for gamma in np.geomspace(1e-3, 1e3, 9):
            best, slack = model.solve(gamma).z, 1e-8 * (gamma * longest) ** 2
            assert cost(model, gamma, path(gamma)) == pytest.approx(best, 1e-6, slack + 1e-12)


def test_both_ends_of_a_jump_are_global_minimizers():
    jumps = 0
    for seed in range(25):
        model = BlendedModel(random_model(seed), 0.5)
        path = model.trajectory()
        for gamma, before, after in zip(path.jumps, path.pieces, path.pieces[1:]):
            ends, jumps = np.array([before.points[-1], after.points[0]]), jumps + 1
            assert before.gammas[-1] == gamma
            assert np.linalg.norm(ends[0] - ends[1]) > 1e-8
            assert cost(model, gamma, ends) == pytest.approx([model.solve(gamma).z] * 2)
    assert jumps >= 10


@given(plain_models, st.floats(0.01, 10))
def test_a_level_picks_the_first_point_of_the_trajectory_that_reaches_it(split, decrease):
    start, path = np.zeros(split.errors.size), split.trajectory()
    gamma, _, reached = reach_level(split._constraints, -decrease, 0.1, start)
    assert reached == (path.ray.any() or split.delta_plus(path.points[-1]) <= -decrease)
    if reached and gamma > 0.1:
        assert split.delta_plus(path(gamma)) == pytest.approx(-decrease)
    elif reached:
        assert split.delta_plus(path(0.1)) <= -decrease * (1 - 1e-8)


def test_mistakes_are_named():
    split = ns.SplitModel([[1], [-1]], [0, 1])
    with pytest.raises(ValueError, match=r"p must be a number in \(0, 1\]"):
        BlendedModel(split, 0)
    with pytest.raises(ValueError, match="center's own cut"):
        BlendedModel(ns.SplitModel([[1]], [1]), 0.5)
    for model in DifferenceModel(split), BlendedModel(split, 0.5):
        assert model.solve(0).d == [0]
        with pytest.raises(ValueError, match="gamma must be"):
            model.solve(-1)
        with pytest.raises(ValueError, match="gamma must be"):
            model.trajectory()(-1)
