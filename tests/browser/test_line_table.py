"""The line table by keyboard alone, and the pages around it."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, press, sign_in

PAGES = [
    *("/", "/inbox/", "/account/", "/users/", "/users/1/", "/no-such-page/"),
    *("/lines/1/", "/lines/26/", "/lines/27/", "/lines/1/edit/", "/records/3/", "/issues/2/"),
    "/records/3/compare/?everything=true",
    *(
        f"/projects/DEMO/{page}"
        for page in (
            *("", "details/", "members/", "lines/", "lines/?status=incomplete", "lines/?q=none"),
            *("records/", "records/sign/", "issues/", "audit/", "verify/"),
        )
    ),
]


@pytest.fixture
def go(demo_server, page):
    sign_in(page, demo_server.address, "demo-manager", demo_server.password)
    return lambda path: page.goto(demo_server.address + path)


def cell(page, tag, field):
    return page.get_by_role("row").filter(has_text=tag).locator(f'[data-field="{field}"]')


def test_pages_are_accessible_at_laptop_width(page, go):
    for path in PAGES:
        go(path)
        page.wait_for_load_state("networkidle")
        assert_accessible(page)


def test_the_api_page_works_offline(page, go):
    go("/api/")
    page.get_by_role("button", name="Expand operation").first.click()
    page.get_by_text("List your projects").click()
    expect(page.get_by_text("page_size").first).to_be_visible()
    # Swagger UI's own markup skips heading levels.
    assert_accessible(page, tolerated=("minor", "moderate"))


def test_cells_are_edited_by_keyboard_and_then_sized(page, go):
    go("/projects/DEMO/lines/?q=P-100")
    page.locator("#lines thead a").last.focus()
    for key in ("Tab", "ArrowDown", *["ArrowRight"] * 8):
        page.keyboard.press(key)
    expect(cell(page, "P-1002", "flow")).to_be_focused()
    page.keyboard.type("500 gpm\n")
    page.keyboard.type("90000")
    page.keyboard.press("Tab")
    page.keyboard.type("18\n")
    expect(cell(page, "P-1002", "flow")).to_have_text("113.6 m³/h")
    expect(cell(page, "P-1003", "flow")).to_have_text("90\u202f000 kg/h")
    expect(cell(page, "P-1003", "pressure")).to_have_text("18 barg")
    expect(page.get_by_role("row").filter(has_text="P-1003")).to_contain_text("stale")

    page.keyboard.type("5 m\n")
    expect(page.get_by_text("P-1004: “5 m” was not saved")).to_be_visible()
    expect(page.get_by_role("textbox", name="Operating pressure")).to_have_value("5 m")
    page.keyboard.press("Escape")
    expect(cell(page, "P-1004", "pressure")).to_have_text("17 barg")
    press(page, re.compile(r"Size \d+ lines"))
    expect(page.get_by_role("button", name="Nothing to size")).to_be_disabled()
    expect(page.get_by_role("searchbox")).to_have_value("P-100")


def test_the_second_window_gets_a_conflict(page, go):
    go("/projects/DEMO/lines/?q=P-1010")
    other = page.context.new_page()
    other.goto(page.url)
    for window, length in ((other, "71"), (page, "72")):
        cell(window, "P-1010", "length").click()
        window.keyboard.type(f"{length}\n")
        expect(cell(window, "P-1010", "length")).to_have_text("71")
    expect(page.get_by_text("changed by someone else")).to_be_visible()


def test_ticked_lines_are_changed_together_and_one_is_copied(page, go):
    go("/projects/DEMO/lines/?q=caustic")
    page.get_by_label("Select every line on this page").check()
    press(page, "Change…")
    assert_accessible(page)
    page.get_by_label("Field").select_option("Pipe class")
    page.get_by_label("New value").fill("600")
    press(page, "Change 3 lines")
    expect(page.locator('[data-field="pipe_class"]')).to_have_text(["600"] * 3)

    cell(page, "CA-1103", "service").click()
    page.keyboard.press("Space")
    page.get_by_role("link", name="Copy").click()
    page.get_by_label("Line number").fill("CA-1105")
    press(page, "Save and size")
    expect(page.get_by_role("heading", level=1)).to_have_text(re.compile("CA-1105.*sized"))
