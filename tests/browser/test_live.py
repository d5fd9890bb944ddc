"""The web book on a plain web server: its explorers and exercises, run by the browser's Python."""

import json
import re
from itertools import pairwise
from urllib.parse import unquote

import pytest
from course import CHAPTERS, cells, explorer_cells, solution_code
from playwright.sync_api import expect
from web_book import PATH, built, need_runtime, serving

import nsopt_lite as ns
from tools.cells import run_cell
from tools.lab import chromium, handle_position

expect.set_options(timeout=60_000)
NUMBER = re.compile(r"−?\d+(?:\.\d+)?(?:e−?\d+)?")
NOTE_REQUESTS = """
    window.sent = [];
    const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (data) {
        const [name, , request] = JSON.parse(data.message ?? "[]");
        if (name === "request") sent.push(request);
        post.call(this, data);
    };"""
# Python takes seconds to start, so the page keeps its own, and takes another chapter's article.
TURN_TO = """async file => {
    const other = new DOMParser().parseFromString(await (await fetch(file)).text(), "text/html");
    document.querySelector("article").replaceWith(other.querySelector("article"));
    dispatchEvent(new Event("DOMContentLoaded"));
}"""
IS_AT_REST = "cell => cell.querySelector('.nsopt-picture').dataset.busy !== 'true'"


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    need_runtime()
    return built(tmp_path_factory)


@pytest.fixture(scope="module")
def server(site):
    with serving(site) as server:
        yield server


@pytest.fixture(scope="module")
def new_page(server):
    """Each call gives a new reader, who has nothing cached and has saved nothing."""
    with chromium() as browser:

        def new_page(**device):
            page = browser.new_page(**{"viewport": {"width": 1366, "height": 650}} | device)
            page.set_default_timeout(60_000)
            page.add_init_script(NOTE_REQUESTS)
            page.trouble = []
            page.on("pageerror", lambda error: page.trouble.append(error))
            is_ours = re.compile(r"(blob:)?http://127\.0\.0\.1:\d+/|data:").match
            page.on("request", lambda sent: is_ours(sent.url) or page.trouble.append(sent.url))
            return page

        yield new_page


@pytest.fixture(scope="module")
def page(new_page):
    return new_page()


def open_chapter(page, server, number):
    page.goto(f"{server.address}notebooks/{CHAPTERS[number].stem}.html")
    page.evaluate("MathJax.startup.promise")


def make_live(cell):
    cell.get_by_role("button", name="Make it live").click()
    expect(cell.locator(".live-bar button")).to_be_enabled()
    assert cell.locator(".nsopt").is_visible(), cell.locator(".live-bar").text_content()
    assert cell.locator("img").is_hidden()


def agrees(cell, twin):
    """Give the twin in this Python the requests that the page has sent. Compare the captions."""
    cell.page.wait_for_function(IS_AT_REST, arg=cell.element_handle())
    for request in cell.page.evaluate("sent.splice(0)"):
        twin.receive(request)
    assert (cell.locator(".nsopt-error").text_content(), twin.error) == ("", None)
    shown = cell.locator(".nsopt-caption").text_content().replace("\xa0", " ").replace("\u2060", "")
    # How long a run goes on depends on rounding.
    there, here = (
        re.sub(r"(Trial \d+) of \d+", r"\1", caption)
        for caption in (shown, twin.caption.replace("_γ", "γ"))
    )
    assert NUMBER.sub("#", there) == NUMBER.sub("#", here)
    assert numbers(there) == pytest.approx(numbers(here), rel=0.01, abs=1e-6), (there, here)


def numbers(caption):
    return [float(number.replace("−", "-")) for number in NUMBER.findall(caption)]


def drag(cell):
    """Its last handle. Some have none, and are worked by a slider or by a click."""
    page, handles = cell.page, cell.locator("[data-handle]")
    if not handles.count() and (sliders := cell.get_by_role("slider")).count():
        return sliders.first.press("ArrowLeft")
    if not handles.count():
        return cell.locator(".nsopt-plane").first.click(position={"x": 90, "y": 130})
    x, y = handle_position(cell, handles.last.get_attribute("data-handle"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 31, y + 17)
    page.mouse.up()


@pytest.mark.parametrize("number", range(len(CHAPTERS)))
def test_each_explorer_says_what_it_does_in_a_kernel(page, server, number):
    if not page.url.startswith("http"):
        open_chapter(page, server, number)
    else:
        page.evaluate(TURN_TO, f"{CHAPTERS[number].stem}.html")
    sources = [cell.source for cell in explorer_cells(CHAPTERS[number])]
    assert page.locator(".tag_explorer").count() == len(sources) > 0
    for cell, source in zip(page.locator(".tag_explorer").all(), sources):
        make_live(cell)
        twin = run_cell(source, {})._explorer
        if "explorers.race" in source:
            expect(cell).to_contain_text("SciPy's solvers do not run here")
            expect(cell.locator("option", has_text="SciPy")).to_have_count(0)
            twin.receive({"action": "set", "control": "method3", "fields": {"value": "bfgs"}})
        agrees(cell, twin)
        before = twin.frame()["panels"]
        drag(cell)
        agrees(cell, twin)
        assert twin.frame()["panels"] != before
        if "formula" in twin.controls:
            box = cell.locator("[data-control=formula] input")
            box.fill("|x - 0.3| + x^2/2" + " + 2|y + 0.2| + y^2/2" * (twin._x.size == 2))
            box.press("Enter")
            agrees(cell, twin)
            expect(cell.locator(".nsopt-reading")).to_contain_text("Read as")
    assert page.trouble == []


def test_a_phone_gets_python_when_it_asks_once_and_after_a_failure(new_page, server, site):
    def fetched():
        return [unquote(path) for path in server.asked if path.endswith(".bin")]

    page = new_page(viewport={"width": 390, "height": 750}, has_touch=True, is_mobile=True)
    server.asked.clear()
    open_chapter(page, server, 10)
    assert not [path for path in server.asked if re.search("python|explorer.js", path)]

    cell = page.locator(".tag_explorer").first
    server.refuses = lambda path: "wasm" in path
    cell.get_by_role("button", name="Make it live").tap()
    expect(cell.get_by_role("status")).to_contain_text("It stays a still. Python did not arrive")
    expect(cell.locator("img")).to_be_visible()
    server.refuses = lambda path: False

    cell.get_by_role("status").evaluate(
        """status => new MutationObserver(() => (window.said ??= []).push(status.textContent))
            .observe(status, { childList: true })"""
    )
    make_live(cell)
    assert re.search(
        r"Fetching Python: [\d.]+ of .*Starting Python", " ".join(page.evaluate("said"))
    )
    assert 5e6 < sum((site / path[1:]).stat().st_size for path in set(fetched())) < 12e6
    assert all(unquote(path).startswith(f"/{PATH}/") for path in server.asked)
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    x, y = handle_position(cell, "2")
    finger = page.context.new_cdp_session(page)
    for kind, points in ("Start", [(x, y)]), ("Move", [(x - 70, y - 70)]), ("End", []):
        touches = [{"x": x, "y": y} for x, y in points]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    expect(cell.locator(".nsopt-caption")).to_contain_text("I− = {2, 3}")

    server.asked.clear()
    open_chapter(page, server, 3)
    make_live(page.locator(".tag_explorer").first)
    assert (fetched(), page.trouble) == ([], [])
    page.close()


def answered(cell, source):
    cell.get_by_role("textbox").fill(source)
    cell.get_by_role("button", name="Check").click()
    expect(cell.get_by_role("button", name="Check")).to_be_enabled()
    return cell.locator(".live-outcome").text_content()


def test_an_answer_is_checked_kept_and_can_be_stopped(page, server):
    open_chapter(page, server, 10)
    explorer, cell = page.locator(".tag_explorer").first, page.locator(".tag_exercise").first
    blank = cell.get_by_role("textbox").input_value()
    assert answered(cell, blank) == "Exercise 10.1: not attempted yet."
    assert answered(cell, "print(norm([3, 4]))\nx = 1 / 0").startswith("5.0\nLine 2: x = 1 / 0\nZ")
    assert "SyntaxError" in answered(cell, "def (")
    assert "run it in Jupyter" in answered(cell, "import scipy.optimize")
    assert answered(cell, "old = 1; old") == "1"
    assert "NameError" in answered(cell, "old")
    box = cell.get_by_role("textbox")
    box.fill("")
    box.press_sequentially("def f():\na = 1\nreturn a")
    expect(box).to_have_value("def f():\n    a = 1\n    return a")
    expect(cell.locator(".is-stale")).to_be_visible()
    box.press("ControlOrMeta+z")
    expect(box).to_have_value(re.compile(r"^def f\(\):\n    a = 1\n(?!    return a)"))
    box.fill("a\nb")
    box.press("ControlOrMeta+a")
    box.press("Tab")
    expect(box).to_have_value("    a\n    b")
    answered(cell, "ns.plots.cuts_on_a_line(w_shape, [0, 3], window=(-1, 4))")
    expect(cell.locator(".nsopt-caption")).to_contain_text("cuts at x = 0, 3")

    make_live(explorer)
    endless = "while True:\n    print('again')"
    cell.get_by_role("textbox").fill(endless)
    cell.get_by_role("textbox").press("Shift+Enter")
    expect(cell.locator(".live-bar")).to_contain_text("Running…")
    twin = run_cell(explorer_cells(CHAPTERS[10])[0].source, {})._explorer
    drag(explorer)
    agrees(explorer, twin)  # while the loop runs
    cell.get_by_role("button", name="Stop").click()
    expect(cell.locator(".live-bar")).to_contain_text("Stopped.")
    drag(explorer)
    agrees(explorer, twin)
    wrong = 'ns.exercises.check("10.1", 7)'
    assert "not right yet" in answered(cell, wrong)

    page.reload()
    expect(cell.get_by_role("textbox")).to_have_value(wrong)
    page.once("dialog", lambda question: question.accept())
    cell.get_by_role("button", name="Start over").click()
    page.reload()
    expect(cell.get_by_role("textbox")).to_have_value(blank)
    assert page.trouble == []


def test_every_printed_solution_passes_and_every_method_solves(page, server):
    open_chapter(page, server, 1)
    run = """async ([source, earlier]) => {
        const { answer } = await import("../_static/host.js");
        return answer("", source, earlier, document.createElement("div"), () => {});
    }"""
    checked = 0
    for path in CHAPTERS:
        earlier = []
        for before, cell in pairwise(cells(path)):
            if "exercises.check(" in before.source and before.cell_type == "code":
                source = "\n".join([solution_code(cell)[0], before.source.splitlines()[-1]])
                outcome = page.evaluate(run, [source, earlier])
                assert outcome["status"] == "right", outcome
                checked += 1
            elif before.cell_type == "code":
                earlier.append(before.source)
    assert checked >= 60

    solve = """
import json, nsopt_lite as ns
f = "max(x1 + x2, -x1 + x2/2, -x2) + (x1^2 + x2^2)/4"
box = {name: [(-2, 2)] if m.bounds == "required" else None for name, m in ns.METHODS.items()}
values = {name: ns.minimize(f, (1.6, 0.3), method=name, bounds=box[name]).fun for name in box}
"""
    here = run_cell(f"{solve}values", {})
    there = json.loads(page.evaluate(run, [f"{solve}print(json.dumps(values))", []])["printed"])
    assert there.keys() == ns.METHODS.keys()
    assert there == pytest.approx(here, abs=1e-3)
