"""What a calculation's subject resolves to now."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

from calcs.basis import Basis
from calcs.catalogue.lookup import Catalogue
from calcs.context import Context, ListedLine
from calcs.errors import CalculationError
from calcs.fingerprint import Fingerprint
from calcs.fluid.recorded import library_fluids, recorded_values
from calcs.kinds import LINE_SIZING, NETWORK, get_kind, subject_of
from calcs.replay import mismatches
from calcs.sizing.inheritance import NOTHING, Inheritance
from calcs.sizing.inheriting import resolve_inheriting
from calcs.sizing.lines import LineResolver, Unsizable, line_summary
from calcs.sizing.resolve import Resolved
from calcs.sizing.streams import Streams
from pipesizer.catalogue.load import load_catalogue
from pipesizer.catalogue.models import ENTRY_MODELS
from pipesizer.projects.models import Line, Project, Stream
from pipesizer.records.coverage import fingerprint_of
from pipesizer.records.listed_lines import LineLookup, LinesRead, find_lines
from pipesizer.records.models import Calculation, Record, Status

# For `defer`, on calculations.
UNUSED_IN_SIZING = ("line__custom", "line__notes", "line__search_text", "line__numbers")


@dataclass(frozen=True)
class Resolution:
    """Either a resolved input with its fingerprint, or the failure to get one."""

    resolved: Any = None
    fingerprint: str = ""
    failure: dict[str, Any] | None = None
    lines_read: LinesRead | None = None


def typed_input(calculation: Calculation) -> dict[str, Any]:
    """A line's includes what it takes from its stream."""
    if calculation.line:
        return calculation.line.used_fields
    network = calculation.network
    if network and calculation.kind == NETWORK:
        return dict(network.definition)
    return (calculation.input or {}) | ({"network": network.definition} if network else {})


def input_to_vary(calculation: Calculation) -> dict[str, Any]:
    """For a study. A line's flows are already its share of the stream's."""
    given = typed_input(calculation)
    return {name: text for name, text in given.items() if name not in ("stream", "stream_share")}


def failure_of(error: CalculationError) -> dict[str, Any]:
    causes = getattr(error, "problems", [error])
    return {"status": Status.ERROR.value, "code": error.code, "messages": list(map(str, causes))}


class Subjects:
    """Resolves against the basis and the catalogue as they are stored when this is made."""

    def __init__(
        self,
        project: Project,
        trial_basis: Basis | None = None,
        trial_streams: Iterable[Stream] | None = None,
        trial_catalogue: Catalogue | None = None,
    ) -> None:
        self._project = Project.objects.get(pk=project.pk)
        self.basis = trial_basis or self._project.design_basis
        self.context = Context(trial_catalogue or load_catalogue(), self.basis, self._find_line)
        self._lines = LineResolver(self.context)
        self._trial_streams = trial_streams
        self._is_trial = any(
            one is not None for one in (trial_basis, trial_streams, trial_catalogue)
        )

    def is_current(self) -> bool:
        """Whether what it has resolved against, a trial or not, is what is stored now."""
        has_read = "stored_streams" in vars(self)
        if has_read and self._streams_state() != Subjects(self._project)._streams_state():
            return False
        return self.rules_are_current()

    def rules_are_current(self) -> bool:
        """The same of the basis and the catalogue alone."""
        now = Subjects(self._project)
        ours, stored = self.context.catalogue, now.context.catalogue
        same = (getattr(ours, one.section) == getattr(stored, one.section) for one in ENTRY_MODELS)
        return self.basis == now.basis and all(same)

    def watch_streams(self) -> None:
        """Reads them now, so that `is_current` sees any later change to them."""
        self._streams_state()

    def _streams_state(self) -> dict[str, Any]:
        state = attrgetter(
            "version", "fields", "places", "notes", "revision", "normal_case", "authors"
        )
        return {name: state(stream) for name, stream in self.stored_streams.items()}

    @cached_property
    def stored_streams(self) -> dict[str, Stream]:
        """By name. They are read once, when a line first names one."""
        given = self._trial_streams
        return {one.name: one for one in (self._project.streams.all() if given is None else given)}

    @cached_property
    def streams(self) -> Streams:
        return Streams((one.data for one in self.stored_streams.values()), self.context)

    def inherit(self, fields: Mapping[str, str]) -> Inheritance:
        """What a line with these fields takes from its stream."""
        names_one = "stream" in fields or "stream_share" in fields
        return self.streams.inherit(fields) if names_one else NOTHING

    def resolve_fields(self, lines: Iterable[Mapping[str, str]]) -> list[Resolved | Unsizable]:
        """Lines that are not stored, as typed."""
        return resolve_inheriting(self._lines, [(one, self.inherit(one)) for one in lines])

    def resolve(self, calculation: Calculation) -> Resolution:
        return self.resolve_all([calculation])[0]

    def resolve_all(self, calculations: Sequence[Calculation]) -> list[Resolution]:
        """Where only CoolProp's answers have moved since the latest record, its values stand."""
        lines = iter(self.resolve_lines([one.line for one in calculations if one.line]))
        found = [
            next(lines) if one.line else self._resolve(one, typed_input(one), self.context)
            for one in calculations
        ]
        moved = {
            one.pk: position
            for position, (one, now) in enumerate(zip(calculations, found, strict=True))
            if one.revision and not _as_recorded(one, now) and any(library_fluids(now.resolved))
        }
        if not moved:
            return found
        for record in Record.objects.latest_revisions().filter(calculation__in=moved):
            position = moved[record.calculation_id]
            found[position] = self._as_looked_up(calculations[position], record, found[position])
        return found

    def resolve_typed(self, calculation: Calculation, given: dict[str, Any]) -> Resolution:
        """`given` in place of the subject as it stands."""
        return self._resolve(calculation, given, self.context)

    def resolve_lines(self, lines: Sequence[Line]) -> list[Resolution]:
        """With no regard to their records. Together, since doubtful ones have to be sized."""
        return self._resolve_lines(lines, self._lines)

    def _resolve_lines(self, lines: Sequence[Line], resolver: LineResolver) -> list[Resolution]:
        typed = [(line.all_fields, self._inheritance(line)) for line in lines]
        outcomes = zip(lines, typed, resolve_inheriting(resolver, typed), strict=True)
        return [
            self._of_line(outcome, fields, _places(line, taken, outcome))
            for line, (fields, taken), outcome in outcomes
        ]

    def _inheritance(self, line: Line) -> Inheritance:
        return self.inherit(line.fields) if self._is_trial else line.inheritance

    def _resolve(
        self, calculation: Calculation, given: dict[str, Any], context: Context
    ) -> Resolution:
        if subject_of(calculation.kind) == "line":
            places = calculation.line and calculation.line.places
            return self._of_line(self._lines.resolve(given), given, places)
        lookup = LineLookup(self._project, given, self._inheritance)
        context = replace(
            context, find_line=lambda tag: self._lines.with_class_by_rule(lookup(tag))
        )
        try:
            resolved = get_kind(calculation.kind).read(given, context)
        except CalculationError as error:
            return Resolution(failure=failure_of(error), lines_read=lookup.lines_read())
        mark = fingerprint_of(calculation.kind, given, resolved)
        return Resolution(resolved, str(mark), lines_read=lookup.lines_read())

    def _of_line(self, outcome: Any, fields: dict[str, str], places: Any) -> Resolution:
        if isinstance(outcome, Unsizable):
            return Resolution(failure=line_summary(outcome, places, (), self.basis.display))
        return Resolution(outcome, str(fingerprint_of(LINE_SIZING, fields, outcome)))

    def _as_looked_up(
        self, calculation: Calculation, record: Record, now: Resolution
    ) -> Resolution:
        fluids = tuple(library_fluids(record.opened.resolved))
        if not any(recorded_values(fluid, fluids) for fluid in library_fluids(now.resolved)):
            return now
        context = replace(self.context, recorded_fluids=fluids)
        if calculation.line:
            kept = self._resolve_lines([calculation.line], LineResolver(context))[0]
        else:
            kept = self._resolve(calculation, typed_input(calculation), context)
        if _as_recorded(calculation, kept):
            return kept
        # During an upgrade, the fingerprint may still lack a new field.
        return now if kept.failure or mismatches(record.opened.resolved, kept.resolved) else kept

    def _find_line(self, tag: str) -> ListedLine | None:
        line = find_lines(self._project, [tag], self._inheritance)[tag]
        return self._lines.with_class_by_rule(line)


def _places(line: Line, taken: Inheritance, outcome: Resolved | Unsizable) -> dict[str, str]:
    """Where each field that is at fault came from."""
    places: dict[str, str] = line.places
    if not (taken.values and isinstance(outcome, Unsizable)):
        return places
    return places | taken.places()


def _as_recorded(calculation: Calculation, resolution: Resolution) -> bool:
    recorded = Fingerprint.read(calculation.recorded_fingerprint)
    return Fingerprint.read(resolution.fingerprint).numbers == recorded.numbers
