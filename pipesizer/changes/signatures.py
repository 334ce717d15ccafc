"""Checking, approving, rejecting and voiding revisions."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from calcs.errors import InputError
from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import User
from pipesizer.audit.canonical import FORMAT, canonical, digest, timestamp
from pipesizer.audit.log import Log
from pipesizer.bulk import batches, insert_rows, update_rows
from pipesizer.changes.scope import project_change
from pipesizer.errors import ForbiddenError
from pipesizer.projects.models import Project, Role
from pipesizer.records.models import Record, Signature, State


class Rule(NamedTuple):
    role: Role
    follows: tuple[State, ...]
    needs_reason: bool = False


RULES: dict[str, Rule] = {
    State.CHECKED: Rule(Role.CHECKER, (State.PREPARED,)),
    State.APPROVED: Rule(Role.APPROVER, (State.CHECKED,)),
    State.REJECTED: Rule(Role.CHECKER, (State.PREPARED, State.CHECKED), needs_reason=True),
    State.VOIDED: Rule(
        Role.APPROVER, (State.PREPARED, State.CHECKED, State.APPROVED), needs_reason=True
    ),
}


@dataclass
class Signed:
    """Record ids; the refused ones with the cause."""

    signed: list[int] = field(default_factory=list)
    refused: dict[int, str] = field(default_factory=dict)


def refusal(record: Record, user: User, meaning: str) -> str | None:
    """Why the rules forbid this signature, the role aside. `record` comes from `with_state()`."""
    calculation = record.calculation
    # Voiding withdraws a revision and vouches for nothing, so it is allowed on old ones too.
    if meaning != State.VOIDED:
        if record.revision < calculation.revision:
            return "it is superseded by a newer revision"
        if calculation.retired:
            return "its subject was deleted"
        if calculation.stale:
            return "it is stale and must be recalculated"
    if meaning in (State.CHECKED, State.APPROVED) and record.author_id == user.pk:
        return "you prepared it"
    if record.signed_state not in RULES[meaning].follows:
        unchecked = record.signed_state == State.PREPARED
        return "it must be checked first" if unchecked else f"it is already {record.signed_state}"
    return None


def sign_record(actor: Actor, record: Record, meaning: str, reason: str = "") -> Signature:
    if refused := sign_records(actor, record.project, [record.pk], meaning, reason).refused:
        raise ForbiddenError(f"{record} cannot be {meaning}: {refused[record.pk]}.")
    return record.signatures.get(meaning=meaning)


def sign_records(
    actor: Actor, project: Project, record_ids: Iterable[int], meaning: str, reason: str = ""
) -> Signed:
    """Signs those that the rules allow."""
    assert actor.user is not None
    if meaning not in RULES:
        raise InputError.at("meaning", f"must be one of {', '.join(RULES)}")
    meaning = str(meaning)
    outcome = Signed()
    with project_change(actor, project, RULES[meaning].role, reason) as log:
        if RULES[meaning].needs_reason and not log.reason:
            raise InputError.at("reason", f"is required when a revision is {meaning}")
        for ids in batches(dict.fromkeys(record_ids)):
            records = project.records.with_state().defer("document").in_bulk(ids)
            for pk in ids:
                known = pk in records
                if cause := refusal(records[pk], actor.user, meaning) if known else "it is unknown":
                    outcome.refused[pk] = cause
            allowed = [records[pk] for pk in ids if pk not in outcome.refused]
            _seal(log, project, allowed, meaning)
            _copy_states(allowed, meaning)
            outcome.signed += [record.pk for record in allowed]
    return outcome


def _seal(log: Log, project: Project, records: list[Record], meaning: str) -> None:
    signer = log.actor.as_json()
    rows = []
    for record in records:
        document = canonical(
            {
                "format": FORMAT,
                "project": project.code,
                "signed_sha256": record.sha256,
                "meaning": meaning,
                "signer": signer,
                "time": timestamp(log.time),
                "reason": log.reason,
            }
        )
        sha256 = digest(document)
        rows.append(
            {
                "record_id": record.pk,
                "meaning": meaning,
                "signer_id": signer["id"],
                "signer_name": signer["name"],
                "time": log.time,
                "document": document,
                "sha256": sha256,
            }
        )
        log.add(
            f"record.{meaning}",
            record.pk,
            f"{record} {record.calculation.title}",
            before={"state": record.signed_state},
            after={"state": meaning, "sha256": sha256},
        )
    insert_rows(Signature, rows)


def _copy_states(records: list[Record], meaning: str) -> None:
    calculations = {record.calculation_id: record.calculation for record in records}
    for record in records:
        calculation = calculations[record.calculation_id]
        if record.revision == calculation.revision:
            calculation.state = meaning
        if meaning == State.APPROVED:
            calculation.approved_revision = record.revision
        elif record.signed_state == State.APPROVED:
            approved = calculation.records.filter(signatures__meaning=State.APPROVED)
            standing = approved.exclude(signatures__meaning=State.VOIDED)
            revisions = standing.order_by("-revision").values_list("revision", flat=True)
            calculation.approved_revision = revisions.first()
    update_rows(list(calculations.values()), ("state", "approved_revision"))
