"""A project as its events alone tell it, and the signing rules held against each event."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from sys import intern
from typing import Any

import orjson

from pipesizer.changes.stream_authors import changed_values
from pipesizer.projects.roles import Role
from pipesizer.records.coverage import COVERED, STEERING, are_cosmetic, covered_changes
from pipesizer.records.review_rules import RULES, VOUCHING, State, person_key
from pipesizer.records.title_block import TitleBlock

Event = dict[str, Any]

_RECORD_LABEL = re.compile(r"C-(\d+) rev (\d+)")
_SUBJECTS = ("line", "network", "calculation")
_MAY_BE_COVERED = frozenset((*COVERED, *STEERING))
# Never add to these: an honest signer may have edited a field before approvals came to cover it.
_ALWAYS_COVERED = frozenset(
    """
    tag service fluid phase flow pressure temperature density viscosity vapour_pressure
    molar_mass length rise fittings available_pressure_drop pipe_class schedule criteria
    current_size design_pressure design_temperature adopted_size adoption_reason
    """.split()  # noqa: SIM905
)


@dataclass(slots=True)
class Revision:
    series: "Series"
    number: int
    sha256: str
    rests_on: "Revision | None" = None
    signed_as: str = ""
    corrections: tuple[str, ...] = ()
    # The event that made it, or that last signed it.
    sequence: int = 0

    @property
    def state(self) -> str:
        if self.signed_as:
            return self.signed_as
        is_carried = self.rests_on and self.rests_on.signed_as == State.APPROVED
        return State.APPROVED if is_carried else State.PREPARED


@dataclass(slots=True)
class Series:
    """One calculation. `subject` is the type and id in the event that added it."""

    subject: tuple[str, int]
    revisions: list[Revision] = field(default_factory=list)
    retired: bool = False
    # A line's is its number, which is in its snapshot.
    title: str = ""
    # Events do not always tell whether a change answered a rejection, so these are two bounds.
    rejected: bool = False
    may_be_rejected: bool = False
    # By `person_key`, the event of each one's last change to what an approval covers.
    edits: dict[str, int] = field(default_factory=dict)

    @property
    def editors(self) -> set[str]:
        """Who changed the subject since the last approval that stands."""
        approvals = (one.sequence for one in self.revisions if one.state == State.APPROVED)
        since = max(approvals, default=0)
        return {person for person, sequence in self.edits.items() if sequence > since}

    @property
    def approved_revision(self) -> int | None:
        approved = (one.number for one in self.revisions if one.state == State.APPROVED)
        return max(approved, default=None)


class ChainState:
    """Feed it every event in order."""

    def __init__(self) -> None:
        # Release 1.0's rules hold up to this event, or throughout if it is None.
        self.signing_start: int | None = None
        self.sequence = 0
        self.roles: dict[int, str] = {}
        self.approvals_outlast_prices = True
        self.title_block = TitleBlock().as_event()
        # In order of their numbers, which are given out as their subjects are added.
        self.series: list[Series] = []
        self.revisions: dict[int, Revision] = {}
        self._by_subject: dict[tuple[str, int], Series] = {}
        # As text, which takes a fifth of the memory.
        self._lines: dict[int, bytes] = {}
        self._issues: dict[int, str] = {}
        # By id: each stream's snapshot, and by field the `person_key` of who last changed it.
        self.streams: dict[int, dict[str, str]] = {}
        self.stream_authors: dict[int, dict[str, str]] = {}
        # For an issue of a part of the list, the issues that it supersedes, as events name them.
        self._partial_issues: dict[int, set[str]] = {}

    @property
    def line_ids(self) -> set[int]:
        return set(self._lines)

    def has_newer_rules(self, sequence: int) -> bool:
        return self.signing_start is not None and sequence > self.signing_start

    def line(self, pk: int) -> dict[str, str] | None:
        return orjson.loads(self._lines[pk]) if pk in self._lines else None

    def take(self, event: Event) -> list[str]:
        """The rules that the event breaks. One that makes no sense raises LookupError."""
        self.sequence = event["sequence"]
        subject, _, verb = event["action"].partition(".")
        pk, after = event["subject"]["id"], event["after"]
        if subject == "record":
            return list(self._record(event, pk, verb))
        if subject == "issue":
            return list(self._issue(event, pk, verb))
        if subject in _SUBJECTS:
            self._subject(subject, pk, verb, after)
            if _is_edit(event, subject, verb) and (person := event["actor"]["username"]):
                series = self._by_subject[subject, pk]
                series.edits[person_key(person)] = self.sequence
                if (subject, verb) == ("line", "changed"):
                    series.may_be_rejected = False
        elif subject == "stream":
            self._stream(event, pk, verb)
        elif subject == "member":
            self.roles[pk] = after["role"]
        elif subject == "project":
            if "approvals_outlast_prices" in after:
                self.approvals_outlast_prices = after["approvals_outlast_prices"]
            self.title_block |= {name: after[name] for name in self.title_block if name in after}
        return []

    def _subject(self, subject: str, pk: int, verb: str, after: dict[str, Any]) -> None:
        if verb == "added":
            self.series.append(Series((intern(subject), pk)))
            self._by_subject[self.series[-1].subject] = self.series[-1]
        series = self._by_subject[subject, pk]
        series.retired = verb in ("deleted", "retired")
        if verb == "changed" and (subject != "line" or not _MAY_BE_COVERED.isdisjoint(after)):
            series.rejected = False
        if verb == "inherited":
            series.rejected = False
        if subject != "line":
            series.title = after.get("name" if subject == "network" else "title", series.title)
        elif verb == "deleted":
            del self._lines[pk]
        elif verb == "changed":
            merged = orjson.loads(self._lines[pk]) | after
            self._lines[pk] = _packed({name: text for name, text in merged.items() if text})
        elif verb not in ("inherited", "annotated"):
            self._lines[pk] = _packed(after)

    def _stream(self, event: Event, pk: int, verb: str) -> None:
        if verb == "deleted":
            del self.streams[pk], self.stream_authors[pk]
            return
        merged = ({} if verb == "added" else self.streams[pk]) | event["after"]
        self.streams[pk] = {name: text for name, text in merged.items() if text}
        authors = self.stream_authors.setdefault(pk, {})
        for key in changed_values(event["before"], event["after"]):
            authors.pop(key, None)
            if person := event["actor"]["username"]:
                authors[key] = person_key(person)

    def _record(self, event: Event, pk: int, verb: str) -> Iterator[str]:
        if verb == State.PREPARED:
            yield from self._prepared(event, pk)
            return
        revision = self.revisions[pk]
        series = revision.series
        if verb == "answered":
            series.rejected = series.may_be_rejected = False
        elif verb == "corrected":
            revision.corrections += (event["after"]["correction"],)
        elif verb in RULES:
            yield from self._signing(event, revision.state, verb)
            if verb != State.VOIDED and revision is not series.revisions[-1]:
                yield "the revision was superseded"
            if verb != State.VOIDED and series.retired:
                yield "its subject was deleted"
            if verb in VOUCHING and series.rejected:
                yield "a rejection was unanswered"
            is_editor = person_key(event["actor"]["username"]) in series.editors
            if verb in VOUCHING and is_editor and self.has_newer_rules(self.sequence):
                yield f"{event['actor']['name']} changed the data since the last approval"
            revision.signed_as, revision.sequence = verb, self.sequence
            series.rejected |= verb == State.REJECTED
            if verb != State.VOIDED:
                series.may_be_rejected = verb == State.REJECTED

    def _prepared(self, event: Event, pk: int) -> Iterator[str]:
        label = _RECORD_LABEL.match(event["subject"]["label"])
        if label is None:
            raise LookupError
        series = self.series[int(label[1]) - 1]
        revision = self.revisions[pk] = Revision(series, int(label[2]), event["after"]["sha256"])
        revision.sequence = self.sequence
        if revision.number != len(series.revisions) + 1:
            yield "the revision is out of order"
        if footing := event["after"].get("rests_on"):
            revision.rests_on = next((r for r in series.revisions if r.sha256 == footing), None)
            if revision.state != State.APPROVED:
                yield "it rests on a revision that was not approved"
            if not self.approvals_outlast_prices:
                yield "the project did not let approvals outlast prices"
            if series.rejected:
                yield "a rejection was unanswered"
        series.revisions.append(revision)
        # In release 1.0, a new revision was the answer to a rejection.
        if not self.has_newer_rules(self.sequence):
            series.rejected = False

    def _issue(self, event: Event, pk: int, verb: str) -> Iterator[str]:
        if verb in RULES:
            yield from self._signing(event, self._issues[pk], verb)
            name, parts = event["subject"]["label"], self._partial_issues
            later = (
                state
                for other, state in self._issues.items()
                if other > pk and (other not in parts or name in parts[other])
            )
            if verb != State.VOIDED and not set(later) <= {State.REJECTED, State.VOIDED}:
                yield "the issue was superseded"
        elif (labels := event["after"].get("supersedes")) is not None:
            self._partial_issues[pk] = {f"issue {label}" for label in labels}
        self._issues[pk] = verb

    def _signing(self, event: Event, state: str, meaning: str) -> Iterator[str]:
        rule, role = RULES[meaning], self.roles.get(event["actor"]["id"])
        if not (role and Role(role).covers(rule.role)):
            yield f"{event['actor']['name']} did not have the {rule.role} role"
        if state not in rule.follows:
            yield f"what is {state} cannot be {meaning}"
        if rule.needs_reason and not event["reason"]:
            yield "it gives no reason"


def _is_edit(event: Event, subject: str, verb: str) -> bool:
    if verb != "changed":
        return verb in ("added", "inherited")
    if subject == "line":
        return not _ALWAYS_COVERED.isdisjoint(covered_changes(event["before"], event["after"]))
    return not are_cosmetic(event["after"])


def _packed(fields: dict[str, str]) -> bytes:
    # orjson's own result keeps a kilobyte of spare room.
    return bytes(memoryview(orjson.dumps(fields)))
