from itertools import product

import numpy as np
import pytest
from runs import Counted
from scipy.optimize import linprog
from scipy.special import logsumexp

import nsopt_lite as ns
from nsopt_lite import smoothing

CB2 = ns.problems.get("cb2")
both_schemes = pytest.mark.parametrize("scheme", [smoothing.nesterov, smoothing.excessive_gap])


def absolute(x):
    return abs(x).sum(), np.where(x >= 0, 1.0, -1.0)


@pytest.mark.parametrize(("fun", "error"), [(absolute, 1e-13), ("|x1|", 1e-13), (np.abs, 1e-6)])
@pytest.mark.parametrize("gamma", [0.01, 1, 50])
def test_the_envelope_of_the_absolute_value_is_hubers_function(fun, error, gamma):
    envelope = smoothing.moreau_envelope(fun, 1 / gamma)
    for x in [*np.linspace(-3, 3, 13), gamma, -gamma / 3]:
        huber = x**2 / (2 * gamma) if abs(x) <= gamma else abs(x) - gamma / 2
        value, gradient = envelope(x)
        assert value == pytest.approx(huber, abs=error)
        assert gradient == pytest.approx([np.clip(x / gamma, -1, 1)], abs=error)
        soft = np.sign(x) * max(abs(x) - gamma, 0)
        assert envelope.proximal_point(x) == pytest.approx([soft], abs=10 * error)


@pytest.mark.parametrize("seed", range(8))
def test_the_envelope_finds_a_planted_proximal_point_for_any_q(seed):
    """Lemma III.2.1.1: p is the proximal point of x = p + Q⁻¹g, for every subgradient g at p."""
    rng, n = np.random.default_rng(seed), 2 + seed % 4
    root = rng.normal(size=(n, n))
    Q, p = root @ root.T + 0.1 * np.eye(n), rng.normal(size=n) * (np.arange(n) % 2)
    g = np.where(p, np.sign(p), rng.uniform(-1, 1, n)) + np.exp(p)

    def fun(x):
        return abs(x).sum() + np.exp(x).sum(), np.sign(x) + np.exp(x)

    envelope, x = smoothing.moreau_envelope(fun, Q), p + np.linalg.solve(Q, g)
    value, gradient = envelope(x)
    assert value == pytest.approx(fun(p)[0] + g @ (x - p) / 2, rel=1e-12)
    assert gradient == pytest.approx(g, abs=1e-5)
    assert envelope.proximal_point(x) == pytest.approx(p, abs=1e-5)


@pytest.mark.parametrize("method", ["ncvx", "proximal-bundle", "r-algorithm"])
def test_the_envelope_has_the_minimum_of_f(method):
    result = ns.minimize(smoothing.moreau_envelope(CB2, [[2, 1], [1, 3]]), CB2.x0, method=method)
    assert result.success
    assert result.fun == pytest.approx(CB2.f_star, abs=1e-5)


def test_the_envelope_is_cheap_and_forgets_its_past():
    counted = Counted(lambda x: (np.exp(x[0]) + abs(x[0]), np.exp(x) + np.sign(x)))
    envelope = smoothing.moreau_envelope(counted)
    values = [envelope(x)[0] for x in np.linspace(-3, 3, 100)]
    assert envelope.nfev == len(counted.points) < 1200
    envelope.proximal_point(3)[0] = np.nan
    assert envelope.nfev == len(counted.points) < 1200
    assert np.isfinite(envelope.proximal_point(3)).all()
    assert envelope(-3)[0] == values[0]


def test_the_envelope_steps_back_into_the_domain():
    envelope = smoothing.moreau_envelope(lambda x: (50 * x - np.log(x), 50 - 1 / x))
    assert envelope.proximal_point(1) == pytest.approx([(np.sqrt(49**2 + 4) - 49) / 2], abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "x", "message"),
    [
        ({"fun": 3}, 0, "fun must be a function"),
        ({"Q": 0}, 0, "Q must be a number in"),
        ({"Q": [1, 2]}, 0, "square matrix"),
        ({"Q": [[1, 2], [0, 1]]}, 0, "symmetric"),
        ({"Q": [[1, 2], [2, 1]]}, 0, "eigenvalue -1"),
        ({"Q": np.eye(2)}, [1, 2, 3], "x must have 2 entries"),
        ({"tol": 0}, 0, "tol must be"),
        ({}, np.nan, "x must be finite"),
        ({"fun": lambda x: (np.inf, x)}, 1, "must be finite at x"),
        ({"fun": lambda x: (np.cos(x), -np.sin(x))}, 0.5, "not convex"),
    ],
)
def test_the_envelope_names_mistakes(arguments, x, message):
    with pytest.raises(ValueError, match=message):
        smoothing.moreau_envelope(**{"fun": absolute, **arguments})(x)


def test_the_envelope_gives_no_answer_that_it_has_not_proved():
    with pytest.raises(RuntimeError, match="not found in 3 calls"):
        smoothing.moreau_envelope(CB2, maxfev=3)(CB2.x0)


@both_schemes
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (5, 1), (8, 13)])
def test_the_value_of_a_matrix_game_lies_in_the_gap(scheme, shape):
    A, (n, m) = np.random.default_rng(0).normal(size=shape), shape
    rows, free = np.c_[A.T, -np.ones(m)], [(0, None)] * n + [(None, None)]
    value = linprog([0] * n + [1], rows, np.zeros(m), [[1] * n + [0]], [1], free).fun
    run = scheme(A, tol=0.01)
    assert run.success
    assert run.gap[-1] <= 0.01 < run.gap[:-1].min(initial=1)
    assert run.dual.max() - 1e-12 <= value <= run.primal.min() + 1e-12
    assert (run.primal[-1], run.dual[-1]) == pytest.approx(((run.x @ A).max(), (A @ run.u).min()))
    assert (run.x.sum(), run.u.sum()) == pytest.approx((1, 1))


def test_the_excessive_gap_condition_and_its_rate():
    A = np.random.default_rng(1).uniform(-3, 3, size=(20, 30))
    for steps in 1, 2, 3, 10, 11, 1000:
        run = smoothing.excessive_gap(A, tol=0, maxiter=steps)
        mu1, mu2 = run.mu[-1]
        smooth_primal = mu2 * logsumexp(run.x @ A / mu2, b=1 / 30)
        assert smooth_primal <= -mu1 * logsumexp(-A @ run.u / mu1, b=1 / 20)
    bound = 4 * abs(A).max() * np.sqrt(np.log(20) * np.log(30)) / np.arange(1, 1001)
    assert run.bound == pytest.approx(bound)
    assert (run.gap <= run.mu @ np.log([20, 30])).all()
    assert (run.mu @ np.log([20, 30]) <= bound).all()


def test_nesterovs_steps_grow_as_one_over_the_tolerance():
    A = np.random.default_rng(1).uniform(-1, 1, size=(20, 30))
    coarse, fine = (smoothing.nesterov(A, tol=tol).gap.size for tol in (0.03, 0.003))
    assert 5 * coarse < fine < 15 * coarse
    assert fine <= 4 * np.sqrt(np.log(20) * np.log(30)) / 0.003


@both_schemes
@pytest.mark.parametrize(("x_set", "u_set"), list(product(["simplex", "box", "ball"], repeat=2)))
def test_every_pair_of_sets_keeps_the_bound(scheme, x_set, u_set):
    rng = np.random.default_rng(2)
    A, b, c = rng.normal(size=(4, 7)), rng.normal(size=7), rng.normal(size=4)
    run = scheme(A, b=b, c=c, x_set=x_set, u_set=u_set, tol=0.05)
    support = {"simplex": np.max, "box": lambda s: abs(s).sum(), "ball": np.linalg.norm}
    assert run.success
    assert run.primal[-1] == pytest.approx(c @ run.x + support[u_set](run.x @ A - b))
    assert ((run.gap >= -1e-12) & (run.gap <= run.bound)).all()


@both_schemes
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": [1, 2]}, "A must be a matrix"),
        ({"A": [[]]}, "A must be a matrix"),
        ({"A": [[np.nan]]}, "A must be finite"),
        ({"A": "game"}, "real numbers"),
        ({"b": [1]}, "b must have 2 entries"),
        ({"u_set": "cube"}, "'simplex', 'box', 'ball'"),
        ({"tol": -1}, "tol"),
        ({"maxiter": 0}, "maxiter"),
    ],
)
def test_the_schemes_name_mistakes(scheme, arguments, message):
    with pytest.raises(ValueError, match=message):
        scheme(**{"A": np.eye(2), **arguments})


@both_schemes
def test_a_zero_matrix_and_a_short_budget(scheme):
    assert scheme(np.zeros((2, 3))).success
    run = scheme([[1, -2], [-1, 5]], tol=1e-9, maxiter=5)
    assert (run.success, run.gap.size) == (False, 5)
