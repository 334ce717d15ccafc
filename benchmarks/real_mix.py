"""A plant's mix of lines, sized and recorded, beside a scalar script of fluids and CoolProp.

Every line has a state of its own, so neither side can reuse a look-up. The script only computes:
it is given each line's sizes, prices and limits, and checks neither the data nor the pipe class.
"""

import math
import random
import sys
import time
from collections.abc import Callable

from CoolProp.CoolProp import PropsSI
from fluids import friction_factor
from fluids.two_phase import Muller_Steinhagen_Heck
from scipy.optimize import minimize_scalar

from benchmarks.figures import spread
from benchmarks.installation import WARM_LINES, installation, typed_fields, warm_up
from calcs.context import Context
from calcs.sizing.lines import LineResolver, ResolvedLine, size_lines

UNITS = dict.fromkeys(("flow", "min_flow", "max_flow"), "kg/h")
UNITS |= {"pressure": "bara", "temperature": "degC", "length": "m"}
_LIQUIDS = ("Water", "Water", "Methanol", "Toluene", "Ethanol", "Hexane")
_GASES = ("Nitrogen", "Methane", "Air", "Hydrogen")
# Velocity, friction gradient and power at a mass flow and a bore.
_Rating = Callable[[float, float], tuple[float, float, float]]


def mixed_rows(count: int) -> list[dict[str, str]]:
    """Of ten: five liquids, two gases, two of steam and one of wet steam. A third have 3 cases."""
    draw, rows = random.Random(1), []
    for number in range(count):
        row = {"tag": f"P-{number:06d}", "from": f"V-{draw.randrange(900)}"}
        row |= {"pressure": f"{draw.uniform(4, 18):.4g}", "temperature": "", "vapour_fraction": ""}
        family, flow = number % 10, 10 ** draw.uniform(2, 4)
        if family < 5:
            row |= {"fluid": draw.choice(_LIQUIDS), "temperature": f"{draw.uniform(10, 60):.4g}"}
            flow *= 30
        elif family < 7:
            row |= {"fluid": draw.choice(_GASES), "temperature": f"{draw.uniform(10, 90):.4g}"}
        elif family < 9:
            row |= {"fluid": "Steam", "temperature": f"{draw.uniform(220, 300):.4g}"}
        else:
            row |= {"fluid": "Steam", "vapour_fraction": f"{draw.uniform(0.1, 0.9):.3g}"}
        has_cases = number % 3 == 0
        row |= {"flow": f"{flow:.5g}", "length": f"{draw.uniform(10, 300):.4g}"}
        row |= {"min_flow": f"{0.4 * flow:.5g}" if has_cases else ""}
        row |= {"max_flow": f"{1.2 * flow:.5g}" if has_cases else ""}
        rows.append(row | {"pipe_class": draw.choice(("300", "400", "600"))})
    return rows


def _rating(row: dict[str, str], line: ResolvedLine) -> _Rating:
    name, pressure = row["fluid"].replace("Steam", "Water"), float(row["pressure"]) * 1e5
    length, roughness = float(row["length"]), line.roughness_m
    if row["vapour_fraction"]:
        quality = float(row["vapour_fraction"])
        liquid, vapour = (PropsSI(["D", "V"], "P", pressure, "Q", end, name) for end in (0, 1))
        phases = float(liquid[0]), float(vapour[0]), float(liquid[1]), float(vapour[1])
        density = 1 / (quality / phases[1] + (1 - quality) / phases[0])
    else:
        temperature = float(row["temperature"]) + 273.15
        density, viscosity = PropsSI(["D", "V"], "P", pressure, "T", temperature, name).tolist()

    def rate(mass: float, bore: float) -> tuple[float, float, float]:
        velocity = mass / density / (math.pi / 4 * bore**2)
        if row["vapour_fraction"]:
            gradient = Muller_Steinhagen_Heck(mass, quality, *phases, bore, roughness)
        else:
            factor = friction_factor(density * velocity * bore / viscosity, roughness / bore)
            gradient = factor / bore * density * velocity**2 / 2
        drop = gradient * length
        if row["fluid"] not in _LIQUIDS:
            # Isothermal expansion. Past choking it must still grow, for the minimisation.
            left = 1 - 2 * drop / pressure
            drop = pressure * (1 - math.sqrt(left)) if left > 0 else 2 * drop
        return velocity, gradient, mass / density * drop

    return rate


def scalar_size(row: dict[str, str], line: ResolvedLine) -> tuple[float, float | None]:
    """The properties, one bounded minimisation, and every stocked size in every case."""
    rate, prices, limits = _rating(row, line), line.prices, line.criteria
    flows = [float(row[name]) / 3600 for name in ("flow", "min_flow", "max_flow") if row[name]]
    capital = prices.capital_coefficient * float(row["length"])
    power_price = prices.power_price_per_w if limits.charge_energy else 0.0

    def cost(bore: float, power: float) -> float:
        return float(capital * bore**prices.exponent + power_price * power)

    optimum = minimize_scalar(lambda bore: cost(bore, rate(flows[0], bore)[2]), bounds=(0.003, 3)).x
    passing = []
    for nps, bore in zip(line.stock.nps, line.stock.inner_diameter_m, strict=True):
        cases = [rate(flow, bore) for flow in flows]
        if all(
            velocity <= (limits.max_velocity_m_s or math.inf)
            and gradient <= (limits.max_gradient_pa_m or math.inf)
            for velocity, gradient, _ in cases
        ):
            passing.append((nps if limits.mode == "smallest" else cost(bore, cases[0][2]), nps))
    return optimum, min(passing)[1] if passing else None


def main(count: int = 10_000, repeats: int = 3) -> None:
    rows = mixed_rows(count + WARM_LINES)
    rows, others = rows[:count], rows[count:]
    outcomes = LineResolver(Context()).resolve_all(typed_fields(row, UNITS) for row in rows)
    lines = [line for line in outcomes if isinstance(line, ResolvedLine)]
    ours, peer = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        sizes = [scalar_size(row, line)[1] for row, line in zip(rows, lines, strict=True)]
        peer.append(time.perf_counter() - start)
        # A new server each time, which has looked none of these states up.
        with installation() as server:
            warm_up(server, others, UNITS)
            server.add_lines(rows, units=UNITS)
            with server.watching_memory() as megabytes:
                ours.append(server.run_job("line-sizing"))
    same = sum(one.nps == size for one, size in zip(size_lines(lines), sizes, strict=True))
    ratios = [mine / theirs for mine, theirs in zip(ours, peer, strict=True)]
    print(
        f"Sizing and recording {count:,} mixed lines: {spread(ours)} s; fluids and CoolProp "
        f"{spread(peer)} s; {spread(ratios)} times as long (target 1). Same size on "
        f"{same / count:.0%}; the script has no limit on Mach number, ρv² or erosion. "
        f"The server peaks at {max(megabytes):.0f} MB."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
