"""What the driver promises, whichever method runs under it."""

import pickle

import numpy as np
import pytest
import scipy.optimize
from runs import CONVEX, Counted, box_for, checked_run, own_steps

import nsopt_lite as ns

CB2 = ns.problems.get("cb2")
every_method = pytest.mark.parametrize("method", ns.METHODS)
every_convex_method = pytest.mark.parametrize("method", CONVEX)


@every_method
def test_scipy_gives_the_same_run(method):
    common = {"bounds": box_for(method, CB2.x0), "tol": 1e-3, "options": {"maxfev": 200}}
    ours = ns.minimize(CB2, CB2.x0, method=method.upper().replace("-", "_"), **common)
    theirs = scipy.optimize.minimize(CB2, CB2.x0, jac=True, method=ns.METHODS[method], **common)
    assert [s.trial.f for s in ours.trace] == [s.trial.f for s in theirs.trace]
    assert str(pickle.loads(pickle.dumps(ours))) == str(theirs)


@every_method
@pytest.mark.parametrize("maxfev", [1, 2, 7])
def test_the_budget_is_exact_and_the_best_point_is_kept(method, maxfev):
    result = checked_run(CB2, CB2.x0, method, maxfev=maxfev)
    assert (result.status, result.nfev, len(result.trace)) == (1, maxfev, maxfev - 1)
    assert result.fun == min([CB2(CB2.x0)[0], *(step.trial.f for step in result.trace)])


@every_method
def test_a_callback_that_stops_the_run_gets_no_worse_point_than_x0(method):
    def stop(x):
        raise StopIteration

    x0 = [1.1, 0.9]
    result = ns.minimize(CB2, x0, method=method, bounds=box_for(method, x0), callback=stop)
    assert (result.status, result.nit) == (99, 1)
    assert result.fun == CB2(result.x)[0] <= CB2(x0)[0]


@every_convex_method
@pytest.mark.parametrize("maxfev", [3, 15, 300])
def test_the_certificate_bounds_f_from_below(method, maxfev):
    result = checked_run(CB2, CB2.x0, method, maxfev=maxfev)
    proof = result.certificate
    for z in result.x + np.random.default_rng(0).normal(scale=0.1, size=(100, 2)):
        assert CB2(z)[0] >= result.fun - proof.error - proof.norm * np.linalg.norm(z - result.x)


@every_convex_method
@pytest.mark.parametrize("name", ["cb2", "dem", "shor"])
def test_each_step_is_the_one_that_its_model_proposes(method, name):
    problem = ns.problems.get(name)
    for step in own_steps(checked_run(problem, problem.x0, method, maxfev=60)):
        y, d = step.center, step.trial.x - step.center.x
        assert step.trial not in step.cuts
        errors = [y.f - cut.f - cut.g @ (y.x - cut.x) for cut in step.cuts]
        assert step.errors == pytest.approx(errors, abs=1e-9)
        if np.isfinite(step.gamma):
            assert np.linalg.norm(step.model.solve(step.gamma).d - d) <= 1e-5 * np.linalg.norm(d)
        if "v" in step.details and not np.isnan(step.gamma):
            assert step.model.delta_plus(d) == pytest.approx(step.details["v"], 1e-6, 1e-9)
        assert all(f"`{key}`" in described(method) for key in step.details)
        assert problem.n <= 2 or all(np.size(value) <= 2 for value in step.details.values())


def described(method):
    text = ns.METHODS[method].__doc__
    return text + ns.METHODS["proximal-bundle"].__doc__ * ("keys of `proximal-bundle`" in text)


@every_convex_method
def test_the_docstring_names_every_option(method):
    assert all(
        name in described(method) for name in ns.METHODS[method].defaults.keys() - {"maxfev"}
    )


@every_convex_method
def test_differences_are_not_fooled_by_ties(method):
    counted = Counted(lambda x: abs(x).max())
    x0, options = [-1, -1, 1], {"maxfev": 2000}
    result = ns.minimize(counted, x0, method=method, bounds=box_for(method, x0), options=options)
    assert result.status == 0 or (method, result.status) == ("subgradient", 1)
    assert result.fun < (1e-5 if result.success else 0.1)
    assert result.nfev == len(counted.points)
    assert "approximate" in result.message


def test_differences_give_true_cuts_at_the_corners_where_every_piece_ties():
    x0 = ns.problems.get("maxl").x0
    result = ns.minimize(lambda x: abs(x).max(), x0, method="kelley", bounds=[(-20, 20)])
    assert result.success
    assert result.fun < 1e-6
