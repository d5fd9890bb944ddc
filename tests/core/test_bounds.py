import numpy as np
import pytest
from runs import BOXED, Counted, checked_run, l1
from scipy.optimize import Bounds

import nsopt_lite as ns

honouring = pytest.mark.parametrize("method", [*BOXED, "subgradient", "metric-bundle"])


@honouring
@pytest.mark.parametrize(
    "bounds",
    [
        [(2.1, 7), (2.1, 7)],
        [(2.1, 7)],
        np.array([[2.1, 7]] * 2),
        Bounds(2.1, 7),
        Bounds([2.1] * 2, 7),
    ],
)
def test_scipys_forms_and_the_normal_at_a_corner(method, bounds):
    result = ns.minimize(l1, [5, 6], method=method, bounds=bounds)
    assert result.success
    assert result.x.tolist() == [2.1, 2.1]
    assert result.certificate.normal == pytest.approx([-1, -1])
    assert result.certificate.norm == 0


@pytest.mark.parametrize("method", BOXED)
@pytest.mark.parametrize("name", ["ql", "mifflin1", "shor", "maxquad"])
def test_a_minimum_on_a_face_is_proved_by_norm_and_error(method, name):
    problem = ns.problems.get(name)
    bounds = list(zip(problem.x0 - 0.33, problem.x0 + 0.41))
    proof = checked_run(problem, problem.x0, method, bounds).certificate
    assert proof.normal.any()
    assert max(proof.norm, proof.error) <= 1e-6


@pytest.mark.parametrize("bounds", [[(3, None), (None, 1)], Bounds([3, -np.inf], [np.inf, 1])])
def test_open_sides(bounds):
    result = ns.minimize(l1, [5, -1], method="subgradient", bounds=bounds)
    assert (result.success, result.x.tolist()) == (True, [3, 1])


def test_looking_ahead_stays_inside_and_finds_an_open_side():
    def slope(x):
        return x.sum(), np.ones(2)

    assert checked_run(slope, [0, 0], "subgradient", [(-100, np.inf), (-np.inf, 5)]).status == 3
    assert checked_run(slope, [0, 0], "subgradient", [(-100, np.inf)] * 2).fun == -200


@honouring
@pytest.mark.parametrize("x0", [[0, 0, 0, 0], [9, -9, 9, 9], [0.5, 3, 0, 0]])
def test_no_call_leaves_the_box_not_even_for_differences_or_x0(method, x0):
    low, high = np.array([0, 3, 0.25, 0]), np.array([0.5, 4, 0.25, 1e-9])
    counted = Counted(lambda x: l1(x)[0])
    result = ns.minimize(counted, x0, method=method, bounds=Bounds(low, high))
    assert ((low <= counted.points) & (counted.points <= high)).all()
    assert result.success
    assert result.fun == pytest.approx(0.5 + 1 + 2.75 + 4)


@honouring
def test_a_box_of_one_point(method):
    result = checked_run(l1, [4, 4], method, [(4, 4), (4, 4)])
    assert (result.success, result.nfev) == (True, 1)


@pytest.mark.parametrize("method", [m for m in ns.METHODS if ns.METHODS[m].bounds == "refused"])
def test_the_other_methods_refuse_bounds_that_bind_anything(method):
    with pytest.raises(ValueError, match="cannot honour bounds"):
        ns.minimize(l1, [0, 0], method=method, bounds=[(None, None), (None, 5)])
    assert ns.minimize(l1, [0, 0], method=method, bounds=[(None, None)] * 2).success


@pytest.mark.parametrize("method", BOXED)
@pytest.mark.parametrize("bounds", [None, [(0, 1), (0, None)], Bounds(), [(0, 1e300)] * 2])
def test_a_finite_box_is_required(method, bounds):
    with pytest.raises(ValueError, match="needs finite bounds"):
        ns.minimize(l1, [0, 0], method=method, bounds=bounds)


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ((0, 1), "a pair .* for each variable"),
        (3, "a pair .* for each variable"),
        ([(0, 1, 2)] * 2, "a pair .* for each variable"),
        ([(0, 1)] * 3, "each of the 2 variables"),
        ([], "each of the 2 variables"),
        (Bounds([0] * 3, [1] * 3), "each of the 2 variables"),
        ([(0, 1), ("a", 1)], "real numbers"),
        ([(0, 1), (2, 1)], r"bounds\[1\] = \(2, 1\)"),
        ([(np.nan, 1), (0, 1)], r"bounds\[0\] = \(nan, 1\)"),
        ([(np.inf, None), (0, 1)], r"bounds\[0\]"),
    ],
)
def test_bad_bounds_are_named(bounds, message):
    with pytest.raises(ValueError, match=message):
        ns.minimize(l1, [0, 0], method="kelley", bounds=bounds)
