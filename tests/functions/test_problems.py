import json
from pathlib import Path

import numpy as np
import pytest

import nsopt_lite as ns

REFERENCE = json.loads((Path(__file__).parents[1] / "data/reference_values.json").read_bytes())
ALL = [(name, None) for name in ns.problems.CLASSIC]
ALL += [(name, n) for name in ns.problems.SCALABLE for n in (2, 7)]


def test_the_collections_are_complete():
    assert list(ns.problems.CLASSIC) == list(REFERENCE["classic"])
    assert list(ns.problems.SCALABLE) == list(REFERENCE["scalable"])


@pytest.mark.parametrize("name", ns.problems.CLASSIC)
def test_classic_reference_values(name):
    problem, known = ns.problems.get(name), REFERENCE["classic"][name]
    assert (problem.n, problem.convex, problem.f_star) == (
        known["n"],
        known["convex"],
        known["f_star"],
    )
    assert problem.unbounded_below == known.get("unbounded_below", False)
    assert problem.published_calls["ncvx"] == known["published"]["ncvx_2004"]["n_f"]
    assert problem.x0 == pytest.approx(known["x0"], rel=1e-9)
    assert problem(problem.x0)[0] == pytest.approx(known["f_x0"], rel=1e-11)
    assert problem(known["x_star"])[0] == pytest.approx(problem.f_star, abs=1e-8)
    for probe in known["probes"]:
        f, g = problem(probe["x"])
        assert f == pytest.approx(probe["f"], rel=1e-11)
        assert g == pytest.approx(probe["g"], rel=1e-10, abs=1e-11)


@pytest.mark.parametrize("name", ns.problems.SCALABLE)
def test_scalable_reference_values(name):
    for n, known in REFERENCE["scalable"][name].items():
        problem = ns.problems.get(name, n=int(n))
        assert problem(problem.x0)[0] == pytest.approx(known["f_x0"], rel=1e-11)
        assert problem.f_star == pytest.approx(known["f_star"], rel=1e-11)


@pytest.mark.parametrize(("name", "n"), ALL)
def test_gradients_match_differences_and_convexity_labels_are_true(name, n):
    problem, rng = ns.problems.get(name, n), np.random.default_rng(1)
    points = [base + rng.normal(size=problem.n) for base in (problem.x0, 0) for _ in range(30)]
    values, gradients = map(np.array, zip(*map(problem, points)))
    for x, f, g in zip(points, values, gradients):
        d = 1e-6 * rng.normal(size=problem.n)
        change = (problem(x + d)[0] - problem(x - d)[0]) / 2
        assert change == pytest.approx(g @ d, rel=1e-5, abs=1e-13 * (1 + abs(f)))
    if problem.convex:
        for x, f, g in zip(points, values, gradients):
            assert (values >= f + (points - x) @ g - 1e-9 * (1 + abs(f))).all()


@pytest.mark.parametrize(("name", "n"), ALL)
def test_subgradients_are_finite_on_the_kinks_at_zero(name, n):
    problem = ns.problems.get(name, n)
    assert np.isfinite(problem(np.zeros(problem.n))[1]).all()


def test_names_are_forgiving_and_starts_are_not_shared():
    ns.problems.get("Rosen-Suzuki").x0[:] = 9
    assert not ns.problems.get("rosen_suzuki").x0.any()
    assert (ns.problems.get("maxq").n, ns.problems.get("maxq", n=3).n) == (20, 3)


def test_a_value_far_below_the_minimum_is_not_a_solution():
    problem = ns.problems.get("hs78")
    assert problem.is_solved(-2.9197)
    assert not problem.is_solved(-1e5)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ns.problems.get("cb4"), "cb2, cb3"),
        (lambda: ns.problems.get("chained_lq"), "n ≥ 2"),
        (lambda: ns.problems.get("chained_lq", n=1), "n ≥ 2"),
        (lambda: ns.problems.get("chained_lq", n=2.5), "whole number"),
        (lambda: ns.problems.get("cb2", n=3), "fixed dimension 2"),
        (lambda: ns.problems.get("cb2")([1, 2, 3]), "takes 2 variables"),
        (lambda: ns.problems.get("chained_mifflin2", n=7).is_solved(0), "not known"),
    ],
)
def test_bad_input(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


def test_the_published_calls_of_the_interior_method():
    problems = map(ns.problems.get, ns.problems.CLASSIC)
    calls = {
        problem.name: problem.published_calls["interior-cutting-plane"] for problem in problems
    }
    assert (calls["crescent"], calls["rosen_suzuki"], calls["hs78"]) == (43, 60, 2048)
    assert sum(calls.values()) == 7419
