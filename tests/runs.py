"""What must hold after every run, checked without the package's help."""

import numpy as np
import pytest

import nsopt_lite as ns


class Counted:
    def __init__(self, fun):
        self.fun, self.points = fun, []

    def __call__(self, x, *args):
        self.points.append(x.copy())
        return self.fun(x, *args)


def l1(x):
    """|x₁ − 1| + |x₂ − 2| + ..., with its minimum 0."""
    gaps = x - np.arange(1, x.size + 1)
    return abs(gaps).sum(), np.where(gaps >= 0, 1.0, -1.0)


def checked_run(fun, x0, method="ncvx", **options):
    """Minimize a function that returns pairs, and verify the result and its certificate."""
    counted = Counted(fun)
    result = ns.minimize(counted, x0, method=method, options=options)
    assert result.nfev == len(counted.points) <= options.get("maxfev", 5000)
    assert result.fun == fun(result.x)[0] <= fun(np.atleast_1d(x0).astype(float))[0]
    assert result.success == (result.status == 0)

    proof, visited = result.certificate, {x.tobytes() for x in counted.points}
    assert all(x.tobytes() in visited for x in proof.points)
    values, subgradients = map(np.array, zip(*map(fun, proof.points)))
    np.testing.assert_array_equal(proof.subgradients, subgradients)
    assert (proof.weights > 0).all()
    assert proof.weights.sum() == pytest.approx(1)
    assert not proof.normal.any()
    errors = result.fun - values - (subgradients * (result.x - proof.points)).sum(axis=1)
    assert proof.norm == pytest.approx(np.linalg.norm(proof.weights @ subgradients))
    assert proof.radius == pytest.approx(np.linalg.norm(proof.points - result.x, axis=1).max())
    assert proof.error == pytest.approx(proof.weights @ errors)
    if result.success and method == "ncvx":
        assert proof.norm <= options.get("tol", 1e-4)
        assert proof.radius <= options.get("radius", 1e-3) * (1 + 1e-12)
    return result
