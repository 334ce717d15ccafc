"""The manual in docs/, which ships with the product, as pages."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

_PACKAGE = Path(__file__).parents[2]
# A wheel carries them inside the package; a checkout has them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "docs").is_dir() else _PACKAGE.parent
_LISTED = re.compile(r"\| \[(.+?)\]\(docs/([\w-]+)\.md\) \| (.+) \|")
_GROUP = re.compile(r"\| (.+) \| Covers \|")
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


class Topic(NamedTuple):
    name: str
    title: str
    covers: str
    group: str


class Section(NamedTuple):
    anchor: str
    title: str
    level: int
    text: str


class Page(NamedTuple):
    html: SafeString
    sections: list[Section]


@cache
def topics() -> dict[str, Topic]:
    """In the order of the README's tables of pages. A table's first heading names its group."""
    found, group = {}, ""
    for line in (_ROOT / "README.md").read_text("utf-8").splitlines():
        if listed := _LISTED.fullmatch(line):
            title, name, covers = listed.groups()
            found[name] = Topic(name, title, covers.replace("`", ""), group)
        elif heading := _GROUP.fullmatch(line):
            group = heading[1]
    return found


@cache
def page(name: str) -> Page:
    """`name` is one of `topics`."""
    tokens = _MARKDOWN.parse((_ROOT / "docs" / f"{name}.md").read_text("utf-8"))
    sections: list[Section] = []
    for before, token in zip([tokens[0], *tokens], tokens, strict=False):
        if token.type == "inline" and before.type == "heading_open":
            sections.append(_anchored(before, token))
        elif token.content and sections:
            sections[-1] = sections[-1]._replace(text=f"{sections[-1].text} {_words(token)}")
        # The content security policy forbids the styles that align a table's cells.
        token.attrs.pop("style", None)
        for link in (child for child in token.children or () if child.type == "link_open"):
            link.attrSet("href", _address(str(link.attrGet("href"))))
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    html = html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')
    return Page(mark_safe(html), sections)


def search(query: str) -> list[tuple[Topic, Section]]:
    """The sections that hold every word, those with one in their heading first."""
    words = query.casefold().split()
    found = [
        (topic, section)
        for topic in topics().values()
        for section in page(topic.name).sections
        if all(word in f"{section.title} {section.text}".casefold() for word in words)
    ]
    return sorted(found, key=lambda pair: not any(one in pair[1].title.casefold() for one in words))


def _anchored(opening: Token, heading: Token) -> Section:
    """With the anchor that a repository's viewer gives it, so that the same links serve both."""
    title = _words(heading)
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    opening.attrSet("id", anchor)
    return Section(anchor, title, int(opening.tag[1]), "")


def _words(token: Token) -> str:
    if token.children is None:
        return token.content
    return "".join(" " if one.type == "softbreak" else one.content for one in token.children)


def _address(link: str) -> str:
    file, mark, anchor = link.partition("#")
    if file.removesuffix(".md") in topics():
        return reverse("help-page", args=[file.removesuffix(".md")]) + mark + anchor
    return link
