"""Chapter 10 in a real JupyterLab and a real Chromium."""

import re

import pytest
from course import ROOT
from playwright.sync_api import expect

from tools.lab import handle_position, running_notebook

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def page(browser):
    with running_notebook(ROOT / "notebooks/10_ncvx.ipynb") as page:
        page.locator('g[data-handle="start"]').wait_for()
        yield page


@pytest.fixture
def sandbox(page):
    explorer = page.locator(".widget-vbox:has(.nsopt)").nth(0)
    explorer.get_by_role("button", name="Reset").click()
    expect(caption(explorer)).to_contain_text("I+ = {y, 1, 2} and I− = {3}. With γ = 1.5,")
    return explorer


@pytest.fixture
def replay(page):
    explorer = page.locator(".widget-vbox:has(.nsopt)").nth(1)
    explorer.locator(".noUi-handle:visible").press("Home")
    expect(caption(explorer)).to_contain_text("Trial 1 of")
    return explorer


def caption(explorer):
    return explorer.locator(".nsopt-caption")


def page_position(sandbox, x1, x2):
    """Where a point of the plane is, from the known places of the center and of cut 2."""
    (a, b), (c, d) = handle_position(sandbox, "0"), handle_position(sandbox, "2")
    return a + (c - a) * (x1 + 0.6) / 1.8, b + (d - b) * (0.8 - x2) / 0.8


def drag(page, start, end, steps=10):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=steps)
    page.mouse.up()


def test_the_chapter_runs_and_its_mathematics_is_typeset(page):
    expect(page.locator(".nsopt")).to_have_count(2)
    expect(page.locator('[data-mime-type="application/vnd.jupyter.stderr"]')).to_have_count(0)
    expect(page.locator("mjx-container").first).to_be_attached()
    expect(page.locator("mjx-merror")).to_have_count(0)


def test_dragging_a_cut_into_the_circle_moves_it_to_i_minus(page, sandbox):
    target = page_position(sandbox, 0.4, 0.8)
    before = sandbox.locator(".nsopt-picture").screenshot()
    drag(page, handle_position(sandbox, "2"), target)
    expect(caption(sandbox)).to_contain_text(re.compile(r"I− = \{2, 3\}. Cut 2 has α = −(1|0.99)"))
    expect(sandbox.locator(".nsopt-picture")).to_have_attribute("data-busy", "false")
    assert handle_position(sandbox, "2") == pytest.approx(target, abs=1.5)
    expect(sandbox.locator('g[data-handle="2"] path')).to_have_attribute("data-name", "point of I−")
    assert sandbox.locator(".nsopt-picture").screenshot() != before


def test_a_burst_of_moves_leaves_no_backlog_and_no_blank_frame(page, sandbox):
    x, y = handle_position(sandbox, "1")
    page.mouse.move(x, y)
    page.mouse.down()
    picture = sandbox.locator(".nsopt-picture")
    picture.evaluate(
        """(picture, [x, y]) => {
            window.handlesSeen = [];
            const count = () => handlesSeen.push(picture.querySelectorAll("[data-handle]").length);
            new MutationObserver(count).observe(picture, { childList: true, subtree: true });
            for (let i = 1; i <= 200; i++) {
                const at = { clientX: x, clientY: y - i / 2 };
                picture.dispatchEvent(new PointerEvent("pointermove", at));
            }
        }""",
        [x, y],
    )
    expect(picture).to_have_attribute("data-busy", "false")
    assert handle_position(sandbox, "1") == pytest.approx((x, y - 100), abs=1.5)
    assert page.evaluate("handlesSeen") in ([4], [4, 4])
    page.mouse.up()


def test_a_click_adds_a_cut_and_a_double_click_removes_one(page, sandbox):
    page.mouse.dblclick(*handle_position(sandbox, "3"))
    expect(caption(sandbox)).to_contain_text("I− is empty")
    page.mouse.click(*page_position(sandbox, 0, 1.5))
    expect(caption(sandbox)).to_contain_text("I− = {3}")


def test_sliders_work_by_keyboard(sandbox, replay):
    replay.locator(".noUi-handle:visible").press("ArrowRight")
    expect(caption(replay)).to_contain_text("Trial 2 of")
    sandbox.locator(".noUi-handle:visible").press("ArrowRight")
    expect(caption(sandbox)).to_contain_text("γ = 1.68,")


def test_play_steps_through_the_run(replay):
    play = replay.locator(".widget-play button").first
    play.click()
    expect(caption(replay)).to_contain_text(re.compile(r"Trial [3-9] of"))
    play.click()


def test_dragging_the_start_runs_again(page, replay):
    before, (x, y) = caption(replay).inner_text(), handle_position(replay, "start")
    drag(page, (x, y), (x - 150, y + 60))
    expect(replay.locator(".nsopt-picture")).to_have_attribute("data-busy", "false")
    assert handle_position(replay, "start") == pytest.approx((x - 150, y + 60), abs=1.5)
    assert caption(replay).inner_text() != before
    replay.locator(".noUi-handle:visible").press("End")
    expect(caption(replay)).to_contain_text("Converged")


def test_sliders_keep_the_values_that_come_with_new_ends(page, replay):
    def settled():
        """A round trip through the kernel, after which any echo from a slider has arrived."""
        for name in "Δ+", "f":
            replay.get_by_role("button", name=name, exact=True).click()
            expect(replay.locator(".nsopt-picture")).to_contain_text(
                f"darker: {'f is ' * (name == 'f')}lower"
            )
        return caption(replay).inner_text()

    menu = replay.locator("select").first
    replay.locator(".noUi-handle:visible").press("End")
    expect(caption(replay)).to_contain_text("The end")
    menu.select_option("Two wells")
    assert "Trial 4 of" in settled()
    menu.select_option("Crescent")
    assert "Trial 6 of" in settled()
    for _ in range(6):
        replay.get_by_role("button", name="Next").click()
    replay.get_by_role("button", name="Sandbox").click()
    assert "γ = 93.5," in settled()
    replay.get_by_role("button", name="Replay").click()


def test_an_error_is_shown_and_the_picture_goes_on(sandbox):
    for _ in range(10):
        sandbox.get_by_role("button", name="Add cut").click()
    expect(sandbox.get_by_role("alert")).to_contain_text("holds 12 cuts")
    sandbox.get_by_role("button", name="Remove cut").click()
    expect(sandbox.locator(".nsopt-error")).to_be_hidden()
