"""Typing, ranges, the clipboard and undo, in the line table."""

import itertools
import re

import pytest
from playwright.sync_api import expect

from pipesizer.errors import STILL_SAVING
from tests.deployment.api import PASSWORD, USER, Api, add_administrator
from tests.support.browser import assert_accessible, end_session, press, sign_in, sign_in_again
from tests.support.grid import (
    clipboard,
    grid_cell,
    keys,
    late_answer,
    paste,
    select,
    settled,
    type_in,
)
from tests.support.project import WATER
from tests.support.servers import environment, serving


class Plant:
    """A project of a test's own, on the module's server, with the browser signed in."""

    def __init__(self, server, page, code):
        self.api, self.page, self.code = server.api, page, code
        self.address = f"{server.address}/projects/{code}/"

    def add(self, **lines):
        """Lines of water, by tag, with the fields in which they differ."""
        rows = [WATER | {"tag": tag} | fields for tag, fields in lines.items()]
        self.api.call("PATCH", f"projects/{self.code}/lines/", {"lines": rows})

    def open(self, query=""):
        self.page.goto(f"{self.address}lines/?{query}")
        settled(self.page)

    def line(self, tag):
        return self.api.call("GET", f"projects/{self.code}/lines/?tag={tag}")["results"][0]

    def change(self, tag, **fields):
        self.api.call("PATCH", f"lines/{self.line(tag)['id']}/", fields)

    def stored(self, name):
        settled(self.page)
        return [line.get(name) or None for line in self.api.every(f"projects/{self.code}/lines/")]


@pytest.fixture(scope="module")
def empty_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    env = environment(folder / "data")
    token = add_administrator(env)
    with serving(env, folder / "log") as server:
        server.api, server.projects = Api(server.address, token), itertools.count()
        yield server


@pytest.fixture
def plant(empty_server, page):
    code = f"G{next(empty_server.projects)}"
    empty_server.api.call("POST", "projects/", {"code": code, "name": "Test plant"})
    sign_in(page, empty_server.address, USER, PASSWORD)
    return Plant(empty_server, page, code)


def test_a_typed_line_is_sized_with_no_button(plant, page):
    plant.add(A={}, B={})
    plant.open()
    page.get_by_role("grid").focus()
    keys(page, "ArrowDown", *["ArrowRight"] * 5)
    expect(page.locator(".active")).to_have_attribute("data-field", "flow")
    type_in(page, "500 gpm\t990\n")
    expect(grid_cell(page, "B", "flow")).to_have_text("113.6")
    expect(grid_cell(page, "B", "status")).to_contain_text("sized")
    expect(grid_cell(page, "B", "nps")).to_have_text(re.compile(r"\d"))
    expect(page.get_by_role("button", name="Size 1 line")).to_be_visible()
    assert plant.stored("density") == ["998 kg/m3", "990 kg/m³"]
    # Enter has come back to the column where the Tabs began, on the blank row.
    expect(page.locator('[data-row="2"] .active')).to_have_attribute("data-field", "flow")
    keys(page, "Home")
    type_in(page, "C\n")
    expect(grid_cell(page, "C", "status")).to_contain_text("incomplete")


def test_the_keys_move_on_as_in_a_spreadsheet(plant, page):
    plant.add(A={}, B={}, C={})
    plant.open()
    select(page, "A", "flow")
    keys(page, "5", "ArrowRight", *"990", "ArrowLeft", "Enter", "Enter", "7", "F2", "ArrowLeft")
    keys(page, "1", "Enter")
    assert plant.stored("flow") == ["5 m³/h", "120 m3/h", "17 m³/h"]
    assert plant.stored("density")[0] == "990 kg/m³"


def test_cells_pasted_into_an_open_cell_stay_apart(plant, page):
    plant.add(A={}, B={})
    plant.open()
    grid_cell(page, "A", "length").dblclick()
    paste(page, "100\r\n200\r\n")
    assert plant.stored("length") == ["100 m", "200 m"]


def test_rows_that_come_in_new_units_say_so(plant, page):
    plant.add(A={"length": "30.48 m"})
    plant.open()
    address = f"projects/{plant.code}/basis/"
    plant.api.call("PUT", address, plant.api.call("GET", address) | {"units": "US"})
    select(page, "A", "flow")
    type_in(page, "5\n")
    expect(grid_cell(page, "A", "length")).to_have_text("100 ft")
    expect(grid_cell(page, "A", "velocity_m_s")).to_contain_text("ft/s")
    assert plant.stored("flow") == ["5 m³/h"]


def test_undo_takes_back_only_the_last_of_the_edits_that_wait(plant, page):
    plant.add(A={}, B={}, C={})
    plant.open()
    select(page, "A", "length")
    type_in(page, "long\n2\n3\n")
    expect(page.get_by_role("alert")).to_contain_text("3 changes not saved")
    keys(page, "Control+z")
    expect(page.get_by_role("alert")).to_contain_text("2 changes not saved")
    select(page, "A", "length")
    type_in(page, "1\n")
    assert plant.stored("length") == ["1 m", "2 m", "250 m"]


def test_a_bare_number_takes_the_unit_on_the_screen_or_is_asked_about(plant, page):
    plant.add(A={"flow": "HOLD"}, B={"flow": "2 t/h"}, C={"flow": "HOLD"})
    plant.open()
    select(page, "A", "flow")
    type_in(page, "5000")
    expect(page.locator(".grid-editor small")).to_have_text("kg/h")
    type_in(page, "\n5 m3/h\n")
    assert plant.stored("flow") == ["5000 kg/h", "5 m3/h", "HOLD"]

    plant.open()
    select(page, "C", "flow")
    type_in(page, "7000\n")
    expect(page.get_by_role("alert")).to_contain_text("C, Flow: 7000 needs its unit")
    page.get_by_role("button", name="Flow in kg/h").click()
    expect(grid_cell(page, "C", "flow")).to_have_text("7000 kg/h")
    select(page, "A", "flow")
    paste(page, "1\n2\n")
    expect(page.get_by_role("alert")).to_contain_text("2 changes not saved")
    assert plant.stored("flow") == ["5000 kg/h", "5 m3/h", "7000 kg/h"]


def test_a_spreadsheets_block_is_pasted_and_runs_on_into_new_lines(plant, page):
    plant.add(A={})
    plant.open()
    page.get_by_text("Columns", exact=True).click()
    page.locator('[name="column"]').evaluate_all(
        "ticks => ticks.forEach(tick => { tick.checked = /^(length|remarks)$/.test(tick.value); })"
    )
    press(page, "Show these")
    select(page, "A", "tag")
    paste(page, 'A\t12,5\t"two\r\nlines, ""quoted"""\r\nB\t1.234,5\t6" tie-in\r\nC\t\t<b>\r\n')
    page.get_by_role("button", name="It has no results").click()
    expect(grid_cell(page, "C", "remarks")).to_have_text("<b>")
    assert plant.stored("length") == ["12.5 m", "1234.5 m", None]
    assert plant.stored("remarks") == ['two\nlines, "quoted"', '6" tie-in', "<b>"]
    keys(page, "Control+z")
    expect(page.locator("[data-count]")).to_have_text("1 row")
    assert plant.stored("length") == ["250 m"]
    keys(page, "Control+y")
    expect(page.locator("[data-count]")).to_have_text("3 rows")

    select(page, "A", "remarks")
    paste(page, "x\ty")
    expect(page.get_by_text("1 column too wide")).to_be_visible()


def test_a_copy_is_safe_in_a_spreadsheet_and_comes_back_unchanged(plant, page):
    plant.add(
        A={"flow": "100 gpm", "length": "100 ft", "remarks": "=1+1"},
        B={"flow": "1.234 t/h", "length": "1.234 m", "remarks": "-a\tb"},
    )
    plant.open()
    select(page, "A", "flow")
    keys(page, "Shift+End", "Shift+ArrowDown", "Control+c")
    copied = clipboard(page)
    first, second = copied.split("\n")
    assert (first[:8], first[-6:], "\t30.48\t" in first) == ("100 gpm\t", "\t'=1+1", True)
    assert second.endswith('\t"\'-a\tb"')
    for put_back in (lambda: keys(page, "Control+v"), lambda: paste(page, copied)):
        put_back()
        if page.get_by_role("dialog").count():
            page.get_by_role("button", name="It has the results too").click()
        assert plant.stored("version") == [1, 1]
        expect(page.get_by_role("alert")).to_be_hidden()

    select(page, "A", "length")
    keys(page, "Control+c", "ArrowDown", "Control+v")
    assert plant.stored("length") == ["100 ft", "100 ft"]


def test_a_range_is_filled_cleared_and_undone(plant, page):
    plant.add(A={"length": "10 ft"}, B={}, C={})
    plant.open()
    grid_cell(page, "A", "length").drag_to(grid_cell(page, "C", "length"))
    expect(page.locator('[aria-selected="true"]')).to_have_count(3)
    states = [plant.stored("length")]
    for act, lengths in (
        (lambda: keys(page, "Control+d"), ["10 ft"] * 3),
        (lambda: paste(page, "7\r\n"), ["7 m"] * 3),
        (lambda: keys(page, "8", "Control+Enter"), ["8 m"] * 3),
        (lambda: keys(page, "Delete"), [None] * 3),
    ):
        act()
        assert plant.stored("length") == lengths
        states.append(lengths)
    for lengths in states[-2::-1]:
        page.get_by_role("button", name="Undo").click()
        assert plant.stored("length") == lengths
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_a_refused_paste_is_kept_until_its_bad_cells_are_mended(plant, page):
    plant.add(A={}, B={}, C={})
    plant.open()
    select(page, "A", "flow")
    paste(page, "1\t900\n2 bar\t901\n3\t-5")
    alert = page.get_by_role("alert")
    expect(alert.get_by_role("listitem")).to_have_text(
        [re.compile("^B, Flow"), re.compile("^C, Dens")]
    )
    expect(page.locator('[aria-invalid="true"]')).to_have_count(2)
    assert plant.stored("flow") == ["120 m3/h"] * 3
    assert_accessible(page)
    for place, text in (("B, Flow", "2"), ("C, Density", "902")):
        alert.get_by_role("button", name=place).click()
        type_in(page, f"{text}\n")
        settled(page)
    assert plant.stored("flow") == ["1 m³/h", "2 m³/h", "3 m³/h"]
    expect(alert).to_be_hidden()


def test_a_colleagues_change_is_shown_before_it_is_replaced(plant, page):
    plant.add(A={}, B={})
    plant.open()
    plant.change("B", length="71 m")
    select(page, "A", "length")
    paste(page, "1\n2")
    expect(page.get_by_role("alert")).to_contain_text("It now has Length 71 m")
    select(page, "A", "density")
    type_in(page, "990\n")
    assert plant.stored("length") == ["250 m", "71 m"]
    page.get_by_role("button", name="Save mine over theirs").click()
    assert plant.stored("length") == ["1 m", "2 m"]
    plant.change("A", flow="9 m3/h")
    keys(page, "Control+z")
    expect(page.get_by_text("Nothing was undone")).to_be_visible()


def test_an_edit_outlasts_a_lost_connection(plant, page):
    plant.add(A={})
    plant.open()
    page.route("**/grid/*", lambda route: route.fulfill(status=408, body="late"), times=1)
    select(page, "A", "length")
    type_in(page, "5\n")
    page.get_by_role("button", name="Try again").click()
    assert plant.stored("length") == ["5 m"]


def test_an_edit_that_is_still_being_saved_is_not_sent_again(plant, page):
    plant.add(A={}, B={})
    plant.open()

    def interrupt(route):
        if route.request.method != "POST":
            return route.continue_()
        sent.append(route.request.post_data_json["changes"])
        answer = route.fetch()
        if len(sent) > 1:
            return route.fulfill(response=answer)
        # In place of 503, which the browser would log as a fault of the page.
        headers = {"Pipesizer-Cause": STILL_SAVING, "Pipesizer-Code": "still-saving"}
        return route.fulfill(status=408, headers=headers, body="")

    sent = []
    page.route("**/grid/*", interrupt)
    select(page, "A", "length")
    type_in(page, "5\n")
    expect(page.locator("#notices")).to_contain_text("the change stands")
    expect(page.get_by_role("button", name="Try again")).to_be_hidden()
    select(page, "B", "length")
    type_in(page, "6\n")
    assert plant.stored("length") == ["5 m", "6 m"]
    assert [len(changes) for changes in sent] == [1, 1]
    page.unroute_all(behavior="ignoreErrors")


def test_an_edit_outlasts_the_end_of_a_session(plant, page):
    plant.add(A={})
    plant.open()
    end_session(page)
    select(page, "A", "length")
    type_in(page, "5\n")
    expect(page.get_by_role("alert")).to_contain_text("You are signed out")
    sign_in_again(page, plant.api.address, USER, PASSWORD)
    page.get_by_role("button", name="Try again").click()
    assert plant.stored("length") == ["5 m"]


def sort_descending(page, label):
    page.get_by_role("button", name=f"Sort or filter {label}", exact=True).click()
    page.get_by_role("button", name="Sort descending").click()


def test_a_late_sort_leaves_what_is_being_typed_in_its_row(plant, page):
    plant.add(A={"length": "1 m"}, B={"length": "2 m"}, C={"length": "3 m"}, D={"length": "4 m"})
    plant.open()
    with late_answer(page):
        sort_descending(page, "Length")
        select(page, "A", "length")
        type_in(page, "12")
    type_in(page, "5\n7\n")
    assert plant.stored("length") == ["125 m", "7 m", "3 m", "4 m"]
    expect(page.get_by_role("rowheader")).to_have_text([*"DCBA", "New row"])


def test_a_search_keeps_a_sort_that_is_still_on_its_way(plant, page):
    plant.add(AX={"length": "1 m"}, B={}, CX={"length": "3 m"})
    plant.open()
    with late_answer(page):
        sort_descending(page, "Length")
        page.get_by_role("searchbox").fill("X")
        keys(page, "Enter")
    settled(page)
    expect(page.get_by_role("rowheader")).to_have_text(["CX", "AX", "New row"])


def test_a_late_undo_leaves_the_cursor_where_it_has_been_put(plant, page):
    plant.add(A={}, B={}, C={})
    plant.open()
    select(page, "A", "length")
    type_in(page, "1\n")
    settled(page)
    with late_answer(page):
        keys(page, "Control+z", "ArrowDown")
    type_in(page, "3\n")
    assert plant.stored("length") == ["250 m", "250 m", "3 m"]


@pytest.mark.parametrize("begun", ["", "9"])
def test_a_late_removal_leaves_the_cursor_on_its_row(plant, page, begun):
    page.goto(f"{plant.address}streams/?empty=true")
    select(page, 0, "name")
    paste(page, "A\nB\nC\nD")
    settled(page)
    select(page, "A", "name")
    with late_answer(page):
        page.get_by_role("button", name="Remove rows").click()
        select(page, "B", "density")
        type_in(page, begun)
    type_in(page, "900\n".removeprefix(begun) + "800\n")
    settled(page)
    expect(page.get_by_role("rowheader")).to_have_text([*"BCD", "New row"])
    expect(page.locator('[data-field="density"]')).to_have_text(["900", "800", "", ""])


def test_like_rows_are_edited_and_removed_one_by_one(plant, page):
    page.goto(f"{plant.address}networks/")
    page.locator("#new-name").fill("Controlled")
    press(page, "Create network")
    page.goto(page.url.replace("/draw/", "/edit/?table=controls"))
    select(page, 0, "link")
    paste(page, "".join(f"{link}\tN\tabove\t3\topen\n" for link in "ABAA"))
    for row, act, links in (
        (2, lambda: type_in(page, "C\n"), "ABCA"),
        (0, page.get_by_role("button", name="Remove rows").click, "BCA"),
        (2, lambda: type_in(page, "D\n"), "BCD"),
    ):
        settled(page)
        select(page, row, "link")
        act()
        settled(page)
        expect(page.get_by_role("rowheader")).to_have_text([*links, "New row"])
    page.reload()
    expect(page.get_by_role("rowheader")).to_have_text([*"BCD", "New row"])


def test_a_late_save_does_not_hide_that_a_paste_was_refused(plant, page):
    plant.add(A={})
    plant.open()
    select(page, "A", "length")
    with late_answer(page):
        type_in(page, "1\n")
        keys(page, "End")
        paste(page, "x\ty")
    expect(page.get_by_text("Nothing was pasted")).to_be_visible()
    select(page, "A", "length")
    type_in(page, "2\n")
    expect(page.get_by_text("Nothing was pasted")).to_have_count(0)


def test_pasted_ditto_marks_do_not_join_rows(plant, page):
    plant.add(**{tag: {"service": "Water"} for tag in "ABCD"})
    plant.open()
    select(page, "A", "service")
    paste(page, 'Oil\r\n"\r\n"\r\nGas\r\n')
    assert plant.stored("service") == ["Oil", '"', '"', "Gas"]


def test_a_long_list_is_scrolled_copied_and_pasted_where_it_was_never_drawn(plant, page):
    plant.add(**{f"W{at}": {"length": f"{at + 1} m"} for at in range(1500)})
    plant.open()
    select(page, "W0", "length")
    keys(page, "Control+ArrowDown")
    expect(grid_cell(page, "W1499", "length")).to_have_text("1500")
    assert page.get_by_role("row").count() < 50
    keys(page, "Control+Shift+ArrowUp", "Control+c")
    notice = page.get_by_text(re.compile("Copied 1.500 rows|copy them again"))
    if "again" in notice.inner_text():
        keys(page, "Control+c")
    assert clipboard(page).split("\n") == [str(at + 1) for at in range(1500)]

    plant.open("ordering=-length")
    plant.change("W1300", density="990 kg/m3")
    select(page, "W1499", "length")
    paste(page, "\n".join(f"{at} ft" for at in range(2, 302)))
    expect(page.get_by_role("alert")).to_contain_text("W1300: was changed by someone else")
    page.get_by_role("button", name="Save mine over theirs").click()
    assert plant.stored("length")[1199:1202] == ["1200 m", "301 ft", "300 ft"]
    expect(grid_cell(page, "W1499", "status")).to_contain_text("sized")
