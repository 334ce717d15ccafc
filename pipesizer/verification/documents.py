"""Holding sealed records, sheets and signatures to one another and to their events."""

from collections.abc import Iterator
from sys import intern
from typing import Any, NamedTuple

from calcs.errors import CalculationError
from calcs.kinds import get_kind
from pipesizer.records.coverage import approved_substance
from pipesizer.records.review_rules import VOUCHING, person_key
from pipesizer.verification.chain_state import ChainState

Content = dict[str, Any]


class Announcement(NamedTuple):
    """The event that a sealed document came with."""

    sequence: int
    action: str
    subject_id: int
    label: str
    actor_id: int | None
    rests_on: str | None
    supersedes: list[str] | None


class _Signable(NamedTuple):
    subject: tuple[str, int]
    author_id: int | None
    preparers: tuple[str, ...]


class DocumentCheck:
    """Give it the records and issues, then the sheets, then the signatures. Each yields faults."""

    def __init__(self, state: ChainState) -> None:
        self._state = state
        self._signable: dict[str, _Signable] = {}
        self._rested_on: dict[str, object] = {
            one.rests_on.sha256: None for one in state.revisions.values() if one.rests_on
        }
        self._sheets: dict[str, str] = {}
        self._unnamed_sheets: dict[str, str] = {}
        # By the hash of what was signed, the event of the signature that came last.
        self._last_signed: dict[str, int] = {}

    def authored(self, sha256: str, content: Content, event: Announcement) -> Iterator[str]:
        author = content["author"]
        people = [author, *content.get("preparers", ())]
        self._signable[sha256] = _Signable(
            (intern(event.action.partition(".")[0]), event.subject_id),
            author["id"],
            tuple({person_key(one["username"]) for one in people}),
        )
        if author["id"] != event.actor_id:
            yield f"its author is not the one in event {event.sequence}"

    def record(self, sha256: str, content: Content, event: Announcement) -> Iterator[str]:
        if not event.label.startswith(f"{content['number']} rev {content['revision']} "):
            yield f"event {event.sequence} announces it under another number"
        footing = content.get("rests_on", {}).get("sha256")
        if footing != event.rests_on:
            yield f"what it rests on is not what event {event.sequence} says"
        if not footing and sha256 not in self._rested_on:
            return
        try:
            kind = get_kind(content["kind"])
            recorded = kind.open_record(content)
        except CalculationError:
            # Replaying it says why.
            return
        substance = self._rested_on[sha256] = approved_substance(kind, recorded)
        if footing and not (kind.decision and self._rested_on.get(footing) == substance):
            yield "it rests on an approval, but differs from that revision in more than prices"

    def issue(self, content: Content, event: Announcement) -> Iterator[str]:
        if (content.get("scope") or {}).get("supersedes") != event.supersedes:
            yield f"what it supersedes is not what event {event.sequence} says"

    def sheet(self, place: str, sha256: str, content: Content) -> None:
        self._sheets[sha256] = content.get("record_sha256", "")
        self._unnamed_sheets[sha256] = place

    def signature(self, content: Content, event: Announcement) -> Iterator[str]:
        signed, signer = self._signable.get(content["signed_sha256"]), content["signer"]
        if signed is None:
            yield "what it signs is missing or altered"
            return
        told = (event.action, event.subject_id, event.actor_id)
        if told != (f"{signed.subject[0]}.{content['meaning']}", signed.subject[1], signer["id"]):
            yield f"it is not the signature that event {event.sequence} tells of"
        # Pages take the last signature for the state.
        if (last := self._last_signed.get(content["signed_sha256"], 0)) > event.sequence:
            yield f"was moved: it is stored after the signature of event {last}"
        self._last_signed[content["signed_sha256"]] = event.sequence
        # Release 1.0 knew a preparer by the account's id alone.
        is_preparer = signer["id"] == signed.author_id or (
            self._state.has_newer_rules(event.sequence)
            and person_key(signer["username"]) in signed.preparers
        )
        if is_preparer and content["meaning"] in VOUCHING:
            yield f"breaks the signing rules: {signer['name']} prepared what it signs"
        if sheet := content.get("sheet_sha256"):
            self._unnamed_sheets.pop(sheet, None)
            if self._sheets.get(sheet) != content["signed_sha256"]:
                yield "the sheet that was signed is missing or altered"

    def unsigned_sheets(self) -> list[str]:
        return list(self._unnamed_sheets.values())
