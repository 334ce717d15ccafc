import re

import pytest

from pipesizer.portal.reference import manual
from pipesizer.portal.templatetags.help import BY_AREA, BY_KIND, BY_ROUTE
from tests.support.servers import ROOT


def anchors(topic):
    return {"", *(section.anchor for section in manual.page(topic).sections)}


def test_every_page_of_the_docs_is_a_topic_whose_links_stay_in_the_manual():
    assert set(manual.topics()) == {page.stem for page in (ROOT / "docs").glob("*.md")}
    for topic in manual.topics():
        for link in re.findall(r'href="(?!http)([^"]*)"', manual.page(topic).html):
            other, anchor = re.fullmatch(r"(?:/help/([\w-]+)/)?#?(.*)", link).groups()
            assert anchor in anchors(other or topic), (topic, link)


def test_the_index_has_the_readmes_groups(signed_in, project):
    assert manual.topics()["tour"].group == "Getting started"
    assert "<h2>Getting started</h2>" in signed_in("viewer").get("/help/").text


def test_every_place_that_a_page_links_to_exists():
    for place in {*BY_KIND.values(), *BY_ROUTE.values(), *BY_AREA.values()}:
        topic, _, anchor = place.partition("#")
        assert anchor in anchors(topic), place


@pytest.mark.parametrize(
    ("page", "topic"),
    [
        ("/projects/P1/basis/", "basis-and-catalogue/"),
        ("/projects/P1/audit/", "records/#the-audit-trail"),
        ("/projects/P1/issues/", "documents/#issued-line-lists"),
        ("/projects/P1/title-block/", "documents/#the-title-block"),
        ("/calculators/orifice/", "pump-circuits/"),
        ("/help/", ""),
    ],
)
def test_a_page_links_to_its_own_help(signed_in, project, page, topic):
    assert f'<a href="/help/{topic}"' in signed_in("viewer").get(page).text


def test_the_manual_is_searched_and_serves_nothing_else(signed_in, project):
    client = signed_in("viewer")
    topic, section = client.get("/help/", {"q": "PARAMETRIC studies"}).context["found"][0]
    assert (topic.name, section.anchor) == ("calculators", "parametric-studies")
    assert "<i>" not in client.get("/help/", {"q": "<i>"}).text
    assert client.get("/help/README/").status_code == 404
