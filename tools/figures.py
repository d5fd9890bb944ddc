"""Draw the pictures of the lecture cells into figures/, and list their captions."""

import re
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

import nbformat
from PIL import Image

from nsopt_lite.explorers._widget import ExplorerWidget
from nsopt_lite.plots import Picture

from . import animation
from .cells import run_cell
from .chapters import ROOT, chapters, is_lecture, lecture_cells
from .lab import find_chromium
from .palette import with_one_palette

FIGURES = ROOT / "figures"
PREFACE = """# Figures

The pictures of the lectures, 1,920 pixels wide, for slides and handouts. `python start.py figures`
draws them again from the chapters, and writes this page. For a vector file, or for a picture that
you have dragged into shape, call `.figure().savefig("mine.pdf")` on it in its notebook.
"""


def pictures(path: Path) -> Iterator[tuple[str, Picture]]:
    """Run a chapter, and yield a file name and a picture for each lecture cell that draws one."""
    namespace: dict[str, Any] = {}
    for cell in lecture_cells(nbformat.read(path, as_version=4)):
        if cell.cell_type == "code":
            with chdir(path.parent), redirect_stdout(StringIO()):
                value = run_cell(cell.source, namespace)
            picture = value.still() if isinstance(value, ExplorerWidget) else value
            if is_lecture(cell) and isinstance(picture, Picture):
                yield file_name(path, cell.id), picture


def file_name(chapter: Path, cell_id: str) -> str:
    return f"{chapter.name[:2]}_{cell_id.removesuffix('-picture')}.png"


def png(picture: Picture) -> bytes:
    figure, full, small = picture.figure(caption=False), BytesIO(), BytesIO()
    figure.savefig(full, format="png")
    (image,) = with_one_palette([Image.open(full).convert("RGB")])
    image.save(small, format="png", optimize=True)
    return small.getvalue()


def as_markdown(words: str) -> str:
    return re.sub(r"[\\*_$<\[\]]", r"\\\g<0>", words.strip())


def draw(paths: list[Path], folder: Path) -> None:
    """Nothing is written until every chapter has run."""
    files, index = {}, [PREFACE]
    for path in paths:
        drawn = dict(pictures(path))
        if not drawn:
            raise SystemExit(f'No cell of {path.name} with the tag "lecture" ends in a picture.')
        title = nbformat.read(path, as_version=4).cells[0].source.splitlines()[0].lstrip("# ")
        index.append(f"## {title}\n\nFrom [{path.name}](../notebooks/{path.name}).\n")
        for name, picture in drawn.items():
            files[name] = png(picture)
            index.append(f"![Figure {name}]({name})\n\n`{name}`: {as_markdown(picture.caption)}\n")
        print(f"{path.name}: {len(drawn)} figures", flush=True)
    # Remove only what the old index lists, for a lecturer may keep pictures of their own here.
    page = folder / "README.md"
    listed = page.read_text(encoding="utf-8") if page.exists() else ""
    for name in re.findall(r"^`([\w-]+\.png)`: ", listed, flags=re.MULTILINE):
        (folder / name).unlink(missing_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    page.write_text("\n".join(index), encoding="utf-8", newline="\n")


def main() -> None:
    description = "Draw figures/ again: the pictures, their index, and the README's animation."
    ArgumentParser(prog="python start.py figures", description=description).parse_args()
    FIGURES.mkdir(exist_ok=True)
    draw(chapters(), FIGURES)
    if find_chromium():
        animation.record(FIGURES / "explorer.gif")
    else:
        print("explorer.gif is left as it was. Recording it needs Chromium.")


if __name__ == "__main__":
    main()
