"""Building a network on its diagram. The page keeps the edits, and posts them all at once."""

import math
from typing import Annotated, Any, Literal

import numpy as np
import orjson
from django.contrib import messages
from django.core import signing
from django.core.exceptions import BadRequest
from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from django.views.decorators.http import require_http_methods
from pydantic import Field

from calcs.errors import InputError
from calcs.model import Model, validate
from calcs.network.inputs import Coordinate
from calcs.network.layout import lay_out, typed_places
from calcs.network.tables import type_label
from calcs.units.display import Display
from calcs.units.prose import in_readers_units
from pipesizer.changes.networks import update_network
from pipesizer.errors import ConflictError
from pipesizer.exchange.networks.drawn import (
    NODE,
    DrawnEdit,
    apply_drawing,
    fields_by_type,
    table_for,
)
from pipesizer.exchange.networks.editing import row_texts
from pipesizer.exchange.networks.tables import Json, listed_rows
from pipesizer.portal.forms.form import in_plain_words
from pipesizer.portal.networks.diagram import drawable
from pipesizer.portal.networks.sheet import columns_in_use, offers
from pipesizer.portal.networks.trial import trial
from pipesizer.portal.networks.view import NetworkView
from pipesizer.portal.pages import Request, actor_of
from pipesizer.portal.units import chosen_display
from pipesizer.projects.models import Role

MOST_DRAWN = 5000
_ROW_SALT = "network-row"
# A new link's length, in the units of X and Y, where a network has none of its own.
_USUAL_LENGTH = 100
_USUAL_TOOLS = (NODE, "pipe", "pump", "equipment", "control-valve")
_Text = Annotated[str, Field(max_length=20_000)]


class _SentEdit(Model):
    type: str
    was: str = ""
    typed: dict[str, _Text] = {}
    remove: bool = False


class _Sent(Model):
    action: Literal["try", "save", "solve"]
    reason: str = ""
    edits: list[_SentEdit] = Field([], max_length=4 * MOST_DRAWN)
    places: dict[str, tuple[Coordinate, Coordinate]] = {}


@require_http_methods(["GET", "POST"])
def draw(request: Request, pk: int) -> HttpResponse:
    view = NetworkView(request, pk, Role.ENGINEER)
    definition = view.network.definition
    # The units stay those of the page, even if the basis changes while it is open.
    display = chosen_display(request, view.project)
    if request.method == "POST":
        return _take(view, _sent(request), display)
    if max(len(listed_rows(definition, key)) for key in ("nodes", "links")) > MOST_DRAWN:
        return view.render("draw", {"most": MOST_DRAWN})
    types = _types(definition, display)
    fluid = definition.get("fluid")
    context = {
        "drawing": _items(definition, display) | {"types": types},
        "units": display.system,
        "types": types,
        "usual_tools": _USUAL_TOOLS,
        "fluid": ", ".join(map(str, fluid.values())) if isinstance(fluid, dict) else "",
        "offers": {name: offers(view, name) for name in ("classes", "lines")},
    }
    return view.render("draw", context)


def _types(definition: Json, display: Display) -> Json:
    """What the panel asks of a node and of each type of link: its table's columns that apply."""
    types = {}
    for name, fields in fields_by_type().items():
        table = table_for(name)
        usual = columns_in_use(table, [row for _, row in table.rows(definition)], definition)
        label = name if name == NODE else type_label(name)
        types[name] = {
            "label": label[0].upper() + label[1:],
            "fields": [
                {
                    "key": column.key,
                    "label": column.label,
                    "unit": column.unit(display),
                    "kind": column.kind,
                    "choices": ("yes", "no") if column.kind == "boolean" else column.choices,
                    "offers": column.offers,
                    "rare": column not in usual,
                    "required": fields[column.key].is_required(),
                    "help": in_readers_units(fields[column.key].description or "", display),
                }
                for column in table.columns
                if column.key in fields and column.key not in ("type", "x", "y")
            ],
        }
    return types


def _item(item_type: str, row: Json | None, display: Display) -> Json:
    texts = row_texts(table_for(item_type), row, display)
    return {
        "type": item_type,
        "was": signing.dumps(row, salt=_ROW_SALT) if row else "",
        "shown": {key: text.strip() for key, text in texts.items() if text},
    }


def _link_type(row: Json) -> str:
    name = str(row.get("type"))
    return name if name in fields_by_type() and name != NODE else "pipe"


def _items(definition: Json, display: Display) -> Json:
    nodes, links, start, end = drawable(definition)
    known = typed_places(definition, nodes)
    points = lay_out(known, start, end)
    is_placed = (points == known).all(axis=1)
    lengths = np.linalg.norm(points[start] - points[end], axis=1)
    usual = float(np.median(lengths[lengths > 0])) if lengths.any() else 0.0
    if not is_placed.any():
        points, usual = np.round(points * _USUAL_LENGTH / (usual or 1.0) / 20) * 20, _USUAL_LENGTH
    # The grid is 2 × a power of ten, so that it stays the same from one visit to the next.
    step = 2 * 10.0 ** round(math.log10((usual or _USUAL_LENGTH) / 15))
    return {
        "step": step,
        "nodes": [
            _item(NODE, row, display) | {"x": x, "y": y, "placed": bool(placed)}
            for row, (x, y), placed in zip(nodes.values(), points.tolist(), is_placed, strict=True)
        ],
        "links": [
            _item(_link_type(row), row, display) | {"from": one, "to": other}
            for row, one, other in zip(links.values(), start.tolist(), end.tolist(), strict=True)
        ],
    }


def _sent(request: Request) -> _Sent:
    try:
        return validate(_Sent, orjson.loads(request.POST.get("drawing", "")))
    except (orjson.JSONDecodeError, InputError) as error:
        raise BadRequest(f"The drawing cannot be read: {str(error)[:200]}") from None


def _edit(sent: _SentEdit) -> DrawnEdit:
    try:
        was = signing.loads(sent.was, salt=_ROW_SALT) if sent.was else None
    except signing.BadSignature:
        raise BadRequest("The page was damaged; open it again.") from None
    if sent.type not in fields_by_type():
        raise BadRequest("The drawing has a type of link that is not known.")
    typed = {key: text.strip() for key, text in sent.typed.items()}
    return DrawnEdit(was, typed, sent.remove, type=sent.type)


def _take(view: NetworkView, sent: _Sent, display: Display) -> HttpResponse:
    network = view.network
    edits = list(map(_edit, sent.edits))
    changed = apply_drawing(network.definition, edits, sent.places, display)
    if changed is None:
        refused = [_refusal(at, edit, display) for at, edit in enumerate(edits) if edit.errors]
        status = 409 if any(edit.in_conflict for edit in edits) else 400
        return JsonResponse({"refused": refused}, status=200 if sent.action == "try" else status)
    if sent.action == "try":
        return JsonResponse(trial(view.project, changed))
    request, version = view.request, network.version
    try:
        update_network(actor_of(request), network, network.name, changed, sent.reason, version)
    except ConflictError as error:
        return JsonResponse({"message": f"{error} Save again to try once more."}, status=409)
    except InputError as error:
        return JsonResponse({"message": str(error)}, status=400)
    view.calculation.refresh_from_db()
    if sent.action == "solve" and view.calculation.fingerprint:
        return JsonResponse({"next": view.solve()["Location"]})
    messages.success(request, "Nothing was changed." if network.version == version else "Saved.")
    return JsonResponse({"next": reverse("network-draw", args=[network.pk])})


def _refusal(at: int, edit: DrawnEdit, display: Display) -> dict[str, Any]:
    """`now` is the row as someone else left it, for the page to put its changes on."""
    errors = {key: in_plain_words(words) for key, words in edit.errors.items()}
    if not edit.in_conflict:
        return {"edit": at, "errors": errors}
    item_type = edit.type if edit.type == NODE or not edit.was else _link_type(edit.was)
    return {"edit": at, "errors": errors, "now": _item(item_type, edit.was, display)}
