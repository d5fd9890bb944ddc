"""Serve a folder to this machine alone. A browser starts no worker for a page that is a file."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class _Files(SimpleHTTPRequestHandler):
    def guess_type(self, path: object) -> str:
        """Some copies of Windows call a script plain text, and then no browser runs it."""
        return "text/javascript" if str(path).endswith(".js") else super().guess_type(str(path))

    def log_message(self, *_: object) -> None:
        pass


def server_for(folder: Path, port: int) -> ThreadingHTTPServer:
    try:
        return ThreadingHTTPServer(("127.0.0.1", port), partial(_Files, directory=str(folder)))
    except OSError as error:
        raise SystemExit(f"Port {port} cannot be used ({error}). Choose one with --port.") from None
