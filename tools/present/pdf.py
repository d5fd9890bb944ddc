"""Print a lecture: serve it as usual, and let a Chromium of our own open it."""

import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page

from ..chapters import ROOT
from ..lab import chromium, find_chromium

PATIENCE = 600_000  # ms, for the chapter to run


@contextmanager
def presenting(path: Path) -> Iterator[tuple[subprocess.Popen[str], str]]:
    """The lecture's server, and its address."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "tools.present", str(path), "--no-browser", f"--port={port}"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            words = server.stdout.readline().split() if server.stdout else []
            if not words:
                raise SystemExit("The lecture's server did not start, and says why above.")
            yield server, words[-1]
        finally:
            server.terminate()


def open_slides(page: Page, address: str) -> None:
    """Wait until the chapter has run, and all is drawn and typeset."""
    page.goto(address, timeout=PATIENCE)
    page.wait_for_function("window.slides?.isComplete()", timeout=PATIENCE, polling=200)
    page.evaluate("slides.settle()")


def print_slides(page: Page, target: Path) -> None:
    if failures := page.locator(".failed").all_text_contents():
        raise SystemExit(f"A cell failed, so no PDF was written:\n{failures[0].strip()}")
    page.evaluate("document.body.classList.add('handout'), slides.settle()")
    pdf = page.pdf(prefer_css_page_size=True, print_background=True)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(pdf)


def write_pdf(path: Path, target: Path) -> None:
    if not find_chromium():
        raise SystemExit(
            "A PDF needs Chromium, Chrome or Edge. Install one, or set CHROMIUM to its location."
        )
    with presenting(path) as (_, address), chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        open_slides(page, address)
        print_slides(page, target)
    print(f"Wrote {target}")
