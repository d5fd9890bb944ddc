import numpy as np
import pytest

import nsopt_lite as ns


def unshifted(X, F, G, eps):
    return F[0] - F - (G * (X[0] - X)).sum(axis=1)


def zero_when_near(X, F, G, eps):
    return unshifted(X, F, G, eps) * (np.linalg.norm(X - X[0], axis=1) > eps)


def hinge(x, X, labels, share_on_the_kink=0):
    loss = 1 - labels * (X @ x)
    shares = np.heaviside(loss, share_on_the_kink)
    return x @ x / 2 + shares @ loss, x - (shares * labels) @ X


def from_a_cube(rng, n):
    ray = rng.uniform(-1, 1, n)
    return rng.uniform() ** (1 / n) * ray / np.linalg.norm(ray)


def scan(phi, v, m, rho):
    return next(t for t in np.linspace(0, 1, 10**6) if phi(t)[1] >= rho * v)


@pytest.mark.parametrize(
    ("exercise", "answer", "message"),
    [
        ("1.1", [(1, -1), (-1, 1), (1, 1), (0, 0)], "reaches farther along d ="),
        ("1.1", [(2, 0), (0, 2), (-2, 0)], "(-2, 0) is not in the set"),
        ("1.1", (2, 0), "2 entries"),
        ("1.1", 2, "list of points"),
        ("1.3", lambda a, c: a - c * np.sign(a), "a = 0.5 and c = 1, you return -0.5"),
        ("1.3", lambda a, c: max(a - c, 0), "a = -3"),
        ("1.5", (-1, 1), "g = -1 fails at z = 0"),
        ("1.5", (1, 1), "also"),
        ("2.1", (0.5, -2.5), "-2.5 and -1.5"),
        ("2.1", (0.375, 0.515625), "not that of f"),
        ("2.2", lambda z, X, F, G: (F + G @ z).max(), "z = (0, 0), you return 4"),
        ("2.5", lambda w, X, F, G, low, high: w @ (F + (G * (low - X)).sum(axis=1)), "at (3, -2)"),
        ("3.1", lambda a, b: (1 + b) / 2, "a = 3"),
        ("3.2", 100, "each side"),
        ("3.2", 49, "Too few"),
        ("3.3", lambda eps: 2 * eps, "height 2"),
        ("4.1", (1.5, -3), "d = -2"),
        ("4.1", (0.75, 3), "negative"),
        ("4.2", lambda alpha, G, d, change: alpha + change + G @ d, "They are (0.25,"),
        (
            "4.4",
            lambda gb, ab, g, a, gamma: (gb @ (gb - g) + (ab - a) / gamma) / ((g - gb) @ (g - gb)),
            "is 0.",
        ),
        ("5.1", 2, "to 1."),
        (
            "5.2",
            lambda x, value, g, f_star: x - (value - f_star) * g / np.linalg.norm(g),
            "cut is -40",
        ),
        ("5.3", lambda x, xi, alpha: x + alpha * (x @ xi) * xi, "It is (3, 1)"),
        ("6.1", lambda x, gamma: np.sign(x) * max(abs(x) - gamma, 0), "x = -0.5"),
        (
            "6.2",
            lambda s, mu: mu * np.log(np.exp(s / mu).mean()),
            "mu = 0.001, the result must be finite",
        ),
        ("6.2", lambda s, mu: mu * np.log(np.exp(s / mu).sum()), "It is 0."),
        ("6.3", 1200, "natural"),
        ("7.1", ["Fréchet", "Gateaux", "gâteaux", "Dini"], "(b)"),
        ("7.1", ["C1", "directional", "Gâteaux", "Dini"], "(a)"),
        ("7.1", ["smooth"] * 4, "one of"),
        ("7.2", (-1, 3), "d = −1"),
        ("7.2", (-2, 2), "swings"),
        ("7.3", 0.5, "∂f(0.5) = {-1}"),
        ("7.3", 2, "between"),
        ("8.1", [(1, 0), (0, 1), (1, -1), (-1, 1)], "sum rule"),
        ("8.1", [(1, 0), (0, 1)], "reaches farther"),
        ("8.2", 1.616, "already"),
        ("8.2", 0.6, "(0, 2)"),
        (
            "8.3",
            lambda a, b: a - (a @ (b - a)) / ((b - a) @ (b - a)) * (b - a),
            "(1, 1) and (3, 2)",
        ),
        ("9.1", (-9, 9, 9), "BTNC's error is not 9"),
        ("9.2", lambda K: K, "α = -1"),
        ("9.3", 1e-4, "adds 1e-07"),
        ("11.1", (1, 1, 3), "NCNS does not end"),
        ("11.2", lambda G, a, d: (G @ d - a)[a >= 0].max() - (G @ d - a)[a < 0].min(), "return -1"),
        ("11.4", 0.125, "already jumped"),
        ("12.1", 44, "0.1047"),
        ("12.1", 100, "Fewer"),
        ("12.2", lambda rng, n: rng.uniform(-1, 1, n), "norm"),
        ("12.2", lambda rng, n: rng.uniform(-1, 1, n) / n, "inner half"),
        ("12.2", from_a_cube, "toward the diagonals"),
        ("12.4", (1, 2), "allows 0.5"),
        ("12.4", (1.6, 1), "left end first"),
        ("13.1", lambda f, g, distance: -f - g * distance, "as low as -0.2"),
        ("13.2", (0.25, 2.5), "S end first"),
        ("13.2", (0.25, -2), "it is positive"),
        ("13.3", 5, "0.0014"),
        ("14.1", (-1 / 3, -2 / 3), "slack is 1/4"),
        ("14.1", (-0.5, -0.5), "That is the limit"),
        ("14.2", lambda A, s, d, most: min(most, abs(s / (A @ d)).min()), "It is 10"),
        ("14.3", 0.5**0.5, "half"),
        ("16.1", 10 - 0.03 - 0.02 * 0.5, "does not prove 9.96"),
        ("16.1", 10 - 0.03 - 0.02 * 7, "higher one"),
        ("16.2", lambda x, X, s: (hinge(x, X, s)[0], x - s @ X), "but the slope of f is"),
        ("16.2", lambda x, X, s: (hinge(x, X, s)[0], hinge(x, X, s)[1] - x), "40 of 40"),
        ("16.2", lambda x, X, s: (hinge(x, X, s)[0] + x @ x / 2, x), "value is 2. It is 1.5"),
        ("16.2", lambda x, X, s: hinge(x, X, s)[0], "Return a pair"),
        ("16.2", lambda x, X, s: (hinge(x, X, s)[0], s), "2 entries"),
        ("16.3", (0, 0), "returns (0, 0), and that is a subgradient"),
        ("16.3", (1, -2), "returns (0, -1)"),
        ("16.5", 5, "smaller one"),
        ("16.5", 1, "(-1.5, -2), outside"),
        ("16.5", 0, "unbounded"),
        ("10.1", (-0.5, 0.75), "set of steps"),
        ("10.1", (0.25, -1), "left end first"),
        ("10.1", (-1, 2), "At d = 2, Δ+ = -2 and Δ− = -3.75"),
        ("10.1", "[-1, 0.25]", "real numbers"),
        ("10.1", 3, "2 entries"),
        ("10.2", unshifted, "eps = 0.25, you give α = -0.0625 for row 1. It is 0."),
        ("10.2", lambda *bundle: np.maximum(unshifted(*bundle), 0), "It is -0.25"),
        ("10.2", zero_when_near, "It is 0.0625"),
        ("10.2", lambda X, F, G, eps: X @ F, "raised ValueError"),
        ("10.2", lambda X, F, G, eps: None, "return"),
        ("10.2", [0, 1], "function itself"),
        ("10.4", 40, "Euclidean"),
        ("10.4", 215, "factor of 2"),
        ("10.4", 107, "least whole number"),
        ("10.6", lambda *_: 0.5, "between t = 0.6 and 0.7"),
        ("10.6", lambda *_: 0.41, "φ(t) ≤ mtv"),
        ("10.6", lambda *_: 1, "not in (0, 1)"),
        ("10.6", scan, "more than 60 times"),
    ],
)
def test_a_wrong_answer_is_explained(exercise, answer, message):
    verdict = ns.exercises.check(exercise, answer)
    assert verdict.status == "wrong"
    assert message in repr(verdict)


@pytest.mark.parametrize(("share", "status"), [(0.5, "right"), (1, "right"), (2, "wrong")])
def test_any_subgradient_of_the_hinge_is_right_and_no_other(share, status):
    assert ns.exercises.check("16.2", lambda *data: hinge(*data, share)).status == status


def test_an_exercise_without_a_check():
    with pytest.raises(ValueError, match=r"10\.1, 10\.2"):
        ns.exercises.check("10.3", 1)
