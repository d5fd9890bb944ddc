import numpy as np
import pytest
from pointer import drag, drawn, look, picture, window

import nsopt_lite as ns

THREE = "max(x + y, -x + y/2, -y)"
OPENERS = {
    "explore": lambda: ns.explore("|x| + 2|y|", (1, 1)),
    "sandbox": lambda: ns.explore("|x| + 2|y|", (1, 1), cuts=[(-1, 0.5)]),
    "subdifferential": lambda: ns.explorers.subdifferential(THREE),
    "goldstein": lambda: ns.explorers.subdifferential(THREE, radius=0.3),
    "epsilon": lambda: ns.explorers.subdifferential(THREE, epsilon=0.3),
    "slopes": lambda: ns.explorers.slopes("|x|"),
    "chord": lambda: ns.explorers.slopes("|x|", -1, chord_to=1.5),
    "zoom": lambda: ns.explorers.zoom("|x|"),
}
every_explorer = pytest.mark.parametrize("name", OPENERS)


def test_x_snaps_to_kinks_and_the_set_grows_from_point_to_polygon():
    explorer = ns.explorers.subdifferential(THREE)
    for pointer, place, corners in [
        ((1, 1), (1, 1), [[1, 1]]),
        ((1.02, -0.46), (1, -0.5), [[0, -1], [1, 1]]),
        ((0.05, 0.04), (0, 0), [[-1, 0.5], [0, -1], [1, 1]]),
    ]:
        drag(explorer, "x", pointer)
        assert drawn(explorer, "x (drag it)")[0] == pytest.approx(place)
        assert np.unique(drawn(explorer, "∂f(x)", panel=1), axis=0).tolist() == corners


@pytest.mark.parametrize(
    ("text", "pointer", "shape"),
    [
        ("|x^2 + y^2 - 1|", (0.7, 0.77), "segment"),
        ("|x - 0.3y - 0.37| + |y - x^2|", (0.44, 0.2), "4 corners"),
        ("norm(x - 1, y + 0.5)", (1.04, -0.45), "curved"),
        ("|x| - |x| + y", (0.02, 1), "At x = (0.02, 1), ∂f(x) is the point"),
        ("sqrt(|x|)", (0.02, 1.2), "not Lipschitz"),
    ],
)
def test_snapping_on_other_kinks(text, pointer, shape):
    explorer = ns.explorers.subdifferential(text, (1.5, 1.5))
    drag(explorer, "x", pointer)
    assert shape in explorer.caption


def test_only_real_kinks_are_drawn():
    *_, kinks = ns.explorers.subdifferential("max(|x|, 1)")._shown.panels[0].backdrop
    assert abs(np.vstack(kinks.pieces())[:, 0]) == pytest.approx(1)


def test_the_caption_tells_regular_from_not():
    explorer = ns.explorers.subdifferential("|x| - |y|")
    explorer.controls["angle"].value = 0
    assert "f′(x; d) = 1, and so is the largest" in explorer.caption
    explorer.controls["angle"].value = 90
    assert "f′(x; d) = −1, but the largest g·d in ∂f(x) is f°(x; d) = 1" in explorer.caption


def test_the_goldstein_set_grows_with_its_slider():
    explorer = ns.explorers.subdifferential("|x| + 2|y|", (0.8, 0.3), radius=0.1)
    for size, nearest in (0.1, [1, 2]), (0.5, [1, 0]), (0.9, [0, 0]):
        explorer.controls["size"].value = size
        assert drawn(explorer, "least-norm g*", panel=1)[0] == pytest.approx(nearest)


def test_tangents_and_chords():
    explorer = ns.explorers.slopes("|x^2 - 1|", 0.5)
    assert "∂f(x) = {−1}. The line passes above" in explorer.caption
    drag(explorer, "x", (0.96, 2))
    assert "At x = 1, ∂f(x) = [−2, 2]" in explorer.caption
    explorer.controls["mode"].value = "Chord"
    drag(explorer, "z", (0, 1))
    assert "slope −1. It dips below the graph, so f is not convex. At c ≈ 0.5," in explorer.caption


def test_the_pointer_turns_the_direction_of_the_zoom():
    explorer = ns.explorers.zoom("|x| + 3y")
    explorer.controls["t"].value = 0.01
    drag(explorer, "d", (0, -0.005))
    assert explorer.controls["angle"].value == 270
    assert "tends to f′(x; d) = −3" in explorer.caption


def test_a_typed_function_is_run_from_the_readers_start():
    explorer = OPENERS["explore"]()
    drag(explorer, "start", (0.5, 0.75))
    explorer.controls["formula"].value = "|x − 1| + (y + 2)²"
    assert explorer.controls["function"].value == "Your formula"
    assert explorer.result.trace[0].center.x == pytest.approx([0.5, 0.75])
    assert explorer.result.x == pytest.approx([1, -2], abs=1e-3)


def test_a_typed_function_takes_over_the_sandbox():
    explorer = OPENERS["sandbox"]()
    explorer.controls["formula"].value = "2|y| - |x|"
    assert explorer.model.errors == pytest.approx([0, -2])


def test_the_window_goes_to_a_typed_minimum_and_comes_back():
    explorer = OPENERS["subdifferential"]()
    for text, holds in ("|x-5| + |y-5|", [-2, 5]), ("|x-1| + |y|", None), ("exp(x) + |y|", None):
        explorer.controls["formula"].value = text
        assert window(explorer)[0] == pytest.approx(holds or [-2, 2], abs=0.9 if holds else 0)


def test_zooming_in_does_not_change_what_is_said_of_the_whole_graph():
    explorer = ns.explorers.slopes("|x^2 - 1|", 1.2, chord_to=-1.5)
    for mode in "Chord", "Tangents":
        explorer.controls["mode"].value = mode
        look(explorer, None)
        whole = explorer.caption
        look(explorer, [[1.1, 1.3], [0, 1]])
        assert explorer.caption == whole


def test_the_box_shows_the_formula_of_each_example():
    explorer, point = OPENERS["explore"](), np.array([0.37, -0.81])
    for name in explorer.controls["function"].options:
        explorer.controls["function"].value = name
        typed = ns.Formula(explorer.controls["formula"].value)
        for x in point, -point, 2 * point[::-1] + 1:
            assert typed(x)[0] == pytest.approx(explorer._example.fun(x)[0])


@every_explorer
def test_a_typing_error_is_shown_as_text_and_nothing_is_lost(name):
    explorer = OPENERS[name]()
    before = picture(explorer)
    explorer.controls["formula"].value = text = "x + <img src=x>"
    assert explorer.error.endswith(f"{text}\n        ^")
    assert (picture(explorer), explorer.controls["formula"].value) == (before, text)
    explorer.controls["formula"].value = "x^2"
    assert explorer.error is None
    assert picture(explorer) != before


@every_explorer
@pytest.mark.parametrize(
    "text",
    ["3", "x", "sqrt(x - 1)", "x/|x|", "exp(50x^2)", "|sin(40x)|", "1e-30|x|", "log(-1 - x^2)"],
)
def test_awkward_formulas_draw_or_say_why_not(name, text):
    explorer = OPENERS[name]()
    explorer.controls["formula"].value = text
    assert explorer.error is None or "finite" in explorer.error
    assert "nan" not in explorer.caption + explorer._canvas.frame
    explorer.controls["function"].index = 0
    assert explorer.error is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ns.explorers.subdifferential(abs), "Formula or its text"),
        (lambda: ns.explorers.subdifferential("x", radius=1, epsilon=1), "not both"),
        (lambda: ns.explorers.subdifferential("x", (0, 0, 0)), "2 entries"),
        (lambda: ns.explorers.slopes("x + y"), "variable number 2"),
        (lambda: ns.explorers.slopes("x", window=(1, 0)), "low < high"),
        (lambda: ns.explore(ns.Formula("|x|"), (1, 1)), "n=2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_refused_formula_is_not_named_above_the_old_picture():
    explorer = ns.explorers.envelope("|x|")
    explorer.controls["formula"].value = "2|x|"
    reading = explorer.frame()["reading"]
    explorer.controls["formula"].value = "-x^2"
    assert explorer.error
    assert explorer.frame()["reading"] == reading != ""
