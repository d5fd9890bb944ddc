"""Each function that stands in for SciPy's in the web book, against SciPy's."""

import ast
from importlib import import_module

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import scipy.spatial
import scipy.special
from course import ROOT
from numpy.testing import assert_allclose

from tools.book.stand_ins import linalg, optimize, spatial, special
from tools.book.stand_ins.linalg import blas, lapack


@pytest.fixture(params=range(12))
def random(request):
    return np.random.default_rng(request.param)


def tall(random):
    columns = random.integers(1, 6)
    return random.normal(size=(columns + random.integers(0, 4), columns))


def test_all_that_the_package_imports_from_scipy_is_there():
    trees = [ast.parse(path.read_bytes()) for path in (ROOT / "nsopt_lite").rglob("*.py")]
    imports = [
        node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
    ]
    wanted = {
        (i.module, name.name) for i in imports for name in i.names if "scipy." in f"{i.module}"
    }
    assert len(wanted) > 15
    for module, name in wanted:
        assert hasattr(import_module(module.replace("scipy", "tools.book.stand_ins")), name), name


def test_the_qr_routines(random):
    A = tall(random)
    packed, tau = lapack.dgeqrf(A.copy())
    theirs = scipy.linalg.lapack.dgeqrf(A)
    assert_allclose(packed, theirs[0], atol=1e-12)
    assert_allclose(tau, theirs[1], atol=1e-12)
    assert_allclose(
        lapack.dorgqr(packed, tau)[0], scipy.linalg.lapack.dorgqr(packed, tau)[0], atol=1e-12
    )
    arguments = "L", "N", packed, tau, random.normal(size=(len(A), 1)), 1
    assert_allclose(lapack.dormqr(*arguments)[0], scipy.linalg.lapack.dormqr(*arguments)[0])


def test_deleting_a_column(random):
    Q, R = np.linalg.qr(random.normal(size=(6, 4)))
    how = {"which": "col", "overwrite_qr": False, "check_finite": False}
    place = random.integers(4)
    for ours, theirs in zip(*(m.qr_delete(Q, R, place, **how) for m in (linalg, scipy.linalg))):
        assert_allclose(abs(ours), abs(theirs), atol=1e-12)  # the signs are free
    assert_allclose(np.dot(*linalg.qr_delete(Q, R, place, **how)), np.delete(Q @ R, place, axis=1))


@pytest.mark.parametrize("trans", [0, 1])
def test_triangular_solves_ignore_what_is_below_the_diagonal(random, trans):
    R = tall(random)
    k = R.shape[1]
    b = random.normal(size=k)
    theirs = scipy.linalg.solve_triangular(R[:k], b, trans=trans)
    assert_allclose(linalg.solve_triangular(R[:k], b, "NT"[trans], check_finite=False), theirs)
    assert_allclose(lapack.dtrtrs(R, b, trans=trans, lda=len(R))[0], theirs)
    R[k // 2, k // 2] = 0
    assert lapack.dtrtrs(R[:k], b)[1] == scipy.linalg.lapack.dtrtrs(R[:k], b)[1] > 0


def test_an_update_of_rank_one_is_in_place(random):
    ours, x, y = random.normal(size=(3, 4)), random.normal(size=4), random.normal(size=3)
    theirs = scipy.linalg.blas.dger(0.3, x, y, a=ours.T)
    blas.dger(0.3, x, y, a=ours.T, overwrite_a=True)
    assert_allclose(ours.T, theirs)


def test_orth(random):
    A = random.normal(size=(6, 2)) @ random.normal(size=(2, 4))
    ours, theirs = linalg.orth(A), scipy.linalg.orth(A)
    assert_allclose(ours @ ours.T, theirs @ theirs.T, atol=1e-12)


def test_nnls(random):
    A = tall(random)
    b = random.normal(size=len(A))
    for ours, theirs in zip(optimize.nnls(A, b), scipy.optimize.nnls(A, b)):
        assert_allclose(ours, theirs, atol=1e-10)


@pytest.mark.parametrize("is_degenerate", [False, True])
def test_kelleys_linear_program(random, is_degenerate):
    n, cuts = random.integers(1, 9), random.integers(1, 60)
    g, errors = random.normal(size=(cuts, n)), random.random(cuts)
    if is_degenerate:
        g, errors = g.round(), errors.round()
    program = {
        "A_ub": np.column_stack([g, -np.ones(cuts)]),
        "b_ub": errors,
        "bounds": [(-1, 2)] * n + [(None, None)],
        "method": "highs-ds",
        "options": {"maxiter": 5000},
    }
    ours, theirs = (m.linprog(np.eye(n + 1)[n], **program) for m in (optimize, scipy.optimize))
    assert ours.status == theirs.status == 0
    assert ours.x[-1] == pytest.approx(theirs.fun, abs=1e-9)
    assert (g @ ours.x[:-1] - errors).max() == pytest.approx(theirs.fun, abs=1e-9)
    if not is_degenerate:
        assert_allclose(ours.x, theirs.x, atol=1e-9)
        assert_allclose(ours.ineqlin.marginals, theirs.ineqlin.marginals, atol=1e-9)


@pytest.mark.parametrize(("cost", "limit", "status"), [(1, -2, 2), (-1, 0, 3)])
def test_an_empty_or_an_unbounded_program_is_no_success(cost, limit, status):
    program = {"A_ub": np.array([[float(cost)]]), "b_ub": [limit], "bounds": [(0, None)]}
    for module in optimize, scipy.optimize:
        answer = module.linprog(np.array([cost]), **program, method="highs", options={"maxiter": 9})
        assert answer.status == status


def test_the_vertices_of_a_hull(random):
    points = random.random((25, random.integers(2, 5)))
    assert set(spatial.ConvexHull(points).vertices) == set(
        scipy.spatial.ConvexHull(points).vertices
    )


def test_a_root_and_a_soft_maximum(random):
    root = (lambda x, a: a - x**3), 0.0, 2.0
    a = (random.random(),)
    assert optimize.brentq(*root, args=a) == pytest.approx(scipy.optimize.brentq(*root, args=a))
    s = 1000 * random.normal(size=4)
    assert special.logsumexp(s, b=0.25) == pytest.approx(scipy.special.logsumexp(s, b=0.25))


def test_the_records_have_scipys_fields_and_defaults():
    for name, arguments in {
        "Bounds": [0],
        "LinearConstraint": [[[1]]],
        "NonlinearConstraint": [abs, 0, 1],
    }.items():
        ours, theirs = (getattr(module, name)(*arguments) for module in (optimize, scipy.optimize))
        assert all(value == getattr(theirs, field) for field, value in vars(ours).items())
    for module in optimize, scipy.optimize:
        result = module.OptimizeResult(x=1)
        result.fun = 2
        assert (dict(result), result.x, hasattr(result, "jac")) == ({"x": 1, "fun": 2}, 1, False)
        assert issubclass(module.OptimizeWarning, UserWarning)
