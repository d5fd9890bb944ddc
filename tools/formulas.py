"""Let the formulas of a Markdown text wrap, on a phone or a slide. MathJax 3 never breaks one.

A formula becomes nested boxes. A browser breaks a box only if it is wider than a line, so it breaks
at the wide gaps first, then at the relations, then between terms, and last before words.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

STYLE = Path(__file__).with_suffix(".css")
_WORDS = {":", r"\text"}  # a set that is described in words may break within its braces
_LEVELS = (
    {r"\qquad"},
    {r"\quad"},
    {"=", "<", ">", r"\le", r"\ge", r"\lt", r"\gt", r"\approx", r"\subseteq", r"\supseteq"},
    {"+", "-"},
    _WORDS,
)
_GROUPS = {"{": "}", r"\left": r"\right", r"\begin": r"\end"}  # TeX cannot do without their ends
_BRACKETS = {"(": ")", "[": "]"} | {
    rf"\l{s}": rf"\r{s}" for s in ("Vert", "vert", "angle", "brace")
}
_JOIN = "{}"  # before a sign, it keeps the spacing of one that stands between two things
_LONG = 60  # characters of TeX. A shorter formula within a sentence stays whole.
_TOKEN = re.compile(r"[_^][-+]|\\[a-zA-Z]+|\\.|\S")
_FORMULA = re.compile(
    r"(?P<other>(?s:```.*?```|<!--.*?-->)|`[^`\n]*`|^#.*|\\\$)"
    r"|\$\$(?P<displayed>[^$]+)\$\$"
    r"|\$(?P<inline>[^$\n]+)\$(?P<stop>[.,;:?)]*)",
    re.MULTILINE,
)


def wrappable(markdown: str) -> str:
    return _FORMULA.sub(_rewritten, markdown)


def _rewritten(match: re.Match[str]) -> str:
    if match["displayed"]:
        if "%" in match["displayed"].replace(r"\%", "") or r"\tag" in match["displayed"]:
            return match[0]  # neither survives within a line
        tex = " ".join(match["displayed"].split())
        return _span("displayed", _boxes(tex, 0, r"\displaystyle "))
    if match["inline"] and len(match["inline"]) > _LONG:
        *first, last = _pieces(match["inline"], _LEVELS[2])
        boxes = [_span("box", _boxes(piece, 3, "")) for piece in first]
        return "".join(boxes) + _span("box", _boxes(last, 3, "", match["stop"]))
    return _span("unbroken", match[0]) if match["stop"] else match[0]


def _span(kind: str, content: str) -> str:
    return f'<span class="formula-{kind}">{content}</span>'


def _boxes(tex: str, level: int, style: str, stop: str = "") -> str:
    if level == len(_LEVELS):
        return _span("unbroken", f"${style}{_trimmed(tex)}${stop}")
    *first, last = _pieces(tex, _LEVELS[level])
    if not first:
        return _boxes(tex, level + 1, style, stop)
    inner = [_boxes(piece, level + 1, style) for piece in first]
    return "".join(_span("box", box) for box in [*inner, _boxes(last, level + 1, style, stop)])


def _trimmed(tex: str) -> str:
    """Markdown wants no space next to a dollar sign, and TeX wants one after a backslash."""
    return re.sub(r"(?<!\\)\\$", r"\\;", tex.strip())


def _pieces(tex: str, signs: set[str]) -> list[str]:
    """Each piece but the first begins with a sign."""
    cuts = [0, *_breaks(tex, signs), len(tex)]
    return [_JOIN * (start > 0) + tex[start:end] for start, end in pairwise(cuts)]


def _breaks(tex: str, signs: set[str]) -> Iterator[int]:
    """Where one of the signs stands outside brackets, with something on its left to join."""
    brackets = _GROUPS if signs is _WORDS else _GROUPS | _BRACKETS
    depth = 0
    has_left = False
    for token in _TOKEN.finditer(tex, len(_JOIN) if tex.startswith(_JOIN) else 0):
        is_gap = "quad" in token[0] and token.start() > len(_JOIN)
        if token[0] in signs and depth == 0 and (has_left or is_gap):
            yield token.start()
        depth += (token[0] in brackets) - (token[0] in brackets.values())
        if token[0] not in (r"\ ", r"\,", r"\;"):
            has_left = token[0] not in ("^", "_", ",") and not any(token[0] in s for s in _LEVELS)
