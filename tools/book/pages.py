"""Make a copy of a chapter ready for Sphinx."""

import re
from base64 import b64decode, b64encode
from io import BytesIO
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from PIL import Image

from ..formulas import wrappable

_FOOTER = 0.02  # of a still's width: the height of the line that says how to wake it in Jupyter
_ON_THIS_PAGE = """```{note}
On this page the cells have been run for you. The button **Make it live** lets you drag a picture,
and **Check** marks an answer. The first use downloads about 10 MB, once for the whole book.
An exercise with no box is for paper, or for Jupyter.
```"""
_NOT_FOR_THE_PAGE = re.compile(  # the marks of slides, and how to work a notebook
    r" ?(<!--.*?-->|Run each cell[^.]*\.|A picture comes to life when[^.]*\.)", re.DOTALL
)


def prepare(path: Path, is_live: bool) -> None:
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = wrappable(_NOT_FOR_THE_PAGE.sub("", cell.source))
            if is_live:
                cell.source = cell.source.replace(
                    "answer, and run the cell", "answer, and press Check"
                )
        elif cell.cell_type == "code":
            _prepare_code(cell)
    if is_live:
        notebook.cells.insert(1, nbformat.v4.new_markdown_cell(_ON_THIS_PAGE))
    nbformat.write(notebook, path)


def _prepare_code(cell: NotebookNode) -> None:
    """A tag becomes a class of the cell on the page, where live.js looks for it."""
    tags = cell.metadata.setdefault("tags", [])
    if "exercises.check(" in cell.source:
        tags.append("exercise")
    for output in cell.outputs:
        if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
            cell.metadata["mystnb"] = {"image": {"alt": alt}}
        if output.get("data", {}).get("text/plain", "").startswith("<explorer"):
            tags.append("explorer")
            output.data["image/png"] = _without_footer(output.data["image/png"])


def _without_footer(png: str) -> str:
    cropped = BytesIO()
    with Image.open(BytesIO(b64decode(png))) as still:
        height = still.height - round(_FOOTER * still.width)
        still.crop((0, 0, still.width, height)).save(cropped, format="png")
    return b64encode(cropped.getvalue()).decode()
