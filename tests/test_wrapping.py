"""Formulas that are cut up so that they can wrap say what they said."""

import re

import pytest
from course import CHAPTERS, cells

from tools.formulas import wrappable


def pieces(markdown):
    return re.findall(r"\$(?:\\displaystyle )?(.+?)\$", wrappable(markdown))


def test_a_formula_breaks_only_between_things_and_outside_brackets():
    assert pieces(r"$$-v = -a^- (b + c) - \frac{1 + d}{2} \quad e_{i=1} \le f$$") == [
        "-v",
        "{}= -a^- (b + c)",
        r"{}- \frac{1 + d}{2}",
        r"{}\quad e_{i=1}",
        r"{}\le f",
    ]
    assert pieces(r"$$g_- = \lbrace a + b : c \text{ is} \rbrace$$") == [
        "g_-",
        r"{}= \lbrace a + b",
        "{}: c",
        r"{}\text{ is} \rbrace",
    ]


@pytest.mark.parametrize("text", ["`$a$.`", "```\n$$a = b$$\n```", "# $a$.", r"\$5, or \$6."])
def test_what_is_no_formula_in_a_sentence_is_left_alone(text):
    assert wrappable(text) == text


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_no_symbol_of_a_chapter_is_lost_or_gained(path):
    def symbols(text):
        return re.sub(r'<span class="[\w-]+">|</span>|\\displaystyle|\{\}|\\[ ;]|[\s$]', "", text)

    for cell in cells(path):
        if cell.cell_type == "markdown":
            assert symbols(wrappable(cell.source)) == symbols(cell.source)
