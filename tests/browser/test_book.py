"""The whole web book, built afresh, and opened from its files on a phone with no network."""

import inspect
import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from course import CHAPTERS, cells
from playwright.sync_api import expect, sync_playwright
from web_book import PATH, built, need_runtime

import nsopt_lite as ns
from tools.book import reference, runtime
from tools.lab import find_chromium

pytest.importorskip("myst_nb", reason="`python start.py test` installs requirements-book.txt")
from tools.book.build import build

expect.set_options(timeout=30_000)

# With every fold open. Only code and tables may scroll sideways.
TOO_WIDE = """async () => {
    for (const fold of document.querySelectorAll("details")) fold.open = true;
    await window.MathJax?.startup.promise;
    await document.fonts.ready;
    const edge = document.querySelector("article").getBoundingClientRect().right + 1;
    const parts = document.querySelectorAll("article :is(mjx-math, img, code, a, textarea)");
    const wide = [...parts].filter(p => p.getBoundingClientRect().right > edge)
        .filter(part => !part.closest("table"));
    const page = document.documentElement.scrollWidth > innerWidth ? ["the page"] : [];
    return [...page, ...wide.map(part => part.closest("mjx-container, code, a, img").textContent)];
}"""


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return built(tmp_path_factory) / PATH


@pytest.fixture(scope="module")
def page(browser):
    with sync_playwright() as tool:
        chromium = tool.chromium.launch(executable_path=find_chromium())
        yield chromium.new_context(offline=True, viewport={"width": 390, "height": 750}).new_page()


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

    expect(page.locator("article")).not_to_contain_text("Run each cell")
    folds = sum(cell.source.count("<summary>") for cell in cells(path))
    expect(page.locator("article details:not([open]) > summary")).to_have_count(folds)
    expect(page.locator("article details details")).to_have_count(0)
    assert page.evaluate(TOO_WIDE) == []


def test_the_manual_and_the_reference_fit_a_phone(book, page):
    for path in [book / "README.html", *book.glob("docs/*.html"), *book.glob("reference/*.html")]:
        page.goto(path.as_uri())
        assert page.evaluate(TOO_WIDE) == [], path.name


def test_the_reference_has_every_public_name_with_all_its_words(book):
    def words(text):
        return re.findall(r"[^\W_]+", text)

    pages = {
        path.stem: BeautifulSoup(path.read_bytes(), "html.parser")
        for path in book.glob("reference/*.html")
    }
    entries = {("nsopt_lite.METHODS", name): method for name, method in ns.METHODS.items()}
    for module in ns, *filter(inspect.ismodule, (getattr(ns, name) for name in ns.__all__)):
        values = {(module.__name__, name): getattr(module, name) for name in module.__all__}
        entries |= {place: value for place, value in values.items() if callable(value)}
    assert len(entries) > 90
    for (module, name), value in entries.items():
        (heading,) = [h for h in pages[module].select("h2") if h.code.text == name]
        shown = heading.parent.select(":scope > :is(p, dl, ul, ol, .highlight-text)")
        docstring = re.sub(r"^ *\d\. ", "", inspect.getdoc(value), flags=re.MULTILINE)
        assert words(" ".join(part.get_text(" ") for part in shown)) == words(docstring), name
    assert "gamma_rule" in [term.text for term in pages["nsopt_lite.METHODS"].select("dt")]


def test_as_a_file_it_keeps_its_stills_and_says_how_to_serve_it(book, page):
    need_runtime()
    page.goto((book / "notebooks/10_ncvx.html").as_uri())
    cell = page.locator(".tag_explorer").first
    cell.get_by_role("button", name="Make it live").click()
    expect(cell.get_by_role("status")).to_contain_text("python start.py book --serve")
    expect(cell.locator("img")).to_be_visible()
    expect(cell.locator(".still-caption")).to_contain_text("I+ = {y, 1, 2}")


def test_a_solution_unfolds(book, page):
    page.goto((book / "notebooks/10_ncvx.html").as_uri())
    solution = page.locator("details", has_text=re.compile("Solution.*def find_t", re.DOTALL))
    expect(solution.locator("pre")).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator("pre")).to_be_visible()


@pytest.fixture
def small_course(tmp_path, monkeypatch):
    """A course of one page, and a runtime whose first part is not the file that is pinned."""
    for folder in "notebooks", "docs", "figures":
        (tmp_path / "course" / folder).mkdir(parents=True)
    for name in "README.md", "docs/api.md", "figures/README.md":
        (tmp_path / "course" / name).write_text("# Page")
    (tmp_path / "pyodide.tgz").write_text("tampered with")
    monkeypatch.setattr(runtime, "PINS", {(tmp_path / "pyodide.tgz").as_uri(): "0" * 64})
    monkeypatch.setattr(runtime, "DOWNLOADS", tmp_path / "downloads")
    monkeypatch.setattr(reference, "_module", lambda module: ["# Module"])  # to save time
    return tmp_path / "course"


def write_chapter(course, text):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
    nbformat.write(notebook, course / "notebooks/01_a.ipynb")


def test_a_broken_link_is_a_fault(small_course, tmp_path, capsys):
    write_chapter(small_course, "# One\n\n[Next](02_gone.ipynb)")
    with pytest.raises(SystemExit, match="has faults"):
        build(small_course, tmp_path / "html")
    assert "02_gone.ipynb" in capsys.readouterr().err


def test_with_no_runtime_it_is_a_book_of_stills_and_says_why(small_course, tmp_path, capsys):
    write_chapter(small_course, "# One")
    with pytest.raises(SystemExit, match="checksum differs"):
        build(small_course, tmp_path / "html", require_live=True)
    assert not (tmp_path / "html").exists()
    (tmp_path / "pyodide.tgz").unlink()
    build(small_course, tmp_path / "html")
    assert re.search("could not be fetched.*only stills", capsys.readouterr().out, re.DOTALL)
    for name in "index.html", "notebooks/01_a.html":
        assert not re.search(
            r"live\.js|Make it live", (tmp_path / "html" / name).read_text("utf-8")
        )
