"""The whole web book, built afresh, and opened from its files with no network."""

import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from course import CHAPTERS, ROOT, cells
from playwright.sync_api import expect, sync_playwright

from tools.lab import find_chromium

pytest.importorskip("myst_nb", reason="`python start.py test` installs requirements-book.txt")
from tools.book.__main__ import build

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book") / "html"
    build(ROOT, folder)
    return folder


@pytest.fixture(scope="module")
def page(browser):
    with sync_playwright() as tool:
        chromium = tool.chromium.launch(executable_path=find_chromium())
        yield chromium.new_context(offline=True).new_page()


def test_the_contents_list_every_chapter_and_every_link_leads_somewhere(book):
    pages = {path: BeautifulSoup(path.read_bytes(), "html.parser") for path in book.rglob("*.html")}
    anchors = {path: {tag["id"] for tag in soup.select("[id]")} for path, soup in pages.items()}
    contents = [link["href"] for link in pages[book / "index.html"].select("article li a")]
    assert contents[: len(CHAPTERS)] == [f"notebooks/{path.stem}.html" for path in CHAPTERS]
    for path, soup in pages.items():
        for tag in soup.select("a[href], link[href], [src]"):
            url = urlsplit(tag.get("href") or tag["src"])
            if url.scheme:
                assert tag.name == "a", f"{path.name} loads {url.geturl()}"
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert target.is_file(), (path.name, url)
            assert not url.fragment or unquote(url.fragment) in anchors[target], (path.name, url)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_typeset_mathematics_stills_and_folds(book, page, path):
    page.goto((book / f"notebooks/{path.stem}.html").as_uri())
    page.evaluate("MathJax.startup.promise")
    assert page.locator("mjx-container").count() > 0
    expect(page.locator(".math:not(:has(mjx-container)), mjx-merror")).to_have_count(0)
    expect(page.locator("article :is(p, li, td, summary)", has_text="$")).to_have_count(0)

    outputs = [output for cell in cells(path) for output in cell.get("outputs", [])]
    alts = [o.metadata["image/png"]["alt"] for o in outputs if "image/png" in o.get("data", {})]
    drawn = "images => images.filter(image => image.naturalWidth).map(image => image.alt.trim())"
    assert page.locator(".cell_output img").evaluate_all(drawn) == [alt.strip() for alt in alts]

    folds = sum(cell.source.count("<summary>") for cell in cells(path))
    expect(page.locator("article details:not([open]) > summary")).to_have_count(folds)
    expect(page.locator("article details details")).to_have_count(0)


def test_a_solution_unfolds(book, page):
    page.goto((book / "notebooks/10_ncvx.html").as_uri())
    solution = page.locator("details", has_text=re.compile("Solution.*def find_t", re.DOTALL))
    expect(solution.locator("pre")).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator("pre")).to_be_visible()


def test_a_broken_link_is_a_fault(tmp_path, capsys):
    for folder in "notebooks", "docs", "figures":
        (tmp_path / "course" / folder).mkdir(parents=True)
    for name in "README.md", "docs/api.md", "figures/README.md":
        (tmp_path / "course" / name).write_text("# Page")
    cell = nbformat.v4.new_markdown_cell("# One\n\n[Next](02_gone.ipynb)")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "course/notebooks/01_a.ipynb")
    with pytest.raises(SystemExit, match="has faults"):
        build(tmp_path / "course", tmp_path / "html")
    assert "02_gone.ipynb" in capsys.readouterr().err
