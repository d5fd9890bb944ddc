"""The claims that chapter 10 makes in prose about its pictures."""

import numpy as np
import pytest
from course import fresh
from pointer import drag, drawn, send


def test_things_to_try_in_the_sandbox():
    sandbox = fresh(10, "sandbox")
    for radius, side in (1.01, "I+ = {y, 1, 2}"), (0.99, "I− = {2, 3}"):
        drag(sandbox, "2", (radius, 1))
        assert side in sandbox.caption
    assert sandbox.model.errors[2] == pytest.approx(-(1.59**2 + 0.2**2))

    sandbox.controls["reset"].click()
    sandbox.controls["gamma"].value = 1e9
    corners = drawn(sandbox, "trust region S")
    assert np.linalg.norm(corners - drawn(sandbox, "step d_γ"), axis=1).min() < 1e-9
    send(sandbox, "remove", "3")
    assert "S is the whole plane" in sandbox.caption


def test_things_to_try_in_the_replay():
    replay = fresh(10, "replay")
    first, second, third, *_ = trace = replay.result.trace
    assert second.model.plus[second.cuts.index(first.trial)]
    assert second.kind == "serious"
    assert third.model.minus[third.cuts.index(first.trial)]

    lengths = [np.linalg.norm(step.trial.x - step.center.x) for step in trace[8:15]]
    assert (np.diff(lengths) < 0).tolist() == [True] * 4 + [False] * 2
    assert [step.center.f for step in trace[8:15]] == pytest.approx([0.02] * 7, abs=0.003)
    assert [bool(step.details["dropped"]) for step in trace[8:15]].index(True) == 4
    replay.controls["trial"].value = 9
    t, f = drawn(replay, "f", panel=1).T
    model = np.interp(t, *drawn(replay, "Δ+", panel=1).T)
    assert (model - f).max() > 0.2 * np.ptp(f)
    twelfth = trace[11]
    assert not twelfth.model.solve(twelfth.gamma).multipliers[twelfth.model.minus].any()
    assert twelfth.model.solve(1e9).v > -0.001

    replay.controls["function"].value = "Kinked Rosenbrock"
    captions = {}
    for trial in range(1, replay.controls["trial"].max):
        replay.controls["trial"].value = trial
        captions[trial] = replay.caption
    assert "4(a)" in captions[1]
    assert "edge of S" in captions[5]
    assert sum("edge of S" in caption for caption in captions.values()) < len(captions) / 10
