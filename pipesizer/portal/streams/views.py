"""The Streams tab, and a stream's page."""

from collections import Counter

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from calcs.sizing.cases import NORMAL, stored_cases
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.inheritance import case_key
from calcs.sizing.streams import STREAM_FIELDS
from pipesizer.changes.text import UNSTORABLE
from pipesizer.portal.grid.views import serve_grid
from pipesizer.portal.lines.sizing import unsized
from pipesizer.portal.pages import Request, actor_of, page_of, project_page
from pipesizer.portal.streams.sheet import StreamSheet
from pipesizer.projects.access import get_in_project, get_project, role_of
from pipesizer.projects.models import Role, Stream
from pipesizer.records.derived import lines_naming, naming_streams
from pipesizer.records.line_columns import COLUMNS, line_display

_LONGEST_CASE = 60


@require_safe
def streams(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code)
    name = UNSTORABLE.sub("", request.GET.get("name", ""))
    if name and (named := project.streams.filter(name=name).first()):
        return redirect("stream", named.pk)
    stored = list(project.streams.order_by("pk").only("fields", "revision", "normal_case"))
    normal = next((one.normal_case for one in stored if one.normal_case), NORMAL)
    case = " ".join(UNSTORABLE.sub("", request.GET.get("case", "")).split())[:_LONGEST_CASE]
    case = "" if case.casefold() in (normal.casefold(), NORMAL.casefold()) else case
    cases = [one.get("name", "") for stream in stored for one in stored_cases(stream.fields)]
    unmatched = naming_streams(project).filter(stream_name=None)
    context = {
        "count": len(stored),
        "revisions": [
            label for label, _ in Counter(one.revision for one in stored).most_common(5) if label
        ],
        "normal": normal,
        "case": case,
        "cases": [name for name in dict.fromkeys([*cases, case]) if name],
        # In hexadecimal, as a case may be called anything.
        "address": reverse("stream-grid", args=[code, case.encode().hex()] if case else [code]),
        "unmatched": unmatched.order_by("pk").only("tag", "fields")[:5],
        "unmatched_count": unmatched.count(),
        "waiting": unsized(project).count(),
    }
    return project_page(request, project, "streams/streams.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def grid(request: Request, code: str, case: str = "") -> HttpResponse:
    needed = Role.ENGINEER if request.method == "POST" else Role.VIEWER
    project = get_project(request.user, code, needed)
    role = role_of(request.user, project)
    try:
        case = bytes.fromhex(case).decode()
    except ValueError:
        raise Http404 from None
    editable = bool(role and role.covers(Role.ENGINEER))
    return serve_grid(request, StreamSheet(actor_of(request), project, case, editable))


@require_safe
def stream(request: Request, pk: int) -> HttpResponse:
    found = get_in_project(request.user, Stream.objects.all(), pk)
    project, shown = found.project, line_display(found.project)
    cases = [
        ("", found.fields),
        *((one.get("name", ""), one) for one in stored_cases(found.fields)),
    ]

    def in_units(name: str, fields: dict[str, str]) -> str:
        cell = shown.typed_cell(COLUMNS[name], fields.get(name, ""), found.fields | fields)
        unit = shown.heading_unit(COLUMNS[name]) if cell.number is not None else ""
        return f"{cell.text} {cell.unit or unit}".strip()

    def value(name: str, case: str, fields: dict[str, str]) -> tuple[str, str]:
        if name not in fields:
            is_as_normal = name in found.fields and name != "hours_per_year"
            return "", "as at normal flow" if is_as_normal else ""
        key = case_key(case, name) if case else name
        return in_units(name, fields), found.places.get(key, "typed on the stream")

    lines = lines_naming(project, [found.name]).filter(stream_name=found.name)
    page = page_of(request, lines.select_related("calculation").order_by("pk"))
    context = {
        "stream": found,
        "cases": [found.normal_case or NORMAL, *(name for name, _ in cases[1:])],
        "rows": [
            (LINE_FIELDS[name].label, [value(name, *case) for case in cases])
            for name in STREAM_FIELDS
            if name != "cases" and any(name in fields for _, fields in cases)
        ],
        "page": page,
        "lines": [
            (
                line,
                in_units("flow", line.used_fields),
                [LINE_FIELDS[name].label.lower() for name in line.inheritance.typed_over],
                str(shown.result_cell(COLUMNS["nps"], line.calculation.outcome)),
            )
            for line in page
        ],
    }
    return project_page(request, project, "streams/stream.html", context)
