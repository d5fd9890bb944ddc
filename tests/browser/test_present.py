"""Chapter 10 as a lecture, served by the real command to a real Chromium."""

import re
import subprocess
import sys
from urllib.parse import urlsplit

import nbformat
import psutil
import pytest
from course import ROOT
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect, sync_playwright
from slides import faults, measured

from tools.chapters import find
from tools.lab import find_chromium, handle_position
from tools.present.pdf import open_slides, presenting, print_slides

expect.set_options(timeout=30_000)
COMMAND = [sys.executable, "-m", "tools.present"]
SHOWN = ".slide:not([inert])"
LECTURE = {"tags": ["lecture"]}


@pytest.fixture(scope="module")
def chromium(browser):
    with sync_playwright() as tool:
        yield tool.chromium.launch(executable_path=find_chromium())


@pytest.fixture(scope="module")
def lecture():
    before = find("10").read_bytes(), sorted((ROOT / "notebooks").glob("*"))
    with presenting(find("10")) as running:
        yield running
    assert (find("10").read_bytes(), sorted((ROOT / "notebooks").glob("*"))) == before


@pytest.fixture(scope="module")
def page(chromium, lecture):
    page = chromium.new_page(viewport={"width": 1920, "height": 1080})
    page.set_default_timeout(240_000)
    page.refused = []

    def refuse(route):
        page.refused.append(route.request.url)
        route.abort()

    page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), refuse)
    open_slides(page, lecture[1])
    return page


def slide(page):
    return tuple(map(int, page.locator(SHOWN + " footer span").last.inner_text().split("/")))


def turn_to(page, words):
    page.keyboard.press("Escape")
    page.keyboard.press("Home")
    for _ in range(3 * slide(page)[1]):
        if words in page.locator(SHOWN).inner_text():
            return page.locator(SHOWN)
        page.keyboard.press("PageDown")
    raise AssertionError(f"No slide shows {words!r}.")


def test_it_shows_statements_and_no_code_or_prose_with_no_network(page):
    text = page.locator("#rendered_cells").text_content()
    assert "geometric mean" in text  # the output of a lecture cell
    for hidden in "ns.explore", "import ", "By the end you will", "largest difference", "<!--":
        assert hidden not in text
    theorem = turn_to(page, "Theorem 10.6 (NCVX stops)")
    expect(theorem).to_contain_text("weakly semismooth")
    expect(theorem).not_to_contain_text("convex hull of the limits")  # the paragraph before it
    assert page.refused == []


def test_keys_turn_the_slides(page):
    turn_to(page, "10. NCVX")
    last = slide(page)[1]
    assert last > 10
    keys = {"ArrowLeft": 1, "ArrowRight": 2, "Space": 3, "PageUp": 2, "End": last, "PageDown": last}
    for key, number in keys.items():
        page.keyboard.press(key)
        assert slide(page) == (number, last), key
    expect(page.locator(SHOWN + " h2")).to_contain_text("What to remember")


def test_an_explorer_is_live_and_its_questions_come_one_at_a_time(page):
    sandbox = turn_to(page, "Drag point 2")
    here, (x, y) = slide(page), handle_position(sandbox, "2")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 110, y - 110, steps=5)
    page.mouse.up()
    expect(sandbox.locator(".nsopt-caption")).to_contain_text("I− = {2, 3}")
    expect(sandbox.locator(".nsopt-picture")).to_have_attribute("data-busy", "false")
    assert handle_position(sandbox, "2") == pytest.approx((x - 110, y - 110), abs=2)

    sandbox.locator('[data-handle="2"]').press("ArrowRight")
    sandbox.get_by_role("slider").press("ArrowRight")
    expect(sandbox.locator(".nsopt-caption")).to_contain_text("γ = 1.68,")
    for question in "Drag point 2", "Double-click point 3", "What stops the star":
        assert slide(page) == here
        expect(sandbox.locator("li:visible")).to_contain_text(question)
        page.keyboard.press("PageDown")
    assert slide(page)[0] == here[0] + 1


def pages_in(pdf):
    return len(re.findall(rb"/Type /Page\b", pdf.read_bytes()))


def test_in_print_each_slide_is_a_page_with_all_its_questions(page, tmp_path):
    page.set_viewport_size({"width": 1366, "height": 768})
    print_slides(page, tmp_path / "slides.pdf")
    assert pages_in(tmp_path / "slides.pdf") == slide(page)[1]
    expect(page.locator(".questions > li:not(:visible), .nsopt-controls:visible")).to_have_count(0)
    assert faults(measured(page, (1366, 768))) == {}


def test_it_listens_on_loopback_and_wants_the_token(chromium, lecture):
    server, address = lecture
    process = psutil.Process(server.pid)  # on Windows, a launcher whose child is the server
    sockets = [s for p in (process, *process.children()) for s in p.net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    stranger = chromium.new_context().request
    answer = stranger.get(address.split("?")[0], max_redirects=0)
    assert (answer.status, urlsplit(answer.headers["location"]).path) == (302, "/login")


def test_a_failure_in_hidden_code_is_shown_and_is_not_printed(chromium, tmp_path):
    cells = [new_code_cell("1 / 0"), new_markdown_cell("# Mine", metadata=LECTURE)]
    nbformat.write(new_notebook(cells=cells), tmp_path / "mine.ipynb")
    with presenting(tmp_path / "mine.ipynb") as (_, address):
        page = chromium.new_page()
        open_slides(page, address)
        expect(page.locator(SHOWN + " pre")).to_contain_text("ZeroDivisionError")
        with pytest.raises(SystemExit, match=r"(?s)no PDF was written.*ZeroDivisionError"):
            print_slides(page, tmp_path / "mine.pdf")
    assert not (tmp_path / "mine.pdf").exists()


def test_one_command_prints_a_lecturers_own_notebook(browser, tmp_path):
    plot = "import matplotlib.pyplot as plt\nplt.plot([0, 1]);"
    cells = [
        new_markdown_cell("# Mine\n\nIt costs $5."),
        new_markdown_cell("## Two pictures"),
        *map(new_code_cell, [plot, "import nsopt_lite as ns\nns.explorers.overshoot()"]),
    ]
    for cell in cells:
        cell.metadata.update(LECTURE)
    path = tmp_path / f"{tmp_path.name}.ipynb"
    nbformat.write(new_notebook(cells=cells), path)
    subprocess.run([*COMMAND, path, "--pdf"], cwd=ROOT, check=True, capture_output=True)
    pdf = ROOT / f"build/slides/{path.stem}.pdf"
    assert pages_in(pdf) == 3
    pdf.unlink()


def test_what_is_no_lecture_is_refused(tmp_path):
    nbformat.write(new_notebook(cells=[new_code_cell("1")]), tmp_path / "plain.ipynb")
    (tmp_path / "broken.ipynb").write_text("{")
    for name, complaint in {
        "99": "There is no chapter 99. Give a number from",
        tmp_path / "plain.ipynb": 'has the tag "lecture"',
        tmp_path / "broken.ipynb": "broken.ipynb is not a notebook",
    }.items():
        done = subprocess.run([*COMMAND, name], cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 1
        assert complaint in done.stderr
