"""Serve one lecture, on loopback and behind a token. Voilà reads the notebook, and never writes."""

import logging
import os
import threading
import webbrowser
from pathlib import Path

from nbformat import NotebookNode
from traitlets.config import Config
from voila.app import Voila

from ..connection import PromptConnection
from ..formulas import STYLE
from .deck import deck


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


def as_slides(request: object, notebook: NotebookNode, cwd: str) -> NotebookNode:
    notebook.cells = deck(notebook)
    notebook.metadata["formula_style"] = STYLE.read_text(encoding="utf-8")  # for the template
    return notebook


def serve(path: Path, port: int, show_page: bool) -> None:
    # Voilà looks for templates under voila/templates in each folder of this path.
    folders = [str(Path(__file__).parent), os.environ.get("JUPYTER_PATH", "")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, folders))
    config = Config()
    config.VoilaConfiguration.update(
        template="lecture", prelaunch_hook=as_slides, show_tracebacks=True, file_allowlist=[]
    )
    server = Lecture(config=config, log_level=logging.ERROR, config_file_paths=[])
    server.initialize([str(path)])
    server.ip, server.port, server.auto_token = "127.0.0.1", port, True
    server.tornado_settings = {"allow_remote_access": False, "websocket_ping_timeout": 30_000}
    server.kernel_websocket_connection_class = PromptConnection
    server.show_page = show_page
    server.start()
