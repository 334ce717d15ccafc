"""A cost model resolved to numbers: escalated, exchanged and spread over the years.

Installed pipe costs C1·D^s a foot, with D in feet, to 36 in. Source: Darby and Melson, as refined
by Janna (2015); second-hand. docs/sources.md lists the sources.
"""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from calcs.catalogue.definitions import CostIndexDefinition, PipeCost
from calcs.catalogue.lookup import Catalogue
from calcs.economics.cost_models import NO_INDEX, FirstCosts, JannaCosts, LinearCosts
from calcs.errors import InputError
from calcs.findings import Finding, Wording
from calcs.marks import Words
from calcs.model import Model, SharedModel, unknown_name
from calcs.units.parse import tidy
from calcs.units.table import FOOT

CostPer = Literal["year", "metre-year", "once", "metre-once"]

# The linear model prices a year of pumping without saying how long that is.
_LINEAR_HOURS = 8000.0

_CAUTION = Wording("price-caution", "note", "{words}", "pipe_class")
_EXTRAPOLATED = Wording(
    "past-cost-data",
    "caution",
    "A diameter of {diameter:diameter.3} is past the end of the cost data, {largest:diameter.3}; "
    "its cost is extrapolated.",
    "pipe_class",
)


class JannaWorking(Model):
    """What Janna's prices were worked out from."""

    c1: float
    length_unit: Literal["ft", "m"]
    source: Words[str]
    base_year: int
    install_year: int
    escalation: float
    escalation_working: Words[str]
    table_currency: str
    exchange_rate: float
    interest_rate: float
    life_years: float
    energy_price_per_kwh: float
    hours_per_year: float
    pump_efficiency: float


class CostParts(Model):
    pipe: float
    hardware: float
    maintenance: float
    energy: float


class Prices(SharedModel):
    """`pipe_price` buys one metre of pipe of one metre bore; `power_price_per_w` is b."""

    type: Literal["janna", "linear", "first-cost"]
    currency: str
    pipe_price: float
    exponent: float = 1.0
    capital_charge: float = 1.0
    hardware_factor: float = 0.0
    maintenance_fraction: float = 0.0
    power_price_per_w: float
    largest_diameter_m: float | None = None
    caution: Words[str] = ""
    janna: JannaWorking | None = None

    @property
    def capital_coefficient(self) -> float:
        """a, in a·D^s·L."""
        yearly_share = self.capital_charge + self.maintenance_fraction
        return yearly_share * (1 + self.hardware_factor) * self.pipe_price

    @property
    def buys_pump(self) -> bool:
        """The price of power is that of a pump, which is bought once for its hardest case."""
        return self.type == "first-cost"

    @property
    def hours_per_year(self) -> float:
        """The running time that `power_price_per_w` pays for."""
        return self.janna.hours_per_year if self.janna else _LINEAR_HOURS

    @property
    def energy_price_per_kwh(self) -> float | None:
        return self.janna.energy_price_per_kwh if self.janna else None

    def share_of(self, hours: float) -> float:
        """How much of `power_price_per_w` is paid by a case that runs for `hours`."""
        return 1.0 if self.buys_pump else hours / self.hours_per_year

    def installed_cost(self, diameter: float, length: float) -> float:
        """(1 + F)·C·D^s·L, with D and L in metres: what is paid once for pipe and hardware."""
        return (1 + self.hardware_factor) * self.pipe_price * diameter**self.exponent * length

    def cost_per(self, per_metre: bool) -> CostPer:
        if self.buys_pump:
            return "metre-once" if per_metre else "once"
        return "metre-year" if per_metre else "year"

    @property
    def shares(self) -> tuple[float, float, float]:
        """How the capital cost divides between pipe, hardware and maintenance."""
        charge, upkeep = self.capital_charge, self.maintenance_fraction
        pipe = charge / ((charge + upkeep) * (1 + self.hardware_factor))
        return pipe, pipe * self.hardware_factor, upkeep / (charge + upkeep)

    def findings(self, diameter: float) -> list[Finding]:
        """What to say about these prices when they are used at `diameter`."""
        findings = [_CAUTION(words=self.caution)] if self.caution else []
        if self.largest_diameter_m is not None and diameter > self.largest_diameter_m:
            findings.append(_EXTRAPOLATED(diameter=diameter, largest=self.largest_diameter_m))
        return findings


class _Level(NamedTuple):
    value: float
    working: str


def capital_recovery_factor(interest_rate: float, years: float) -> float:
    """i / (1 − (1+i)^−n): the yearly payment that repays 1."""
    if interest_rate < 1e-12:
        return 1 / years
    return interest_rate / -math.expm1(-years * math.log1p(interest_rate))


def resolve_prices(
    model: JannaCosts | LinearCosts | FirstCosts,
    cost: PipeCost | None,
    catalogue: Catalogue,
    currency: str,
    exchange_rates: Mapping[str, float],
    place: str,
) -> Prices:
    """`cost` is the pipe class's, which only Janna's model needs. `place` holds `model`."""
    if isinstance(model, FirstCosts):
        return Prices(
            type=model.type,
            currency=currency,
            pipe_price=model.pipe_price,
            power_price_per_w=model.pump_price,
        )
    if isinstance(model, LinearCosts):
        return Prices(
            type=model.type,
            currency=currency,
            pipe_price=model.pipe_price,
            capital_charge=model.capital_charge,
            power_price_per_w=model.pumping_cost,
        )
    if cost is None:
        raise InputError.at("pipe_class", "is required: the janna model takes its prices from it")
    exchange_rate = 1.0 if cost.currency == currency else exchange_rates.get(cost.currency)
    if exchange_rate is None:
        raise InputError.at(
            "exchange_rates",
            f"the pipe class is priced in {cost.currency}; the design basis needs an exchange "
            f"rate, in {currency} for one {cost.currency}",
        )
    escalation, working = _escalation(model, cost.base_year, catalogue, f"{place}.cost_index")
    unit = FOOT if cost.length_unit == "ft" else 1.0
    energy = model.energy_price_per_kwh / 1000 * model.hours_per_year / model.pump_efficiency
    return Prices(
        type=model.type,
        currency=currency,
        pipe_price=tidy(cost.c1 / unit ** (cost.exponent + 1) * escalation * exchange_rate, 9),
        exponent=cost.exponent,
        capital_charge=tidy(capital_recovery_factor(model.interest_rate, model.life_years), 9),
        hardware_factor=model.hardware_factor,
        maintenance_fraction=model.maintenance_fraction,
        power_price_per_w=tidy(energy, 9),
        largest_diameter_m=cost.largest_diameter,
        caution=cost.caution,
        janna=JannaWorking(
            c1=cost.c1,
            length_unit=cost.length_unit,
            source=cost.source,
            base_year=cost.base_year,
            install_year=model.install_year,
            escalation=tidy(escalation, 9),
            escalation_working=working,
            table_currency=cost.currency,
            exchange_rate=exchange_rate,
            interest_rate=model.interest_rate,
            life_years=model.life_years,
            energy_price_per_kwh=model.energy_price_per_kwh,
            hours_per_year=model.hours_per_year,
            pump_efficiency=model.pump_efficiency,
        ),
    )


def _escalation(model: JannaCosts, base_year: int, catalogue: Catalogue, place: str) -> _Level:
    rate, year = model.escalation_rate, model.install_year
    if model.cost_index.casefold() == NO_INDEX:
        return _Level((1 + rate) ** (year - base_year), f"{1 + rate:.9g}^({year} − {base_year})")
    found = catalogue.find_cost_index(model.cost_index)
    if found is None:
        known = [NO_INDEX, *catalogue.cost_indices]
        raise InputError.at(place, unknown_name("cost index", model.cost_index, known))
    name, index = found
    first = min(entry.year for entry in index.values)
    if min(year, base_year) < first:
        raise InputError.at(
            place,
            f"{name} starts in {first}, so it cannot bring prices of {base_year} to {year}",
        )
    then, now = _index_level(index, base_year, rate), _index_level(index, year, rate)
    return _Level(now.value / then.value, f"{name}: {now.working} / {then.working}")


def _index_level(index: CostIndexDefinition, year: int, rate: float) -> _Level:
    values = {entry.year: entry.value for entry in index.values}
    if year in values:
        return _Level(values[year], f"{values[year]:.9g} in {year}")
    before = max(known for known in values if known < year)
    after = min((known for known in values if known > year), default=None)
    if after is None:
        return _Level(
            values[before] * (1 + rate) ** (year - before),
            f"({values[before]:.9g} in {before}, continued at {rate * 100:.6g} % a year to {year})",
        )
    growth = values[after] / values[before]
    value = values[before] * growth ** ((year - before) / (after - before))
    return _Level(value, f"({value:.6g} in {year}, interpolated between {before} and {after})")
