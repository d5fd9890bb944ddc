import numpy as np
import pytest

import nsopt_lite as ns
from nsopt_lite.plots import _svg
from nsopt_lite.plots._scene import LEFT, Mark, Panel, Scene, Style, number


def w_shape(x):
    return abs(x[0] ** 2 - 4), 2 * x * np.sign(x**2 - 4)


def test_the_trust_region_of_the_example_worked_by_hand():
    picture = ns.plots.cuts_on_a_line(w_shape, [3, 0, 1.5], window=(-1, 3.2), center=1)
    (region,) = picture.figure().axes[0].patches
    assert region.get_path().get_extents().intervalx == pytest.approx([-0.5, 0.25])


def test_the_classical_model_misses_the_valley():
    lines = ns.plots.cuts_on_a_line(w_shape, [0, 1, 3], window=(-1, 3.2)).figure().axes[0].lines
    (highest,) = [line for line in lines if line.is_dashed()]
    assert highest.get_ydata().min() == 4


@pytest.mark.parametrize("limits", [(-1, 1), (1.1390375, 1.1390378), (-3e-9, 1e-9), (-2e7, 5e7)])
def test_ticks_stay_short_and_distinct_at_any_zoom(limits):
    _, ticks = Panel(LEFT, (limits, limits), "", ("x", "y"), []).axis(0)
    assert len(set(ticks.values())) == len(ticks) >= 3
    assert max(map(len, ticks.values())) <= 5


@pytest.mark.parametrize(
    ("value", "text"), [(100, "100"), (-99.9, "−100"), (1234, "1200"), (1e5, "1e5"), (2e-7, "2e−7")]
)
def test_a_modest_number_has_no_exponent(value, text):
    assert number(value, 2) == text


def test_data_can_be_drawn_as_dots():
    series = {"data": ([0, 1], [2, 3]), "fit": ([0, 1], [2, 4])}
    line, dots = ns.plots.curves(series, ("t", "b"), dots="data")._scene.panels[0].marks
    assert (line.style.marker, dots.style.marker, dots.style.label) == ("", "circle", "data")
    assert dots.points.tolist() == [[0, 2], [1, 3]]
    with pytest.raises(ValueError, match="dots must name"):
        ns.plots.curves(series, ("t", "b"), dots="date")


def test_a_line_from_far_away_keeps_its_direction():
    near = _svg._within_reach(np.array([[0.0, 0], [1e9, 5e8]]))
    assert near[1:3] == pytest.approx(np.array([[0, 0], [5000, 2500]]))


def test_text_stays_text():
    words = "<script>$\\oops$"
    mark = Mark(Style(words, marker="circle", size=3), np.zeros((1, 2)), [words], [words])
    panel = Panel(LEFT, ((-1, 1), (-1, 1)), words, (words, words), [mark])
    scene = Scene([panel], [mark.style], words, words)
    assert "<script>" not in _svg.foreground(scene) + _svg.legend(scene) + _svg.text(words)
    assert ns.plots.Picture(scene)._repr_mimebundle_()[0]["image/png"]
