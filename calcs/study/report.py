"""A study's table and charts."""

from collections.abc import Sequence
from typing import NamedTuple

from calcs.economics.working import COST_PER
from calcs.kinds import get_kind
from calcs.report.blocks import Axis, Block, Chart, Column, Fact, Report, Section, Series, Table
from calcs.study.outputs import Output
from calcs.study.run import StudyPoint, StudyResult
from calcs.units.display import Display, significant


class StudyColumn(NamedTuple):
    """A column of the study in the reader's units. It is None at a point that lacks it."""

    label: str
    unit: str
    values: list[float | None]

    @property
    def axis_label(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label


def study_columns(
    result: StudyResult, display: Display, shown: Sequence[str] = ()
) -> list[StudyColumn]:
    """The varied input, then the outputs. `shown` takes the place of the result's own choice."""
    known = {output.key: output for output in result.outputs}
    keys = [key for key in shown if key in known] or result.shown
    varied = _in_units(
        Output(key="", label=result.label, measure=result.measure),
        [point.value for point in result.points],
        result,
        display,
    )
    columns = [
        _in_units(known[key], [point.results.get(key) for point in result.points], result, display)
        for key in keys
    ]
    return [varied, *columns]


def study_report(result: StudyResult, display: Display, shown: Sequence[str] = ()) -> Report:
    varied, *columns = study_columns(result, display, shown)
    answered = sum(point.failure is None for point in result.points)
    headline = [
        Fact("Calculation", get_kind(result.kind).title),
        Fact("Varied", result.label),
        Fact("Points with an answer", f"{answered} of {len(result.points)}"),
    ]
    sections = [Section("Table", [_table(varied, columns, result.points)])]
    if charts := _charts(varied, columns, result.spacing == "logarithmic"):
        sections.insert(0, Section("Charts", charts))
    return Report(headline, sections, result.warnings)


def _in_units(
    output: Output, values: list[float | None], result: StudyResult, display: Display
) -> StudyColumn:
    measure = output.measure
    if measure is None:
        return StudyColumn(output.label, "", values)
    if measure == "cost":
        return StudyColumn(
            output.label, display.currency + COST_PER[result.cost_per or "once"], values
        )
    unit = display.unit(measure)
    converted = [None if value is None else display.convert(value, measure) for value in values]
    if measure == "temperature":
        converted = [value and round(value, 9) for value in converted]
    return StudyColumn(output.label, display.currency + unit if unit[0] == "/" else unit, converted)


def _table(varied: StudyColumn, columns: list[StudyColumn], points: list[StudyPoint]) -> Table:
    rows = [
        ["–" if value is None else significant(value) for value in row]
        for row in zip(*(column.values for column in (varied, *columns)), strict=True)
    ]
    heads = [Column(column.label, column.unit) for column in (varied, *columns)]
    # The same warning at many points is written out once.
    seen: set[str] = set()
    notes = []
    for point in points:
        fresh = [warning for warning in point.warnings if warning not in seen]
        again = ["Warnings as above."] * (len(fresh) < len(point.warnings))
        seen.update(fresh)
        notes.append(f"No answer: {point.failure}" if point.failure else " ".join(fresh + again))
    if any(notes):
        heads.append(Column("Notes", numeric=False))
        rows = [[*row, note] for row, note in zip(rows, notes, strict=True)]
    return Table(heads, rows, [at for at, point in enumerate(points) if point.failure])


def _charts(varied: StudyColumn, columns: list[StudyColumn], log: bool) -> list[Block]:
    """Columns of one unit share a chart."""
    groups: dict[str, list[StudyColumn]] = {}
    for column in columns:
        groups.setdefault(column.unit or column.label, []).append(column)
    across = Axis(varied.axis_label, log and all(value and value > 0 for value in varied.values))
    charts: list[Block] = []
    for group in groups.values():
        series = [_series(varied, column) for column in group]
        ending = group[0].label.rpartition(" › ")[2]
        alike = all(column.label.endswith(ending) for column in group)
        up = group[0] if len(group) == 1 else group[0]._replace(label=ending if alike else "Result")
        heights = [height for each in series for height in each.y]
        wide = across.log and min(heights) > 0 and max(heights) > 30 * min(heights)
        title = f"{up.label} against {varied.label[0].lower()}{varied.label[1:]}"
        charts.append(Chart(title, across, Axis(up.axis_label, wide), series))
    return charts


def _series(varied: StudyColumn, column: StudyColumn) -> Series:
    pairs = [
        (x, y)
        for x, y in zip(varied.values, column.values, strict=True)
        if x is not None and y is not None
    ]
    present = "".join("o" if value is not None else " " for value in column.values)
    # A line would invent values between sizes, or across points that have no answer.
    joined = len(present.split()) == 1 and len(pairs) > 1 and "NPS" not in column.label
    x, y = map(list, zip(*pairs, strict=True))
    return Series(column.label, x, y, "line" if joined else "points")
