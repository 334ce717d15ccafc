"""Where valves and orifices choke, or work outside the range of their equations."""

from collections.abc import Iterator

import numpy as np

from calcs.findings import Finding
from calcs.hydraulics import orifices, valves
from calcs.hydraulics.fittings import ResolvedFitting
from calcs.hydraulics.valves import GLOBE_FD, GLOBE_FL, GLOBE_XT, WATER_CRITICAL_PRESSURE
from calcs.network.arrays import ACTIVE, PCV, TCV, Mask, Network
from calcs.network.checks.solved import Solved
from calcs.network.naming import ListWording

# Past this share of its pressure, a gas passes a globe valve some 10 % more slowly than a fixed K.
_MOST_GAS_DROP = 0.3

_CHOKED = ListWording(
    "choked-link",
    "caution",
    "link",
    "The flow is choked in {listed}: a lower outlet pressure would pass no more. Expect noise, and "
    "in a liquid cavitation or flashing.",
    "links",
)
_WOULD_CHOKE = ListWording(
    "would-choke",
    "fault",
    "link",
    "The drop in {listed} is near or past choking, which its loss does not allow for, so the flow "
    "is overstated. A control-valve link allows for it.",
    "links",
)
_NOT_TURBULENT = ListWording(
    "not-turbulent",
    "caution",
    "valve",
    "The flow in {listed} is not fully turbulent, so the Cv passes less than is calculated.",
    "links",
)
_ORIFICE_RANGE = ListWording(
    "outside-orifice-range",
    "caution",
    "orifice",
    "The sizes, Reynolds number or pressure ratio of {listed} are outside the range of the orifice "
    "equations, so its loss is uncertain.",
    "links",
)


def findings(solved: Solved) -> Iterator[Finding]:
    network, flow = solved.network, np.abs(solved.solution.flow)
    choked, slow, outside = (np.zeros(len(flow), bool) for _ in range(3))
    choked[list(solved.solution.choked)] = True
    for link, valve in network.control_valves.items():
        if flow[link] and (kv := solved.links[network.link_ids[link]]["kv"]):
            viscosity = network.kinematic_viscosity
            reynolds = valves.valve_reynolds(flow[link], viscosity, kv, valve.fl, GLOBE_FD)
            slow[link] = reynolds < valves.TURBULENT_REYNOLDS
    for link in network.orifices:
        outside[link] = flow[link] and not _is_in_range(solved, link)
    yield from solved.flag(_CHOKED, choked)
    yield from solved.flag(_WOULD_CHOKE, _would_choke(solved))
    yield from solved.flag(_NOT_TURBULENT, slow)
    yield from solved.flag(_ORIFICE_RANGE, outside)


def _is_in_range(solved: Solved, link: int) -> bool:
    network = solved.network
    (beta, taps), bore = network.orifices[link], network.diameter[link]
    reynolds = 4 * abs(solved.solution.flow[link]) / (np.pi * bore * network.kinematic_viscosity)
    share = (
        solved.links[network.link_ids[link]]["differential_pa"]
        / solved.absolute[solved.inlet[link]]
    )
    (least_beta, most_beta), (narrowest, widest) = orifices.BETA_RANGE, orifices.PIPE_RANGE
    return bool(
        narrowest <= bore <= widest
        and least_beta <= beta <= most_beta
        and beta * bore >= orifices.LEAST_BORE
        and reynolds >= orifices.least_reynolds(beta, bore, taps)
        and not (network.gas and 1 - share < orifices.LEAST_PRESSURE_RATIO)
    )


def _sooner_than_globe(fitting: ResolvedFitting, network: Network) -> float:
    """A globe valve's choking drop over that of this valve, which may have its own xT or FL."""
    if network.gas:
        return GLOBE_XT / (fitting.xt or GLOBE_XT)
    return (GLOBE_FL / (fitting.fl or GLOBE_FL)) ** 2


def _would_choke(solved: Solved) -> Mask:
    """Of the valves whose loss is a fixed K or Cv, and of orifices."""
    resolved, network, solution = solved.resolved, solved.network, solved.solution
    fluid, inlet = resolved.fluid, solved.absolute[solved.inlet]
    drop = np.zeros(len(inlet))
    if network.epanet_flow_ratio is None:
        is_set = np.isin(network.type, (TCV, PCV)) & (solution.status == ACTIVE)
        for link in np.flatnonzero(is_set & (solution.flow != 0)).tolist():
            drop[link] = abs(solved.links[network.link_ids[link]]["pressure_loss_pa"] or 0.0)
    if network.fitting_terms:
        for link, given in enumerate(resolved.links):
            for fitting in given.get("fittings", ()):
                if fitting.flow_area_m2:
                    own = (
                        fluid.density_kg_m3 / 2 * (solution.flow[link] / fitting.flow_area_m2) ** 2
                    )
                    drop[link] = max(drop[link], own * _sooner_than_globe(fitting, network))
    if gas := network.gas:
        at_inlet = drop * gas.reference_density / gas.density(inlet)
        return at_inlet > _MOST_GAS_DROP * inlet
    boiling = fluid.vapour_pressure_pa or 0.0
    vena = boiling * valves.critical_ratio_factor(boiling, WATER_CRITICAL_PRESSURE)
    found = (drop > 0) & (drop > GLOBE_FL**2 * (inlet - vena))
    for link in network.orifices:
        found[link] = (
            solved.links[network.link_ids[link]].get("differential_pa", -np.inf)
            > inlet[link] - boiling
        )
    return found
