"""Filling in and sending a page's form as a browser would."""

from html.parser import HTMLParser


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values = {}
        self._templates = 0
        self._open = None
        self._option = None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self._templates += tag == "template"
        name = given.get("name")
        if self._templates or "disabled" in given:
            return
        if tag == "input" and name and given.get("type") != "file":
            if given.get("type") != "checkbox" or "checked" in given:
                self.values.setdefault(name, []).append(given.get("value", ""))
        elif tag in ("select", "textarea"):
            self._open = (tag, name)
            self.values[name] = [""] if tag == "textarea" else []
        elif (
            tag == "option"
            and self._open
            and ("selected" in given or not self.values[self._open[1]])
        ):
            self.values[self._open[1]] = [given.get("value", "")]
            self._option = "value" not in given

    def handle_data(self, text):
        if self._open and (self._open[0] == "textarea" or self._option):
            self.values[self._open[1]][0] += text

    def handle_endtag(self, tag):
        self._templates -= tag == "template"
        self._option = None
        if tag in ("select", "textarea"):
            self._open = None


def controls(html):
    """Each name with the list of values that it would send."""
    parser = _Controls()
    parser.feed(html)
    return parser.values


def send(client, page, action="", typed=None):
    """Post the form on the response `page`, with `typed` in place of what it holds."""
    data = controls(page.text) | {"action": action} | (typed or {})
    return client.post(page.wsgi_request.get_full_path(), data)
