"""The claims that chapters 1, 7 and 8 make in prose about their pictures."""

import numpy as np
import pytest
from course import fresh
from pointer import drag, drawn


def test_chapter_1_slopes():
    explorer = fresh(1, "slopes")
    assert "∂f(x) = [1, 2]. All these lines stay below" in explorer.caption
    explorer.controls["formula"].value = "|x| + x^3/12"
    drag(explorer, "x", (-1, 0))
    assert "not convex" in explorer.caption


def test_chapter_1_cone():
    explorer = fresh(1, "explorer")
    explorer.controls["function"].value = "Cone"
    radii = np.linalg.norm(drawn(explorer, "∂f(x)", panel=1) - (0.5, 0), axis=1)
    assert radii == pytest.approx(1)
    assert not len(drawn(explorer, "direction of −g*"))
    box = explorer.controls["formula"]
    box.value = box.value.replace("x1/2", "3x1/2")
    assert drawn(explorer, "least-norm g*", panel=1)[0] == pytest.approx([0.5, 0], abs=0.01)


def test_chapter_1_sandbox():
    sandbox = fresh(1, "sandbox")
    assert drawn(sandbox, "breakpoint") == pytest.approx(np.array([[1.05, 0], [0, 0]]))
    drag(sandbox, "1", (1.5, 1.5))
    assert (drawn(sandbox, "breakpoint")[:, 1] < -1).all()
    sandbox.controls["reset"].click()
    sandbox.controls["formula"].value = "2|x2| - |x1|"
    assert "I− = {2}" in sandbox.caption


def test_chapter_7_zoom():
    zoom = fresh(7, "zoom")
    for angle in 85, 89, 90, 91:
        zoom.controls["angle"].value = angle
        assert "f′(x; d) = 0." in zoom.caption
    zoom.controls["view"].value, zoom.controls["t"].value = "All directions", 1e-4
    for name, gap in (
        ("Apple", "1e4"),
        ("Smooth", "0.0001"),
        ("Absolute value", "2"),
        ("Cubic quotient", "0.385"),
    ):
        zoom.controls["function"].value = name
        assert zoom.caption.endswith(f"by up to {gap}.")


def test_chapter_7_a_quotient_off_the_scale_stays_in_view():
    zoom = fresh(7, "zoom")
    zoom.controls["angle"].value, zoom.controls["t"].value = 85, 0.01
    assert "along d is −100." in zoom.caption
    bottom = zoom._shown.panels[1].window[1][0]
    assert drawn(zoom, "x + td (turn it)", panel=1)[0] == pytest.approx([-2, bottom])


def test_chapter_7_the_zoom_sees_the_spike_of_exercise_1():
    zoom = fresh(7, "zoom")
    zoom.controls["view"].value, zoom.controls["t"].value = "All directions", 1e-5
    zoom.controls["formula"].value = "x1^3 x2/(x1^4 + x2^2)"
    assert zoom.caption.endswith("by up to 0.5.")


def test_chapter_7_sandbox_and_chord():
    sandbox = fresh(7, "sandbox")
    assert "I− = {2}" in sandbox.caption
    for text, has_minus in ("x1^2 + |x2|", False), ("cos(x1) + cos(x2)", True):
        sandbox.controls["formula"].value = text
        assert sandbox.model.minus.any() == has_minus
    chord = fresh(7, "chord")
    assert "slope −0.6" in chord.caption
    assert "c ≈ −1," in chord.caption
    chord.controls["function"].value = "Cusp"
    drag(chord, "x", (1, 1))
    drag(chord, "z", (-1, 1))
    assert "not Lipschitz near 0:" in chord.caption


def test_chapter_8_only_the_ridge_is_not_regular():
    explorer = fresh(8, "explorer")
    for point, is_regular in ((1, 0.5), True), ((-0.5, -1), True), ((1, -1), False):
        drag(explorer, "x", point)
        assert "segment" in explorer.caption
        assert ("not regular" not in explorer.caption) == is_regular
    for name in "Saddle", "Crescent":
        explorer.controls["function"].value = name
        assert "0 is in ∂f(x)" in explorer.caption


def test_chapter_8_goldstein_and_cuts():
    explorer = fresh(8, "goldstein-explorer")
    for size, corners in (0.29, 1), (0.31, 2), (0.79, 2), (0.81, 3), (0.85, 3), (0.86, 4):
        explorer.controls["size"].value = size
        assert len(drawn(explorer, "Goldstein set", panel=1)) == corners
    sandbox = fresh(8, "sandbox")
    assert "I− = {2}" in sandbox.caption
    assert np.linalg.norm(drawn(sandbox, "breakpoint")[0] - (0, 1)) == pytest.approx(1, abs=0.05)
