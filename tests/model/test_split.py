import numpy as np
import pytest
from bundles import gammas, kkt_residual, models, plain_models, seeds, signed, step_size
from hypothesis import given
from scipy.optimize import LinearConstraint, minimize

import nsopt_lite as ns
from nsopt_lite.model import _qp

# Δ+(d) = max(−d, d − 4) and Δ−(d) = 1 − 2d, so S = (−∞, 1].
BY_HAND = ns.SplitModel([[-1], [1], [-2]], [0, 4, -1])


def test_models_by_hand():
    d = np.array([[-1], [0], [1], [3]])
    assert BY_HAND.delta_plus(d).tolist() == [1, 0, -1, -1]
    assert BY_HAND.delta_minus(d).tolist() == [3, 1, -1, -5]
    assert BY_HAND.contains(d).tolist() == [True, True, True, False]
    assert not BY_HAND.contains(1 + 1e-9)


def test_solution_by_hand():
    solution = BY_HAND.solve(3)
    assert (solution.d[0], solution.v, solution.z) == pytest.approx((1, -1, -2.5))
    assert solution.multipliers == pytest.approx([5, 0, 2])


def test_without_concave_cuts_the_trust_region_is_everything():
    model = ns.SplitModel([[1, 0], [0, 1]], [0, 1])
    grid = np.full((3, 4, 2), 1e6)
    assert (model.delta_minus(grid) == np.inf).all()
    assert model.contains(grid).shape == (3, 4)
    assert model.contains(grid).all()


def test_gamma_zero_stays_at_the_center():
    solution = BY_HAND.solve(0)
    assert (solution.d[0], solution.v, solution.multipliers.sum()) == (0, 0, 0)


def test_a_flat_cut_can_leave_the_active_set():
    assert ns.SplitModel([[-2], [0], [-3]], [0, 4, -1]).solve(10).d == pytest.approx([1])
    convex = ns.SplitModel([[0.2], [0], [-0.2], [-0.1]], [0, 0.3, 0.9, 0.3])
    assert convex.solve(0.5, [0, 0.57, 0, 0.14]).d == pytest.approx([-0.1])


def test_the_center_cut_is_not_required():
    assert ns.SplitModel([[1.0]], [2.0]).solve(1).v == -3


@given(models, gammas)
def test_kkt_conditions(model, gamma):
    assert kkt_residual(model, model.solve(gamma)) < 1e-10


@given(models, gammas, seeds)
def test_any_warm_start_gives_an_optimal_solution(model, gamma, seed):
    rng = np.random.default_rng(seed)
    guess = rng.random(model.errors.size) * (rng.random(model.errors.size) < 0.3)
    for start in guess, model.solve(3 * gamma).multipliers:
        assert kkt_residual(model, model.solve(gamma, start)) < 1e-10


def test_a_warm_start_saves_factorizations(monkeypatch):
    rng = np.random.default_rng(0)
    model = ns.SplitModel(rng.normal(size=(60, 30)), np.append(0, rng.random(59)))
    calls, qr = [], _qp._qr
    monkeypatch.setattr(_qp, "_qr", lambda *args, **kw: calls.append(1) or qr(*args, **kw))
    previous = model.solve(1.0)
    cold = len(calls)
    model.solve(1.1, previous.multipliers)
    assert len(calls) - cold <= cold / 5


@given(plain_models, gammas)
def test_formulas_2_4_and_strong_duality(model, gamma):
    solution = model.solve(gamma)
    weights, d = signed(model, solution), solution.d
    assert d == pytest.approx(-weights @ model.subgradients, abs=1e-12 * step_size(model, solution))
    assert solution.v == pytest.approx(
        -(d @ d + weights @ model.errors) / gamma, rel=1e-9, abs=1e-9
    )
    assert solution.z == pytest.approx(-(d @ d / 2 + weights @ model.errors), rel=1e-9)
    assert solution.v == pytest.approx(model.delta_plus(d), rel=1e-9, abs=1e-9)
    assert model.contains(d)


@given(models, gammas, gammas)
def test_lemma_2_1(model, one, other):
    small, large = model.solve(min(one, other)), model.solve(max(one, other))
    slack = 1e-10 * (step_size(model, small) + step_size(model, large))
    slope = np.linalg.norm(model.subgradients, axis=1).max()
    assert large.z <= small.z + slack * slope * large.gamma
    assert large.v <= small.v + slack * slope
    assert np.linalg.norm(large.d) >= np.linalg.norm(small.d) - slack


@given(models, gammas)
def test_lemma_2_2(model, gamma):
    solution, slope = model.solve(gamma), np.linalg.norm(model.subgradients[0])
    length, slack = np.linalg.norm(solution.d), 1e-10 * step_size(model, solution)
    assert length <= 2 * gamma * slope + slack
    assert solution.z >= -((gamma * slope + slack) ** 2) / 2
    assert -solution.v >= length**2 / (2 * gamma) - slack * slope


@given(plain_models, gammas)
def test_aggregation_keeps_the_solution(model, gamma):
    solution = model.solve(gamma)
    aggregate = model.aggregate(solution)
    assert aggregate.plus.sum() == 1
    assert aggregate.minus.sum() == solution.multipliers[model.minus].any()
    again = aggregate.solve(gamma)
    assert again.d == pytest.approx(solution.d, abs=1e-8 * step_size(model, solution))
    assert again.v == pytest.approx(solution.v, rel=1e-7, abs=1e-8 * step_size(model, solution))


@given(plain_models)
def test_agrees_with_a_library_when_well_scaled(model):
    sign = np.where(model.plus, 1, -1)
    rows = sign[:, None] * np.column_stack([-np.ones_like(sign), model.subgradients])
    reference = minimize(
        lambda z: (z[0] + z[1:] @ z[1:] / 2, np.append(1, z[1:])),
        np.zeros(rows.shape[1]),
        jac=True,
        constraints=LinearConstraint(rows, ub=sign * model.errors),
        method="SLSQP",
        tol=1e-13,
    )
    assert model.solve(1).d == pytest.approx(reference.x[1:], abs=1e-5)


@pytest.mark.parametrize("name", ["hs78", "l1hilb", "gill", "steiner2"])
def test_kkt_conditions_on_the_subproblems_of_real_runs(name):
    problem = ns.problems.get(name)
    for step in ns.minimize(problem, problem.x0, method="ncvx").trace:
        assert kkt_residual(step.model, step.model.solve(step.gamma)) < 1e-10


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ns.SplitModel([[1, 2]], [0, 1]), "one row for each"),
        (lambda: ns.SplitModel([1, 2], [0, 1]), "matrix"),
        (lambda: ns.SplitModel([[1, 2], [3]], [0, 1]), "real numbers"),
        (lambda: ns.SplitModel([], []), "empty"),
        (lambda: ns.SplitModel([[np.nan]], [0]), "finite"),
        (lambda: ns.SplitModel([[1]], [-1]), r"I\+ is empty"),
        (lambda: BY_HAND.solve(-1), "gamma"),
        (lambda: BY_HAND.solve(np.nan), "gamma"),
        (lambda: BY_HAND.solve(1, [1, 1]), "3 entries"),
        (lambda: BY_HAND.solve(1, [1, -1, 0]), "negative"),
        (lambda: BY_HAND.delta_plus([1, 2]), "last axis"),
        (lambda: BY_HAND.trajectory()(-1), "gamma"),
        (lambda: BY_HAND.aggregate(BY_HAND.solve(0)), "gamma > 0"),
    ],
)
def test_bad_input(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
