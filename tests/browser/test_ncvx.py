"""Chapter 10 in a real JupyterLab and a real Chromium."""

import math
import re

import pytest
from course import ROOT
from playwright.sync_api import expect

from tools.lab import handle_position, middle, running_notebook

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def page(browser):
    with running_notebook(ROOT / "notebooks/10_ncvx.ipynb") as page:
        page.locator('[data-handle="start"]').wait_for(state="attached")
        page.set_default_timeout(30_000)
        yield page


@pytest.fixture
def sandbox(page):
    explorer = page.locator(".nsopt").nth(0)
    explorer.get_by_role("button", name="Home").click(force=True)
    explorer.get_by_role("button", name="Reset").click()
    settle(explorer)
    expect(caption(explorer)).to_contain_text("I+ = {y, 1, 2} and I− = {3}. With γ = 1.5,")
    return explorer


@pytest.fixture
def replay(page):
    explorer = page.locator(".nsopt").nth(1)
    explorer.get_by_role("slider").press("Home")
    expect(caption(explorer)).to_contain_text("Trial 1 of")
    return explorer


def caption(explorer):
    return explorer.locator(".nsopt-caption")


def settle(explorer):
    expect(explorer.locator(".nsopt-picture")).to_have_attribute("data-busy", "false")


def spread(sandbox):
    """How far apart two points of the plane are on the page."""
    marks = [sandbox.locator(f'[data-handle="{name}"]') for name in "03"]
    return math.dist(*map(middle, marks))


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
    before = sandbox.locator(".nsopt-picture").screenshot()
    target = page_position(sandbox, 0.4, 0.8)
    drag(page, handle_position(sandbox, "2"), target)
    expect(caption(sandbox)).to_contain_text(re.compile(r"\{2, 3\}. Cut 2 has α\s=\s−(1 |0.99)"))
    settle(sandbox)
    assert handle_position(sandbox, "2") == pytest.approx(target, abs=1.5)
    expect(sandbox.locator('g[data-of="2"] path')).to_have_attribute("data-name", "point of I−")
    assert sandbox.locator(".nsopt-picture").screenshot() != before


def test_the_handle_follows_at_once_and_a_burst_of_moves_leaves_no_backlog(page, sandbox):
    x, y = handle_position(sandbox, "1")
    page.mouse.move(x, y)
    page.mouse.down()
    settle(sandbox)
    # No answer can come while this runs, so the handle is where the browser alone has put it.
    followed = sandbox.locator(".nsopt-plane").first.evaluate(
        """(plane, [x, y]) => {
            window.framesSeen = 0;
            const caption = plane.closest(".nsopt").querySelector(".nsopt-caption");
            const observer = new MutationObserver(() => framesSeen++);
            observer.observe(caption, { characterData: true, subtree: true });
            for (let i = 1; i <= 200; i++) {
                const at = { clientX: x, clientY: y - i / 2, pointerId: 1 };
                plane.dispatchEvent(new PointerEvent("pointermove", at));
            }
            const box = plane.querySelector('[data-handle="1"] path').getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2];
        }""",
        [x, y],
    )
    assert followed == pytest.approx((x, y - 100), abs=1.5)
    settle(sandbox)
    assert page.evaluate("framesSeen") in (1, 2)
    page.mouse.move(x, y - 100)
    page.mouse.up()
    settle(sandbox)
    assert middle(sandbox.locator('[data-of="1"] path')) == pytest.approx(followed, abs=1.5)


def test_the_pointer_is_kept_in_the_window_and_a_click_beside_it_adds_nothing(page, sandbox):
    x, y = handle_position(sandbox, "1")
    plane = sandbox.locator(".nsopt-plane").first.bounding_box()
    drag(page, (x, y), (x - 300, y))
    page.mouse.click(plane["x"] - 20, y - 80)
    settle(sandbox)
    assert handle_position(sandbox, "1")[0] == pytest.approx(
        plane["x"] + plane["width"] / 50, abs=1
    )
    expect(sandbox.locator("[data-handle]")).to_have_count(4)


def test_zoom_pan_and_home(page, sandbox):
    start, before = handle_position(sandbox, "0"), spread(sandbox)
    contours = sandbox.locator(".nsopt-plane > svg").first.inner_html()
    sandbox.get_by_role("button", name="Zoom out").click()
    assert spread(sandbox) == pytest.approx(before / 1.6, abs=1)
    sandbox.get_by_role("button", name="Zoom in").click()

    page.mouse.move(*start)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -20)
    page.keyboard.up("Control")
    page.wait_for_timeout(400)
    settle(sandbox)
    assert spread(sandbox) == pytest.approx(before * math.exp(0.2), abs=1)
    assert handle_position(sandbox, "0") == pytest.approx(start, abs=1.5)

    drag(page, (start[0] + 60, start[1] - 80), (start[0] + 10, start[1] - 110))
    page.wait_for_timeout(400)
    settle(sandbox)
    assert handle_position(sandbox, "0") == pytest.approx((start[0] - 50, start[1] - 30), abs=1.5)
    expect(caption(sandbox)).to_contain_text("I+ = {y, 1, 2} and I− = {3}")  # it added no cut
    assert sandbox.locator(".nsopt-plane > svg").first.inner_html() != contours

    sandbox.get_by_role("button", name="Home").click()
    settle(sandbox)
    assert spread(sandbox) == pytest.approx(before, abs=0.5)
    assert sandbox.locator(".nsopt-plane > svg").first.inner_html() == contours


def test_a_plain_wheel_scrolls_the_page(page, sandbox):
    (x, y), before = handle_position(sandbox, "0"), spread(sandbox)
    page.mouse.move(x, y)
    page.mouse.wheel(0, 60)
    page.wait_for_function(
        f"document.querySelector('[data-handle=\"0\"]').getBoundingClientRect().y < {y - 60}"
    )
    assert spread(sandbox) == pytest.approx(before, abs=0.5)


def test_a_finger_drags_a_handle_and_two_fingers_zoom(page, sandbox):
    screen = page.context.new_cdp_session(page)

    def touch(*stages):
        for kind, fingers in zip(["Start", *["Move"] * (len(stages) - 1), "End"], [*stages, []]):
            points = [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        settle(sandbox)

    (x, y), before = handle_position(sandbox, "2"), spread(sandbox)
    touch([(x, y)], [(x, y - 30)], [(x, y - 60)])
    assert handle_position(sandbox, "2") == pytest.approx((x, y - 60), abs=1.5)
    touch(*([(x - 100 - gap, y - 170), (x - 100 + gap, y - 170)] for gap in (60, 45, 30)))
    assert spread(sandbox) == pytest.approx(before / 2, abs=2)


def test_keys_reach_the_picture_and_not_the_notebook(page, sandbox):
    cells, (x, y) = page.locator(".jp-Cell").count(), handle_position(sandbox, "2")
    handle = sandbox.locator('[data-handle="2"]')
    for key in "ArrowUp", "ArrowUp", "Shift+ArrowLeft", "x", "b":
        handle.press(key)
    for control in sandbox.get_by_role("button", name="Reset"), sandbox.get_by_role("slider"):
        control.press("x")
    sandbox.locator(".nsopt-plane").last.click()
    page.keyboard.press("x")
    settle(sandbox)
    side = sandbox.locator(".nsopt-plane").first.bounding_box()["width"]
    assert handle_position(sandbox, "2") == pytest.approx((x - 0.06 * side, y - 0.03 * side), abs=1)
    handle.press("Delete")
    expect(caption(sandbox)).to_contain_text("I+ = {y, 1} and I− = {2}")
    assert page.locator(".jp-Cell").count() == cells


def test_a_formula_is_typed_key_by_key(page, sandbox):
    box = sandbox.get_by_role("textbox")
    box.press("ControlOrMeta+a")
    page.keyboard.type("|x-5| + |y-5|7")
    for key in "Backspace", "Enter", "Tab":
        page.keyboard.press(key)
    expect(box).to_have_value("|x-5| + |y-5|")
    expect(box).not_to_be_focused()
    expect(caption(sandbox)).to_contain_text("I− is empty")
    reading = sandbox.locator(".nsopt-reading")
    expect(reading).to_have_text("Read as f(x, y) = |x − 5| + |y − 5|")
    sandbox.locator("select").first.select_option("Crescent")
    expect(reading).to_be_hidden()


def test_more_has_the_layers_and_the_legend_follows_them(sandbox):
    expect(sandbox.get_by_role("button", name="Replay")).to_be_hidden()
    sandbox.get_by_role("button", name="More").click()
    expect(sandbox.get_by_role("button", name="Replay")).to_be_visible()
    for count in 0, 1:
        sandbox.get_by_role("checkbox", name="trajectory").click()
        expect(sandbox.locator('.nsopt-marks [data-name="trajectory"]')).to_have_count(count)
        expect(sandbox.locator(".nsopt-legend span", has_text="breakpoint")).to_have_count(count)
    sandbox.get_by_role("button", name="More").click()


def test_a_click_adds_a_cut_and_a_double_click_removes_one(page, sandbox):
    page.mouse.dblclick(*handle_position(sandbox, "3"))
    expect(caption(sandbox)).to_contain_text("I− is empty")
    page.mouse.click(*page_position(sandbox, 0, 1.5))
    expect(caption(sandbox)).to_contain_text("I− = {3}")


def test_sliders_work_by_keyboard(sandbox, replay):
    replay.get_by_role("slider").press("ArrowRight")
    expect(caption(replay)).to_contain_text("Trial 2 of")
    sandbox.get_by_role("slider").press("ArrowRight")
    expect(caption(sandbox)).to_contain_text("γ = 1.68,")


def test_play_steps_through_the_run(replay):
    play = replay.locator('[data-control="play"]')
    play.click()
    expect(caption(replay)).to_contain_text(re.compile(r"Trial [3-9] of"))
    play.click()


def test_dragging_the_start_runs_again(page, replay):
    before, (x, y) = caption(replay).inner_text(), handle_position(replay, "start")
    drag(page, (x, y), (x - 150, y + 60))
    settle(replay)
    assert handle_position(replay, "start") == pytest.approx((x - 150, y + 60), abs=1.5)
    assert caption(replay).inner_text() != before
    replay.get_by_role("slider").press("End")
    expect(caption(replay)).to_contain_text("Converged")


def test_sliders_keep_the_values_that_come_with_new_ends(page, replay):
    def settled():
        """A round trip through the kernel, after which any echo from a slider has arrived."""
        for name in "Δ+", "f":
            replay.get_by_role("button", name=name, exact=True).click()
            expect(replay.locator(".nsopt-picture")).to_contain_text(
                f"darker: {'f is ' * (name == 'f')}lower"
            )
        return " ".join(caption(replay).inner_text().split())

    menu = replay.locator("select").first
    replay.get_by_role("slider").press("End")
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
