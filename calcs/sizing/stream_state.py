"""A stream's properties hold in the stream's state, which what is typed on a line may leave."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from calcs.catalogue.lookup import name_key
from calcs.context import Context
from calcs.errors import CalculationError, InputError
from calcs.findings import Finding, Wording
from calcs.fluid.agreement import DENSEST_GAS
from calcs.fluid.properties import dynamic_viscosity
from calcs.fluid.resolve import CheckedFluid, resolve_fluid, volume_flow
from calcs.sizing.duties import FLUID_FIELDS
from calcs.sizing.reading import read_cells
from calcs.sizing.resolve_cases import FLUID_PROPERTIES
from calcs.units.parse import Quantity, QuantityError, split_number

FLOWS = ("flow", "min_flow", "max_flow")
# Within these, a typed value only repeats the stream's, as a line list rounds it.
_SAME_KELVIN, _SAME_PRESSURE, _SAME_NUMBER = 10.0, 0.1, 0.02
# A gas that is this much lighter or heavier than the one that is named is another gas.
_SAME_GAS = 0.2
_PHASE_OF = {"steam": "gas", "slurry": "liquid"}
_OF_ONE_PHASE = ("density", "viscosity", "vapour_pressure", "compressibility")

_OTHER_FLUID = Wording(
    "stream-other-fluid",
    "caution",
    "The typed fluid is not the stream's, so the stream's properties are not used.",
    "fluid",
)
_OTHER_NAME = Wording(
    "stream-other-name",
    "note",
    "The stream's fluid is called '{name}', and its properties are used for the typed one.",
    "fluid",
)
_UNLIKE_NAME = Wording(
    "stream-unlike-fluid",
    "caution",
    "The stream's properties are used, though its {what} is not that of {name}; check that it is "
    "the right stream.",
    "fluid",
)
_OTHER_PHASE = Wording(
    "stream-other-phase",
    "caution",
    "The stream is {theirs}, but its whole flow is taken as {ours}, as typed, without the "
    "properties that it has as {theirs}.",
    "phase",
)
_STATE_LEFT = Wording(
    "stream-other-state",
    "caution",
    "The typed {what} is far from the stream's, for which its {kept} given; check {check}.",
)
_DENSITY_SCALED = Wording(
    "stream-density-scaled",
    "note",
    "The stream's gas density is scaled to the typed pressure and temperature.",
    "density",
)
_GIVES_WAY = Wording(
    "stream-gives-way", "note", "The typed {typed} wins, so the stream's {left} is not used."
)


def scaled(text: str, factor: float) -> str:
    """In the same unit. What is no number stays as it is, to be the line's error."""
    with suppress(QuantityError):
        number, unit = split_number(text)
        return f"{number * factor:.10g} {unit}".strip()
    return text


class State:
    """Fields read for comparing. One that cannot be read is absent."""

    def __init__(self, fields: Mapping[str, str], context: Context) -> None:
        self.fields, self._context = fields, context

    @cached_property
    def _as_read(self) -> dict[str, Any]:
        assert self._context.basis is not None
        return read_cells(self.fields, self._context.basis).values

    @cached_property
    def values(self) -> dict[str, Any]:
        values = dict(self._as_read)
        if "pressure" in values:
            pressure = values.pop("pressure")
            with suppress(InputError):
                values["pressure"] = self._context.absolute_pressure(pressure, "")
        return values

    @property
    def stated_phase(self) -> str | None:
        fraction = self.values.get("vapour_fraction")
        if fraction is not None:
            return {0: "liquid", 1: "gas"}.get(fraction, "two-phase")
        phase = self.values.get("phase")
        return _PHASE_OF.get(phase, phase) if phase else None

    @property
    def phase(self) -> str | None:
        density = self.values.get("density")
        by_density = ("gas" if density < DENSEST_GAS else "liquid") if density else None
        return self.stated_phase or by_density

    @property
    def density(self) -> float | None:
        values = self.values
        dense, light = values.get("liquid_density"), values.get("vapour_density")
        fraction = {"liquid": 0, "gas": 1}.get(self.phase or "", values.get("vapour_fraction"))
        if "density" in values or fraction in (0, 1):
            density: float | None = values.get("density", light if fraction else dense)
            return density
        if not (fraction and dense and light):
            return None
        return float(1 / (fraction / light + (1 - fraction) / dense))

    def differs(self, name: str, other: "State") -> bool:
        """Whether both have the field, and `other` does more than round it."""
        if name == "phase":
            return len({self.phase, other.stated_phase} - {None}) == 2
        ours, theirs = self.values.get(name), other.values.get(name)
        if ours is None or theirs is None:
            return False
        if isinstance(ours, str):
            return name_key(ours) != name_key(theirs)
        if name == "temperature":
            return bool(abs(ours - theirs) > _SAME_KELVIN)
        if isinstance(ours, Quantity):
            ours, theirs = self._comparable(ours, theirs, other)
        tolerance = _SAME_PRESSURE if name == "pressure" else _SAME_NUMBER
        return not math.isclose(ours, theirs, rel_tol=tolerance)

    def exceeds(self, name: str, other: "State", typed: str) -> bool:
        """Whether this flow is, or may be, more than the other's flow `typed`."""
        if typed not in other.fields:
            return False
        ours, theirs = self.values.get(name), other.values.get(typed)
        if not (ours and ours.value and theirs and theirs.value):
            return False
        ours, theirs = self._comparable(ours, theirs, other)
        return not theirs >= ours * (1 - _SAME_NUMBER)

    def _comparable(self, first: Quantity, second: Quantity, other: "State") -> tuple[float, float]:
        """Two flows or viscosities in one dimension. Where that cannot be found, one is NaN."""
        if first.dimension == second.dimension:
            return first.value, second.value
        density = self.density or math.nan
        factors = {"volume_flow": density, "kinematic_viscosity": density}
        factors["molar_flow"] = self.values.get("molar_mass", math.nan)
        ours, theirs = (one.value * factors.get(one.dimension, 1.0) for one in (first, second))
        if math.isnan(ours + theirs) and first.dimension.endswith("flow"):
            # The library may know the density or the molar mass that neither gives.
            values = other._as_read | self._as_read | {"phase": self.phase or other.phase}
            with suppress(CalculationError):
                fluid = resolve_fluid(CheckedFluid(*map(values.get, FLUID_FIELDS)), self._context)
                return volume_flow(first, fluid), volume_flow(second, fluid)
        return ours, theirs


@dataclass
class Adapted:
    """What is left of one case of a stream. `how` says, by field, what was done to a value."""

    values: dict[str, str]
    how: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # By typed field, those of the stream that gave way to it.
    displaced: dict[str, list[str]] = field(default_factory=dict)

    def drop(self, *names: str) -> list[str]:
        return [name for name in names if self.values.pop(name, None)]


def adapt(given: Mapping[str, str], stream: State, typed: State, context: Context) -> Adapted:
    """`given` without what `typed` contradicts, and with a gas's density in the typed state."""
    left = Adapted(dict(given))
    if not typed.fields:
        return left
    if _is_other_fluid(left, stream, typed, context):
        left.drop(*FLUID_PROPERTIES)
        left.findings.append(_OTHER_FLUID())
        return left
    _check_name(left, stream, typed, context)
    if stream.differs("phase", typed):
        _flows_by_mass(left, stream)
        _change_phase(left, stream.phase, typed.stated_phase)
    _give_way(left, stream, typed)
    _change_state(left, stream, typed, typed.stated_phase or stream.phase)
    return left


def _is_other_fluid(left: Adapted, stream: State, typed: State, context: Context) -> bool:
    """A name that no library knows is a label, such as a service code."""
    if stream.differs("composition", typed):
        return True
    if not stream.differs("fluid", typed):
        return False
    theirs, ours = (context.find_fluid(one.values["fluid"]) for one in (stream, typed))
    if ours and theirs:
        substances = {entry.coolprop_name or name for name, entry in (ours, theirs)}
        return len(substances) == 2
    said = _OTHER_NAME(name=stream.values["fluid"])
    left.findings.append(said.model_copy(update={"level": "caution"}) if ours else said)
    return False


def _check_name(left: Adapted, stream: State, typed: State, context: Context) -> None:
    """A list's Hydrogen is often a mixture, so the stream's properties stand."""
    found = "fluid" in typed.values and context.find_fluid(typed.values["fluid"])
    if not found or found[0] == stream.values.get("fluid"):
        return
    (name, entry), phase = found, typed.stated_phase or stream.phase
    masses = entry.molar_mass, (stream.values | typed.values).get("molar_mass")
    if entry.phase == "gas" and phase == "liquid" and not typed.stated_phase:
        left.findings.append(_UNLIKE_NAME(what="phase", name=name))
    elif phase == "gas" and masses[0] and masses[1] and abs(masses[0] / masses[1] - 1) > _SAME_GAS:
        left.findings.append(_UNLIKE_NAME(what="molar mass", name=name))


def _change_phase(left: Adapted, theirs: str | None, ours: str | None) -> None:
    left.drop("phase", "vapour_fraction", *_OF_ONE_PHASE)
    if ours != "two-phase":
        other = "vapour" if ours == "liquid" else "liquid"
        left.drop(f"{other}_density", f"{other}_viscosity", "surface_tension")
    left.findings.append(_OTHER_PHASE(theirs=theirs, ours=ours))


def _give_way(left: Adapted, stream: State, typed: State) -> None:
    """Where the resolver would prefer a value of the stream's to another that is typed."""
    own, phase = typed.values, typed.stated_phase or stream.phase
    rivals: dict[str, tuple[str, ...]] = {}
    for name in ("density", "viscosity"):
        if name in own and (name not in stream.values or stream.differs(name, typed)):
            rivals[name] = (f"liquid_{name}", f"vapour_{name}")
        for prefix, other in (("liquid", "gas"), ("vapour", "liquid")):
            if f"{prefix}_{name}" in own and phase != other:
                rivals[f"{prefix}_{name}"] = (name,)
    if phase == "two-phase" and stream.differs("vapour_fraction", typed):
        _flows_by_mass(left, stream)
        rivals["vapour_fraction"] = ("density", "viscosity")
    if phase == "gas":
        densities = ("density", "vapour_density")
        if stream.differs("density", typed):
            rivals["density"] += ("compressibility",)
        if stream.differs("molar_mass", typed):
            rivals["molar_mass"] = (*densities, "composition")
        if stream.differs("compressibility", typed):
            rivals["compressibility"] = densities
        if "gas_gravity" in own and "gas_gravity" not in stream.values:
            rivals["gas_gravity"] = (*densities, "molar_mass", "composition")
    for name, others in rivals.items():
        if dropped := left.drop(*(other for other in others if other not in own)):
            left.displaced[name] = dropped
            words = " or ".join(dropped).replace("_", " ")
            left.findings.append(_GIVES_WAY(name, typed=name.replace("_", " "), left=words))


def _change_state(left: Adapted, stream: State, typed: State, phase: str | None) -> None:
    ratios = {
        name: typed.values[name] / stream.values[name]
        for name in ("pressure", "temperature")
        if typed.values.get(name) and stream.values.get(name)
    }
    far = [name for name in ratios if stream.differs(name, typed)]
    kept = left.values.keys() - typed.values.keys()
    if phase == "liquid":
        # Pressure does little to a liquid until it boils.
        if "temperature" in far and kept & {"viscosity", "liquid_viscosity", "vapour_pressure"}:
            _warn(left, ["temperature"], "properties are", "the viscosity")
        if "pressure" in far and ratios["pressure"] < 1 and "vapour_pressure" not in kept:
            _warn(left, ["pressure"], "phase is", "that it does not flash")
        return
    factor = ratios.get("pressure", 1.0) / ratios.get("temperature", 1.0)
    if not math.isclose(factor, 1, rel_tol=1e-6):
        _flows_by_mass(left, stream, factor if phase == "gas" else None)
        _scale_gas(left, stream, phase, factor, kept)
    if far and phase == "two-phase":
        _warn(left, far, "vapour fraction is", "how much is vapour")
    elif far and "composition" in left.values:
        left.drop("density", "vapour_density", "compressibility")
    elif far and kept & {"density", "vapour_density", "compressibility"}:
        _warn(left, far, "Z is", "the density, and that it does not condense")


def _warn(left: Adapted, names: list[str], kept: str, check: str) -> None:
    left.findings += [_STATE_LEFT(name, what=name, kept=kept, check=check) for name in names]


def _scale_gas(
    left: Adapted, stream: State, phase: str | None, factor: float, kept: set[str]
) -> None:
    if phase != "gas":
        left.drop("density")
    for prefix in ("", "vapour_"):
        density, viscosity = (f"{prefix}{name}" for name in ("density", "viscosity"))
        if density in kept and density in left.values:
            left.values[density] = scaled(left.values[density], factor)
            left.how[density] = "scaled to the typed state"
            if _DENSITY_SCALED() not in left.findings:
                left.findings.append(_DENSITY_SCALED())
        # Only the dynamic viscosity of a gas is the same at any pressure.
        thin: Any = stream.values.get(viscosity) if viscosity in left.values else None
        if thin and thin.dimension == "kinematic_viscosity" and density in stream.values:
            dynamic = dynamic_viscosity(thin, stream.values[density])
            left.values[viscosity], left.how[viscosity] = f"{dynamic:.7g} Pa.s", "made dynamic"


def _flows_by_mass(left: Adapted, stream: State, denser: float | None = None) -> None:
    """In another state, a stream's mass is the same but its volume is not."""
    for name in FLOWS:
        flow = stream.values.get(name)
        if name not in left.values or name in left.how or not flow:
            continue
        if flow.dimension == "volume_flow" and stream.density:
            left.values[name] = f"{flow.value * stream.density * 3600:.10g} kg/h"
            left.how[name] = "by mass"
        elif flow.dimension == "volume_flow" and denser:
            left.values[name] = scaled(left.values[name], 1 / denser)
            left.how[name] = "scaled to the typed state"
        elif flow.dimension == "volume_flow" and flow.value:
            left.drop(name)
