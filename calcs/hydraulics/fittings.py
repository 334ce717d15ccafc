"""Valves and fittings: as typed, as numbers, and their loss coefficient K over arrays.

K is in velocity heads of the pipe. Crane's K = n·fT is for turbulent flow. Darby's 3-K method,
K = K1/Re + Ki·(1 + Kd/NPS^0.3) with NPS in inches, holds in laminar flow too. Both are second-hand;
docs/sources.md lists the sources.
"""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import not_
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from calcs.hydraulics.fitting_types import FITTING_ALIASES, FITTING_TYPES, FittingType
from calcs.hydraulics.friction import ROUGHEST, Array
from calcs.hydraulics.valves import GLOBE_FL, GLOBE_XT, KV_PER_CV
from calcs.marks import Words
from calcs.model import Model, unknown_name
from calcs.units.fields import Measured
from calcs.units.parse import tidy
from calcs.units.table import FOOT, HOUR, INCH, POUND, WATER_DENSITY_AT_60F

FittingMethod = Literal["crane", "crane-steel", "3-k"]
MOST_FITTINGS = 100
STEEL_ROUGHNESS = 0.046e-3

# Tables give commercial steel as anything from 0.04 to 0.05 mm.
SMOOTHEST_STEEL = 0.04e-3
_USUAL_REDUCTION = 0.75
SIZE_STEPS = (9 * INCH, 15 * INCH)
# Darby's constants go with the nominal size, found here from schedule 40 bores, in inches.
_BORES = np.array([0.269, 0.364, 0.493, 0.622, 0.824, 1.049, 1.61, 2.067, 4.026, 12.0])
_NOMINAL_PER_BORE = np.array([0.125, 0.25, 0.375, 0.5, 0.75, 1, 1.5, 2, 4, 12]) / _BORES
_SPELLINGS = {"lr": "long radius", "sr": "short radius", "std": "standard", "miter": "mitre"}
_SPELLINGS |= {"disk": "disc", "ell": "elbow", "deg": "", "degree": ""}


@lru_cache(maxsize=1024)
def _words(name: str) -> frozenset[str]:
    """A name without its case, punctuation, plurals or word order."""
    words = (word.removesuffix("s") for word in re.findall(r"[a-z]+|\d+", name.lower()))
    spelt = " ".join(_SPELLINGS.get(word, word) for word in words)
    found = frozenset(word.removesuffix("s") for word in spelt.split())
    is_turn = found & {"elbow", "bend"} and not found & {"return", "u"}
    return found | {"90"} if is_turn and not any(map(str.isdigit, found)) else found


_NAMES = {_words(name): name for name in FITTING_TYPES} | {
    _words(alias): name for alias, name in FITTING_ALIASES.items()
}


def is_fitting_name(name: str) -> bool:
    return _words(name) in _NAMES


class FittingInput(Model):
    """Give one of `type`, `k`, `cv` and `kv`."""

    type: str | None = Field(
        None,
        max_length=100,
        json_schema_extra={"examples": [*FITTING_TYPES]},
        title="Type",
        description="A valve, bend or other fitting of the catalogue",
    )
    k: float | None = Field(
        None, ge=0, le=1e12, strict=True, title="K", description="Velocity heads lost in one"
    )
    cv: float | None = Field(
        None, ge=1e-6, le=1e9, strict=True, title="Cv", description="US gpm at 1 psi"
    )
    kv: float | None = Field(
        None, ge=1e-6, le=1e9, strict=True, title="Kv", description="m³/h at 1 bar"
    )
    xt: float | None = Field(
        None,
        ge=0.05,
        le=1,
        strict=True,
        title="xT",
        description="With a Cv or Kv, for a gas's choking. Unless given, a globe valve's 0.7.",
    )
    fl: float | None = Field(
        None,
        ge=0.1,
        le=1,
        strict=True,
        title="FL",
        description="With a Cv or Kv, for a liquid's choking. Unless given, a globe valve's 0.9.",
    )
    count: int = Field(1, ge=0, le=100_000, strict=True)
    diameter_ratio: float | None = Field(
        None,
        ge=0.01,
        le=1,
        strict=True,
        description="Small bore ÷ large, for a reducer or a reduced-bore valve. "
        "Put a reducer or expander on the smaller pipe.",
    )
    angle: Annotated[float, Measured("angle", "positive")] | None = Field(
        None, description="The included angle of a taper"
    )
    method: FittingMethod | None = Field(None, description="Overrides the line's fitting method")

    @field_validator("type")
    @classmethod
    def _catalogue_name(cls, name: str | None) -> str | None:
        if name is not None and _words(name) not in _NAMES:
            raise ValueError(unknown_name("fitting", name, FITTING_TYPES))
        return name and _NAMES[_words(name)]

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if sum(value is not None for value in (self.type, self.k, self.cv, self.kv)) != 1:
            raise ValueError("give exactly one of type, k, cv and kv")
        if (self.xt or self.fl) and not (self.cv or self.kv):
            raise ValueError("xt and fl apply to a valve given by cv or kv")
        passage = FITTING_TYPES[self.type].passage if self.type else None
        if self.diameter_ratio is not None and not passage:
            raise ValueError("diameter_ratio does not apply to this fitting")
        if self.angle is not None and passage in (None, "seat"):
            raise ValueError("angle does not apply to this fitting")
        if self.angle is not None and self.angle > math.pi + 1e-9:
            raise ValueError("angle cannot pass 180 deg; a bare number is in radians")
        return self


class ResolvedFitting(Model):
    """One fitting's K = k + n·fT + (A/flow_area)² + k1/Re + kd/NPS^0.3.

    `n` has one value, or three for bores to 9 in, to 15 in and above. With `steel_ft`, fT is
    no less than commercial steel's, as in Crane's own tables.
    """

    label: Words[str]
    count: int
    method: Literal["given", "flow-coefficient", "crane", "3-k"]
    type: str | None = None
    k: float = 0.0
    n: list[float] = []
    steel_ft: bool = Field(False, exclude_if=not_)
    flow_area_m2: float | None = None
    xt: float | None = Field(None, exclude_if=not_)
    fl: float | None = Field(None, exclude_if=not_)
    k1: float = 0.0
    kd: float = 0.0
    lift_constant: float | None = None  # Fully open above this ÷ √ρ, in SI.
    assumption: Words[str | None] = None


def resolve_fittings(
    fittings: Iterable[FittingInput], method: FittingMethod = "crane"
) -> list[ResolvedFitting]:
    return [_resolve(fitting, fitting.method or method) for fitting in fittings if fitting.count]


@lru_cache(maxsize=4096)
def _resolve(given: FittingInput, method: FittingMethod) -> ResolvedFitting:
    if given.k is not None:
        return ResolvedFitting(label=f"K {given.k:g}", count=given.count, method="given", k=given.k)
    if given.type is None:
        kv = given.kv or (given.cv or 0) * KV_PER_CV
        typed = {"Kv": given.kv, "Cv": given.cv, "xT": given.xt, "FL": given.fl}
        return ResolvedFitting(
            label=" ".join(f"{name} {value:g}" for name, value in typed.items() if value),
            xt=given.xt,
            fl=given.fl,
            count=given.count,
            method="flow-coefficient",
            flow_area_m2=tidy(kv / HOUR * math.sqrt(WATER_DENSITY_AT_60F / 2e5)),
        )
    entry = FITTING_TYPES[given.type]
    is_taper = entry.passage in ("contraction", "expansion")
    beta = given.diameter_ratio or (_USUAL_REDUCTION if is_taper else 1.0)
    k = entry.k + _passage_k(entry, beta, given.angle or math.radians(entry.angle_degrees))
    terms: dict[str, Any]
    if method == "3-k" and entry.three_k:
        k1, ki, kd = entry.three_k
        k += ki / beta**4
        terms = {"method": "3-k", "k1": tidy(k1 / beta**3), "kd": tidy(ki * kd / beta**4)}
    else:
        steps = entry.n if isinstance(entry.n, tuple) else (entry.n,)
        terms = {"method": "crane", "n": [tidy(n / beta**4) for n in steps if n]}
        terms["steel_ft"] = method == "crane-steel" and bool(entry.n)
        if method == "3-k" and entry.n:
            terms["assumption"] = f"{entry.label} has no 3-K constants, so Crane's K is used."
    if is_taper and given.diameter_ratio is None:
        terms["assumption"] = f"{entry.label}: the diameter ratio is taken as {beta}."
    if entry.lift:
        terms["lift_constant"] = tidy(entry.lift * beta**2 * FOOT * math.sqrt(POUND / FOOT**3))
    label = entry.label if beta == 1 else f"{entry.label}, β {beta:g}"
    return ResolvedFitting(label=label, count=given.count, type=given.type, k=tidy(k), **terms)


def is_smoother_than_steel(roughness: float) -> bool:
    """Perfectly smooth pipe has no fT of its own, and always takes steel's."""
    return 0 < roughness < SMOOTHEST_STEEL


def with_steel_ft(fittings: list[ResolvedFitting], roughness: float) -> list[ResolvedFitting]:
    """A valve is no smoother for being in plastic pipe."""
    if not is_smoother_than_steel(roughness):
        return fittings
    return [one.model_copy(update={"steel_ft": True}) if one.n else one for one in fittings]


def ft_roughness(fitting: ResolvedFitting, roughness: float) -> float:
    """The roughness from which a fitting's fT is worked out."""
    return max(roughness, STEEL_ROUGHNESS) if fitting.steel_ft or not roughness else roughness


def _passage_k(entry: FittingType, beta: float, angle: float) -> float:
    """Crane's loss for a change of bore: on a taper's small bore, or on a valve's line bore."""
    closed, sine = 1 - beta**2, math.sin(angle / 2)
    gradual = angle <= math.pi / 4 + 1e-9
    contraction = (0.8 * sine if gradual else 0.5 * math.sqrt(sine)) * closed
    expansion = (2.6 * sine if gradual else 1.0) * closed**2
    return {
        None: 0.0,
        "contraction": contraction,
        "expansion": expansion,
        "port": (contraction + expansion) / beta**4,
        "seat": beta * (contraction + expansion) / beta**4,
    }[entry.passage]


def fully_turbulent_factor(bore: ArrayLike, roughness: ArrayLike) -> Array:
    """Crane's fT = 0.25 / log₁₀(ε/(3.7·D))². Smooth pipe has none, so it takes steel's."""
    relative = np.where(np.equal(roughness, 0), STEEL_ROUGHNESS, roughness) / bore
    return np.asarray(0.25 / np.log10(np.minimum(relative, ROUGHEST) / 3.7) ** 2)


class FittingSums(NamedTuple):
    """The terms of ΣK, added up once so that any bore and flow cost the same to evaluate.

    The last three are of the tightest valve given by Cv or Kv. With none, its area is infinite.
    """

    k: Array
    n_small: Array
    n_medium: Array
    n_large: Array
    per_area_squared: Array
    k1: Array
    kd: Array
    steel_small: Array
    steel_medium: Array
    steel_large: Array
    valve_area: Array
    valve_xt: Array
    valve_fl: Array

    @classmethod
    def of(cls, fittings: Sequence[ResolvedFitting]) -> "FittingSums":
        """For one pipe: every term is a scalar."""
        return cls(*np.array(_summed_terms(fittings)))

    @classmethod
    def of_each(cls, pipes: Sequence[Sequence[ResolvedFitting]]) -> "FittingSums":
        """For many pipes: every term is an array with one value a pipe."""
        terms = np.repeat(np.array(_summed_terms(()))[:, None], len(pipes), axis=1)
        if fitted := [index for index, fittings in enumerate(pipes) if fittings]:
            terms.T[fitted] = [_summed_terms(pipes[index]) for index in fitted]
        return cls(*terms)

    def take(self, index: Any) -> "FittingSums":
        """Every term indexed alike: `take(np.s_[:, None])` broadcasts against pipes × sizes."""
        return FittingSums(*(term[index] for term in self))

    @property
    def steps_with_size(self) -> Any:
        """Where ΣK jumps at SIZE_STEPS."""
        return (self.n_small != self.n_large) | (self.steel_small != self.steel_large)

    def size_bands(self) -> list["FittingSums"]:
        """The sums of each band of bores, as if they held at every bore."""
        own = self.n_small, self.n_medium, self.n_large
        steel = self.steel_small, self.steel_medium, self.steel_large
        return [
            self._replace(n_small=n, n_medium=n, n_large=n)._replace(
                steel_small=m, steel_medium=m, steel_large=m
            )
            for n, m in zip(own, steel, strict=True)
        ]

    def total(
        self,
        bore: ArrayLike,
        roughness: ArrayLike,
        reynolds: ArrayLike,
        area: ArrayLike | None = None,
    ) -> Array:
        """ΣK. Only k1/Re depends on flow. A duct gives its hydraulic diameter and its `area`."""
        bore = np.asarray(bore, dtype=float)
        area = math.pi / 4 * bore**2 if area is None else area
        total = self.k + self.per_area_squared * np.square(area)
        if self.n_small.any():
            n = _by_size(bore, self.n_small, self.n_medium, self.n_large)
            total = total + n * fully_turbulent_factor(bore, roughness)
        if self.steel_small.any():
            n = _by_size(bore, self.steel_small, self.steel_medium, self.steel_large)
            total = total + n * fully_turbulent_factor(bore, np.maximum(roughness, STEEL_ROUGHNESS))
        if self.kd.any():
            total = total + self.kd / nominal_inches(bore) ** 0.3
        return np.asarray(total + self.k1 / np.maximum(reynolds, 1e-100))


def _by_size(bore: Array, small: Array, medium: Array, large: Array) -> Array:
    return np.where(bore <= SIZE_STEPS[0], small, np.where(bore <= SIZE_STEPS[1], medium, large))


def nominal_inches(bore: ArrayLike) -> Array:
    inches = np.divide(bore, INCH)
    return np.asarray(inches * np.interp(inches, _BORES, _NOMINAL_PER_BORE))


def _summed_terms(fittings: Sequence[ResolvedFitting]) -> list[float]:
    k = per_area_squared = k1 = kd = 0.0
    own, steel = [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]
    valve = math.inf, GLOBE_XT, GLOBE_FL
    for fitting in fittings:
        count = fitting.count
        k += count * fitting.k
        k1 += count * fitting.k1
        kd += count * fitting.kd
        if n := fitting.n:
            sums = steel if fitting.steel_ft else own
            sums[0] += count * n[0]
            sums[1] += count * n[len(n) // 2]
            sums[2] += count * n[-1]
        if fitting.flow_area_m2:
            per_area_squared += count / fitting.flow_area_m2**2
            its = fitting.flow_area_m2, fitting.xt or GLOBE_XT, fitting.fl or GLOBE_FL
            valve = min(valve, its)
    return [k, *own, per_area_squared, k1, kd, *steel, *valve]


def full_lift_velocity(fitting: ResolvedFitting, density: float) -> float | None:
    """The line velocity from which a check valve is fully open."""
    return fitting.lift_constant / math.sqrt(density) if fitting.lift_constant else None
