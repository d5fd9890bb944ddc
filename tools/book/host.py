"""The book's host for explorers and exercises. It runs in the reader's browser, in a worker.

Each function takes and returns plain data, and `handle` carries that as JSON.
"""

import ast
import builtins
import json
import linecache
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from typing import Any

from nsopt_lite.exercises import Verdict
from nsopt_lite.explorers._explorer import Explorer, Still
from nsopt_lite.plots import Picture

from ..cells import run_cell

_MOST_PRINTED = 20_000  # letters, or an endless loop that prints would fill the memory
_ABSENT = ("scipy", "matplotlib")
_WHAT_IS_HERE = (
    "An answer here has NumPy, nsopt_lite and the chapter's functions. If it, or one of those, "
    "needs the chapter's variables, another answer, SciPy or matplotlib, run it in Jupyter."
)

_explorers: dict[str, Explorer] = {}
_backdrops: dict[str, str] = {}  # the last that each was sent


def handle(message: str) -> str:
    name, *arguments = json.loads(message)
    functions: dict[str, Any] = {"explore": explore, "answer": answer, "request": request}
    return json.dumps(functions[name](*arguments))


def explore(key: str, source: str) -> dict[str, Any]:
    """An explorer's cell needs no other."""
    return _opened(key, run_cell(source, {}))


def request(key: str, wish: dict[str, Any]) -> dict[str, Any]:
    _explorers[key].receive(wish)
    return _frame(key, wish.get("id"))


def answer(key: str, source: str, earlier: list[str]) -> dict[str, Any]:
    """Run the reader's cell, after the imports and the definitions of the `earlier` cells.

    Nothing is left of the last run, or a function that the reader has deleted might be checked.
    """
    changed = {"__import__": _import, "input": _input, "exit": sys.exit, "quit": sys.exit}
    names = {"__builtins__": vars(builtins) | changed, "__name__": "__main__"}
    for statement in _definitions(earlier):
        with suppress(ImportError, NameError):
            exec(statement, names)
    linecache.cache["<cell>"] = (len(source), None, source.splitlines(keepends=True), "<cell>")
    printed = _Printed()
    try:
        with redirect_stdout(printed), redirect_stderr(printed):
            outcome = _shown(key, run_cell(source, names))
    except BaseException as error:  # exit() too
        outcome = {"status": "error", "message": _explained(error)}
    return outcome | {"printed": printed.getvalue()}


def _definitions(cells: list[str]) -> list[str]:
    kinds = ast.Import | ast.ImportFrom | ast.FunctionDef
    statements = (statement for cell in cells for statement in ast.parse(cell).body)
    return [ast.unparse(statement) for statement in statements if isinstance(statement, kinds)]


def _import(name: str, *arguments: Any, **keywords: Any) -> Any:
    """What stands in for SciPy here serves the package alone, and might mislead anyone else."""
    if name.partition(".")[0] in _ABSENT:
        raise ImportError(f"{name} is not on this page.")
    return __import__(name, *arguments, **keywords)


def _input(prompt: str = "") -> str:
    raise RuntimeError("This page cannot ask for input. Write the value into your code.")


class _Printed(StringIO):
    def write(self, text: str) -> int:
        if (room := _MOST_PRINTED - self.tell()) > 0:
            super().write(text if len(text) < room else f"{text[:room]}\n… and more.")
        return len(text)


def _shown(key: str, value: object) -> dict[str, Any]:
    if isinstance(value, Verdict):
        advice = f"\n{_WHAT_IS_HERE}" * any(
            f"{e}Error" in value.message for e in ("Name", "Import")
        )
        return {"status": value.status, "message": value.message + advice}
    if isinstance(value, Picture):
        value = Still(value)
        value.receive({"action": "open"})
    if isinstance(value, Explorer):
        return _opened(key, value)
    return {"message": "" if value is None else repr(value)[:_MOST_PRINTED]}


def _explained(error: BaseException) -> str:
    """The error, and the reader's own lines that led to it."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == "<cell>"]
    lines = [f"Line {frame.lineno}: {frame.line}\n" for frame in frames[-5:]]
    words = "".join([*lines, *traceback.format_exception_only(error)])
    return words + _WHAT_IS_HERE * isinstance(error, NameError | ImportError)


def _opened(key: str, explorer: Any) -> dict[str, Any]:
    _explorers[key] = explorer
    _backdrops.pop(key, None)
    return _frame(key, None)


def _frame(key: str, answers: str | None) -> dict[str, Any]:
    explorer = _explorers[key]
    reply: dict[str, Any] = {"frame": explorer.frame() | {"answers": answers}}
    if explorer.backdrop != _backdrops.get(key):
        reply["backdrop"] = _backdrops[key] = explorer.backdrop
    return reply
