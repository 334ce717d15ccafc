"""Holding what lists show, and pipe is bought on, to the events."""

from collections.abc import Iterator
from contextlib import suppress

from django.db import transaction

from calcs.kinds import NETWORK, NETWORK_DESIGN
from pipesizer.audit.models import Chain
from pipesizer.bulk import batches, in_batches
from pipesizer.changes.lines import line_snapshot
from pipesizer.changes.stream_edits import stream_snapshot
from pipesizer.changes.upgrades import edition
from pipesizer.changes.waiting import streams_wait
from pipesizer.projects.models import Line, Project
from pipesizer.records.derived import from_stream
from pipesizer.records.models import Calculation, CorrectionNotice, State, Stationery
from pipesizer.records.review_rules import person_key
from pipesizer.records.subjects import Subjects
from pipesizer.verification.chain_state import ChainState, Series
from pipesizer.verification.findings import MALFORMED, Findings, guarded

NONSENSE = "was altered: it holds what Pipesizer never stores"

_NOT_IN_EVENTS = (
    *("summary", "failure", "lines_read", "network__definition", "network__notes"),
    *("line__places", "line__notes", "line__search_text", "line__numbers"),
)


def check_working_data(
    project: Project, state: ChainState, findings: Findings, servers_edition: str | None = None
) -> None:
    """People may be at work, so whatever looks wrong is looked at again under the lock.

    `servers_edition` spares a worker loading every kind to find its own.
    """
    if project.edition != servers_edition and project.edition != edition():
        findings.fault(f"project {project.code}", "is of another version; run `pipesizer migrate`")
        return
    every = project.calculations.select_related("line", "network").defer(*_NOT_IN_EVENTS)
    subjects = Subjects(project)
    suspects = [
        one.pk for batch in in_batches(every) for one in batch if any(_faults(one, state, subjects))
    ]
    with transaction.atomic():
        Chain.objects.select_for_update().get(pk=project.chain_id)
        for event in project.chain.events.filter(sequence__gt=state.sequence).order_by("sequence"):
            with suppress(*MALFORMED):
                state.take(event.content)
        subjects = Subjects(project)
        for ids in batches(suspects):
            for one in every.filter(pk__in=ids).order_by("pk"):
                for cause in _faults(one, state, subjects):
                    findings.fault(listed_name(one), cause)
            # It has failed, and the lock need not be held to list more.
            if findings.fault_count:
                break
        project.refresh_from_db()
        for cause in guarded(_project_faults(project, state), NONSENSE):
            findings.fault(f"project {project.code}", cause)


def listed_name(calculation: Calculation) -> str:
    return f"{calculation.number} rev {calculation.revision} {calculation.title}"


def _project_faults(project: Project, state: ChainState) -> Iterator[str]:
    roles = {user: role for user, role in state.roles.items() if role}
    if dict(project.members.values_list("user", "role")) != roles:
        yield "its members or their roles were changed with no event"
    if project.approvals_outlast_prices != state.approvals_outlast_prices:
        yield "its setting for approvals was changed with no event"
    if Stationery.of(project).title_block.as_event() != state.title_block:
        yield "its title block was changed with no event"
    stored = dict(project.lines.values_list("pk", "tag"))
    for pk in stored.keys() - state.line_ids:
        yield f"line {stored[pk]} was added with no event"
    for pk in state.line_ids - stored.keys():
        yield f"line {(state.line(pk) or {}).get('tag')} was removed with no event"
    yield from _stream_faults(project, state)
    if project.calculations.count() != len(state.series):
        yield "a calculation was added or removed with no event"
    notices = CorrectionNotice.objects.filter(record__project=project)
    announced = {(pk, name) for pk, one in state.revisions.items() for name in one.corrections}
    if set(notices.values_list("record", "correction")) != announced:
        yield "a correction's notice was added or removed with no event"


def _stream_faults(project: Project, state: ChainState) -> Iterator[str]:
    stored = {stream.pk: stream for stream in project.streams.all()}
    for pk in state.streams.keys() - stored.keys():
        yield f"stream {state.streams[pk].get('name')} was removed with no event"
    for pk, stream in stored.items():
        if pk not in state.streams:
            yield f"stream {stream.name} was added with no event"
            continue
        told, now = state.streams[pk], stream_snapshot(stream)
        authors = {at: person_key(one["username"]) for at, one in stream.authors.items()}
        if changed := [name for name in told | now if told.get(name) != now.get(name)]:
            yield f"stream {stream.name}'s {', '.join(changed[:5])} changed with no event"
        elif not state.stream_authors[pk].items() <= authors.items():
            yield f"someone was taken off the authors of stream {stream.name} with no event"


def _faults(calculation: Calculation, state: ChainState, subjects: Subjects) -> Iterator[str]:
    if not 0 < calculation.serial <= len(state.series):
        yield "no event added it"
        return
    series = state.series[calculation.serial - 1]
    yield from guarded(_subject_faults(calculation, series, state, subjects), NONSENSE)
    yield from guarded(_review_faults(calculation, series), NONSENSE)


def _subject_faults(
    calculation: Calculation, series: Series, state: ChainState, subjects: Subjects
) -> Iterator[str]:
    subject, pk = series.subject
    holder = {
        "line": calculation.line_id,
        "network": calculation.network_id if calculation.kind == NETWORK else None,
        "calculation": None if calculation.line_id else calculation.pk,
    }[subject]
    # A design is retired with its network, by that network's event.
    named_one = calculation.kind == NETWORK_DESIGN and "network" not in (calculation.input or {})
    went_with_network = named_one and calculation.retired and not calculation.network
    if calculation.retired != series.retired and not went_with_network:
        yield "was retired or brought back with no event"
    elif not calculation.retired and holder != pk:
        yield f"is not attached to the {subject} that it was made for"
    elif line := calculation.line:
        told, stored = state.line(line.pk) or {}, line_snapshot(line)
        if told != stored:
            changed = [name for name in told | stored if told.get(name) != stored.get(name)]
            yield f"the line's {', '.join(changed[:5])} changed with no event"
        elif not _follows_its_stream(line, subjects):
            yield "what the line takes from its stream is not what the stream holds"
        elif line.on_hold != bool(line.hold):
            yield "the line's hold is not the one listed"
        elif calculation.title != line.tag:
            yield f"is listed under another number than its line's, {line.tag}"
    elif subject != "line":
        names = {calculation.title}
        if subject == "network" and not calculation.retired:
            names.add(calculation.network.name if calculation.network else "")
        if names != {series.title}:
            yield f"is listed under another name than {series.title}, with no event"


def _follows_its_stream(line: Line, subjects: Subjects) -> bool:
    due = from_stream(line, subjects)
    if (line.inherited, line.stream_key, line.stream_name) == due:
        return True
    # One whose stream is not found hears of the others when a change in parts reaches it.
    takes_nothing = due[1:] == (line.stream_key, None) and not line.inheritance.values
    return takes_nothing and streams_wait(line.project)


def _review_faults(calculation: Calculation, series: Series) -> Iterator[str]:
    listed = calculation.revision, calculation.approved_revision
    if listed != (len(series.revisions), series.approved_revision):
        yield "its latest or approved revision is not the one listed"
        return
    latest = series.revisions[-1] if series.revisions else None
    signed = latest.state if latest else ""
    if series.rejected and not calculation.rejection_id:
        yield "its rejection was cleared with no event"
    elif calculation.rejection_id and not series.may_be_rejected:
        yield "is listed as rejected, but has no open rejection"
        return
    elif calculation.rejection_id and signed != State.VOIDED:
        signed = State.REJECTED
    if calculation.state != signed:
        yield f"is listed as {calculation.state} but signed as {signed or 'nothing'}"
    editors = {person_key(one["username"]) for one in calculation.editors.values()}
    if not calculation.retired and (lost := series.editors - editors):
        yield f"{min(lost)} was taken off its preparers with no event"
    if latest and latest.corrections and not calculation.retired and not calculation.stale:
        yield f"is listed as current, but the correction {latest.corrections[0]} affects it"
