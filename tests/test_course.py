"""What every chapter must do, beyond what nbval sees."""

import re
from itertools import pairwise, product

import ipywidgets as widgets
import numpy as np
import pytest
from course import CHAPTERS, ROOT, cells, executed, explorer_cells, solution_code
from pointer import drag, handles, look, picture, send, window

from tools.cells import run_cell

every_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
every_chapter_but_the_introduction = pytest.mark.parametrize(
    "path", [path for path in CHAPTERS if path.stem != "00_start_here"], ids=lambda path: path.stem
)


def frame(explorer):
    return picture(explorer), explorer.caption


def work_controls(explorer, names):
    """Try every choice, both ends of every slider, every button, and a drag of every handle."""
    for name in names:
        control = explorer.controls[name]
        if isinstance(control, widgets.Button):
            control.click()
            assert explorer.error is None, name
            continue
        if isinstance(control, widgets.SelectMultiple):
            for layers in (), control.options, control.value:
                control.value = layers
                assert explorer.error is None, layers
            continue
        if isinstance(control, widgets.Text):
            attribute, values = "value", [f"{control.value or 'x1'} + 0.3|x1 - 0.25|"]
            values = [
                text.replace("x1", "x") if len(explorer._example.x0) == 1 else text
                for text in values
            ]
        elif hasattr(control, "options"):
            attribute, values = "index", range(len(control.options))
        else:
            ends = [control.max, control.min]
            attribute, values = (
                "value",
                [control.base**e for e in ends] if hasattr(control, "base") else ends,
            )
        for value in values:
            before, was = frame(explorer), getattr(control, attribute)
            setattr(control, attribute, value)
            assert explorer.error is None, (name, value)
            assert (frame(explorer) != before) == (value != was), (name, value)
    for handle in handles(explorer):
        drag(explorer, handle, window(explorer) @ (0.3, 0.7))
        assert explorer.error is None, handle


def visible_controls(explorer):
    # Play's clock runs in the browser, so the browser test covers it.
    controls = explorer.controls.items()
    return [name for name, c in controls if c.layout.display != "none" and name != "play"]


@every_chapter
def test_every_explorer_can_be_zoomed_and_comes_home(path):
    for cell in explorer_cells(path):
        explorer = run_cell(cell.source, {})
        before, (low, high) = frame(explorer), window(explorer).T
        for shares in (0.55, 0.6), (-3, 5), (7, 8), (0.4, 0.4 + 1e-9):
            wanted = np.transpose([low + share * (high - low) for share in shares])
            look(explorer, wanted.tolist())
            assert explorer.error is None, (cell.id, shares)
            assert (window(explorer) == wanted).all()
        look(explorer, None)
        assert frame(explorer) == before


@every_chapter
def test_a_typed_minimum_comes_into_the_frame(path):
    for cell in explorer_cells(path):
        explorer = run_cell(cell.source, {})
        # The zoom is about one point, and the other two have no function to change.
        if cell.id in ("zoom", "caps", "overshoot"):
            continue
        n, home = len(explorer._example.x0), window(explorer)
        for place in 5, -40:
            look(explorer, (home / 2).tolist())
            explorer.controls["formula"].value = "+".join(f"|{v}-({place})|" for v in "xy"[:n])
            assert explorer.error is None, cell.id
            low, high = window(explorer)[:n].T
            assert (low < place).all(), cell.id
            assert (place < high).all(), cell.id


@every_chapter
def test_the_two_models_the_trust_region_and_the_trajectory_are_within_reach(path):
    explorers = [run_cell(cell.source, {}) for cell in explorer_cells(path)]
    explorer = next(explorer for explorer in explorers if "layers" in explorer.controls)
    controls = explorer.controls
    controls["layers"].value = controls["layers"].options
    controls["mode"].value = "Sandbox"
    controls["formula"].value = "2|x2| - x1^2"
    drag(explorer, "0", (0.3, 0.5))
    send(explorer, "click", point=(-0.7, 0.8))
    names = {mark["style"]["label"] for panel in picture(explorer)[0] for mark in panel["marks"]}
    assert {"Δ+", "Δ−", "trust region S", "trajectory"} <= names


@every_chapter
def test_every_explorer_through_every_control(path):
    assert explorer_cells(path)
    for cell in explorer_cells(path):
        explorer = run_cell(cell.source, {})  # with no other cell, as its still promises
        assert explorer.error is None
        # The menu and the mode decide which other controls there are, so try each setting of both.
        outer = [name for name in ("function", "mode") if name in explorer.controls]
        for setting in product(*(explorer.controls[name].options for name in outer)):
            for name, value in zip(outer, setting):
                explorer.controls[name].value = value
            assert explorer.error is None, setting
            inner = [name for name in visible_controls(explorer) if name not in outer]
            work_controls(explorer, sorted(inner, key=lambda name: name == "formula"))


@every_chapter_but_the_introduction
def test_the_printed_solutions_pass_their_checks(path):
    namespace, values = executed(path)
    checked = 0
    for before, cell in pairwise(cells(path)):
        for code in solution_code(cell):
            variables = dict(namespace)
            run_cell(code, variables)
            if "ns.exercises.check" in before.source:
                assert values[before.id].status == "not attempted"
                verdict = run_cell(before.source.splitlines()[-1], variables)
                assert verdict.status == "right", verdict
                checked += 1
    assert checked == sum("ns.exercises.check" in cell.source for cell in cells(path)) >= 2


@every_chapter_but_the_introduction
def test_every_exercise_has_a_hint_and_a_solution(path):
    text = "\n".join(cell.source for cell in cells(path))
    exercises = re.split(r"\*\*\d+\.\d+ ", text.split("## Exercises")[1])[1:]
    assert len(exercises) >= 4
    for exercise in exercises:
        assert "<summary>Hint" in exercise
        assert "<summary>Solution" in exercise


@every_chapter
def test_the_stored_file_reads_without_a_kernel(path):
    text = path.read_text(encoding="utf-8")
    assert path.stat().st_size < 1.5e6
    assert "vnd.jupyter.widget" not in text
    assert "sys.path" not in text
    assert not any(cell.source.startswith("%") for cell in cells(path))
    assert any("lecture" in cell.metadata.get("tags", []) for cell in cells(path))
    values = executed(path)[1]
    for cell in cells(path):
        if hasattr(values.get(cell.id), "figure"):
            (output,) = cell.outputs
            assert output.data["image/png"]
            assert output.metadata["image/png"]["alt"]


@pytest.mark.parametrize(
    "path", [*CHAPTERS, ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda path: path.name
)
def test_links_lead_somewhere(path):
    targets = re.findall(
        r"\]\((?!http)([\w./-]+\.\w+)(?:#[\w-]+)?\)", path.read_text(encoding="utf-8")
    )
    assert [target for target in targets if not (path.parent / target).exists()] == []
