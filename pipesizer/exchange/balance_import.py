"""Planning what a heat and material balance would change in a project, and applying it whole."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from django.template.defaultfilters import pluralize

from calcs.sizing.cases import MOST_CASES, NORMAL, check_cases, stored_cases
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.inheritance import by_key
from calcs.sizing.streams import stream_key
from pipesizer.accounts.actor import Actor
from pipesizer.audit.canonical import canonical, digest
from pipesizer.changes.stream_edits import KEPT_FIELDS, LABELS, StreamEdit, StreamWork, edit_stream
from pipesizer.changes.streams import change_streams
from pipesizer.exchange.balance_typed import fate_of_typed_values, with_typed_values
from pipesizer.exchange.line_import import PlanChangedError
from pipesizer.exchange.streams import findings
from pipesizer.exchange.streams.findings import Balance
from pipesizer.exchange.tables.grid import clean_text
from pipesizer.projects.models import Project, Stream
from pipesizer.records.coverage import COVERED, covered_changes
from pipesizer.records.derived import naming_streams
from pipesizer.records.drift import case_changes
from pipesizer.records.line_columns import readable
from pipesizer.records.preview import preview_streams

_MOST_LISTED = 200


@dataclass
class _Plan:
    """`after` has the streams of the file as they would be stored, each with its edit."""

    found: Balance
    revision: str
    edits: list[StreamEdit] = field(default_factory=list)
    after: list[Stream] = field(default_factory=list)
    # Those of the project that the file lacks, and those that it has but cannot give.
    missing: list[Stream] = field(default_factory=list)
    untouched: list[Stream] = field(default_factory=list)
    # The balances that last gave the file's streams.
    revised: set[tuple[str, str]] = field(default_factory=set)
    added: list[str] = field(default_factory=list)
    changes: list[dict[str, Any]] = field(default_factory=list)
    problems: list[dict[str, Any]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    left_out: int = 0

    @cached_property
    def mark(self) -> str:
        """Two balances may have one revision label, so each is known by its streams' names too."""
        return digest(ascii(sorted(stream.tag for stream in self.found.streams)))[:12]

    def all_edits(self, delete_missing: bool) -> list[StreamEdit]:
        """Those of the file's streams, and a warning on each that its revision leaves behind."""
        dropped = [one for one in self.missing if one.balance in self.revised]
        left = [*self.untouched, *([] if delete_missing else dropped)]
        return self.edits + [_left_behind(stream, self.revision) for stream in left]


def preview_balance(
    project: Project, found: Balance, revision: str, delete_missing: bool
) -> dict[str, Any]:
    """What the import would do. Nothing is written."""
    plan = _plan(project, found, revision)
    # Read before the lines are sized, so that it never vouches for newer ones than were shown.
    hashes = _hashes(project, plan)
    kept = [*plan.after, *plan.untouched, *([] if delete_missing else plan.missing)]
    effect = preview_streams(project, kept, _MOST_LISTED)
    report = _report(project, plan, applied=False, deleted=0)
    report["summary"] += f" Lines that would change size: {effect.changed}."
    return report | {
        "plan": hashes,
        "lines": {
            "affected": effect.lines,
            "resized": effect.changed,
            "larger": effect.larger,
            "smaller": effect.smaller,
            "stale_records": effect.stale_records,
            "stale_approved_records": effect.stale_approved_records,
        },
        "size_changes": [asdict(change) for change in effect.changes],
    }


def apply_balance(
    actor: Actor,
    project: Project,
    found: Balance,
    file_name: str,
    revision: str,
    delete_missing: bool,
    previewed: dict[str, str] | None = None,
    job_id: int | None = None,
) -> dict[str, Any]:
    """All or nothing. `previewed` is the `plan` of a preview, which it must then keep to."""

    def work() -> StreamWork:
        plan = _plan(project, found, revision)

        def keep_to_preview() -> None:
            if previewed is not None:
                _keep_to(previewed, _hashes(project, plan), delete_missing)

        keep_to_preview()
        delete = dict.fromkeys(stream.pk for stream in plan.missing if delete_missing)
        report = _report(project, plan, applied=True, deleted=len(delete))
        return StreamWork(plan.all_edits(delete_missing), delete, True, report, keep_to_preview)

    reason = clean_text(f"Import of {file_name}")
    span, _, report = change_streams(actor, project, work, reason, job_id)
    return report | span.as_json()


def _keep_to(previewed: dict[str, str], hashes: dict[str, str], delete_missing: bool) -> None:
    parts = ("edits", "missing") if delete_missing else ("edits",)
    if any(previewed.get(at) != hashes[at] for at in parts):
        raise PlanChangedError(
            "Nothing was imported: the streams, their lines or the basis have changed since "
            "the preview, and the import would not do what that showed. Preview it again."
        )


def _plan(project: Project, found: Balance, revision: str) -> _Plan:
    plan = _Plan(found, (clean_text(revision).strip() or found.revision)[: LABELS["revision"]])
    stored = {stream.name: stream for stream in project.streams.order_by("pk")}
    by_id = {stream.pk: stream for stream in stored.values()}
    for given, present in _matched(found.streams, stored):
        if present and present.balance:
            plan.revised.add(present.balance)
        edit, stream = _edit(plan, given, present), copy(present or Stream(project=project))
        faults = [*given.faults, *map(str, edit_stream(stream, edit, strict=False))]
        if faults:
            plan.left_out += 1
            plan.untouched += [present] if present else []
            plan.problems.append(
                {"name": given.tag[:200], "status": "left out", "messages": faults}
            )
            continue
        plan.edits.append(edit)
        plan.after.append(stream)
        if present is None:
            plan.added.append(stream.name)
        elif changes := list(_changes(present, stream)):
            plan.changes.append({"name": stream.name, "changes": changes})
        if said := [*_warnings(given, stream), *fate_of_typed_values(present, stream)]:
            plan.problems.append({"name": stream.name, "status": "warning", "messages": said})
    plan.missing = list(stored.values())
    plan.notices = [*_lost_cases(plan, by_id), *found.notices]
    return plan


def _matched(
    streams: list[findings.Stream], stored: dict[str, Stream]
) -> Iterator[tuple[findings.Stream, Stream | None]]:
    """Takes each match out of `stored`. 101 is the stored 0101 if neither could be another."""
    same = {given.tag: stored.pop(given.tag) for given in streams if given.tag in stored}
    others = [given.tag for given in streams if given.tag not in same]
    counts = Counter(map(stream_key, [*stored, *others]))
    alike = {stream_key(name): name for name in stored}
    for given in streams:
        key = stream_key(given.tag)
        if given.tag not in same and key in alike and counts[key] == 2:
            yield given, stored.pop(alike[key])
        else:
            yield given, same.get(given.tag)


def _edit(plan: _Plan, given: findings.Stream, present: Stream | None) -> StreamEdit:
    """The file replaces all that a file gave, so that no old property outlives its state."""
    fields = {name: text for name, text in given.all_fields.items() if name in KEPT_FIELDS}
    places = {key: clean_text(cell) for key, cell in given.sources.items()}
    places |= {key: given.where for key in by_key(fields) if key not in places}
    places[Stream.BALANCE] = plan.mark
    if present:
        fields = dict.fromkeys(present.fields, "") | with_typed_values(present, fields)
    cases = plan.found.cases
    labels = {
        "name": given.tag,
        "revision": plan.revision,
        "normal_case": cases[0] if cases else "",
    }
    analysis = "; ".join(f"{name}: {text}" for name, text in given.custom.items())
    labels["analysis"] = clean_text(analysis)[: LABELS["analysis"]]
    notes = {name: clean_text(note) for name, note in given.notes.items()}
    return StreamEdit(present.pk if present else None, fields | labels, places=places, notes=notes)


def _left_behind(stream: Stream, revision: str) -> StreamEdit:
    later = f"Revision {revision} of the balance" if revision else "A later balance"
    earlier = f"revision {stream.revision}" if stream.revision else "an earlier one"
    warning = f"{later} does not give this stream, so its values are still those of {earlier}."
    # Under no field, it reaches every line of the stream, and lasts until a file gives the stream.
    return StreamEdit(stream.pk, {}, notes=stream.notes | {"balance": warning})


def _changes(before: Stream, after: Stream) -> Iterator[dict[str, str]]:
    old, new = before.fields, after.fields
    for name in covered_changes(old, new):
        by_case = case_changes(old, new) if name == "cases" else []
        texts = (readable(name, side.get(name, "")) for side in (old, new))
        for case, key, was, now in by_case or [("", name, *texts)]:
            yield {"field": key, "case": case, "before": was[:200], "after": now[:200]}


def _warnings(given: findings.Stream, stream: Stream) -> Iterator[str]:
    yield from (problem.message for problem in given.doubts)
    yield from given.notes.values()
    for name, text in stream.fields.items():
        if name != "cases" and (fault := LINE_FIELDS[name].fault(text)):
            yield f"{given.place(name)}: {fault}"
    yield from (problem.message for problem in check_cases(stream.fields))


def _lost_cases(plan: _Plan, stored: Mapping[int, Stream]) -> Iterator[str]:
    """A file of one case is easily taken for an addition to the others."""
    lost: Counter[str] = Counter()
    for after in plan.after:
        if before := stored.get(after.pk):
            now = {name.casefold() for name in _case_names(after)}
            # A file of one case does not name it, so it may well be the normal one.
            if not after.normal_case:
                now.add(before.normal_case.casefold())
            lost.update(name for name in _case_names(before) if name.casefold() not in now)
    for name, count in lost.most_common(MOST_CASES):
        streams = f"{count} stream{pluralize(count)}"
        yield f"Case '{name}' is not in this file, and is removed from {streams}."


def _case_names(stream: Stream) -> list[str]:
    names = (stream.normal_case, *(case.get("name", "") for case in stored_cases(stream.fields)))
    return [name for name in names if name.casefold() not in ("", NORMAL.casefold())]


def _hashes(project: Project, plan: _Plan) -> dict[str, str]:
    """Of what the streams are and would be, and of all else that decides the sizes shown."""
    stored = naming_streams(project).order_by("pk").values_list("pk", "stream_key", "fields")
    lines = [(pk, key, _covered(fields)) for pk, key, fields in stored.iterator()]

    def lines_on(names: Iterable[str]) -> list[Any]:
        keys = set(map(stream_key, names))
        return [line for line in lines if line[1] in keys]

    moving = [*plan.added, *(one["name"] for one in plan.changes)]
    parts = {
        "edits": (
            [(one.name, sorted(one.fields.items())) for one in plan.after],
            (plan.added, plan.changes, lines_on(moving)),
            canonical(Project.objects.values_list("basis", flat=True).get(pk=project.pk)),
        ),
        "missing": (
            [(one.pk, one.version) for one in plan.missing],
            lines_on(one.name for one in plan.missing),
        ),
    }
    return {name: hashlib.sha256(ascii(part).encode()).hexdigest() for name, part in parts.items()}


def _covered(fields: Mapping[str, str]) -> list[tuple[str, str]]:
    return [(name, fields[name]) for name in COVERED if name in fields]


def _report(project: Project, plan: _Plan, applied: bool, deleted: int) -> dict[str, Any]:
    found = plan.found
    counts = {"added": len(plan.added), "changed": len(plan.changes)}
    counts["unchanged"] = len(plan.after) - sum(counts.values())
    counts |= {"deleted": deleted, "left_out": plan.left_out}
    outcome = ", ".join(f"{n} {key.replace('_', ' ')}" for key, n in counts.items() if n)
    users = Counter(naming_streams(project).values_list("stream_key", flat=True))
    problems = sorted(plan.problems, key=lambda problem: problem["status"] != "left out")
    return {
        "applied": applied,
        "summary": f"{'Streams' if applied else 'Preview'}: {outcome or 'none'}.",
        "revision": plan.revision,
        **counts,
        "missing": len(plan.missing),
        "questions": [question.as_json() for question in found.questions],
        "messages": plan.notices,
        "problem_count": len(problems),
        "problems": problems[:_MOST_LISTED],
        "sheets": found.sheets,
        "all_sheets": found.all_sheets,
        "cases": found.cases,
        "unused": found.unused[:_MOST_LISTED],
        "passed_over": found.skipped[:_MOST_LISTED],
        "streams": [
            {"name": one.name, **one.fields, "cases": stored_cases(one.fields)}
            for one in plan.after[:_MOST_LISTED]
        ],
        "additions": plan.added[:_MOST_LISTED],
        "changes": plan.changes[:_MOST_LISTED],
        "missing_streams": [
            {"name": one.name, "lines": users[stream_key(one.name)]}
            for one in plan.missing[:_MOST_LISTED]
        ],
    }
