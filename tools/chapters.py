"""Find the chapters, and pick the cells that belong on a projector."""

from pathlib import Path

from nbformat import NotebookNode

ROOT = Path(__file__).parents[1]
BOOK = ROOT / "build/book"


def chapters(course: Path = ROOT) -> list[Path]:
    return sorted((course / "notebooks").glob("[0-9][0-9]_*.ipynb"))


def find(name: str) -> Path:
    """The chapter with that number, or the notebook at that path."""
    numbered = {int(path.name[:2]): path for path in chapters()}
    if name.isdecimal() and int(name) in numbered:
        return numbered[int(name)]
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name).resolve()
    raise SystemExit(
        f"There is no chapter {name}. "
        f"Give a number from {min(numbered)} to {max(numbered)}, or the path of a notebook."
    )


def is_lecture(cell: NotebookNode) -> bool:
    return "lecture" in cell.metadata.get("tags", [])


def to_the_lectures_end(notebook: NotebookNode) -> list[NotebookNode]:
    """All cells as far as the last that is tagged `lecture`."""
    last = max((i for i, cell in enumerate(notebook.cells) if is_lecture(cell)), default=-1)
    return notebook.cells[: last + 1]


def lecture_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells tagged `lecture`, and the code before them, which they may need."""
    return [c for c in to_the_lectures_end(notebook) if is_lecture(c) or c.cell_type == "code"]
