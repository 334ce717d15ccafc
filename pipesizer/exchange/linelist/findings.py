"""What reading a list gives: its rows, and all that should be said about how they were read."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from calcs.errors import Problem
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.identity import plain_tag
from pipesizer.exchange.linelist.mapping import CUSTOM, IGNORE, ListMapping
from pipesizer.exchange.linelist.meanings import Meaning
from pipesizer.exchange.tables.grid import column_letter

Topic = Literal["unit", "decimal-mark", "column", "tag", "duplicate", "sheets"]
_MOST_EXAMPLES = 3


@dataclass(frozen=True)
class Answer:
    """A piece of mapping that settles a question, and what it does, as the words on a button."""

    label: str
    mapping: dict[str, Any]


@dataclass(frozen=True)
class Question:
    """Something that a mapping must settle. Unless `blocking`, the list can be used meanwhile.

    With `in_rows`, the rows that it concerns carry it as a doubt, and the others are sound.
    `count` is how many rows it concerns. `proposal` is the answer that the file points to, and
    `alternatives` are the other sound ones. Questions of one topic, column and `cause` are one
    question; with no cause, the message is the cause.
    """

    topic: Topic
    message: str
    column: str = ""
    blocking: bool = True
    in_rows: bool = False
    count: int = 0
    examples: tuple[str, ...] = ()
    proposal: Answer | None = None
    alternatives: tuple[Answer, ...] = ()
    cause: str = ""

    @property
    def key(self) -> tuple[str, str, str]:
        if self.topic == "decimal-mark":
            # One answer settles every column.
            return self.topic, "", str(self.blocking)
        return self.topic, self.column, self.cause or self.message

    def as_json(self) -> dict[str, Any]:
        shown = asdict(self) | {"examples": list(self.examples)}
        shown["alternatives"] = list(shown["alternatives"])
        return {key: value for key, value in shown.items() if key not in ("in_rows", "cause")}


@dataclass(eq=False)
class Column:
    """`use` is a field, "custom", "ignore", or "unit" for a column of another's units."""

    index: int
    header: str
    detected: Meaning | None
    use: str = ""
    unit: str = ""
    source: Literal["header", "mapping", "remembered"] = "header"
    custom_name: str = ""
    unit_column: int | None = None
    in_tag: bool = False
    # The operating case that it belongs to, if not the normal one.
    case: str = ""
    has_heading: bool = True
    # It is kept as a custom field, but a case or the rise is worked out from it too.
    is_read: bool = False
    samples: list[str] = field(default_factory=list)

    @cached_property
    def letter(self) -> str:
        return column_letter(self.index)

    @property
    def phase(self) -> str:
        return self.detected.phase if self.detected and self.detected.field == self.use else ""

    @property
    def rank(self) -> float:
        """Of several columns for a field, the lowest is used. A person's choice comes first."""
        if self.source != "header" or self.detected is None:
            return -2 if self.source == "mapping" else -1
        return self.detected.rank

    @property
    def is_unused(self) -> bool:
        return self.use in (CUSTOM, IGNORE) and not (self.in_tag or self.is_read)

    @cached_property
    def name(self) -> str:
        return f"column {self.letter} '{self.header}'"

    def __str__(self) -> str:
        return self.name

    def as_json(self) -> dict[str, Any]:
        keys = ("letter", "header", "unit", "source", "in_tag", "case", "samples")
        return {"field": self.use} | {key: getattr(self, key) for key in keys}


@dataclass(slots=True)
class Row:
    """A line as the file gives it. A blank text means that the file's cell is empty.

    `faults` stop it being used at all, and `doubts` until a question is answered. `fallbacks` fill
    only fields that have no value.
    `typed` is set in an exported list: its cells as they stand, where reading changed them.
    `cleared` are the fields whose whole column in it is empty. They are many, so not in `fields`.
    """

    number: int
    sheet: str
    columns: dict[str, Column]
    fields: dict[str, str] = field(default_factory=dict)
    custom: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    faults: tuple[str, ...] = ()
    doubts: tuple[Problem, ...] = ()
    fallbacks: dict[str, str] = field(default_factory=dict)
    typed: dict[str, str] | None = None
    cleared: frozenset[str] = frozenset()
    # Where a field's value is, if not in this row.
    elsewhere: dict[str, str] = field(default_factory=dict)
    # The header of a Case column, and this row's cell in it.
    case_column: str = ""
    case: str = ""

    @property
    def tag(self) -> str:
        return self.fields.get("tag", "")

    @property
    def tag_key(self) -> str:
        """What the rows of one line share. An export's numbers are taken as they stand."""
        return self.tag if self.typed is not None else plain_tag(self.tag)

    @property
    def where(self) -> str:
        return f"row {self.number} of sheet '{self.sheet}'" if self.sheet else f"row {self.number}"

    @property
    def all_fields(self) -> dict[str, str]:
        return {name: text for name, text in (self.fallbacks | self.fields).items() if text}

    def doubt(self, name: str, question: str) -> None:
        self.doubts += (Problem(name, question),)

    def other_problems(self, problems: list[Problem]) -> list[Problem]:
        """Without those that come only from a field being in doubt."""
        doubted = {name for name, _ in self.doubts}
        return [problem for problem in problems if problem.field not in doubted]

    def reject(self, cause: str) -> None:
        self.faults += (sentence(f"{self.where} {cause}"),)

    def place(self, name: str) -> str:
        column = f", {self.columns[name].name}" if name in self.columns else ""
        return f"{LINE_FIELDS[name].label} ({self.elsewhere.get(name) or self.where + column})"

    def places(self) -> dict[str, str]:
        """For the fields that can be at fault in sizing."""
        return {name: self.place(name) for name in self.columns if LINE_FIELDS[name].sizing}

    def note(self, name: str, message: str) -> None:
        earlier = f"{self.notes[name]} " if name in self.notes else ""
        self.notes[name] = f"{earlier}{self.place(name)}: {message}."


class Reading:
    """What is asked and told about a file."""

    questions: list[Question]
    notices: list[str]

    def ask(self, question: Question) -> None:
        """Asked again, a question only adds its count and examples."""
        keys = [asked.key for asked in self.questions]
        if question.key not in keys:
            self.questions.append(replace(question, examples=question.examples[:_MOST_EXAMPLES]))
            return
        at = keys.index(question.key)
        asked = self.questions[at]
        examples = tuple(dict.fromkeys(asked.examples + question.examples))[:_MOST_EXAMPLES]
        self.questions[at] = replace(asked, count=asked.count + question.count, examples=examples)

    def tell(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


@dataclass
class LineList(Reading):
    """`skipped` names rows that hold no line, and those of `deleted`, which the list marks so.

    `mapping` is the given one, by header.
    """

    rows: list[Row] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    deleted: list[Row] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    all_sheets: list[str] = field(default_factory=list)
    header_row: int = 0
    mapping: ListMapping = field(default_factory=ListMapping)

    @property
    def unused_columns(self) -> list[Column]:
        """Those that give no field of a line."""
        return [column for column in self.columns if column.is_unused]


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    return f"{capitalised(text)}."


def some(names: list[str], most: int = 8) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
