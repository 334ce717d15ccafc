"""An orifice plate solved for whichever of its bore, flow and differential is not known."""

import math
from collections.abc import Callable

import numpy as np

from calcs.circuits.duty import finite
from calcs.errors import NoSolutionError
from calcs.findings import Finding, WithFindings, Wording
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics import orifices
from calcs.hydraulics.orifices import LARGEST_BETA, LARGEST_DROP_RATIO, SMALLEST_BETA, Stream, Taps
from calcs.kind import Monitor
from calcs.marks import Words

# Below this, at the bore, viscosity and not the jet sets the loss.
_CREEPING_REYNOLDS = 100.0
# A rule of thumb for the share of p1 − pv at which a plate starts to cavitate.
_CAVITATION_SHARE = 0.5

_NEAR_SONIC = Wording(
    "orifice-near-sonic",
    "fault",
    "the gas would lose more than half of its pressure, {inlet:absolute_pressure}, between the "
    "taps. Its jet is then near the speed of sound, which these equations do not cover",
)
_PAST_VACUUM = Wording(
    "orifice-past-vacuum",
    "fault",
    "the differential, {differential:pressure}, is more than the pressure before the plate, "
    "{inlet:absolute_pressure}",
)
_NO_BORE = Wording(
    "no-orifice-bore",
    "fault",
    "the bore would be {side} {beta:g} of the pipe's; allow a {change} pressure difference, or "
    "change the pipe",
)
_CREEPING = Wording(
    "orifice-creeping-flow",
    "fault",
    "the Reynolds number in the bore is only {reynolds:number.3}. Viscosity then sets the loss, "
    "and the orifice equation does not apply",
)
_BETA = Wording(
    "orifice-beta-out-of-range",
    "caution",
    "The diameter ratio, β = {beta:.3f}, is outside the equation's range of 0.1 to 0.75.",
    "orifice_diameter",
)
_PIPE = Wording(
    "orifice-pipe-out-of-range",
    "caution",
    "The pipe's bore, {bore:diameter}, is outside the equation's range of {least:diameter} to "
    "{most:diameter}.",
    "inner_diameter",
)
_SMALL_BORE = Wording(
    "orifice-bore-out-of-range",
    "caution",
    "The bore, {bore:diameter}, is under {least:diameter}. So small an edge is seldom sharp, and "
    "passes more than the equation gives.",
    "orifice_diameter",
)
_SLOW = Wording(
    "orifice-reynolds-out-of-range",
    "caution",
    "The pipe's Reynolds number, {reynolds:number.3}, is under the {least:number.3} that the "
    "equation needs for this plate, so the discharge coefficient is uncertain.",
    "flow",
)
_EXPANDS = Wording(
    "orifice-pressure-ratio-out-of-range",
    "caution",
    "The pressure ratio across the taps, {ratio:.3f}, is under the equation's least, 0.8.",
    "differential",
)
_BOILS = Wording(
    "orifice-boils",
    "fault",
    "The pressure after the plate falls to {lowest:absolute_pressure}, below the vapour pressure "
    "of {vapour:absolute_pressure}: the liquid cavitates or flashes and chokes, so this result "
    "does not hold.",
    "differential",
)
_CAVITATES = Wording(
    "orifice-cavitates",
    "caution",
    "The plate may cavitate: its differential is over half of the {margin:pressure} by which the "
    "pressure before it is above the vapour pressure.",
    "differential",
)
_UNCHECKED = Wording(
    "orifice-cavitation-not-checked",
    "note",
    "The liquid is not checked for cavitation, which takes its pressure and vapour pressure.",
    "fluid",
)


class Orifice(WithFindings):
    """Two of bore, flow and a pressure difference are known. The fluid is at the upstream tap."""

    fluid: ResolvedFluid
    inner_diameter_m: float
    taps: Taps
    orifice_diameter_m: float | None
    flow_m3_s: float | None
    differential_pa: float | None
    permanent_loss_pa: float | None
    sources: Words[dict[str, str]]

    @property
    def stream(self) -> Stream:
        fluid = self.fluid
        stream = Stream(fluid.density_kg_m3, fluid.viscosity_pa_s)
        if fluid.phase == "gas" and fluid.pressure_pa and fluid.heat_capacity_ratio:
            return Stream(*stream[:2], fluid.pressure_pa, fluid.heat_capacity_ratio)
        return stream


class OrificeResult(WithFindings):
    """The flow, velocity and Reynolds number are the pipe's, before the plate.

    `loss_k` is the permanent loss in its velocity heads. The outlet pressure is absolute, and is
    that after recovery.
    """

    orifice_diameter_m: float
    beta: float
    flow_m3_s: float
    mass_flow_kg_s: float
    differential_pa: float
    permanent_loss_pa: float
    discharge_coefficient: float
    expansibility: float
    reynolds: float
    velocity_m_s: float
    loss_k: float
    outlet_pressure_pa: float | None


def _coefficient(plate: Orifice, beta: float, mass_flow: float) -> float:
    pipe = plate.inner_diameter_m
    reynolds = orifices.pipe_reynolds(mass_flow, pipe, plate.fluid.viscosity_pa_s)
    return float(orifices.discharge_coefficient(beta, pipe, reynolds, plate.taps))


def _differential(plate: Orifice, beta: float, mass_flow: float) -> float:
    pipe, stream = plate.inner_diameter_m, plate.stream
    return float(orifices.orifice_differential(beta, pipe, mass_flow, stream, plate.taps))


def _loss_share(plate: Orifice, beta: float, mass_flow: float) -> float:
    return float(orifices.loss_share(beta, _coefficient(plate, beta, mass_flow)))


def _settled(step: Callable[[float], float], value: float) -> float:
    """Where a damped `step` no longer moves the value."""
    for _ in range(200):
        before, value = value, (value + step(value)) / 2
        if not abs(value - before) > 1e-13 * value:
            break
    return value


def _solve(plate: Orifice) -> tuple[float, float, float]:
    """β, the mass flow and the differential."""
    pipe, stream, taps = plate.inner_diameter_m, plate.stream, plate.taps
    known_beta = plate.orifice_diameter_m and plate.orifice_diameter_m / pipe
    known_flow = plate.flow_m3_s and plate.flow_m3_s * plate.fluid.density_kg_m3
    if known_beta and known_flow:
        return known_beta, known_flow, _differential(plate, known_beta, known_flow)

    def at(differential: float) -> tuple[float, float]:
        if known_beta:
            flow = orifices.orifice_flow(known_beta, pipe, differential, stream, taps)
            return known_beta, float(flow)
        assert known_flow
        return float(
            orifices.orifice_beta(pipe, known_flow, differential, stream, taps)
        ), known_flow

    def for_loss(differential: float) -> float:
        beta, flow = at(differential)
        return loss / _loss_share(plate, min(max(beta, SMALLEST_BETA), LARGEST_BETA), flow)

    loss = plate.permanent_loss_pa or 0.0
    differential = plate.differential_pa or _settled(for_loss, loss)
    return *at(differential), differential


def _refuse_impossible(plate: Orifice, beta: float, differential: float) -> None:
    inlet = plate.fluid.pressure_pa
    if differential > LARGEST_DROP_RATIO * plate.stream.pressure:
        raise NoSolutionError("orifice-near-sonic", _NEAR_SONIC.cause(inlet=inlet))
    if inlet is not None and inlet < differential < math.inf:
        cause = _PAST_VACUUM.cause(differential=differential, inlet=inlet)
        raise NoSolutionError("below-vacuum", cause)
    if beta == 0:
        cause = _NO_BORE.cause(side="under", beta=SMALLEST_BETA, change="smaller")
        raise NoSolutionError("no-orifice-bore", cause)
    if math.isinf(beta):
        cause = _NO_BORE.cause(side="over", beta=LARGEST_BETA, change="larger")
        raise NoSolutionError("no-orifice-bore", cause)


@np.errstate(all="ignore")
def solve_orifice(plate: Orifice, monitor: Monitor) -> OrificeResult:
    fluid, pipe = plate.fluid, plate.inner_diameter_m
    beta, mass_flow, differential = _solve(plate)
    _refuse_impossible(plate, beta, differential)
    reynolds = float(orifices.pipe_reynolds(mass_flow, pipe, fluid.viscosity_pa_s))
    if reynolds / beta < _CREEPING_REYNOLDS:
        raise NoSolutionError("orifice-creeping-flow", _CREEPING.cause(reynolds=reynolds / beta))
    flow, loss = mass_flow / fluid.density_kg_m3, _loss_share(plate, beta, mass_flow) * differential
    velocity = flow / (math.pi / 4 * pipe**2)
    result = OrificeResult(
        **finite(
            orifice_diameter_m=plate.orifice_diameter_m or beta * pipe,
            beta=beta,
            flow_m3_s=flow,
            mass_flow_kg_s=mass_flow,
            differential_pa=differential,
            permanent_loss_pa=loss,
            discharge_coefficient=_coefficient(plate, beta, mass_flow),
            expansibility=orifices.expansibility(beta, differential, plate.stream),
            reynolds=reynolds,
            velocity_m_s=velocity,
            loss_k=np.divide(2 * loss, fluid.density_kg_m3 * velocity * velocity),
            outlet_pressure_pa=None if fluid.pressure_pa is None else fluid.pressure_pa - loss,
        )
    )
    findings = _pressure_findings(fluid, differential) + _range_findings(plate, result)
    return result.model_copy(update={"findings": findings + fluid.findings + plate.findings})


def _range_findings(plate: Orifice, result: OrificeResult) -> list[Finding]:
    findings, pipe = [], plate.inner_diameter_m
    (least_beta, most_beta), (narrowest, widest) = orifices.BETA_RANGE, orifices.PIPE_RANGE
    if not least_beta <= round(result.beta, 6) <= most_beta:
        findings.append(_BETA(beta=result.beta))
    if not narrowest <= pipe <= widest:
        findings.append(_PIPE(bore=pipe, least=narrowest, most=widest))
    if result.orifice_diameter_m < orifices.LEAST_BORE:
        findings.append(_SMALL_BORE(bore=result.orifice_diameter_m, least=orifices.LEAST_BORE))
    if result.reynolds < (least := float(orifices.least_reynolds(result.beta, pipe, plate.taps))):
        findings.append(_SLOW(reynolds=result.reynolds, least=least))
    return findings


def _pressure_findings(fluid: ResolvedFluid, differential: float) -> list[Finding]:
    inlet, vapour = fluid.pressure_pa, fluid.vapour_pressure_pa
    if fluid.phase == "gas" and inlet:
        ratio = 1 - differential / inlet
        return [_EXPANDS(ratio=ratio)] if ratio < orifices.LEAST_PRESSURE_RATIO else []
    if inlet is None or vapour is None:
        return [_UNCHECKED()]
    if inlet - differential < vapour:
        return [_BOILS(lowest=inlet - differential, vapour=vapour)]
    if differential > _CAVITATION_SHARE * (inlet - vapour):
        return [_CAVITATES(margin=inlet - vapour)]
    return []
