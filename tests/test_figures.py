"""figures/ follows the chapters."""

import nbformat
import numpy as np
import pytest
from course import CHAPTERS, ROOT, cells
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from tools.chapters import is_lecture
from tools.figures import as_markdown, draw, file_name
from tools.palette import with_one_palette

STALE = "Run `python start.py refresh`, and then `python start.py figures`."


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_picture_of_a_lecture_has_a_file_and_its_caption(path):
    index = (ROOT / "figures/README.md").read_text(encoding="utf-8")
    captions = {
        file_name(path, cell.id): output.metadata["image/png"]["alt"]
        for cell in filter(is_lecture, cells(path))
        for output in cell.get("outputs", [])
        if "image/png" in output.get("data", {})
    }
    assert captions
    for name, caption in captions.items():
        assert (ROOT / "figures" / name).is_file(), STALE
        assert f"`{name}`: {as_markdown(caption)}\n" in index, STALE


def test_the_animation_is_short_and_moves():
    with Image.open(ROOT / "figures/explorer.gif") as film:
        milliseconds = 0
        for frame in range(film.n_frames):
            film.seek(frame)
            milliseconds += film.info["duration"]
        assert film.n_frames > 20
        assert milliseconds < 20_000


def chapter(folder, cell_id, tags):
    source = 'ns.plots.curves({"up": ([0, 1], [0, 1])}, ("x", "y"), "Toward f*.")'
    picture = new_code_cell(source, id=cell_id, metadata={"tags": tags})
    cells = [new_markdown_cell("# 20. Mine"), new_code_cell("import nsopt_lite as ns"), picture]
    nbformat.write(new_notebook(cells=cells), folder / "20_mine.ipynb")
    return folder / "20_mine.ipynb"


def test_drawing_again_replaces_our_files_and_no_others(tmp_path):
    (tmp_path / "20_own.png").write_text("a lecturer's own")
    draw([chapter(tmp_path, "old", ["lecture"])], tmp_path)
    first = (tmp_path / "20_old.png").read_bytes()
    draw([chapter(tmp_path, "line-picture", ["lecture"])], tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.png")) == ["20_line.png", "20_own.png"]
    assert (tmp_path / "20_line.png").read_bytes() == first
    assert "`20_line.png`: Toward f\\*." in (tmp_path / "README.md").read_text(encoding="utf-8")
    with Image.open(tmp_path / "20_line.png") as image:
        assert image.width == 1920
        assert 0.002 < (np.asarray(image.convert("L")) < 128).mean() < 0.1

    with pytest.raises(SystemExit, match=r"No cell of 20_mine\.ipynb"):
        draw([chapter(tmp_path, "untagged", [])], tmp_path)
    assert (tmp_path / "20_line.png").exists()


def test_the_palette_keeps_flat_areas_and_is_close_elsewhere():
    pixels = np.repeat(np.arange(200, 250, dtype=np.uint8), 300).reshape(50, 100, 3)
    pixels[:, :20] = np.random.default_rng(0).integers(0, 256, (50, 20, 3))
    (image,) = with_one_palette([Image.fromarray(pixels)])
    errors = abs(np.asarray(image.convert("RGB"), dtype=int) - pixels)
    assert not errors[:, 20:].any()
    assert errors.max() < 50
