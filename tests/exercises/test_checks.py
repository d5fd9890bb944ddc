import numpy as np
import pytest

import nsopt_lite as ns


def unshifted(X, F, G, eps):
    return F[0] - F - (G * (X[0] - X)).sum(axis=1)


def zero_when_near(X, F, G, eps):
    return unshifted(X, F, G, eps) * (np.linalg.norm(X - X[0], axis=1) > eps)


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


def test_an_exercise_without_a_check():
    with pytest.raises(ValueError, match=r"10\.1, 10\.2"):
        ns.exercises.check("10.3", 1)
