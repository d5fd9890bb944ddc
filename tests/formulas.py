"""Random formulas, each with a Python function that is built apart from the parser."""

import numpy as np
from hypothesis import strategies as st

_BINARY = {
    "({} + {})": np.add,
    "({} - {})": np.subtract,
    "max({}, {})": np.maximum,
    "min({}, {})": np.minimum,
}
_UNARY = {"|{}|": abs, "abs({})": abs, "relu({})": lambda a: np.maximum(a, 0), "(-{})": np.negative}
_CURVED = {
    "sin({})": np.sin,
    "({})^2": np.square,
    "(exp(sin({})) - 1)": lambda a: np.expm1(np.sin(a)),
}


def _linear(a, b):
    return f"({a}x + {b}y)", lambda x, y: a * x + b * y


def _combine(table, count, parts):
    def build(entry, *arguments):
        (template, function), (texts, functions) = entry, zip(*arguments)
        return template.format(*texts), lambda x, y: function(*(f(x, y) for f in functions))

    return st.builds(build, st.sampled_from(list(table.items())), *[parts] * count)


def formulas(curved):
    """Pairs (text, function of x and y). All their kinks pass through the origin."""
    unary = _UNARY | (_CURVED if curved else {})
    binary = _BINARY | ({"({} * {})": np.multiply} if curved else {})
    return st.recursive(
        st.builds(_linear, st.integers(-2, 2), st.integers(-2, 2)),
        lambda parts: _combine(unary, 1, parts) | _combine(binary, 2, parts),
        max_leaves=8,
    )
