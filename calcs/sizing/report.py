"""A line's page and calculation sheet: the answer and its reason first, and the rest folded."""

from calcs.economics.working import price_steps
from calcs.findings import in_words
from calcs.hydraulics.working import IN_SI
from calcs.report.blocks import Block, Chart, Fact, Facts, Paragraph, Report, Section, Step, Steps
from calcs.report.figures import figure
from calcs.sizing.class_check.report import class_fact, class_sections
from calcs.sizing.kernel import Batch
from calcs.sizing.models import GOVERNING_LABELS, LineResult, ResolvedLine
from calcs.sizing.report_cases import cases_table, first_case, sentence
from calcs.sizing.report_gravity import gravity_sections
from calcs.sizing.report_inputs import duty_facts, inputs_section
from calcs.sizing.report_limits import LimitChecks
from calcs.sizing.report_sizes import all_sizes_section, nearby_sizes
from calcs.sizing.report_why import firmness_words, reasons
from calcs.sizing.verdicts import limits_in_words
from calcs.sizing.working import (
    Marks,
    Money,
    cost_chart,
    cost_title,
    diameter_steps,
    flow_sections,
    inputs_in_si,
    parts_table,
    size_fact,
)
from calcs.units.display import Display, nps_label, significant
from calcs.units.table import GRAVITY


def line_report(line: ResolvedLine, result: LineResult, display: Display) -> Report:
    batch = Batch.of([line])
    checks = LimitChecks(line, batch, display)
    why: list[Block] = [Paragraph(text) for text in reasons(line, result, checks, display)]
    why += nearby_sizes(line, result, display)
    sections = [Section("Why this size" if result.nps else "Why no size passes", why)]
    if result.cases:
        sections.append(Section("Cases", cases_table(line, result, display)))
    if result.nps is not None:
        sections += checks.sections(line.stock.nps.index(result.nps))
    sections.append(inputs_section(line, display))
    if line.class_check:
        sections += class_sections(line.class_check, line.stock, result, display)
    if result.inner_diameter_m:
        sections += flow_sections(line, batch.runs, result.inner_diameter_m, display)
        sections += gravity_sections(line, batch.runs, result.inner_diameter_m, display)
    sections.append(all_sizes_section(line, result, display))
    sections += _cost_sections(line, result, batch, display)
    sections.append(_working(line, result, batch, display))
    warnings, assumptions = in_words(result.findings, display)
    headline = _headline(line, result, display)
    return Report(headline, sections, warnings, assumptions, duty_facts(line, display))


def _cost_sections(
    line: ResolvedLine, result: LineResult, batch: Batch, display: Display
) -> list[Section]:
    blocks: list[Block] = []
    if optimum := result.economic_diameter_m:
        blocks.append(Facts([Fact("Economic diameter", display.text(optimum, "diameter"))]))
        blocks.append(_chart(line, result, batch, optimum, display))
    if result.cost_parts:
        blocks.append(parts_table(line, result.cost_parts, Money.of(line, display)))
    firmness = firmness_words(line, result, display)
    section = Section(cost_title(line), blocks, folded=True, printed=False, summary=firmness)
    return [section] if blocks else []


def _working(line: ResolvedLine, result: LineResult, batch: Batch, display: Display) -> Section:
    steps, lead = price_steps(line.prices), IN_SI
    if result.nps and result.inner_diameter_m:
        is_built = line.already_built and result.nps == line.current_nps
        steps += diameter_steps(line, batch.runs, result.inner_diameter_m, display, is_built)
        steps += _npsh_steps(line, result)
        end = ", from the outlet" if line.fluid.at_outlet else ""
        lead = f"At NPS {nps_label(result.nps)} and {first_case(line)}{end}. "
        lead += inputs_in_si(line, result.inner_diameter_m)
    summary = f"{len(steps)} steps, to redo by hand"
    return Section("Working", [Paragraph(lead), Steps(steps)], folded=True, summary=summary)


def _npsh_steps(line: ResolvedLine, result: LineResult) -> list[Step]:
    if result.npsh_available_m is None:
        return []
    fluid = line.fluid
    terms = {"p": fluid.pressure_pa, "Δp": result.pressure_drop_pa, "pv": fluid.vapour_pressure_pa}
    if fluid.at_outlet:
        del terms["Δp"]
    weight = f"{figure(fluid.density_kg_m3)} × {GRAVITY}"
    values = f"({' − '.join(map(figure, terms.values()))}) / ({weight})"
    head = f"{significant(result.npsh_available_m, 5)} m"
    return [Step("NPSH available", f"({' − '.join(terms)})/(ρ·g)", values, head)]


def _headline(line: ResolvedLine, result: LineResult, display: Display) -> list[Fact]:
    money = Money.of(line, display)
    case = f"in the case '{result.governing_case}'" if result.governing_case else ""
    if result.nps is None:
        facts = [Fact("Size", "None passes")]
        if result.conflicts:
            facts.append(Fact("Limits at fault", sentence(limits_in_words(result.conflicts)), case))
    else:
        facts = [
            size_fact("Size", line.stock, line.stock.nps.index(result.nps)),
            Fact("Governed by", sentence(GOVERNING_LABELS[result.governing or ""]), case),
            _velocity_fact(result, display),
            _drop_fact(line, result, display),
            Fact(cost_title(line), money.text(result.annual_cost or 0)),
        ]
    if result.class_check != "not checked":
        facts.append(class_fact(line.stock, result))
    if result.regime:
        slugs = "with slugs further on" if result.slug_flow and result.regime != "slug" else ""
        facts.append(Fact("Flow regime", sentence(result.regime), slugs))
    if result.depth_ratio:
        facts.append(Fact("Depth ratio", significant(result.depth_ratio, 3)))
    if deposit := result.deposit_velocity_m_s:
        facts.append(Fact("Deposit velocity", display.text(deposit, "velocity", 3)))
    if result.outlet_vapour_fraction and line.fluid.mixture and line.fluid.mixture.flash:
        share = significant(100 * result.outlet_vapour_fraction, 3)
        facts.append(Fact("Vapour at the outlet", f"{share} %", "by mass"))
    if result.inlet_pressure_pa:
        facts.append(
            Fact("Inlet pressure", display.text(result.inlet_pressure_pa, "absolute_pressure"))
        )
    if result.npsh_available_m is not None:
        facts.append(Fact("NPSH available", display.text(result.npsh_available_m, "length", 3)))
    if result.payback_years and result.replacement:
        years, new = significant(result.payback_years, 3), nps_label(result.replacement.nps)
        facts.append(Fact("Payback", f"{years} years", f"of replacing it with NPS {new}"))
    return facts


def _drop_fact(line: ResolvedLine, result: LineResult, display: Display) -> Fact:
    gradient = display.text(result.gradient_pa_m or 0, "gradient", 3)
    if line.length_m is None or result.pressure_drop_pa is None or result.depth_ratio:
        return Fact("Friction gradient", gradient)
    drop = display.text(result.pressure_drop_pa, "pressure", 3)
    return Fact("Pressure drop", drop, f"friction {gradient}")


def _velocity_fact(result: LineResult, display: Display) -> Fact:
    """A limit applies at the faster end, so that is shown where it differs."""
    inlet, outlet = result.velocity_m_s or 0, result.outlet_velocity_m_s or 0
    faster = f"{display.text(outlet, 'velocity', 3)} at the outlet" if outlet > 1.02 * inlet else ""
    return Fact("Velocity", display.text(inlet, "velocity", 3), faster)


def _chart(
    line: ResolvedLine, result: LineResult, batch: Batch, optimum: float, display: Display
) -> Chart:
    stock, sizes = line.stock, result.candidates
    passing = Marks("Sizes that pass (NPS)", "points", [])
    failing = Marks("Sizes that fail", "open-points", [])
    chosen = Marks("Adopted" if line.adopted_nps else "Chosen", "highlight", [])
    shown = []
    for at, cost in enumerate(sizes.annual_cost):
        nps, bore, fails = stock.nps[at], stock.inner_diameter_m[at], sizes.failed(at)
        if cost is not None:
            marks = chosen if nps == result.nps else failing if fails else passing
            marks.sizes.append((nps, bore, cost))
            if nps in (result.nps, result.recommended_nps):
                shown.append(bore)
    return cost_chart(line, batch.runs, optimum, shown, [chosen, passing, failing], display)
