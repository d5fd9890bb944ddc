import numpy as np
import pytest
import scipy.optimize
from runs import checked_run, l1

import nsopt_lite as ns
from nsopt_lite.core._driver import Method
from nsopt_lite.methods._ncvx import ncvx

CB2 = ns.problems.get("cb2")
every_rule = pytest.mark.parametrize(
    "rule", [{}, {"gamma_rule": "trajectory"}, {"gamma_rule": "fixed", "radius": 0.1}]
)


@pytest.mark.parametrize("x0", [3, 3.5, [3, 4], (3, 4), np.array([3, 4]), np.float32([3, 4])])
def test_forms_of_x0(x0):
    before = np.copy(x0)
    assert checked_run(l1, x0).fun < 1e-6
    assert np.array_equal(x0, before)


def test_a_function_of_one_variable_may_return_scalars():
    assert ns.minimize(lambda x: (abs(x - 2), float(np.sign(x[0] - 2))), 7).x == pytest.approx([2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x0": []}, "x0 is empty"),
        ({"x0": [1, np.nan]}, "entry 1 is nan"),
        ({"x0": [np.inf]}, "finite"),
        ({"x0": [[1, 2], [3, 4]]}, r"shape is \(2, 2\)"),
        ({"x0": [[1, 2], [3]]}, "real numbers"),
        ({"x0": "1, 2"}, "real numbers"),
        ({"x0": None}, "real numbers"),
        ({"x0": [1j]}, "real numbers"),
        ({"fun": 3}, "fun must be a function"),
        ({"fun": lambda x: None}, "value of fun"),
        ({"fun": lambda x: x}, "one number"),
        ({"fun": lambda x: (1.0, [1, 2, 3])}, r"subgradient has shape \(3,\)"),
        ({"fun": lambda x: (1.0, [[1], [2]])}, r"subgradient has shape \(2, 1\)"),
        ({"fun": lambda x: (1.0, None)}, "subgradient must hold real"),
        ({"fun": lambda x: 1.0, "jac": lambda x: 1.0}, "subgradient has shape"),
        ({"fun": lambda x: 1.0, "jac": True}, "must return a pair"),
        ({"jac": "exact"}, "jac must be"),
        ({"callback": 3}, "callback must be"),
        ({"method": "bundel"}, "The methods are: ncvx"),
        ({"bounds": [(0, 1), (0, 1)]}, "cannot honour bounds"),
        ({"tol": 0}, r"tol must be a number in \(0, inf\)"),
        ({"options": [1]}, "must be a dict"),
        ({"options": {"jac": True}}, "argument of minimize"),
        ({"options": {"maxiter": 5}}, "max_cuts, maxfev"),
        ({"options": {"maxfev": 0}}, "at least 1"),
        ({"options": {"maxfev": 2.5}}, "whole number"),
        ({"options": {"max_cuts": 3}}, "at least 4"),
        ({"options": {"radius": np.nan}}, "radius"),
        ({"options": {"radius": "0.1"}}, "radius"),
        ({"options": {"descent": 1}}, r"\(0, 1\)"),
        ({"options": {"descent": 0.8}}, "greater than descent"),
        ({"options": {"gamma_rule": "best"}}, "'adaptive', 'fixed', 'trajectory'"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        ns.minimize(**{"fun": l1, "x0": [0, 0], **arguments})


def test_scipy_constraints_are_refused_and_a_hessian_is_noted():
    common = {"jac": True, "method": ns.METHODS["ncvx"]}
    with pytest.raises(ValueError, match="cannot honour constraints"):
        scipy.optimize.minimize(l1, [0], constraints={"type": "ineq", "fun": sum}, **common)
    with pytest.warns(RuntimeWarning, match="Hessian"):
        scipy.optimize.minimize(l1, [0], hess=np.diag, **common)


def test_a_function_may_reuse_its_output_and_overwrite_its_argument():
    buffer = np.zeros(2)

    def untidy(x):
        f, buffer[:] = CB2(x)
        x[:] = np.nan
        return f, buffer

    clean, result = ns.minimize(CB2, CB2.x0), ns.minimize(untidy, CB2.x0)
    assert np.array_equal(result.x, clean.x)
    assert np.array_equal(result.certificate.subgradients, clean.certificate.subgradients)


@pytest.mark.parametrize("kind", [ZeroDivisionError, ValueError, StopIteration, KeyboardInterrupt])
def test_exceptions_pass_through_unchanged(kind):
    error = kind("mine")

    def fragile(x):
        if x[0] != 5:
            raise error
        return l1(x)

    with pytest.raises(kind) as caught:
        ns.minimize(fragile, [5.0])
    assert caught.value is error


@every_rule
@pytest.mark.parametrize(
    "outside", [(np.nan, None), (np.inf, 0), (-np.inf, 0), (0.0, [np.nan] * 2)]
)
def test_it_steps_back_from_values_that_are_not_finite(outside, rule):
    result = checked_run(lambda x: l1(x) if (x > [0.95, 1.95]).all() else outside, [9, 9.5], **rule)
    assert result.success
    assert result.fun < 1e-6


def test_it_steps_back_from_a_logarithm_without_warnings():
    result = ns.minimize(lambda x: ((50 * x - np.log(x)).sum(), 50 - 1 / x), [0.5, 0.9])
    assert result.x == pytest.approx([0.02, 0.02], abs=1e-3)


@pytest.mark.parametrize("answer", [(np.nan, [1.0]), (np.inf, [1.0]), (1.0, [np.inf]), np.nan])
def test_status_4_at_a_bad_start(answer):
    result = ns.minimize(lambda x: answer, [2.0])
    assert (result.status, result.nfev, result.x[0], result.certificate) == (4, 1, 2.0, None)
    assert "x0" in result.message


@every_rule
@pytest.mark.parametrize("x0", [0.0, 3.0])
def test_status_4_when_stepping_back_fails(x0, rule):
    result = checked_run(lambda x: (x[0], [1.0]) if x[0] >= 0 else (np.nan, [0.0]), x0, **rule)
    assert result.status == 4
    assert result.fun < 1e-9


@every_rule
@pytest.mark.parametrize(
    "fun",
    [
        lambda x: (x[0], np.array([1.0, 0])),
        lambda x: (1e-3 * x[0], np.array([1e-3, 0])),
        lambda x: (abs(x[0]) + x[1], np.array([np.sign(x[0]), 1])),
        lambda x: (-x @ x, -2 * x),
        lambda x: (-np.exp(x).sum(), -np.exp(x)),
        lambda x: (x @ x - (x**3).sum(), 2 * x - 3 * x**2),
    ],
)
def test_unbounded_below(fun, rule):
    result = checked_run(fun, [1, 2], **rule)
    assert result.status == 3
    assert result.nit <= 64
    assert rule or result.nfev < 50


@pytest.mark.parametrize(("slope", "target"), [(1, 1e9), (1e30, 3), (1e-3, 1e3)])
def test_a_long_or_steep_way_down_is_not_unbounded(slope, target):
    def fun(x):
        return slope * (abs(x[0] - target) - target), slope * np.sign(x - target)

    result = checked_run(fun, 0.0)
    assert result.status != 3
    assert result.x[0] == pytest.approx(target)


@pytest.mark.parametrize("values_only", [False, True])
def test_a_convex_only_method_runs_on_but_reports_nonconvexity(values_only):
    method = Method(ncvx, convex_only=True)
    for name, status in ("crescent", 5), ("cb2", 0), ("dem", 0), ("maxl", 0):
        problem = ns.problems.get(name)
        fun = (lambda x, problem=problem: problem(x)[0]) if values_only else problem
        result = ns.minimize(fun, problem.x0, method=method)
        assert (result.status, result.success) == (status, status == 0)
        assert problem.is_solved(result.fun)


@every_rule
@pytest.mark.parametrize("spoil", [np.negative, np.flip, lambda g: 100 * g, lambda g: g + 5])
def test_a_wrong_subgradient_ends_with_an_honest_certificate(spoil, rule):
    result = checked_run(lambda x: (CB2(x)[0], spoil(CB2(x)[1])), CB2.x0, maxfev=1000, **rule)
    assert result.status in (0, 1, 2)


def test_a_subgradient_of_the_wrong_sign_is_diagnosed_early():
    result = checked_run(lambda x: (l1(x)[0], -l1(x)[1]), [5, 5])
    assert (result.status, result.nfev < 100) == (2, True)
    assert "subgradient may be wrong" in result.message


@every_rule
def test_noise(rule):
    def noisy(x):
        f, g = CB2(x)
        return f + 1e-3 * np.sin(1e9 * x.sum()), g + 1e-3 * np.cos(1e9 * x)

    result = checked_run(noisy, CB2.x0, **rule)
    assert result.status in (0, 2)
    assert rule or result.fun < CB2.f_star + 0.02


@pytest.mark.parametrize("name", ["cb2", "rosenbrock", "crescent", "shor"])
@pytest.mark.parametrize(
    "options", [{"tol": 1e-300}, {"radius": 1e-300}, {"tol": 1e-18, "radius": 1e-18}]
)
def test_tolerances_below_rounding(name, options):
    problem = ns.problems.get(name)
    result = checked_run(problem, problem.x0, **options)
    assert result.status in (0, 2)


@every_rule
@pytest.mark.parametrize("x0", [[1, 2], [1, 5], [4, 5]])
def test_starts_on_a_kink_or_at_the_minimizer(x0, rule):
    result = checked_run(l1, x0, **rule)
    assert result.success
    assert result.fun < 1e-9
