"""From a resolved network to the solver's arrays, in the order of its nodes and links."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from calcs.hydraulics.fittings import FittingSums
from calcs.hydraulics.throttling import USUAL_EXPONENT
from calcs.hydraulics.valves import AREA_PER_KV, NO_REDUCERS, critical_ratio_factor, reducers
from calcs.network.arrays import (
    ACTIVE,
    CONTROL_VALVE,
    FCV,
    LINK_TYPES,
    OPEN,
    PIPE,
    STATUSES,
    Control,
    ControlValve,
    Curve,
    Floats,
    Network,
    Orifice,
    Outlets,
    PressureDemand,
    Tee,
)
from calcs.network.gas import Gas, outside_pressure
from calcs.network.inp.units import FEET_PER_HORSEPOWER, FLOW_UNITS
from calcs.network.resolved import ResolvedLink, ResolvedNetwork, Setting, given_status
from calcs.network.solver.pipes import EPANET_GRAVITY
from calcs.units.table import FOOT, GRAVITY, HORSEPOWER

LEAK_DISCHARGE_COEFFICIENT = 0.6
# A link with no bore is given the one at which it has this K.
_NOMINAL_K = 100.0
_STATUS_CODES = {status: code for code, status in enumerate(STATUSES)}
ROUGHNESS_KEYS = {
    "darcy-weisbach": "roughness_m",
    "hazen-williams": "hazen_williams_c",
    "chezy-manning": "manning_n",
}


def _column(rows: Sequence[Mapping[str, Any]], key: str, default: float = 0.0) -> Floats:
    return np.fromiter([row.get(key, default) for row in rows], float, len(rows))


class _Heads:
    """Turns gauge pressures into the solver's heads. `datum` is each node's head at none."""

    def __init__(self, resolved: ResolvedNetwork) -> None:
        self._resolved, fluid = resolved, resolved.fluid
        self.weight = fluid.density_kg_m3 * GRAVITY
        self.datum = height = _column(resolved.nodes, "elevation_m")
        self.gas = None
        if isotherm := resolved.isotherm:
            atmosphere = resolved.atmospheric_pressure_pa
            self.gas = Gas(
                isotherm.pressures_pa,
                isotherm.densities_kg_m3,
                fluid.density_kg_m3,
                fluid.heat_capacity_ratio or USUAL_EXPONENT,
                height,
                outside_pressure(atmosphere, resolved.outside_temperature_k, height),
            )
            self.datum = self.gas.head(self.gas.outside)

    def above_datum(self, pressure: float, node: int | None = None) -> float:
        if not self.gas:
            return pressure / self.weight
        outside = self._resolved.atmospheric_pressure_pa if node is None else self.gas.outside[node]
        return float(self.gas.head(outside + pressure) - self.gas.head(outside))

    def fixed(self) -> Floats:
        nodes = self._resolved.nodes
        head = _column(nodes, "head_m", math.nan)
        if gas := self.gas:
            at = np.flatnonzero(~np.isnan(head))
            is_absolute = [nodes[node].get("typed_as") == "absolute" for node in at]
            outside = np.where(is_absolute, self._resolved.atmospheric_pressure_pa, gas.outside[at])
            head[at] = gas.head(np.maximum(outside + (head - gas.height)[at] * self.weight, 1.0))
        return head


def build_network(resolved: ResolvedNetwork) -> Network:
    nodes, links, fluid = resolved.nodes, resolved.links, resolved.fluid
    heads = _Heads(resolved)
    node_at = {node["id"]: index for index, node in enumerate(nodes)}
    link_at = {link["id"]: index for index, link in enumerate(links)}
    devices = {index: link for index, link in enumerate(links) if link["type"] != "pipe"}
    units, demand = resolved.epanet_flow_units, resolved.pressure_demand

    def setting_of(link: ResolvedLink, setting: Setting | None) -> float | None:
        if setting and "pressure_pa" in setting:
            node = node_at[link["to"] if link["type"] == "prv" else link["from"]]
            return heads.above_datum(setting["pressure_pa"], node)
        return _setting(setting, heads.weight)

    network = Network(
        node_ids=list(node_at),
        elevation=heads.datum,
        fixed_head=heads.fixed(),
        demand=_column(nodes, "demand_m3_s"),
        full=_column(nodes, "full") > 0,
        empty=_column(nodes, "empty") + _column(nodes, "outlet") > 0,
        link_ids=list(link_at),
        start=np.array([node_at[link["from"]] for link in links], np.intp),
        end=np.array([node_at[link["to"]] for link in links], np.intp),
        type=np.full(len(links), PIPE, np.intp),
        status=np.array([_STATUS_CODES[link.get("status", "open")] for link in links], np.intp),
        check_valve=_column(links, "check_valve") > 0,
        diameter=_column(links, "inner_diameter_m", 1.0),
        length=_column(links, "length_m"),
        roughness=_column(links, ROUGHNESS_KEYS[resolved.head_loss], 1e-6),
        minor_k=_column(links, "k"),
        setting=np.zeros(len(links)),
        curves={index: curve for index, link in devices.items() if (curve := link_curve(link))},
        head_times_flow={
            index: link["power_w"] * lift_per_watt(resolved)
            for index, link in devices.items()
            if "power_w" in link
        },
        fitting_terms=_fitting_terms(links),
        outlets=_outlets(resolved, node_at, heads),
        pressure_demand=PressureDemand(
            heads.above_datum(demand.minimum_pressure_pa),
            heads.above_datum(demand.required_pressure_pa),
            demand.exponent,
        )
        if demand
        else None,
        tees=[
            Tee(
                node_at[tee.node],
                (link_at[tee.run[0]], link_at[tee.run[1]], link_at[tee.branch]),
                tee.k_run,
                tee.k_branch,
            )
            for tee in resolved.tees
        ],
        controls=[
            Control(
                link=link_at[control.link],
                node=node_at[control.node],
                above=control.when == "above",
                head=heads.datum[node_at[control.node]]
                + heads.above_datum(control.pressure_pa, node_at[control.node]),
                status=_STATUS_CODES[control.status],
                setting=setting_of(links[link_at[control.link]], control.setting),
            )
            for control in resolved.controls
        ],
        kinematic_viscosity=fluid.viscosity_pa_s / fluid.density_kg_m3,
        head_loss=resolved.head_loss,
        friction=resolved.friction or "colebrook",
        epanet_flow_ratio=FLOW_UNITS[units].ratio if units else None,
        transition=resolved.transition,
        gas=heads.gas,
    )
    for index, link in devices.items():
        network.type[index] = LINK_TYPES.index(link["type"])
        network.status[index] = _STATUS_CODES[given_status(link)]
        network.setting[index] = setting_of(link, link.get("setting")) or 0.0
    # As in EPANET, a flow valve that is set below zero stays wide open.
    network.status[(network.type == FCV) & (network.status == ACTIVE) & (network.setting < 0)] = (
        OPEN
    )
    _add_plant_links(network, resolved)
    network.minor_k[:] += exit_losses(resolved)
    return network


def _add_plant_links(network: Network, resolved: ResolvedNetwork) -> None:
    fluid = resolved.fluid
    for index in np.flatnonzero(network.type >= CONTROL_VALVE).tolist():
        link = resolved.links[index]
        if link["type"] == "orifice":
            beta = link["orifice_diameter_m"] / link["inner_diameter_m"]
            network.orifices[index] = Orifice(beta, link["taps"])
        elif link["type"] == "equipment":
            speed = math.sqrt(2 * link["rated_pressure_drop_pa"] / fluid.density_kg_m3)
            network.diameter[index] = _nominal_bore(link["rated_flow_m3_s"] / speed)
            network.minor_k[index] = _NOMINAL_K
        else:
            trim, boiling = link["trim"], fluid.vapour_pressure_pa or 0.0
            bore = link.get("inner_diameter_m") or _nominal_bore(AREA_PER_KV * trim["kv"])
            critical = max(trim["critical_pressure_pa"], boiling)
            vena = float(critical_ratio_factor(boiling, critical)) * boiling
            network.diameter[index] = bore
            network.control_valves[index] = ControlValve(
                trim["kv"],
                trim["characteristic"],
                trim["rangeability"],
                trim["fl"],
                trim["xt"],
                reducers(trim["size_m"], bore, bore) if "size_m" in trim else NO_REDUCERS,
                (vena - resolved.atmospheric_pressure_pa) / (fluid.density_kg_m3 * GRAVITY),
            )


def _nominal_bore(flow_area: float) -> float:
    """`flow_area` is the one at which the link loses one velocity head."""
    return math.sqrt(4 / math.pi * flow_area * math.sqrt(_NOMINAL_K))


def has_exit(link: ResolvedLink) -> bool:
    return any(fitting.type == "exit" for fitting in link.get("fittings", ()))


def exit_losses(resolved: ResolvedNetwork) -> Floats:
    """By link: a pipe loses its velocity head at an outlet, unless its fittings say so already."""
    k = np.zeros(len(resolved.links))
    if outlets := {node["id"] for node in resolved.nodes if node.get("outlet")}:
        for index, link in enumerate(resolved.links):
            if link["type"] == "pipe" and outlets & {link["from"], link["to"]}:
                k[index] = not has_exit(link)
    return k


def lift_per_watt(resolved: ResolvedNetwork) -> float:
    """Head times flow for each watt of hydraulic power."""
    density = resolved.fluid.density_kg_m3
    if resolved.epanet_flow_units is None:
        return 1 / (density * GRAVITY)
    unit = FLOW_UNITS[resolved.epanet_flow_units]
    return FEET_PER_HORSEPOWER * FOOT**4 / HORSEPOWER / unit.ratio * unit.water_density / density


def link_curve(link: ResolvedLink) -> Curve | None:
    if points := link.get("curve"):
        if link["type"] == "gpv" and len(points) == 1:
            points = [{"flow_m3_s": 0.0, "head_m": 0.0}, *points]
        return Curve([p["flow_m3_s"] for p in points], [p["head_m"] for p in points])
    if shares := link.get("characteristic"):
        return Curve([p["opening"] / 100 for p in shares], [p["capacity"] / 100 for p in shares])
    return None


def _setting(setting: Setting | None, weight: float) -> float | None:
    if not setting:
        return None
    key, value = next(iter(setting.items()))
    assert isinstance(value, float)
    if key.endswith("_pa"):
        return value / weight
    return value / 100 if key == "opening" else value


def _fitting_terms(links: list[ResolvedLink]) -> Callable[[Floats], tuple[Floats, Floats]] | None:
    if not any("fittings" in link for link in links):
        return None
    sums = FittingSums.of_each([link.get("fittings", ()) for link in links])
    roughness = _column(links, "roughness_m")
    return lambda diameter: (sums.total(diameter, roughness, math.inf), sums.k1)


def _outlets(resolved: ResolvedNetwork, node_at: dict[str, int], heads: _Heads) -> Outlets:
    """Emitters, and leaks whose area grows with pressure: Q = 0.6·(A + m·h)·√(2gh), for h > 0.

    Q is in m³/s, the area A in m², its growth m in m²/m and the pressure head h in m. This is the
    fixed and variable area (FAVAD) model, as EPANET 2.3 applies it; second-hand.
    """
    rows: list[tuple[int, float, float, bool]] = []
    if emitters := resolved.emitters:
        for index, node in enumerate(resolved.nodes):
            if "emitter_flow_m3_s" in node:
                head = heads.above_datum(node["emitter_pressure_pa"], index)
                coefficient = node["emitter_flow_m3_s"] / head**emitters.exponent
                rows.append((index, coefficient, emitters.exponent, emitters.backflow))
    units = resolved.epanet_flow_units
    orifice = LEAK_DISCHARGE_COEFFICIENT * math.sqrt(2 * (EPANET_GRAVITY if units else GRAVITY))
    orifice /= FLOW_UNITS[units].ratio if units else 1.0
    leaks: dict[tuple[int, float], float] = {}
    for link in resolved.links:
        if "leak_area_m2" in link:
            # A pipe's leak is shared by those of its ends that are junctions.
            ends = [node_at[link["from"]], node_at[link["to"]]]
            ends = [end for end in ends if "head_m" not in resolved.nodes[end]]
            for end in ends:
                for exponent, area in ((0.5, link["leak_area_m2"]), (1.5, link["leak_expansion"])):
                    leaks[end, exponent] = leaks.get((end, exponent), 0.0) + area / len(ends)
    rows += [(end, orifice * area, power, False) for (end, power), area in leaks.items() if area]
    at, coefficients, exponents, backflow = np.array(rows, float).reshape(-1, 4).T.copy()
    return Outlets(at.astype(np.intp), coefficients, exponents, backflow > 0)
