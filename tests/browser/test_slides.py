"""Every slide of every chapter, measured in a lecture that the real command serves."""

import pickle
from copy import deepcopy

import nbformat
import pytest
from course import CHAPTERS, cells, executed, explorer_cells
from slides import SCREENS, faults, measured

from nsopt_lite.plots import Picture
from tools.chapters import is_lecture
from tools.lab import chromium
from tools.present.pdf import open_slides, presenting

AT_ONCE = 7  # chapters in one lecture, since each lecture takes seconds to start


def without_its_runs(path, folder):
    """Other tests have run the chapter. Here its cells only show again what they gave."""
    for cell in map(deepcopy, cells(path)):
        if cell.cell_type == "code" and not is_lecture(cell):
            continue
        if cell.cell_type == "code" and cell not in explorer_cells(path):
            value, kept = executed(path)[1][cell.id], folder / f"{path.stem} {cell.id}"
            cell.source = f"print({''.join(o.get('text', '') for o in cell.outputs)!r}, end='')\n"
            if isinstance(value, Picture):
                kept.write_bytes(pickle.dumps(value))
                cell.source += f"import pickle\npickle.load(open({str(kept)!r}, 'rb'))"
            elif value is not None:
                cell.source += f"display({dict(cell.outputs[-1].data)!r}, raw=True)"
        cell.id = f"{path.name[:2]}-{cell.id}"
        yield cell


@pytest.mark.parametrize("first", range(0, len(CHAPTERS), AT_ONCE))
def test_each_fills_the_screen_and_can_be_read_from_the_back(browser, tmp_path, first):
    paths = CHAPTERS[first : first + AT_ONCE]
    lecture = [cell for path in paths for cell in without_its_runs(path, tmp_path)]
    nbformat.write(nbformat.v4.new_notebook(cells=lecture), tmp_path / "all.ipynb")
    pictures = sum("image/png" in str(c.get("outputs")) for c in lecture if is_lecture(c))
    with presenting(tmp_path / "all.ipynb") as (_, address), chromium() as chrome:
        page = chrome.new_page(viewport={"width": 1024, "height": 768})
        open_slides(page, address)
        assert page.locator(".slide .nsopt").count() == pictures
        for screen in SCREENS:
            slides = measured(page, screen)
            assert sum(slide["isTitle"] for slide in slides) == len(paths)
            assert len(slides) > 12 * len(paths)
            assert faults(slides) == {}, screen
