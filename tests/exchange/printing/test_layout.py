"""Sheets as they fall on the page."""

import io

import pytest
from pypdf import PdfReader

from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.signatures import sign_record
from pipesizer.changes.title_blocks import set_title_block
from pipesizer.exchange.printing.sheet import _sheet, sheet_pdf
from pipesizer.exchange.printing.typeset import print_frame, typeset
from tests.support.pdf import page_texts
from tests.support.pictures import picture
from tests.support.project import run_job, sized_line

PIPING = {
    "tag": "6-P-1001-A1A-H50",
    "service": "Feed to the first stabiliser's preheater",
    "from": "P-101A/B",
    "to": "E-101",
    "pid": "PID-101",
    "length": "120 m",
    "rise": "-6 m",
    "fittings": "8 x long-radius-elbow-90; 2 x gate-valve; 1 x swing-check-valve",
    "pipe_class": "300",
    "current_size": "8",
    "design_pressure": "25 barg",
    "design_temperature": "260 degC",
    "pressure": "12 barg",
}
DUTIES = {
    "liquid": {"fluid": "water", "flow": "120 m3/h", "temperature": "40 degC"},
    "gas": {"fluid": "nitrogen", "flow": "9000 Nm3/h", "temperature": "20 degC"},
    "steam": {"fluid": "steam", "flow": "15 t/h", "temperature": "230 degC"},
}


def type_sizes(page):
    """Of each run of text, in points."""
    sizes = {}

    def note(text, matrix, text_matrix, _, size):
        sizes[text.strip()] = round(size * abs(matrix[0] * text_matrix[0]), 1)

    page.extract_text(visitor_text=note)
    return sizes


@pytest.mark.parametrize("duty", DUTIES)
def test_a_plain_line_fits_two_pages(actors, project, duty):
    save_lines(actors["engineer"], project, [LineEdit(None, PIPING | DUTIES[duty])])
    run_job(actors["engineer"], project, "line-sizing")
    calculation = project.lines.get().calculation
    sign_record(actors["checker"], calculation.latest(), "checked", "Redone by hand")
    sign_record(actors["approver"], calculation.latest(), "approved")
    parties = {"company": "Maker and Partners Engineering", "client": "Buyer", "logo": picture()}
    for paper in ("A4", "Letter"):
        set_title_block(actors["manager"], project, parties | {"paper": paper})
        pdf = sheet_pdf(calculation.latest())
        first, second = page_texts(pdf)
        assert "Approved approver" in first
        assert "Yearly cost" in second
        sizes = type_sizes(PdfReader(io.BytesIO(pdf)).pages[1])
        assert 7.3 <= sizes["Reynolds number"] <= 8


def test_no_heading_or_row_is_left_alone_and_no_short_table_is_broken(actors, project):
    record = sized_line(actors["engineer"], project).calculation.latest()

    def section(name, count):
        rows = [[f"{name}row"]] * count
        table = {"type": "table", "columns": [["", "", False]], "rows": rows, "marked": []}
        table["failed"] = []
        return {"title": f"{name}title", "blocks": [table]}

    # The filler brings the foot of the page to each row in turn.
    sheets = [
        _sheet(record, project.display)
        | {"sections": [section("filler", count), section("short", 7), section("long", 20)]}
        for count in range(16, 56, 3)
    ]
    pages = page_texts(typeset("sheets", print_frame(project) | {"sheets": sheets}))
    assert {(page.count("shorttitle"), page.count("shortrow")) for page in pages} == {
        (0, 0),
        (1, 7),
    }
    counts = {page.count("longrow") for page in pages}
    assert len(counts) > 3
    assert counts.isdisjoint({1, 2})
    assert all("longrow" in page for page in pages if "longtitle" in page)
