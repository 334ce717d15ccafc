"""docs/first-project.md, from sign-in to a verified second issue."""

import re

from playwright.sync_api import expect

from tests.support.browser import press, sign_in
from tests.support.grid import select, type_in
from tests.support.pdf import page_texts, squeezed
from tests.support.project import LINE_LISTS


def tab(page, name):
    page.get_by_role("navigation", name="Project").get_by_role("link", name=name).click()


def field(page, label):
    return page.get_by_label(label, exact=True)


def save_basis(page, energy_price):
    tab(page, "Basis")
    field(page, "Energy price per kWh").fill(energy_price)
    press(page, re.compile("Preview"))
    press(page, "Save basis")


def start_project(page):
    field(page, "Code").fill("U-200")
    field(page, "Name").fill("Utilities")
    press(page, "Create project")
    tab(page, "Members")
    for role in ("checker", "approver"):
        field(page, "User").select_option(f"Demo {role} (demo-{role})")
        field(page, "Role").select_option(role)
        press(page, "Add member")
    save_basis(page, "0.12")


def import_and_mend(page):
    tab(page, "Lines")
    page.get_by_role("link", name="Import a line list").click()
    page.locator("[type=file]").set_input_files(LINE_LISTS / "untidy-values.xlsx")
    press(page, "Preview")
    press(page, "Import")
    tab(page, "Overview")
    page.get_by_role("link", name="Data are missing").click()
    page.get_by_role("grid").get_by_role("link", name="U-04").click()
    expect(page.get_by_text("cannot be sized")).to_be_visible()
    page.get_by_role("link", name="Edit", exact=True).click()
    for name, text in (("flow", "2 m3/h"), ("density", "990"), ("viscosity", "0.9")):
        page.locator(f'[name="{name}"]').fill(text)
    press(page, "Save and size")
    expect(page.get_by_role("heading", level=1)).to_contain_text("sized")
    tab(page, "Lines")
    press(page, re.compile(r"Size \d+ lines"))


def adopt_a_size(page):
    page.get_by_role("grid").get_by_role("link", name="U-01").click()
    page.get_by_text("Adopt another size").click()
    field(page, "Size to adopt").select_option('6"')
    field(page, "Reason for adopting it").fill("Matches the tie-in")
    press(page, "Adopt")
    page.get_by_role("link", name="Record", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("rev 2: U-01")
    expect(page.get_by_text("Matches the tie-in").first).to_be_visible()


def build_a_network(page):
    tab(page, "Networks")
    page.locator("#new-name").fill("Wash water")
    press(page, "Create network")
    page.get_by_role("link", name="Input", exact=True).click()
    select(page, 0, "id")
    type_in(page, "Main\t\t\t4\nUser\t\t10\n")
    # The link waits for the saves.
    with page.expect_navigation():
        page.get_by_role("link", name="Pipes 0").click()
    select(page, 0, "id")
    type_in(page, "P1\tMain\tUser\t\t50\t2 in\n")
    press(page, "Solve")
    expect(page.locator(".figures")).to_contain_text("10 m³/h")


def submit_everything(page):
    tab(page, "Records")
    press(page, "Submit for checking…")
    press(page, re.compile(r"Submit \d+"))


def sign_everything(page, verb):
    page.get_by_role("link", name="Inbox").click()
    section = page.locator("section").filter(has_text="U-200")
    section.get_by_role("link", name=f"Review and {verb}").click()
    page.get_by_role("button", name=re.compile("Tick all")).click()
    press(page, re.compile("Sign ticked as"))


def issue(page, purpose):
    tab(page, "Issues")
    field(page, "Purpose").fill(purpose)
    press(page, "Issue the list")


def test_a_whole_project(demo_server, page):
    def become(role):
        sign_in(page, demo_server.address, f"demo-{role}", demo_server.password)

    become("engineer")
    for step in (start_project, import_and_mend, adopt_a_size, build_a_network, submit_everything):
        step(page)
    for role, verb in (("checker", "check"), ("approver", "approve")):
        become(role)
        sign_everything(page, verb)

    become("engineer")
    page.get_by_role("link", name="U-200").click()
    expect(page.get_by_text("Approved and up to date").locator("..")).to_contain_text("7")
    issue(page, "Issued for design")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    printed = squeezed(page_texts(download.value.path().read_bytes())[0])
    head = re.search(r"Chainhead([0-9a-f]{64})", printed)[1]

    save_basis(page, "2")
    press(page, "Recalculate them")
    issue(page, "Energy price revised")
    expect(page.get_by_text(re.compile(r"Since issue A: 0 new, [1-9] changed"))).to_be_visible()
    tab(page, "Records")
    page.get_by_role("link", name="Verify").click()
    page.get_by_label("A head from an earlier print").fill(head)
    press(page, re.compile("Verify"))
    expect(page.locator(".badge.good")).to_have_text("passed")
