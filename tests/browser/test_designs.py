import json

from playwright.sync_api import expect

from tests.calcs.design.problems import ring
from tests.support.browser import assert_accessible, sign_in


def test_a_design_is_set_up_found_and_applied(demo_server, page):
    sign_in(page, demo_server.address, "demo-engineer", demo_server.password)
    page.goto(f"{demo_server.address}/projects/DEMO/networks/")
    content = json.dumps(ring()["network"]).encode()
    file = {"name": "Ring.json", "mimeType": "application/json", "buffer": content}
    page.get_by_label("File").set_input_files(file)
    page.get_by_role("button", name="Import and solve").click()
    page.get_by_role("link", name="Least-cost sizes").click()
    page.get_by_label("Largest velocity").fill("3")
    page.get_by_label("Smallest pressure").fill("3; B: 320 kPag")
    page.get_by_label("Time allowed").fill("20")
    page.get_by_role("button", name="Add a case").click()
    page.keyboard.type("Summer")
    assert_accessible(page)
    page.get_by_role("button", name="Find the sizes").click()

    expect(page.get_by_role("heading", name="Take-off")).to_be_visible()
    page.get_by_role("heading", name="Requirements").click()
    expect(page.get_by_role("group", name="Requirements")).to_contain_text("Summer")
    assert_accessible(page)
    page.get_by_role("button", name="Apply this design").click()
    expect(page.locator("#notices")).to_contain_text("Applied C-")
