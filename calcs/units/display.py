"""SI numbers as an engineer reads them: in the project's units, with sensible digits."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from calcs.units.parse import FLOW, POINT_PRESSURE, VISCOSITY, Quantity, tidy
from calcs.units.table import Unit, find_unit


class Measure(NamedTuple):
    """A use of a dimension with its own customary units: bores in mm, runs in m."""

    dimensions: tuple[str, ...]
    si: str
    us: str


MEASURES = {
    "length": Measure(("length",), "m", "ft"),
    "diameter": Measure(("length",), "mm", "in"),
    "area": Measure(("area",), "m²", "ft²"),
    "volume": Measure(("volume",), "m³", "ft³"),
    "time": Measure(("time",), "s", "s"),
    "velocity": Measure(("velocity",), "m/s", "ft/s"),
    "flow": Measure(FLOW, "m³/h", "gpm"),
    "volume_flow": Measure(("volume_flow",), "m³/h", "gpm"),
    "mass_flow": Measure(("mass_flow",), "kg/h", "lb/h"),
    "molar_flow": Measure(("molar_flow",), "Nm³/h", "scfm"),
    "density": Measure(("density",), "kg/m³", "lb/ft³"),
    "viscosity": Measure(VISCOSITY, "cP", "cP"),
    "kinematic_viscosity": Measure(("kinematic_viscosity",), "cSt", "cSt"),
    "temperature": Measure(("temperature",), "°C", "°F"),
    "pressure": Measure(("pressure",), "kPa", "psi"),
    "point_pressure": Measure(POINT_PRESSURE, "bara", "psia"),
    "absolute_pressure": Measure(("absolute_pressure", "pressure"), "bara", "psia"),
    "gauge_pressure": Measure(("gauge_pressure",), "barg", "psig"),
    "stress": Measure(("pressure",), "MPa", "psi"),
    "momentum_flux": Measure(("pressure",), "Pa", "lb/(ft·s²)"),
    "gradient": Measure(("gradient",), "bar/100 m", "psi/100 ft"),
    "surface_tension": Measure(("surface_tension",), "mN/m", "dyn/cm"),
    "power": Measure(("power",), "kW", "hp"),
    "emission_factor": Measure(("emission_factor",), "kg/kWh", "lb/kWh"),
    "molar_mass": Measure(("molar_mass",), "kg/kmol", "lb/lbmol"),
    "angle": Measure(("angle",), "°", "°"),
    "slope": Measure(("slope",), "%", "%"),
    "shear_stress": Measure(("shear_stress",), "Pa", "lbf/100 ft²"),
    "consistency": Measure(("consistency",), "Pa·sⁿ", "lbf·sⁿ/100 ft²"),
    "price_per_length": Measure(("price_per_length",), "/m", "/ft"),
    "price_per_power": Measure(("price_per_power",), "/kW", "/hp"),
    "price_per_diameter_and_length": Measure(
        ("price_per_diameter_and_length",), "/(mm·m)", "/(in·ft)"
    ),
}

# Stored keys end in their SI unit. Longer endings come first.
_KEY_ENDINGS = (
    ("_kg_mol", "molar_mass"),
    ("_kg_m3", "density"),
    ("_m3_s", "volume_flow"),
    ("_m2_s", "kinematic_viscosity"),
    ("_kg_s", "mass_flow"),
    ("_pa_s", "viscosity"),
    ("_pa_sn", "consistency"),
    ("_pa_m", "gradient"),
    ("_n_m", "surface_tension"),
    ("_per_m2", "price_per_diameter_and_length"),
    ("_per_m", "price_per_length"),
    ("_per_w", "price_per_power"),
    ("_m_s", "velocity"),
    ("_rad", "angle"),
    ("_pa", "pressure"),
    ("_m2", "area"),
    ("_m3", "volume"),
    ("_m", "length"),
    ("_k", "temperature"),
    ("_w", "power"),
    ("_s", "time"),
)
_SMALL_LENGTHS = (
    "allowance",
    "diameter",
    "bore",
    "roughness",
    "width",
    "wall",
    "viscous",
    "turbulent",
)


def describe_key(key: str) -> tuple[str, str | None]:
    """The label and measure of a stored key: `velocity_m_s` is ("Velocity", "velocity")."""
    ending, measure = next((pair for pair in _KEY_ENDINGS if key.endswith(pair[0])), ("", None))
    if measure == "temperature" and "temperature" not in key:
        # A loss coefficient, such as `fittings_k`.
        return f"{key.removesuffix(ending).replace('_', ' ').capitalize()} K", None
    words = key.removesuffix(ending).replace("_", " ")
    if measure == "length" and any(word in words for word in _SMALL_LENGTHS):
        measure = "diameter"
    return words[:1].upper() + words[1:], measure


def significant(value: float, digits: int = 4) -> str:
    """`digits` significant digits without trailing zeros; whole digits are never dropped."""
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    # A comma is a decimal mark to half the world, so thousands are set off by a narrow space.
    grouping = "," if abs(value) >= 1e4 else ""
    text = f"{value:{grouping}.{decimals}f}".replace(",", "\u202f")
    return text.rstrip("0").rstrip(".") if decimals else text


_FRACTIONS = {0.125: "⅛", 0.25: "¼", 0.375: "⅜", 0.5: "½", 0.625: "⅝", 0.75: "¾"}


def nps_label(nps: float) -> str:
    """1.5 as 1½."""
    whole, part = divmod(nps, 1)
    return f"{int(whole) or ''}{_FRACTIONS[part]}" if part in _FRACTIONS else f"{nps:g}"


@dataclass(frozen=True)
class Display:
    """A reader's units and currency."""

    system: Literal["SI", "US"] = "SI"
    currency: str = "USD"
    in_gallons: bool = True

    def for_phase(self, phase: str) -> "Display":
        """For the flows of one fluid. Nobody measures gas in gallons."""
        return replace(self, in_gallons=phase == "liquid")

    def unit(self, measure: str) -> str:
        if measure == "volume_flow" and self.system == "US" and not self.in_gallons:
            return "ft³/min"
        customary = MEASURES[measure]
        return customary.si if self.system == "SI" else customary.us

    def convert(self, value: float, measure: str) -> float:
        return self._unit(measure).from_si(value)

    def number(self, value: float, measure: str, digits: int = 4) -> str:
        # Rounding first keeps the noise of an offset (0 °C) from showing as 5e-14.
        converted = self.convert(value, measure)
        return significant(round(converted, 9) if measure == "temperature" else converted, digits)

    def text(self, value: float, measure: str, digits: int = 4) -> str:
        unit = self.unit(measure)
        currency = self.currency if unit.startswith("/") else ""
        return f"{self.number(value, measure, digits)} {currency}{unit}"

    def as_typed(self, value: float, measure: str, digits: int = 4) -> str:
        """To be written into a field, so that it reads back: "1540 psia", "68 degF"."""
        number = tidy(round(self.convert(value, measure), 12), digits)
        return f"{number:.12g} {self.unit(measure).replace('°', 'deg')}"

    def quantity(self, quantity: Quantity, digits: int = 4) -> str:
        """A quantity in the dimension it was typed in: a mass flow stays a mass flow."""
        return self.text(quantity.value, quantity.dimension, digits)

    def money(self, value: float, per: str = "") -> str:
        """`per` follows the currency, as in "/yr"."""
        return f"{significant(value)} {self.currency}{per}"

    def _unit(self, measure: str) -> Unit:
        unit = find_unit(self.unit(measure), MEASURES[measure].dimensions)
        assert unit is not None, measure
        return unit
