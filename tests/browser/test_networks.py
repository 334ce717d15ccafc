import re

import pytest
from playwright.sync_api import expect

from benchmarks.looped_grid import looped_grid
from tests.support.browser import assert_accessible, sign_in
from tests.support.grid import paste, select


@pytest.fixture
def listing(demo_server, page):
    sign_in(page, demo_server.address, "demo-engineer", demo_server.password)
    page.goto(f"{demo_server.address}/projects/DEMO/networks/")
    return page


def picture(page):
    """After two frames, since the canvas learns its size at the end of the first."""
    return page.evaluate(
        """async () => {
            await new Promise(requestAnimationFrame);
            await new Promise(requestAnimationFrame);
            return document.querySelector("canvas").toDataURL();
        }"""
    )


def test_a_network_is_built_in_tables_and_solved(listing):
    page = listing
    page.locator("#new-name").fill("Wash water")
    page.get_by_role("button", name="Create network").click()
    page.get_by_role("link", name="Input").click()
    select(page, 0, "id")
    paste(page, "Main\t0\t\t4\nA\t2\t10\nB\t3\t5\n<i>C\t3\t5\nSpare\n")
    select(page, "Spare", "id")
    page.get_by_role("button", name="Remove rows").click()
    expect(page.get_by_role("link", name="Nodes 4")).to_be_visible()
    page.get_by_role("link", name="Pipes 0").click()
    select(page, 0, "id")
    paste(page, "1\tMain\tA\t\t50\t80\n2\tA\tB\t\t40\t50\n3\tA\t<i>C\t\t40\twide")
    page.get_by_role("button", name="3, Inner diameter").click()
    page.keyboard.type("2 in")
    page.get_by_role("button", name="Solve").click()

    expect(page.locator(".figures")).to_contain_text("20 m³/h")
    page.get_by_placeholder("Find an id").fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("[data-details]")).to_contain_text(
        re.compile("A → <i>C.*Flow: 5 m³/h", re.S)
    )

    page.get_by_role("link", name="Input").click()
    page.get_by_role("link", name="Fluid and options").click()
    page.get_by_label("Temperature", exact=True).fill("60")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("stale")


def test_a_large_model_with_no_coordinates_can_be_panned_zoomed_and_recoloured(listing):
    page = listing
    file = {"name": "Grid.inp", "mimeType": "text/plain", "buffer": looped_grid(15_000).encode()}
    page.get_by_label("File").set_input_files(file)
    page.get_by_role("button", name="Import and solve").click(timeout=180_000)
    expect(page.locator("[data-key]")).to_contain_text("Pressure, barg", timeout=180_000)
    pictures = [picture(page)]
    for key in ("+", "ArrowLeft", "0"):
        page.locator("canvas").press(key)
        pictures.append(picture(page))
    assert len(set(pictures)) == 3
    assert pictures[-1] == pictures[0]
    page.get_by_label("Colour by").select_option("Gradient")
    expect(page.locator("[data-key]")).to_contain_text("Gradient, bar/100 m")
    assert picture(page) not in pictures


def test_the_demo_loop_runs_cleanly_and_its_pages_are_accessible(listing):
    page = listing
    assert_accessible(page)
    page.get_by_role("link", name="Cooling water loop").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("solved")
    expect(page.locator(".notice")).to_have_count(0)
    for tab in (
        "Diagram",
        "Results",
        "Pump curves",
        "Files",
        "Input",
        "Pipes 15",
        "Fluid and options",
    ):
        page.get_by_role("link", name=tab).first.click()
        page.wait_for_load_state("networkidle")
        assert_accessible(page)
