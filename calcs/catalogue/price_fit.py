"""Fitting a class's cost constants to a team's own price list."""

import math
from collections.abc import Sequence
from statistics import linear_regression

from pydantic import Field

from calcs.catalogue.definitions import Currency, Nps, PipeClassDefinition, PipeCost, Year
from calcs.errors import InputError
from calcs.model import Model, validate
from calcs.units.display import nps_label
from calcs.units.fields import PricePerLength
from calcs.units.parse import tidy

_POOR_FIT = 0.15


class Price(Model):
    nps: Nps = Field(title="NPS")
    price: PricePerLength = Field(description='Installed, as in "120 /m" or "36 /ft".')


class PriceList(Model):
    prices: list[Price] = Field(min_length=2, max_length=200)
    currency: Currency = "USD"
    base_year: Year = Field(description="The year of these prices.")


class FittedPrice(Model):
    """`deviation` is the fitted price over the listed one, less 1."""

    nps: float
    inner_diameter_m: float
    price_per_m: float
    fitted_price_per_m: float
    deviation: float


class PriceFit(Model):
    """`cost` is ready to be the class's `cost`. `r_squared` is that of the logarithms."""

    cost: PipeCost
    r_squared: float
    largest_deviation: float
    prices: list[FittedPrice]
    warnings: list[str]


def fit_prices(price_list: PriceList, pipe_class: PipeClassDefinition) -> PriceFit:
    """C1 and s by least squares on logarithms, so that every size counts by its relative error."""
    bores = _bores(price_list.prices, pipe_class)
    xs = [math.log(bore) for bore in bores]
    ys = [math.log(entry.price) for entry in price_list.prices]
    exponent, intercept = linear_regression(xs, ys)
    if not 0.2 <= exponent <= 3:
        raise InputError.at(
            "prices",
            f"these prices go as diameter to the power {exponent:.2f}; a pipe's lies between "
            "0.2 and 3. Check that each price is beside its own size",
        )
    residuals = [intercept + exponent * x - y for x, y in zip(xs, ys, strict=True)]
    mean = sum(ys) / len(ys)
    r_squared = 1 - sum(r * r for r in residuals) / sum((y - mean) ** 2 for y in ys)
    fitted = [
        FittedPrice(
            nps=entry.nps,
            inner_diameter_m=bore,
            price_per_m=entry.price,
            fitted_price_per_m=tidy(entry.price * math.exp(residual), 7),
            deviation=round(math.expm1(residual), 6) + 0.0,
        )
        for entry, bore, residual in zip(price_list.prices, bores, residuals, strict=True)
    ]
    worst = max(fitted, key=lambda entry: abs(entry.deviation))
    warnings = []
    if len(set(bores)) == 2:
        warnings.append("Two sizes always fit exactly; give more to test the fit.")
    if abs(worst.deviation) > _POOR_FIT:
        warnings.append(
            f"The fit misses the price of NPS {nps_label(worst.nps)} by {worst.deviation:+.0%}."
        )
    cost = {
        "c1": tidy(math.exp(intercept), 6),
        "exponent": tidy(exponent, 6),
        "length_unit": "m",
        "currency": price_list.currency,
        "base_year": price_list.base_year,
        "largest_diameter": max(bores),
        "source": f"Fitted to {len(bores)} prices, R² {r_squared:.4f}",
    }
    return PriceFit(
        cost=validate(PipeCost, cost),
        r_squared=tidy(r_squared, 7),
        largest_deviation=abs(worst.deviation),
        prices=fitted,
        warnings=warnings,
    )


def _bores(prices: Sequence[Price], pipe_class: PipeClassDefinition) -> list[float]:
    bores = []
    for position, entry in enumerate(prices):
        bore = pipe_class.bore(entry.nps)
        if bore is None:
            raise InputError.at(
                f"prices.{position}.nps", f"this class has no NPS {nps_label(entry.nps)}"
            )
        bores.append(bore.inner_diameter_m)
    if len(set(bores)) < 2:
        raise InputError.at("prices", "give the prices of at least two different sizes")
    return bores
