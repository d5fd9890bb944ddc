import numpy as np
import pytest
from runs import l1

import nsopt_lite as ns
from nsopt_lite.analysis import NotLipschitzError, epsilon_subdifferential, support


@pytest.mark.parametrize("f", ["|x - 1| + |y - 2|", l1], ids=["formula", "python"])
def test_goldstein_takes_in_each_kink_as_the_ball_reaches_it(f):
    counts = [len(ns.goldstein(f, (1.3, 2.4), radius)) for radius in (0, 0.29, 0.31, 0.41, 0.51)]
    assert counts == [1, 1, 2, 3, 4]
    assert ns.least_norm(ns.goldstein(f, (1.3, 2.4), 0.31)) == pytest.approx([0, 1])


def test_goldstein_of_a_smooth_function_is_a_ball_seen_from_inside():
    lengths = np.linalg.norm(ns.goldstein("(x^2 + y^2)/2", (3, 4), 0.5) - (3, 4), axis=1)
    assert lengths == pytest.approx(0.5)
    assert (lengths <= 0.5).all()


def test_goldstein_contains_a_piece_that_samples_would_miss():
    assert support(ns.goldstein("relu(x^2 - |y|)", (0, 0), 1e-9), (0, 1)) == 1


@pytest.mark.parametrize("n", [1, 3, 6])
def test_goldstein_in_other_dimensions_lists_each_vertex_once(n):
    vertices = ns.goldstein(l1, np.arange(1, n + 1), 0.1, samples=1000)
    assert (vertices.shape, set(vertices.flat)) == ((2**n, n), {-1, 1})


@pytest.mark.parametrize("n", [3, 6])
def test_goldstein_leaves_out_gradients_inside_the_hull(n):
    f = ns.Formula("relu(‖x‖_inf - 0.5)", n)
    assert abs(ns.goldstein(f, np.zeros(n), 1)).sum(axis=1).tolist() == [1] * 2 * n


def test_goldstein_from_values_alone():
    vertices = ns.goldstein(lambda x: abs(x).sum(), (0, 1), 0.1)
    assert [support(vertices, d) for d in [(1, 0), (-1, 0), (0, -1)]] == pytest.approx([1, 1, -1])


def test_differences_shrink_with_the_ball():
    vertices = ns.goldstein(lambda x: abs(x).max(), (0, 0), 1e-6)
    assert abs(vertices).sum(axis=1) == pytest.approx([1] * 4)


def test_goldstein_refuses_what_it_cannot_mean():
    with pytest.raises(NotLipschitzError, match="on that ball"):
        ns.goldstein("sqrt(x)", 0.1, 0.2)
    with pytest.raises(ValueError, match="radius must be"):
        ns.goldstein("x", 0, -1)


@pytest.mark.parametrize(
    ("f", "x", "epsilon", "ends"),
    [
        ("|x|", 1, 0.5, [0.5, 1]),  # [1 − ε/x, 1], until that reaches −1
        ("|x|", 0.1, 0.5, [-1, 1]),
        ("|x|", 0, 0, [-1, 1]),
        ("x^2/2", 3, 2, [1, 5]),  # x ± √(2ε)
        ("exp(x)", 0, 1, [0, np.e]),  # where 1 − g + g log g ≤ 1
    ],
)
def test_epsilon_subdifferentials_worked_by_hand(f, x, epsilon, ends):
    assert epsilon_subdifferential(f, x, epsilon)[:, 0] == pytest.approx(ends, abs=1e-5)


def test_every_vertex_is_an_epsilon_subgradient_and_some_are_tight():
    f, x = ns.problems.get("cb2"), np.array([1.0, 0.5])
    grid = np.dstack(np.meshgrid(*[np.linspace(-1, 3, 101)] * 2)).reshape(-1, 2)
    values = np.array([f(z)[0] for z in grid])
    rises = (grid - x) @ epsilon_subdifferential(f, x, 0.3).T - (values - f(x)[0])[:, None]
    assert 0.29 < rises.max() <= 0.3


def test_the_epsilon_subdifferential_needs_a_convex_function():
    with pytest.raises(ValueError, match="not convex"):
        epsilon_subdifferential("|x| - |y|", (1, 1), 0.1)
