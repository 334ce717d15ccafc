"""The three cost models as typed. Each comes to a·D^s·L + b·(hydraulic power)."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from calcs.catalogue.definitions import Name, Year
from calcs.model import Model
from calcs.units.fields import PricePerDiameterAndLength, PricePerPower

NO_INDEX = "none"


class JannaCosts(Model):
    """Yearly cost by Darby and Melson, refined by Janna. Pipe prices come from the pipe class."""

    type: Literal["janna"] = "janna"
    cost_index: Name = Field(
        "CEPCI", description='Brings pipe prices to the install year; "none" uses the rate alone.'
    )
    energy_price_per_kwh: float = Field(
        0.1,
        ge=1e-9,
        le=1e9,
        strict=True,
        title="Energy price per kWh",
        description="In the project's currency.",
    )
    hours_per_year: float = Field(8000, ge=1, le=8784, strict=True, title="Running hours a year")
    pump_efficiency: float = Field(
        0.7, ge=0.01, le=1, strict=True, description="A fraction, with the driver."
    )
    interest_rate: float = Field(
        0.08, ge=0, le=1, strict=True, description="A fraction a year: 0.08 is 8 %."
    )
    life_years: float = Field(
        20,
        ge=1,
        le=200,
        strict=True,
        title="Life in years",
        description="Over which the pipe is paid for.",
    )
    maintenance_fraction: float = Field(
        0.01,
        ge=0,
        le=1,
        strict=True,
        description="Yearly maintenance as a fraction of the installed cost.",
    )
    hardware_factor: float = Field(
        3,
        ge=0,
        le=100,
        strict=True,
        description="Valves, fittings, pumps and supports, as a multiple of the pipe's cost.",
    )
    install_year: Year = Field(2026, description="Pipe prices are brought to this year.")
    escalation_rate: float = Field(
        0.026,
        ge=-0.2,
        le=0.5,
        strict=True,
        description="A fraction a year, used where the index has no value.",
    )


class LinearCosts(Model):
    """Yearly cost, with the pipe's price in proportion to its diameter."""

    type: Literal["linear"]
    pumping_cost: PricePerPower = Field(description="A year, for each unit of hydraulic power.")
    pipe_price: PricePerDiameterAndLength = Field(description="Per unit of diameter and length.")
    capital_charge: float = Field(
        ge=1e-4,
        le=2,
        strict=True,
        description="The fraction of the pipe's price that is charged each year.",
    )


class FirstCosts(Model):
    """The price of pump and pipe, paid once."""

    type: Literal["first-cost"]
    pump_price: PricePerPower = Field(description="For each unit of hydraulic power.")
    pipe_price: PricePerDiameterAndLength = Field(description="Per unit of diameter and length.")


def _janna_unless_named(given: object) -> object:
    return {"type": "janna"} | given if isinstance(given, dict) else given


CostModel = Annotated[
    JannaCosts | LinearCosts | FirstCosts,
    Field(discriminator="type"),
    BeforeValidator(_janna_unless_named),
]
