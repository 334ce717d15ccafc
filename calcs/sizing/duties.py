"""From the cells of one case to its fluid, its flow and its limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from calcs.basis import Basis
from calcs.context import Context
from calcs.errors import InputError, NoSolutionError, Problem
from calcs.findings import Wording
from calcs.fluid.mixture_input import NO_PHASES, TypedPhases
from calcs.fluid.properties import MissingPropertiesError
from calcs.fluid.resolve import (
    TYPED,
    CheckedFluid,
    ResolvedFluid,
    flow_notes,
    flow_source,
    volume_flow,
)
from calcs.fluid.resolve_mixture import resolve_line_fluid
from calcs.fluid.resolve_slurry import NOT_COVERED
from calcs.fluid.slurry import NO_SLURRY, TypedSlurry
from calcs.limits import LIMITS, Limits
from calcs.model import unknown_name
from calcs.service_rules import usual_criteria
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.gravity import gravity_limits, runs_down_its_slope
from calcs.sizing.reading import Cells
from calcs.sizing.relief import OPERATING_AS_SET, RELIEF_FIELDS, relief_criteria, relief_limits
from calcs.sizing.services import ServiceRules, rule_source, vapour_pressure
from calcs.units.parse import Quantity, tidy
from calcs.units.table import GRAVITY

# In the order of CheckedFluid.
FLUID_FIELDS = (
    "fluid",
    "phase",
    "pressure",
    "temperature",
    "density",
    "viscosity",
    "vapour_pressure",
    "molar_mass",
    "compressibility",
    "heat_capacity_ratio",
    "gas_gravity",
    "composition",
    "adiabatic",
)
# A line's field with the name of a limit, or of one of these settings, wins over its criteria.
_OWN_CRITERIA = {name: limit.key for name, limit in LIMITS.items() if name in LINE_FIELDS}
_OWN_CRITERIA |= {"design_margin": "design_margin", "charge_energy": "charge_energy"}
_CHANGE_LIMITS = frozenset([*_OWN_CRITERIA, "outlet_pressure", "upstream_pressure"])
_PHASE_FIELDS = frozenset(TypedPhases._fields)
_SLURRY_FIELDS = frozenset(TypedSlurry._fields)
_OF_THE_FLUID = frozenset(FLUID_FIELDS) | _PHASE_FIELDS | _SLURRY_FIELDS
# 20 to 30 % above the deposit velocity is customary. No source for it was confirmed.
_DEPOSIT_MARGIN = 1.25

_CRITERIA_BY_PHASE = Wording(
    "criteria-by-phase",
    "note",
    "No criteria set is named, so '{name}' is chosen by the phase.",
    "criteria",
)
_CHOSEN_BY = {"phase": _CRITERIA_BY_PHASE} | {
    cause: Wording(
        f"criteria-by-{cause}",
        "note",
        f"No criteria set is named, so '{{name}}' is chosen by the {cause}.",
        "criteria",
    )
    for cause in ("slope", "solids")
}
_MACH_UNCHECKED = Wording(
    "mach-not-checked",
    "caution",
    "With no operating pressure, the gas is treated as incompressible and its Mach number is not "
    "checked.",
    "pressure",
)
_BANDS_UNUSED = Wording(
    "pressure-bands-unused",
    "caution",
    "With no operating pressure, the pressure bands of '{name}' are not applied.",
    "pressure",
    "criteria",
)
_WORKED_BACK = Wording(
    "worked-back-from-outlet",
    "note",
    "No operating pressure is given, so the inlet's is worked back from the outlet, where the "
    "fluid's properties are taken.",
    "outlet_pressure",
)
_NPSH_UNCHECKED = Wording(
    "npsh-not-checked",
    "caution",
    "The NPSH required is not checked: that needs a liquid's vapour pressure, the pressure at its "
    "source and a length.",
    "npsh_required",
)
_SPENT = Wording(
    "no-energy-charged", "note", "The pressure is there to be spent, so no energy is charged."
)
_OUTLET_TOO_HIGH = Wording(
    "outlet-above-inlet",
    "fault",
    "{outlet:absolute_pressure} is not below the operating pressure, {inlet:absolute_pressure}, "
    "and the line does not fall, so nothing drives the flow",
)


@dataclass(slots=True)
class Draft:
    """What resolving a line, or one of its cases, has found so far."""

    cells: Cells
    errors: list[Problem]
    missing: list[Problem] = field(default_factory=list)
    unsupported: list[Problem] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)

    def refuse(self, error: InputError, renamed: Mapping[str, str]) -> None:
        for at, why in error.problems:
            problem = Problem(renamed.get(at, at), why)
            if isinstance(error, MissingPropertiesError):
                self.lacks(problem)
            else:
                self.errors.append(problem)

    def lacks(self, problem: Problem, first: bool = False) -> None:
        if held := self.cells.pending.get(problem.field):
            problem = Problem(problem.field, f"is '{held}', but a value {problem.message}")
        self.missing.insert(0 if first else len(self.missing), problem)


class DutyResolver:
    """Looks each fluid and criteria set up once. A fault goes into the draft, and gives None."""

    def __init__(self, context: Context, basis: Basis) -> None:
        self._context, self._basis = context, basis
        self._fluid = lru_cache(maxsize=4096)(self._look_up_fluid)
        self.rules = ServiceRules(context, basis)
        self._criteria = lru_cache(maxsize=256)(basis.find_criteria)
        self._limits = lru_cache(maxsize=1024)(self._look_up_limits)

    def fluid(self, draft: Draft) -> ResolvedFluid | None:
        values, pressure_field = draft.cells.values, "pressure"
        phases, slurry = NO_PHASES, NO_SLURRY
        if not _SLURRY_FIELDS.isdisjoint(values):
            slurry = TypedSlurry(*map(values.get, TypedSlurry._fields))
        if not _PHASE_FIELDS.isdisjoint(values):
            phases = TypedPhases(*map(values.get, TypedPhases._fields))
        if "outlet_pressure" in values and ("pressure" not in values or _is_let_down(values)):
            values = values | {"pressure": values["outlet_pressure"]}
            pressure_field = "outlet_pressure"
        elif "set_pressure" in values and "pressure" not in values:
            values, pressure_field = values | {"pressure": values["set_pressure"]}, "set_pressure"
            draft.cells.findings.append(OPERATING_AS_SET())
        if draft.errors and any(at in _OF_THE_FLUID for at, _ in draft.errors):
            return None
        at_outlet = pressure_field == "outlet_pressure" and bool(values.get("length"))
        if at_outlet and "pressure" not in draft.cells.values:
            draft.cells.findings.append(_WORKED_BACK())
        try:
            return self._fluid(at_outlet, phases, slurry, *map(values.get, FLUID_FIELDS))
        except InputError as error:
            draft.refuse(error, {"name": "fluid", "pressure": pressure_field})
        except NoSolutionError as error:
            if error.code == "two-phase":
                draft.lacks(Problem("vapour_fraction", f"is needed: {error}"))
            elif error.code == NOT_COVERED:
                draft.unsupported.append(Problem("fluid", error.args[0]))
            else:
                draft.errors.append(Problem(pressure_field, error.args[0]))
        return None

    def _look_up_fluid(
        self,
        at_outlet: bool,
        phases: TypedPhases,
        slurry: TypedSlurry,
        name: str | None,
        phase: Any,
        *state: Any,
    ) -> ResolvedFluid:
        given = CheckedFluid(name, "gas" if phase == "steam" else phase, *state)
        return resolve_line_fluid(given, self._context, phases, at_outlet, slurry)

    @staticmethod
    def flow(draft: Draft, fluid: ResolvedFluid | None, name: str = "flow") -> float | None:
        """The actual volume of the flow in the field `name`."""
        flow: Quantity | None = draft.cells.values.get(name)
        if flow is None or flow.value == 0:
            if all(problem.field != name for problem in draft.errors):
                why = "is needed" if flow is None else "is zero; a flow is needed"
                draft.lacks(Problem(name, f"{why} to size the line"), first=True)
            return None
        if fluid is None:
            return None
        try:
            volume = volume_flow(flow, fluid)
        except InputError as error:
            draft.refuse(error, {"flow": name})
            return None
        draft.sources["flow_m3_s"] = flow_source(flow, fluid)
        draft.cells.findings.extend(flow_notes(flow, fluid))
        return volume

    def limits(self, draft: Draft, fluid: ResolvedFluid | None) -> Limits | None:
        cells, values = draft.cells, draft.cells.values
        named = values.get("criteria") or relief_criteria(values)
        typed = named or usual_criteria(fluid, values.get("phase"))
        rule = self.rules.criteria_rule(cells, fluid, typed) if fluid and not named else None
        atmosphere, cause = self._basis.atmospheric_pressure, "phase"
        if fluid and not (named or rule):
            if runs_down_its_slope(values, fluid, atmosphere):
                typed, cause = "gravity", "slope"
            elif fluid.solids:
                typed, cause = "settling-slurry", "solids"
        found = self._criteria(rule.criteria if rule else typed)
        if found is None:
            message = unknown_name("criteria set", typed, self._basis.criteria)
            draft.errors.append(Problem("criteria", message))
            return None
        name, criteria = found
        relief = {}
        if criteria.is_for_relief or not RELIEF_FIELDS.isdisjoint(values):
            try:
                relief = relief_limits(cells, name, criteria, self._context)
            except InputError as error:
                draft.refuse(error, {})
        if fluid is None:
            return None
        draft.sources["criteria"] = TYPED if "criteria" in values else f"from the {cause}"
        if rule:
            draft.sources["criteria"] = rule_source(rule)
        elif named and "criteria" not in values:
            draft.sources["criteria"] = "from the relief valve's pressures"
        elif not named:
            cells.findings.append(_CHOSEN_BY[cause](name=name))
        gauge = None
        if criteria.bands and criteria.varies_with_pressure:
            if fluid.pressure_pa is None:
                cells.findings.append(_BANDS_UNUSED(name=name))
            else:
                gauge = criteria.band_top(fluid.pressure_pa - atmosphere)
        own = {} if _CHANGE_LIMITS.isdisjoint(values) else self._own_criteria(draft, fluid)
        if "npsh_required" in values:
            own |= self._npsh_limit(draft, fluid)
        for key, (allowed, source) in relief.items():
            own[key], draft.sources[key] = allowed, source
        if criteria.is_for_gravity or "slope" in values:
            own |= gravity_limits(draft, fluid, name, criteria, own, atmosphere)
        if fluid.solids and not getattr(criteria, "deposit_margin", None):
            own["deposit_margin"], draft.sources["deposit_margin"] = _DEPOSIT_MARGIN, "default"
        limits, drops_mach = self._limits(name, gauge, fluid.compressible, *own.items())
        if drops_mach and fluid.phase == "gas":
            cells.findings.append(_MACH_UNCHECKED())
        if not limits.charge_energy:
            cells.findings.append(_SPENT())
        return limits

    def _npsh_limit(self, draft: Draft, fluid: ResolvedFluid) -> dict[str, Any]:
        """The drop from the source that leaves the pump its NPSH, with the basis's margin."""
        values, boiling = draft.cells.values, vapour_pressure(fluid, self._context)
        if boiling is None or not fluid.pressure_pa or fluid.at_outlet or not values.get("length"):
            draft.cells.findings.append(_NPSH_UNCHECKED())
            return {}
        head, key = values["npsh_required"] + self._basis.npsh_margin, LIMITS["npsh"].key
        draft.sources[key] = "from the NPSH required and the basis's margin"
        return {key: tidy(fluid.pressure_pa - boiling - fluid.density_kg_m3 * GRAVITY * head, 7)}

    def _look_up_limits(
        self, name: str, gauge: float | None, compressible: bool, *own: tuple[str, Any]
    ) -> tuple[Limits, bool]:
        """And whether a Mach number had to be left out of them."""
        criteria = self._basis.criteria[name]
        limits = criteria.limits(name, gauge, dict(own))
        if compressible or not any(one.max_mach for one in (limits, *limits.bands)):
            return limits, False
        return criteria.limits(name, gauge, dict(own, max_mach=None)), True

    def _own_criteria(self, draft: Draft, fluid: ResolvedFluid) -> dict[str, Any]:
        """The keys of Limits that the case's own cells decide."""
        values = draft.cells.values
        own = {key: values[name] for name, key in _OWN_CRITERIA.items() if name in values}
        draft.sources.update(dict.fromkeys(own, TYPED))
        source = "pressure" if "pressure" in values or fluid.phase == "gas" else "upstream_pressure"
        if not ("outlet_pressure" in values and source in values and values.get("length")):
            return own
        try:
            inlet, outlet = (
                self._context.absolute_pressure(values[name], name)
                for name in (source, "outlet_pressure")
            )
        except InputError as error:
            draft.refuse(error, {})
            return own
        key = LIMITS["available_pressure_drop"].key
        if outlet >= inlet and values.get("rise", 0) >= 0:
            cause = _OUTLET_TOO_HIGH.cause(outlet=outlet, inlet=inlet)
            draft.errors.append(Problem("outlet_pressure", cause))
        if key not in own or inlet - outlet < own[key]:
            start = "inlet" if source == "pressure" else "upstream"
            own[key], draft.sources[key] = tidy(inlet - outlet), f"{start} less outlet pressure"
        # Both ends are fixed, so a smaller loss would only be thrown away in a valve.
        return {"charge_energy": False} | own


def _is_let_down(values: Mapping[str, Any]) -> bool:
    """A liquid after a trap or valve, which is worked back from its outlet whatever its inlet."""
    return (
        "upstream_pressure" in values
        and "vapour_fraction" not in values
        and values.get("phase") not in ("gas", "steam")
    )
