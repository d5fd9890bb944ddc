"""Random bundles for property tests, and the optimality conditions of QP(γ)."""

import numpy as np
from hypothesis import strategies as st

import nsopt_lite as ns

KINDS = ["plain", "integer", "repeated", "nearly parallel", "flat", "badly scaled", "all active"]
KINDS += ["some zero slopes"]


def random_model(seed, kind="plain", convex=False):
    """Row 0 is the center's cut. Every kind but "plain" is degenerate in its own way."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(1, 25)
    g, alpha = rng.normal(size=(m, n)), rng.normal(0.5, 1, size=m)
    if kind == "some zero slopes":
        g = g[:, :2] * (rng.random((m, 1)) < 0.7)
    if kind == "integer":
        g, alpha = np.round(1.5 * g), np.round(alpha)
    if kind in ("repeated", "nearly parallel"):
        g = g[rng.integers(min(m, 3), size=m)]
        alpha = alpha[rng.integers(min(m, 4), size=m)]
    if kind == "nearly parallel":
        closeness = 10.0 ** rng.integers(-15, -3)
        g, alpha = g + closeness * rng.normal(size=(m, n)), alpha * closeness ** rng.integers(3)
    if kind == "flat":
        g = g[:, :2] @ rng.normal(size=(min(n, 2), n))
    if kind == "badly scaled":
        sizes = 10.0 ** rng.integers(-4, 5, size=m)
        g, alpha = g * sizes[:, None], alpha * sizes * 10.0 ** rng.integers(-12, 3)
    if kind == "all active":
        alpha = (g - g[0]) @ rng.normal(size=n) * rng.integers(2)
    alpha[0] = 0
    return ns.SplitModel(g, abs(alpha) if convex else alpha)


seeds = st.integers(0, 2**32 - 1)
models = st.builds(random_model, seeds, st.sampled_from(KINDS), st.booleans())
plain_models = st.builds(random_model, seeds, st.just("plain"), st.booleans())
gammas = st.floats(-4, 4).map(lambda exponent: 10**exponent)


def signed(model, solution):
    return np.where(model.plus, 1, -1) * solution.multipliers


def step_size(model, solution):
    """The size of the terms that add up to d, and so of its rounding error."""
    return solution.multipliers @ np.linalg.norm(model.subgradients, axis=1) + 1e-300


def kkt_residual(model, solution):
    """The worst violation of the KKT conditions, each relative to the size of its own terms."""
    g, alpha, d, v = model.subgradients, model.errors, solution.d, solution.v
    weights, active = signed(model, solution), solution.multipliers > 0
    sizes = np.linalg.norm(g, axis=1) * step_size(model, solution) + abs(alpha)
    gaps = (g @ d - alpha - v) / (sizes + sizes[active].min() + 1e-300)
    return max(
        np.linalg.norm(d + weights @ g) / step_size(model, solution),
        abs(weights.sum() - solution.gamma) / solution.multipliers.sum(),
        np.where(model.plus, gaps, -gaps).max(),
        abs(gaps[active]).max(),
        -solution.multipliers.min(),
    )
