"""The parts of a line's sheet on what was asked: its duty in brief, and every input's source."""

from calcs.economics.working import price_facts
from calcs.fluid.report import fluid_facts, volume_flow_text
from calcs.fluid.resolve import BEFORE_THE_FLASH, FLOW_SOURCES, TYPED
from calcs.report.blocks import Fact, Facts, Section
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.models import ResolvedLine
from calcs.sizing.report_limits import limit_facts
from calcs.sizing.resolve import BASIS
from calcs.sizing.working import INPUTS, run_facts
from calcs.units.display import Display, nps_label, significant

_IN_THE_DUTY = (
    *("Pressure", "Outlet pressure", "Upstream pressure", "Temperature", "Upstream temperature"),
    *("Vapour fraction by mass, x", "Slope, S"),
)
_MODES = {"economic": "cheapest that passes", "smallest": "smallest that passes"}
_FIELD_OF_LABEL = {field.label.partition(",")[0]: name for name, field in LINE_FIELDS.items()} | {
    "Pressure": "pressure",
    "Temperature": "temperature",
    "Upstream temperature": "temperature",
    "Isentropic exponent": "heat_capacity_ratio",
    "Vapour fraction by mass": "vapour_fraction",
    "Fitting": "fittings",
    "Schedules": "schedule",
    "Criteria set": "criteria",
    "Friction gradient limit": "max_gradient",
    "ρV² limit": "max_rho_v2",
}


def field_of(label: str) -> str:
    """The field of a line that an input with this label shows, if any. Symbols are passed over."""
    return _FIELD_OF_LABEL.get(label.partition(",")[0], "")


def duty_facts(line: ResolvedLine, display: Display) -> list[Fact]:
    fluid, given = line.fluid, {fact.label: fact for fact in run_facts(line, display)}
    name = f"{fluid.name}, {fluid.phase}" if fluid.name else fluid.phase.capitalize()
    facts = [
        Fact("Fluid", name, "" if fluid.name else given["Phase"].source),
        _flow_as_given(line, given, display),
        *(given[label] for label in _IN_THE_DUTY if label in given),
    ]
    if not fluid.mixture:
        facts += [given[label] for label in ("Density, ρ", "Viscosity, μ") if label in given]
    if line.length_m is not None:
        facts.append(given["Length, L"])
    return [fact._replace(label=fact.label.partition(",")[0]) for fact in facts]


def _flow_as_given(line: ResolvedLine, given: dict[str, Fact], display: Display) -> Fact:
    """By volume, by mass or by standard volume."""
    volume, molar_mass = given["Flow, Q"], line.fluid.molar_mass_kg_mol
    # A stream's name comes first, as in "stream 101, from the mass flow".
    origin, _, how = volume.source.rpartition(", ")
    if how == FLOW_SOURCES["mass_flow"]:
        return Fact("Flow", given["Mass flow"].value, origin or TYPED)
    if how == FLOW_SOURCES["molar_flow"] and molar_mass:
        moles = line.flow_m3_s * line.fluid.density_kg_m3 / molar_mass
        return Fact("Flow", display.text(moles, "molar_flow"), origin or TYPED)
    mixture = line.fluid.mixture
    if how == BEFORE_THE_FLASH and mixture and mixture.upstream_density_kg_m3:
        liquid = line.flow_m3_s * line.fluid.density_kg_m3 / mixture.upstream_density_kg_m3
        return Fact("Flow", f"{display.text(liquid, 'volume_flow')} of liquid", origin or TYPED)
    return volume


def inputs_section(line: ResolvedLine, display: Display) -> Section:
    criteria, sources = line.criteria, line.sources
    schedules = ", ".join(dict.fromkeys(filter(None, line.stock.schedule))) or "own bores"
    facts = [
        *run_facts(line, display),
        Fact("Pipe class", line.stock.pipe_class, sources["pipe_class"]),
        Fact("Schedules", schedules, sources["schedule"]),
        Fact("Friction correlation", line.friction.title(), BASIS),
        Fact("Criteria set", criteria.name, sources["criteria"]),
        Fact("Size chosen", _MODES[criteria.mode], BASIS),
        *limit_facts(criteria, sources, display),
        *_case_facts(line, display),
    ]
    if line.equivalent_length_m:
        length = display.text(line.equivalent_length_m, "length")
        facts.append(Fact("Length for friction", length, "from the equivalent length"))
    if line.already_built:
        facts.append(Fact("Already built", "yes", TYPED))
    for label, nps in (("Present size", line.current_nps), ("Adopted size", line.adopted_nps)):
        if nps:
            facts.append(Fact(label, f"NPS {nps_label(nps)}", TYPED))
    facts += price_facts(line.prices, BASIS, display)
    summary = f"class {line.stock.pipe_class}, '{criteria.name}' criteria"
    return Section(INPUTS, [Facts(facts)], folded=True, summary=summary)


def _case_facts(line: ResolvedLine, display: Display) -> list[Fact]:
    """The hours of the first case, and how each of the others differs from it."""
    first, *others = line.duties()
    facts = []
    if line.has_cases or line.hours_per_year is not None:
        source = BASIS if line.hours_per_year is None else line.sources.get("hours_per_year", TYPED)
        facts.append(Fact(f"{first.name}: hours", f"{significant(first.hours)} h/yr", source))
    usual = [*fluid_facts(first.fluid, display), *limit_facts(first.criteria, {}, display)]
    same = {(fact.label, fact.value) for fact in usual} | {("Criteria set", first.criteria.name)}
    for duty in others:
        own = [Fact("Flow", volume_flow_text(duty.fluid, duty.flow, display))]
        if duty.hours:
            own.append(Fact("Hours", f"{significant(duty.hours)} h/yr", TYPED))
        own += [*fluid_facts(duty.fluid, display), Fact("Criteria set", duty.criteria.name)]
        own += [fact._replace(source="") for fact in limit_facts(duty.criteria, {}, display)]
        facts += [
            fact._replace(label=f"{duty.name}: {fact.label[0].lower()}{fact.label[1:]}")
            for fact in own
            if (fact.label, fact.value) not in same
        ]
    return facts
