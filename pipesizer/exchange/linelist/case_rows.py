"""Joining the rows that a Case column gives one line."""

from calcs.errors import InputError
from calcs.sizing.cases import CASE_FIELDS, TypedCase, stored_cases, write_cases
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.resolve_cases import FLUID_PROPERTIES
from pipesizer.exchange.linelist.case_headings import is_normal
from pipesizer.exchange.linelist.findings import LineList, Row

# With no normal row, these still belong to each case and not to the line.
_NEVER_SHARED = ("flow", "hours_per_year")
_FLUID = {"fluid", "phase"}


def join_case_rows(found: LineList) -> None:
    """A Case column in a list with one row a line is only a label, and stays a custom field."""
    by_tag: dict[str, list[Row]] = {}
    for row in found.rows:
        if row.case_column and row.tag:
            by_tag.setdefault(row.tag_key, []).append(row)
    # Two normal rows are a duplicate line, which is asked about later.
    lines = [rows for rows in by_tag.values() if sum(is_normal(row.case) for row in rows) < 2]
    has_cases = any(len(rows) > 1 or rows[0].typed is not None for rows in lines)
    joined: set[int] = set()
    for rows in lines if has_cases else ():
        line = next((row for row in rows if is_normal(row.case)), rows[0])
        if len(rows) > 1 or is_normal(line.case):
            _join(line, rows)
            joined.update(id(row) for row in rows if row is not line)
    found.rows = [row for row in found.rows if id(row) not in joined]
    for row in found.rows:
        if row.case:
            row.custom[row.case_column] = row.case
    if joined:
        found.tell("Rows with the same line number are read as that line's cases.")


def _join(line: Row, rows: list[Row]) -> None:
    named = [row for row in rows if not is_normal(row.case)]
    cases = [
        {"name": row.case}
        | {name: row.fields[name] for name in CASE_FIELDS if row.fields.get(name)}
        for row in named
    ]
    if not is_normal(line.case):
        line.fields.update((name, "") for name in _NEVER_SHARED if name in line.fields)
    for row in rows:
        if row is not line:
            _absorb(line, row)
    if line.typed is None:
        cases = [_differences(case, line) for case in cases]
    line.case = ""
    set_cases(line, [*stored_cases(line.fields), *cases])


def set_cases(line: Row, cases: list[TypedCase]) -> None:
    try:
        line.fields["cases"] = write_cases(cases)
    except InputError as error:
        line.reject(f"is line {line.tag}, where {error.problems[0].message}")


def _differences(case: TypedCase, line: Row) -> TypedCase:
    """A case of another fluid or phase inherits no property, so it keeps even those that match."""
    differing = {name for name, text in case.items() if text != line.fields.get(name)}
    kept = {*differing, *_NEVER_SHARED, *(FLUID_PROPERTIES if differing & _FLUID else ())}
    return {name: text for name, text in case.items() if name in kept}


def _absorb(line: Row, row: Row) -> None:
    """What belongs to the whole line may be on any of its rows, but must not differ."""
    line.faults += row.faults
    line.doubts += row.doubts
    if row.notes:
        line.notes["cases"] = " ".join(filter(None, (line.notes.get("cases"), *row.notes.values())))
    for name, text in row.custom.items():
        line.custom[name] = line.custom.get(name) or text
    for name, text in row.fields.items():
        field, ours = LINE_FIELDS[name], line.fields.get(name)
        if name in CASE_FIELDS or name == "tag" or text in ("", ours):
            continue
        if not ours:
            line.fields[name] = text
        elif field.sizing:
            row_fault = f"gives line {line.tag} another {field.label.lower()} in case '{row.case}'"
            row.reject(f"{row_fault}, but that belongs to the whole line")
            line.faults += row.faults[-1:]
        elif name == "remarks":
            line.fields[name] = f"{ours}; {row.case}: {text}"
        else:
            line.note(name, f"{row.where} has '{text[:60]}' for it, which is not used")
