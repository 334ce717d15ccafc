"""A solved network as it is stored and printed. Pressures are gauge."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NotRequired

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from calcs.findings import WithFindings
from calcs.marks import Incidental, Words
from calcs.model import Model
from calcs.network.arrays import (
    ACTIVE,
    CLOSED,
    ORIFICE,
    PIPE,
    PUMP,
    STATUSES,
    Curve,
    Floats,
    Indices,
    Network,
    Solution,
    Status,
)
from calcs.network.resolved import ResolvedNetwork
from calcs.network.solver.devices import on_segments, orifice_differential
from calcs.network.solver.pipes import PipeLaw, kv_at
from calcs.network.solver.tees import Tees
from calcs.units.table import GRAVITY

Flag = Literal[
    "cut-off",
    "below-vapour-pressure",
    "below-atmospheric",
    "demand-not-met",
    "condenses",
    "implausible-pressure",
    "feeds-back",
    "dead-headed",
    "left-stalled",  # Only in records of release 1.0.
    "off-curve",
    "unstable-duty",
    "viscous",
    "low-npsh",
    "implausible-head",
    "compressor",
    "setting-not-held",
    "reverse-flow",
    "unphysical-setting",
    "choked-link",
    "would-choke",
    "not-turbulent",
    "outside-orifice-range",
    "implausible-bore",
    "implausible-speed",
    "implausible-rating",
    "implausible-roughness",
    "barely-open",
    "no-exit-loss",
    "fast-gas",
    "sonic",
    "over-limit",
    "under-limit",
    "pipes-above-rating",
    "pipes-unrated",
]
TeeFlow = Literal["diverging", "converging", "none"]


class NodeResult(TypedDict):
    """`demand_m3_s` is the demand that is met; at a fixed pressure, the net flow taken.

    In a gas, `pressure_drop_pa` is from the highest fixed pressure, as gauges would show it.
    """

    head_m: float | None
    pressure_pa: float | None
    demand_m3_s: float
    emitter_flow_m3_s: NotRequired[float]
    demand_kg_s: NotRequired[float]
    pressure_drop_pa: NotRequired[float | None]
    flags: NotRequired[Words[list[Flag]]]


class LinkResult(TypedDict):
    """Flow and losses are positive from `from` to `to`. Velocity and gradient have no sign.

    A gas's volume flow is at the density of the network's fluid, and its velocity and Mach number
    are those of the faster end.
    """

    flow_m3_s: float
    status: Status
    head_loss_m: float | None
    pressure_loss_pa: float | None
    velocity_m_s: NotRequired[float]
    gradient_pa_m: NotRequired[float]
    reynolds: NotRequired[float]
    speed: NotRequired[float]
    hydraulic_power_w: NotRequired[float]
    shaft_power_w: NotRequired[float]
    npsh_available_m: NotRequired[float]
    npsh_required_m: NotRequired[float]
    efficiency: NotRequired[float]
    mass_flow_kg_s: NotRequired[float]
    mach: NotRequired[float]
    opening: NotRequired[float]
    kv: NotRequired[float]
    differential_pa: NotRequired[float]
    flags: NotRequired[Words[list[Flag]]]


class TeeResult(Model):
    """`k` is by leg, on the velocity head of the combined leg."""

    flow: TeeFlow
    combined: str
    k: dict[str, float]


class SteadyState(Model):
    """The residuals are the largest at any node and along any link."""

    nodes: dict[str, NodeResult]
    links: dict[str, LinkResult]
    tees: dict[str, TeeResult]
    supply_m3_s: float
    iterations: Incidental[int]
    mass_residual_m3_s: Incidental[float]
    energy_residual_m: Incidental[float]


class NetworkCaseResult(SteadyState):
    """A case with no solution has the code of its `failure`, and no nodes or links."""

    failure: str | None = None


class NetworkResult(SteadyState, WithFindings):
    """The figures are those of the network as typed. The findings are those of all its cases."""

    cases: dict[str, NetworkCaseResult] = Field(
        default_factory=dict, exclude_if=lambda cases: not cases
    )


def _rows(**columns: Floats) -> list[Any]:
    """One dict a row. NaN becomes None, and minus zero becomes zero."""
    rows: list[dict[str, Any]] = [{} for _ in next(iter(columns.values()))]
    for key, column in columns.items():
        values = np.where(np.isnan(column), np.array(None), column + 0.0).tolist()
        for row, value in zip(rows, values, strict=True):
            row[key] = value
    return rows


def flow_taken(network: Network, solution: Solution) -> Floats:
    """What leaves the network at each node, emitters and leaks apart."""
    size, flow = len(network.node_ids), solution.flow
    inflow = np.bincount(network.end, flow, size) - np.bincount(network.start, flow, size)
    return np.where(np.isnan(network.fixed_head), solution.delivered, inflow)


def gauge_pressures(resolved: ResolvedNetwork, network: Network, head: Floats) -> Floats:
    if gas := network.gas:
        return gas.pressure(head) - gas.outside
    return (head - network.elevation) * resolved.fluid.density_kg_m3 * GRAVITY


def density_ratios(network: Network, head: Floats) -> tuple[Floats, Floats]:
    """The density at each link's start and end, over that of the network's fluid."""
    ratio = np.ones(len(head))
    if gas := network.gas:
        ratio = np.nan_to_num(gas.density(gas.pressure(head)) / gas.reference_density, nan=1.0)
    return ratio[network.start], ratio[network.end]


def head_losses(network: Network, head: Floats) -> Floats:
    """The pressure that each link loses, its rise apart, in metres of the network's fluid."""
    start, end = network.start, network.end
    if not (gas := network.gas):
        return head[start] - head[end]
    pressure, mean = gas.pressure(head), np.add(*density_ratios(network, head)) / 2
    return (pressure[start] - pressure[end]) / gas.weight - gas.lift(head, start, end) / mean


def node_results(
    resolved: ResolvedNetwork, network: Network, solution: Solution
) -> dict[str, NodeResult]:
    pressure = np.round(gauge_pressures(resolved, network, solution.head), 7)
    taken = flow_taken(network, solution)
    columns = {"head_m": solution.head, "pressure_pa": pressure, "demand_m3_s": taken}
    if gas := network.gas:
        columns["head_m"] = gas.height + pressure / gas.weight
        columns["demand_kg_s"] = taken * gas.reference_density
        columns["pressure_drop_pa"] = pressure[~np.isnan(network.fixed_head)].max() - pressure
    rows: list[NodeResult] = _rows(**columns)
    for node in np.unique(network.outlets.node).tolist():
        rows[node]["emitter_flow_m3_s"] = float(solution.emitted[node]) + 0.0
    return dict(zip(network.node_ids, rows, strict=True))


def link_results(
    resolved: ResolvedNetwork, network: Network, solution: Solution
) -> dict[str, LinkResult]:
    weight = resolved.fluid.density_kg_m3 * GRAVITY
    loss, size = head_losses(network, solution.head), np.abs(solution.flow)
    rows: list[LinkResult] = _rows(
        flow_m3_s=solution.flow, head_loss_m=loss, pressure_loss_pa=loss * weight
    )
    velocity = size / (math.pi / 4 * network.diameter**2)
    pipes = np.flatnonzero(network.type == PIPE)
    unit_length = replace(network, length=np.ones(len(rows)))
    gradient = PipeLaw(unit_length, pipes, network.diameter).friction_per_flow(size[pipes])[0]
    reynolds = velocity * network.diameter / network.kinematic_viscosity
    with_bore = np.flatnonzero(["inner_diameter_m" in link for link in resolved.links])
    ratios = density_ratios(network, solution.head)
    velocity, mean = velocity / np.minimum(*ratios), np.add(*ratios) / 2
    columns: list[tuple[Any, Indices, Floats]] = [
        ("velocity_m_s", with_bore, velocity[with_bore]),
        ("gradient_pa_m", pipes, gradient * size[pipes] * weight / mean[pipes]),
        ("reynolds", pipes, reynolds[pipes]),
    ]
    if gas := network.gas:
        mass_flow = solution.flow * gas.reference_density + 0.0
        columns.append(("mass_flow_kg_s", np.arange(len(rows)), mass_flow))
        lowest = gas.pressure(np.minimum(solution.head[network.start], solution.head[network.end]))
        # Where γ is unknown, 1 gives the largest Mach number that any gas could have.
        sound = np.sqrt((resolved.fluid.heat_capacity_ratio or 1) * lowest / gas.density(lowest))
        columns.append(("mach", pipes, np.nan_to_num(velocity / sound)[pipes]))
    for key, links, values in columns:
        for link, value in zip(links.tolist(), values.tolist(), strict=True):
            rows[link][key] = value
    for row, status in zip(rows, solution.status.tolist(), strict=True):
        row["status"] = STATUSES[status]
    for link in np.flatnonzero(network.type == PUMP).tolist():
        _add_pump_figures(rows[link], link, resolved, network, solution)
    for link, valve in network.control_valves.items():
        is_shut, is_active = solution.status[link] == CLOSED, solution.status[link] == ACTIVE
        opening = float(solution.setting[link]) if is_active else float(not is_shut)
        rows[link]["opening"] = 100 * opening
        rows[link]["kv"] = 0.0 if is_shut else kv_at(valve, opening)
    for link in np.flatnonzero((network.type == ORIFICE) & (size > 0)).tolist():
        share = orifice_differential(network, link, size[link])[1]
        rows[link]["differential_pa"] = float(abs(loss[link]) * weight / share)
    return dict(zip(network.link_ids, rows, strict=True))


def _add_pump_figures(
    row: LinkResult, link: int, resolved: ResolvedNetwork, network: Network, solution: Solution
) -> None:
    """By the affinity laws, efficiency holds at flow ÷ speed, and NPSH goes as speed squared."""
    fluid, inlet, pump = resolved.fluid, network.start[link], resolved.links[link]
    row["speed"] = speed = float(solution.setting[link])
    row["hydraulic_power_w"] = power = -(row["pressure_loss_pa"] or 0.0) * row["flow_m3_s"] + 0.0
    efficiency = pump.get("efficiency")
    if row["flow_m3_s"] > 0:
        flow = row["flow_m3_s"] / speed
        if "efficiency_curve" in pump:
            curve = pump_data_curve(pump["efficiency_curve"], "efficiency")
            if curve.x[0] > 0:
                curve = Curve([0.0, *curve.x], [0.0, *curve.y])
            row["efficiency"] = efficiency = min(max(on_segments(curve, flow)[0], 0.01), 1.0)
        if "npsh_curve" in pump:
            curve = pump_data_curve(pump["npsh_curve"], "head_m")
            row["npsh_required_m"] = npsh_required(curve, speed, row["flow_m3_s"])
    if efficiency:
        row["shaft_power_w"] = max(power, 0.0) / efficiency
    suction = float(solution.head[inlet] - network.elevation[inlet])
    if fluid.vapour_pressure_pa is not None and not math.isnan(suction):
        margin = resolved.atmospheric_pressure_pa - fluid.vapour_pressure_pa
        row["npsh_available_m"] = suction + margin / (fluid.density_kg_m3 * GRAVITY)


def npsh_required(curve: Curve, speed: float, flow: float) -> float:
    """Past either end of the curve, it is never taken to be less than at that end."""
    held = float(np.interp(flow / speed, *curve))
    return speed**2 * max(on_segments(curve, flow / speed)[0], held)


def pump_data_curve(points: Sequence[Any], key: str) -> Curve:
    return Curve([point["flow_m3_s"] for point in points], [point[key] for point in points])


def tee_results(network: Network, solution: Solution) -> dict[str, TeeResult]:
    if not network.tees:
        return {}
    tees = Tees(network, network.diameter)
    results = {}
    for tee, combined, converging, k, velocity_head in zip(
        network.tees, *tees.state(solution.flow[tees.links]), strict=True
    ):
        ids = [network.link_ids[leg] for leg in tee.legs]
        others = [place for place in range(3) if place != combined and velocity_head]
        direction: TeeFlow = "converging" if converging else "diverging"
        results[network.node_ids[tee.node]] = TeeResult(
            flow=direction if velocity_head else "none",
            combined=ids[combined],
            k={ids[place]: float(k[place]) + 0.0 for place in others},
        )
    return results
