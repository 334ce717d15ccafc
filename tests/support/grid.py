"""The grid's address as the browser uses it, and the grid in a real browser."""

from contextlib import contextmanager
from urllib.parse import urlencode

from playwright.sync_api import expect

LINES = "/projects/P1/lines/grid/"


class OpenGrid:
    """What one window knows. A row is named by its first cell, or by its position."""

    def __init__(self, client, address=LINES, **query):
        self.client, self.address = client, address
        response = client.get(address, query_params=query) if query else client.get(address)
        assert response.status_code == 200, response.text
        answer = response.json()
        self.columns = {column["name"]: column for column in answer["columns"]}
        self.versions = {str(key): version for key, version in answer["index"]}
        self.rows = {row["key"]: row for row in answer["rows"]}

    @property
    def names(self):
        first = next(iter(self.columns))
        return [self.rows[key]["cells"].get(first, {}).get("text") for key in self.versions]

    def key(self, row):
        return list(self.versions)[row if isinstance(row, int) else self.names.index(row)]

    def cell(self, row, name):
        return self.rows[self.key(row)]["cells"].get(name, {})

    def change(self, row, remove=False, **texts):
        """With no `row`, a new one. Each text goes with the unit that is on the screen."""
        key = f"new:{texts}"[:100] if row is None else self.key(row)
        shown = self.rows.get(key, {}).get("cells", {})
        cells = {
            name: {
                "text": text,
                "unit": shown.get(name, {}).get("unit")
                or self.columns.get(name, {}).get("unit", ""),
            }
            for name, text in texts.items()
        }
        return {"key": key, "version": self.versions.get(key), "cells": cells, "remove": remove}

    def post(self, **body):
        numeric = [name for name, column in self.columns.items() if column["numeric"]]
        sent = {"columns": list(self.columns), "decimal_columns": numeric} | body
        response = self.client.post(self.address, sent, "application/json")
        answer = response.json() | {"status": response.status_code}
        if response.status_code == 200:
            versions = {answer["keys"].get(key, key): one for key, one in self.versions.items()}
            versions |= dict(answer["versions"])
            self.versions = {key: one for key, one in versions.items() if one is not None}
            self.rows |= {row["key"]: row for row in answer["rows"]}
        return answer

    def save(self, *changes, **more):
        return self.post(changes=changes, **more)

    def type(self, row, **texts):
        return self.save(self.change(row, **texts))


def network_grid(client, network, table, units="SI", **query):
    sent = urlencode({"table": table, "units": units} | query)
    return OpenGrid(client, f"/networks/{network.pk}/grid/?{sent}")


def problems(answer):
    return [(problem["column"], problem["message"]) for problem in answer["problems"]]


def grid_row(page, name):
    return page.get_by_role("row").filter(has=page.get_by_role("rowheader", name=name, exact=True))


def grid_cell(page, row, field):
    """`row` is the text of its first cell, or its position."""
    found = page.locator(f'[data-row="{row}"]') if isinstance(row, int) else grid_row(page, row)
    return found.locator(f'[data-field="{field}"]')


def settled(page):
    """Nothing is being fetched for a filter, or saved."""
    expect(page.get_by_role("grid")).to_have_attribute("aria-busy", "false")
    expect(page.locator("[data-saved]", has_text="Working")).to_have_count(0)


@contextmanager
def late_answer(page):
    """The page gets the answer to its next request, and deals with it, as the block ends."""
    page.evaluate(
        """() => {
          const [usual, ready, due] = [fetch, Promise.withResolvers(), Promise.withResolvers()];
          window.fetch = async (...request) => {
            window.fetch = usual;
            const response = await usual(...request), answer = await response.json();
            ready.resolve();
            await due.promise;
            return Object.assign(response, { json: async () => answer });
          };
          window.deliver = async () => {
            await ready.promise;
            due.resolve();
            await new Promise((done) => setTimeout(done));
          };
        }"""
    )
    yield
    page.evaluate("deliver()")


def select(page, row, field):
    # Clear of any link in the cell.
    cell = grid_cell(page, row, field)
    cell.scroll_into_view_if_needed()
    cell.click(position={"x": 3, "y": 14})


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def type_in(page, text):
    """Playwright would put a tab in as text, and not press the key."""
    first, *rest = text.split("\t")
    page.keyboard.type(first)
    for part in rest:
        page.keyboard.press("Tab")
        page.keyboard.type(part)


def paste(page, text):
    """Through the real clipboard, as if another program had put it there."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def clipboard(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    return page.evaluate("navigator.clipboard.readText()").replace("\r\n", "\n")
