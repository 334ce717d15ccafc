"""The parts of a report. Every string is plain text, already in the reader's units."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, NamedTuple

from calcs.report.drawing import Drawing


class Fact(NamedTuple):
    label: str
    value: str
    source: str = ""


class Step(NamedTuple):
    """One line of a hand calculation: "Re = ρ·V·D / μ", the same with numbers, and its value."""

    label: str
    equation: str
    values: str
    result: str


@dataclass(frozen=True)
class Facts:
    type: ClassVar[str] = "facts"
    rows: list[Fact]


@dataclass(frozen=True)
class Steps:
    type: ClassVar[str] = "steps"
    rows: list[Step]


@dataclass(frozen=True)
class Paragraph:
    type: ClassVar[str] = "paragraph"
    text: str


class Column(NamedTuple):
    label: str
    unit: str = ""
    numeric: bool = True


@dataclass(frozen=True)
class Table:
    """`marked` and `failed` hold the indices of rows to stress; say why in a cell, too.

    A row that is both is shown as failed.
    """

    type: ClassVar[str] = "table"
    columns: list[Column]
    rows: list[list[str]]
    marked: list[int] = field(default_factory=list)
    failed: list[int] = field(default_factory=list)


class Axis(NamedTuple):
    """`label` includes the unit. Without `limits` the axis fits the data."""

    label: str
    log: bool = False
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Series:
    """`labels`, one a point, are written beside markers, or alone to name regions.

    Stripes mark places along the x axis, and have no `y`.
    """

    name: str
    x: list[float]
    y: list[float]
    style: Literal["line", "points", "open-points", "highlight", "crosses", "stripes", "labels"] = (
        "line"
    )
    labels: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Chart:
    type: ClassVar[str] = "chart"
    title: str
    x: Axis
    y: Axis
    series: list[Series]


Block = Facts | Steps | Paragraph | Table | Chart | Drawing


@dataclass(frozen=True)
class Section:
    """A page shows a `folded` section closed, after the others, with `summary` beside its title.

    One that is not `printed` is for the screen alone: no checker needs it to redo the answer.
    """

    title: str
    blocks: list[Block]
    folded: bool = False
    printed: bool = True
    summary: str = ""


@dataclass(frozen=True)
class Report:
    """`headline` is the answer in three to six figures; the sections show the working.

    `duty` is what was asked for, in as few. The inputs repeat it. `faults` are those of the
    warnings that say that a check fails.
    """

    headline: list[Fact]
    sections: list[Section]
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    duty: list[Fact] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def open_sections(self) -> list[Section]:
        return [section for section in self.sections if not section.folded]

    @property
    def folded_sections(self) -> list[Section]:
        return [section for section in self.sections if section.folded]

    def with_each_fact(self, change: Callable[[Fact], Fact]) -> "Report":
        """Those of the duty and the sections, but not the headline."""

        def block(one: Block) -> Block:
            return Facts(list(map(change, one.rows))) if isinstance(one, Facts) else one

        sections = [replace(one, blocks=list(map(block, one.blocks))) for one in self.sections]
        return replace(self, duty=list(map(change, self.duty)), sections=sections)
