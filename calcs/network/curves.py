"""A pump's curve against the curve of the system that it works into."""

from dataclasses import replace

import numpy as np

from calcs.errors import NoSolutionError
from calcs.interruption import InterruptedCalculationError
from calcs.network.arrays import OPEN, Curve, Network
from calcs.network.results import LinkResult, head_losses
from calcs.network.solver.devices import pump_head, pump_range
from calcs.network.solver.newton import Solver
from calcs.report.blocks import Axis, Block, Chart, Paragraph, Series
from calcs.units.display import Display, significant

_SYSTEM_POINTS = 15
_STEEPNESS = 20.0


def system_curve(network: Network, pump: int, most_flow: float, usual_head: float) -> Curve:
    """The head that the rest of the network asks of `pump`, with every other device as it is set.

    Each point is a solve with a steep straight line in the pump's place. Unlike a forced flow,
    that has an answer where demands or a flow valve fix the flow, and the curve is vertical.
    """
    status, setting = network.status.copy(), network.setting.copy()
    status[pump], setting[pump] = OPEN, 1.0
    network = replace(
        network,
        status=status,
        setting=setting,
        head_times_flow={i: value for i, value in network.head_times_flow.items() if i != pump},
        controls=[control for control in network.controls if control.link != pump],
    )
    solver, slope = Solver(network), _STEEPNESS * usual_head / most_flow
    points, solution = [], None
    for flow in np.linspace(0, most_flow, _SYSTEM_POINTS).tolist():
        line = Curve([0.0, flow + usual_head / slope], [usual_head + slope * flow, 0.0])
        try:
            solution = solver.solve_variant(
                replace(network, curves=network.curves | {pump: line}), solution
            )
        except NoSolutionError:
            continue
        head = -head_losses(network, solution.head)[pump]
        if np.isfinite(head):
            points.append((float(solution.flow[pump]), float(head)))
    return Curve([flow for flow, _ in points], [head for _, head in points])


def chart_if_in_time(network: Network, pump: int, duty: LinkResult, display: Display) -> Block:
    """For a page, which is worth having without it."""
    try:
        return pump_chart(network, pump, duty, display)
    except InterruptedCalculationError:
        name = network.link_ids[pump]
        return Paragraph(
            f"The chart of pump {name} is left out, as it took too long to work out. "
            "The results are complete without it."
        )


def pump_chart(network: Network, pump: int, duty: LinkResult, display: Display) -> Chart:
    display = display.for_phase("gas" if network.gas else "liquid")
    speed, flow, gain = duty["speed"] or 1.0, duty["flow_m3_s"], -(duty["head_loss_m"] or 0.0)
    if curve := network.curves.get(pump):
        flows = np.linspace(0, max(pump_range(curve, speed)[1], flow), 61).tolist()
        heads = [pump_head(curve, speed, one) for one in flows]
    else:
        product = network.head_times_flow[pump] * speed**3
        flows = (np.linspace(0.4, 2, 61) * (flow or product / max(gain, 1.0))).tolist()
        heads = [product / one for one in flows]
    top = 1.25 * max(heads[0], gain)
    system = system_curve(network, pump, 1.1 * flows[-1], heads[0])

    def shown(points: Curve) -> tuple[list[float], list[float]]:
        return (
            [display.convert(one, "volume_flow") for one in points.x],
            [display.convert(one, "length") for one in points.y],
        )

    name = "Pump" if speed == 1 else f"Pump at speed {significant(speed)}"
    series = [Series(name, *shown(Curve(flows, heads))), Series("System", *shown(system))]
    if flow > 0:
        label = f"{display.text(flow, 'volume_flow')}, {display.text(gain, 'length')}"
        series.append(Series("Duty", *shown(Curve([flow], [gain])), "highlight", [label]))
    across, up = shown(Curve([0.0, 1.1 * flows[-1]], [min(0.0, 1.25 * gain), top]))
    return Chart(
        f"Pump {network.link_ids[pump]} and its system",
        Axis(f"Flow, {display.unit('volume_flow')}", limits=(across[0], across[1])),
        Axis(f"Head, {display.unit('length')}", limits=(up[0], up[1])),
        series,
    )
