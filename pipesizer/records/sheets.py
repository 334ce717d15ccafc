"""A report as a sealed document, so that a signed sheet keeps what its signers saw."""

from typing import Any

from calcs.report.blocks import (
    Axis,
    Block,
    Chart,
    Column,
    Fact,
    Facts,
    Paragraph,
    Report,
    Section,
    Series,
    Step,
    Steps,
    Table,
)
from calcs.report.drawing import Circle, Drawing, Label, Path, Shape

_FOLDED_IF_UNSAID = (
    *("Inputs", "Working", "Sizes considered", "Does the class hold?", "Flow in ", "Fluid"),
    *("Yearly cost", "First cost", "Method", "Link data", "Case data", "Requirements", "Prices"),
)


def report_as_json(report: Report) -> dict[str, Any]:
    return {
        "headline": _lists(report.headline),
        "warnings": report.warnings,
        "assumptions": report.assumptions,
        "duty": _lists(report.duty),
        "faults": report.faults,
        "sections": [
            vars(section) | {"blocks": [_block_as_json(one) for one in section.blocks]}
            for section in report.sections
        ],
    }


def report_from_json(stored: dict[str, Any]) -> Report:
    return Report(
        [Fact(*fact) for fact in stored["headline"]],
        list(map(_section, stored["sections"])),
        stored["warnings"],
        stored["assumptions"],
        [Fact(*fact) for fact in stored.get("duty", [])],
        stored.get("faults", []),
    )


def _section(stored: dict[str, Any]) -> Section:
    """Release 1.0 sealed only a title and blocks. All of such a sheet is printed."""
    members = {"folded": stored["title"].startswith(_FOLDED_IF_UNSAID), **stored}
    return Section(**members | {"blocks": list(map(_block, stored["blocks"]))})


def _lists(rows: list[Any]) -> list[list[Any]]:
    return [list(row) for row in rows]


def _drawn(values: Any) -> list[float]:
    """More digits would not show."""
    return [float(f"{value:.6g}") for value in values]


def _block_as_json(block: Block) -> dict[str, Any]:
    members: dict[str, Any]
    match block:
        case Paragraph():
            members = {"text": block.text}
        case Facts() | Steps():
            members = {"rows": _lists(block.rows)}
        case Table():
            members = vars(block) | {"columns": _lists(block.columns)}
        case Chart():
            members = {
                "title": block.title,
                "axes": [
                    [axis.label, bool(axis.log), axis.limits and _drawn(axis.limits)]
                    for axis in (block.x, block.y)
                ],
                "series": [
                    vars(one) | {"x": _drawn(one.x), "y": _drawn(one.y)} for one in block.series
                ],
            }
        case Drawing():
            members = {
                "title": block.title,
                "size": _drawn((block.width, block.height)),
                "shapes": list(map(_shape_as_json, block.shapes)),
            }
    return {"type": block.type, **members}


def _shape_as_json(shape: Shape) -> dict[str, Any]:
    members = {
        name: _drawn([value])[0] if isinstance(value, float) else value
        for name, value in vars(shape).items()
    }
    if isinstance(shape, Path):
        members["points"] = list(map(_drawn, shape.points))
    return {"type": shape.type, **members}


def _shape(stored: dict[str, Any]) -> Shape:
    members = {name: value for name, value in stored.items() if name != "type"}
    if stored["type"] == Path.type:
        members["points"] = list(map(tuple, stored["points"]))
        return Path(**members)
    return Circle(**members) if stored["type"] == Circle.type else Label(**members)


def _block(stored: dict[str, Any]) -> Block:
    match stored["type"]:
        case Paragraph.type:
            return Paragraph(stored["text"])
        case Facts.type:
            return Facts([Fact(*row) for row in stored["rows"]])
        case Steps.type:
            return Steps([Step(*row) for row in stored["rows"]])
        case Table.type:
            columns = [Column(*column) for column in stored["columns"]]
            return Table(columns, stored["rows"], stored["marked"], stored.get("failed", []))
        case Drawing.type:
            width, height = stored["size"]
            return Drawing(stored["title"], width, height, list(map(_shape, stored["shapes"])))
    x, y = (Axis(label, log, limits and tuple(limits)) for label, log, limits in stored["axes"])
    return Chart(stored["title"], x, y, [Series(**one) for one in stored["series"]])
