"""A Chromium of our own, and a private JupyterLab on loopback for it to test and measure."""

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

from playwright.sync_api import Browser, Locator, Page, ViewportSize, sync_playwright

from start import ROOT, SERVER_SETTINGS

SESSION = "window.jupyterapp?.shell.currentWidget?.sessionContext"
_BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "chrome", "microsoft-edge"),
    # On macOS and Windows, browsers are not on the PATH.
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_SETTINGS = {
    # JupyterLab is as it comes, except that it asks the network for no news.
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


def find_chromium() -> str | None:
    """The browser named by the variable CHROMIUM, or else one that is installed."""
    names = [os.environ["CHROMIUM"]] if "CHROMIUM" in os.environ else _BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def jupyterlab(folder: Path, is_stock: bool = False) -> Iterator[str]:
    """Serve `folder`, and yield the address of a notebook in it, with {} for its name.

    The server has the settings that start.py gives it, unless it `is_stock`.
    """
    with TemporaryDirectory() as scratch:
        home, token = Path(scratch), secrets.token_hex(16)
        for name, values in _SETTINGS.items():
            path = home / f"lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
            path.parent.mkdir(parents=True)
            path.write_text(json.dumps(values))
        places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
        variables = {**os.environ, **dict.fromkeys(places, scratch), "JUPYTER_TOKEN": token}
        variables["JUPYTER_CONFIG_PATH"] = scratch if is_stock else SERVER_SETTINGS
        flags = [
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            "--port=0",
            "--expose-app-in-browser",
            f"--ServerApp.root_dir={folder}",
        ]
        flags.append("--LabApp.extension_manager=readonly")  # the other kind asks the network
        with (home / "log").open("w") as log:
            launch = [sys.executable, "-m", "jupyterlab", *flags]
            server = subprocess.Popen(launch, cwd=ROOT, env=variables, stdout=log, stderr=log)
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
def chromium() -> Iterator[Browser]:
    with sync_playwright() as tool:
        browser = tool.chromium.launch(executable_path=find_chromium())
        yield browser
        browser.close()


def open_notebook(page: Page, address: str) -> None:
    page.set_default_timeout(90_000)
    page.goto(address)
    page.wait_for_function(f"{SESSION}?.session?.kernel?.status === 'idle'")


def command(page: Page, name: str) -> None:
    """Do what that entry of JupyterLab's menus does, and wait for it to end."""
    page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)


@contextmanager
def running_notebook(
    path: Path, width: int = 1366, height: int = 650, density: int = 1, is_stock: bool = False
) -> Iterator[Page]:
    """A page in which a copy of the notebook has been opened, and all its cells run."""
    with (
        TemporaryDirectory() as folder,
        jupyterlab(Path(folder), is_stock) as url,
        chromium() as browser,
    ):
        shutil.copy(path, folder)
        size: ViewportSize = {"width": width, "height": height}
        page = browser.new_page(viewport=size, device_scale_factor=density)
        open_notebook(page, url.format(path.name))
        command(page, "notebook:run-all-cells")
        # JupyterLab keeps the last cell in view, until the reader turns the wheel.
        page.mouse.move(width / 2, height / 2)
        page.mouse.wheel(0, -1)
        page.wait_for_timeout(1500)
        yield page


# A notebook may scroll once more, as it lays out the cells that have just come into view.
_BRING_INTO_VIEW = """async plane => {
    const top = () => plane.getBoundingClientRect().top;
    const page = plane.closest(".jp-WindowedPanel-outer")?.getBoundingClientRect();
    const isSeen = () =>
        top() >= (page?.top ?? 0) &&
        plane.getBoundingClientRect().bottom <= (page?.bottom ?? innerHeight);
    for (let tries = 0; tries < 10 && !isSeen(); tries++) {
        plane.scrollIntoView({ block: "center" });
        await new Promise(resolve => setTimeout(resolve, 1000));
    }
}"""


def handle_position(explorer: Locator, name: str) -> tuple[float, float]:
    """Where on the page the handle of that name is, once the plane is in view."""
    explorer.locator(".nsopt-plane").first.evaluate(_BRING_INTO_VIEW)
    return middle(explorer.locator(f'[data-handle="{name}"]'))


def middle(element: Locator) -> tuple[float, float]:
    box = element.bounding_box()
    assert box
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
