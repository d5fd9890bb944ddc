import numpy as np
import pytest
from formulas import formulas
from hypothesis import given, settings

import nsopt_lite as ns
from nsopt_lite.analysis import NotLipschitzError, support

ANGLES = np.linspace(0, 2 * np.pi, 4001) + 0.1234
RAYS = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def heights(points):
    """The support function, on many directions. Sets with the same one have the same hull."""
    return (RAYS[::20] @ np.transpose(points)).max(axis=1)


@pytest.mark.parametrize(
    ("text", "x", "vertices"),
    [
        ("|x| - |x|", 0, [[0]]),
        ("|x| - |y|", (0, 0), [[-1, -1], [1, -1], [1, 1], [-1, 1]]),
        ("max(min(x, -y), y - x)", (0, 0), [[-1, 1], [0, -1], [1, 0]]),
        ("relu(x) - relu(-x)", 0, [[1]]),
        ("relu(min(x, 2 - x))", 1, [[-1], [1]]),
        ("x^2 + 3y", (1, 5), [[2, 3]]),
        ("|xy|", (0, 0), [[0, 0]]),
        ("|x| + |y|", (1e-30, 0), [[1, -1], [1, 1]]),
        ("|3x - 1|", 1 / 3, [[-3], [3]]),
        ("|x^2 + y^2 - 1|", (0.6, 0.8), [[-1.2, -1.6], [1.2, 1.6]]),
        ("|0.1x + 0.3y| - 0.1|x + 3y|", (-3, 1), [[0, 0]]),
        ("max(0, x - 1e6|y|)", (0, 0), [[0, 0], [1, -1e6], [1, 1e6]]),
        ("|sin(1e6 x)| - |1e6 x| + 0y", (0, 0), [[0, 0]]),
        ("|x - 1|^1.5", 1, [[0]]),
        # Tangent kinks
        ("max(0, x^2 - |y|)", (0, 0), [[0, -1], [0, 1]]),
        ("max(0, -x^2 - |y|)", (0, 0), [[0, 0]]),
        ("|y - x^2| - |y + x^2|", (0, 0), [[0, -2], [0, 0]]),
        ("relu(min(y - x^2, 2x^2 - y))", (0, 0), [[0, -1], [0, 1]]),
        ("relu(min(y - 2x^2, x^2 - y))", (0, 0), [[0, 0]]),
        ("|y - x^2 + 2000x^3| - |y|", (0, 0), [[0, -2], [0, 0]]),
        ("relu(min(y, x^3 - 1e-4x^2 - y))", (0, 0), [[0, 0]]),
        ("relu(x^4 - |y|)", (0, 0), [[0, -1], [0, 1]]),
        ("relu((x - 1)^2 - |y - 1|)", (1, 1), [[0, -1], [0, 1]]),
        ("relu((x + y - 2)^3 - |y - x|)", (1, 1), [[-1, 1], [1, -1]]),
        ("|x^2 + y^2 - 1| - 2|norm(x, y) - 1|", (0.6, 0.8), [[0, 0]]),
    ],
)
def test_exact_sets(text, x, vertices):
    assert ns.clarke(ns.Formula(text), x) == pytest.approx(np.array(vertices), abs=1e-12)


@pytest.mark.parametrize(
    ("text", "x", "vertices"),
    [
        ("x^2 sin(1/x)", 0, [[-1], [1]]),
        ("(x - 1)^2 sin(1/(x - 1))", 1, [[-1], [1]]),
        ("x sin(log|x|)", 0, [[-(2**0.5)], [2**0.5]]),
        ("(x - 1) sin(log|x - 1|)", 1, [[-(2**0.5)], [2**0.5]]),
        ("x^2 sin(1/x) + y", (0, 0), [[-1, 1], [1, 1]]),
        ("x^3/(x^2 + y^2)", (0, 0), [[0, 0], [9 / 8, -(27**0.5) / 8], [9 / 8, 27**0.5 / 8]]),
        ("sqrt(x^2 + y^4)", (0, 0), [[-1, 0], [1, 0]]),
        ("sqrt(x^2 - 2x + 1)", 1, [[-1], [1]]),
        ("sqrt(x^2 + 2xy + y^2)", (0, 0), [[-1, -1], [1, 1]]),
        ("sqrt((y - x^2)^2) - |y|", (0, 0), [[0, -2], [0, 0]]),
        ("sqrt(x^2) - |x|", 0, [[0]]),
        ("x sqrt(|x|)", 0, [[0]]),
        ("sin(x)/x", 0, [[0]]),
    ],
)
def test_sampled_sets(text, x, vertices):
    found = sorted(ns.clarke(text, x), key=lambda vertex: vertex.round(3).tolist())
    assert np.array(found) == pytest.approx(np.array(vertices), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "x", "middle", "axes"),
    [
        ("sqrt(x^2 + y^2)", (0, 0), (0, 0), (1, 1)),
        ("norm(x - 1, 3y - 6) + x^2", (1, 2), (2, 0), (1, 3)),
        ("norm(x, y) + 1e4 x + 1e6", (0, 0), (1e4, 0), (1, 1)),
        ("|norm(x, y) - x|", (0, 0), (-1, 0), (1, 1)),
    ],
)
def test_a_cone_gives_an_ellipse(text, x, middle, axes):
    assert heights((ns.clarke(text, x) - middle) / axes) == pytest.approx(1, abs=2e-4)


@pytest.mark.parametrize(
    ("text", "x", "reason"),
    [
        ("sqrt(|x|)", 0, "grow"),
        ("|x|^0.9", 0, "grow"),
        ("sqrt(|x|) + |y|", (0, 1), "grow"),
        ("sqrt(|xy|)", (0, 0), "grow"),
        ("(x - 1) log|x - 1|", 1, "grow"),
        ("1000|x| + x log|x|", 0, "grow"),
        ("x sin(1/x)", 0, "grow"),
        ("x^2 sin(1/x^2)", 0, "grow"),
        ("x^2 y/(x^4 + y^2)", (0, 0), "grow"),
        ("y * x/|x|", (0, 0), "jumps"),
        ("x^1.5", 0, "all sides"),
        ("sqrt(1 - x^2 - y^2)", (0.6, 0.8), "all sides"),
        ("1/x", 0, "no finite value"),
        ("log(x)", -1, "no finite value"),
    ],
)
def test_it_says_when_f_is_not_lipschitz(text, x, reason):
    with pytest.raises(NotLipschitzError, match=f"not Lipschitz.*{reason}"):
        ns.clarke(text, x)


@given(formulas(curved=False))
def test_piecewise_linear_sets_against_differences_all_around(formula):
    text, f = formula
    ahead = np.column_stack([f(*(RAYS + h).T) - f(*RAYS.T) for h in 1e-7 * np.eye(2)]) / 1e-7
    gradients = np.round(ahead[abs(ahead - np.round(ahead)).max(axis=1) < 1e-6])
    vertices = ns.clarke(text, (0, 0))
    assert heights(vertices) == pytest.approx(heights(gradients), abs=1e-9)
    edges = np.roll(vertices, -1, axis=0) - vertices
    turns = edges[:, 0] * np.roll(edges[:, 1], -1) - edges[:, 1] * np.roll(edges[:, 0], -1)
    assert len(vertices) < 3 or (turns > 0).all()


@settings(max_examples=120)
@given(formulas(curved=False))
def test_a_curved_change_of_variables_obeys_the_chain_rule(formula):
    """Its Jacobian at (1, 2) is a rotation, so the set only turns, although the kinks bend."""
    text = formula[0].replace("max", "MAX").replace("x", "(U)").replace("y", "(V)")
    text = text.replace("U", ".6x+.8y-2.2+(x-1)^2").replace("V", ".6y-.8x-.4-sin(y-2)^2")
    expected = ns.clarke(formula[0], (0, 0)) @ [[0.6, 0.8], [-0.8, 0.6]]
    assert heights(ns.clarke(text, (1, 2))) == pytest.approx(heights(expected), abs=1e-9)


def test_support_and_least_norm():
    assert support([[1, 0], [0, 2]], (3, 1)) == 3
    assert ns.least_norm([[1, 0], [0, 2]]) == pytest.approx([0.8, 0.4])
    assert ns.least_norm([[1e-200, 0], [0, 2e-200]]) * 1e200 == pytest.approx([0.8, 0.4])
    assert ns.least_norm([[-1], [3]]).tolist() == [0]
    with pytest.raises(ValueError, match="one row for each point"):
        ns.least_norm([1, 2])


@pytest.mark.parametrize(("f", "x"), [(abs, 0), ("x + z", (0, 0, 0))])
def test_other_functions_are_sent_to_goldstein(f, x):
    with pytest.raises(ValueError, match="use goldstein"):
        ns.clarke(f, x)
