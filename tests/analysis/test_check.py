"""The oracle checker finds planted mistakes, says where they are, and blames no right oracle."""

import numpy as np
import pytest
from formulas import formulas
from hypothesis import given, settings
from numpy.linalg import norm
from scipy.optimize import Bounds

import nsopt_lite as ns

PROBLEMS = [
    *map(ns.problems.get, ns.problems.CLASSIC),
    *(ns.problems.get(name, n=12) for name in ns.problems.SCALABLE),
]
every_problem = pytest.mark.parametrize("problem", PROBLEMS, ids=lambda p: f"{p.name}-{p.n}")


def l1(x):
    return abs(x).sum(), np.sign(x)


@every_problem
def test_the_test_problems_pass_however_they_are_scaled(problem):
    assert ns.check_oracle(problem, problem.x0, samples=10)
    units = 10 ** np.random.default_rng(problem.n).uniform(-6, 6, problem.n)

    def rescaled(x):
        f, g = problem(units * x)
        return 1e-8 * (f + 1e4), 1e-8 * units * g

    assert ns.check_oracle(rescaled, problem.x0 / units, samples=10)


@every_problem
def test_a_planted_mistake_is_found_and_measured(problem):
    random = np.random.default_rng(len(problem.name))
    i, factor = random.integers(problem.n), random.choice([-1, 0, 0.5, 1.05])

    def mutant(x):
        f, g = problem(x)
        return f, np.where(np.arange(x.size) == i, factor * g, g)

    report = ns.check_oracle(mutant, problem.x0, samples=200 if "max" in problem.name else 30)
    assert (report.status, report.coordinate) == ("wrong", i)
    assert report.given == pytest.approx(mutant(report.point)[1][i])
    true = problem(report.point)[1][i]
    assert abs(report.measured - true) <= 0.1 * abs(report.given - true)


@pytest.mark.parametrize("seed", range(12))
def test_a_mistake_on_one_piece_of_a_max(seed):
    random = np.random.default_rng(seed)
    n = random.integers(2, 8)
    centers, piece, i = np.vstack([np.eye(n), -np.eye(n)]), random.integers(2 * n), seed % n

    def farthest(x):
        squares = ((x - centers) ** 2).sum(axis=1)
        g = 2 * (x - centers[squares.argmax()])
        g[i] *= 0.5 if squares.argmax() == piece else 1
        return squares.max(), g

    report = ns.check_oracle(farthest, 3 * centers[piece], seed=seed)  # far from that piece
    assert report.coordinate == i
    assert norm(report.point - centers, axis=1).argmax() == piece
    assert report.measured == pytest.approx(2 * report.given, rel=0.05)


def test_a_mistake_on_a_tiny_piece_is_found_from_there():
    def fun(x):
        (outer, g), inner = l1(x - 3.3), 0.005 + 0.5 * (x[0] - 3.3)
        return (outer, g) if outer > inner else (inner, [-0.5, 0, 0, 0])

    report = ns.check_oracle(fun, [3.3] * 4, samples=4)
    assert (report.given, report.measured) == pytest.approx((-0.5, 0.5))


@pytest.mark.parametrize(
    ("fun", "x0", "words"),
    [
        (lambda x: (x[0], 1.0 * (x > 0) + (x < 0)), 3, "g[0] is 0, but no slope"),
        (lambda x: (-abs(x[0]), np.where(x == 0, 5, -np.sign(x))), 3, "is above 1."),
        (lambda x: (norm(x), x / norm(x)), (1, 2), "g[0] is nan"),
        (lambda x: (x.max(), 1.0 * (x == x.max())), (1, 2), "g·d is 1.414"),
        (lambda x: (x.max(), 1.0 * (x == x.max())), np.arange(20), "along d"),
        (lambda x: (max(x[0], 2 * x[0] - np.pi), 1.0 * (x < np.pi) + 2 * (x > np.pi)), 3, "3.142"),
    ],
)
def test_a_mistake_at_a_tie_only(fun, x0, words):
    report = ns.check_oracle(fun, x0, samples=40)
    assert "at a tie" in repr(report)
    assert words in repr(report)
    assert len(repr(report).splitlines()) == 3
    with np.errstate(invalid="ignore"):
        claimed = fun(report.point)[1] @ report.direction
    assert report.given == pytest.approx(claimed, nan_ok=True)


@pytest.mark.parametrize("share", [-1, -0.3, 0, 1])
def test_any_subgradient_will_do_at_a_kink(share):
    assert ns.check_oracle(lambda x: (l1(x)[0], np.where(x, l1(x)[1], share)), [0] * 9, samples=5)


@settings(max_examples=25)
@given(formulas(curved=True))
def test_random_formulas_pass_from_their_kinks(pair):
    assert ns.check_oracle(pair[0], (0, 0), samples=4).status != "wrong"


@pytest.mark.parametrize("seed", range(8))
def test_a_ridge_among_many_valleys_raises_no_alarm(seed):
    random = np.random.default_rng(seed)
    A, toward = random.normal(size=(30, 20)), random.normal(size=20)
    signs = np.where(np.arange(30) < 2, -1, 1)

    def fun(x):
        sides = np.sign(np.where(A @ x, A @ x, A @ toward))
        return signs @ abs(A @ x), (signs * sides) @ A

    assert ns.check_oracle(fun, np.zeros(20), samples=4, seed=seed)


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: ((l1(x)[0] + 1e9) - 1e9, l1(x)[1]),
        lambda x: ((x[0] + 1e8) - 1e8 + x[1], np.ones(2)),
        lambda x: (np.float32(x @ x), 2 * x),
        lambda x: (1e6 * abs(x[0]) + 1e-6 * abs(x[1]), (1e6, 1e-6) * np.sign(x)),
        lambda x: (1.0, 0 * x),
        "x1 + sin(10000000 x2)/10000000",
        "sqrt(|x1|) + x2 log(x2)",
        "sqrt(|x1|) + x2^2",
    ],
)
def test_lost_digits_ripples_and_infinite_slopes_raise_no_alarm(fun):
    assert ns.check_oracle(fun, (1, 2), samples=30).status != "wrong"


@pytest.mark.parametrize("distance", [1e-6, 1e-9, 1e-13])
@pytest.mark.parametrize("fun", [ns.problems.get("crescent"), "2 - cos(x1) - cos(x2)"])
def test_a_start_almost_at_zero_raises_no_alarm(fun, distance):
    assert ns.check_oracle(fun, (distance, distance), samples=20)


def test_what_cannot_be_measured_does_not_pass():
    report = ns.check_oracle(lambda x: (1e20 + x[0], [-1.0]), 0, samples=10)
    assert (report.status, report.ok, bool(report)) == ("undecided", False, False)


@pytest.mark.parametrize("slope", [1, 2])
@pytest.mark.parametrize(
    ("limits", "low", "high"),
    [
        ({"bounds": [(0, None), (2, 2), (-1e-3, 0)]}, (0, 2, -1e-3), (np.inf, 2, 0)),
        ({"bounds": Bounds(-9, 0), "radius": 0.5}, (-1.5, -0.5, -0.5), (-0.5, 0, 0)),
    ],
)
def test_it_stays_within_bounds_and_radius(limits, low, high, slope):
    calls = []

    def fun(x):
        calls.append(x)
        return l1(x)[0], l1(x)[1] * (1, 1, slope)

    report = ns.check_oracle(fun, (-1, 1, 1), samples=40, **limits)
    assert (np.clip(calls, low, high) == calls).all()
    assert (report.nfev, report.coordinate) == (len(calls), None if slope == 1 else 2)


def test_args_jac_and_seed():
    def check(jac, seed):
        return ns.check_oracle(lambda x, c: c * x @ x, (1, 2), 3, jac=jac, samples=4, seed=seed)

    assert check(lambda x, c: 2 * c * x, 0)
    first, again, other = (check(lambda x, c: c * x, seed).point for seed in (0, 0, 1))
    assert first.tolist() == again.tolist() != other.tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fun": lambda x: x @ x}, "no subgradient to check"),
        ({"fun": lambda x: (0, [1, 2, 3])}, "shape"),
        ({"fun": lambda x: (np.nan, x)}, "at x0"),
        ({"fun": 3}, "must be a function"),
        ({"x0": []}, "empty"),
        ({"samples": 0}, "samples"),
        ({"seed": "a"}, "seed"),
        ({"radius": -1}, "radius"),
        ({"bounds": [(1, 1)]}, "no slope"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        ns.check_oracle(**{"fun": l1, "x0": (1, 2), **change})


def test_an_exception_passes_through():
    with pytest.raises(StopIteration):
        ns.check_oracle(lambda x: next(iter([])), 1)
