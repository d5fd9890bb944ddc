"""Find the chapters, pick the cells that belong on a projector, and run a cell."""

import ast
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

ROOT = Path(__file__).parents[1]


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


def lecture_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells tagged `lecture`, and the code before them, which they may need."""
    last = max((i for i, cell in enumerate(notebook.cells) if is_lecture(cell)), default=-1)
    return [c for c in notebook.cells[: last + 1] if is_lecture(c) or c.cell_type == "code"]


def run_cell(source: str, namespace: dict[str, Any]) -> object:
    """Run a cell, and return the value of its last line if that is an expression."""
    tree = ast.parse(source)
    last = tree.body[-1] if tree.body else None
    if isinstance(last, ast.Expr):
        tree.body.pop()
    exec(compile(tree, "<cell>", "exec"), namespace)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), "<cell>", "eval"), namespace)
    return None
