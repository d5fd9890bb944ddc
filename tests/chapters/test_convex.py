"""The claims that chapters 2 to 6 make in prose about their pictures."""

import numpy as np
import pytest
from course import fresh, variables
from pointer import drag, drawn, send


def at_trial(explorer, trial):
    explorer.controls["trial"].value = trial
    return explorer.caption


def test_chapter_2_games():
    game = fresh(2, "game-line")
    game.controls["reset"].click()
    for x in 0.9, 0.2, 0.43, 0.39:
        send(game, "click", point=(x, 2))
    assert drawn(game, "you", panel=1)[-1, 1] < drawn(game, "Kelley", panel=1)[-1, 1]
    game.controls["function"].value = "Absolute value"
    for _ in range(2):
        game.controls["suggest"].click()
    assert "After 3 cuts each, your gap is 0 " in game.caption

    game, gaps = fresh(2, "game-plane"), {}
    game.controls["player"].value = "Kelley's"
    assert (abs(drawn(game, "points tried")[1:]).max(axis=1) == 2).all()
    for name in "Three pieces", "Narrow valley", "Bowl":
        game.controls["function"].value = name
        for _ in range(9):
            game.controls["suggest"].click()
        gaps[name] = drawn(game, "Kelley", panel=1)[-1, 1]
    assert max(gaps, key=gaps.get) == "Bowl"


def test_chapter_2_replay():
    replay = fresh(2, "replay")
    steps = replay.result.trace[:6]
    assert [step.model.trajectory().ray.any() for step in steps] == [True] * 2 + [False] * 4
    assert sum(step.kind == "null" for step in steps) > 3
    replay.controls["function"].value = "Crescent"
    assert "A cut lies above f" in at_trial(replay, 10**6)
    replay.controls["mode"].value = "Sandbox"
    drag(replay, "0", (0.3, 0.8))
    send(replay, "click", point=(-0.3, 1.2))
    assert replay.model.minus.any()


def test_chapter_3():
    overshoot = fresh(3, "overshoot")
    overshoot.controls["epsilon"].value = 0.02
    assert "Kelley goes to x₃ = 0.49." in overshoot.caption
    replay = fresh(3, "replay")
    assert [step.kind for step in replay.result.trace].index("serious") == 10
    replay.controls["method"].value = "proximal-bundle"
    assert [step.kind for step in replay.result.trace].index("serious") == 2
    for n, (counted, by_areas) in variables(3)["series"].items():
        assert (counted > by_areas).all()
        assert np.log(counted[-1] / counted[0]) / np.log(10) == pytest.approx((n - 1) / 2, abs=0.15)
    assert 2 / np.arccos(0.98) ** 19 > 1e13


def test_chapter_4():
    handles = fresh(4, "stabilizers")
    handles.controls["level"].value = 100
    assert drawn(handles, "step d_γ")[0] == pytest.approx(drawn(handles, "breakpoint")[-1])
    handles.controls["function"].value = "Crescent (not convex)"
    drag(handles, "0", (0.2, 1.15))
    drag(handles, "1", (0, 0.3))
    model = handles._sandbox.model()
    d = drawn(handles, "step d_γ")[0] - (0.2, 1.15)
    assert model.delta_plus(d) == pytest.approx(model.delta_minus(d))
    replay = fresh(4, "replay")
    assert "a null step" in at_trial(replay, 2)
    replay.controls["method"].value = "BTC"
    assert "searching for γ" in at_trial(replay, 1)
    assert replay.result.trace[0].details["case"] == "2a"


@pytest.mark.parametrize("chapter", [3, 6])
def test_a_cut_from_the_other_well_lies(chapter):
    replay = fresh(chapter, "replay")
    replay.controls["function"].value, replay.controls["mode"].value = "Two wells", "Sandbox"
    drag(replay, "0", (0.7, 0.8))
    send(replay, "click", point=(-0.5, 0.3))
    assert replay.model.minus[-1]


def test_chapter_5():
    step = fresh(5, "step")
    for t, words in (
        (0.2, "f falls"),
        (0.22, "f rises"),
        (0.9, "distance falls"),
        (0.94, "distance rises"),
    ):
        step.controls["t"].value = t
        assert words in step.caption
    trace = fresh(5, "replay").result.trace
    long_axes = [np.linalg.svd(step.details["B"])[0][:, 0] for step in trace[4:12]]
    assert (abs(np.array(long_axes) @ (1, 1)) / np.sqrt(2) > 0.9).all()


def test_chapter_6():
    replay = fresh(6, "replay")
    assert [step.kind for step in replay.result.trace[:3]] == ["null", "null", "serious"]
    slopes = variables(6)["slopes"]
    assert slopes["subgradient, worst case"] == pytest.approx(2, abs=0.01)
    assert 1.3 < slopes["subgradient"] < 2
    assert max(slopes["smoothing"], slopes["excessive gap"]) < 1.1
    envelope = fresh(6, "envelope-explorer")
    envelope.controls["function"].value = "W (not convex)"
    envelope.controls["gamma"].value = 1
    for x, p in (0.05, "p = 1."), (-0.05, "p = −1."):
        drag(envelope, "x", (x, 1))
        assert p in envelope.caption
