"""A project's numbered calculations."""

from functools import cache, partial
from typing import Any, Literal

from django.urls import path
from pydantic import BaseModel, Field, create_model
from rest_framework.response import Response

from calcs.errors import InputError
from calcs.kinds import NETWORK, NETWORK_DESIGN, get_kind, kinds_of
from calcs.model import Model, validate
from pipesizer.api.parameters import REASON, described, expected_version, listing, reason
from pipesizer.api.resources.standing import Rejection, rejection_shape
from pipesizer.api.shapes import Body, ByKind, Id, Later
from pipesizer.api.views import ProjectView, Request, RowView, actor_of, operation
from pipesizer.changes.calculations import (
    create_calculation,
    retire_calculation,
    update_calculation,
)
from pipesizer.changes.rejections import answer_rejection
from pipesizer.jobs import large
from pipesizer.jobs.submit import submit
from pipesizer.projects.models import Project, Role
from pipesizer.records import models
from pipesizer.records.models import State, Status
from pipesizer.records.record_query import CalculationFilter, filter_calculations


class NewCalculation(Body):
    kind: str
    title: str = Field(max_length=200)
    input: dict[str, Any]
    network: Id | None = None


@cache
def _typed_request(name: str) -> type[Model]:
    """`NewCalculation` as the schema shows it for one kind."""
    shape = get_kind(name).input
    more: dict[str, Any] = {"kind": (Literal[name], ...)}
    # NewNetwork is the request that stores a network.
    noun = "NetworkCalculation" if name == NETWORK else name.title().replace("-", "")
    if name == NETWORK_DESIGN:
        words = "The id of a stored network, in place of `input.network`."
        more["network"] = Id | None, Field(None, description=words)
        optional = shape.model_fields["network"].rebuild_annotation() | None
        shape = create_model("StoredDesignInput", __base__=shape, network=(optional, None))
    return create_model(
        f"New{noun}",
        __base__=Body,
        title=(str, Field(max_length=200)),
        input=(shape, ...),
        **more,
    )


_REQUESTS = ByKind(
    {name: Later(partial(_typed_request, name)) for name in kinds_of("own", "network", "design")}
)


class CalculationChange(Body):
    title: str | None = Field(None, max_length=200)
    input: dict[str, Any] | None = Field(None, description="The whole input of its kind.")


class Calculation(BaseModel):
    id: int
    project: str
    number: str
    title: str
    kind: str
    line: int | None = Field(description="The id of the line that it sizes.")
    network: int | None = Field(description="The id of the network that it solves or designs.")
    input: dict[str, Any] | None = Field(description="Null where a line or a network is the input.")
    version: int
    status: Status
    messages: list[str] = Field(description="Why it has no result, or that result's warnings.")
    stale: bool
    retired: bool
    revision: int = Field(description="The latest, or 0.")
    state: State | None = Field(description="That of the latest revision.")
    approved_revision: int | None
    rejection: Rejection | None


class Answer(Body):
    text: str = Field(description="Why the data stand as they are.")


class StartedCalculation(Calculation):
    job: int = Field(description="The id of the job that makes its next revision.")


def _calculation(one: models.Calculation) -> Calculation:
    return Calculation(
        id=one.pk,
        project=one.project.code,
        number=one.number,
        title=one.title,
        kind=one.kind,
        line=one.line_id,
        network=one.network_id,
        input=one.input,
        version=one.version,
        status=Status(one.status),
        messages=one.messages,
        stale=one.stale,
        retired=one.retired,
        revision=one.revision,
        state=State(one.state) if one.state else None,
        approved_revision=one.approved_revision,
        rejection=rejection_shape(one),
    )


def _started(request: Request, one: models.Calculation) -> StartedCalculation:
    job = submit(actor_of(request), one.project, "calculate", {"calculations": [one.pk]})
    return StartedCalculation(**dict(_calculation(one)), job=job.pk)


class Calculations(ProjectView):
    @operation(
        "calculations.list",
        "List calculations",
        lists=Calculation,
        parameters=described(CalculationFilter),
    )
    def get(self, request: Request, project: Project) -> Response:
        found = filter_calculations(project, request.query_params)
        return listing(request, found.select_related("rejection"), _calculation)

    @operation(
        "calculations.add",
        "Save a calculation and run it",
        role=Role.ENGINEER,
        body=_REQUESTS,
        checks_own_body=True,
        long=large.SAVE_CALCULATION,
        returns=StartedCalculation,
        status=201,
        versioned=True,
    )
    def post(self, request: Request, project: Project, given: dict[str, Any]) -> Calculation:
        new = validate(NewCalculation, given)
        network = project.networks.filter(pk=new.network).first() if new.network else None
        if new.network and not network:
            raise InputError.at("network", f"must be the id of a network in {project.code}")
        actor = actor_of(request)
        made = create_calculation(actor, project, new.kind, new.title, new.input, network)
        return _started(request, made)


class OneCalculation(RowView):
    rows = models.Calculation.objects.all()

    @operation("calculations.read", "Read a calculation", returns=Calculation, versioned=True)
    def get(self, request: Request, calculation: models.Calculation) -> Calculation:
        return _calculation(calculation)

    @operation(
        "calculations.change",
        "Change a calculation and run it",
        role=Role.ENGINEER,
        body=CalculationChange,
        long=large.SAVE_CALCULATION,
        returns=StartedCalculation,
        parameters=[REASON],
        versioned=True,
    )
    def patch(
        self, request: Request, one: models.Calculation, change: CalculationChange
    ) -> Calculation:
        title = one.title if change.title is None else change.title
        given = (one.input or {}) if change.input is None else change.input
        version = expected_version(request, one.version)
        update_calculation(actor_of(request), one, title, given, reason(request), version)
        return _started(request, one)

    @operation(
        "calculations.retire",
        "Retire a calculation",
        role=Role.ENGINEER,
        status=204,
        parameters=[REASON],
        versioned=True,
    )
    def delete(self, request: Request, calculation: models.Calculation) -> None:
        """Its records remain."""
        version = expected_version(request, calculation.version)
        retire_calculation(actor_of(request), calculation, reason(request), version)


class Answers(RowView):
    rows = models.Calculation.objects.all()

    @operation(
        "calculations.answer",
        "Answer a rejection",
        role=Role.ENGINEER,
        body=Answer,
        returns=StartedCalculation,
    )
    def post(self, request: Request, one: models.Calculation, answer: Answer) -> Calculation:
        """It goes back for checking, in a new revision if the latest is the rejected one."""
        answer_rejection(actor_of(request), one, answer.text)
        return _started(request, one)


urlpatterns = [
    path("projects/<str:code>/calculations/", Calculations.as_view()),
    path("calculations/<int:id>/", OneCalculation.as_view()),
    path("calculations/<int:id>/answer/", Answers.as_view()),
]
