"""Typst, given users' text as JSON data and never as markup."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from io import BytesIO
from typing import Any

import orjson
import pikepdf
import typst
from django.conf import settings
from django.utils import timezone

from pipesizer.audit.canonical import readable_time
from pipesizer.audit.models import Chain
from pipesizer.changes.preparers import preparers_of
from pipesizer.exchange.printing.layout import SHEETS
from pipesizer.projects.models import Project
from pipesizer.records.models import Issue, Record, Stationery
from pipesizer.records.title_block import TitleBlock

_RUNS_TO_FREE_MEMORY = 11
# One thread, since each that has run Typst keeps the memory, and many at once would add up.
_typst_thread = ThreadPoolExecutor(1, "typeset")


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts()


def typeset(template: str, data: dict[str, Any]) -> bytes:
    return _typst_thread.submit(_compile_and_free, template, data).result()


def _compile_and_free(template: str, data: dict[str, Any]) -> bytes:
    pdf = _compile(template, data)
    # Typst keeps each layout for its next ten runs, which for a book would add up to a gigabyte.
    for _ in range(_RUNS_TO_FREE_MEMORY):
        _compile("blank", {})
    return pdf


def _compile(template: str, data: dict[str, Any]) -> bytes:
    folder = settings.TEMPLATE_DIR / "print"
    compiler = typst.Compiler(
        folder / f"{template}.typ",
        root=folder,
        font_paths=_fonts(),
        sys_inputs={"data": orjson.dumps(data, default=list).decode()},
    )
    pdf = compiler.compile(format="pdf", pdf_tags=False)
    assert isinstance(pdf, bytes)
    return pdf


def page_count(pdf: bytes) -> int:
    with pikepdf.open(BytesIO(pdf)) as document:
        return len(document.pages)


def joined(parts: Iterable[bytes], bookmarks: Iterable[tuple[str, int]] = ()) -> bytes:
    """Typst needs megabytes a page, so long documents are set in parts. Pages count from 0."""
    sources = [pikepdf.open(BytesIO(part)) for part in parts]
    whole = pikepdf.new()
    for source in sources:
        whole.pages.extend(source.pages)
    with whole.open_outline() as outline:
        outline.root.extend(pikepdf.OutlineItem(title, page) for title, page in bookmarks)
    output = BytesIO()
    whole.save(output, object_stream_mode=pikepdf.ObjectStreamMode.generate)
    return output.getvalue()


def print_frame(project: Project, title_block: TitleBlock | None = None) -> dict[str, Any]:
    """What every page of one printing shares. The title block is today's unless one is given."""
    block = title_block or Stationery.of(project).title_block
    return {
        **vars(block),
        "paper": SHEETS[block.paper][0].name,
        # Typst has no reader of base 64, and takes a list of numbers as bytes.
        "logo": list(block.logo),
        "project": project.code,
        "project_name": project.name,
        "printed": readable_time(timezone.now()),
        "head": Chain.objects.get(pk=project.chain_id).head,
    }


def signature_rows(signed: Record | Issue) -> list[list[str]]:
    """Meaning, name, time and remark. Checked and approved have a row even while they are blank."""
    footing = signed.footing if isinstance(signed, Record) else None
    carried = footing and f"Signed on revision {footing.revision}; only prices differ."
    given = {
        signature.meaning: [
            signature.signer_name,
            readable_time(signature.time),
            carried or signature.content["reason"],
        ]
        for signature in (footing or signed).signatures.all()
    }
    people = preparers_of(signed) if isinstance(signed, Record) else [{"name": signed.author_name}]
    rows = {
        "prepared": [", ".join(one["name"] for one in people), readable_time(signed.time), ""],
        "checked": ["Not checked", "", ""],
        "approved": ["Not approved", "", ""],
    }
    return [[meaning.capitalize(), *cells] for meaning, cells in (rows | given).items()]
