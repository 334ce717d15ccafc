import json
from collections import Counter
from copy import copy
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipesizer.cli.files import naming, read_bytes, read_settings, refuse_to_overwrite
from pipesizer.cli.text import aligned, print_lines, tell

if TYPE_CHECKING:
    from calcs.basis import Basis
    from calcs.context import Context
    from calcs.sizing.causes import Group
    from calcs.units.display import Display
    from pipesizer.exchange.linelist.findings import Row
    from pipesizer.exchange.streams.sizing import Contents

_OUTPUTS = (".xlsx", ".csv", ".json")
_MOST_NAMED = 8
_FILE = click.Path(path_type=Path, allow_dash=True)
_NEW_FILE = click.Path(path_type=Path)


@click.command("size")
@click.argument("file", type=_FILE)
@click.option(
    "--streams", type=_FILE, metavar="FILE", help="The balance whose streams the list names."
)
@click.option("--basis", type=_FILE, metavar="FILE.toml", help="The design basis.")
@click.option(
    "--mapping",
    type=_FILE,
    metavar="FILE",
    help="What the list does not say itself, such as a column's unit. TOML or JSON.",
)
@click.option("--classes", type=_FILE, metavar="FILE", help="A table of your own piping specs.")
@click.option("--fill-in", type=_FILE, metavar="FILE", help="A sheet that has been filled in.")
@click.option(
    "--write-mapping",
    type=_NEW_FILE,
    metavar="NEW.toml",
    help="Write a mapping to start from, with each open question and its proposed answer.",
)
@click.option(
    "--write-fill-in", type=_NEW_FILE, metavar="NEW.xlsx", help="Write a sheet of what lines lack."
)
@click.option("--json", "as_json", is_flag=True, help="Give the results as JSON.")
@click.option(
    "-o", "--output", type=_FILE, metavar="OUT", help="Write a .xlsx, .csv or .json file."
)
def command(
    file: Path,
    basis: Path | None,
    mapping: Path | None,
    as_json: bool,
    output: Path | None,
    streams: Path | None = None,
    classes: Path | None = None,
    fill_in: Path | None = None,
    write_mapping: Path | None = None,
    write_fill_in: Path | None = None,
) -> None:
    """Size a line list or a stream table: CSV, TSV, XLSX, XLS or ODS, or - for standard input."""
    from calcs.sizing.causes import group_by_cause, project_notices
    from pipesizer.cli import size_files
    from pipesizer.exchange.linelist.sizing import list_messages
    from pipesizer.exchange.streams.sizing import size_contents

    if output and str(output) == "-":
        output = None
    if output and not as_json and output.suffix.lower() not in _OUTPUTS:
        raise click.UsageError(f"the output's name must end in {', '.join(_OUTPUTS)}")
    if output:
        tables = {"line list": file, "stream table": streams, "specs": classes, "sheet": fill_in}
        refuse_to_overwrite(output, tables | {"basis": basis, "mapping": mapping})
    size_files.check_new(write_mapping, write_fill_in, also=output)
    design_basis, context, of_classes = _read_context(basis, classes)
    settings = read_settings(mapping)
    contents = _read_contents(file, streams, copy(settings))
    found, balance = contents.lines, contents.balance
    if fill_in:
        _fill_in(fill_in, found.rows if found else [])
    questions = [one for read in (found, balance) if read for one in read.questions]
    # A fault in the mapping, or a list with no line numbers, leaves no row to say it in.
    stops = [one.message for one in questions if one.blocking and not one.in_rows]
    lines = [] if stops else size_contents(contents, context)
    names = size_files.unknown_names(lines, context)
    if write_mapping:
        size_files.write_new(write_mapping, size_files.starter_bytes(settings, contents, names))
    if stops:
        raise click.ClickException("\n".join(stops))
    messages = list_messages(found, design_basis) if found else []
    messages += balance.messages() if balance else []
    messages += filter(None, [*of_classes, names.spec_message()])
    for message in messages:
        tell(message)
    if write_fill_in:
        size_files.write_new(write_fill_in, size_files.fill_in_bytes(lines, context))
    tagged = [(line["tag"], line) for line in lines]
    causes, notices = group_by_cause(tagged), project_notices(tagged)
    document: dict[str, Any] = {"lines": lines, "messages": messages}
    document |= {"causes": list(map(asdict, causes)), "notices": list(map(asdict, notices))}
    if balance:
        document |= {"unused_stream_labels": balance.unused}
    lead = [*map(_cause_in_words, causes), *(f"Notice: {one.message}" for one in notices)]
    if output:
        _write(output, document, design_basis.display)
        for text in lead:
            tell(text)
    elif as_json:
        click.echo(json.dumps(document, allow_nan=False))
    else:
        _print_table(lead, lines, design_basis.display)
    counts = Counter(line["status"] for line in lines)
    if output or not as_json:
        click.echo(", ".join(f"{count} {status}" for status, count in counts.items()), err=True)


def _read_context(basis: Path | None, classes: Path | None) -> "tuple[Basis, Context, list[str]]":
    """With what there is to say of the table of specs."""
    from calcs.basis import check_basis, read_basis
    from calcs.catalogue.built_in import built_in_catalogue
    from calcs.context import Context
    from pipesizer.cli.size_files import catalogue_with

    catalogue, said = built_in_catalogue(), list[str]()
    if classes:
        with naming(classes):
            catalogue, said = catalogue_with(_read_table(classes))
    with naming(basis):
        design_basis = read_basis(read_settings(basis))
        check_basis(design_basis, catalogue)
    return design_basis, Context(catalogue, design_basis), said


def _fill_in(sheet: Path, rows: "list[Row]") -> None:
    from pipesizer.exchange.linelist.fill_in import fill_in_rows
    from pipesizer.exchange.linelist.read import read_line_list

    with naming(sheet):
        fill_in_rows(rows, read_line_list(_read_table(sheet)))


def _read_contents(file: Path, streams: Path | None, settings: Any) -> "Contents":
    from pipesizer.exchange.linelist.mapping import read_mapping
    from pipesizer.exchange.streams.mapping import read_balance_mapping
    from pipesizer.exchange.streams.read import read_balance
    from pipesizer.exchange.streams.sizing import read_contents
    from pipesizer.exchange.tables.read import read_tables

    of_streams = read_balance_mapping(settings.pop("streams", None), "mapping.streams")
    given = read_mapping(settings)
    with naming(streams):
        balance = read_balance(_read_table(streams), of_streams) if streams else None
    with naming(file):
        encoding = given.encoding or (None if streams else of_streams.encoding)
        return read_contents(read_tables(_read_table(file), encoding), given, of_streams, balance)


def _read_table(file: Path) -> bytes:
    from pipesizer.exchange.tables.grid import LARGEST_FILE

    return read_bytes(file, LARGEST_FILE)


def _write(output: Path, document: dict[str, Any], display: "Display") -> None:
    from pipesizer.exchange.linelist.sizing import sized_sheet
    from pipesizer.exchange.workbook import csv_bytes, xlsx_bytes

    kind = output.suffix.lower()
    if kind in (".xlsx", ".csv"):
        sheet = sized_sheet(document["lines"], display)
        output.write_bytes(xlsx_bytes([sheet]) if kind == ".xlsx" else csv_bytes(sheet))
    else:
        output.write_text(json.dumps(document, allow_nan=False) + "\n")


def _cause_in_words(cause: "Group") -> str:
    first, *others = cause.lines
    text = f"{cause.level.capitalize()} on {first}: {cause.message}"
    if not others:
        return text
    more = f" and {len(others) - _MOST_NAMED} more" if len(others) > _MOST_NAMED else ""
    return f"{text.rstrip('.')}. Likewise {', '.join(others[:_MOST_NAMED])}{more}."


def _print_table(lead: list[str], lines: list[dict[str, Any]], display: "Display") -> None:
    from calcs.sizing.columns import columns_in
    from pipesizer.exchange.linelist.outlook import few_warnings

    is_once = any("once" in line.get("cost_per", "") for line in lines)
    units = {"cost": display.currency + ("" if is_once else "/yr"), "nps": "NPS"}
    columns = [
        column
        for column in columns_in("command")
        if any(line.get(column.key) is not None for line in lines)
    ]
    table = [
        ["Line", "Status", *(column.label for column in columns)],
        ["", "", *(_unit(column.measure, units, display) for column in columns)],
    ]
    for line in lines:
        cells = (_cell(line, column.key, column.measure, display) for column in columns)
        table.append([line["tag"][:60], line["status"], *cells])
    numeric = [False, False, *(bool(column.measure) for column in columns)]
    text, warnings = aligned(table, numeric), list(few_warnings(lines))
    if lead:
        text = [*lead, "", *text]
    if warnings:
        text = [*text, "", *warnings]
    print_lines(text)


def _unit(measure: str | None, units: dict[str, str], display: "Display") -> str:
    if measure in (None, "number"):
        return ""
    return units.get(measure) or display.unit(measure)


def _cell(line: dict[str, Any], key: str, measure: str | None, display: "Display") -> str:
    value = line.get(key)
    if value is None:
        return ""
    if measure is None:
        return str(value)
    if measure == "cost":
        return f"{value:.2f}/m" if "metre" in line["cost_per"] else f"{value:.0f}"
    return f"{value:g}" if measure in ("nps", "number") else display.number(value, measure)
