import pickle
import subprocess
import sys

import numpy as np
import pytest
import scipy.optimize
from runs import Counted, checked_run, l1

import nsopt_lite as ns

CB2 = ns.problems.get("cb2")


def through_scipy(fun, x0, **kwargs):
    return scipy.optimize.minimize(fun, x0, method=ns.METHODS["ncvx"], **{"jac": True, **kwargs})


both_doors = pytest.mark.parametrize("minimize", [ns.minimize, through_scipy])


def test_scipy_gives_the_same_run():
    counted = Counted(CB2)
    ours, theirs = ns.minimize(CB2, CB2.x0, method="ncvx"), through_scipy(counted, CB2.x0)
    assert isinstance(theirs, scipy.optimize.OptimizeResult)
    assert [s.trial.f for s in ours.trace] == [s.trial.f for s in theirs.trace]
    assert ours.nfev == theirs.nfev == len(counted.points)


@both_doors
def test_args_jac_tol_and_options(minimize):
    def fun(x, target):
        return abs(x - target).sum() + x @ x

    def jac(x, target):
        return np.sign(x - target) + 2 * x

    result = minimize(
        fun, [3, 3], args=np.array([0.2, 5]), jac=jac, tol=1e-7, options={"radius": 1e-5}
    )
    assert result.x == pytest.approx([0.2, 0.5], abs=1e-4)
    assert result.certificate.norm <= 1e-7
    assert result.certificate.radius <= 1e-5
    assert "differences" not in result.message


@both_doors
def test_both_callback_conventions(minimize):
    points, states = [], []
    result = minimize(CB2, CB2.x0, callback=points.append)
    minimize(CB2, CB2.x0, callback=lambda intermediate_result: states.append(intermediate_result))
    assert len(points) == result.nit
    assert np.array_equal(points, [state.x for state in states])
    assert states[-1].fun == result.fun


@both_doors
def test_a_callback_can_stop_the_run_but_not_corrupt_it(minimize):
    seen = []

    def callback(x):
        seen.append(x.copy())
        x[:] = np.nan
        if len(seen) == 3:
            raise StopIteration

    result = minimize(CB2, CB2.x0, callback=callback)
    assert (result.status, result.success, result.nit) == (99, False, 3)
    assert np.array_equal(result.x, seen[-1])
    assert result.certificate.weights.sum() == pytest.approx(1)


@pytest.mark.parametrize("maxfev", [1, 2, 7])
def test_the_budget_is_exact_and_the_best_point_is_kept(maxfev):
    result = checked_run(CB2, CB2.x0, maxfev=maxfev)
    assert (result.status, result.nfev) == (1, maxfev)
    assert result.fun == min([CB2(CB2.x0)[0], *(step.trial.f for step in result.trace)])


@pytest.mark.parametrize("jac", [None, "2-point"])
def test_differences_are_not_fooled_by_a_tie(jac):
    counted = Counted(lambda x: abs(x).max())
    result = ns.minimize(counted, [-1, -1], jac=jac)
    assert result.success
    assert result.fun < 1e-4
    assert result.nfev == len(counted.points)
    assert "approximate" in result.message
    assert np.array_equal(result.x, ns.minimize(counted, [-1, -1], jac=jac).x)


@pytest.mark.parametrize("name", ["cb2", "crescent", "rosenbrock", "shor", "maxquad", "wolfe"])
@pytest.mark.parametrize("offset", [0, 1e4])
def test_differences_solve_classic_problems(name, offset):
    problem = ns.problems.get(name)
    result = ns.minimize(lambda x: problem(x)[0] + offset, problem.x0)
    assert problem.is_solved(result.fun - offset, tol=1e-3)


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: abs(x - 1e6).max(),
        lambda x: np.float32(abs(x - 30).sum()),
        lambda x: float(np.float32(abs(x - 30).sum())),
    ],
)
def test_differences_cope_with_large_x_and_few_digits(fun):
    assert ns.minimize(fun, [0, 1, 2]).fun < 5e-3


@pytest.mark.parametrize(
    "fun", [lambda x: 1e13 + abs(x - 0.3).sum(), lambda x: np.float32(1e4 + abs(x).sum())]
)
def test_differences_that_are_lost_in_rounding_claim_no_success(fun):
    assert ns.minimize(fun, [1e3, -50]).status == 2


@pytest.mark.parametrize("maxfev", range(1, 10))
def test_differences_respect_the_budget(maxfev):
    result = ns.minimize(lambda x: CB2(x)[0], CB2.x0, options={"maxfev": maxfev})
    assert (result.status, result.nfev) == (1, maxfev)
    assert result.fun == CB2(result.x)[0]


def test_the_certificate_bounds_a_convex_function_from_below():
    for maxfev in 5, 5000:
        result = checked_run(CB2, CB2.x0, maxfev=maxfev)
        proof = result.certificate
        for z in result.x + np.random.default_rng(0).normal(scale=0.1, size=(200, 2)):
            assert CB2(z)[0] >= result.fun - proof.error - proof.norm * np.linalg.norm(z - result.x)


def test_a_result_prints_in_a_few_lines_and_can_be_pickled():
    problem = ns.problems.get("goffin")
    result = ns.minimize(problem, problem.x0, options={"max_cuts": 4, "maxfev": 1200})
    assert len(str(result).splitlines()) == 8
    assert len(pickle.loads(pickle.dumps(result)).trace) == len(result.trace)


def test_method_names_are_forgiving():
    assert ns.METHODS["NCVX"] is ns.METHODS["ncvx"]
    assert ns.minimize(l1, 0, method="NcVx", options={"gamma_rule": "Fixed", "maxfev": 1e3}).success


def test_importing_the_package_loads_no_drawing_library():
    code = "import sys, nsopt_lite; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
