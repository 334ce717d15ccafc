"""A line's flows and named cases, each resolved like a line of its own."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from calcs.catalogue.lookup import name_key
from calcs.context import Context
from calcs.errors import InputError
from calcs.findings import Wording, distinct
from calcs.fluid.mixture import PROPERTY_KEYS
from calcs.fluid.resolve import ResolvedFluid
from calcs.fluid.slurry import TypedSlurry
from calcs.limits import Limits
from calcs.model import ModelT
from calcs.sizing.cases import (
    FLOW_CASES,
    TypedCase,
    case_place,
    case_problem,
    check_cases,
    minimum_above_maximum,
    read_cases,
)
from calcs.sizing.duties import Draft, DutyResolver
from calcs.sizing.gas_sg import read_gas_gravity
from calcs.sizing.models import Case
from calcs.sizing.reading import NEEDS_LENGTH, PENDING, Cells, read_cells
from calcs.units.parse import tidy
from calcs.units.placeholders import placeholder

# What is typed for one fluid says nothing of another.
FLUID_PROPERTIES: tuple[str, ...] = (
    "phase",
    "density",
    "viscosity",
    "vapour_pressure",
    "molar_mass",
    "compressibility",
    "heat_capacity_ratio",
    "gas_gravity",
    "composition",
)
FLUID_PROPERTIES += (*PROPERTY_KEYS, *TypedSlurry._fields)
_PHASE_OF = {"steam": "gas", "slurry": "liquid"}
# A change of temperature below this moves a liquid's viscosity too little to speak of.
_NOTABLE_KELVIN = 10.0

_NO_NORMAL_FLOW = Wording(
    "no-normal-flow",
    "note",
    "There is no normal flow, so the line is sized on its other cases; the figures are those of "
    "'{name}'.",
    "flow",
)
_ONLY_MINIMUM = Wording(
    "sized-on-minimum-flow",
    "caution",
    "The minimum is the largest flow given, so the size may be too small; give the normal or the "
    "maximum flow.",
    "flow",
    "max_flow",
)
_NO_HOURS = Wording(
    "no-running-hours",
    "note",
    "No case that flows has running hours, so no energy is charged.",
    "hours_per_year",
)
_HOURS_LEFT = Wording(
    "normal-hours-from-basis",
    "note",
    "No hours are given for normal flow, so it takes what the other cases leave of the basis's.",
    "hours_per_year",
)
_OUTSIDE_RANGE = Wording(
    "normal-flow-outside-range", "caution", "The normal flow is {side} flow; check both.", "flow"
)
_DENSITY_SCALED = Wording(
    "case-density-scaled",
    "note",
    "The gas's typed density is scaled to this pressure and temperature, and to its Z if typed.",
    "cases",
)
_PROPERTY_KEPT = Wording(
    "case-keeps-property",
    "caution",
    "It changes the {changed} but keeps the line's typed {kept}; give the case its own.",
    "cases",
)


class _Resolved(NamedTuple):
    """A case with no flow has no fluid or limits. `hours` is None where none are typed."""

    name: str
    flow: float = 0.0
    hours: float | None = None
    fluid: ResolvedFluid | None = None
    criteria: Limits | None = None
    sources: Mapping[str, str] = {}


@dataclass
class LineCases:
    """Resolves the cases of one line, whose faults and findings go into its `draft`."""

    duties: DutyResolver
    context: Context
    draft: Draft
    fields: Mapping[str, str]
    # The absolute pressure of each named case that has its own, for the check of the class.
    pressures: dict[str, float] = field(default_factory=dict)

    def resolve(self) -> dict[str, Any]:
        """The fields of a ResolvedLine that its cases decide, unless the draft now has a fault."""
        draft = self.draft
        problems = check_cases(self.fields)
        draft.errors += problems
        named = [] if problems else read_cases(self.fields.get("cases", ""))
        cases = self._own_flows() + [self._named(case) for case in named]
        # A normal flow on hold is still to come, and a minimum says nothing of how large it is.
        awaited = placeholder(draft.cells.pending.get("flow", "NNF")) != "no-flow"
        has_flow = any(c.flow for c in cases if not (awaited and c.name == FLOW_CASES["min_flow"]))
        if not (draft.errors or draft.missing or draft.unsupported or has_flow):
            self.duties.flow(draft, self.duties.fluid(draft))
        if draft.errors or draft.missing or draft.unsupported:
            return {}
        return self._line_fields(cases)

    def _own_flows(self) -> list[_Resolved]:
        """The normal, minimum and maximum flows, which share the line's fluid and limits."""
        draft, values = self.draft, self.draft.cells.values
        typed = {key: values[key].value for key in FLOW_CASES if key in values}
        if not typed.get("flow"):
            typed.pop("flow", None)
        if not any(typed.values()):
            return [_Resolved(FLOW_CASES[key]) for key in typed]
        fluid = self.duties.fluid(draft)
        criteria = self.duties.limits(draft, fluid)
        cases, flows = [], {}
        for key, value in typed.items():
            flows[key] = (self.duties.flow(draft, fluid, key) or 0.0) if value else 0.0
            hours = values.get("hours_per_year") if key == "flow" else None
            sources = dict(draft.sources)
            cases.append(_Resolved(FLOW_CASES[key], flows[key], hours, fluid, criteria, sources))
        if not (draft.errors or draft.missing or draft.unsupported):
            self._check_range(flows)
        return cases

    def _check_range(self, flows: dict[str, float]) -> None:
        least, most = flows.get("min_flow", 0.0), flows.get("max_flow", math.inf)
        normal, findings = flows.get("flow"), self.draft.cells.findings
        # The same flow may be typed once by mass and once by volume, each rounded.
        if least > 1.001 * most:
            self.draft.errors.append(minimum_above_maximum(self.fields))
        elif normal and normal > 1.001 * most:
            findings.append(_OUTSIDE_RANGE("flow", "max_flow", side="above the maximum"))
        elif normal and least > 1.001 * normal:
            findings.append(_OUTSIDE_RANGE("flow", "min_flow", side="below the minimum"))

    def _named(self, typed: TypedCase) -> _Resolved:
        assert self.context.basis is not None
        name, own = typed["name"], read_cells(typed, self.context.basis)
        draft = Draft(self._inherit(own), own.errors)
        read_gas_gravity(draft.cells, typed.get("density", ""), self.context)
        values, hours = draft.cells.values, own.values.get("hours_per_year")
        if "pressure" in own.values:
            with suppress(InputError):
                self.pressures[name] = self.context.absolute_pressure(values["pressure"], "")
        is_zero = "flow" in own.values and not values["flow"].value
        if is_zero or placeholder(own.pending.get("flow", "")) == "no-flow":
            return _Resolved(name, hours=hours)
        # The line's own faults are reported once, and would only mislead here.
        if self.draft.errors and any(at != "cases" for at, _ in self.draft.errors):
            return _Resolved(name)
        fluid = self._fluid(draft, own)
        flow = self.duties.flow(draft, fluid)
        criteria = self.duties.limits(draft, fluid)
        for key, text in own.pending.items():
            draft.cells.warn(PENDING, key, text=text)
        self._report(name, draft)
        return _Resolved(name, flow or 0.0, hours, fluid, criteria, draft.sources)

    def _inherit(self, own: Cells) -> Cells:
        """The line's cells, with a case's in their place."""
        line = self.draft.cells
        replaced = {*own.values, *own.pending}
        if self._changes_fluid(own.values):
            replaced.update(FLUID_PROPERTIES)
        if not line.values.get("length"):
            if own.values.pop("available_pressure_drop", None) is not None:
                own.findings.append(NEEDS_LENGTH(names="available pressure drop"))
            if "outlet_pressure" in own.values and "pressure" in line.values | own.values:
                own.findings.append(NEEDS_LENGTH(names="outlet pressure"))
        values = {key: value for key, value in line.values.items() if key not in replaced}
        pending = {key: text for key, text in line.pending.items() if key not in replaced}
        return Cells(values | own.values, pending | own.pending, own.errors, own.findings)

    def _changes_fluid(self, own: Mapping[str, Any]) -> bool:
        usual_name = self.draft.cells.values.get("fluid", "")
        if "fluid" in own and name_key(own["fluid"]) != name_key(usual_name):
            return True
        line = self.draft.cells.values
        if own.get("composition", line.get("composition")) != line.get("composition"):
            return True
        usual = self._line_fluid() if "phase" in own else None
        return usual is not None and usual.phase != _PHASE_OF.get(own["phase"], own["phase"])

    def _line_fluid(self) -> ResolvedFluid | None:
        return self.duties.fluid(Draft(Cells(self.draft.cells.values), []))

    def _fluid(self, draft: Draft, own: Cells) -> ResolvedFluid | None:
        """A typed property holds at the line's conditions, which a case may leave."""
        values, fluid = draft.cells.values, self.duties.fluid(draft)
        if fluid is None or (usual := self._line_fluid()) is None:
            return fluid
        kept = [key for key in FLUID_PROPERTIES if key in values and key not in own.values]
        if fluid.phase == "liquid":
            both = fluid.temperature_k and usual.temperature_k
            change = (fluid.temperature_k or 0) - (usual.temperature_k or 0) if both else math.inf
            is_notable = "temperature" in own.values and abs(change) > _NOTABLE_KELVIN
            thickness = "consistency" if "consistency" in values else "viscosity"
            if is_notable and thickness in kept:
                draft.cells.findings.append(_PROPERTY_KEPT(changed="temperature", kept=thickness))
            if is_notable and change > 0 and "vapour_pressure" in kept:
                stale = _PROPERTY_KEPT(changed="temperature", kept="vapour pressure")
                draft.cells.findings.append(stale)
            return fluid
        density_key = "vapour_density" if fluid.mixture else "density"
        if density_key not in kept:
            return fluid
        scale = 1.0
        for changed, before, after, power in (
            ("pressure", usual.pressure_pa, fluid.pressure_pa, 1),
            ("temperature", usual.temperature_k, fluid.temperature_k, -1),
            ("molar mass", usual.molar_mass_kg_mol, fluid.molar_mass_kg_mol, 1),
        ):
            if before and after and (fluid.mixture or fluid.phase == "gas" or before == after):
                scale *= (after / before) ** power
            elif after:
                draft.cells.findings.append(_PROPERTY_KEPT(changed=changed, kept="density"))
        if usual.compressibility and fluid.compressibility:
            scale *= usual.compressibility / fluid.compressibility
        elif fluid.compressibility:
            draft.cells.findings.append(_PROPERTY_KEPT(changed="Z", kept="density"))
        if scale == 1:
            return fluid
        draft.cells.findings.append(_DENSITY_SCALED())
        if fluid.mixture:
            values[density_key] = tidy(values[density_key] * scale)
            return self.duties.fluid(draft)
        sources = fluid.sources | {"density_kg_m3": "scaled from the line's"}
        density = tidy(fluid.density_kg_m3 * scale)
        return fluid.model_copy(update={"density_kg_m3": density, "sources": sources})

    def _report(self, name: str, case: Draft) -> None:
        """Pass on to the line what it does not know already."""
        line = self.draft
        for known, found in (
            (line.errors, case.errors),
            (line.missing, case.missing),
            (line.unsupported, case.unsupported),
        ):
            known.extend([case_problem(name, one) for one in found if one not in known])
        said = line.cells.findings
        said += [one.at(case_place(name)) for one in case.cells.findings if one not in said]

    def _line_fields(self, cases: list[_Resolved]) -> dict[str, Any]:
        cells, first, case_name = self.draft.cells, cases[0], None
        hours, normal = first.hours, cells.values.get("flow")
        if normal is None or not normal.value:
            first = max(cases, key=_mass_flow)
            case_name = first.name
            cells.findings.append(_NO_NORMAL_FLOW(name=first.name))
            if placeholder(cells.pending.get("flow", "")) == "no-flow":
                del cells.pending["flow"]
            # The line's own hours are those for which it does flow, unless that case has its own.
            hours = cells.values.get("hours_per_year", 0.0) if first.hours is None else first.hours
            if first.name == FLOW_CASES["min_flow"] and "min_flow" in cells.values:
                cells.findings.append(_ONLY_MINIMUM())
        others = [
            Case(
                name=case.name,
                flow_m3_s=case.flow,
                hours_per_year=case.hours or 0.0,
                fluid=_unless_same(case.fluid, first.fluid),
                criteria=_unless_same(case.criteria, first.criteria),
            )
            for case in cases
            if case is not first
        ]
        if hours is None and any(case.hours_per_year for case in others):
            cells.findings.append(_HOURS_LEFT())
        elif hours == 0 and not any(case.hours_per_year and case.flow_m3_s for case in others):
            cells.findings.append(_NO_HOURS())
        cells.findings = distinct(cells.findings)
        self.draft.sources = dict(first.sources)
        if case_name and first.hours is None and "hours_per_year" not in cells.values:
            self.draft.sources["hours_per_year"] = "none given"
        return {
            "fluid": first.fluid,
            "flow_m3_s": first.flow,
            "criteria": first.criteria,
            "case_name": case_name,
            "hours_per_year": hours,
            "cases": others,
        }


def _unless_same(own: ModelT | None, usual: ModelT | None) -> ModelT | None:
    # Most are one instance, which pydantic would still compare field by field.
    return None if own is usual or own == usual else own


def _mass_flow(case: _Resolved) -> float:
    return case.flow * case.fluid.density_kg_m3 if case.fluid else 0.0
