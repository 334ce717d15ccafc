"""One address serves a sheet: its index, its rows and its filters' lists, and takes its changes."""

import json
from dataclasses import asdict
from typing import Any

from django.core import signing
from django.db import transaction
from django.http import JsonResponse
from pydantic import Field

from calcs.errors import InputError
from calcs.model import Model, validate
from pipesizer.errors import ConflictError
from pipesizer.portal.grid.decimals import decimal_mark, with_decimal_point
from pipesizer.portal.grid.sheet import (
    CellProblem,
    GridCell,
    GridError,
    GridRow,
    RowChange,
    Saved,
    Sheet,
    Typed,
)
from pipesizer.portal.pages import Request

MOST_CELLS = 200_000
_FIRST_ROWS = 60
_MOST_ROWS = 500
_MOST_COLUMNS = 200
_MOST_VALUES = 300
_BLANK = vars(GridCell())


class _Cell(Model):
    text: str
    unit: str = Field("", max_length=40)
    # It is text from another program, so the other such cells say what its commas mean.
    pasted: bool = False


class _Row(Model):
    key: str = Field(max_length=100)
    version: int | str | None = None
    cells: dict[str, _Cell] = Field(default_factory=dict)
    remove: bool = False


class _Post(Model):
    changes: list[_Row] = Field(default_factory=list, max_length=MOST_CELLS)
    undo: str = ""
    reason: str = ""
    columns: list[str] = Field(default_factory=list, max_length=_MOST_COLUMNS)
    decimal_columns: list[str] = Field(default_factory=list, max_length=_MOST_COLUMNS)
    decimal_comma: bool = False


def serve_grid(request: Request, sheet: Sheet) -> JsonResponse:
    """The caller has checked the role: viewer for GET, and engineer for POST."""
    try:
        if request.method == "POST":
            answer = _change(request, sheet)
        else:
            answer = _standing(sheet) | _read(request, sheet)
    except GridError as error:
        status = 409 if any(problem.conflict for problem in error.problems) else 400
        return JsonResponse({"problems": [one._asdict() for one in error.problems]}, status=status)
    except (InputError, ConflictError) as error:
        status = 409 if isinstance(error, ConflictError) else 400
        return JsonResponse({"message": str(error)}, status=status)
    return JsonResponse(answer)


def _standing(sheet: Sheet) -> dict[str, Any]:
    """Read it before the rows, or a job that ends in between leaves them stale for good."""
    return {"standing": sheet.standing()}


def _read(request: Request, sheet: Sheet) -> dict[str, Any]:
    query = request.GET
    if "rows" in query:
        keys, names = query["rows"].split(","), query.getlist("column")
        if len(keys) > _MOST_ROWS or len(names) > _MOST_COLUMNS:
            raise InputError.at("rows", f"at most {_MOST_ROWS} rows of {_MOST_COLUMNS} columns")
        return {"rows": [_row_json(row) for row in sheet.rows(keys, names)]}
    if "values" in query:
        values = sorted(set(sheet.values(query.get("values", ""))), key=str.casefold)
        return {"values": values if len(values) <= _MOST_VALUES else None}
    columns, index = sheet.columns(), sheet.index(query)
    first = sheet.rows([str(key) for key, _ in index[:_FIRST_ROWS]], [one.name for one in columns])
    return {
        "columns": [asdict(column) for column in columns],
        "index": index,
        "rows": [_row_json(row) for row in first],
        "may_add": sheet.may_add,
        "may_remove": sheet.may_remove,
    }


def _row_json(row: GridRow) -> dict[str, Any]:
    """Each cell has only what differs from a blank one."""
    cells = {
        name: {part: held for part, held in vars(cell).items() if held != _BLANK[part]}
        for name, cell in row.cells.items()
    }
    return vars(row) | {"cells": {name: cell for name, cell in cells.items() if cell}}


def _change(request: Request, sheet: Sheet) -> dict[str, Any]:
    try:
        if request.content_type != "application/json":
            raise ValueError
        sent = validate(_Post, json.loads(request.body))
        # The salt keeps a token to the sheet that gave it.
        token = signing.loads(sent.undo, salt=request.path) if sent.undo else None
    except (ValueError, RecursionError, signing.BadSignature):
        raise InputError.at("", "The request was damaged. Open the page again.") from None
    saved = sheet.undo(token) if token else _save(sheet, sent)
    kept = [key for key, version in saved.versions.items() if version is not None]
    return _standing(sheet) | {
        "keys": saved.keys,
        "versions": list(saved.versions.items()),
        "rows": [_row_json(row) for row in sheet.rows(kept[:_FIRST_ROWS], sent.columns)],
        "undo": saved.undo and signing.dumps(saved.undo, salt=request.path, compress=True),
    }


def _save(sheet: Sheet, sent: _Post) -> Saved:
    changes, unreadable = _changes(sent)
    if not unreadable:
        return sheet.save(changes, sent.reason)
    # The rest is tried and taken back, so that every bad cell is named at once.
    with transaction.atomic():
        try:
            sheet.save(changes, sent.reason)
        except GridError as error:
            unreadable += error.problems
        raise GridError(unreadable)


def _changes(sent: _Post) -> tuple[list[RowChange], list[CellProblem]]:
    """Without the cells whose numbers have two readings, and those cells' problems."""
    if sum(len(row.cells) for row in sent.changes) > MOST_CELLS:
        raise InputError.at("", f"One change holds at most {MOST_CELLS} cells. Import a file.")
    if len({row.key for row in sent.changes}) < len(sent.changes):
        raise InputError.at("changes", "a row is given twice")
    numeric = set(sent.decimal_columns)
    mark = decimal_mark(
        cell.text
        for row in sent.changes
        for name, cell in row.cells.items()
        if cell.pasted and name in numeric
    )
    changes, problems = [], []
    for row in sent.changes:
        cells = {}
        for name, cell in row.cells.items():
            text, doubt = cell.text.strip(), cell.pasted and sent.decimal_comma
            try:
                if name in numeric:
                    own_mark = mark if cell.pasted else ""
                    text = with_decimal_point(text, own_mark, doubt_points=doubt)
            except ValueError as error:
                problems.append(CellProblem(row.key, name, str(error)))
                continue
            cells[name] = Typed(text, cell.unit)
        changes.append(RowChange(row.key, row.version, cells, row.remove))
    return changes, problems
