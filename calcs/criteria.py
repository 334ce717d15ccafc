"""Criteria sets: the limits that a size must pass, and how to choose among those that do."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from types import MappingProxyType
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, create_model, model_validator

from calcs.catalogue.definitions import Nps
from calcs.limits import LIMITS, Limits, Mode, SizeBand
from calcs.model import Model
from calcs.units.fields import Measured

# A pressure typed at a band's edge has been to absolute and back.
_EDGE_PA = 1e-3
_EXAMPLE = "An example to edit, for"
STARTING_CRITERIA: dict[str, dict[str, Any]] = {
    "liquid": {
        "description": f"{_EXAMPLE} pumped liquids.",
        "mode": "economic",
        "max_velocity": "4.0 m/s",
        "max_gradient": "0.9 bar/100m",
    },
    "pump-suction": {
        "description": f"{_EXAMPLE} suction lines well below the boiling point.",
        "mode": "smallest",
        "max_velocity": "1.5 m/s",
        "max_gradient": "0.25 bar/100m",
    },
    "boiling-suction": {
        "description": f"{_EXAMPLE} suction lines at or near the boiling point.",
        "mode": "smallest",
        "max_velocity": "0.9 m/s",
        "max_gradient": "0.05 bar/100m",
    },
    "strong-acid": {
        "description": f"{_EXAMPLE} strong sulphuric acid in carbon steel.",
        "mode": "economic",
        "max_velocity": "0.9 m/s",
        "max_gradient": "0.25 bar/100m",
    },
    "vent": {
        "description": f"{_EXAMPLE} vents. Those of tanks take the band for low pressures.",
        "mode": "smallest",
        "max_velocity": "60 m/s",
        "max_mach": 0.3,
        "charge_energy": False,
        "bands": [
            {
                "up_to_pressure": "0.5 barg",
                "max_velocity": "20 m/s",
                "max_gradient": "0.03 bar/100m",
            }
        ],
    },
    "gas": {
        "description": f"{_EXAMPLE} compressed gases.",
        "mode": "economic",
        "max_velocity": "30 m/s",
        "max_mach": 0.3,
        "erosional_c": 100,
    },
    "steam": {
        "description": f"{_EXAMPLE} steam distribution.",
        "mode": "smallest",
        "max_velocity": "40 m/s",
        "max_gradient": "0.3 bar/100m",
        "max_mach": 0.3,
        "charge_energy": False,
    },
    "relief-inlet": {
        "description": f"{_EXAMPLE} the pipe to a relief valve, at its rated flow.",
        "mode": "smallest",
        "max_inlet_loss": 0.03,
        "charge_energy": False,
    },
    "flare": {
        "description": f"{_EXAMPLE} tail pipes and vents. A header may want Mach 0.6.",
        "mode": "smallest",
        "max_mach": 0.7,
        "max_rho_v2": "200000 Pa",
        "max_back_pressure": 0.1,
        "charge_energy": False,
    },
    "gravity": {
        "description": f"{_EXAMPLE} drains: part-full on a slope, or else full on their fall.",
        "mode": "smallest",
        "max_depth_ratio": 0.75,
        "charge_energy": False,
    },
    "self-venting": {
        "description": f"{_EXAMPLE} overflows and downpipes, up which gas must escape.",
        "mode": "smallest",
        "max_froude": 0.3,
        "max_depth_ratio": 0.75,
        "charge_energy": False,
    },
    "settling-slurry": {
        "description": f"{_EXAMPLE} liquids with solids that settle.",
        "mode": "economic",
        "max_velocity": "5 m/s",
        "deposit_margin": 1.25,
    },
    "two-phase": {
        "description": f"{_EXAMPLE} gas and liquid together.",
        "mode": "smallest",
        "max_velocity": "25 m/s",
        "max_gradient": "0.9 bar/100m",
        "erosional_c": 100,
    },
    "condensate": {
        "description": f"{_EXAMPLE} liquid that flashes after a trap or valve.",
        "mode": "smallest",
        "max_velocity": "25 m/s",
        "erosional_c": 100,
        "charge_energy": False,
    },
}


_SETTINGS = {limit.setting: limit for limit in LIMITS.values() if limit.setting}
_SETTING_FIELDS: dict[str, Any] = {
    name: (limit.annotation | None, Field(None, title=limit.title, description=limit.description))
    for name, limit in _SETTINGS.items()
}


class _Bounds(Model):
    up_to_nps: Nps | None = Field(None, title="Up to NPS", description="That size included.")
    up_to_pressure: Annotated[float, Measured("gauge_pressure")] | None = Field(
        None, title="Up to pressure", description="Operating, gauge; that pressure included."
    )

    def covers(self, other: "_Bounds") -> bool:
        pairs = (self.up_to_nps, other.up_to_nps), (self.up_to_pressure, other.up_to_pressure)
        return all(own is None or (its is not None and its <= own) for own, its in pairs)


class _Choice(Model):
    description: str = Field("", max_length=300)
    mode: Mode = Field(
        "economic", description="Of the sizes that pass, take the cheapest or the smallest."
    )


if TYPE_CHECKING:
    _BandFields = _Bounds
    _SetFields = _Choice
else:
    _BandFields = create_model("_BandFields", __base__=_Bounds, **_SETTING_FIELDS)
    _SetFields = create_model("_SetFields", __base__=_Choice, **_SETTING_FIELDS)


def _stated(settings: Model) -> dict[str, float]:
    """The limits that a set or a band gives, by their keys in Limits."""
    values = ((limit.key, getattr(settings, name)) for name, limit in _SETTINGS.items())
    return {key: value for key, value in values if value is not None}


def _check_velocities(stated: Mapping[str, float]) -> None:
    if stated.get("min_velocity_m_s", 0) >= stated.get("max_velocity_m_s", math.inf):
        raise ValueError("min_velocity must be below max_velocity")


class Band(_BandFields):
    """Limits for the smaller sizes or the lower pressures, in place of the set's."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.up_to_nps is None and self.up_to_pressure is None:
            raise ValueError("a band needs up_to_nps or up_to_pressure")
        if not _stated(self):
            raise ValueError("a band needs a limit")
        _check_velocities(_stated(self))
        return self


class CriteriaSet(_SetFields):
    """A limit that is left out does not apply."""

    design_margin: float = Field(
        1,
        ge=1,
        le=10,
        strict=True,
        description="Upper limits apply at the flow times this: 1.1 adds 10 %.",
    )
    max_inlet_loss: float | None = Field(
        None,
        ge=1e-4,
        le=1,
        strict=True,
        title="Largest relief inlet loss",
        description="A share of the set pressure, gauge: 0.03 is 3 %.",
    )
    max_back_pressure: float | None = Field(
        None,
        ge=1e-4,
        le=1,
        strict=True,
        title="Largest back pressure",
        description="A share of the set pressure, gauge: 0.1 for a conventional valve.",
    )
    charge_energy: bool = Field(
        True, strict=True, description="Turn it off where the pressure is there to be spent."
    )
    bands: list[Band] = Field(
        [],
        max_length=50,
        description="Smallest first. The first band that fits and gives a limit sets it; "
        "beyond the bands, the limits above apply.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_velocities(_stated(self))
        for (first, wider), (second, band) in combinations(enumerate(self.bands, start=1), 2):
            if wider.covers(band) and _stated(wider).keys() & _stated(band).keys():
                raise ValueError(f"band {first} hides band {second}; put the smaller one first")
        return self

    @property
    def is_for_relief(self) -> bool:
        return bool(self.max_inlet_loss or self.max_back_pressure)

    @cached_property
    def is_for_gravity(self) -> bool:
        keys = {key for one in (self, *self.bands) for key in _stated(one)}
        return "max_depth_ratio" in keys or "max_froude" in keys

    @property
    def varies_with_pressure(self) -> bool:
        return any(band.up_to_pressure is not None for band in self.bands)

    def band_top(self, gauge: float) -> float:
        """The highest pressure with the same limits, so that lines in one band can share them."""
        edges = (band.up_to_pressure for band in self.bands)
        tops = (edge + _EDGE_PA for edge in edges if edge is not None)
        return min((top for top in tops if gauge <= top), default=math.inf)

    def limits(
        self, name: str, gauge: float | None, overrides: Mapping[str, Any] = MappingProxyType({})
    ) -> Limits:
        """For a case at this pressure. `overrides` are keys of Limits, and win over any band."""
        values: dict[str, Any] = _stated(self)
        by_size: list[tuple[float, dict[str, float]]] = []
        # From the last band to the first, so that each takes the place of those after it.
        layers = [(band.up_to_nps, _stated(band)) for band in self.bands if _fits(band, gauge)]
        for up_to_nps, stated in reversed([(None, dict(overrides)), *layers]):
            if up_to_nps is not None:
                by_size.insert(0, (up_to_nps, stated))
                continue
            values |= stated
            by_size = [
                (nps, {key: value for key, value in own.items() if key not in stated})
                for nps, own in by_size
            ]
        if not values.get("min_velocity_m_s"):
            values["min_velocity_m_s"] = None
        usual = {"design_margin": self.design_margin, "charge_energy": self.charge_energy}
        bands = [SizeBand(up_to_nps=nps, **own) for nps, own in by_size if own]
        return Limits(name=name, mode=self.mode, bands=bands, **(usual | values))


def _fits(band: Band, gauge: float | None) -> bool:
    if band.up_to_pressure is None:
        return True
    return gauge is not None and gauge <= band.up_to_pressure + _EDGE_PA
