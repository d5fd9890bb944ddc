"""The methods that stabilize by a penalty or a ball, each against what defines it."""

from itertools import pairwise

import numpy as np
import pytest
from runs import CONVEX_PROBLEMS, box_for, checked_run, l1, own_steps

import nsopt_lite as ns

FAST = ["proximal-bundle", "btc", "trust-region-bundle", "proximal-point", "r-algorithm"]
FAST += ["level-bundle"]


@pytest.mark.parametrize("method", FAST)
def test_all_convex_classic_problems_with_one_setting(method):
    assert len(CONVEX_PROBLEMS) == 18
    for problem in CONVEX_PROBLEMS:
        bounds = box_for(method, problem.x0, 2000 if problem.name == "tr48" else 30)
        result = checked_run(problem, problem.x0, method, bounds)
        assert (problem.name, result.success, problem.is_solved(result.fun)) == (problem.name, 1, 1)


@pytest.mark.parametrize("method", FAST)
@pytest.mark.parametrize("scale", [1e-2, 1, 1e4])
@pytest.mark.parametrize("n", [1, 3, 8])
def test_random_scaled_problems_with_a_known_minimizer(method, scale, n):
    rng = np.random.default_rng(n)
    A, target = rng.normal(size=(2 * n, n)) * 10 ** rng.uniform(-1, 1, n), 3 * rng.normal(size=n)

    def fun(x):
        z = x - target
        return scale * (abs(A @ z).sum() + z @ z), scale * (np.sign(A @ z) @ A + 2 * z)

    result = checked_run(fun, 3 * rng.normal(size=n), method)
    assert result.success
    assert result.fun < 1e-5


def test_a_proximal_bundle_run_by_hand():
    result = checked_run(lambda x: (abs(x[0]), np.sign(x)), 3, "proximal-bundle", gamma=2)
    assert [(step.kind, step.trial.x[0]) for step in result.trace] == [
        ("serious", 1),
        ("null", -1),
        ("serious", 0),
    ]


@pytest.mark.parametrize("max_cuts", [2, 3, None])
def test_null_steps_raise_the_value_of_the_subproblem_even_with_aggregation(max_cuts):
    problem = ns.problems.get("shor")
    options = {"max_cuts": max_cuts, "gamma": 0.1, "gamma_rule": "fixed", "maxfev": 100}
    steps = own_steps(checked_run(problem, problem.x0, "proximal-bundle", **options))
    assert {step.gamma for step in steps} == {0.1}
    for step, following in pairwise(steps):
        serious = step.trial.f <= step.center.f + 0.1 * step.details["v"]
        assert following.center is (step.trial if serious else step.center)
        assert serious or following.model.solve(0.1).z > step.model.solve(0.1).z


@pytest.mark.parametrize("max_cuts", [2, 3])
@pytest.mark.parametrize("name", ["cb2", "cb3", "dem", "ql", "maxl"])
def test_two_or_three_cuts_are_enough(name, max_cuts):
    problem = ns.problems.get(name)
    result = checked_run(problem, problem.x0, "proximal-bundle", max_cuts=max_cuts, maxfev=1500)
    assert problem.is_solved(result.fun)
    assert max(len(step.cuts) for step in result.trace) == max_cuts


@pytest.mark.parametrize("name", ["cb2", "dem", "wolfe"])
def test_a_trust_region_step_minimizes_the_model_over_its_ball(name):
    problem, angles = ns.problems.get(name), np.linspace(0, 2 * np.pi, 400)
    disc = np.multiply.outer(np.linspace(0, 1, 20), np.c_[np.cos(angles), np.sin(angles)])
    for step in own_steps(checked_run(problem, problem.x0, "trust-region-bundle")):
        tau, d = step.details["ball_radius"], step.trial.x - step.center.x
        assert np.linalg.norm(d) <= tau * (1 + 1e-8)
        assert step.model.delta_plus(d) <= step.model.delta_plus(tau * disc).min() + 1e-6 * tau


def test_btc_obeys_algorithm_v_1_1_1():
    searches = set()
    for name in "cb2", "mifflin1", "shor", "maxquad":
        problem = ns.problems.get(name)
        for step, following in pairwise(own_steps(checked_run(problem, problem.x0, "btc"))):
            y, trial, details = step.center, step.trial, step.details
            d, (low, high) = trial.x - y.x, details["bracket"]
            descent = trial.f <= y.f + 0.1 * details["v"]
            assert details["case"] == ("2a" if descent else "2b")
            if step.kind != "search":
                assert following.center is (trial if descent else y)
                assert following.gamma == step.gamma or -following.details["v"] < 1e-9
                continue
            searches.add(details["case"])
            assert following.cuts == step.cuts
            assert low < following.gamma < high
            if descent:
                assert trial.g @ d < 0.2 * details["v"]
                assert following.details["bracket"] == (step.gamma, high)
            else:
                assert y.f - trial.f + trial.g @ d > details["error_limit"]
                assert trial.f - y.f > details["change_limit"]
                assert following.details["bracket"] == (low, step.gamma)
    assert searches == {"2a", "2b"}


def test_btc_keeps_gamma_within_its_limits():
    result = checked_run(l1, [30, 40], "btc", gamma_min=0.5, gamma_max=3)
    assert result.success
    assert all(0.5 <= step.gamma <= 3 for step in result.trace)


@pytest.mark.parametrize("accuracy", [0.5, 0.01])
def test_proximal_point_moves_to_the_proximal_point(accuracy):
    def elastic(x):
        return abs(x).sum() + x @ x, np.sign(x) + 2 * x

    options = {"gamma": 0.3, "gamma_rule": "fixed", "accuracy": accuracy}
    result = checked_run(elastic, [5, -1, 2], "proximal-point", **options)
    assert result.success
    assert result.nit > 3
    for step in own_steps(result):
        y = step.center.x
        p = np.sign(y) * np.maximum(abs(y) - 0.3, 0) / 1.6
        assert step.details["envelope"] <= elastic(p)[0] + (p - y) @ (p - y) / 0.6 + 1e-12
        if step.kind == "serious":
            assert np.linalg.norm(step.trial.x - p) <= accuracy * np.linalg.norm(step.trial.x - y)


def test_a_cut_from_so_far_that_its_error_is_rounding_proves_nothing():
    assert not ns.minimize("1e8|x1 - x2| + |x1 - 2|", [0, 1], method="btc").success
