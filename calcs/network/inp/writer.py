"""Writes a network as an EPANET 2.3 file, and says what the format cannot express."""

import math
import textwrap
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from calcs.network.arrays import (
    ACTIVE,
    CLOSED,
    CONTROL_VALVE,
    LINK_TYPES,
    OPEN,
    PIPE,
    PUMP,
    STATUSES,
    Control,
    Curve,
)
from calcs.network.build import build_network
from calcs.network.inp.names import Names
from calcs.network.inp.options import HEAD_LOSS_NAMES, LEAST_PRESSURE_SPAN
from calcs.network.inp.units import FLOW_UNITS, PSI_PER_FOOT, WATER_VISCOSITY
from calcs.network.inputs import NetworkInput, NodeInput
from calcs.network.naming import listed
from calcs.network.resolved import ResolvedNetwork, ResolvedNode, given_status
from calcs.network.solver.devices import orifice_differential
from calcs.network.solver.pipes import control_valve_k
from calcs.units.table import FOOT, GRAVITY, HORSEPOWER, INCH

_SECTIONS = (
    "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES EMITTERS LEAKAGE STATUS CURVES CONTROLS "
    "OPTIONS COORDINATES"
)
_SHORTEST_PIPE = 1e-3
_SMOOTHEST = 1e-12
_TANK_DIAMETER = 10.0
# An orifice's K is written as it is at this speed in the pipe.
_USUAL_SPEED_M_S = 2.0
_CONNECTOR_ROUGHNESS = {"darcy-weisbach": 1e-6, "hazen-williams": 150.0, "chezy-manning": 0.01}
_LOSSES = {
    "renamed": "To suit EPANET, this renames {}.",
    "unjoined": "EPANET refuses a node with no link, so this leaves out {}.",
    "reservoir": "The fixed pressure at {} is written as a head, without its own elevation.",
    "tank": "A nominal diameter is written for {}: it matters only after time zero.",
    "short": "EPANET needs a length above zero, so a token one is written for {}.",
    "fittings": "The fittings of {} are summed into one minor loss coefficient.",
    "laminar": "The part of the 3-K losses that grows at low Reynolds number is left out of {}.",
    "catalogue": "The line, pipe class and nominal size of {} are written as plain numbers.",
    "shut": "A check valve cannot also be closed: the check valve is left out of {}.",
    "connector": "EPANET forbids how {} is joined, so a pipe of token length was put beside it.",
    "plant": "A throttling valve with a fixed K stands for {}, with no choking.",
    "outlet": "An empty tank stands for {}, so that it feeds nothing back.",
    "falling": "EPANET needs a falling curve, so the level or drooping part of {} is changed.",
    "pump": "Efficiency and NPSH required are left out of {}.",
    "power": "The power of {} is in kW. EPANET 2.3.5 gives it 1.341 times that power in SI files.",
    "tee": "EPANET has no tee losses: those at {} are left out, so its flows will differ.",
}


class Exported(NamedTuple):
    """`notes` say what the file does not express. They are also comments at its top."""

    text: str
    notes: list[str]


def write_inp(given: NetworkInput, resolved: ResolvedNetwork, title: str) -> Exported:
    """`resolved` is `given` resolved. The flow units are its `epanet_flow_units`."""
    writer = _Writer(given, resolved)
    notes = writer.notes()
    lines = ["[TITLE]", " ".join(title.replace(";", ",").split()).lstrip('[" ')[:79]]
    for note in notes:
        lines += textwrap.wrap(note, 100, initial_indent="; ", subsequent_indent=";   ")
    for section in _SECTIONS.split():
        if rows := writer.rows[section]:
            lines += ["", f"[{section}]", *rows]
    return Exported("\n".join([*lines, "", "[END]", ""]), notes)


class _Writer:
    def __init__(self, given: NetworkInput, resolved: ResolvedNetwork) -> None:
        self.given, self.resolved = given, resolved
        self.network = network = build_network(resolved.model_copy(update={"isotherm": None}))
        self.unit = unit = FLOW_UNITS[given.epanet_flow_units]
        self.length = 1.0 if unit.metric else FOOT
        self.bore = 1e-3 if unit.metric else INCH
        self.gravity = resolved.fluid.density_kg_m3 / unit.water_density
        # The head in metres of one unit of pressure.
        self.pressure = 1.0 if unit.metric else FOOT / (PSI_PER_FOOT * self.gravity)
        self.rows: defaultdict[str, list[str]] = defaultdict(list)
        self.lost: defaultdict[str, list[str]] = defaultdict(list)
        self.nodes, self.links = Names(network.node_ids), Names(network.link_ids)
        self.joined = {*network.start.tolist(), *network.end.tolist()}
        self.reduced = {link["to"] for link in resolved.links if link["type"] == "prv"}
        self.sustained = {link["from"] for link in resolved.links if link["type"] == "psv"}
        self.minor_k = network.minor_k
        if network.fitting_terms:
            self.minor_k = self.minor_k + network.fitting_terms(network.diameter)[0]

        for index, (typed, node) in enumerate(zip(given.nodes, resolved.nodes, strict=True)):
            if index in self.joined:
                self._node(typed, node)
            else:
                self.lost["unjoined"].append(node["id"])
        for index, kind in enumerate(network.type.tolist()):
            if kind == PIPE:
                self._pipe(index)
            elif kind == PUMP:
                self._pump(index)
            elif kind >= CONTROL_VALVE:
                self._plant_link(index)
            else:
                self._valve(index)
        for control in network.controls:
            self._control(control)
        self._options()

    def notes(self) -> list[str]:
        resolved = self.resolved
        changed = [*self.nodes.changed.items(), *self.links.changed.items()]
        self.lost["renamed"] = [f"'{old}' (now {new})" for old, new in changed]
        self.lost["tee"] = [tee.node for tee in resolved.tees]
        nouns = {
            "renamed": "id",
            "tank": "tank",
            "connector": "valve",
            "plant": "link",
            "outlet": "outlet",
        }
        nouns |= dict.fromkeys(("unjoined", "reservoir", "tee"), "node")
        nouns |= dict.fromkeys(("pump", "power", "falling"), "pump")
        notes = [
            words.format(listed(nouns.get(key, "pipe"), self.lost[key]))
            for key, words in _LOSSES.items()
            if self.lost[key]
        ]
        if not resolved.epanet_flow_units:
            notes.append(
                "EPANET uses its own friction formula and rounded constants, so its losses can "
                "differ by a per cent or two, and by more in transitional flow."
            )
        if resolved.isotherm:
            notes.append(
                "EPANET has no gases: this one is written as a liquid of one density, with no "
                "outside air, so the pressures will differ."
            )
        if resolved.cases:
            notes.append("The operating cases are left out.")
        if resolved.fluid.name or resolved.fluid.vapour_pressure_pa is not None:
            notes.append("Of the fluid, only its density and viscosity are written.")
        if resolved.pressure_demand and self._demand_range() != self._demand_range(allowed=True):
            notes.append(
                "EPANET needs a minimum pressure of at least zero and a required pressure "
                "0.1 above it, so they were moved."
            )
        return [*notes, "The file holds one steady state: no patterns, rules or water quality."]

    def _add(self, section: str, *cells: str | float) -> None:
        texts = (cell if isinstance(cell, str) else f"{cell + 0.0:.12g}" for cell in cells)
        self.rows[section].append(" ".join(text.ljust(15) for text in texts).rstrip())

    def _node(self, typed: NodeInput, node: ResolvedNode) -> None:
        name, length = self.nodes[node["id"]], self.length
        if typed.x is not None and typed.y is not None:
            self._add("COORDINATES", name, typed.x, typed.y)
        if node.get("outlet"):
            sizes = (node["head_m"], 0, 0, 1, _TANK_DIAMETER)
            self._add("TANKS", name, *(size / length for size in sizes), 0)
            self.lost["outlet"].append(node["id"])
        elif "level_m" in node:
            self._tank(name, typed, node)
        elif "head_m" in node:
            self._add("RESERVOIRS", name, node["head_m"] / length)
            if node["head_m"] != node["elevation_m"]:
                self.lost["reservoir"].append(node["id"])
        else:
            demand = node.get("demand_m3_s", 0.0) / self.unit.size
            self._add("JUNCTIONS", name, node["elevation_m"] / length, demand)
        if (emitters := self.resolved.emitters) and "emitter_flow_m3_s" in node:
            head = node["emitter_pressure_pa"] / (self.resolved.fluid.density_kg_m3 * GRAVITY)
            flow = node["emitter_flow_m3_s"] * (self.pressure / head) ** emitters.exponent
            self._add("EMITTERS", name, flow / self.unit.size)

    def _tank(self, name: str, typed: NodeInput, node: ResolvedNode) -> None:
        level = node["level_m"]
        # A tank under pressure is raised, and so is the floor of one that may give at no level.
        depth = 1.0 if typed.min_level is None and level == 0 else 0.0
        floor = node["head_m"] - level - depth
        if abs(floor - node["elevation_m"]) > 1e-9:
            self.lost["reservoir"].append(node["id"])
        highest = level + 1 if typed.max_level is None else typed.max_level
        sizes = (floor, level + depth, typed.min_level or 0.0, highest + depth, _TANK_DIAMETER)
        overflow = ("*", "YES") if typed.max_level is None else ()
        self._add("TANKS", name, *(size / self.length for size in sizes), 0, *overflow)
        self.lost["tank"].append(node["id"])

    def _ends(self, index: int) -> list[str]:
        link = self.resolved.links[index]
        return [self.links[link["id"]], self.nodes[link["from"]], self.nodes[link["to"]]]

    def _pipe_row(
        self, ends: list[str], length: float, bore: float, roughness: float, *rest: str | float
    ) -> None:
        if self.network.head_loss == "darcy-weisbach":
            roughness = max(roughness, _SMOOTHEST) * 1e3 / self.length
        self._add("PIPES", *ends, length / self.length, bore / self.bore, roughness, *rest)

    def _pipe(self, index: int) -> None:
        link, network, ends = self.resolved.links[index], self.network, self._ends(index)
        closed, length = network.status[index] == CLOSED, link["length_m"] or _SHORTEST_PIPE
        status = "CV" if link.get("check_valve") else "Open"
        if closed:
            status = "Closed"
        bore, roughness = link["inner_diameter_m"], network.roughness[index]
        self._pipe_row(ends, length, bore, roughness, self.minor_k[index], status)
        if "leak_area_m2" in link:
            scale = 1e6 * 100 * self.length / length
            self._add(
                "LEAKAGE", ends[0], link["leak_area_m2"] * scale, link["leak_expansion"] * scale
            )
        for key, applies in (
            ("short", not link["length_m"]),
            ("fittings", link.get("fittings")),
            ("laminar", any(fitting.k1 for fitting in link.get("fittings", ()))),
            ("catalogue", "line" in link or "pipe_class" in link),
            ("shut", closed and link.get("check_valve")),
        ):
            if applies:
                self.lost[key].append(link["id"])

    def _curve(self, index: int, x_unit: float, y_unit: float) -> str:
        name = f"C{index + 1}"
        curve: Curve = self.network.curves[index]
        if self.network.type[index] == PUMP and (np.diff(curve.y) >= 0).any():
            curve = _falling(curve)
            self.lost["falling"].append(self.network.link_ids[index])
        for x, y in zip(*curve, strict=True):
            self._add("CURVES", name, x / x_unit, y / y_unit)
        return name

    def _pump(self, index: int) -> None:
        link, ends = self.resolved.links[index], self._ends(index)
        cells: list[str | float]
        if "power_w" in link:
            power = link["power_w"] / self.gravity / (1e3 if self.unit.metric else HORSEPOWER)
            cells = ["POWER", power]
            if self.unit.metric:
                self.lost["power"].append(link["id"])
        else:
            cells = ["HEAD", self._curve(index, self.unit.size, self.length)]
        if (speed := self.network.setting[index]) != 1:
            cells += ["SPEED", speed]
        self._add("PUMPS", *ends, *cells)
        if given_status(link) == "closed":
            self._add("STATUS", ends[0], "Closed")
        if link.keys() & {"efficiency", "npsh_required_m", "efficiency_curve", "npsh_curve"}:
            self.lost["pump"].append(link["id"])

    def _valve(self, index: int) -> None:
        link, ends = self.resolved.links[index], self._ends(index)
        kind, status = link["type"], given_status(link)
        if kind in ("prv", "psv", "fcv"):
            self._set_apart(index, ends)
        setting: str | float = self._setting(index, self.network.setting[index])
        if kind == "gpv":
            setting = self._curve(index, self.unit.size, self.length)
        shape = [self._curve(index, 0.01, 0.01)] if "characteristic" in link else []
        bore = link["inner_diameter_m"] / self.bore
        self._add("VALVES", *ends, bore, kind.upper(), setting, self.minor_k[index], *shape)
        if status == "closed" or (status == "open" and kind != "gpv"):
            self._add("STATUS", ends[0], status.title())

    def _plant_link(self, index: int) -> None:
        network, ends = self.network, self._ends(index)
        bore = network.diameter[index]
        k = self._throttled_k(index, network.status[index], network.setting[index])
        if index in network.orifices:
            flow = _USUAL_SPEED_M_S * math.pi / 4 * bore**2
            k = (
                math.prod(orifice_differential(network, index, flow))
                * 2
                * GRAVITY
                / _USUAL_SPEED_M_S**2
            )
        wide_open = self._throttled_k(index, OPEN, 1.0) or k
        self._add("VALVES", *ends, bore / self.bore, "TCV", k, wide_open)
        if network.status[index] == CLOSED or self._is_seated(
            index, network.status[index], network.setting[index]
        ):
            self._add("STATUS", ends[0], "Closed")
        self.lost["plant"].append(network.link_ids[index])

    def _is_seated(self, index: int, status: int, opening: float | None) -> bool:
        return index in self.network.control_valves and status == ACTIVE and opening == 0

    def _throttled_k(self, index: int, status: int, opening: float) -> float:
        if index not in self.network.control_valves:
            return float(self.minor_k[index])
        return control_valve_k(self.network, index, opening if status == ACTIVE else 1.0)

    def _set_apart(self, index: int, ends: list[str]) -> None:
        """EPANET keeps such a valve from a fixed head, and from a node that another regulates."""
        link, network = self.resolved.links[index], self.network
        for place, node, rivals in (
            (1, network.start[index], self.reduced),
            (2, network.end[index], self.sustained),
        ):
            if math.isnan(network.fixed_head[node]) and network.node_ids[node] not in rivals:
                continue
            extra = self.nodes.new(f"{ends[0]}-{place}")
            self._add("JUNCTIONS", extra, network.elevation[node] / self.length, 0)
            typed = self.given.nodes[node]
            if typed.x is not None and typed.y is not None:
                self._add("COORDINATES", extra, typed.x, typed.y)
            connector = [self.links.new(extra), ends[place], extra]
            roughness = _CONNECTOR_ROUGHNESS[network.head_loss]
            self._pipe_row(connector, _SHORTEST_PIPE, link["inner_diameter_m"], roughness)
            ends[place] = extra
            if link["id"] not in self.lost["connector"][-1:]:
                self.lost["connector"].append(link["id"])

    def _setting(self, index: int, value: float) -> float:
        if index in self.network.control_valves:
            return self._throttled_k(index, ACTIVE, value)
        units = dict.fromkeys(("prv", "psv", "pbv"), self.pressure)
        units |= {"fcv": self.unit.size, "pcv": 0.01}
        return value / units.get(LINK_TYPES[self.network.type[index]], 1.0)

    def _control(self, control: Control) -> None:
        network, setting = self.network, control.setting
        if setting is None and network.type[control.link] == PUMP and control.status == OPEN:
            setting = network.setting[control.link] or 1.0  # OPEN would put any speed back to 1.
        action = (
            STATUSES[control.status] if setting is None else self._setting(control.link, setting)
        )
        if self._is_seated(control.link, control.status, setting):
            action = "closed"
        start = "LINK", self.links[network.link_ids[control.link]], action
        fixed = network.fixed_head[control.node]
        if not math.isnan(fixed):
            if fixed >= control.head if control.above else fixed <= control.head:
                self._add("CONTROLS", *start, "AT TIME 0")
        elif control.node in self.joined:
            pressure = (control.head - network.elevation[control.node]) / self.pressure
            node, when = (
                self.nodes[network.node_ids[control.node]],
                "ABOVE" if control.above else "BELOW",
            )
            self._add("CONTROLS", *start, "IF NODE", node, when, pressure)

    def _demand_range(self, allowed: bool = False) -> tuple[float, float]:
        model = self.network.pressure_demand
        assert model is not None
        least, required = (
            round(model.minimum / self.pressure, 9),
            round(model.required / self.pressure, 9),
        )
        if allowed:
            least = max(least, 0.0)
            required = max(required, round(least + LEAST_PRESSURE_SPAN, 9))
        return least, required

    def _options(self) -> None:
        network, emitters = self.network, self.resolved.emitters
        options: dict[str, str | float] = {
            "Units": self.given.epanet_flow_units,
            "Headloss": next(k for k, name in HEAD_LOSS_NAMES.items() if name == network.head_loss),
            "Specific Gravity": self.gravity,
            "Viscosity": network.kinematic_viscosity / WATER_VISCOSITY,
            "Accuracy": 1e-4,
        }
        if emitters:
            options["Emitter Exponent"] = emitters.exponent
            if not emitters.backflow:
                options["Backflow Allowed"] = "NO"
        if model := network.pressure_demand:
            least, required = self._demand_range(allowed=True)
            options |= {
                "Demand Model": "PDA",
                "Minimum Pressure": least,
                "Required Pressure": required,
                "Pressure Exponent": model.exponent,
            }
        for name, value in options.items():
            self._add("OPTIONS", name, value)


def _falling(curve: Curve) -> Curve:
    """Each head is raised, if need be, to a shade above the next. Midpoints keep lines straight."""
    flows = sorted({*curve.x, (curve.x[0] + curve.x[1]) / 2, (curve.x[-2] + curve.x[-1]) / 2})
    if len(flows) == 3:
        flows.insert(1, (flows[0] + flows[1]) / 2)
    heads = np.interp(flows, *curve).tolist()
    for at in reversed(range(len(heads) - 1)):
        heads[at] = max(heads[at], heads[at + 1] + 1e-5 * curve.y[0])
    return Curve(flows, heads)
