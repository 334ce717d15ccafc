"""From a network as typed to the numbers that the solver uses."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from calcs.context import Context
from calcs.errors import InputError, Problem
from calcs.fluid.resolve import volume_flow_at
from calcs.hydraulics.fittings import STEEL_ROUGHNESS
from calcs.hydraulics.friction import Correlation
from calcs.hydraulics.valves import KV_PER_CV
from calcs.network import link_inputs
from calcs.network.arrays import Status
from calcs.network.gas import outside_pressure
from calcs.network.inputs import ControlInput, NetworkInput, NodeInput, OperatingCase
from calcs.network.link_inputs import (
    SETTING_KEYS,
    ControlValveLink,
    HeadPoint,
    LinkInput,
    NpshPoint,
    PumpLink,
)
from calcs.network.naming import ListWording
from calcs.network.resolve_fluid import network_fluid, volume_findings
from calcs.network.resolve_pipe import PipeResolver
from calcs.network.resolved import (
    OUTSIDE_TEMPERATURE_K,
    CurvePoint,
    DemandModel,
    Emitters,
    LinkChange,
    ResolvedCase,
    ResolvedControl,
    ResolvedLink,
    ResolvedNetwork,
    ResolvedNode,
    ResolvedTee,
    Setting,
    given_status,
)
from calcs.network.structure import MOST_PROBLEMS, check_structure
from calcs.units.fields import PointPressure
from calcs.units.parse import Quantity, tidy
from calcs.units.table import GRAVITY

Given = TypeVar("Given")
Row = TypeVar("Row")

_SETTING_TYPES = {
    "speed": link_inputs.Speed,
    "pressure": PointPressure,
    "pressure_drop": link_inputs.PressureDrop,
    "flow": link_inputs.FlowSetting,
    "throttled_k": link_inputs.ThrottledK,
    "opening": link_inputs.Percentage,
}
_STEEL_ASSUMED = ListWording(
    "pipes-of-steel",
    "note",
    "pipe",
    "No roughness is given for {listed}: commercial steel ({roughness:diameter}) is assumed.",
    "links",
)
_PRESENT_SIZE_USED = ListWording(
    "present-size-used",
    "note",
    "line",
    "The present size of {listed} is used, for want of a sizing that is up to date.",
    "links",
)


def resolve_network(network: NetworkInput, context: Context) -> ResolvedNetwork:
    check_structure(network)
    return _Resolver(network, context).resolve()


@cache
def _setting_reader(key: str) -> TypeAdapter[Any]:
    return TypeAdapter(_SETTING_TYPES[key])


class _Resolver:
    def __init__(self, network: NetworkInput, context: Context) -> None:
        self.network, self.context = network, context
        self.fluid, self.isotherm = network_fluid(network, context)
        self.outside_temperature = network.outside_temperature or OUTSIDE_TEMPERATURE_K
        self.pipes = PipeResolver(network, self.fluid, context)
        self.problems: list[Problem] = []

    def resolve(self) -> ResolvedNetwork:
        network = self.network
        nodes = self._each("nodes", network.nodes, self._node)
        links = self._each("links", network.links, self._link)
        controls = self._each("controls", network.controls, self._control)
        cases = self._each("cases", network.cases, self._case)
        if self.problems:
            raise InputError(self.problems)
        findings = volume_findings(network, self.fluid, self.context)
        if ids := self.pipes.assumed_steel:
            findings.append(_STEEL_ASSUMED.about(ids, roughness=STEEL_ROUGHNESS))
        if tags := self.pipes.at_present_size:
            findings.append(_PRESENT_SIZE_USED.about(tags))
        emitters = Emitters(exponent=network.emitter_exponent, backflow=network.emitter_backflow)
        return ResolvedNetwork(
            fluid=self.fluid,
            atmospheric_pressure_pa=self.context.atmosphere_pa,
            head_loss=network.head_loss,
            friction=self._friction(),
            epanet_flow_units=network.epanet_flow_units if network.constants == "epanet" else None,
            emitters=emitters if any("emitter_flow_m3_s" in node for node in nodes) else None,
            pressure_demand=self._demand_model(),
            nodes=nodes,
            links=links,
            tees=[ResolvedTee(**dict(tee)) for tee in network.tees],
            controls=controls,
            sources=self.pipes.sources,
            findings=findings,
            transition=network.transition,
            isotherm=self.isotherm,
            outside_temperature_k=self.outside_temperature,
            cases=cases,
        )

    @cached_property
    def _nodes(self) -> dict[str, NodeInput]:
        return {node.id: node for node in self.network.nodes}

    @cached_property
    def _links(self) -> dict[str, LinkInput]:
        return {link.id: link for link in self.network.links}

    def _each(self, key: str, rows: Sequence[Given], read: Callable[[Given], Row]) -> list[Row]:
        resolved = []
        for index, row in enumerate(rows):
            try:
                resolved.append(read(row))
            except InputError as error:
                self.problems += error.under(f"{key}.{index}").problems
                if len(self.problems) >= MOST_PROBLEMS:
                    raise InputError(self.problems) from None
        return resolved

    def _friction(self) -> Correlation | None:
        network, basis = self.network, self.context.basis
        if network.head_loss != "darcy-weisbach":
            return None
        if network.constants == "epanet":
            if network.friction not in (None, "swamee-jain"):
                message = "EPANET's constants bring its own formula; set constants to standard"
                raise InputError.at("friction", message)
            return None
        if network.friction is None and basis:
            self.pipes.sources["friction"] = "design basis"
            return basis.friction
        return network.friction or "colebrook"

    def _demand_model(self) -> DemandModel | None:
        network = self.network
        if network.demand_model == "fixed":
            return None
        if network.required_pressure is None:
            raise InputError.at("required_pressure", "is needed where demands depend on pressure")
        least = network.minimum_pressure
        minimum = self._gauge(least, "minimum_pressure") if least else 0.0
        required = self._gauge(network.required_pressure, "required_pressure")
        if required <= minimum:
            raise InputError.at("required_pressure", "must be above the minimum pressure")
        return DemandModel(
            minimum_pressure_pa=minimum,
            required_pressure_pa=required,
            exponent=network.pressure_exponent,
        )

    def _gauge(self, pressure: Quantity, place: str) -> float:
        absolute = self.context.absolute_pressure(pressure, place)
        if pressure.dimension == "gauge_pressure":
            return pressure.value
        return tidy(round(absolute - self.context.atmosphere_pa, 6))

    def _threshold(self, pressure: Quantity, node: str, place: str) -> float:
        """The gauge pressure at which a valve or a control acts on a node."""
        if self.network.constants == "epanet" and pressure.dimension == "gauge_pressure":
            return pressure.value  # Even below a full vacuum, which the result calls a fault.
        gauge, atmosphere = self._gauge(pressure, place), self.context.atmosphere_pa
        if self.isotherm and self._is_absolute(pressure):
            elevation = self._nodes[node].elevation or 0.0
            outside = outside_pressure(atmosphere, self.outside_temperature, elevation)
            return tidy(gauge + atmosphere - float(outside))
        return gauge

    def _is_absolute(self, pressure: Quantity) -> bool:
        basis = self.context.basis
        if pressure.dimension == "pressure" and basis:
            return basis.plain_pressure == "absolute"
        return pressure.dimension == "absolute_pressure"

    def _flow(self, flow: Quantity, place: str) -> float:
        return volume_flow_at(flow, self.fluid, place)

    def _node(self, node: NodeInput) -> ResolvedNode:
        elevation = (node.head or 0.0) if node.elevation is None else node.elevation
        row: ResolvedNode = {"id": node.id, "elevation_m": elevation}
        if node.head is not None:
            row["head_m"] = node.head
        elif node.is_fixed:
            gauge = self._gauge(node.pressure, "pressure") if node.pressure else 0.0
            above = (node.level or 0.0) + gauge / (self.fluid.density_kg_m3 * GRAVITY)
            row["head_m"] = tidy(elevation + above, 15)
        if node.pressure:
            row["typed_as"] = "absolute" if self._is_absolute(node.pressure) else "gauge"
        if node.outlet:
            row["outlet"] = True
        if node.level is not None:
            row["level_m"] = node.level
            if node.level == node.max_level:
                row["full"] = True
            if node.level == node.min_level:
                row["empty"] = True
        if node.demand and node.demand.value:
            row["demand_m3_s"] = self._flow(node.demand, "demand")
        if node.emitter_flow and node.emitter_flow.value and node.emitter_pressure:
            row["emitter_flow_m3_s"] = self._flow(node.emitter_flow, "emitter_flow")
            row["emitter_pressure_pa"] = node.emitter_pressure
        return row

    def _link(self, link: LinkInput) -> ResolvedLink:
        row: ResolvedLink = {"id": link.id, "type": link.type, "from": link.start, "to": link.end}
        if link.type == "pipe":
            self.pipes.fill(row, link)
        elif link.type == "pump":
            self._pump(row, link)
        elif link.type == "equipment":
            row["rated_flow_m3_s"] = self._flow(link.rated_flow, "rated_flow")
            row["rated_pressure_drop_pa"] = link.rated_pressure_drop
        elif link.type == "control-valve":
            self._control_valve(row, link)
        else:
            row["inner_diameter_m"] = link.inner_diameter
        if link.type == "orifice":
            row["orifice_diameter_m"], row["taps"] = link.orifice_diameter, link.taps
        if link.type == "gpv":
            row["curve"] = self._points(link.curve, "curve")
        if k := getattr(link, "k", 0.0):
            row["k"] = k
        if link.type == "pcv" and link.characteristic:
            row["characteristic"] = [
                {"opening": point.opening, "capacity": point.capacity}
                for point in link.characteristic
            ]
        if key := SETTING_KEYS.get(link.type):
            row["setting"] = self._setting(link, getattr(link, key), key)
        status: Status = "closed" if link.type == "pump" and link.speed == 0 else link.status
        if status != given_status(row):
            row["status"] = status
        return row

    def _points(self, points: Sequence[HeadPoint | NpshPoint], place: str) -> list[CurvePoint]:
        return [{"flow_m3_s": self._flow(one.flow, place), "head_m": one.head} for one in points]

    def _pump(self, row: ResolvedLink, pump: PumpLink) -> None:
        if pump.curve:
            row["curve"] = self._points(pump.curve, "curve")
        if pump.power is not None:
            row["power_w"] = pump.power
        if pump.efficiency is not None:
            row["efficiency"] = pump.efficiency
        if pump.npsh_required is not None:
            row["npsh_required_m"] = pump.npsh_required
        if pump.efficiency_curve:
            row["efficiency_curve"] = [
                {
                    "flow_m3_s": self._flow(one.flow, "efficiency_curve"),
                    "efficiency": one.efficiency,
                }
                for one in pump.efficiency_curve
            ]
        if pump.npsh_curve:
            row["npsh_curve"] = self._points(pump.npsh_curve, "npsh_curve")
        if pump.viscosity_corrected:
            row["viscosity_corrected"] = True

    def _control_valve(self, row: ResolvedLink, valve: ControlValveLink) -> None:
        row["trim"] = {
            "kv": valve.kv or tidy((valve.cv or 0.0) * KV_PER_CV),
            "characteristic": valve.characteristic,
            "rangeability": valve.rangeability,
            "fl": valve.fl,
            "xt": valve.xt,
            "critical_pressure_pa": valve.critical_pressure,
        }
        if valve.inner_diameter:
            row["inner_diameter_m"] = valve.inner_diameter
        if valve.valve_size:
            row["trim"]["size_m"] = valve.valve_size

    def _setting(self, link: LinkInput, value: Any, place: str) -> Setting:
        key = SETTING_KEYS[link.type]
        size = value.value if isinstance(value, Quantity) else value
        if key != "pressure" and size < 0 and self.network.constants != "epanet":
            raise InputError.at(place, "cannot be negative")
        match key:
            case "pressure":
                node = link.end if link.type == "prv" else link.start
                return {"pressure_pa": self._threshold(value, node, place)}
            case "flow":
                return {"flow_m3_s": self._flow(value, place)}
            case "pressure_drop":
                return {"pressure_drop_pa": value}
            case "speed":
                return {"speed": value}
            case "opening":
                return {"opening": value}
        return {"throttled_k": value}

    def _typed_setting(self, name: str, typed: object, place: str) -> tuple[Status, Setting]:
        """A setting as a control or a case gives it, and the status that it brings."""
        link = self._links[name]
        try:
            value = _setting_reader(SETTING_KEYS[link.type]).validate_python(typed)
        except ValidationError as error:
            message = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError.at(place, message.replace("Input should", "must")) from None
        status: Status = "active"
        if link.type == "pump":
            status = "open" if value else "closed"
        return status, self._setting(link, value, place)

    def _control(self, control: ControlInput) -> ResolvedControl:
        setting: Setting = {}
        status: Status = control.status or "active"
        if control.setting is not None:
            status, setting = self._typed_setting(control.link, control.setting, "setting")
        return ResolvedControl(
            link=control.link,
            node=control.node,
            when=control.when,
            pressure_pa=self._threshold(control.pressure, control.node, "pressure"),
            status=status,
            setting=setting,
        )

    def _case(self, case: OperatingCase) -> ResolvedCase:
        nodes = [self._node_in_case(self._nodes[name], case) for name in _changed_nodes(case)]
        links: dict[str, LinkChange] = {}
        for name in case.open_links:
            link = self._links[name]
            regulates = link.type in SETTING_KEYS and link.type != "pump"
            links[name] = {"id": name, "status": "active" if regulates else "open"}
            if link.type == "pump" and link.speed == 0:
                links[name]["setting"] = {"speed": 1.0}
        for name, typed in case.settings.items():
            status, setting = self._typed_setting(name, typed, f"settings.{name}")
            links[name] = {"id": name, "status": status, "setting": setting}
        for name in case.closed_links:
            links[name] = {"id": name, "status": "closed"}
        return ResolvedCase(
            name=case.name,
            demand_factor=case.demand_factor,
            nodes=nodes,
            links=[links[name] for name in sorted(links)],
        )

    def _node_in_case(self, node: NodeInput, case: OperatingCase) -> ResolvedNode:
        changes: dict[str, Any] = {}
        if pressure := case.pressures.get(node.id):
            self._gauge(pressure, f"pressures.{node.id}")
            changes["pressure"] = pressure
        if node.id in case.levels:
            changes["level" if node.head is None else "head"] = case.levels[node.id]
        row = self._node(node.model_copy(update=changes))
        if extra := case.extra_demands.get(node.id):
            usual = row.get("demand_m3_s", 0.0) * case.demand_factor
            row["demand_m3_s"] = tidy(usual + self._flow(extra, f"extra_demands.{node.id}"))
        return row


def _changed_nodes(case: OperatingCase) -> list[str]:
    """In order, as a stored input does not keep the order of its keys."""
    return sorted({*case.extra_demands, *case.pressures, *case.levels})
