"""A chain's history as the database holds it."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet

from pipesizer.audit.canonical import timestamp
from pipesizer.audit.models import Chain, Event, HeadSignature
from pipesizer.bulk import batches
from pipesizer.projects.models import Project
from pipesizer.records.models import Issue, Record, Sheet, Signature, calculation_number
from pipesizer.verification.findings import Findings
from pipesizer.verification.history import History, Row, check_history
from pipesizer.verification.results import check_results
from pipesizer.verification.trust import local_trust, vanished_chains
from pipesizer.verification.working_data import check_working_data

_EVENT_COLUMNS = (
    *("pk", "document", "sha256", "time", "sequence", "actor_name", "action"),
    *("subject_type", "subject_id", "subject_label"),
)
_RECORD_COLUMNS = (
    *("pk", "document", "sha256", "time", "revision", "author_id", "author_name"),
    *("rests_on_id", "rests_on__sha256", "calculation__project__code"),
    *("calculation__serial", "calculation__kind", "calculation__title"),
)


def stored_history(chain: Chain, keys: Collection[str] = ()) -> History:
    """As it stands now. Rows that are added while it is being read are left out."""
    trust = local_trust(chain, keys)
    members: dict[str, QuerySet[Any]] = {
        "events": chain.events.order_by("sequence"),
        "heads": chain.head_signatures.order_by("pk"),
        "records": Record.objects.filter(project__chain=chain).order_by("pk"),
        "issues": Issue.objects.filter(project__chain=chain).order_by("pk"),
        "sheets": Sheet.objects.filter(record__project__chain=chain).order_by("pk"),
        "signatures": Signature.objects.filter(
            Q(record__project__chain=chain) | Q(issue__project__chain=chain)
        ),
    }
    with transaction.atomic():
        locked = Chain.objects.select_for_update().get(pk=chain.pk)
        ids = {part: list(rows.values_list("pk", flat=True)) for part, rows in members.items()}
    signatures = Signature.objects.annotate(
        record_sha256=F("record__sha256"), issue_sha256=F("issue__sha256")
    )
    # Tuples, since there are as many of these as lines.
    events = Event.objects.values_list(*_EVENT_COLUMNS, named=True)
    records = Record.objects.values_list(*_RECORD_COLUMNS, named=True)
    readers: dict[str, tuple[QuerySet[Any], Callable[[Any], Row], int]] = {
        "events": (events, _event, 900),
        "heads": (HeadSignature.objects.all(), _head_signature, 900),
        "records": (records, _record, 100),
        "sheets": (Sheet.objects.annotate(signed_sha256=F("record__sha256")), _sheet, 100),
        "issues": (Issue.objects.all(), _issue, 1),
        "signatures": (signatures, _signature, 900),
    }

    def rows(part: str) -> Iterator[Row]:
        source, as_row, size = readers[part]
        for some in batches(ids[part], size):
            found = {row.pk: row for row in source.filter(pk__in=some)}
            yield from (as_row(found[pk]) for pk in some)

    return History(locked.name, locked.length, locked.head, rows, trust)


def check_chain(chain: Chain, heads: Collection[str] = (), keys: Collection[str] = ()) -> Findings:
    """All of it in this process. A job gives the same parts to several."""
    findings = check_all_but_results(chain, heads, keys=keys)
    if project := Project.objects.filter(chain=chain).first():
        findings.add_results(check_results(project, {}))
    findings.note_corrections()
    return findings


def check_all_but_results(
    chain: Chain,
    heads: Collection[str] = (),
    on_row: Callable[[], None] = lambda: None,
    keys: Collection[str] = (),
    servers_edition: str | None = None,
) -> Findings:
    findings, state = check_history(stored_history(chain, keys), heads, on_row, replay=False)
    if project := Project.objects.filter(chain=chain).first():
        check_working_data(project, state, findings, servers_edition)
    if chain.name == Chain.INSTALLATION:
        created = chain.events.filter(action="project.created")
        for event in created.exclude(subject_label__in=Project.objects.values("chain__name")):
            findings.fault(f"project {event.subject_label}", f"was created in {event} but is gone")
        for name in vanished_chains():
            findings.fault(f"project {name}", "is in the register of signed heads but is gone")
    return findings


def _event(event: Any) -> Row:
    copies = {
        "sequence": event.sequence,
        "time": timestamp(event.time),
        "actor.name": event.actor_name,
        "action": event.action,
        "subject.type": event.subject_type,
        "subject.id": event.subject_id,
        "subject.label": event.subject_label,
    }
    return Row(f"event {event.sequence}", event.document, event.sha256, copies)


def _head_signature(row: HeadSignature) -> Row:
    return Row(str(row), row.document, row.sha256, {"last": row.last, "purpose": row.purpose})


def _authorship(row: Record | Issue) -> dict[str, Any]:
    return {"author.id": row.author_id, "author.name": row.author_name, "time": timestamp(row.time)}


def _record(record: Any) -> Row:
    number = calculation_number(record.calculation__serial)
    copies = _authorship(record) | {
        "project": record.calculation__project__code,
        "number": number,
        "kind": record.calculation__kind,
        "revision": record.revision,
        # An id that leads to no record would carry an approval all the same.
        "rests_on.sha256": record.rests_on__sha256 or record.rests_on_id,
    }
    place = f"record {record.pk} ({number} rev {record.revision} {record.calculation__title})"
    return Row(place, record.document, record.sha256, copies, record.pk)


def _sheet(sheet: Any) -> Row:
    return Row(str(sheet), sheet.document, sheet.sha256, {"record_sha256": sheet.signed_sha256})


def _issue(issue: Issue) -> Row:
    copies = _authorship(issue) | {"label": issue.label, "purpose": issue.purpose}
    copies |= {"counts": issue.counts, "scope": issue.scope}
    return Row(str(issue), issue.document, issue.sha256, copies, issue.pk)


def _signature(signature: Any) -> Row:
    # Pages would count it for both, if it named a record and an issue.
    signed = filter(None, (signature.record_sha256, signature.issue_sha256))
    copies = {
        "signed_sha256": " and ".join(signed),
        "meaning": signature.meaning,
        "signer.id": signature.signer_id,
        "signer.name": signature.signer_name,
        "time": timestamp(signature.time),
    }
    place = f"signature {signature.pk} ({signature})"
    subject_id = signature.record_id or signature.issue_id
    return Row(place, signature.document, signature.sha256, copies, subject_id)
