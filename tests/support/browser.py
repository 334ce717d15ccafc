"""Real Chromium. Browser tests talk to a server process and never open the database themselves."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.availability import missing

_NAMES = ("chromium", "chromium-browser", "google-chrome")
# Playwright uses a control as soon as it is drawn, which may be before the rest of its form has
# been parsed or its script has run. It does wait for one that is disabled.
_DISABLED_WHILE_LOADING = """
new MutationObserver((_, observer) => {
  if (!document.documentElement) return;
  observer.disconnect();
  if (document.readyState === "loading") document.documentElement.ariaDisabled = true;
}).observe(document, { childList: true });
addEventListener("DOMContentLoaded", () => { document.documentElement.ariaDisabled = null; });
"""


# Playwright's event loop stops Django from querying, so it must not outlive the module.
@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("PIPESIZER_TEST_BROWSER") or next(
        filter(None, map(shutil.which, _NAMES)), None
    )
    if not program:
        missing("no Chromium on PATH or in PIPESIZER_TEST_BROWSER")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    """A laptop's window. A script error or a request to another host fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(60_000)
    context.add_init_script(_DISABLED_WHILE_LOADING)
    page = context.new_page()
    faults = []

    def on_console(message):
        # A refusal's status code is logged as an error too, but is the server's proper answer.
        if message.type == "error" and "status of 4" not in message.text:
            faults.append(message.text)

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            faults.append(request.url)

    page.on("console", on_console)
    page.on("request", on_request)
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    context.close()
    assert faults == []


def sign_in(page, address, name, password):
    page.context.clear_cookies()
    page.goto(f"{address}/sign-in/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")
    page.get_by_role("button", name="Sign out", include_hidden=True).wait_for(state="attached")


def end_session(page):
    page.context.clear_cookies(name="sessionid")


def sign_in_again(page, address, name, password):
    """In another tab."""
    with page.context.new_page() as other:
        sign_in(other, address, name, password)


def assert_accessible(page, tolerated=()):
    """No finding of axe-core, and nothing wider than the window."""
    page.wait_for_load_state()
    found = Axe().run(page).response["violations"]
    faults = [fault for fault in found if fault["impact"] not in tolerated]
    assert [(fault["id"], fault["nodes"][0]["html"][:200]) for fault in faults] == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def press(page, name):
    """Press a button that leads to another page, and wait for any job that it starts."""
    button = page.get_by_role("button", name=name, exact=isinstance(name, str))
    button.wait_for()
    page.wait_for_load_state()
    # Not any navigation: a grid that gets its rows makes one, as it rewrites the address.
    with page.expect_event("load"):
        button.click()
    page.wait_for_url(lambda address: "next=" not in address or "/jobs/" not in address)
