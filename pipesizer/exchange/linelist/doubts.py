"""The questions about cells that cannot be read as they stand."""

from calcs.sizing.fields import LINE_FIELDS
from calcs.units.placeholders import bare_value
from pipesizer.exchange.linelist.decimals import split_cell
from pipesizer.exchange.linelist.findings import Answer, Column, Question, Topic, sentence
from pipesizer.exchange.linelist.headings import has_multiplier
from pipesizer.exchange.linelist.mapping import CUSTOM
from pipesizer.exchange.linelist.spellings import unit_for

# Sizing can do without these, so a doubt about one holds nothing up.
NOT_FOR_SIZING = ("design_pressure", "design_temperature", "test_pressure")
# Nor does a doubt about these stop an import, but each line that it touches is warned.
_REFINING = (
    "max_velocity",
    "min_velocity",
    "max_gradient",
    "max_rho_v2",
    "outlet_pressure",
    "equivalent_length",
)
CAN_WAIT = NOT_FOR_SIZING + _REFINING
_USUAL_UNITS = {
    "flow": "m3/h, kg/h, Nm3/h, gpm, lb/h",
    "point_pressure": "barg, bara, kPag, psig",
    "absolute_pressure": "bara, kPa, psia",
    "pressure": "bar, kPa, psi",
    "temperature": "°C, °F, K",
    "density": "kg/m3, lb/ft3, SG",
    "viscosity": "cP, cSt, Pa.s",
    "length": "m, mm, ft",
    "velocity": "m/s, ft/s",
    "gradient": "bar/100m, kPa/100m, psi/100ft",
}


def doubt_message(topic: Topic, column: Column, cases: list[tuple[str, str]]) -> str:
    where, text = cases[0]
    more = f" and {len(cases) - 1} more" if len(cases) > 1 else ""
    if topic == "decimal-mark":
        return sentence(
            f"'{text}' in {column} ({where}{more}) is ambiguous: the file does not show whether "
            "that is a decimal mark or a thousands mark. Give the decimal mark in the mapping"
        )
    if has_multiplier(column.header):
        return sentence(
            f"{column} has a multiplier, which is never applied, over '{text}' ({where}{more}). "
            "Write the figures in full under a heading with none, or give in the mapping the unit "
            "that they are in as they stand"
        )
    strange = column.detected.strange_unit if column.detected else ""
    label = LINE_FIELDS[column.use].label.lower()
    cause = f"is in '{strange}', which is no known unit of {label}," if strange else "has no unit"
    return sentence(
        f"{column} {cause} for '{text}' ({where}{more}). "
        f"Give the unit of the {label} in the header or in the mapping"
    )


def doubt_question(topic: Topic, column: Column, cases: list[tuple[str, str]]) -> Question:
    """`cases` has the place and the text of each cell in doubt."""
    message, blocking = doubt_message(topic, column, cases), column.use not in CAN_WAIT
    if topic == "decimal-mark":
        answers = [
            Answer(f"The decimal mark is a {name}", {"decimal_mark": mark})
            for mark, name in ((".", "point"), (",", "comma"))
        ]
    else:
        units = _USUAL_UNITS.get(LINE_FIELDS[column.use].measure or "", "")
        number = split_cell(bare_value(column.use, cases[0][1]))
        # Under a multiplier, a cell with a unit can be confirmed only in that unit.
        if number and (own := unit_for(column.use, number.rest)):
            units = own
        answers = [
            Answer(f"In {unit}", {"columns": {column.header: {"field": column.use, "unit": unit}}})
            for unit in filter(None, units.split(", "))
        ]
    return Question(
        topic,
        message + ("" if blocking else " Until then it is kept as a custom field."),
        column.header,
        blocking,
        in_rows=True,
        count=len(cases),
        examples=tuple(f"{where}: {text[:40]}" for where, text in cases[:3]),
        alternatives=tuple(answers),
        cause=topic,
    )


def rivals_question(used: Column, rival: Column, example: str) -> Question:
    label = LINE_FIELDS[used.use].label.lower()
    message = sentence(
        f"{used} and {rival} both look like the {label}, and they differ; "
        "say in the mapping which to use"
    )
    answers = tuple(
        Answer(f"Use '{one.header}'", {"columns": {other.header: {"field": CUSTOM}}})
        for one, other in ((used, rival), (rival, used))
    )
    return Question(
        "column",
        message,
        rival.header,
        in_rows=True,
        count=1,
        examples=(example,),
        alternatives=answers,
    )
