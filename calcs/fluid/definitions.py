"""An entry of the fluid library."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calcs.model import Model
from calcs.units.fields import AbsolutePressure, Density, MolarMass, Temperature, Viscosity

Phase = Literal["liquid", "gas"]


class PropertyRow(Model):
    temperature: Temperature
    density: Density
    viscosity: Viscosity
    vapour_pressure: AbsolutePressure | None = None


class FluidDefinition(Model):
    """Fixed properties, a table against temperature (for liquids), or a CoolProp fluid."""

    type: Literal["fixed", "table", "coolprop"]
    description: str = Field("", max_length=1000)
    aliases: list[Annotated[str, Field(min_length=1, max_length=100)]] = Field(
        [], max_length=100, description="Other names that line lists use for it"
    )
    phase: Phase | None = Field(
        None, description="For a CoolProp fluid, the phase that is meant when a line states none"
    )
    density: Density | None = Field(
        None, description="Fixed fluids. A gas may give its molar mass instead."
    )
    viscosity: Viscosity | None = Field(None, description="Fixed fluids")
    vapour_pressure: AbsolutePressure | None = Field(None, description="Fixed fluids")
    molar_mass: MolarMass | None = None
    rows: list[PropertyRow] = Field([], max_length=500, description="Table fluids")
    coolprop_name: str | None = Field(
        None,
        max_length=100,
        title="CoolProp name",
        description="Such as Water, n-Butane or INCOMP::MEG[0.3]",
    )

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        owners = dict.fromkeys(("density", "viscosity", "vapour_pressure"), "fixed")
        for key, owner in (owners | {"rows": "table", "coolprop_name": "coolprop"}).items():
            if getattr(self, key) and owner != self.type:
                raise ValueError(f"{key} belongs to a {owner} fluid, not a {self.type} one")
        has_density = self.density or (self.phase == "gas" and self.molar_mass)
        if self.type == "fixed" and not (has_density and self.viscosity):
            raise ValueError("a fixed fluid needs a viscosity, and a density or a gas's molar mass")
        if self.type == "coolprop" and not self.coolprop_name:
            raise ValueError("a coolprop fluid needs a coolprop_name")
        if self.type == "table":
            if len({row.temperature for row in self.rows}) < max(len(self.rows), 2):
                raise ValueError("a table needs two rows or more, each at its own temperature")
            if self.phase == "gas":
                raise ValueError("a table takes no account of pressure, so it cannot be a gas")
        return self
