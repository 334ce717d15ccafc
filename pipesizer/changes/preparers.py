"""Who prepared a calculation: its author, and whoever changed it since the last approval."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import Max

from calcs.sizing.inheritance import NOTHING, Inheritance
from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import User
from pipesizer.audit.models import Event
from pipesizer.changes.stream_authors import authors_of, changed_values
from pipesizer.projects.models import Line
from pipesizer.records.coverage import are_cosmetic, covered_changes
from pipesizer.records.models import Calculation, Record, Signature, State
from pipesizer.records.review_rules import person_key
from pipesizer.records.subjects import Subjects

Person = dict[str, Any]

EDIT_FIELDS = ("editors", "rejection_id", "state")
_SUBJECTS = {"line": "line_id", "network": "network_id", "calculation": "pk"}


def editor_entry(actor: Actor) -> dict[str, Person]:
    return {person_key(actor.user.username): actor.as_json()} if actor.user else {}


def note_edit(calculation: Calculation, actor: Actor) -> None:
    """Set EDIT_FIELDS on the instance, for a change that an approval would cover."""
    calculation.editors = calculation.editors | editor_entry(actor)
    if calculation.rejection_id:
        close_rejection(calculation)


def stream_authors(
    line: Line, subjects: Subjects, took: Inheritance = NOTHING
) -> dict[str, Person]:
    """Who gave the values that the line now takes from its stream, and did not before."""
    taken = line.inheritance
    if not taken.origins:
        return {}
    keys = set(taken.origins)
    if took.stream == taken.stream:
        keys &= changed_values(took.values, taken.values)
    people = authors_of(subjects.stored_streams[taken.stream].authors, keys).values()
    return _by_key(people)


def _by_key(people: Iterable[Person]) -> dict[str, Person]:
    return {person_key(person["username"]): person for person in people}


def close_rejection(calculation: Calculation) -> None:
    latest = calculation.latest()
    assert latest is not None
    calculation.rejection_id, calculation.state = None, latest.signed_state


def preparers_of(record: Record) -> list[Person]:
    """The author first. A change that was put back leaves no revision, but counts."""
    content, calculation = record.content, record.calculation
    people = [content["author"], *content.get("preparers", ())]
    is_open = record.signed_state in (State.PREPARED, State.CHECKED)
    if is_open and record.revision == calculation.revision and not calculation.stale:
        people += calculation.editors.values()
    return list(_by_key(people).values())


def is_among(user: User, people: Sequence[Person]) -> bool:
    """A deleted account counts under its full name too, as it may come back under another."""
    if any(person_key(one["username"]) == person_key(user.username) for one in people):
        return True
    namesakes = {one["id"] for one in people if one["id"] and one["name"] == user.name}
    return bool(namesakes) and User.objects.filter(pk__in=namesakes).count() < len(namesakes)


def recall_editors(calculations: Sequence[Calculation]) -> None:
    """Add to each instance's `editors` whoever changed it since its `approved_revision`.

    The subject's events do not name the authors of a stream, nor show that a line's From or To
    moved its size. The revisions made since name both.
    """
    editors = edits_since(calculations, State.APPROVED)
    approved = {one.pk: one.approved_revision or 0 for one in calculations}
    for record in Record.objects.filter(calculation__in=approved).iterator():
        if record.revision > approved[record.calculation_id]:
            editors[record.calculation_id] |= _by_key(record.content.get("preparers", ()))
    for one in calculations:
        one.editors = editors[one.pk] | one.editors


def edits_since(calculations: Sequence[Calculation], meaning: str) -> dict[int, dict[str, Person]]:
    """From the events: by calculation, who changed its subject since it was last so signed.

    A signature on a revision that was later voided does not count.
    """
    since = _last_signings(calculations, meaning)
    editors: dict[int, dict[str, Person]] = {one.pk: {} for one in calculations}
    for subject_type, attribute in _SUBJECTS.items():
        by_subject = defaultdict(list)
        for one in calculations:
            if subject_id := getattr(one, attribute):
                by_subject[subject_id].append(one.pk)
        events = Event.objects.filter(subject_type=subject_type, subject_id__in=by_subject)
        for event in events.order_by("sequence"):
            person = event.content["actor"]
            if not (person["username"] and _is_edit(event.content)):
                continue
            for pk in by_subject[event.subject_id]:
                if event.sequence > since.get(pk, 0):
                    editors[pk] |= _by_key([person])
    return editors


def _last_signings(calculations: Sequence[Calculation], meaning: str) -> dict[int, int]:
    """By calculation, the number of the event."""
    voided = Signature.objects.filter(meaning=State.VOIDED, record__calculation__in=calculations)
    signed = Record.objects.filter(calculation__in=calculations, signatures__meaning=meaning)
    owners = dict(signed.exclude(pk__in=voided.values("record")).values_list("pk", "calculation"))
    signings = Event.objects.filter(
        subject_type="record", subject_id__in=owners, action=f"record.{meaning}"
    )
    last = signings.values_list("subject_id").annotate(at=Max("sequence")).order_by("at")
    return {owners[record_id]: sequence for record_id, sequence in last}


def _is_edit(event: dict[str, Any]) -> bool:
    """Whether an event about a line, network or calculation changed what an approval covers."""
    subject, _, verb = event["action"].partition(".")
    if verb != "changed":
        return verb in ("added", "inherited")
    if subject == "line":
        return bool(covered_changes(event["before"], event["after"]))
    return not are_cosmetic(event["after"])
