"""Checking one chain and the rows that its events announce, wherever they are stored."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from sys import intern
from typing import Any, NamedTuple

import orjson

from calcs.errors import InputError
from pipesizer.audit.canonical import FIRST_PREVIOUS, FORMAT, digest
from pipesizer.records.review_rules import RULES
from pipesizer.verification.chain_state import ChainState
from pipesizer.verification.documents import Announcement, DocumentCheck
from pipesizer.verification.findings import MALFORMED, Findings, guarded
from pipesizer.verification.heads import HeadCheck, Trust
from pipesizer.verification.replay import Replayer

SEALED_PARTS = ("records", "issues", "sheets", "signatures")
# The events that come with a sealed document, and the part that holds it.
_PART_OF = {"record.prepared": "records", "issue.prepared": "issues"} | {
    f"{subject}.{meaning}": "signatures" for subject in ("record", "issue") for meaning in RULES
}
_INCOMPLETE = "was altered: it lacks a part that every such document has"


class Row(NamedTuple):
    """`copies` are values stored beside the document, by their `key` or `key.key` in it."""

    place: str
    document: str
    sha256: str | None = None
    copies: Mapping[str, Any] = {}
    # The id that the announcing event must name.
    subject_id: int | None = None


@dataclass(frozen=True)
class History:
    """`length` and `head` are what the store itself claims. `rows(part)` streams a part."""

    chain: str
    length: int
    head: str
    rows: Callable[[str], Iterable[Row]]
    trust: Trust = field(default_factory=Trust)


def read_head(text: str) -> str:
    """A head as it is printed: 64 hexadecimal digits, perhaps broken by spaces."""
    head = "".join(text.split()).lower()
    if not re.fullmatch(r"[0-9a-f]{64}", head):
        raise InputError.at("head", "must be the 64 hexadecimal digits printed as the chain's head")
    return head


def missing_head(head: str) -> str:
    return f"no event has the hash {head}: the end of the chain was cut off, or it was rewritten"


def check_history(
    history: History,
    heads: Collection[str] = (),
    on_row: Callable[[], None] = lambda: None,
    *,
    replay: bool = True,
) -> tuple[Findings, ChainState]:
    """Without `replay`, the caller must see to that."""
    findings = Findings(history.chain)
    # This sets `findings.signing_start`.
    head_check = HeadCheck(_head_signatures(history, findings), history.trust, findings)
    state = ChainState()
    state.signing_start = findings.signing_start
    announced = _check_events(history, heads, head_check, state, findings)
    documents, replayer = DocumentCheck(state), Replayer(findings)
    for part in SEALED_PARTS:
        for row in history.rows(part):
            findings.counts[part] += 1
            on_row()
            sha256, content = _open(row, findings)
            if content is None:
                announced.pop(row.sha256 or sha256, None)
                continue
            place = _name(part, content, row)
            if part == "sheets":
                documents.sheet(place, sha256, content)
                continue
            event = announced.pop(sha256, None)
            if event is None or _PART_OF[event.action] != part:
                findings.fault(place, "no event has its hash: it was altered, added or repeated")
                continue
            if row.subject_id not in (None, event.subject_id):
                findings.fault(place, f"was moved: event {event.sequence} names another id")
            if replay and part == "records":
                replayer.add(place, content)
            causes = _document_faults(documents, part, sha256, content, event)
            for cause in guarded(causes, _INCOMPLETE):
                findings.fault(place, cause)
            if part != "records" or event.rests_on:
                head_check.require(place, event.sequence, by_worker=part == "records")
    replayer.finish()
    findings.note_corrections()
    head_check.finish()
    for place in documents.unsigned_sheets():
        findings.fault(place, "no signature has its hash: it was altered or added")
    for event in announced.values():
        sealed = f"what event {event.sequence} ({event.action}) sealed"
        findings.fault(event.label, f"{sealed} is missing or altered")
    return findings, state


def _document_faults(
    documents: DocumentCheck,
    part: str,
    sha256: str,
    content: dict[str, Any],
    event: Announcement,
) -> Iterator[str]:
    if part == "signatures":
        yield from documents.signature(content, event)
    else:
        yield from documents.authored(sha256, content, event)
    if part == "issues":
        yield from documents.issue(content, event)
    if part == "records":
        yield from documents.record(sha256, content, event)


def _head_signatures(
    history: History, findings: Findings
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for row in history.rows("heads"):
        sha256, content = _open(row, findings)
        if content is not None:
            yield row.place, sha256, content


def _check_events(
    history: History,
    heads: Collection[str],
    head_check: HeadCheck,
    state: ChainState,
    findings: Findings,
) -> dict[str, Announcement]:
    announced: dict[str, Announcement] = {}
    previous, expected = FIRST_PREVIOUS, 1
    for row in history.rows("events"):
        findings.counts["events"] += 1
        sha256, event = _open(row, findings)
        sequence = expected
        try:
            if event is not None:
                sequence = int(event["sequence"])
                if event["chain"] != history.chain:
                    findings.fault(row.place, f"belongs to the chain of {event['chain']}")
                if sequence != expected:
                    findings.fault(f"event {expected}", f"is missing or moved: {sequence} is there")
                elif event["previous"] != previous:
                    findings.fault(
                        f"event {sequence}",
                        f"does not follow event {sequence - 1}: one of the two was altered",
                    )
                if (action := event["action"]) in _PART_OF:
                    # It is the document that must lie under a signed head.
                    sealed = event["after"].get("sha256")
                    if isinstance(sealed, str) and sealed not in announced:
                        announced[sealed] = _announcement(event)
                    else:
                        cause = f"{action} comes with no sealed document of its own"
                        findings.fault(f"event {sequence}", cause)
                for cause in state.take(event):
                    findings.fault(f"event {sequence}", f"breaks the signing rules: {cause}")
        except MALFORMED:
            findings.fault(row.place, "was altered, or follows from no earlier event")
        previous, expected = row.sha256 or sha256, sequence + 1
        head_check.see_event(sequence, sha256)
        if sha256 in heads:
            findings.heads_found.add(sha256)
    head_check.end_of_events()
    findings.head = previous
    if expected <= history.length:
        findings.fault(f"event {expected}", f"is missing: the chain should end at {history.length}")
    elif (expected - 1, previous) != (history.length, history.head):
        findings.fault(f"event {expected - 1}", "is not the head that is stored for the chain")
    return announced


def _announcement(event: dict[str, Any]) -> Announcement:
    return Announcement(
        event["sequence"],
        intern(event["action"]),
        event["subject"]["id"],
        event["subject"]["label"],
        event["actor"]["id"],
        event["after"].get("rests_on"),
        event["after"].get("supersedes"),
    )


def _open(row: Row, findings: Findings) -> tuple[str, dict[str, Any] | None]:
    """The document's hash, and its content unless it is plainly damaged."""
    sha256 = digest(row.document)
    if row.sha256 not in (None, sha256):
        findings.fault(row.place, "was altered: its text does not give its hash")
        return sha256, None
    try:
        content = orjson.loads(row.document)
        version = content["format"]
    except (orjson.JSONDecodeError, KeyError, TypeError):
        findings.fault(row.place, "was altered: it is not a sealed document")
        return sha256, None
    if version != FORMAT:
        findings.fault(row.place, f"has format {version}, which this version cannot read")
        return sha256, None
    for path, copy in row.copies.items():
        outer, _, inner = path.partition(".")
        sealed = content.get(outer)
        if inner:
            sealed = sealed.get(inner) if isinstance(sealed, dict) else None
        if sealed != copy:
            findings.fault(row.place, f"was altered: {path} is {copy} but was sealed as {sealed}")
    return sha256, content


def _name(part: str, content: dict[str, Any], row: Row) -> str:
    if part == "records" and row.sha256 is None:
        return f"{content.get('number')} rev {content.get('revision')} ({row.place})"
    return row.place
