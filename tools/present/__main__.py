"""Show a chapter as slides, or print them."""

from argparse import ArgumentParser
from pathlib import Path

import nbformat

from ..chapters import ROOT, find, lecture_cells


def main() -> None:
    parser = ArgumentParser(prog="python start.py present", description="Show a chapter as slides.")
    parser.add_argument("chapter", help="its number, or the path of a notebook")
    parser.add_argument("--port", type=int, default=8866, help="the first port to try")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--pdf", action="store_true", help="write them to build/slides, as a PDF")
    options = parser.parse_args()
    if not 0 < options.port < 65536:
        parser.error(f"the port must be from 1 to 65535, but it is {options.port}")
    path = find(options.chapter)
    _check(path)
    if options.pdf:
        from .pdf import write_pdf

        write_pdf(path, ROOT / f"build/slides/{path.stem}.pdf")
    else:
        from .server import serve

        serve(path, options.port, show_page=not options.no_browser)


def _check(path: Path) -> None:
    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise SystemExit(f"{path.name} is not a notebook that can be read: {error}") from None
    if not lecture_cells(notebook):
        raise SystemExit(f'No cell of {path.name} has the tag "lecture", so there are no slides.')


if __name__ == "__main__":
    main()
