"""The sizing kernel beside a scalar loop of fluids and SciPy doing the same work."""

import math
import time
from typing import NamedTuple

import numpy as np
from fluids import friction_factor
from scipy.optimize import minimize_scalar

from benchmarks.figures import spread
from calcs.context import Context
from calcs.sizing.kernel import BATCH_LINES, Batch, size_batch
from calcs.sizing.lines import LineResolver, ResolvedLine

TARGET = 20


class Timing(NamedTuple):
    """Process CPU seconds. `same_size` is the share of lines for which both chose one size."""

    lines: int
    kernel_seconds: float
    peer_seconds: float
    same_size: float


def random_lines(count: int, seed: int = 1) -> list[ResolvedLine]:
    """Liquids from naphtha to heavy oil: laminar, transitional and turbulent."""
    random, resolver = np.random.default_rng(seed), LineResolver(Context())
    outcomes = (
        resolver.resolve(
            {
                "flow": f"{10 ** random.uniform(0, 3):.4g} m3/h",
                "density": f"{random.uniform(650, 1350):.4g}",
                "viscosity": f"{10 ** random.uniform(-0.7, 3):.3g} cP",
                "length": f"{random.uniform(10, 1500):.4g}",
                "pipe_class": ("150", "300", "400", "600", "900", "1500")[number % 6],
                "criteria": "pump-suction" if number % 5 == 0 else "liquid",
            }
        )
        for number in range(count)
    )
    return [outcome for outcome in outcomes if isinstance(outcome, ResolvedLine)]


def scalar_size(line: ResolvedLine) -> tuple[float, int]:
    """One bounded minimisation and every stocked size: the optimum, and the size's place or −1."""
    flow, density, viscosity = line.flow_m3_s, line.fluid.density_kg_m3, line.fluid.viscosity_pa_s
    capital, exponent = line.prices.capital_coefficient, line.prices.exponent
    power_price, roughness, limits = line.prices.power_price_per_w, line.roughness_m, line.criteria

    def rate(diameter: float) -> tuple[float, float, float]:
        velocity = flow / (math.pi / 4 * diameter**2)
        factor = friction_factor(density * velocity * diameter / viscosity, roughness / diameter)
        gradient = factor / diameter * density * velocity**2 / 2
        return capital * diameter**exponent + power_price * flow * gradient, velocity, gradient

    optimum = minimize_scalar(lambda diameter: rate(diameter)[0], bounds=(0.003, 3)).x
    passing = [
        (place if limits.mode == "smallest" else cost, place)
        for place, (cost, velocity, gradient) in enumerate(map(rate, line.stock.inner_diameter_m))
        if velocity <= (limits.max_velocity_m_s or math.inf)
        and gradient <= (limits.max_gradient_pa_m or math.inf)
    ]
    return optimum, min(passing)[1] if passing else -1


def measure(count: int) -> Timing:
    """Each side starts from its own form of the resolved lines: arrays, or objects."""
    lines = random_lines(count)
    batches = [Batch.of(lines[at : at + BATCH_LINES]) for at in range(0, count, BATCH_LINES)]
    start = time.process_time()
    ours = np.concatenate([size_batch(batch).chosen for batch in batches])
    middle = time.process_time()
    theirs = [scalar_size(line)[1] for line in lines]
    end = time.process_time()
    return Timing(count, middle - start, end - middle, float(np.mean(ours == theirs)))


def main(repeats: int = 5) -> None:
    runs = [measure(20_000) for _ in range(repeats)]
    ours = spread([run.kernel_seconds for run in runs])
    print(
        f"Sizing kernel, {runs[0].lines:,} lines: {ours} s; "
        f"scalar fluids and SciPy {spread([run.peer_seconds for run in runs])} s; "
        f"{spread([run.peer_seconds / run.kernel_seconds for run in runs])} times as fast "
        f"(target {TARGET}). Same size on {runs[0].same_size:.1%}; fluids has no blend between "
        "Re 2000 and 4000."
    )


if __name__ == "__main__":
    main()
