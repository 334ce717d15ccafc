from django.http import FileResponse
from django.views.decorators.http import require_safe

from calcs.errors import InputError
from pipesizer.exchange.download import download
from pipesizer.exchange.fill_in_export import fill_in_workbook
from pipesizer.exchange.line_export import blank_template, export_lines
from pipesizer.portal.pages import Request
from pipesizer.portal.units import chosen_display
from pipesizer.projects.access import get_project
from pipesizer.records.line_query import filter_lines


@require_safe
def export(request: Request, code: str) -> FileResponse:
    """The lines that the table's filter selects."""
    project = get_project(request.user, code)
    kind = request.GET.get("format", "xlsx")
    if kind not in ("xlsx", "csv"):
        raise InputError.at("format", "must be xlsx or csv")
    lines = filter_lines(project, request.GET)
    data = export_lines(project, lines, "csv" if kind == "csv" else "xlsx")
    return download(f"{project.code}-lines.{kind}", data)


@require_safe
def fill_in(request: Request, code: str) -> FileResponse:
    project = get_project(request.user, code)
    return download(f"{project.code}-fill-in.xlsx", fill_in_workbook(project))


@require_safe
def template(request: Request) -> FileResponse:
    return download("line-list-template.xlsx", blank_template(chosen_display(request)))
