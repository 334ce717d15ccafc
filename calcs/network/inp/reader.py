"""Reads an EPANET file into native input, as EPANET 2.3 sees it at time zero."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from calcs.errors import InputError, Problem
from calcs.model import validate
from calcs.network.inp.elements import Elements, Json
from calcs.network.inp.older_epanet import older_epanet_notes
from calcs.network.inp.operation import Operation
from calcs.network.inp.options import Options
from calcs.network.inp.text import Row, Sections, as_number, number_column
from calcs.network.inputs import NetworkInput
from calcs.network.structure import MOST_PROBLEMS, check_structure


class Imported(NamedTuple):
    """`input` is the JSON to store and edit, and `network` the same once validated."""

    input: dict[str, Any]
    network: NetworkInput
    title: str
    notes: list[str]


class InpFile:
    """A file that has been parsed, and not yet checked as a network."""

    def __init__(self, data: bytes) -> None:
        sections = Sections(data)
        self.options = Options(sections)
        self.elements = Elements(sections, self.options)
        if not self.elements.links:
            raise InputError.at("", "this is no EPANET network: it has no pipes, pumps or valves")
        self.operation = Operation(self.elements)
        sections.raise_problems()
        titles = sections.rows["TITLE"]
        self.title = " ".join(titles[0].tokens)[:200] if titles else ""
        unplaced = _place_nodes(sections, self.elements)
        self.notes = _notes(sections, self.elements, self.operation, unplaced)
        # They are most of its memory, which what follows can use again.
        sections.rows.clear()

    def as_input(self, nodes: Iterable[Json], links: Iterable[Json]) -> Json:
        """Native input with these of its elements."""
        typed_nodes = list(map(self.elements.typed_node, nodes))
        given = self.options.as_input(any("emitter_flow" in node for node in typed_nodes))
        given |= {"nodes": typed_nodes, "links": list(map(self.elements.typed_link, links))}
        if self.operation.controls:
            given["controls"] = self.operation.controls
        return given

    def imported(self) -> Imported:
        given = self.as_input(self.elements.nodes.values(), self.elements.links.values())
        try:
            network = validate(NetworkInput, given)
            check_structure(network)
        except InputError as error:
            lines = {
                "nodes": self.elements.node_lines,
                "links": self.elements.link_lines,
                "controls": self.operation.control_lines,
            }
            raise InputError(_at_line(p, lines) for p in error.problems[:MOST_PROBLEMS]) from None
        return Imported(given, network, self.title, self.notes)


def read_inp(data: bytes) -> Imported:
    """Raises InputError, with a problem's `field` such as "line 12"."""
    return InpFile(data).imported()


def _at_line(problem: Problem, lines: dict[str, list[int]]) -> Problem:
    table, index, key = [*problem.field.split(".", 2), "", ""][:3]
    if table not in lines:
        return Problem("[OPTIONS]", str(problem))
    if not index:
        return problem
    return Problem(f"line {lines[table][int(index)]}", str(Problem(key, problem.message)))


def _place_nodes(sections: Sections, elements: Elements) -> int:
    """Give nodes their coordinates, and count the rows that are of no use."""
    rows, unplaced = sections.rows["COORDINATES"], 0
    across, up = _coordinates(rows, 1), _coordinates(rows, 2)
    for row, x, y in zip(rows, across, up, strict=True):
        node = elements.nodes.get(row.tokens[0])
        if node and x is not None and y is not None and -1e15 <= x <= 1e15 and -1e15 <= y <= 1e15:
            node["x"], node["y"] = x, y
        else:
            unplaced += 1
    return unplaced


def _coordinates(rows: list[Row], index: int) -> Sequence[float | None]:
    if column := number_column(rows, index):
        return column
    return [as_number(row.optional(index)) for row in rows]


def _notes(
    sections: Sections, elements: Elements, operation: Operation, unplaced: int
) -> list[str]:
    options, rows = elements.options, sections.rows
    rules = sum(bool(row.keyword(0, "RULE")) for row in rows["RULES"])
    quality = options.has_quality or rows["QUALITY"] or rows["SOURCES"]
    powered = any("power" in link for link in elements.pumps_and_valves)
    ids = chain(elements.nodes, elements.links)
    notes = [
        (
            sections.guessed_encoding and not all(map(str.isascii, ids)),
            f"The file is not in UTF-8, so its encoding was guessed: {sections.guessed_encoding}. "
            "If the ids look wrong, save it as UTF-8.",
        ),
        (
            options.duration,
            f"Only time zero is solved; the next {options.duration / 3600:g} h were not used.",
        ),
        (rules, f"Rules were not used ({rules}). EPANET does not apply them at time zero either."),
        (
            operation.applied,
            f"Controls that act at time zero ({operation.applied}) have become the links' "
            "statuses and settings.",
        ),
        (
            operation.later,
            f"Controls that do not act at time zero were not used ({operation.later}).",
        ),
        (rows["PATTERNS"], "Of each pattern, only the multiplier at time zero was used."),
        (quality, "Water quality data were not used."),
        (
            any(row.keyword(0, "PUMP") for row in rows["ENERGY"]),
            "Pump efficiencies and energy prices were not used.",
        ),
        (rows["ROUGHNESS"], "The old [ROUGHNESS] section was not used; EPANET ignores it too."),
        (
            rows["VERTICES"] or rows["LABELS"],
            "Map labels and the bends in links were not used: links are drawn straight.",
        ),
        (unplaced, f"Coordinates that name no node or are not numbers were not used ({unplaced})."),
        (
            powered and options.specific_gravity != 1,
            "Constant pump powers were multiplied by the specific gravity, to keep EPANET's heads.",
        ),
        (
            powered and options.metric,
            "Constant pump powers are taken in kW as written. EPANET 2.3.5 gives such pumps "
            "1.341 times this power in SI files.",
        ),
    ]
    return (
        [note for applies, note in notes if applies]
        + older_epanet_notes(elements, operation)
        + sections.notes
    )
