"""A line's page on a laptop, and reading and signing on a phone."""

import re

from playwright.sync_api import expect

from tests.support.browser import assert_accessible, press, sign_in

PHONE = {"width": 390, "height": 844}
# The height and name of each control that a finger would miss.
SMALL_TARGETS = """[...document.querySelectorAll(
  "header a, button, .button, summary, select, textarea, input:not([type=checkbox])")]
  .map((one) => [one.getBoundingClientRect().height, one.textContent.trim()])
  .filter(([height]) => height > 1 && height < 44)"""


def open_line(page, server, tag):
    found = page.request.get(f"{server.address}/projects/DEMO/records/?q={tag}").text()
    page.goto(server.address + re.search(r'href="(/records/\d+/)"', found)[1])
    page.get_by_role("link", name="Open the line").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(tag)


def height(page):
    page.wait_for_load_state()
    return page.evaluate("document.documentElement.scrollHeight")


def test_a_plain_line_fits_a_screen_and_a_half_and_unfolds(page, demo_server):
    sign_in(page, demo_server.address, "demo-engineer", demo_server.password)
    open_line(page, demo_server, "P-1001")
    assert height(page) <= 1.5 * page.viewport_size["height"]
    expect(page.get_by_text("is the cheapest stocked size")).to_be_in_viewport()
    expect(page.get_by_role("group", name="Why this size")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("row")).to_have_count(4)
    assert_accessible(page)

    step = page.get_by_role("rowheader", name="Reynolds number")
    expect(step).to_be_hidden()
    page.locator("summary", has_text="Working").press("Enter")
    expect(step).to_be_visible()
    for fold in page.locator(".folds > details").all():
        fold.evaluate("fold => { fold.open = true; }")
    assert_accessible(page)


def test_every_sort_of_line_is_short(page, demo_server):
    sign_in(page, demo_server.address, "demo-engineer", demo_server.password)
    # Gas, two-phase, gravity, relief, adopted, failing its class, sized elsewhere, stale.
    tags = ("FG-1203", "P-1015", "OD-5001", "RV-1302", "SW-1101", "HS-3001", "BF-3105", "P-1026")
    for tag in tags:
        open_line(page, demo_server, tag)
        assert height(page) <= 2.2 * page.viewport_size["height"], tag
        expect(page.locator(".figures")).to_be_in_viewport()


def test_reading_and_signing_on_a_phone(page, demo_server):
    page.set_viewport_size(PHONE)
    sign_in(page, demo_server.address, "demo-checker", demo_server.password)
    expect(page.get_by_role("link", name="Inbox")).to_be_visible()
    calculators = page.get_by_role("link", name="Calculators")
    expect(calculators).to_be_hidden()
    page.get_by_role("button", name="Menu").click()
    expect(calculators).to_be_visible()
    assert_accessible(page)

    for part in ("", "records/", "issues/", "members/"):
        page.goto(f"{demo_server.address}/projects/DEMO/{part}")
        expect(page.locator(".project-bar [aria-current]")).to_be_in_viewport(ratio=0.9)
        assert_accessible(page)

    open_line(page, demo_server, "N-4003")
    assert page.evaluate(SMALL_TARGETS) == []
    sign = page.get_by_role("button", name="Sign as checked")
    assert sign.bounding_box()["y"] < page.locator(".folds").bounding_box()["y"]
    for fold in page.locator(".folds > details").all():
        fold.evaluate("fold => { fold.open = true; }")
    assert_accessible(page)
    press(page, "Sign as checked")
    expect(page.get_by_role("status")).to_contain_text("as checked")
    page.get_by_role("link", name="Record", exact=True).click()
    assert_accessible(page)
