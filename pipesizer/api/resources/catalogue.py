"""Fluids, pipe classes, cost indices and fittings. Everyone reads; administrators write."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from pydantic import BaseModel, Field, create_model
from rest_framework.response import Response

from calcs.catalogue.price_fit import PriceFit, PriceList, fit_prices
from calcs.hydraulics.fitting_types import FITTING_TYPES
from calcs.model import validate
from pipesizer.accounts.models import User
from pipesizer.api.parameters import REASON, expected_version, listing, reason
from pipesizer.api.shapes import Body
from pipesizer.api.views import AdminView, Request, View, actor_of, operation
from pipesizer.catalogue.models import CostIndex, Entry, Fluid, PipeClass
from pipesizer.changes.catalogue import delete_entry, save_entry
from pipesizer.changes.class_tables import add_built_in_tables
from pipesizer.projects.models import Role


class CatalogueEntry(BaseModel):
    id: int
    name: str
    built_in: bool
    version: int
    definition: dict[str, Any] = Field(description="As it was typed.")


class Fitting(BaseModel):
    """K = k + n·fT."""

    name: str
    label: str
    k: float
    n: float | list[float] = Field(description="Or for bores to 9 in, to 15 in, and above.")
    three_k: list[float] | None = Field(description="Darby's K1, Ki and Kd.")


def _entry(entry: Entry) -> CatalogueEntry:
    return CatalogueEntry.model_validate(entry, from_attributes=True)


def _routes(model: type[Entry], section: str) -> list[URLPattern]:
    noun = model.subject_type.replace("-", " ")
    typed = create_model(
        f"New{model.__name__}",
        __base__=Body,
        name=(str, Field(max_length=100)),
        definition=(model.definition_model, ...),
    )

    def save(request: Request, entry: Entry, name: str, version: int | None) -> CatalogueEntry:
        definition = dict(request.data)["definition"]
        save_entry(actor_of(request), entry, name, definition, reason(request), version)
        return _entry(entry)

    class Entries(AdminView):
        everyone_reads = True

        @operation(f"catalogue.list-{section}", f"List each {noun}", lists=CatalogueEntry)
        def get(self, request: Request) -> Response:
            return listing(request, model.objects.order_by("pk"), _entry)

        @operation(
            f"catalogue.add-{model.subject_type}",
            f"Add a {noun}",
            body=typed,
            returns=CatalogueEntry,
            status=201,
            parameters=[REASON],
            versioned=True,
        )
        def post(self, request: Request, new: Any) -> CatalogueEntry:
            """For administrators."""
            return save(request, model(), new.name, None)

    class OneEntry(AdminView):
        everyone_reads = True

        def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
            return (get_object_or_404(model, pk=address["id"]),)

        @operation(
            f"catalogue.read-{model.subject_type}",
            f"Read a {noun}",
            returns=CatalogueEntry,
            versioned=True,
        )
        def get(self, request: Request, entry: Entry) -> CatalogueEntry:
            return _entry(entry)

        @operation(
            f"catalogue.replace-{model.subject_type}",
            f"Replace a {noun}",
            body=typed,
            returns=CatalogueEntry,
            parameters=[REASON],
            versioned=True,
        )
        def put(self, request: Request, entry: Entry, new: Any) -> CatalogueEntry:
            """For administrators. The records that it affects become stale."""
            return save(request, entry, new.name, expected_version(request, entry.version))

        @operation(
            f"catalogue.delete-{model.subject_type}",
            f"Delete a {noun}",
            status=204,
            parameters=[REASON],
            versioned=True,
        )
        def delete(self, request: Request, entry: Entry) -> None:
            """For administrators. One that is built in or in use is refused."""
            version = expected_version(request, entry.version)
            delete_entry(actor_of(request), entry, reason(request), version)

    return [
        path(f"catalogue/{section}/", Entries.as_view()),
        path(f"catalogue/{section}/<int:id>/", OneEntry.as_view()),
    ]


class Fit(View):
    changes_nothing = True

    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        return (get_object_or_404(PipeClass, pk=address["id"]),)

    @operation(
        "catalogue.fit-prices", "Fit C1 and s to a price list", body=PriceList, returns=PriceFit
    )
    def post(self, request: Request, entry: PipeClass, prices: PriceList) -> PriceFit:
        """Nothing is saved: put the answer's `cost` into the class's definition."""
        return fit_prices(prices, validate(entry.definition_model, entry.definition))


class TablesAdded(BaseModel):
    classes: list[str]
    kept: int = Field(description="Records that the tables bear on, and that stay current.")
    stale: int = Field(description="Records that now fail, or whose warnings change.")


class BuiltInTables(AdminView):
    @operation(
        "catalogue.add-built-in-tables",
        "Give stored classes the built-in ratings and stresses",
        returns=TablesAdded,
        parameters=[REASON],
    )
    def post(self, request: Request) -> TablesAdded:
        """For administrators. A class that has tables keeps them."""
        return TablesAdded(**vars(add_built_in_tables(actor_of(request), reason(request))))


class Fittings(View):
    @operation("catalogue.list-fittings", "List the named fittings", lists=Fitting)
    def get(self, request: Request) -> Response:
        named = [{"name": name, **fitting._asdict()} for name, fitting in FITTING_TYPES.items()]
        return listing(request, named, Fitting.model_validate)


urlpatterns = [
    *_routes(Fluid, "fluids"),
    *_routes(PipeClass, "pipe-classes"),
    path("catalogue/pipe-classes/<int:id>/price-fit/", Fit.as_view()),
    path("catalogue/pipe-classes/built-in-tables/", BuiltInTables.as_view()),
    *_routes(CostIndex, "cost-indices"),
    path("catalogue/fittings/", Fittings.as_view()),
]
