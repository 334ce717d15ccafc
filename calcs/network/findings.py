"""What an engineer must know about a solution: flags on its rows, and its findings."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from calcs.findings import Finding, Wording, distinct
from calcs.hydraulics.fitting_findings import fitting_findings, fitting_notes
from calcs.hydraulics.friction import LAMINAR_LIMIT, TURBULENT_LIMIT
from calcs.network.arrays import PIPE, Network, Solution
from calcs.network.build import exit_losses
from calcs.network.checks import gas, limits, plausibility, throttles
from calcs.network.checks.solved import Solved
from calcs.network.naming import ListWording, listed
from calcs.network.resolved import ResolvedLink, ResolvedNetwork, ResolvedNode, given_status
from calcs.network.results import Flag, LinkResult, NodeResult
from calcs.network.solver.devices import is_unstable, pump_range
from calcs.units.display import Display

_NO_PRESSURE_PA = 1.0
_WATER_VISCOSITIES = (0.25e-6, 2e-6)
# From about here, in m²/s, the usual corrections for viscosity pass a per cent or two.
_VISCOUS = 20e-6
_MOST_FITTING_WARNINGS = 10

# Each has the code of its flag.
_FLAG_WORDINGS = (
    ListWording(
        "cut-off",
        "caution",
        "node",
        "No open path joins {listed} to a source, so there is no pressure there and no demand is "
        "met.",
        "nodes",
    ),
    ListWording(
        "below-vapour-pressure",
        "fault",
        "node",
        "The pressure at {listed} is below the vapour pressure: the liquid would boil or the "
        "column break, so the network cannot run as calculated.",
        "nodes",
    ),
    ListWording(
        "below-atmospheric",
        "caution",
        "node",
        "The pressure at {listed} is below atmospheric.",
        "nodes",
    ),
    ListWording(
        "demand-not-met", "fault", "node", "The demand at {listed} is not met in full.", "nodes"
    ),
    ListWording(
        "dead-headed",
        "fault",
        "pump",
        "No flow passes {listed}: dead-headed, or unable to reach the head needed.",
        "links",
    ),
    ListWording(
        "off-curve",
        "caution",
        "pump",
        "The duty of {listed} is off the curve that was given, so the head is extrapolated.",
        "links",
    ),
    ListWording(
        "unstable-duty",
        "caution",
        "pump",
        "The duty of {listed} is where its curve is level or rising, or above its shut-off head. "
        "The flow may hunt, pumps in parallel may not share it, and one may not start again.",
        "links",
    ),
    ListWording(
        "viscous",
        "caution",
        "pump",
        "The liquid is too viscous for a curve from a test on water: {listed} will give less head "
        "and flow, and take more power. Enter curves for this liquid, and mark them as corrected.",
        "links",
    ),
    ListWording(
        "low-npsh",
        "fault",
        "pump",
        "The NPSH available at {listed} is too low: expect cavitation.",
        "links",
    ),
    ListWording(
        "setting-not-held",
        "caution",
        "valve",
        "The setting of {listed} is not reached, even wide open.",
        "links",
    ),
    ListWording(
        "reverse-flow",
        "fault",
        "valve",
        "Flow runs backwards through {listed}, where a forced drop adds energy as no real "
        "valve can.",
        "links",
    ),
)
_FORMULA_FOR_WATER = Wording(
    "formula-for-water",
    "caution",
    "The {formula} formula is for water and ignores viscosity; use Darcy-Weisbach for this fluid.",
    "head_loss",
)
_NPSH_UNCHECKED = ListWording(
    "pump-npsh-not-checked",
    "caution",
    "pump",
    "The NPSH required by {listed} is not checked: that needs the liquid's vapour pressure.",
    "fluid",
)
_TRANSITIONAL = Wording(
    "transitional-pipes", "caution", "The flow is transitional, so friction is uncertain.", "links"
)
_MORE_ON_FITTINGS = Wording(
    "more-on-fittings", "caution", "There are {count} more warnings on fittings.", "links"
)
_STEADY = Wording(
    "steady-flow",
    "note",
    "The flow is steady and of one density. Node heads leave out velocity head.",
)
_EPANET_CONSTANTS = Wording(
    "epanet-constants",
    "note",
    "EPANET's friction formulas and rounded constants are used.",
    "constants",
)
_NO_VAPOUR_PRESSURE = Wording(
    "vapour-pressure-unknown",
    "note",
    "The vapour pressure is not known, so boiling is flagged only below a full vacuum.",
    "fluid",
)
_EXIT_LOSS = ListWording(
    "exit-loss-added",
    "note",
    "pipe",
    "One velocity head is added to the losses of {listed}, for the exit at an outlet.",
    "links",
)


def flag_results(
    resolved: ResolvedNetwork,
    network: Network,
    solution: Solution,
    nodes: dict[str, NodeResult],
    links: dict[str, LinkResult],
) -> list[Finding]:
    """Put flags on the rows, and return every finding."""
    flagged: defaultdict[str, list[str]] = defaultdict(list)
    solved = Solved(resolved, network, solution, nodes, links)
    is_well_fed = (solved.gauge > 1) & (solution.delivered >= network.demand)
    may_boil = solved.absolute < (resolved.fluid.vapour_pressure_pa or 0.0) + 1
    for index in np.flatnonzero(~is_well_fed | may_boil).tolist():
        node = resolved.nodes[index]
        node_row = nodes[node["id"]]
        for flag in _node_flags(resolved, node, node_row):
            node_row.setdefault("flags", []).append(flag)
            flagged[flag].append(node["id"])
    for index in np.flatnonzero(network.type != PIPE).tolist():
        link = resolved.links[index]
        row = links[link["id"]]
        find = _pump_flags if link["type"] == "pump" else _valve_flags
        for flag in find(network, solution, index, link, row):
            row.setdefault("flags", []).append(flag)
            flagged[flag].append(link["id"])
    findings = []
    for wording in _FLAG_WORDINGS:
        if wording.code in flagged:
            finding = wording.about(flagged[wording.code])
            # A dead leg behind a shut valve is ordinary; a consumer there is not.
            if wording.code == "cut-off" and network.demand[np.isnan(solution.head)].any():
                finding = finding.model_copy(update={"level": "fault"})
            findings.append(finding)
    for checks in (plausibility, throttles, gas, limits):
        findings += checks.findings(solved)
    return [
        *findings,
        *([] if resolved.isotherm and resolved.isotherm.is_compressible else [_STEADY()]),
        *resolved.fluid.findings,
        *_fluid_warnings(resolved),
        *_pipe_warnings(resolved, links),
        *resolved.findings,
        *distinct(_notes(resolved)),
    ]


def _node_flags(resolved: ResolvedNetwork, node: ResolvedNode, row: NodeResult) -> Iterator[Flag]:
    pressure = row["pressure_pa"]
    if pressure is None:
        yield "cut-off"
        return
    # Whatever the liquid, its vapour pressure is above a full vacuum.
    boiling = (resolved.fluid.vapour_pressure_pa or 0.0) - resolved.atmospheric_pressure_pa
    if pressure < boiling - _NO_PRESSURE_PA and not resolved.isotherm:
        yield "below-vapour-pressure"
    elif pressure < -_NO_PRESSURE_PA and "head_m" not in node:
        yield "below-atmospheric"
    if 0 <= row["demand_m3_s"] < node.get("demand_m3_s", 0.0) * (1 - 1e-6):
        yield "demand-not-met"


def _pump_flags(
    network: Network, solution: Solution, index: int, link: ResolvedLink, row: LinkResult
) -> Iterator[Flag]:
    if row["status"] == "closed" and not solution.held_shut[index]:
        return
    flow, curve = row["flow_m3_s"], network.curves.get(index)
    least, most = pump_range(curve, row["speed"]) if curve else (0.0, np.inf)
    if flow <= (1e-6 * most if curve else 0.0):
        yield "dead-headed"
        return
    for points in (link.get("efficiency_curve"), link.get("npsh_curve")):
        if points:
            most = min(most, points[-1]["flow_m3_s"] * row["speed"])
    if not least * (1 - 1e-6) <= flow <= most * (1 + 1e-6):
        yield "off-curve"
    if curve and flow >= least and is_unstable(curve, row["speed"], flow):
        yield "unstable-duty"
    is_viscous = network.kinematic_viscosity > _VISCOUS and not network.gas
    has_test_data = curve or "shaft_power_w" in row
    if has_test_data and is_viscous and not link.get("viscosity_corrected"):
        yield "viscous"
    required = row.get("npsh_required_m", link.get("npsh_required_m", 0.0))
    if row.get("npsh_available_m", np.inf) < required:
        yield "low-npsh"


def _valve_flags(
    network: Network, solution: Solution, index: int, link: ResolvedLink, row: LinkResult
) -> Iterator[Flag]:
    if link["type"] == "pbv" and row["status"] == "active" and row["flow_m3_s"] < 0:
        yield "reverse-flow"
    if given_status(link) != "active" or row["status"] != "open" or row["head_loss_m"] is None:
        return
    setting, outlet = solution.setting[index], network.end[index]
    if (link["type"] == "fcv" and row["flow_m3_s"] < setting * (1 - 1e-4)) or (
        link["type"] == "prv" and solution.head[outlet] - network.elevation[outlet] < setting - 1e-3
    ):
        yield "setting-not-held"


def _fluid_warnings(resolved: ResolvedNetwork) -> Iterator[Finding]:
    fluid = resolved.fluid
    thinnest, thickest = _WATER_VISCOSITIES
    like_water = thinnest <= fluid.viscosity_pa_s / fluid.density_kg_m3 <= thickest
    if resolved.head_loss != "darcy-weisbach" and not (like_water and fluid.phase == "liquid"):
        yield _FORMULA_FOR_WATER(formula=resolved.head_loss.title())
    if fluid.phase == "liquid" and fluid.vapour_pressure_pa is None:
        pumps = [
            link["id"]
            for link in resolved.links
            if link["type"] == "pump" and (link.get("npsh_required_m") or "npsh_curve" in link)
        ]
        if pumps:
            yield _NPSH_UNCHECKED.about(pumps)


def _pipe_warnings(resolved: ResolvedNetwork, links: dict[str, LinkResult]) -> list[Finding]:
    """Pipes share a finding where its figures agree to the digits that are shown."""
    groups: dict[str, tuple[Finding, list[str]]] = {}
    si = Display()
    for link, row in zip(resolved.links, links.values(), strict=True):
        if not (resolved.friction or "fittings" in link):
            continue
        reynolds, found = row.get("reynolds", 0.0), []
        has_friction_factor = resolved.friction and link.get("length_m")
        if has_friction_factor and LAMINAR_LIMIT < reynolds < TURBULENT_LIMIT:
            found.append(_TRANSITIONAL())
        if fittings := link.get("fittings"):
            density = resolved.fluid.density_kg_m3
            if mass_flow := row.get("mass_flow_kg_s"):
                area = np.pi / 4 * link["inner_diameter_m"] ** 2
                density = abs(mass_flow) / (area * row["velocity_m_s"])
            found += fitting_findings(fittings, row["velocity_m_s"], density, reynolds)
        for finding in found:
            _, ids = groups.setdefault(finding.message(si), (finding, []))
            ids.append(link["id"])
    warnings = [
        finding.model_copy(update={"fields": ["links"]}).at(f"In {listed('pipe', ids)}")
        for finding, ids in islice(groups.values(), _MOST_FITTING_WARNINGS)
    ]
    if more := len(groups) - len(warnings):
        warnings.append(_MORE_ON_FITTINGS(count=more))
    return warnings


def _notes(resolved: ResolvedNetwork) -> Iterator[Finding]:
    if resolved.epanet_flow_units:
        yield _EPANET_CONSTANTS()
    if resolved.fluid.phase == "liquid" and resolved.fluid.vapour_pressure_pa is None:
        yield _NO_VAPOUR_PRESSURE()
    if (pipes := np.flatnonzero(exit_losses(resolved))).size:
        yield _EXIT_LOSS.about([resolved.links[pipe]["id"] for pipe in pipes])
    for link in resolved.links:
        if fittings := link.get("fittings"):
            yield from fitting_notes(fittings, link.get("roughness_m", 0.0))
