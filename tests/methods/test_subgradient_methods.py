"""The subgradient method, and the two that dilate space."""

from itertools import pairwise

import numpy as np
import pytest
from runs import checked_run, l1, own_steps

import nsopt_lite as ns

DEM, DEM_MINIMIZER = ns.problems.get("dem"), np.array([0, -3])


@pytest.mark.parametrize("rule", ["constant", "diminishing"])
def test_the_subgradient_methods_bound(rule):
    """The best value is within L(R² + Σt²)/(2Σt) of f*."""
    result = checked_run(
        l1, [4, -3, 0.3], "subgradient", step_rule=rule, step_length=0.3, maxfev=400
    )
    steps = own_steps(result)
    t = np.array([np.linalg.norm(step.trial.x - step.center.x) for step in steps])
    assert t == pytest.approx(
        0.3 / np.arange(1, t.size + 1) ** (0.5 if rule == "diminishing" else 0)
    )
    best = np.minimum.accumulate([step.center.f for step in steps])
    assert (best <= np.sqrt(3) * (9 + 25 + 2.7**2 + np.cumsum(t**2)) / (2 * np.cumsum(t))).all()


def test_polyaks_step_nears_the_minimizer_even_when_f_rises():
    result = checked_run(DEM, [0.01, 0], "subgradient", step_rule="polyak", f_star=-3)
    assert result.success
    assert result.fun <= -3 + 1e-6
    assert any(step.trial.f > step.center.f for step in result.trace)
    for step in own_steps(result):
        before, after = (((c.x - DEM_MINIMIZER) ** 2).sum() for c in (step.center, step.trial))
        assert after <= before - (step.center.f + 3) ** 2 / (step.center.g @ step.center.g) + 1e-12


@pytest.mark.parametrize(("f_star", "status"), [(10, 2), (-4, 1)])
def test_polyaks_step_with_a_wrong_minimum(f_star, status):
    options = {"step_rule": "polyak", "f_star": f_star, "maxfev": 10}
    assert checked_run(DEM, DEM.x0, "subgradient", **options).status == status


@pytest.mark.parametrize("dilation", [None, 1.2, 3])
def test_the_ellipsoids_shrink_and_keep_the_minimizer(dilation):
    result = checked_run(DEM, DEM.x0, "ellipsoid", dilation=dilation, ball_radius=6, maxfev=60)
    alpha, angles = dilation or np.sqrt(3), np.linspace(0, 2 * np.pi, 100)
    for step in own_steps(result):
        before, after = step.details["B"], step.details["B_next"]
        ratio = np.linalg.det(after) / np.linalg.det(before)
        assert ratio == pytest.approx(((alpha + 1 / alpha) / 2) ** 2 / alpha)
        assert ratio == pytest.approx(step.details["volume_ratio"])
        rim = np.c_[np.cos(angles), np.sin(angles)] @ before.T
        kept = np.vstack([step.center.x + rim[rim @ step.center.g <= 0], DEM_MINIMIZER])
        inside = np.linalg.solve(after, (kept - step.trial.x).T)
        assert np.linalg.norm(inside, axis=0).max() <= 1 + 1e-6
        assert step.details["lower"] <= -3


@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_ellipsoid_methods_volume_ratio_and_rate(n):
    steps = own_steps(checked_run(l1, np.full(n, 0.3), "ellipsoid", ball_radius=10))
    ratio = n / (n + 1) * (n**2 / (n**2 - 1)) ** ((n - 1) / 2) if n > 1 else 0.5
    assert ratio < np.exp(-1 / (2 * (n + 1)))
    for k, step in enumerate(steps):
        assert step.details["volume_ratio"] == pytest.approx(ratio)
        assert step.details["upper"] <= 10 * np.sqrt(n) * ratio ** (k / n)


@pytest.mark.parametrize("n", [1, 3])
def test_a_minimizer_outside_the_first_ball_is_still_found(n):
    result = checked_run(lambda x: l1(x - 500), np.zeros(n), "ellipsoid", ball_radius=1)
    assert result.success
    assert result.fun < 1e-5


def test_the_r_algorithm_dilates_along_the_difference_of_subgradients():
    steps = own_steps(checked_run(DEM, DEM.x0, "r-algorithm", dilation=2, maxfev=40))
    for step, following in pairwise(steps):
        B, g, move = step.details["B"], step.center.g, step.trial.x - step.center.x
        d = -B @ B.T @ g
        assert move / np.linalg.norm(move) == pytest.approx(d / np.linalg.norm(d))
        assert (step.kind == "serious") == (step.trial.g @ d >= 0)
        assert np.array_equal(following.details["B"], step.details["B_next"])
        if step.kind == "serious":
            R, r = np.linalg.solve(B, step.details["B_next"]), B.T @ (step.trial.g - g)
            assert R @ r == pytest.approx(np.linalg.norm(R, 2) / 2 * r)
