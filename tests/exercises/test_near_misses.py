"""Answers that are right in an unusual form, and wrong ones that look nearly right."""

import numpy as np
import pytest

import nsopt_lite as ns


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        ("2.1", [0.38, -2.13]),
        ("2.1", (0.37, -2.12)),
        ("7.1", np.array(["Fréchet", "directional", "Gâteaux", "Dini"])),
        ("7.1", ["Frechet differentiable", "Directionally", "Gateaux", "Dini"]),
        ("7.3", 1 + 1e-7),
    ],
)
def test_it_is_right(exercise, answer):
    assert ns.exercises.check(exercise, answer).status == "right"


def on_the_segment(a, b):
    return a + np.clip(a @ (a - b) / ((a - b) @ (a - b)), 0, 1) * (b - a)


@pytest.mark.parametrize(
    ("exercise", "answer", "message"),
    [
        ("2.1", (0.4, -2.1), "Where are they equal?"),
        ("2.1", (0.375, -2.1), "The point is right"),
        ("2.2", lambda z, X, F, G: F + (G * (z - X)).sum(axis=1), "a number for each cut"),
        ("4.1", (0.75, -4.5), "the higher of the two cuts"),
        ("5.1", 1e-4, "does come nearer"),
        ("6.2", lambda s, mu: mu * np.log(np.exp(s / mu).mean()), "too large or too small"),
        ("8.3", on_the_segment, "ends coincide"),
    ],
)
def test_it_is_wrong_and_the_message_says_why(exercise, answer, message):
    verdict = ns.exercises.check(exercise, answer)
    assert verdict.status == "wrong"
    assert message in repr(verdict)
