"""The part of a line's sheet on its operating cases."""

from calcs.fluid.report import volume_flow_text
from calcs.report.blocks import Block, Column, Paragraph, Table
from calcs.sizing.models import LineResult, ResolvedLine
from calcs.sizing.verdicts import limits_in_words
from calcs.sizing.working import Money, brief, energy_name
from calcs.units.display import Display, nps_label, significant


def sentence(words: str) -> str:
    return words[0].upper() + words[1:] if words.isascii() else words


def first_case(line: ResolvedLine) -> str:
    return f"the flow of '{line.case_name}'" if line.case_name else "normal flow"


def cases_table(line: ResolvedLine, result: LineResult, display: Display) -> list[Block]:
    """Each case in the pipe to buy."""
    money, fluids = Money.of(line, display), {duty.name: duty.fluid for duty in line.duties()}
    columns = [
        Column("Case", numeric=False),
        Column("Flow"),
        Column("Hours", "h/yr"),
        Column("Velocity", display.unit("velocity")),
        Column("Gradient", display.unit("gradient")),
        Column("Pressure drop", display.unit("pressure")),
        Column("Inlet pressure", display.unit("absolute_pressure")),
        Column(energy_name(line), money.unit),
        Column("Result", numeric=False),
    ]
    rows, marked, failed = [], [], []
    for name in dict.fromkeys([*fluids, *(case.name for case in line.cases)]):
        case = result.cases[name]
        if name not in fluids:
            rows.append([name, "0", significant(case.hours_per_year), *[""] * 5, "No flow"])
            continue
        drop, inlet = case.pressure_drop_pa, case.inlet_pressure_pa
        verdict = f"Fails on {limits_in_words(case.fails)}" if case.fails else "Passes"
        if case.fails:
            failed.append(len(rows))
        if name == result.governing_case:
            verdict = f"Governs. {verdict}"
            marked.append(len(rows))
        rows.append(
            [
                name,
                volume_flow_text(fluids[name], case.flow_m3_s, display),
                significant(case.hours_per_year),
                display.number(case.velocity_m_s, "velocity", 3),
                display.number(case.gradient_pa_m, "gradient", 3),
                "choked" if drop is None else brief(display.convert(drop, "pressure"), 3),
                "" if inlet is None else display.number(inlet, "absolute_pressure"),
                money.number(case.energy_cost),
                verdict,
            ]
        )
    unused = {5} if line.length_m is None else set()
    if not any(row[6] for row in rows):
        unused.add(6)
    kept = [at for at in range(len(columns)) if at not in unused]
    rows = [[row[at] for at in kept] for row in rows]
    table = Table([columns[at] for at in kept], rows, marked, failed)
    size = nps_label(result.nps or 0)
    return [table, Paragraph(f"Figures are in NPS {size}, at the inlet, with no design margin.")]
