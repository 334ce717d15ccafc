"""From a line's fields as typed to the numbers that size it, or to why it cannot be sized."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from calcs.basis import starting_basis
from calcs.catalogue.definitions import PipeClassDefinition
from calcs.context import Context, ListedLine
from calcs.economics.prices import Prices
from calcs.errors import InputError, Problem
from calcs.findings import Finding, Wording
from calcs.fluid.resolve import TYPED, ResolvedFluid
from calcs.hydraulics.fitting_findings import fitting_notes
from calcs.hydraulics.fittings import with_steel_ft
from calcs.hydraulics.walls import rating_findings
from calcs.sizing.cases import case_place
from calcs.sizing.cautions import NO_CREDIT, PER_METRE
from calcs.sizing.class_check.resolve import ClassResolver
from calcs.sizing.doubts import look_over
from calcs.sizing.doubts.row import Row
from calcs.sizing.duties import Draft, DutyResolver
from calcs.sizing.elsewhere import SizedElsewhere
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.gas_sg import read_gas_gravity
from calcs.sizing.gravity import note_pumping, on_its_slope
from calcs.sizing.models import ResolvedLine, Unsizable
from calcs.sizing.questions import Doubtful, settle
from calcs.sizing.reading import LEFT_OUT, NEEDS_LENGTH, PENDING, Cells, read_cells
from calcs.sizing.real_gas import line_with_curves
from calcs.sizing.reserve import outgrows_stock
from calcs.sizing.resolve_cases import LineCases
from calcs.sizing.services import RULES, rules_applied
from calcs.sizing.stock import Stock, resolve_stock
from calcs.sizing.unsized import with_given_size
from calcs.units.parse import QuantityError, tidy
from calcs.units.table import ATMOSPHERE

BASIS = "design basis"
_CASE_FIELDS = frozenset(["min_flow", "max_flow", "hours_per_year", "cases"])
_NEED_A_LENGTH = {
    "rise": "rise",
    "fittings": "fittings",
    "available_pressure_drop": "available pressure drop",
}

_MAP_IT = (
    "If it is a company's spec, map it to a class (under Piping specs, or pipe_classes in a "
    "mapping), or import it as one"
)

_RISE_OVER_LENGTH = Wording(
    "rise-over-length",
    "caution",
    "The rise is more than the length of the line; check both.",
    "rise",
    "length",
)
_PRESENT_UNKNOWN = Wording(
    "present-size-unknown",
    "caution",
    "{label} is not rated, as class {pipe_class} has no NPS {nps:g}.",
)
_ONLY_EQUIVALENT = Wording(
    "equivalent-length-alone",
    "note",
    "No length is given, so the pipe is costed at its equivalent length.",
    "length",
    "equivalent_length",
)
_EQUIVALENT_ADDS = Wording(
    "equivalent-length-added",
    "note",
    "The equivalent length is shorter than the pipe, so it is taken as that of the fittings alone "
    "and added to the length: {total:length} in all.",
    "equivalent_length",
)
_EQUIVALENT_REPLACES = Wording(
    "equivalent-length-includes-pipe",
    "note",
    "The equivalent length is taken to include the pipe's own length.",
    "equivalent_length",
)
_FITTINGS_TWICE = Wording(
    "fittings-and-equivalent-length",
    "caution",
    "The listed fittings are added to the equivalent length, which may count them already.",
    "equivalent_length",
    "fittings",
)
_RESERVE_OFFERED = Wording(
    "reserve-sizes-offered",
    "note",
    "The usual sizes of class {pipe_class} are too small, so its reserve sizes are offered too.",
    "pipe_class",
)
_NO_RESERVE = Wording(
    "no-reserve-sizes",
    "note",
    "An administrator can add sizes up to NPS 60 to class {pipe_class}, on its page in the "
    "catalogue.",
    "pipe_class",
)
_TUBE_SIZES = Wording(
    "tube-sizes",
    "note",
    "This is tubing: a size is its outside diameter in inches, not a nominal pipe size.",
    "pipe_class",
)


Resolved = ResolvedLine | SizedElsewhere


class _Pipe(NamedTuple):
    name: str
    definition: PipeClassDefinition
    prices: Prices
    stock: Stock


class LineResolver:
    """Resolves any number of lines against one basis and catalogue, looking each thing up once."""

    def __init__(self, context: Context) -> None:
        self._basis = context.basis or starting_basis()
        self._context = replace(context, basis=self._basis)
        self._duties = DutyResolver(self._context, self._basis)
        atmosphere = self._basis.atmospheric_pressure
        self._own_atmosphere = None if atmosphere == ATMOSPHERE else atmosphere
        self._classes = ClassResolver(self._context)
        self._class = lru_cache(maxsize=256)(self._look_up_class)
        self._pipe = lru_cache(maxsize=1024)(self._look_up_pipe)

    def resolve(self, fields: Mapping[str, str]) -> Resolved | Unsizable:
        """Never raises: every fault of the line comes back at once."""
        return self.resolve_all([fields])[0]

    def resolve_all(self, lines: Iterable[Mapping[str, str]]) -> list[Resolved | Unsizable]:
        """Each step is taken for all the lines before the next, which is far quicker."""
        typed = list(lines)
        read = [read_cells(fields, self._basis) for fields in typed]
        outcomes = list(map(self._as_read, read, typed))
        rows = list(map(self._row, typed, read, outcomes))
        doubtful = {}
        for position, row in enumerate(rows):
            doubts, findings = look_over(row)
            if (line := row.line) and findings:
                outcomes[position] = line.model_copy(update={"findings": line.findings + findings})
            if doubts:
                doubtful[position] = Doubtful(row.fields, outcomes[position], doubts)
        if doubtful:
            settled = settle(list(doubtful.values()), self._as_typed)
            for position, outcome in zip(doubtful, settled, strict=True):
                outcomes[position] = outcome
        return list(map(self._finish, outcomes, typed, read, (row.fluid for row in rows)))

    def with_class_by_rule(self, line: ListedLine | None) -> ListedLine | None:
        """The line with any class that a service rule gives it, for a network or a circuit."""
        if line is None or not any(rule.pipe_class for rule in self._basis.service_rules):
            return line
        fields = {name: line.fields[name] for name in LINE_FIELDS if name in line.fields}
        cells = read_cells(fields, self._basis)
        if "pipe_class" not in self._apply_rules(cells, fields):
            return line
        return replace(line, fields=fields | {"pipe_class": cells.values["pipe_class"]})

    def _apply_rules(self, cells: Cells, fields: Mapping[str, str]) -> dict[str, str]:
        """Returns the source of each value that a service rule gave."""
        read_gas_gravity(cells, fields.get("density", ""), self._context)
        return self._duties.rules.apply(cells, fields, lambda: self._fluid_of(cells))

    def _row(
        self, fields: Mapping[str, str], cells: Cells, outcome: ResolvedLine | Unsizable
    ) -> Row:
        line = outcome if isinstance(outcome, ResolvedLine) else None
        fluid = line.fluid if line and not line.case_name else self._fluid_of(cells)
        return Row(fields, cells.values, fluid, line, self._context)

    def _finish(
        self,
        outcome: ResolvedLine | Unsizable,
        fields: Mapping[str, str],
        cells: Cells,
        fluid: ResolvedFluid | None,
    ) -> Resolved | Unsizable:
        """The check of its class, and a size from elsewhere for a line that has none here."""
        values = cells.values
        if isinstance(outcome, ResolvedLine):
            return self._classes.checked(outcome, fields, values)
        draft = Draft(cells, [])
        if outcome.status == "error" or not (pipe := self._line_pipe(draft)):
            return outcome
        if fluid and fluid.temperature_k:
            values = {"temperature": fluid.temperature_k} | values
        if pipe.definition.pressure_design is None and "adoption_reference" in values:
            self._check_rating(cells, pipe, fluid.pressure_pa if fluid else None, {})
        return with_given_size(outcome, pipe.name, fields, values, cells.findings, self._classes)

    def _as_typed(self, fields: Mapping[str, str]) -> ResolvedLine | Unsizable:
        return self._as_read(read_cells(fields, self._basis), fields)

    def _fluid_of(self, cells: Cells) -> ResolvedFluid | None:
        return self._duties.fluid(Draft(Cells(cells.values), list(cells.errors)))

    def _as_read(self, cells: Cells, fields: Mapping[str, str]) -> ResolvedLine | Unsizable:
        """The line in its plainest reading."""
        draft, values = Draft(cells, cells.errors), cells.values
        note_pumping(cells, fields)
        by_rule = self._apply_rules(cells, fields)
        equivalent_length = _settle_lengths(cells)
        found, case_pressures = self._cases(draft, fields)
        pipe = self._line_pipe(draft)
        if pipe and pipe.definition.dimensions == "tubing":
            _check_tube_sizes(draft, fields)
        _check_decisions(draft, pipe)
        if draft.errors or draft.missing or draft.unsupported:
            return _unsizable(draft)
        assert pipe is not None
        if (rating := pipe.definition.rating) and not pipe.definition.pressure_design:
            self._check_rating(cells, pipe, found["fluid"].pressure_pa, case_pressures)
            if "outlet_pressure" in values or found.get("cases"):
                fluids = [found["fluid"], *(case.fluid for case in found.get("cases", ()))]
                if any(fluid and fluid.at_outlet for fluid in fluids):
                    found["rating_pa"] = rating + self._basis.atmospheric_pressure
        elif "design_pressure" in values:
            self._design_pressure(cells)
        for name, text in cells.pending.items():
            cells.warn(PENDING, name, text=text)
        if values.get("rise", 0) < 0 and found["fluid"].phase != "two-phase":
            cells.findings.append(NO_CREDIT())
        fittings, adopted = values.get("fittings", []), values.get("adopted_size")
        if fittings:
            fittings = with_steel_ft(fittings, pipe.definition.roughness)
            cells.findings += fitting_notes(fittings, pipe.definition.roughness)
        line = ResolvedLine(
            length_m=values.get("length") or None,
            equivalent_length_m=equivalent_length,
            rise_m=values.get("rise", 0.0),
            fittings=fittings,
            roughness_m=pipe.definition.roughness,
            friction=self._basis.friction,
            prices=pipe.prices,
            stock=pipe.stock,
            current_nps=values.get("current_size"),
            already_built=values.get("already_built", False),
            adopted_nps=adopted,
            adoption_reason=values["adoption_reason"] if adopted else "",
            adoption_reference=values.get("adoption_reference") if adopted else None,
            service_rule=rules_applied(cells.findings) if RULES in values else None,
            atmosphere_pa=self._own_atmosphere,
            sources=draft.sources | by_rule,
            findings=cells.findings,
            **found,
        )
        if values.get("slope"):
            line = on_its_slope(line, values["slope"])
        line = self._offer_reserve(line, pipe, values.get("schedule"))
        return line_with_curves(line, self._context)

    def _offer_reserve(self, line: ResolvedLine, pipe: _Pipe, schedule: str | None) -> ResolvedLine:
        if not outgrows_stock(line):
            return line
        if pipe.definition.reserve_sizes:
            sizes = line.current_nps, line.adopted_nps
            stock = self._pipe(pipe.name, schedule, *sizes, with_reserve=True).stock
            note = _RESERVE_OFFERED(pipe_class=pipe.name)
        elif pipe.definition.missing_reserve_sizes():
            stock, note = line.stock, _NO_RESERVE(pipe_class=pipe.name)
        else:
            return line
        return line.model_copy(update={"stock": stock, "findings": [*line.findings, note]})

    def _cases(
        self, draft: Draft, fields: Mapping[str, str]
    ) -> tuple[dict[str, Any], dict[str, float]]:
        """The line's fluid, flow, limits and other cases, and those cases' pressures."""
        if not _CASE_FIELDS.isdisjoint(draft.cells.values):
            cases = LineCases(self._duties, self._context, draft, fields)
            return cases.resolve(), cases.pressures
        fluid = self._duties.fluid(draft)
        flow = self._duties.flow(draft, fluid)
        return {
            "fluid": fluid,
            "flow_m3_s": flow,
            "criteria": self._duties.limits(draft, fluid),
        }, {}

    def _line_pipe(self, draft: Draft) -> _Pipe | None:
        values = draft.cells.values
        typed = values.get("pipe_class", self._basis.pipe_class)
        sizes = values.get("current_size"), values.get("adopted_size")
        try:
            pipe = self._pipe(typed, values.get("schedule"), *sizes)
        except InputError as error:
            draft.errors += [Problem("pipe_class", why) for _, why in error.problems]
            return None
        except QuantityError as error:
            draft.errors.append(Problem("schedule", str(error)))
            return None
        draft.sources["pipe_class"] = TYPED if "pipe_class" in values else BASIS
        draft.sources["schedule"] = TYPED if "schedule" in values else "pipe class"
        return pipe

    def _look_up_class(self, typed: str) -> tuple[str, PipeClassDefinition, Prices]:
        try:
            name, definition = self._context.catalogue.pipe_class(typed)
        except InputError as error:
            raise InputError.at("", f"{error.problems[0].message}. {_MAP_IT}") from None
        return name, definition, self._basis.prices(definition.cost, self._context.catalogue)

    def _look_up_pipe(
        self, typed: str, schedule: str | None, *also: float | None, with_reserve: bool = False
    ) -> _Pipe:
        name, definition, prices = self._class(typed)
        stock = resolve_stock(name, definition, schedule, filter(None, also), with_reserve)
        return _Pipe(name, definition, prices, stock)

    def _design_pressure(self, cells: Cells) -> float | None:
        try:
            return self._context.absolute_pressure(cells.values["design_pressure"], "")
        except InputError as error:
            cells.warn(LEFT_OUT, "design_pressure", cause=f"it {error}")
            return None

    def _check_rating(
        self, cells: Cells, pipe: _Pipe, operating: float | None, by_case: Mapping[str, float]
    ) -> None:
        def check(what: str, absolute: float) -> list[Finding]:
            gauge = absolute - self._basis.atmospheric_pressure
            return rating_findings(f"class {pipe.name}", pipe.definition.rating, what, gauge)

        if operating:
            cells.findings += check("operating pressure", operating)
        if "design_pressure" in cells.values and (design := self._design_pressure(cells)):
            cells.findings += check("design pressure", design)
        for name, absolute in by_case.items():
            if absolute != operating:
                found = check("operating pressure", absolute)
                cells.findings += [finding.at(case_place(name)) for finding in found]


def _settle_lengths(cells: Cells) -> float | None:
    """The length for friction, where it is not the pipe's own."""
    values = cells.values
    length, equivalent = values.get("length"), values.get("equivalent_length") or None
    if equivalent:
        if not length:
            values["length"] = length = equivalent
            cells.findings.append(_ONLY_EQUIVALENT())
        elif equivalent < length:
            equivalent = tidy(equivalent + length)
            cells.findings.append(_EQUIVALENT_ADDS(total=equivalent))
        else:
            cells.findings.append(_EQUIVALENT_REPLACES())
        if "fittings" in values:
            cells.findings.append(_FITTINGS_TWICE())
    if not length:
        _size_per_metre(cells)
    elif abs(values.get("rise", 0)) > length:
        cells.findings.append(_RISE_OVER_LENGTH())
    return equivalent


def _size_per_metre(cells: Cells) -> None:
    cells.findings.append(PER_METRE())
    left_out = [
        words
        for name, words in _NEED_A_LENGTH.items()
        if (value := cells.values.pop(name, None)) is not None and (value or name != "rise")
    ]
    if "outlet_pressure" in cells.values and "pressure" in cells.values:
        left_out.append("outlet pressure")
    if left_out:
        cells.findings.append(NEEDS_LENGTH(names=" and the ".join(left_out)))


def _check_tube_sizes(draft: Draft, fields: Mapping[str, str]) -> None:
    """A tube of 6 mm must not be taken for DN 6, which is ⅛ in."""
    cells = draft.cells
    cells.findings.append(_TUBE_SIZES())
    why = "tubing goes by its outside diameter in inches, not by DN or millimetres"
    for name in ("current_size", "adopted_size"):
        if name in cells.values and re.search("dn|nb|mm", fields[name], re.IGNORECASE):
            del cells.values[name]
            if name == "adopted_size":
                draft.errors.append(Problem(name, why))
            else:
                cells.warn(LEFT_OUT, name, cause=why)


def _check_decisions(draft: Draft, pipe: _Pipe | None) -> None:
    """The present and adopted sizes."""
    cells, values = draft.cells, draft.cells.values
    current, adopted = values.get("current_size"), values.get("adopted_size")
    is_built = values.get("already_built")
    if adopted and "adoption_reason" not in values:
        draft.lacks(Problem("adoption_reason", "is needed to adopt a size"))
    if is_built and not current:
        draft.lacks(Problem("current_size", "is needed, as one size, for a line already built"))
    if pipe is None:
        return
    if adopted and adopted not in pipe.stock.nps:
        draft.errors.append(Problem("adopted_size", f"class {pipe.name} has no NPS {adopted:g}"))
    if current and current not in pipe.stock.nps:
        cells.warn(_PRESENT_UNKNOWN, "current_size", pipe_class=pipe.name, nps=current)
        if is_built:
            draft.errors.append(
                Problem("current_size", f"class {pipe.name} has no NPS {current:g}")
            )


def _unsizable(draft: Draft) -> Unsizable:
    current_nps = draft.cells.values.get("current_size")
    if draft.unsupported:
        return Unsizable("unsupported", draft.unsupported + draft.errors, current_nps)
    if draft.errors:
        problems = draft.errors + draft.missing
        return Unsizable("error", problems, current_nps, missing=tuple(draft.missing))
    return Unsizable("incomplete", draft.missing, current_nps)
