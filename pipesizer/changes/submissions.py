"""Submitting work for checking, withdrawing it, and passing it on as it is signed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from calcs.errors import InputError
from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import News, User
from pipesizer.audit.log import Log
from pipesizer.bulk import batches, insert_rows
from pipesizer.changes.mail import queue_mail
from pipesizer.changes.scope import let_others_write, project_change
from pipesizer.progress import report_progress
from pipesizer.projects.models import Project, Role
from pipesizer.records.models import Calculation, Record, State, Status, Submission
from pipesizer.records.review_rules import person_key
from pipesizer.records.submissions import members_who_may

STALE = "it is stale and must be recalculated"
# Approved or voided work stays only for as long as a comment on it is unread.
_FINISHED = Q(calculation__state__in=(State.APPROVED, State.VOIDED))


class Refusal(NamedTuple):
    calculation: int
    title: str
    cause: str


@dataclass
class Outcome:
    """The ids of the calculations that it was done to, and why not the others."""

    done: list[int] = field(default_factory=list)
    refused: list[Refusal] = field(default_factory=list)


class _Latest(NamedTuple):
    """A calculation, with the id and author of its latest revision."""

    calculation: Calculation
    record_id: int
    author_id: int | None

    @property
    def label(self) -> str:
        one = self.calculation
        return f"{one.number} rev {one.revision} {one.title}"

    def is_by(self, user: User) -> bool:
        return user.pk == self.author_id or person_key(user.username) in self.calculation.editors


def calculations_of_lines(project: Project, line_ids: Iterable[int]) -> dict[int, int]:
    """Ids, by line."""
    found: dict[int, int] = {}
    for some in batches(line_ids):
        found |= dict(project.calculations.filter(line__in=some).values_list("line", "pk"))
    return found


def _checkers_of(project: Project) -> list[User]:
    return _people(project, Role.CHECKER)


def checker_named(project: Project, username: str) -> User | None:
    """None stands for anyone."""
    found = next((one for one in _checkers_of(project) if one.username == username), None)
    if username and found is None:
        raise InputError.at("to", f"must be someone who may check in {project.code}")
    return found


def _people(project: Project, needed: Role) -> list[User]:
    members = members_who_may(needed).filter(project=project).select_related("user")
    return [member.user for member in members.order_by("user__username")]


def submission_refusal(calculation: Calculation) -> str | None:
    if calculation.retired:
        return "it was deleted"
    if calculation.standing_word == "question":
        return "it has a question to answer"
    has_no_size = calculation.line_id and calculation.status != Status.SIZED
    if has_no_size or calculation.failure or not calculation.revision:
        return "it is not sized" if calculation.line_id else "it has no result"
    if calculation.stale:
        return STALE
    if calculation.rejection_id:
        return "its rejection has not been answered"
    if calculation.state in (State.REJECTED, State.VOIDED):
        return f"it was {calculation.state}, and needs a new revision"
    if calculation.state != State.PREPARED or calculation.review_word == "submitted":
        return f"it is already {calculation.review_word}"
    return None


def _withdrawal_refusal(calculation: Calculation) -> str | None:
    if calculation.review_word in ("submitted", "resubmit"):
        return None
    is_signed = calculation.state not in ("", State.PREPARED)
    return f"it is already {calculation.state}" if is_signed else "it is not submitted"


def plan_submission(project: Project, ids: Iterable[int]) -> tuple[Outcome, list[User]]:
    """What submitting to anyone would do, and the checkers who may sign some of it."""
    outcome, checkers, able = Outcome(), _checkers_of(project), set()
    for some in batches(dict.fromkeys(ids)):
        ready = _submittable(project, some, None, outcome)
        able |= {user for user in checkers if not all(one.is_by(user) for one in ready)}
    return outcome, [user for user in checkers if user in able]


def submit_for_checking(
    actor: Actor, project: Project, ids: Iterable[int], to: User | None = None, note: str = ""
) -> Outcome:
    """Submits the latest revisions of those calculations that are ready."""
    assert actor.user is not None
    outcome, parts = Outcome(), _parts(ids)
    sent: list[_Latest] = []
    for some in _with_pauses(parts):
        with project_change(actor, project, Role.ENGINEER, note) as log:
            to = checker_named(project, to.username if to else "")
            ready = _submittable(project, some, to, outcome)
            Submission.objects.filter(calculation__in=[one.calculation for one in ready]).delete()
            who = {"submitter_id": actor.user.pk, "submitter_name": actor.name}
            asked = who | {"assignee_id": to and to.pk, "note": log.reason}
            insert_rows(Submission, [_row(log, one) | asked for one in ready])
            for one in ready:
                after = {"to": to.name} if to else {}
                log.add("record.submitted", one.record_id, one.label, after=after)
            sent += ready
            if some is parts[-1]:
                people = [to] if to else _checkers_of(project)
                _tell_signers(log, project, News.SUBMITTED, people, sent, log.reason)
    return outcome


def _parts(ids: Iterable[int]) -> list[list[int]]:
    """Each is a transaction, so that others can work in between. There is at least one."""
    return list(batches(dict.fromkeys(ids))) or [[]]


def _with_pauses(parts: list[list[int]]) -> Iterator[list[int]]:
    for done, some in enumerate(parts):
        if done:
            report_progress(done / len(parts), "Saving")
            let_others_write()
        yield some


def plan_withdrawal(project: Project, ids: Iterable[int]) -> Outcome:
    outcome = Outcome()
    for some in batches(dict.fromkeys(ids)):
        _withdrawable(project, some, outcome)
    return outcome


def withdraw(actor: Actor, project: Project, ids: Iterable[int], reason: str = "") -> Outcome:
    outcome = Outcome()
    for some in _with_pauses(_parts(ids)):
        with project_change(actor, project, Role.ENGINEER, reason) as log:
            taken = _withdrawable(project, some, outcome)
            Submission.objects.filter(calculation__in=[one.calculation for one in taken]).delete()
            for one in taken:
                log.add("record.withdrawn", one.record_id, one.label)
    return outcome


def mark_comments_read(actor: Actor, project: Project, ids: Iterable[int]) -> None:
    """Those on the actor's own submissions. Reading changes no work, so it has no event."""
    with project_change(actor, project, Role.VIEWER):
        for some in batches(ids):
            theirs = project.submissions.filter(submitter=actor.user, calculation__in=some)
            theirs.update(has_unread_comment=False)
            theirs.filter(_FINISHED).delete()


def follow_signatures(log: Log, project: Project, records: Sequence[Record], meaning: str) -> None:
    """Pass on what was just signed, whether or not it had been submitted."""
    signed = [
        _Latest(record.calculation, record.pk, record.author_id)
        for record in records
        if record.revision == record.calculation.revision
    ]
    theirs = project.submissions.filter(calculation__in=[one.calculation for one in signed])
    if meaning in (State.CHECKED, State.REJECTED):
        _take_under_review(log, signed, theirs)
    if meaning == State.CHECKED:
        _tell_signers(log, project, News.CHECKED, _people(project, Role.APPROVER), signed, "")
        return
    titles = defaultdict(list)
    for submitter, title in theirs.values_list("submitter", "calculation__title").order_by("pk"):
        titles[submitter].append(title)
    if titles:
        for user in _people(project, Role.VIEWER):
            queue_mail(log, project, user, News(meaning), titles[user.pk], log.reason)
    if meaning != State.REJECTED:
        theirs.filter(has_unread_comment=False).delete()


def follow_comment(log: Log, record: Record, text: str) -> None:
    """It goes to the submitter's inbox, and by mail to whoever commented earlier too."""
    project = record.project
    told = {event.content["actor"]["id"] for event in record.comments()}
    if submission := project.submissions.filter(calculation=record.calculation_id).first():
        submission.has_unread_comment = submission.submitter != log.actor.user
        submission.save(update_fields=["has_unread_comment"])
        told.add(submission.submitter_id)
    for user in _people(project, Role.VIEWER):
        if user.pk in told:
            queue_mail(log, project, user, News.COMMENTED, [record.calculation.title], text)


def follow_answer(log: Log, calculation: Calculation, text: str) -> None:
    """An answered rejection goes back to checking, in the revision that is about to be made."""
    user, project = log.actor.user, calculation.project
    submission = project.submissions.filter(calculation=calculation).first()
    if submission is None or user is None:
        return
    (one,) = _found(project, [calculation.pk], Outcome())
    submission.revision = calculation.revision
    if calculation.stale or calculation.state == State.REJECTED:
        submission.revision += 1
        one = one._replace(author_id=user.pk)
    able = [checker for checker in _checkers_of(project) if not one.is_by(checker)]
    to = submission.assignee if submission.assignee in able else None
    submission.author_id, submission.assignee = one.author_id, to
    submission.submitter, submission.submitter_name = user, user.name
    submission.note, submission.time = text, log.time
    submission.has_unread_comment = False
    submission.save()
    _tell_signers(log, project, News.SUBMITTED, [to] if to else able, [one], text)


def _found(project: Project, ids: list[int], outcome: Outcome) -> list[_Latest]:
    """One with no revision has the record id 0."""
    rows = project.calculations.select_related("submission").defer("summary", "input").in_bulk(ids)
    outcome.refused += [Refusal(pk, str(pk), "it is unknown") for pk in ids if pk not in rows]
    records = project.records.latest_revisions().filter(calculation__in=ids)
    latest = {pk: rest for pk, *rest in records.values_list("calculation", "pk", "author_id")}
    return [_Latest(rows[pk], *latest.get(pk, (0, None))) for pk in ids if pk in rows]


def _submittable(
    project: Project, ids: list[int], to: User | None, outcome: Outcome
) -> list[_Latest]:
    def cause(one: _Latest) -> str | None:
        own_work = f"{to.name} prepared it, and cannot check it" if to and one.is_by(to) else None
        return submission_refusal(one.calculation) or own_work

    return _sort_out([(one, cause(one)) for one in _found(project, ids, outcome)], outcome)


def _withdrawable(project: Project, ids: list[int], outcome: Outcome) -> list[_Latest]:
    found = _found(project, ids, outcome)
    return _sort_out([(one, _withdrawal_refusal(one.calculation)) for one in found], outcome)


def _sort_out(causes: list[tuple[_Latest, str | None]], outcome: Outcome) -> list[_Latest]:
    for (calculation, *_), cause in causes:
        if cause:
            outcome.refused.append(Refusal(calculation.pk, calculation.title, cause))
        else:
            outcome.done.append(calculation.pk)
    return [one for one, cause in causes if not cause]


def _row(log: Log, one: _Latest) -> dict[str, Any]:
    return {
        "project_id": one.calculation.project_id,
        "calculation_id": one.calculation.pk,
        "revision": one.calculation.revision,
        "author_id": one.author_id,
        "time": log.time,
    }


def _take_under_review(log: Log, signed: list[_Latest], theirs: QuerySet[Submission]) -> None:
    """Where this revision was not submitted, its author stands for the submitter."""
    submitted = dict(theirs.values_list("calculation", "revision"))
    new = [one for one in signed if submitted.get(one.calculation.pk) != one.calculation.revision]
    theirs.filter(calculation__in=[one.calculation for one in new]).delete()
    authors = User.objects.in_bulk({one.author_id for one in new if one.author_id})
    submitters = {pk: {"submitter_id": pk} for pk in authors}
    nobody = {"submitter_id": None}
    insert_rows(Submission, [_row(log, one) | submitters.get(one.author_id, nobody) for one in new])


def _tell_signers(
    log: Log, project: Project, news: News, people: list[User], work: list[_Latest], text: str
) -> None:
    for user in people:
        titles = [one.calculation.title for one in work if not one.is_by(user)]
        queue_mail(log, project, user, news, titles, text)
