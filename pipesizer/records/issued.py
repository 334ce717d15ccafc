"""Reading an issued line list back, as its page, its PDF and its workbook show it."""

from datetime import UTC
from functools import cached_property
from typing import Any, NamedTuple

from calcs.units.display import Display
from pipesizer.records.describing import Change
from pipesizer.records.drift import in_words, review_words
from pipesizer.records.issue_columns import usual_columns
from pipesizer.records.line_columns import (
    COLUMNS,
    RESULTS,
    Cell,
    LineColumn,
    LineDisplay,
    find_column,
    typed_text,
)
from pipesizer.records.models import Issue, State, Status
from pipesizer.records.title_block import TitleBlock

HISTORY_HEADINGS = ("Issue", "Date", "Purpose", "Prepared", "Checked", "Approved")
_MARKS = {"nps": "result.nps", "wall": "result.schedule"}


class Heading(NamedTuple):
    label: str
    unit: str
    numeric: bool


class IssuedRow(NamedTuple):
    """`marked` holds the positions of cells that changed since the last issue.

    `inherited` holds those whose value is the line's stream's.
    """

    cells: list[str]
    marked: list[int]
    inherited: list[int]


def mark_name(column: LineColumn) -> str:
    """The name under which a change of this column is stored."""
    return _MARKS.get(column.name, column.name)


def change_word(line: dict[str, Any]) -> str:
    return "New" if line["added"] else "Changed" if line["changed"] else ""


def record_words(line: dict[str, Any]) -> str:
    record = line["record"]
    if not record:
        return ""
    state = review_words(record["state"], bool(line.get("changed_since_approval")))
    is_carried = record.get("rests_on") and state == "approved"
    footing = f" as rev {record['rests_on']}" if is_carried else ""
    return f"{record['number']} rev {record['revision']}, {state}{footing}"


def cautions(line: dict[str, Any]) -> list[str]:
    found = []
    if line["status"] != Status.SIZED:
        found.append("NOT SIZED" if line["status"] == Status.PENDING else line["status"].upper())
    if line["stale"]:
        found.append("STALE")
    if line["hold"]:
        found.append(f"HOLD: {line['hold']}")
    if rejection := line.get("rejection"):
        found.append(f"REJECTED: {rejection}")
    if (line["result"] or {}).get("governing") == "elsewhere":
        found.append(f"SIZED ELSEWHERE: {line['fields'].get('adoption_reference', '')}")
    if changes := line.get("changed_since_approval"):
        found.append(f"CHANGED SINCE APPROVAL: {in_words([Change(**one) for one in changes])}")
    if faults := line.get("faults"):
        found.append(f"FAULT: {' '.join(faults).removesuffix('.')}")
    return found


def history_row(issue: Issue) -> dict[str, str]:
    """An issue as a row of a revision history."""
    signers = {one.meaning: one.signer_name for one in issue.signatures.all()}
    return {
        "label": issue.label,
        "date": issue.time.astimezone(UTC).date().isoformat(),
        "purpose": issue.purpose,
        "holds": issue.holds if issue.scope else "",
        "state": issue.signed_state,
        "prepared": issue.author_name,
        "checked": signers.get(State.CHECKED, ""),
        "approved": signers.get(State.APPROVED, ""),
    }


def history_cells(row: dict[str, str]) -> list[str]:
    """Under HISTORY_HEADINGS."""
    purpose = f"{row['purpose']} ({row['holds']})" if row["holds"] else row["purpose"]
    if row["state"] in (State.REJECTED, State.VOIDED):
        purpose = f"{row['state'].upper()}: {purpose}"
    return [row["label"], row["date"], purpose, row["prepared"], row["checked"], row["approved"]]


def _issues(labels: list[str]) -> str:
    *first, last = labels
    return f"issues {', '.join(first)} and {last}" if first else f"issue {last}"


class IssuedList:
    """Issues of release 1.0 have no title block, history, scope or chosen columns."""

    def __init__(self, issue: Issue) -> None:
        self.issue = issue
        content = self.content = issue.content
        self.lines: list[dict[str, Any]] = content["lines"]
        self.shown = LineDisplay(
            Display(content["units"], content["currency"]), content["plain_pressure"]
        )
        self.title_block = TitleBlock.from_json(content.get("title_block", {}))
        results = {
            key
            for line in self.lines
            for key, value in (line["result"] or {}).items()
            if value is not None
        }
        # The columns that have a value on some line.
        self.filled = {name for line in self.lines for name in line["fields"]}
        self.filled |= {name for name, one in RESULTS.items() if one.key in results}
        self.filled |= results & {"pipe_class"}
        self.chosen: list[str] | None = content.get("columns")
        names = self.chosen or usual_columns(self.filled)
        self.columns = [one for one in map(find_column, names) if one]
        self._mark_names = [mark_name(column) for column in self.columns]

    @cached_property
    def standing(self) -> str:
        state = self.issue.signed_state
        if state == State.VOIDED:
            return state.capitalize()
        if self.issue.superseded:
            return f"{state.capitalize()}, superseded"
        later = self.issue.amended_by
        return state.capitalize() + (f", superseded in part by {_issues(later)}" if later else "")

    @property
    def history(self) -> list[list[str]]:
        """Newest first: itself as it stands, then earlier issues as they stood at its making."""
        rows = [*self.content.get("history", ()), history_row(self.issue)]
        return [history_cells(row) for row in reversed(rows)]

    @property
    def changes(self) -> str:
        previous, counts = self.content["previous"], self.issue.counts
        if previous is None:
            return f"First issue, with {counts['lines']} line{'s' * (counts['lines'] != 1)}."
        since = _issues(self.content.get("compared", [previous["label"]]))
        return (
            f"Since {since}: {counts['added']} new, {counts['changed']} changed "
            f"and {counts['removed']} removed. Changed values are marked."
        )

    @cached_property
    def inheritance_note(self) -> str:
        inherits = any(line.get("inherited") for line in self.lines)
        return "Values in italics come from the line's stream." if inherits else ""

    @property
    def headings(self) -> list[Heading]:
        return [
            Heading("Change", "", False),
            *(
                Heading(one.label, self.shown.heading_unit(one), one.numeric)
                for one in self.columns
            ),
            Heading("Record", "", False),
            Heading("Notes", "", False),
        ]

    def cell(self, line: dict[str, Any], column: LineColumn) -> Cell:
        if not column.typed:
            return self.shown.result_cell(column, line["result"])
        text = typed_text(column.name, line["fields"], line["custom"])
        if column.name == "pipe_class" and not text:
            # It took the class of the basis, or of a service rule.
            text = (line["result"] or {}).get("pipe_class") or ""
        return self.shown.typed_cell(column, text, line["fields"])

    def notes(self, line: dict[str, Any]) -> list[str]:
        """Its cautions, and the changes that have no column."""
        unseen = [_label(name) for name in line["changed"] if name not in self._mark_names]
        return cautions(line) + ([f"Changed: {', '.join(unseen)}"] if unseen else [])

    def row(self, line: dict[str, Any]) -> IssuedRow:
        cells = [str(self.cell(line, column)) for column in self.columns]
        names = self._mark_names
        marked = [at for at, name in enumerate(names, start=1) if name in line["changed"]]
        return IssuedRow(
            [change_word(line), *cells, record_words(line), "; ".join(self.notes(line))],
            [0, *marked] if change_word(line) else [],
            [at for at, name in enumerate(names, start=1) if name in line.get("inherited", ())],
        )


def _label(name: str) -> str:
    return COLUMNS[name].label.lower() if name in COLUMNS else name.partition(".")[2]
