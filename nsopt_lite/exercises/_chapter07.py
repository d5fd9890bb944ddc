"""Checks for the exercises on derivatives."""

import re
from typing import Any
from unicodedata import normalize

import numpy as np

from ..analysis import clarke, dini_derivatives
from ._marking import Wrong, interval_ends, numbers

_RUNGS = ("dini", "directional", "gateaux", "frechet", "c1")
# For each function: its rung, a hint for an answer below that, and one for an answer above.
_FUNCTIONS = {
    "a": ("frechet", "Compare |f(d)| with ‖d‖².", "Is there a gradient at (t, 0)?"),
    "b": ("directional", "The quotient does not depend on t.", "Try (1, 0), (0, 1) and (1, 1)."),
    "c": ("gateaux", "Fix d, and cancel powers of t.", "Come in along the parabola x₂ = x₁²."),
    "d": ("dini", "", "Along (1, 0) the quotient is sin(1/t)."),
}


def _rung(word: Any) -> str:
    """The rung's name, without accents, or the words that may come with it."""
    plain = normalize("NFKD", str(word)).encode("ascii", "ignore").decode().lower()
    plain = plain.replace("continuously differentiable", "c1")
    return re.sub(r"differentia\w+|derivatives?|[\W_]", "", plain).removesuffix("ly")


def highest_rungs(answer: Any) -> None:
    words = answer.tolist() if isinstance(answer, np.ndarray) else answer
    if not isinstance(words, tuple | list) or len(words) != len(_FUNCTIONS):
        raise Wrong('Give a list of four words, such as ["C1", "C1", "Dini", "Fréchet"].')
    for word, (name, (rung, if_low, if_high)) in zip(words, _FUNCTIONS.items()):
        plain = _rung(word)
        if plain not in _RUNGS:
            raise Wrong(f"{word!r} is not one of C1, Fréchet, Gâteaux, directional and Dini.")
        if _RUNGS.index(plain) < _RUNGS.index(rung):
            raise Wrong(f"Function ({name}) climbs higher than that. {if_low}")
        if plain != rung:
            raise Wrong(f"Function ({name}) does not climb that high. {if_high}")


def dini_by_hand(answer: Any) -> None:
    f = "x (1 + 2 sin(log|x|))"
    limits = interval_ends(answer)
    if np.allclose(limits, dini_derivatives(f, 0, 1), atol=0.01):
        raise Wrong("Those are for d = 1. With d = −1, the point x + td is −t.")
    if limits[0] > limits[1]:
        raise Wrong("Give the lower one first.")
    if not np.allclose(limits, dini_derivatives(f, 0, -1), atol=0.01):
        raise Wrong("Write out f(−t)/t. Its sine swings between −1 and 1 for ever as t ↓ 0.")


def lebourg_point(answer: Any) -> None:
    c = round(numbers(answer, 1)[0], 3)  # it may have been found numerically
    if not 0 < c < 2:
        raise Wrong("c must lie strictly between 0 and 2.")
    slopes = clarke("|x^2 - 1|", c)[:, 0]
    if not slopes[0] <= 1 <= slopes[-1]:
        raise Wrong(f"The chord has slope 1, but ∂f({c:g}) = {{{slopes[0]:g}}}.")


CHECKS = {"7.1": highest_rungs, "7.2": dini_by_hand, "7.3": lebourg_point}
