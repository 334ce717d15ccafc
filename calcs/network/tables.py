"""The result tables of a network, for its sheet, its pages, its workbook and the command."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from calcs.findings import Finding
from calcs.network.resolved import ResolvedNetwork
from calcs.network.results import NetworkResult, SteadyState
from calcs.network.solve import case_findings
from calcs.network.structure import BASE_CASE
from calcs.report.blocks import Column, Table
from calcs.units.display import Display, significant

Row = Mapping[str, Any]
TEXT, PLAIN = "text", "plain"
# Below these, in SI, a figure is the solver's rounding and is shown as zero.
_NOISE = {
    "volume_flow": 1e-10,
    "mass_flow": 1e-10,
    "velocity": 1e-5,
    "length": 1e-5,
    "pressure": 1e-2,
    "gauge_pressure": 1e-2,
    "gradient": 1e-3,
}


class Field(NamedTuple):
    """`measure` is a measure of the units table, TEXT, or PLAIN for a number with no unit."""

    key: str
    label: str
    measure: str = TEXT

    def unit(self, display: Display) -> str:
        return "" if self.measure in (TEXT, PLAIN) else display.unit(self.measure)

    def text(self, value: Any, display: Display) -> str:
        if value is None or self.measure == TEXT:
            return value or ""
        if self.measure == PLAIN:
            return significant(round(value, 4))
        value = value if abs(value) >= _NOISE.get(self.measure, 0.0) else 0.0
        return display.number(value, self.measure, 5 if self.key == "head_m" else 4)


@dataclass(frozen=True)
class ResultTable:
    """Values are in SI, and a row leaves out what does not apply to it."""

    title: str
    fields: list[Field]
    rows: list[Row]
    phase: str = "liquid"
    # The codes of the flags that are faults.
    faults: frozenset[str] = frozenset()

    def block(self, display: Display, rows: Iterable[Row] | None = None) -> Table:
        shown, display = self.rows if rows is None else list(rows), display.for_phase(self.phase)
        return Table(
            [Column(one.label, one.unit(display), one.measure != TEXT) for one in self.fields],
            [[one.text(row.get(one.key), display) for one in self.fields] for row in shown],
            [index for index, row in enumerate(shown) if row.get("remarks")],
            [index for index, row in enumerate(shown) if self.faults & set(row.get("flags", ()))],
        )


_ENDS = (Field("from", "From"), Field("to", "To"))
_FLOW = Field("flow_m3_s", "Flow", "volume_flow")
_MASS_FLOW = Field("mass_flow_kg_s", "Flow", "mass_flow")
_BORE = Field("inner_diameter_m", "Bore", "diameter")
_VELOCITY = Field("velocity_m_s", "Velocity", "velocity")
_LOSS = Field("pressure_loss_pa", "Loss", "pressure")
_REMARKS = Field("remarks", "Remarks")
_FIELDS = {
    "nodes": (
        Field("id", "Node"),
        Field("type", "Type"),
        Field("elevation_m", "Elevation", "length"),
        Field("demand_m3_s", "Flow out", "volume_flow"),
        Field("demand_kg_s", "Flow out", "mass_flow"),
        Field("emitter_flow_m3_s", "Emitter flow", "volume_flow"),
        Field("emitter_flow_kg_s", "Emitter flow", "mass_flow"),
        Field("head_m", "Head", "length"),
        Field("pressure_pa", "Pressure", "gauge_pressure"),
        Field("pressure_drop_pa", "Below supply", "pressure"),
        _REMARKS,
    ),
    "pipes": (
        Field("id", "Pipe"),
        *_ENDS,
        Field("line", "Line"),
        Field("length_m", "Length", "length"),
        _BORE,
        _FLOW,
        _VELOCITY,
        Field("mach", "Mach", PLAIN),
        Field("gradient_pa_m", "Gradient", "gradient"),
        _LOSS,
        Field("shut", "Status"),
        _REMARKS,
    ),
    "pumps": (
        Field("id", "Pump"),
        *_ENDS,
        Field("status", "Status"),
        Field("speed", "Speed", PLAIN),
        _FLOW,
        Field("head_gain_m", "Head", "length"),
        Field("hydraulic_power_w", "Hydraulic power", "power"),
        Field("efficiency", "Efficiency", PLAIN),
        Field("shaft_power_w", "Shaft power", "power"),
        Field("npsh_available_m", "NPSH available", "length"),
        Field("npsh_required_m", "NPSH required", "length"),
        _REMARKS,
    ),
    "valves": (
        Field("id", "Valve"),
        Field("type", "Type"),
        *_ENDS,
        Field("status", "Status"),
        Field("opening", "Per cent open", PLAIN),
        Field("kv", "Kv", PLAIN),
        _BORE,
        _FLOW,
        _VELOCITY,
        _LOSS,
        _REMARKS,
    ),
    "equipment": (
        Field("id", "Item"),
        Field("type", "Type"),
        *_ENDS,
        _FLOW,
        Field("rated_share", "Share of rated flow", PLAIN),
        _LOSS,
        Field("differential_pa", "Differential", "pressure"),
        Field("shut", "Status"),
        _REMARKS,
    ),
}
# A gas's volumes and heads are at a reference density, so its tables show masses and pressures.
_NOT_FOR_GAS = ("demand_m3_s", "emitter_flow_m3_s", "head_m")


def result_tables(resolved: ResolvedNetwork, result: NetworkResult) -> dict[str, ResultTable]:
    """By name: nodes, pipes, pumps, valves, equipment, and three that compare any cases.

    Empty tables and columns are left out.
    """
    rows: dict[str, list[Row]] = {name: [] for name in _FIELDS}
    for node in resolved.nodes:
        role = "fixed" if "head_m" in node else "junction"
        if "level_m" in node:
            role = "tank"
        if "outlet" in node:
            role = "outlet"
        row = _remarked({**node, **result.nodes[node["id"]], "type": role})
        if resolved.isotherm and "emitter_flow_m3_s" in row:
            row["emitter_flow_kg_s"] = row["emitter_flow_m3_s"] * resolved.fluid.density_kg_m3
        rows["nodes"].append(row)
    for link in resolved.links:
        row = _remarked({**link, **result.links[link["id"]]})
        row["shut"] = "closed" if row["status"] == "closed" else None
        if link["type"] == "pipe":
            rows["pipes"].append(row)
        elif link["type"] == "pump":
            row["head_gain_m"] = -row["head_loss_m"] if row["flow_m3_s"] else None
            rows["pumps"].append(row)
        elif link["type"] in ("equipment", "orifice"):
            if rated := link.get("rated_flow_m3_s"):
                row["rated_share"] = abs(row["flow_m3_s"]) / rated
            rows["equipment"].append(row)
        else:
            rows["valves"].append(row | {"type": type_label(link["type"])})
    tables = {name: _table(name, resolved, own) for name, own in rows.items() if own}
    tables |= _comparison(resolved, result) if result.cases else {}
    faults = frozenset(one.code for one in result.findings if one.level == "fault")
    return {
        name: replace(table, phase=resolved.fluid.phase, faults=faults)
        for name, table in tables.items()
    }


def type_label(link_type: str) -> str:
    return link_type.upper() if len(link_type) == 3 else link_type.replace("-", " ")


def _table(name: str, resolved: ResolvedNetwork, rows: list[Row]) -> ResultTable:
    fields = list(_FIELDS[name])
    if resolved.isotherm:
        fields = [_MASS_FLOW if one is _FLOW and name != "pumps" else one for one in fields]
        fields = [one for one in fields if one.key not in _NOT_FOR_GAS]
    filled = [one for one in fields if any(row.get(one.key) is not None for row in rows)]
    return ResultTable(name.title(), filled, rows)


def _comparison(resolved: ResolvedNetwork, result: NetworkResult) -> dict[str, ResultTable]:
    """A row for each case, and then the pressures and the flows with a column for each."""
    states: dict[str, SteadyState] = {BASE_CASE: result}
    # A stored result has its keys sorted, so the order is taken from the input.
    states |= {case.name: result.cases[case.name] for case in resolved.cases}
    flow = _MASS_FLOW if resolved.isotherm else _FLOW
    summary = [
        _case_row(resolved, name, state, case_findings(result, None if state is result else name))
        for name, state in states.items()
    ]
    fields = [
        Field("id", "Case"),
        Field("supply", "Supply", flow.measure),
        Field("lowest_pa", "Lowest junction pressure", "gauge_pressure"),
        Field("lowest_at", "At node"),
        Field("highest_pa", "Highest junction pressure", "gauge_pressure"),
        Field("fastest_m_s", "Highest velocity", "velocity"),
        Field("fastest_in", "In pipe"),
        Field("power_w", "Hydraulic power", "power"),
        _REMARKS,
    ]
    filled = [one for one in fields if any(row.get(one.key) is not None for row in summary)]
    pressure = Field("pressure_pa", "Pressure", "gauge_pressure")
    return {
        "cases": ResultTable("Cases", filled, summary),
        "pressures": _side_by_side(
            "Node",
            [one["id"] for one in resolved.nodes],
            pressure,
            {n: one.nodes for n, one in states.items()},
        ),
        "flows": _side_by_side(
            "Link",
            [one["id"] for one in resolved.links],
            flow,
            {n: one.links for n, one in states.items()},
        ),
    }


def _case_row(
    resolved: ResolvedNetwork, name: str, state: SteadyState, findings: list[Finding]
) -> Row:
    row: dict[str, Any] = {"id": name}
    if faults := [one.code for one in findings if one.level == "fault"]:
        row = _remarked(row | {"flags": list(dict.fromkeys(faults))})
    if not state.nodes:
        return row | {"remarks": f"no solution: {row['remarks']}"}
    row["supply"] = state.supply_m3_s * (resolved.fluid.density_kg_m3 if resolved.isotherm else 1)
    if pressures := junction_pressures(resolved, state):
        (row["lowest_pa"], row["lowest_at"]), row["highest_pa"] = min(pressures), max(pressures)[0]
    if speeds := pipe_speeds(state):
        row["fastest_m_s"], row["fastest_in"] = max(speeds)
    row["power_w"] = sum(one.get("hydraulic_power_w", 0.0) for one in state.links.values()) or None
    return row


def junction_pressures(resolved: ResolvedNetwork, state: SteadyState) -> list[tuple[float, str]]:
    """Fixed nodes are left out, or the surface of any open tank would be the lowest."""
    return [
        (pressure, node["id"])
        for node in resolved.nodes
        if "head_m" not in node and (pressure := state.nodes[node["id"]]["pressure_pa"]) is not None
    ]


def pipe_speeds(state: SteadyState) -> list[tuple[float, str]]:
    return [(row["velocity_m_s"], name) for name, row in state.links.items() if "reynolds" in row]


def _side_by_side(
    noun: str, ids: list[str], figure: Field, cases: Mapping[str, Mapping[str, Any]]
) -> ResultTable:
    solved = {name: rows for name, rows in cases.items() if rows}
    columns = [Field(f"case_{at}", name, figure.measure) for at, name in enumerate(solved)]
    rows: list[Row] = []
    for item in ids:
        values = [own[item][figure.key] for own in solved.values()]
        row: dict[str, Any] = {one.key: value for one, value in zip(columns, values, strict=True)}
        known = [value for value in values if value is not None]
        row |= {"id": item, "range": max(known) - min(known) if known else None}
        rows.append(row)
    spread = Field("range", "Range", figure.measure.removeprefix("gauge_"))
    return ResultTable(f"{figure.label}s by case", [Field("id", noun), *columns, spread], rows)


def _remarked(row: dict[str, Any]) -> dict[str, Any]:
    if flags := row.get("flags"):
        row["remarks"] = ", ".join(flags).replace("-", " ").replace("npsh", "NPSH")
    return row
