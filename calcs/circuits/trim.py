"""A control valve's own data: as typed, and resolved."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from calcs.errors import InputError
from calcs.findings import WithFindings, Wording
from calcs.fluid.coolprop import critical_pressure
from calcs.fluid.recorded import COOLPROP
from calcs.fluid.resolve import TYPED, ResolvedFluid
from calcs.hydraulics import valves
from calcs.hydraulics.valves import Characteristic
from calcs.marks import Words
from calcs.model import Model
from calcs.units.fields import Diameter, Measured
from calcs.units.parse import tidy

_GLOBE = {"fl": valves.GLOBE_FL, "xt": valves.GLOBE_XT, "fd": valves.GLOBE_FD}
# A rule of thumb: cavitation sets in at this share of the drop that chokes.
_CAVITATION_SHARE = 0.8
# A heavy wall leaves a pipe this much narrower than a valve of its nominal size.
_WIDEST_VALVE = 1.25

_Factor = Annotated[float, Field(ge=0.01, le=1, strict=True)]
_Coefficient = Annotated[float, Field(ge=1e-6, le=1e9, strict=True)]

_GLOBE_ASSUMED = Wording(
    "valve-taken-as-globe",
    "note",
    "With no {symbol} given, a globe valve's is used: {value:g}. A ball or butterfly valve chokes "
    "sooner.",
)
_NO_CRITICAL = Wording(
    "critical-pressure-unknown",
    "note",
    "With no critical pressure, FF takes its upper bound, 0.96, at which the valve chokes soonest.",
    "critical_pressure",
)
_WIDER_THAN_PIPE = Wording(
    "valve-wider-than-pipe", "fault", "is wider than its pipe, {pipe:diameter}; check its unit"
)
_BELOW_VAPOUR = Wording(
    "critical-below-vapour-pressure",
    "fault",
    "is below the vapour pressure, {vapour:absolute_pressure}",
)


class TrimInput(Model):
    fl: _Factor | None = Field(
        None, title="FL", description="Liquid pressure recovery factor. Unless given, 0.9."
    )
    kc: _Factor | None = Field(
        None,
        title="Cavitation coefficient, Kc",
        description="Δp/(p1 − pv) at which cavitation sets in. Unless given, 0.8·FL².",
    )
    fd: _Factor | None = Field(
        None, title="Fd", description="Style modifier, for the Reynolds number. Unless given, 0.46."
    )
    critical_pressure: Annotated[float, Measured("absolute_pressure", "positive")] | None = Field(
        None, description="Of the liquid, absolute. Unless given, CoolProp's for a named fluid."
    )
    valve_size: Diameter | None = Field(
        None, description="Nominal, as in 4 in. Counts the reducers to a wider pipe."
    )
    rated_kv: _Coefficient | None = Field(
        None,
        title="Valve's rated Kv",
        description="Of the chosen valve, fully open. Gives its opening.",
    )
    rated_cv: _Coefficient | None = Field(
        None, title="Valve's rated Cv", description="In place of Kv"
    )
    characteristic: Characteristic = Field("equal-percentage", description="Of the chosen valve")
    rangeability: float = Field(
        valves.USUAL_RANGEABILITY,
        ge=2,
        le=1000,
        strict=True,
        description="Rated Kv over the least that it controls",
    )

    @model_validator(mode="after")
    def _one_rating(self) -> Self:
        if self.rated_kv and self.rated_cv:
            raise ValueError("give rated_kv or rated_cv, but not both")
        return self


class Trim(WithFindings):
    """A gas has `xt`, and a liquid `kc`. With a size, both pipes are known."""

    fl: float
    fd: float
    xt: float | None = None
    kc: float | None = None
    critical_pressure_pa: float | None = None
    size_m: float | None = None
    inlet_diameter_m: float | None = None
    outlet_diameter_m: float | None = None
    rated_kv: float | None = None
    characteristic: Characteristic
    rangeability: float
    sources: Words[dict[str, str]]

    @property
    def reducers(self) -> valves.Reducers:
        if self.size_m and self.inlet_diameter_m and self.outlet_diameter_m:
            return valves.reducers(self.size_m, self.inlet_diameter_m, self.outlet_diameter_m)
        return valves.NO_REDUCERS


def resolve_trim(given: TrimInput, fluid: ResolvedFluid, pipes: tuple[float, float] | None) -> Trim:
    """`pipes` are the bores before and after it."""
    is_gas = fluid.phase == "gas"
    values: dict[str, Any] = {}
    sources, findings = {}, []
    for key in ("fl", "fd", "xt") if is_gas else ("fl", "fd"):
        typed = getattr(given, key)
        values[key], sources[key] = (typed, TYPED) if typed else (_GLOBE[key], "usual globe valve")
    key, symbol = ("xt", "xT") if is_gas else ("fl", "FL")
    if sources[key] != TYPED:
        findings.append(_GLOBE_ASSUMED(key, symbol=symbol, value=values[key]))
    if not is_gas:
        values["kc"] = given.kc or tidy(_CAVITATION_SHARE * values["fl"] ** 2)
        sources["kc"] = TYPED if given.kc else "0.8·FL², a rule of thumb"
        critical, sources["critical_pressure_pa"] = _critical_pressure(given, fluid)
        values["critical_pressure_pa"] = critical
        if critical is None and fluid.vapour_pressure_pa:
            findings.append(_NO_CRITICAL())
    if size := given.valve_size:
        before, after = pipes or (size, size)
        if size > _WIDEST_VALVE * min(before, after):
            raise InputError.at("valve_size", _WIDER_THAN_PIPE.cause(pipe=min(before, after)))
        values |= {"size_m": size, "inlet_diameter_m": before, "outlet_diameter_m": after}
    return Trim(
        **values,
        rated_kv=tidy(given.rated_cv * valves.KV_PER_CV) if given.rated_cv else given.rated_kv,
        characteristic=given.characteristic,
        rangeability=given.rangeability,
        sources=sources,
        findings=findings,
    )


def _critical_pressure(given: TrimInput, fluid: ResolvedFluid) -> tuple[float | None, str]:
    if given.critical_pressure:
        if given.critical_pressure < (vapour := fluid.vapour_pressure_pa or 0.0):
            raise InputError.at("critical_pressure", _BELOW_VAPOUR.cause(vapour=vapour))
        return given.critical_pressure, TYPED
    source = fluid.sources.get("vapour_pressure_pa", "")
    found = source.startswith(COOLPROP) and critical_pressure(source.removeprefix(COOLPROP))
    # Three digits are plenty under a root, and will not move with CoolProp's releases.
    return (tidy(found, 3), source) if found else (None, "")
