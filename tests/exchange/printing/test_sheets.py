import io

import pytest
from pypdf import PdfReader

from calcs.errors import InputError
from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.signatures import sign_record
from pipesizer.exchange.printing import book
from pipesizer.exchange.printing.sheet import sheet_pdf
from tests.support.pdf import page_texts, squeezed
from tests.support.project import run_job, sized_line


def sheet_pages(record):
    return page_texts(sheet_pdf(record.project.records.with_state().get(pk=record.pk)))


def test_a_sheet_has_all_that_a_checker_needs(actors, project):
    record = sized_line(actors["engineer"], project, service="Cooling").calculation.latest()
    sign_record(actors["checker"], record, "checked", "Redone by hand")
    project.chain.refresh_from_db()
    pages = sheet_pages(record)
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in page
        assert record.sha256 in squeezed(page)
        assert project.chain.head in squeezed(page)
    wanted = [
        *("Test plant", "C-00001", "Service: Cooling", "Prepared engineer", "Checked checker"),
        *("Redone by hand", "Not approved", "Why this size", "120 m³/h", "Reynolds number"),
    ]
    text = " ".join(pages)
    assert [words for words in wanted if words not in text] == []


def red_cells(record):
    """The runs of text that a sheet prints in the colour of a failure, #a3233a."""
    pdf = sheet_pdf(record.project.records.with_state().get(pk=record.pk))
    colours, found = [()], []

    def note_colour(operator, operands, *_):
        if operator in (b"scn", b"rg"):
            colours.append(tuple(round(255 * float(part)) for part in operands))
        elif operator in (b"Tj", b"TJ") and colours[-1] == (0xA3, 0x23, 0x3A):
            found.append(operands)

    for page in PdfReader(io.BytesIO(pdf)).pages:
        page.extract_text(visitor_operand_before=note_colour)
    return found


def test_failed_rows_are_red_and_stay_so_once_signed(actors, project):
    sound = sized_line(actors["engineer"], project, "Sound").calculation.latest()
    assert not red_cells(sound)
    narrow = {"adopted_size": "2", "adoption_reason": "No room"}
    record = sized_line(actors["engineer"], project, "Narrow", **narrow).calculation.latest()
    before = red_cells(record)
    sign_record(actors["checker"], record, "checked", "Accepted")
    assert len(red_cells(record)) == len(before) > 0


def test_a_sheet_that_no_longer_holds_says_so_on_every_page(actors, project):
    line = sized_line(actors["engineer"], project)
    record = line.calculation.latest()
    save_lines(actors["engineer"], project, [LineEdit(line.pk, {"length": "9 m"})])
    assert all("Prepared, stale" in page for page in sheet_pages(record))
    run_job(actors["engineer"], project, "line-sizing")
    assert all("Superseded" in page for page in sheet_pages(record))


@pytest.mark.parametrize(
    "text",
    ['#read("/etc/hostname")', "*a* _b_ $x$ <c> @d \\", "]#panic()[", "</svg>&amp;", "x" * 200],
)
def test_users_text_is_never_markup(actors, project, text):
    decided = {"adopted_size": "8", "adoption_reason": text, "fluid": text}
    record = sized_line(actors["engineer"], project, text, **decided).calculation.latest()
    assert squeezed(text) in squeezed(sheet_pages(record)[0])


def test_the_books_contents_and_bookmarks_lead_to_each_sheet(actors, project, monkeypatch):
    monkeypatch.setattr(book, "_SHEETS_A_PART", 2)
    for tag in ("Alpha", "Beta", "Gamma"):
        sized_line(actors["engineer"], project, tag)
    data = bytes(run_job(actors["viewer"], project, "calculation-book").files.get().data)
    pages, reader = page_texts(data), PdfReader(io.BytesIO(data))
    assert len(reader.outline) == 3
    for mark, tag in zip(reader.outline, ("Alpha", "Beta", "Gamma"), strict=True):
        start = reader.get_destination_page_number(mark)
        assert f"{tag} Prepared {start + 1}" in pages[0]
        assert tag in pages[start]
        assert "Page 1 of" in pages[start]


def test_a_book_of_nothing_is_refused(actors, project):
    sized_line(actors["engineer"], project)
    with pytest.raises(InputError, match="no approved records"):
        run_job(actors["viewer"], project, "calculation-book", {"approved": True})
