"""A private JupyterLab on loopback, and a Chromium page on it, for tests and benchmarks."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Locator, Page, sync_playwright

from start import CONNECTION, ROOT

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
_SETTINGS = {
    # Keep every cell in the page, so that it can be found, and ask for no news.
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


def find_chromium() -> str | None:
    """The browser named by the variable CHROMIUM, or else one on the PATH."""
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else _BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def jupyterlab(folder: Path) -> Iterator[str]:
    """Serve `folder`, and yield the address of a notebook in it, with {} for its name."""
    with TemporaryDirectory() as scratch:
        home, token = Path(scratch), secrets.token_hex(16)
        for name, values in _SETTINGS.items():
            path = home / f"lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
            path.parent.mkdir(parents=True)
            path.write_text(json.dumps(values))
        places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
        variables = {**os.environ, **dict.fromkeys(places, scratch), "JUPYTER_TOKEN": token}
        flags = [
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            "--port=0",
            "--expose-app-in-browser",
            f"--ServerApp.root_dir={folder}",
            CONNECTION,
        ]
        flags.append("--LabApp.extension_manager=readonly")  # the other kind asks the network
        with (home / "log").open("w") as log:
            command = [sys.executable, "-m", "jupyterlab", *flags]
            server = subprocess.Popen(command, cwd=ROOT, env=variables, stdout=log, stderr=log)
        try:
            yield f"{_wait_for_address(home, server)}lab/tree/{{}}?reset&token={token}"
        finally:
            server.terminate()
            server.wait(30)


def _wait_for_address(home: Path, server: subprocess.Popen[bytes]) -> str:
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline and server.poll() is None:
        for record in home.glob("jpserver-*.json"):
            if (text := record.read_text()).rstrip().endswith("}"):
                server_info = json.loads(text)
                with socket.socket() as probe:  # the record is written before the server listens
                    if probe.connect_ex(("127.0.0.1", server_info["port"])) == 0:
                        return str(server_info["url"])
        time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'log').read_text()}")


@contextmanager
def running_notebook(path: Path, width: int = 1400, height: int = 1000) -> Iterator[Page]:
    """A page in which a copy of the notebook has been opened, and all its cells run."""
    with TemporaryDirectory() as folder, jupyterlab(Path(folder)) as url, sync_playwright() as tool:
        shutil.copy(path, folder)
        browser = tool.chromium.launch(executable_path=find_chromium())
        page = browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=2)
        page.set_default_timeout(90_000)
        page.goto(url.format(path.name))
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext"
        page.wait_for_function(f"{session}?.session?.kernel?.status === 'idle'")
        page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")
        yield page
        browser.close()


def handle_position(explorer: Locator, name: str) -> tuple[float, float]:
    """Where on the page the handle of that name is, once the picture is in view."""
    explorer.locator(".nsopt-picture").scroll_into_view_if_needed()
    x, y = explorer.locator(f'g[data-handle="{name}"]').evaluate(
        """handle => {
            const at = new DOMPoint(+handle.dataset.x, +handle.dataset.y);
            const { x, y } = at.matrixTransform(handle.getScreenCTM());
            return [x, y];
        }"""
    )
    return x, y
