import re

import pytest
from playwright.sync_api import expect

from tests.deployment.trap import Trap
from tests.support.browser import assert_accessible, sign_in
from tests.support.servers import environment, serving


@pytest.fixture
def trap(page, tmp_path, tmp_path_factory):
    """The page shows a sizing job, which the trap holds."""
    trap, log = Trap(tmp_path_factory.mktemp("trap")), tmp_path / "log"
    with serving(environment(tmp_path / "data", **trap.settings), log, "--demo") as server:
        password = re.search(r"Password: (\S+)", log.read_text())[1]
        sign_in(page, server.address, "demo-manager", password)
        trap.hold("P-1026")
        page.goto(f"{server.address}/projects/DEMO/lines/")
        page.get_by_role("button", name=re.compile(r"Size \d+ lines")).click()
        expect(page.get_by_text("0 % done")).to_be_visible()
        yield trap
        # Before the server goes, or a request still under way would be logged as an error.
        page.close()


def test_watching_cancelling_and_retrying_a_job(page, trap):
    assert_accessible(page)
    page.get_by_role("button", name="Cancel job").click()
    expect(page.get_by_text("Stopping.")).to_be_visible()
    trap.release()
    expect(page.get_by_role("button", name="Retry")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Retry").click()
    expect(page.get_by_role("grid")).to_be_visible()
    expect(page.get_by_role("button", name=re.compile(r"Size \d+ line"))).to_have_count(0)

    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(page.get_by_role("row").nth(1)).to_contain_text("new revisions")
    expect(page.get_by_role("row").nth(2)).to_contain_text("cancelled")
    assert_accessible(page)
    page.get_by_role("link", name="Status", exact=True).click()
    expect(page.get_by_text("Every queue has a worker")).to_be_visible()
    assert_accessible(page)


def test_a_job_that_ends_as_its_page_is_left_does_not_call_the_reader_back(page, trap):
    page.evaluate(
        """addEventListener("htmx:beforeOnLoad", ({ detail }) => {
          if (detail.xhr.status === 286) setTimeout(() => console.log("ended"));
        })"""
    )
    slow = []
    page.route("**/inbox/", lambda route: slow.append(route))
    with page.expect_request("**/inbox/"):
        page.get_by_role("link", name="Inbox").click(no_wait_after=True)
    with page.expect_console_message(lambda message: message.text == "ended"):
        trap.release()
    slow[0].continue_()
    expect(page).to_have_url(re.compile(r"/inbox/$"))
