"""How a notebook is cut into slides."""

import re

import pytest
from course import CHAPTERS, cells, explorer_cells
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools.chapters import is_lecture
from tools.present.deck import deck

STATEMENT = r"^\*\*(?:Definition|Lemma|Theorem|Algorithm) \d"


def sources(*chapter):
    made = [
        new_code_cell(text[4:]) if text[:4] == ">>> " else new_markdown_cell(text)
        for text in chapter
    ]
    for cell in made:
        cell.metadata["tags"] = [] if "untagged" in cell.source else ["lecture"]
    return [cell.source for cell in deck(new_notebook(cells=made))[1:]]


def test_marks_choose_the_headline_and_the_words():
    assert sources(
        "## Section\n\nProse.\n\n<!-- slide: A point\n- Own words\n-->\n\nA theorem."
        "\n\n<!-- notes -->\n\nMore prose.",
        "<!-- slide: untagged -->",
        ">>> untagged()",
        "Prose.\n\n<!-- slide -->\n\n- One <!-- slide: Another -->\n- Two",
        ">>> picture()",
        ">>> untagged()",
    ) == [
        "## A point",
        "- Own words\n\nA theorem.",
        "untagged()",
        "- One",
        "## Another",
        "- Two",
        "picture()",
    ]


def test_a_cell_with_no_marks_is_a_slide_and_questions_stay_with_their_explorer():
    long = "Long. " * 60
    assert sources(
        "## Section\n\nShort.", ">>> ns.explore(f)", "1. Why?", long, ">>> picture()"
    ) == [
        *("## Section", "\n\nShort.", "ns.explore(f)", "1. Why?"),
        *("## Section", long),
        *("## Section", "picture()"),
    ]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_shows_its_explorers_and_writes_each_statement_once(path):
    assert all(map(is_lecture, explorer_cells(path)))
    for cell in cells(path):
        marks = re.findall(r"<!--.*?-->", cell.source, flags=re.DOTALL)
        assert is_lecture(cell) or not marks, cell.id
        assert not re.search(STATEMENT, "".join(marks), flags=re.MULTILINE), cell.id
