"""What the portal draws: design charts, a record's working, and pump curves.

Unlike results, these are in the project's units, which each text and axis names.
"""

import math
from dataclasses import replace
from typing import Annotated, Literal

from django.urls import path
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from rest_framework.response import Response

from calcs.errors import InputError
from calcs.model import unknown_name
from calcs.network.build import build_network
from calcs.network.curves import pump_chart
from calcs.network.solve import one_case
from calcs.report import blocks
from calcs.report.drawing import Drawing
from calcs.sizing.design_charts import design_charts
from pipesizer.api.parameters import listing
from pipesizer.api.resources.networks import NOT_SOLVED, NetworkView, solution_of
from pipesizer.api.resources.records import RecordView
from pipesizer.api.views import ProjectView, Request, operation
from pipesizer.deadline import deadline
from pipesizer.projects.models import Network, Project
from pipesizer.records.models import Record
from pipesizer.records.reading import record_report
from pipesizer.records.subjects import Subjects

_PIPE_CLASS = OpenApiParameter("pipe_class", str, description="The basis's, if left out.")
_PUMP = OpenApiParameter("pump", str, description="Only the pump with this id.")
_CASE = OpenApiParameter("case", str, description="An operating case, in place of the base case.")
_Coordinate = Annotated[float | None, BeforeValidator(lambda at: at if math.isfinite(at) else None)]


class _Part(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Fact(_Part):
    label: str
    value: str
    source: str


class Step(_Part):
    """One line of a hand calculation."""

    label: str
    equation: str
    values: str = Field(description="The equation with its numbers.")
    result: str


class TableColumn(_Part):
    label: str
    unit: str
    numeric: bool


class Axis(_Part):
    label: str = Field(description="With the unit.")
    log: bool
    limits: list[float] | None


class Series(_Part):
    """A point with a null is not drawn."""

    name: str
    x: list[_Coordinate]
    y: list[_Coordinate]
    style: str = Field(description="`line`, or a sort of marker.")
    labels: list[str] = Field(description="One for each point, or none.")


class FactsBlock(_Part):
    type: Literal["facts"]
    rows: list[Fact]


class StepsBlock(_Part):
    type: Literal["steps"]
    rows: list[Step]


class ParagraphBlock(_Part):
    type: Literal["paragraph"]
    text: str


class TableBlock(_Part):
    type: Literal["table"]
    columns: list[TableColumn]
    rows: list[list[str]]


class ChartBlock(_Part):
    type: Literal["chart"]
    title: str
    x: Axis
    y: Axis
    series: list[Series]


_Block = FactsBlock | StepsBlock | ParagraphBlock | TableBlock | ChartBlock


class Section(_Part):
    title: str
    blocks: list[Annotated[_Block, Field(discriminator="type")]]


class Report(_Part):
    """In the project's units, which each text and axis names."""

    headline: list[Fact]
    duty: list[Fact] = Field(description="What was asked for.")
    warnings: list[str]
    faults: list[str] = Field(description="Those of the warnings that say that a check fails.")
    assumptions: list[str]
    sections: list[Section]


class PumpCurve(BaseModel):
    pump: str
    record: int = Field(description="The id of the solution that it is drawn from.")
    stale: bool = Field(description="The network has changed since.")
    chart: ChartBlock


def _without_drawings(section: blocks.Section) -> blocks.Section:
    return replace(section, blocks=[one for one in section.blocks if not isinstance(one, Drawing)])


def _report(report: blocks.Report) -> Report:
    sections = [one for one in map(_without_drawings, report.sections) if one.blocks]
    return Report.model_validate(replace(report, sections=sections))


class DesignCharts(ProjectView):
    @operation(
        "projects.design-charts",
        "Draw the design charts of the basis",
        returns=Report,
        parameters=[_PIPE_CLASS],
    )
    def get(self, request: Request, project: Project) -> Report:
        """Economic size by flow and viscosity, each size's range, and velocity by density."""
        pipe_class = request.query_params.get("pipe_class")
        return _report(design_charts(Subjects(project).context, pipe_class))


class RecordReport(RecordView):
    @operation("records.report", "Read the working, tables and charts", returns=Report)
    def get(self, request: Request, record: Record) -> Report:
        """As its page shows them. Sketches and diagrams are only on the sheet."""
        return _report(record_report(record, record.project.display))


class PumpCurves(NetworkView):
    @operation(
        "networks.pump-curves",
        "Draw each pump against its system curve",
        lists=PumpCurve,
        parameters=[_PUMP, _CASE],
        conflict=NOT_SOLVED,
    )
    def get(self, request: Request, network: Network) -> Response:
        """In the project's units. Each takes several solves, so ask for a few at a time."""
        record = solution_of(network)
        _, resolved, result = record.opened
        if case := request.query_params.get("case"):
            solved = [name for name, one in result.cases.items() if not one.failure]
            if case not in solved:
                raise InputError.at("case", unknown_name("solved case", case, solved))
            resolved, result = one_case(resolved, result, case)
        pumps = {link["id"]: at for at, link in enumerate(resolved.links) if link["type"] == "pump"}
        wanted = request.query_params.get("pump")
        if wanted and wanted not in pumps:
            raise InputError.at("pump", unknown_name("pump", wanted, pumps))
        built, display = build_network(resolved), network.project.display

        def curve(name: str) -> PumpCurve:
            drawn = pump_chart(built, pumps[name], result.links[name], display)
            chart = ChartBlock.model_validate(drawn)
            return PumpCurve(pump=name, record=record.pk, stale=record.stale, chart=chart)

        with deadline():
            return listing(request, [wanted] if wanted else list(pumps), curve)


urlpatterns = [
    path("projects/<str:code>/design-charts/", DesignCharts.as_view()),
    path("records/<int:id>/report/", RecordReport.as_view()),
    path("networks/<int:id>/pump-curves/", PumpCurves.as_view()),
]
