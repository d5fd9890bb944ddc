"""Sphinx reads a copy of the course, so that it can have pages and marks of its own."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

from .. import formulas
from ..chapters import ROOT, chapters
from . import pages, reference, runtime

HERE = Path(__file__).parent
_LEFT_OUT = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "*venv")


def build(course: Path, book: Path, require_live: bool = False) -> None:
    """Replace `book`. A broken link is a warning to Sphinx, and any warning is a failure."""
    with TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        why_not_live = _pack_runtime(html / "_static/python")
        if why_not_live and require_live:
            raise SystemExit(f"{why_not_live}\nSo the book was not built.")
        _write_source(course, source, is_live=not why_not_live)
        shutil.copytree(ROOT / "nsopt_lite/explorers/front", html / "_static/front")
        shutil.copy(formulas.STYLE, html / "_static")
        tag = "stills" if why_not_live else "live"
        arguments = ["-t", tag, "-c", HERE, "-d", Path(scratch, "cache"), source, html]
        failed = build_main(["--quiet", "--fail-on-warning", *map(str, arguments)])
        if (html / "index.html").exists():
            shutil.rmtree(book, ignore_errors=True)
            book.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(html, book)
    if failed:
        raise SystemExit("The book has faults, which Sphinx lists above.")
    if why_not_live:
        print(f"{why_not_live}\nSo this book has only stills. Run the command again to retry.")


def _pack_runtime(folder: Path) -> str:
    """Why that could not be done, or "" if it was."""
    try:
        runtime.pack(folder)
    except runtime.Unavailable as error:
        return str(error)
    return ""


def _write_source(course: Path, source: Path, is_live: bool) -> None:
    shutil.copytree(course, source, ignore=_LEFT_OUT)
    shutil.copy(HERE / "index.md", source)
    reference.write(source / "reference")
    for path in chapters(source):
        pages.prepare(path, is_live)
    for path in source.glob("docs/*.md"):
        path.write_text(formulas.wrappable(path.read_text(encoding="utf-8")), encoding="utf-8")
