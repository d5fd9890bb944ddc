"""Build the book, and serve it if asked."""

from argparse import ArgumentParser
from contextlib import suppress
from webbrowser import open as open_in_browser

from ..chapters import BOOK, ROOT
from .build import build
from .server import server_for


def main() -> None:
    description = "Build the course as static files in build/book, for any web server."
    parser = ArgumentParser(prog="python start.py book", description=description)
    parser.add_argument("--serve", action="store_true", help="then show it on this machine")
    parser.add_argument("--port", type=int, default=8867, help="the port to serve on")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--require-live", action="store_true", help="fail if only stills could be built"
    )
    options = parser.parse_args()
    if not 0 <= options.port < 65536:
        parser.error(f"the port must be from 0 to 65535, but it is {options.port}")
    if not options.serve:
        build(ROOT, BOOK, options.require_live)
        print(f"The book is in {BOOK}. Put that folder on a web server, or add --serve.")
        return
    with server_for(BOOK, options.port) as server:
        build(ROOT, BOOK, options.require_live)
        address = f"http://127.0.0.1:{server.server_port}/"
        print(f"The book is at {address}\nCtrl-C here ends it.", flush=True)
        if not options.no_browser:
            open_in_browser(address)
        with suppress(KeyboardInterrupt):
            server.serve_forever()


if __name__ == "__main__":
    main()
