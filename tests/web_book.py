"""The web book for the tests: built once for all workers, and served under a path."""

import os
import threading
import time
from contextlib import contextmanager

import pytest
from course import ROOT

from tools.book import runtime
from tools.book.server import server_for

PATH = "a course/2027"


def built(tmp_path_factory):
    """The folder that holds the book under PATH."""
    pytest.importorskip("myst_nb", reason="`python start.py test` installs requirements-book.txt")
    from tools.book.build import build

    own = tmp_path_factory.getbasetemp()
    site = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "site"
    try:
        site.mkdir()
    except FileExistsError:
        while not (site / "ended").exists():
            time.sleep(0.5)
    else:
        try:
            build(ROOT, site / PATH)
        finally:
            (site / "ended").touch()
    return site


def need_runtime():
    try:
        for pin in runtime.PINS.items():
            runtime.fetch(*pin)
    except runtime.Unavailable as error:
        (pytest.fail if os.environ.get("NSOPT_REQUIRE_INDEX") else pytest.skip)(str(error))


@contextmanager
def serving(site):
    """The server, with the book's `address`, and a list of the paths that it was `asked` for."""
    with server_for(site, 0) as server:
        server.asked, server.refuses = [], lambda path: False
        files = server.RequestHandlerClass

        class Watched(files.func):
            def do_GET(self):
                server.asked.append(self.path)
                self.send_error(503) if server.refuses(self.path) else super().do_GET()

        server.RequestHandlerClass = lambda *request: Watched(*request, **files.keywords)
        server.handle_error = lambda *_: None  # a browser may hang up
        server.address = f"http://127.0.0.1:{server.server_port}/{PATH}/"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
