"""Serve one lecture, on loopback and behind a token. Voilà reads the notebook, and never writes."""

import logging
import os
import threading
import webbrowser
from argparse import ArgumentParser
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from traitlets.config import Config
from voila.app import Voila

from ..chapters import find, lecture_cells
from ..connection import PromptConnection


class Lecture(Voila):
    show_page = True

    def launch_browser(self) -> None:
        """Voilà calls this once it listens. Its own version leaves out the token."""
        print(f"The lecture is at {self.display_url}", flush=True)
        print(
            "Arrow keys turn the slides, and F fills the screen. Ctrl-C here ends it.", flush=True
        )
        if self.show_page:
            threading.Thread(target=webbrowser.open, args=[self.display_url], daemon=True).start()


def only_the_lecture(request: object, notebook: NotebookNode, cwd: str) -> NotebookNode:
    notebook.cells = lecture_cells(notebook)
    return notebook


def main() -> None:
    parser = ArgumentParser(prog="python start.py present", description="Show a chapter as slides.")
    parser.add_argument("chapter", help="its number, or the path of a notebook")
    parser.add_argument("--port", type=int, default=8866, help="the first port to try")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    options = parser.parse_args()
    if not 0 < options.port < 65536:
        parser.error(f"the port must be from 1 to 65535, but it is {options.port}")
    path = find(options.chapter)
    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise SystemExit(f"{path.name} is not a notebook that can be read: {error}") from None
    if not lecture_cells(notebook):
        raise SystemExit(f'No cell of {path.name} has the tag "lecture", so there are no slides.')

    # Voilà looks for templates under voila/templates in each folder of this path.
    folders = [str(Path(__file__).parent), os.environ.get("JUPYTER_PATH", "")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, folders))
    config = Config()
    config.VoilaConfiguration.update(
        template="lecture",
        prelaunch_hook=only_the_lecture,
        show_tracebacks=True,
        file_allowlist=[],
    )
    server = Lecture(config=config, log_level=logging.ERROR, config_file_paths=[])
    server.initialize([str(path)])
    server.ip, server.port, server.auto_token = "127.0.0.1", options.port, True
    server.tornado_settings = {"allow_remote_access": False}
    server.kernel_websocket_connection_class = PromptConnection
    server.show_page = not options.no_browser
    server.start()


if __name__ == "__main__":
    main()
