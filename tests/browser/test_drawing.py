import math
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, end_session, press, sign_in, sign_in_again


@pytest.fixture
def start(demo_server, page):
    def new_network(name):
        sign_in(page, demo_server.address, "demo-engineer", demo_server.password)
        page.goto(f"{demo_server.address}/projects/DEMO/networks/")
        page.locator("#new-name").fill(name)
        press(page, "Create network")
        expect(page.locator("[data-trial]")).to_contain_text("Add nodes")
        return page

    return new_network


def run(page, tool, *points):
    page.get_by_role("button", name=tool, exact=True).click()
    for x, y in points:
        page.locator("canvas").click(position={"x": x, "y": y})


def drag(page, start, end):
    box = page.locator("canvas").bounding_box()
    page.mouse.move(box["x"] + start[0], box["y"] + start[1])
    page.mouse.down()
    page.mouse.move(box["x"] + end[0], box["y"] + end[1], steps=3)
    page.mouse.up()


def fill(page, item, **cells):
    page.get_by_label("Selected").select_option(label=item)
    for key, text in cells.items():
        page.locator(f"#drawn-{key}").fill(text)


def flow_in(page, link):
    page.get_by_placeholder("Find an id").fill(link)
    page.keyboard.press("Enter")
    expect(page.locator("[data-details]")).to_contain_text(re.compile(f"{link}.*Flow", re.S))
    return float(re.search(r"Flow[^:]*: ([\d.]+)", page.locator("[data-details]").inner_text())[1])


def test_a_pumped_loop_with_two_exchangers_is_drawn_solved_and_designed(start):
    page = start("Jacket water")
    expect(page.get_by_role("heading", level=1)).to_have_text("Jacket water empty")
    expect(page.locator(".notice")).to_have_count(0)
    run(page, "Pump", (140, 300), (280, 300))
    run(page, "Pipe", (420, 300))
    run(page, "Equipment", (620, 300))
    run(page, "Pipe", (760, 300), (760, 60), (140, 60), (140, 300))
    page.keyboard.press("Escape")
    drag(page, (420, 300), (420, 180))
    run(page, "Equipment", (420, 180), (620, 180))
    run(page, "Pipe", (620, 300), (860, 160))
    page.keyboard.press("Control+z")
    expect(page.locator("[data-trial]")).to_contain_text("Equipment E-1, Rated flow: Is required")

    fill(page, "Node N1", id="<b>Tank", level="8")
    fill(page, "Pump P-1", curve="100, 30")
    fill(page, "Equipment E-1", rated_flow="60", rated_pressure_drop="150")
    fill(page, "Equipment E-2", rated_flow="30", rated_pressure_drop="1.5 bar")
    for number, length in enumerate(("40", "30", "20", "60", "10", "1", "wide"), 1):
        fill(page, f"Pipe L{number}", length=length, pipe_class="150", nps="8")
    page.get_by_role("button", name="Save and solve").click()
    expect(page.locator("#notices")).to_contain_text("Nothing was saved. Pipe L7, Length")
    expect(page.locator("#drawn-length[aria-invalid]")).to_be_focused()
    assert_accessible(page)
    page.keyboard.type("1")
    expect(page.locator("[data-trial]")).to_contain_text("Trial solution")
    tried = flow_in(page, "E-1")
    press(page, "Save and solve")

    expect(page.get_by_role("heading", level=1)).to_have_text("Jacket water solved")
    # By hand, with no loss in the wide pipes: 40 - 10 (Q / 100)² = 15.32 (Q / 90)² m.
    total = math.sqrt(40 / (10 / 100**2 + 15.32 / 90**2))
    assert flow_in(page, "E-1") == tried == pytest.approx(total * 2 / 3, rel=0.015)
    assert flow_in(page, "E-2") == pytest.approx(total / 3, rel=0.015)
    network = page.url

    page.get_by_role("link", name="Draw").click()
    expect(page.locator("[data-trial]")).to_contain_text("Trial solution")
    fill(page, "Node N6")
    page.locator("canvas").press("ArrowUp")
    page.locator("canvas").press("ArrowDown")
    fill(page, "Node N7")
    page.locator("canvas").press("ArrowLeft")
    press(page, "Save")
    expect(page.locator("#notices")).to_contain_text("Saved.")
    expect(page.get_by_role("heading", level=1)).to_have_text("Jacket water solved")

    page.get_by_role("link", name="Least-cost sizes").click()
    page.get_by_label("Largest velocity").fill("3")
    page.get_by_label("Smallest flow").fill("E-1: 60; E-2: 30")
    page.get_by_label("Time allowed").fill("20")
    press(page, "Find the sizes")
    expect(page.get_by_role("heading", name="Take-off")).to_be_visible()
    press(page, "Apply this design")
    assert page.url == network
    press(page, "Solve")
    assert 60 <= flow_in(page, "E-1") < tried
    assert flow_in(page, "E-2") >= 30


def test_a_network_is_drawn_by_keyboard_and_two_people_share_it(start):
    page = start("By keys")
    assert_accessible(page)
    page.get_by_role("button", name="Pipe", exact=True).press("Enter")
    for key in ("n", "n", "n", "n", "Escape", "PageUp", "ArrowUp", "Delete", "PageDown", "Enter"):
        page.keyboard.press(key)
    for key in ("PageUp", "Enter", "Escape", "Escape", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#drawn-id")).to_be_focused()
    page.keyboard.type("Bypass")
    expect(page.locator("[data-details]")).to_contain_text(re.compile("Pipe Bypass.*N1 – N3", re.S))
    fill(page, "Node N2")
    page.get_by_role("button", name="Turn into").press("Enter")
    press(page, "Save")
    items = ["Node N1", "Node N2 in", "Node N3", "Node N2 out", "Pipe L1", "Pipe L2", "Pipe Bypass"]
    expect(page.locator("#chosen option")).to_have_text(["Nothing", *items, "Pump N2"])

    other = page.context.new_page()
    other.goto(page.url)
    fill(other, "Pipe L1", length="25")
    press(other, "Save")
    fill(page, "Pipe L1", inner_diameter="80")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#notices")).to_contain_text("changed this row meanwhile (length to 25)")
    press(page, "Save")
    fill(page, "Pipe L1")
    expect(page.locator("#drawn-length")).to_have_value("25")
    expect(page.locator("#drawn-inner_diameter")).to_have_value("80")


def test_a_drawing_outlasts_the_end_of_a_session(start, demo_server):
    page = start("Left open")
    run(page, "Node", (140, 300))
    end_session(page)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#notices")).to_contain_text("You are signed out")
    sign_in_again(page, demo_server.address, "demo-engineer", demo_server.password)
    press(page, "Save")
    expect(page.locator("#chosen option")).to_have_text(["Nothing", "Node N1"])


def test_ticked_lines_become_a_drawing(demo_server, page):
    sign_in(page, demo_server.address, "demo-engineer", demo_server.password)
    page.goto(f"{demo_server.address}/projects/DEMO/lines/?q=cooling")
    page.get_by_label("Tick every row").check()
    ticked = int(page.locator("#ticked").inner_text().split()[0])
    press(page, "Start a network")
    expect(page.locator("#chosen option", has_text="Pipe")).to_have_count(ticked)
    expect(page.locator("[data-trial]")).not_to_be_empty()
    assert_accessible(page)
    page.get_by_label("Selected").select_option(index=2)
    page.get_by_role("button", name="Turn into").click()
    expect(page.locator("[data-trial]")).to_contain_text("curve")
    assert_accessible(page)
