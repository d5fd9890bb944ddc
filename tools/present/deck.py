"""Cut a notebook into slides, by the marks in its cells that are tagged `lecture`.

    <!-- slide: The point        begins a slide, with this headline
    Words for the slide alone
    -->
    <!-- slide -->               goes on with the same slide, and may hold words too
    <!-- notes -->               keeps the rest of the cell off the slide

The text that follows a mark is on the slide, so a theorem is written only once. Marks are HTML
comments, which a reader of the chapter does not see.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from IPython.core.latex_symbols import latex_symbols
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from ..chapters import is_lecture, to_the_lectures_end
from ..formulas import wrappable

_MARK = re.compile(r"<!-- *(slide|notes)(?::([^\n]*?))?(\n.*?)? *-->", re.DOTALL)
_HEADING = re.compile(r"^(#{1,3}) (.+)$", re.MULTILINE)
_SHORT = 300  # characters. An unmarked cell that is longer leaves no room for a picture.


def deck(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells to run and show: a headline begins each slide. All code up to the last one runs."""
    cells = [new_code_cell(Path(__file__).with_name("kernel.py").read_text(encoding="utf-8"))]
    section = ""
    is_full = True
    for cell in to_the_lectures_end(notebook):
        if cell.cell_type == "code":
            if is_lecture(cell) and is_full:
                cells.append(_headline(section, section))
                is_full = False
            cells.append(cell)
        elif cell.cell_type == "markdown":
            if is_lecture(cell) and _MARK.search(cell.source):
                cells += _marked(cell, section)
                is_full = False
            elif is_lecture(cell) and _asks_about(cells, cell):
                cells.append(_words(cell.source, cell))
                is_full = True
            elif is_lecture(cell):
                cells += _whole(cell, section)
                is_full = len(cell.source) > _SHORT or cell.source.startswith("# ")
            section = _section(cell.source, section)
    return cells


def _marked(cell: NotebookNode, section: str) -> Iterator[NotebookNode]:
    marks = list(_MARK.finditer(cell.source))
    ends = [mark.start() for mark in marks[1:]] + [len(cell.source)]
    for mark, end in zip(marks, ends):
        kind, headline, own_words = mark.groups("")
        if headline:
            yield _headline(headline, _section(cell.source[: mark.start()], section))
        words = f"{own_words.strip()}\n\n{cell.source[mark.end() : end].strip()}".strip()
        if kind == "slide" and words:
            yield _words(words, cell)


def _whole(cell: NotebookNode, section: str) -> Iterator[NotebookNode]:
    """A cell with no marks is a slide, under its own heading or that of its section."""
    heading = _HEADING.match(cell.source)
    section = _section(cell.source, section)
    yield _headline(heading[2], section, heading[1]) if heading else _headline(section, section)
    yield _words(cell.source[heading.end() if heading else 0 :], cell)


def _asks_about(before: list[NotebookNode], cell: NotebookNode) -> bool:
    """Whether the cell is a numbered list of things to try in the explorer before it."""
    shown = [other for other in before if other.cell_type == "markdown" or is_lecture(other)]
    follows_explorer = bool(shown) and bool(re.search(r"\.explore(\(|rs\.)", shown[-1].source))
    is_list = re.search(r"^1\. ", cell.source, re.MULTILINE) and not _HEADING.search(cell.source)
    return follows_explorer and bool(is_list)


def _section(text: str, before: str) -> str:
    return [before, *(words for level, words in _HEADING.findall(text) if level == "##")][-1]


def _headline(words: str, section: str, level: str = "##") -> NotebookNode:
    size = "#" if level == "#" else "##"
    return new_markdown_cell(f"{size} {words.strip()}", metadata={"section": _plain(section)})


def _plain(heading: str) -> str:
    """For the footer, which is not typeset."""
    spelled = re.sub(r"\\[a-zA-Z]+", lambda name: latex_symbols.get(name[0], name[0]), heading)
    return re.sub(r"[$`]", "", spelled.replace("^2", "²"))


def _words(words: str, cell: NotebookNode) -> NotebookNode:
    return new_markdown_cell(wrappable(words), attachments=cell.get("attachments", {}))
