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
    possible = sum(not point.is_impossible for point in result.points)
    headline = [
        Fact("Calculation", get_kind(result.kind).title),
        Fact("Varied", result.label),
        Fact("Possible points", f"{possible} of {len(result.points)}"),
    ]
    sections = [Section("Table", [_table(varied, columns, result.points)])]
    if charts := _charts(varied, columns, result):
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
    # The same words at many points are written out once.
    seen: set[str] = set()
    notes = []
    for point in points:
        said = [point.failure] if point.failure else point.faults or point.warnings
        fresh = [words for words in said if words not in seen]
        again = ["As above."] if len(fresh) < len(said) else []
        seen.update(fresh)
        verdict = "No answer: " if point.failure else "Impossible: " if point.faults else ""
        notes.append(verdict + " ".join(fresh + again))
    if any(notes):
        heads.append(Column("Notes", numeric=False))
        rows = [[*row, note] for row, note in zip(rows, notes, strict=True)]
    return Table(heads, rows, failed=[at for at, one in enumerate(points) if one.is_impossible])


def _charts(varied: StudyColumn, columns: list[StudyColumn], result: StudyResult) -> list[Block]:
    """Columns of one unit share a chart."""
    groups: dict[str, list[StudyColumn]] = {}
    for column in columns:
        groups.setdefault(column.unit or column.label, []).append(column)
    log, points = result.spacing == "logarithmic", result.points
    across = Axis(varied.axis_label, log and all(value and value > 0 for value in varied.values))
    charts: list[Block] = []
    for group in groups.values():
        series = [_series(varied, column, points) for column in group]
        series.append(_impossible(varied, group, points))
        ending = group[0].label.rpartition(" › ")[2]
        alike = all(column.label.endswith(ending) for column in group)
        up = group[0] if len(group) == 1 else group[0]._replace(label=ending if alike else "Result")
        heights = [height for each in series for height in each.y]
        wide = across.log and min(heights) > 0 and max(heights) > 30 * min(heights)
        title = f"{up.label} against {varied.label[0].lower()}{varied.label[1:]}"
        series = [each for each in (*series, _unanswered(varied, group, points)) if each.x]
        charts.append(Chart(title, across, Axis(up.axis_label, wide), series))
    return charts


def _series(varied: StudyColumn, column: StudyColumn, points: list[StudyPoint]) -> Series:
    found = [
        (at, x, y)
        for at, (x, y) in enumerate(zip(varied.values, column.values, strict=True))
        if x is not None and y is not None and not points[at].is_impossible
    ]
    # A line would invent values between sizes, or across points that are impossible.
    unbroken = len(found) > 1 and found[-1][0] - found[0][0] == len(found) - 1
    joined = unbroken and "NPS" not in column.label
    x, y = [x for _, x, _ in found], [y for _, _, y in found]
    return Series(column.label, x, y, "line" if joined else "points")


def _impossible(varied: StudyColumn, group: list[StudyColumn], points: list[StudyPoint]) -> Series:
    found = [
        (x, y)
        for column in group
        for x, y, point in zip(varied.values, column.values, points, strict=True)
        if x is not None and y is not None and point.is_impossible
    ]
    return Series("Impossible", [x for x, _ in found], [y for _, y in found], "crosses")


def _unanswered(varied: StudyColumn, group: list[StudyColumn], points: list[StudyPoint]) -> Series:
    x = [
        value
        for at, value in enumerate(varied.values)
        if value is not None and points[at].failure and all(one.values[at] is None for one in group)
    ]
    return Series("No answer", x, [], "stripes")
