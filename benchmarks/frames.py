"""From a pointer move to new pixels: an explorer in JupyterLab, `interact`, and the web book.

All do the same mathematics, reuse the same contours, and draw the same scene at twice the
screen's resolution. `interact` draws it with matplotlib. Each time runs from the browser's pointer
event until the new picture has been decoded and painted: the whole picture, with its caption, and
not just the handle, which does not wait for Python.

The book is the one that `start.py book` last built. Its chapter 10 has these two explorers.

python -m benchmarks.frames [stock]    with "stock", the server lacks start.py's settings
"""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from threading import Thread
from time import perf_counter

import nbformat
from playwright.sync_api import Locator, Page

from tools.book.server import server_for
from tools.chapters import BOOK
from tools.lab import chromium, handle_position, middle, running_notebook

MOVES = 25
SET_UP = """
from io import BytesIO
from IPython.display import Image, display
from ipywidgets import interact
import numpy as np
import nsopt_lite as ns
from nsopt_lite.plots import Picture

crescent, window = ns.problems.get("crescent"), ((-1.8, 1.8), (-1, 2.6))
cuts = [(-1.3, -0.3), (1.2, 0), (0.5, 0.2)]
make = {
    "2": lambda: ns.explore(crescent, (-0.6, 0.8), cuts=cuts, gamma=1.5, window=window),
    "start": lambda: ns.explore(crescent, (0.3, 2.2), window=window),
}

def with_interact(handle, x, y):
    unseen = make[handle]()
    unseen._act("grab", handle, None)

    @interact(x=(x - 1, x + 1, 0.01))
    def redraw(x=x):
        unseen._act("drag", handle, np.array([x, y]))
        png = BytesIO()
        Picture(unseen._scene()).figure().savefig(png, dpi=200)
        display(Image(png.getvalue(), width=960))
"""
CASES = {"drag a cut": ("2", 1.2, 0.0), "drag the start, rerun": ("start", 0.3, 2.2)}

WATCH = """picture => {
    window.timing = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error("The picture did not change.")), 10000);
        let start;
        const begin = event => start = event.timeStamp;
        addEventListener("pointermove", begin, {once: true, capture: true});
        const observer = new MutationObserver(async changes => {
            const added = changes.flatMap(change => [...change.addedNodes]);
            const isNew = added.some(node => node.matches?.("img, :has(img)"));
            if (!isNew && !changes.some(change => change.attributeName === "d")) return;
            observer.disconnect();
            await picture.querySelector("img")?.decode();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
        });
        observer.observe(picture, {childList: true, subtree: true, attributeFilter: ["d"]});
    });
}"""


def median_delay(page: Page, picture: Locator, x: float, y: float) -> float:
    page.mouse.move(x, y)
    page.mouse.down()
    delays = []
    for move in range(1, MOVES + 1):
        page.wait_for_timeout(100)
        picture.evaluate(WATCH)
        page.mouse.move(x - 2 * move, y)
        delays.append(float(page.evaluate("window.timing")))
    page.mouse.up()
    return median(delays)


def dragging(page: Page, explorer: Locator, handle: str) -> float:
    explorer.scroll_into_view_if_needed()
    the_slice = explorer.locator(".nsopt-marks").last  # only a frame can change it
    return median_delay(page, the_slice, *handle_position(explorer, handle))


def in_jupyterlab(is_stock: bool) -> list[tuple[float, float]]:
    """For each case, the delay of the explorer and that of `interact`."""
    sources = [SET_UP]
    for handle, x, y in CASES.values():
        sources += [f"make[{handle!r}]()", f"with_interact({handle!r}, {x}, {y})"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    delays = []
    with TemporaryDirectory() as folder:
        path = Path(folder) / "frames.ipynb"
        nbformat.write(notebook, path)
        with running_notebook(path, width=1400, height=1000, density=2, is_stock=is_stock) as page:
            page.locator(".widget-interact img").nth(len(CASES) - 1).wait_for(state="attached")
            for index, (handle, *_) in enumerate(CASES.values()):
                ours = dragging(page, page.locator(".nsopt").nth(index), handle)
                rival = page.locator(".widget-interact").nth(index)
                rival.scroll_into_view_if_needed()
                theirs = median_delay(page, rival, *middle(rival.locator(".noUi-handle")))
                delays.append((ours, theirs))
    return delays


def in_the_book() -> list[float]:
    delays = []
    with server_for(BOOK, 0) as server, chromium() as browser:
        Thread(target=server.serve_forever, daemon=True).start()
        page = browser.new_page(viewport={"width": 1400, "height": 1000}, device_scale_factor=2)
        page.goto(f"http://127.0.0.1:{server.server_port}/notebooks/10_ncvx.html")
        page.evaluate("MathJax.startup.promise")
        for cell, (name, (handle, *_)) in zip(page.locator(".tag_explorer").all(), CASES.items()):
            start = perf_counter()
            cell.get_by_role("button", name="Make it live").click()
            cell.locator(".nsopt").wait_for(timeout=120_000)
            print(f"{name}: live in the book after {perf_counter() - start:.1f} s")
            delays.append(dragging(page, cell.locator(".nsopt"), handle))
        server.shutdown()
    return delays


def main(is_stock: bool) -> None:
    if not (BOOK / "_static/python").is_dir():
        sys.exit("First build the live book: python start.py book --require-live")
    rows = list(zip(CASES, in_jupyterlab(is_stock), in_the_book()))
    print(f"median of {MOVES} moves      explorer   interact   ratio       book   ratio")
    for name, (ours, theirs), book in rows:
        against_interact = f"{ours:8.0f} ms{theirs:8.0f} ms{theirs / ours:8.1f}"
        print(f"{name:22}{against_interact}{book:8.0f} ms{book / ours:8.1f}")


if __name__ == "__main__":
    main(is_stock=sys.argv[1:] == ["stock"])
