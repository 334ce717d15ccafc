"""Stored networks from files and to files, for the portal and the API alike."""

from typing import Any, NamedTuple

from calcs.context import Context
from calcs.findings import in_words
from calcs.model import validate
from calcs.network.files import read_network_file
from calcs.network.inp.writer import Exported, write_inp
from calcs.network.inputs import NetworkInput
from calcs.network.kind import KIND
from calcs.network.resolve import resolve_network
from calcs.network.tables import result_tables
from calcs.units.display import Display
from pipesizer.exchange.networks.workbook import network_workbook, read_workbook, results_workbook
from pipesizer.records.models import Record

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Upload(NamedTuple):
    """`notes` say what of the file was not used."""

    definition: dict[str, Any]
    notes: list[str]


def read_upload(data: bytes) -> Upload:
    """An EPANET file, a workbook or native JSON, told apart by content. Raises InputError."""
    if data.startswith(_WORKBOOK_STARTS):
        return Upload(*read_workbook(data))
    imported = read_network_file(data)
    return Upload(imported.input, imported.notes)


def export_inp(definition: dict[str, Any], title: str, context: Context) -> Exported:
    """Raises InputError for a network that is unfinished."""
    given = validate(NetworkInput, definition)
    return write_inp(given, resolve_network(given, context), title)


def example_workbook(display: Display) -> bytes:
    return network_workbook(KIND.example, display)


def results_file(record: Record, name: str, display: Display) -> bytes:
    """A workbook of a network's record, which says so if it is stale."""
    _, resolved, result = record.opened
    warnings, _ = in_words(result.findings, display)
    if record.stale:
        warnings.insert(0, "Stale: the network has changed since this was solved.")
    about = [
        ("Network", name),
        ("Record", f"{record.project.code} {record}, {record.state}"),
        ("SHA-256", record.sha256),
        *(("Warning", warning) for warning in warnings),
    ]
    return results_workbook(result_tables(resolved, result), display, about)
