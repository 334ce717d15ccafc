"""Fitting a pipe class's C1 and s to a price list."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from calcs.catalogue.definitions import PipeClassDefinition
from calcs.catalogue.price_fit import PriceFit, PriceList, fit_prices
from calcs.errors import InputError, Problem
from calcs.model import validate
from calcs.report.blocks import Axis, Chart, Column, Fact, Report, Section, Series, Table
from calcs.units.display import Display, nps_label, significant
from pipesizer.catalogue.models import PipeClass
from pipesizer.changes.catalogue import save_entry
from pipesizer.errors import ConflictError
from pipesizer.portal.catalogue.parts import PARTS
from pipesizer.portal.catalogue.price_list import read_price_list
from pipesizer.portal.catalogue.views import announce_saving, catalogue_page
from pipesizer.portal.forms.form import in_plain_words
from pipesizer.portal.pages import Request, actor_of, show_refusal
from pipesizer.portal.units import chosen_display
from pipesizer.projects.access import require_admin

_PRICE = "price_per_length"


class PriceForm(forms.Form):
    prices = forms.CharField(
        label="Sizes and installed prices",
        max_length=20_000,
        help_text="Paste two columns from a spreadsheet, or type an NPS and a price a line.",
        widget=forms.Textarea({"rows": 12, "placeholder": "2\t118\n4\t236\n8\t505"}),
    )
    unit = forms.ChoiceField(label="Prices are", choices=[("/m", "per metre"), ("/ft", "per foot")])
    currency = forms.CharField(max_length=3)
    base_year = forms.IntegerField(label="Year of these prices")


@require_http_methods(["GET", "POST"])
def fit(request: Request, pk: int) -> HttpResponse:
    require_admin(request.user)
    stored = get_object_or_404(PipeClass, pk=pk)
    pipe_class = validate(PipeClassDefinition, stored.definition)
    initial = {
        "unit": chosen_display(request).unit(_PRICE),
        "currency": pipe_class.cost.currency,
        "base_year": timezone.now().year,
    }
    form = PriceForm(request.POST if request.method == "POST" else None, initial=initial)
    report = None
    if form.is_valid():
        try:
            fitted = _fit(form, pipe_class)
            report = _report(fitted, Display("SI" if form.cleaned_data["unit"] == "/m" else "US"))
            if request.POST.get("action") == "save":
                definition = stored.definition | {"cost": fitted.cost.as_json()}
                saving = (stored, stored.name, definition, fitted.cost.source, stored.version)
                announce_saving(request, stored.name, save_entry(actor_of(request), *saving))
                return redirect("catalogue-entry", "pipe-classes", pk)
        except (InputError, ConflictError) as error:
            show_refusal(form, error)
    context = {"part": PARTS["pipe-classes"], "entry": stored, "form": form, "report": report}
    return catalogue_page(request, "fit", context)


def _fit(form: PriceForm, pipe_class: PipeClassDefinition) -> PriceFit:
    typed = form.cleaned_data
    by_line = read_price_list(typed["prices"], typed["unit"])
    given = {
        "prices": list(by_line.values()),
        "currency": typed["currency"].upper(),
        "base_year": typed["base_year"],
    }
    try:
        return fit_prices(validate(PriceList, given), pipe_class)
    except InputError as error:
        raise InputError(_by_line(one, list(by_line)) for one in error.problems) from None


def _by_line(problem: Problem, numbers: list[int]) -> Problem:
    field, *inner = problem.field.split(".")
    line = f"Line {numbers[int(inner[0])]}: " if inner else ""
    return Problem(field, in_plain_words(line + problem.message))


def _report(fitted: PriceFit, display: Display) -> Report:
    cost, prices = fitted.cost, sorted(fitted.prices, key=lambda one: one.nps)
    length = display.unit("length")
    c1 = cost.c1 / display.convert(1, "length") ** (cost.exponent + 1)
    headline = [
        Fact("C1", f"{significant(c1)} {cost.currency}/{length}", f"at a bore of 1 {length}"),
        Fact("Exponent s", significant(cost.exponent)),
        Fact("R²", f"{fitted.r_squared:.4f}", "of the logarithms"),
        Fact("Largest deviation", f"{fitted.largest_deviation * 100:.1f} %"),
    ]
    unit = cost.currency + display.unit(_PRICE)
    bores = [display.convert(one.inner_diameter_m, "diameter") for one in prices]
    listed = [display.convert(one.price_per_m, _PRICE) for one in prices]
    curve = [display.convert(one.fitted_price_per_m, _PRICE) for one in prices]
    sizes = [nps_label(one.nps) for one in prices]
    chart = Chart(
        "Installed price against bore",
        Axis(f"Inner diameter, {display.unit('diameter')}", log=True),
        Axis(f"Price, {unit}", log=True),
        [
            Series("Fitted", bores, curve),
            Series("Your prices (NPS)", bores, listed, "points", sizes),
        ],
    )
    columns = [Column("NPS"), Column("Bore", display.unit("diameter"))]
    columns += [Column("Your price", unit), Column("Fitted", unit), Column("Deviation", "%")]
    rows = [
        [size, *map(significant, numbers), f"{one.deviation * 100:+.1f}"]
        for one, size, *numbers in zip(prices, sizes, bores, listed, curve, strict=True)
    ]
    return Report(headline, [Section("Fit", [chart, Table(columns, rows)])], fitted.warnings)
