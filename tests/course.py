"""Read and run the chapters."""

import re
from functools import cache
from pathlib import Path

import nbformat

from tools.cells import run_cell
from tools.chapters import chapters

ROOT = Path(__file__).parents[1]
CHAPTERS = chapters()


@cache
def cells(path):
    return nbformat.read(path, as_version=4).cells


@cache
def executed(path):
    """The chapter's variables, and the value of each code cell by its id."""
    namespace = {}
    code = [cell for cell in cells(path) if cell.cell_type == "code"]
    return namespace, {cell.id: run_cell(cell.source, namespace) for cell in code}


def _chapter(number):
    (path,) = [path for path in CHAPTERS if int(path.name[:2]) == number]
    return path


def variables(number):
    return executed(_chapter(number))[0]


def fresh(number, cell_id):
    """Run one cell of that chapter again, for an explorer that no other test has touched."""
    (source,) = [cell.source for cell in cells(_chapter(number)) if cell.id == cell_id]
    return run_cell(source, dict(variables(number)))


def solution_code(cell):
    return re.findall(r"<summary>Solution.*?```python\n(.*?)```", cell.source, flags=re.DOTALL)


def explorer_cells(path):
    """The cells whose stored output is the still of an explorer."""
    return [cell for cell in cells(path) if "<explorer" in str(cell.get("outputs", ""))]
