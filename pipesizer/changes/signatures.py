"""Checking, approving, rejecting and voiding revisions and issues, and commenting."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from calcs.errors import InputError
from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import User
from pipesizer.audit.canonical import FORMAT, canonical, digest, timestamp
from pipesizer.audit.keys import Purpose
from pipesizer.audit.log import Log
from pipesizer.audit.models import Event
from pipesizer.bulk import BATCH_SIZE, batches, insert_rows, update_rows
from pipesizer.changes.preparers import is_among, preparers_of, recall_editors
from pipesizer.changes.scope import let_others_write, project_change
from pipesizer.changes.signed_sheets import draw_sheets, freeze_sheets
from pipesizer.changes.submissions import STALE, follow_comment, follow_signatures
from pipesizer.changes.text import checked_text
from pipesizer.changes.waiting import waiting_lines
from pipesizer.errors import ForbiddenError
from pipesizer.progress import report_progress
from pipesizer.projects.access import require_role
from pipesizer.projects.models import Project, Role
from pipesizer.records.freshness import refresh_users_of_calculations
from pipesizer.records.models import COMMENTED, Issue, Record, Signature, State
from pipesizer.records.review_rules import RULES, VOUCHING

_OWN_WORK = "you prepared it"
_REVIEW_FIELDS = ("state", "approved_revision", "editors", "rejection_id")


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
            return STALE
        if calculation.rejection_id and record.signed_state != State.REJECTED:
            return "an earlier revision's rejection has not been answered"
    if meaning in VOUCHING and is_among(user, preparers_of(record)):
        return _OWN_WORK
    return _out_of_turn(record, meaning)


def issue_refusal(issue: Issue, user: User, meaning: str) -> str | None:
    if meaning != State.VOIDED and issue.superseded:
        return "it is superseded by a newer issue"
    # The event names the author too, and is far smaller than the issue.
    issuing = Event.objects.filter(subject_type="issue", subject_id=issue.pk).earliest("sequence")
    if meaning in VOUCHING and is_among(user, [issuing.content["actor"]]):
        return _OWN_WORK
    return _out_of_turn(issue, meaning)


def _out_of_turn(signed: Record | Issue, meaning: str) -> str | None:
    if signed.signed_state not in RULES[meaning].follows:
        unchecked = signed.signed_state == State.PREPARED
        return "it must be checked first" if unchecked else f"it is already {signed.signed_state}"
    return None


def sign_record(actor: Actor, record: Record, meaning: str, reason: str = "") -> Signature:
    if refused := sign_records(actor, record.project, [record.pk], meaning, reason).refused:
        raise ForbiddenError(f"{record} cannot be {meaning}: {refused[record.pk]}.")
    return record.signatures.get(meaning=meaning)


def sign_records(
    actor: Actor, project: Project, record_ids: Iterable[int], meaning: str, reason: str = ""
) -> Signed:
    """Signs those that the rules allow, a batch at a time so that others can work in between."""
    assert actor.user is not None
    user, meaning = actor.user, str(meaning)
    _check_request(actor, project, meaning, reason)
    outcome = Signed()
    records = project.records.with_state()
    record_ids = list(dict.fromkeys(record_ids))
    for done, ids in enumerate(batches(record_ids)):
        report_progress(done * BATCH_SIZE / len(record_ids), "Signing")
        sheets = {}
        if meaning in VOUCHING:
            unfrozen = records.filter(pk__in=ids, sheet=None)
            signable = [one for one in unfrozen if not refusal(one, user, meaning)]
            sheets = draw_sheets(project, signable)
        if done and not sheets:
            let_others_write()
        with project_change(actor, project, RULES[meaning].role, reason) as log:
            found = records.in_bulk(ids)
            for pk in ids:
                cause = refusal(found[pk], user, meaning) if pk in found else "it is unknown"
                if cause:
                    outcome.refused[pk] = cause
            if meaning in VOUCHING:
                outcome.refused = _about_to_change(project, found.values()) | outcome.refused
            allowed = [found[pk] for pk in ids if pk not in outcome.refused]
            frozen = freeze_sheets(project, allowed, sheets) if meaning in VOUCHING else {}
            _seal(log, project, allowed, meaning, frozen)
            if meaning == State.VOIDED:
                _settle_after_voiding(project, allowed)
            else:
                _copy_states(allowed, meaning)
            follow_signatures(log, project, allowed, meaning)
        outcome.signed += [record.pk for record in allowed]
    return outcome


def _about_to_change(project: Project, records: Iterable[Record]) -> dict[int, str]:
    """Those that a change which is being saved in parts may yet make stale."""
    if (lines := waiting_lines(project)) is None:
        return {}
    return {
        one.pk: "a large change that may affect it is still being saved"
        for one in records
        if one.calculation.line_id in lines or one.calculation.uses_lines
    }


def sign_issue(actor: Actor, issue: Issue, meaning: str, reason: str = "") -> Signature:
    assert actor.user is not None
    _check_request(actor, issue.project, meaning, reason)
    with project_change(actor, issue.project, RULES[meaning].role, reason) as log:
        current = issue.project.issues.defer("document").get(pk=issue.pk)
        if cause := issue_refusal(current, actor.user, meaning):
            raise ForbiddenError(f"Issue {issue.label} cannot be {meaning}: {cause}.")
        _seal(log, issue.project, [current], str(meaning), {})
    return Signature.objects.get(issue=issue, meaning=meaning)


def comment_on(actor: Actor, record: Record, text: str) -> Event:
    """A comment is an event, and so is as permanent as the record."""
    text = checked_text("text", text, required=True)
    with project_change(actor, record.project, Role.ENGINEER) as log:
        log.add(COMMENTED, record.pk, record.label, after={"comment": text})
        log.flush()
        follow_comment(log, record, text)
        return record.comments().latest("sequence")


def _check_request(actor: Actor, project: Project, meaning: str, reason: str) -> None:
    assert actor.user is not None
    if meaning not in RULES:
        raise InputError.at("meaning", f"must be one of {', '.join(RULES)}")
    require_role(actor.user, project, RULES[meaning].role)
    if not checked_text("reason", reason) and RULES[meaning].needs_reason:
        raise InputError.at("reason", f"is required when a revision is {meaning}")


def _seal(
    log: Log,
    project: Project,
    subjects: Sequence[Record | Issue],
    meaning: str,
    sheets: Mapping[int, str],
) -> None:
    """`sheets` has the hash of the sheet that was signed, by record."""
    signer = log.actor.as_json()
    rows: list[dict[str, Any]] = []
    for subject in subjects:
        if isinstance(subject, Record):
            what, label = "record", subject.label
        else:
            what, label = "issue", str(subject)
        content = {
            "format": FORMAT,
            "project": project.code,
            "signed_sha256": subject.sha256,
            "meaning": meaning,
            "signer": signer,
            "time": timestamp(log.time),
            "reason": log.reason,
        }
        if sheets:
            content["sheet_sha256"] = sheets[subject.pk]
        document = canonical(content)
        sha256 = digest(document)
        rows.append(
            {
                f"{what}_id": subject.pk,
                "meaning": meaning,
                "signer_id": signer["id"],
                "signer_name": signer["name"],
                "time": log.time,
                "document": document,
                "sha256": sha256,
            }
        )
        log.add(
            f"{what}.{meaning}",
            subject.pk,
            label,
            before={"state": subject.signed_state},
            after={"state": meaning, "sha256": sha256},
        )
    insert_rows(Signature, rows)
    log.sign_head(Purpose.SIGNATURE)


def _copy_states(records: list[Record], meaning: str) -> None:
    """Onto their calculations, of which they are the latest revisions."""
    calculations = {record.calculation_id: record.calculation for record in records}
    for record in records:
        calculation = record.calculation
        calculation.state = meaning
        if meaning == State.APPROVED:
            calculation.approved_revision, calculation.editors = record.revision, {}
    if meaning == State.REJECTED:
        rejections = Signature.objects.filter(record__in=records, meaning=meaning)
        for pk, signature in rejections.values_list("record__calculation", "pk"):
            calculations[pk].rejection_id = signature
    update_rows(list(calculations.values()), _REVIEW_FIELDS)


def _settle_after_voiding(project: Project, voided: list[Record]) -> None:
    """Later revisions may have rested on a voided one, and its preparers count again."""
    by_id = {record.calculation_id: record.calculation for record in voided}
    calculations = list(by_id.values())
    for one in calculations:
        one.approved_revision = None
    records = Record.objects.filter(calculation__in=by_id).with_state().defer("document")
    for record in records.order_by("revision"):
        calculation = by_id[record.calculation_id]
        # The last is the latest revision.
        calculation.state = record.state
        if record.signed_state == State.APPROVED:
            calculation.approved_revision = record.revision
    recall_editors(calculations)
    update_rows(calculations, _REVIEW_FIELDS)
    refresh_users_of_calculations(project, by_id)
