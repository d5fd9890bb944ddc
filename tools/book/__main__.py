"""Sphinx reads a copy of the course, so that it can have a front page of its own."""

import shutil
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from sphinx.cmd.build import build_main

from ..chapters import ROOT, chapters

HERE = Path(__file__).parent
BOOK = ROOT / "build/book"
_LEFT_OUT = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "*venv")


def describe_stills(path: Path) -> None:
    """Put each still's alt text where MyST-NB looks for it."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if alt := output.get("metadata", {}).get("image/png", {}).get("alt"):
                cell.metadata["mystnb"] = {"image": {"alt": alt}}
    nbformat.write(notebook, path)


def build(course: Path, book: Path) -> None:
    """Replace `book`. A broken link is a warning to Sphinx, and any warning is a failure."""
    with TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        shutil.copytree(course, source, ignore=_LEFT_OUT)
        shutil.copy(HERE / "index.md", source)
        for path in chapters(source):
            describe_stills(path)
        folders = ["-c", HERE, "-d", Path(scratch, "cache"), source, html]
        failed = build_main(["--quiet", "--fail-on-warning", *map(str, folders)])
        if (html / "index.html").exists():
            shutil.rmtree(book, ignore_errors=True)
            shutil.move(html, book)
            print(f"Open {book / 'index.html'}")
    if failed:
        raise SystemExit("The book has faults, which Sphinx lists above.")


def main() -> None:
    description = "Build the course as static HTML, in build/book."
    ArgumentParser(prog="python start.py book", description=description).parse_args()
    BOOK.parent.mkdir(exist_ok=True)
    build(ROOT, BOOK)


if __name__ == "__main__":
    main()
