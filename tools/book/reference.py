"""The API reference: a page of Markdown for each public module, from its docstrings.

The docstrings are plain text, written for `help()`. Their columns become lists of definitions here.
"""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from textwrap import dedent, indent
from types import ModuleType
from typing import Any

import nsopt_lite as ns

# A term, and after a wide gap or on the next line its meaning, which may go on in indented lines.
_DEFINITION = re.compile(r"^(\S.{0,38}?)(?: {2,}|\n {4,})(\S.*(?:\n +\S.*)*)", re.MULTILINE)


def write(folder: Path) -> None:
    modules = [value for name in ns.__all__ if inspect.ismodule(value := getattr(ns, name))]
    pages = {module.__name__: _module(module) for module in (ns, *modules)}
    pages["nsopt_lite.METHODS"] = _methods()
    folder.mkdir()
    for name, parts in pages.items():
        (folder / f"{name}.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def _module(module: ModuleType) -> Iterator[str]:
    yield f"# `{module.__name__}`"
    yield as_markdown(inspect.getdoc(module) or "")
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.isclass(value) or inspect.isfunction(value):
            yield from _entry("##", name, value)
        if inspect.isclass(value):
            members = dict(_members(value))
            if plain := [f"`{member}`" for member, part in members.items() if not part.__doc__]:
                yield f"> It also has {', '.join(plain)}."
            for member, part in members.items():
                if part.__doc__:
                    yield from _entry("###", f"{name}.{member}", part)
        if isinstance(value, tuple):
            yield f"## `{name}`\n\n" + ", ".join(f"`{item}`" for item in value)


def _methods() -> Iterator[str]:
    yield "# `nsopt_lite.METHODS`"
    yield "Give one of these names to `minimize` as its `method`, and the rest as its `options`."
    for name, method in ns.METHODS.items():
        yield f"## `{name}`"
        yield as_markdown(inspect.getdoc(method) or "")


def _members(kind: type) -> Iterator[tuple[str, Any]]:
    """Its public methods and properties, with those that it inherits from our own classes."""
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("nsopt_lite")]
    for name, member in {k: v for base in ours for k, v in vars(base).items()}.items():
        is_public = not name.startswith("_") or name == "__call__"
        if is_public and isinstance(member, property | cached_property):
            yield name, member
        elif is_public and inspect.isroutine(member):
            yield name, getattr(kind, name)


def _entry(level: str, name: str, value: Any) -> Iterator[str]:
    yield f"{level} `{name}`"
    if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception | dict)):
        yield f"```{{code-block}} python\n:class: signature\n{name}{_signature(value)}\n```"
    words = inspect.cleandoc(value.__doc__ or "")
    if not words.startswith(f"{name}("):  # what a dataclass writes for itself
        yield as_markdown(words)


def _signature(function: Any) -> inspect.Signature:
    """Without the annotations, which NumPy spells out over several lines."""
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature(
        [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    )


def as_markdown(docstring: str) -> str:
    return "\n\n".join(map(_paragraph, re.split(r"\n\n+", docstring)))


def _paragraph(text: str) -> str:
    if text.startswith(" "):
        return f"```text\n{dedent(text)}\n```"
    if not _DEFINITION.match(text) or text.startswith(("- ", "Defaults:")):
        return _escaped(text)
    return _DEFINITION.sub(_definition, text)


def _definition(match: re.Match[str]) -> str:
    lines = [_escaped(line.strip()) for line in match[2].splitlines()]
    # A line with columns of its own, such as a list of choices, keeps its break.
    breaks = ["\\\n" if "  " in line else "\n" for line in lines[1:]]
    meaning = lines[0] + "".join(gap + line for gap, line in zip(breaks, lines[1:]))
    return f"\n`{match[1].replace('`', '')}`\n: {indent(meaning, '  ').lstrip()}\n"


def _escaped(text: str) -> str:
    """Only `code` and a dash that begins a line are markup. The * of f* is not."""
    return re.sub(r"(`[^`]*`)|([\\*_$<>\[\]|{#+])", lambda m: m[1] or f"\\{m[2]}", text)
