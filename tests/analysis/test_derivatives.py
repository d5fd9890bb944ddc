from math import inf, log, sin

import pytest
from formulas import formulas
from hypothesis import given

from nsopt_lite.analysis import clarke_derivative, dini_derivatives, directional_derivative


@pytest.mark.parametrize(
    ("f", "x", "d", "limits"),
    [
        ("|x|", 0, -2, (2, 2)),
        ("|x|", 0, 0, (0, 0)),
        ("x^3/(x^2 + y^2)", (0, 0), (1, 1), (0.5, 0.5)),
        ("x^2 sin(1/x)", 0, 1, (0, 0)),
        ("x sqrt(|x|)", 0, 1, (0, 0)),
        ("(x^20 + y^20)^0.05", (0, 0), (1, 0.5), (1, 1)),
        ("x sin(log|x|)", 0, 2, (-2, 2)),
        ("(1 - cos(x))/x^2", 0, 1, (0, 0)),
        ("(x^2 - 1)/(x - 1)", 1, 1, (1, 1)),
        ("x sin(1/x)", 0, 1, (-1, 1)),
        ("1e-6 x sin(1/x)", 0, 1e6, (-1, 1)),
        ("(x - 1)^1.1 + x", 1, 1, (1, 1)),
        ("x |x|^0.1", 0, 1, (0, 0)),
        (lambda x: abs(x[0]), 1e-6, -1, (-1, -1)),
        ("sqrt(x)", 0, 1, (inf, inf)),
        ("x log(x)", 0, 1, (-inf, -inf)),
        ("sqrt(|x|) sin(1/x)", 0, 1, (-inf, inf)),
        ("sqrt(|x|) sin(1/x)^2", 0, 1, (0, inf)),
        (lambda x: max(x[0], x[1] ** 2), (1, 1), (1, 1), (2, 2)),
        (lambda x: x[0] ** 2, 0, 1, (0, 0)),
        (lambda x: x[0] and x[0] * sin(log(abs(x[0]))), 0, 1, (-1, 1)),
        (lambda x: float(x[0] > 0), 0, 1, (inf, inf)),
        (lambda x: float(x[0] > 0.01), 0, 1, (0, 0)),
    ],
)
def test_dini_derivatives(f, x, d, limits):
    lower, upper = dini_derivatives(f, x, d)
    assert (lower, upper) == pytest.approx(limits, abs=1e-3)
    assert (lower == upper) == (limits[0] == limits[1])


def test_a_quotient_without_a_limit_is_no_directional_derivative():
    with pytest.raises(ValueError, match="swings between -1 and 1"):
        directional_derivative("x sin(log|x|)", 0, 1)


def test_the_tent_is_not_regular():
    assert directional_derivative("min(x, 2 - x)", 1, 3) == -3
    assert clarke_derivative("min(x, 2 - x)", 1, 3) == 3


@given(formulas(curved=True))
def test_the_directional_derivative_is_the_limit_and_clarkes_bounds_it(formula):
    text, f = formula
    for d in (1, 0), (-1, 1), (0.3, -0.8):
        slope = directional_derivative(text, (0, 0), d)
        assert slope == pytest.approx(f(1e-9 * d[0], 1e-9 * d[1]) / 1e-9, abs=1e-5)
    assert slope <= clarke_derivative(text, (0, 0), d) + 1e-12
