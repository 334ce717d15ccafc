"""A network's sheet. It stays a few pages long, whatever the size of the network."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from calcs.findings import in_words
from calcs.fluid.report import fluid_facts, volume_flow_text
from calcs.network.build import build_network
from calcs.network.curves import chart_if_in_time
from calcs.network.resolved import (
    ResolvedCase,
    ResolvedLink,
    ResolvedNetwork,
    ResolvedNode,
    Setting,
)
from calcs.network.results import NetworkResult, TeeResult
from calcs.network.tables import (
    ResultTable,
    Row,
    junction_pressures,
    pipe_speeds,
    result_tables,
    type_label,
)
from calcs.report.blocks import Block, Column, Fact, Facts, Paragraph, Report, Section, Table
from calcs.units.display import Display, nps_label, significant
from calcs.units.table import GRAVITY

MOST_ROWS = 100
_MOST_CHARTS = 4
_CASES_ACROSS = 6
_MOST_CURVE_POINTS = 10
_MOST_CHARTED_LINKS = 30_000
# Which rows matter most when a table is cut short, after those with remarks.
_PRIORITIES: dict[str, tuple[str, Callable[[Row], float]]] = {
    "nodes": ("lowest pressure", lambda row: row["pressure_pa"] or 0.0),
    "pipes": ("highest velocity", lambda row: -row["velocity_m_s"]),
    "pumps": ("highest flow", lambda row: -row["flow_m3_s"]),
    "valves": ("highest flow", lambda row: -abs(row["flow_m3_s"])),
    "equipment": ("highest flow", lambda row: -abs(row["flow_m3_s"])),
    "cases": ("their order", lambda row: 0.0),
    "pressures": ("widest range", lambda row: -(row["range"] or 0.0)),
    "flows": ("widest range", lambda row: -(row["range"] or 0.0)),
}
_SETTING_MEASURES = {"pressure_pa": "gauge_pressure", "pressure_drop_pa": "pressure"}
_SETTING_WORDS = {"speed": "speed {}", "throttled_k": "K {}", "opening": "{} % open"}


def network_report(resolved: ResolvedNetwork, result: NetworkResult, display: Display) -> Report:
    tables = result_tables(resolved, result)
    sections = [
        Section("Fluid", [Facts(fluid_facts(resolved.fluid, display))], folded=True),
        Section("Method", [Facts(method_facts(resolved, result, display))], folded=True),
        Section("Link data", _link_data(resolved, display), folded=True),
    ]
    if resolved.cases:
        sections.append(Section("Case data", [_case_data(resolved, display)], folded=True))
    for name, table in tables.items():
        charts = _charts(resolved, result, display) if name == "pumps" else []
        sections.append(
            Section(table.title, [*_bounded(name, table, display), *charts], folded=True)
        )
    if result.tees:
        first_tees = dict(list(result.tees.items())[:MOST_ROWS])
        sections.append(Section("Tees", _cut(tee_table(first_tees), len(result.tees)), folded=True))
    return Report(
        headline(resolved, result, display), sections, *in_words(result.findings, display)
    )


def headline(resolved: ResolvedNetwork, result: NetworkResult, display: Display) -> list[Fact]:
    facts = []
    if result.supply_m3_s > 1e-10:
        facts.append(Fact("Supply", _flow_text(resolved, result.supply_m3_s, display)))
    if pressures := junction_pressures(resolved, result):
        extremes = {"Lowest pressure": min(pressures), "Highest pressure": max(pressures)}
        for label, (pressure, name) in extremes.items():
            where = f"node {name}; junctions only"
            facts.append(Fact(label, display.text(pressure, "gauge_pressure"), where))
    if speeds := pipe_speeds(result):
        speed, name = max(speeds)
        facts.append(Fact("Highest velocity", display.text(speed, "velocity"), f"pipe {name}"))
    if power := sum(row.get("hydraulic_power_w", 0.0) for row in result.links.values()):
        facts.append(Fact("Hydraulic power", display.text(power, "power"), "all pumps"))
    return facts


def method_facts(resolved: ResolvedNetwork, result: NetworkResult, display: Display) -> list[Fact]:
    nouns = {"pipe": "pipe", "pump": "pump", "equipment": "equipment item", "orifice": "orifice"}
    counts = Counter(nouns.get(link["type"], "valve") for link in resolved.links)
    parts = {"node": len(resolved.nodes), **counts, "tee": len(resolved.tees)}
    formula = resolved.head_loss.title()
    if resolved.friction:
        formula += f", with {resolved.friction.title()}'s friction factor"
        formula += ", kept below Re 4000" if resolved.transition == "turbulent" else ""
    facts = [
        Fact("Size", ", ".join(_counted(n, noun) for noun, n in parts.items() if n)),
        Fact("Head loss", formula, "as in EPANET" if resolved.epanet_flow_units else ""),
        Fact("Atmosphere", display.text(resolved.atmospheric_pressure_pa, "absolute_pressure")),
    ]
    if isotherm := resolved.isotherm:
        facts.append(Fact("Gas", "isothermal" if isotherm.is_compressible else "of one density"))
    if model := resolved.pressure_demand:
        least, full = (
            display.text(pressure, "gauge_pressure")
            for pressure in (model.minimum_pressure_pa, model.required_pressure_pa)
        )
        words = f"nil at {least}, in full from {full}, exponent {significant(model.exponent)}"
        facts.append(Fact("Demands", words))
    if resolved.emitters:
        facts.append(Fact("Emitter exponent", significant(resolved.emitters.exponent)))
    if resolved.controls:
        facts.append(Fact("Controls on pressure", str(len(resolved.controls))))
    mass = display.for_phase(resolved.fluid.phase).text(result.mass_residual_m3_s, "volume_flow", 2)
    return [
        *facts,
        Fact("Newton iterations", str(result.iterations)),
        Fact("Mass residual", mass, "the largest at any node"),
        Fact(
            "Energy residual",
            display.text(result.energy_residual_m, "length", 2),
            "the largest along any link",
        ),
    ]


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def tee_table(tees: dict[str, TeeResult]) -> Table:
    labels = ("Tee", "Flow", "Combined leg", "K, on the combined leg's velocity head")
    return Table(
        [Column(label, numeric=False) for label in labels],
        [
            [
                node,
                tee.flow,
                tee.combined,
                "; ".join(f"{leg}: {significant(round(k, 4))}" for leg, k in tee.k.items()),
            ]
            for node, tee in tees.items()
        ],
    )


def _cut(table: Table, count: int, which: str = "the first") -> list[Block]:
    if count <= MOST_ROWS:
        return [table]
    return [Paragraph(f"{MOST_ROWS} of {count} are listed: {which}. The record holds all."), table]


def _bounded(name: str, table: ResultTable, display: Display) -> list[Block]:
    words, priority = _PRIORITIES[name]
    rows = table.rows
    if len(rows) > MOST_ROWS:
        rows = sorted(rows, key=lambda row: ("remarks" not in row, priority(row)))[:MOST_ROWS]
    parts = [table]
    if name in ("pressures", "flows") and len(table.fields) > _CASES_ACROSS + 2:
        first, *cases, _ = table.fields
        parts = [
            replace(table, fields=[first, *cases[at : at + _CASES_ACROSS]])
            for at in range(0, len(cases), _CASES_ACROSS)
        ]
    first_block, *blocks = (part.block(display, rows) for part in parts)
    return [*_cut(first_block, len(table.rows), f"any with remarks, then by {words}"), *blocks]


def _flow_text(resolved: ResolvedNetwork, flow: float, display: Display) -> str:
    if resolved.isotherm:
        return display.text(flow * resolved.fluid.density_kg_m3, "mass_flow")
    return volume_flow_text(resolved.fluid, flow, display)


def _case_data(resolved: ResolvedNetwork, display: Display) -> Table:
    return Table(
        [Column(label, numeric=False) for label in ("Case", "What differs from the base")],
        [[one.name, case_changes(resolved, one, display)] for one in resolved.cases],
    )


def case_changes(resolved: ResolvedNetwork, case: ResolvedCase, display: Display) -> str:
    """What differs in an operating case from the network as it is typed."""
    words = [f"demands × {significant(case.demand_factor)}"] if case.demand_factor != 1 else []
    words += [f"{node['id']} {_node_state(resolved, node, display)}" for node in case.nodes]
    for link in case.links:
        setting = _setting(resolved, link.get("setting", {}), display)
        state = "closed" if link["status"] == "closed" else "in service"
        words.append(f"{link['id']} {setting[0] if setting else state}")
    if len(words) > MOST_ROWS:
        words[MOST_ROWS:] = ["…"]
    return "; ".join(words) or "nothing"


def _node_state(resolved: ResolvedNetwork, node: ResolvedNode, display: Display) -> str:
    if "head_m" not in node:
        return f"draws {_flow_text(resolved, node.get('demand_m3_s', 0.0), display)}"
    pressure = (node["head_m"] - node["elevation_m"]) * resolved.fluid.density_kg_m3 * GRAVITY
    gauge = display.text(pressure, "gauge_pressure")
    if "level_m" in node:
        return f"at level {display.text(node['level_m'], 'length')} ({gauge})"
    if pressure or "typed_as" in node:
        return f"at {gauge}"
    return f"at {display.text(node['head_m'], 'length')}"


def _charts(resolved: ResolvedNetwork, result: NetworkResult, display: Display) -> list[Block]:
    if len(resolved.links) > _MOST_CHARTED_LINKS:
        return []
    rows = [result.links[link["id"]] for link in resolved.links]
    running = [
        index
        for index, row in enumerate(rows)
        if "speed" in row and (row["status"] != "closed" or "flags" in row)
    ]
    running.sort(key=lambda index: -rows[index]["hydraulic_power_w"])
    network = build_network(resolved)
    return [chart_if_in_time(network, pump, rows[pump], display) for pump in running[:_MOST_CHARTS]]


def _link_data(resolved: ResolvedNetwork, display: Display) -> list[Block]:
    table = Table(
        [Column(label, numeric=False) for label in ("Link", "Type", "Source", "Data")],
        [
            [
                link["id"],
                type_label(link["type"]),
                _sources(resolved, link),
                "; ".join(_describe(resolved, link, display)),
            ]
            for link in resolved.links[:MOST_ROWS]
        ],
    )
    return _cut(table, len(resolved.links))


def _sources(resolved: ResolvedNetwork, link: ResolvedLink) -> str:
    keys = ("length_m", "nps", "fittings", "inner_diameter_m", "roughness_m")
    found = (resolved.sources.get(f"links.{link['id']}.{key}") for key in keys)
    return ", ".join(dict.fromkeys(filter(None, found))) or "typed"


def _describe(resolved: ResolvedNetwork, link: ResolvedLink, display: Display) -> list[str]:
    words = []
    if "nps" in link:
        words.append(f"NPS {nps_label(link['nps'])} schedule {link['schedule']}")
    if "roughness_m" in link:
        words.append(f"ε {display.text(link['roughness_m'], 'diameter')}")
    for key, label in (("hazen_williams_c", "C"), ("manning_n", "n"), ("k", "K")):
        if isinstance(value := link.get(key), float):
            words.append(f"{label} {significant(value)}")
    words += [f"{fitting.count} × {fitting.label}" for fitting in link.get("fittings", ())]
    if link.get("check_valve"):
        words.append("no reverse flow")
    if "power_w" in link:
        words.append(f"constant {display.text(link['power_w'], 'power')}")
    if "rated_flow_m3_s" in link:
        drop = display.text(link["rated_pressure_drop_pa"], "pressure")
        words.append(f"{drop} at {_flow_text(resolved, link['rated_flow_m3_s'], display)}")
    if trim := link.get("trim"):
        is_gas = resolved.fluid.phase == "gas"
        factor = f"xT {significant(trim['xt'])}" if is_gas else f"FL {significant(trim['fl'])}"
        words += [f"Kv {significant(trim['kv'])}", trim["characteristic"], factor]
        if "size_m" in trim:
            words.append(f"size {display.text(trim['size_m'], 'diameter')}")
    if "orifice_diameter_m" in link:
        bores = link["orifice_diameter_m"], link["inner_diameter_m"]
        words.append(" in ".join(display.text(bore, "diameter") for bore in bores))
        words.append(f"{link['taps']} taps")
    if limits := link.get("limits") or link.get("line_limits"):
        words.append(f"criteria {limits['name']}")
    points = link.get("curve", [])
    words += [
        f"{display.text(point['head_m'], 'length')} at "
        f"{volume_flow_text(resolved.fluid, point['flow_m3_s'], display)}"
        for point in points[:_MOST_CURVE_POINTS]
    ]
    if len(points) > _MOST_CURVE_POINTS:
        words.append("…")
    for key, label in (("efficiency_curve", "efficiency"), ("npsh_curve", "NPSH required")):
        if key in link:
            words.append(f"{label} from a curve")
    return words + _setting(resolved, link.get("setting", {}), display)


def _setting(resolved: ResolvedNetwork, setting: Setting, display: Display) -> list[str]:
    def words(key: str, value: float) -> str:
        if key == "flow_m3_s":
            return f"set to {_flow_text(resolved, value, display)}"
        if key in _SETTING_MEASURES:
            return f"set to {display.text(value, _SETTING_MEASURES[key])}"
        return _SETTING_WORDS[key].format(significant(value))

    return [words(key, value) for key, value in setting.items() if isinstance(value, float)]
