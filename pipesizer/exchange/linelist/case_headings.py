"""Headings that name an operating case: a Case column, or a case's own column."""

import re

from calcs.sizing.cases import CASE_FIELDS
from pipesizer.exchange.linelist.headings import understand
from pipesizer.exchange.linelist.meanings import Heading, Meaning

CASE_HEADER = "Case"
_CASE_COLUMN = re.compile(
    r"(?i)((operating|process|design|flow|sizing|load)[ _])?(case|scenario)([ _](name|no\.?|id))?"
)
_KNOWN_CASE = (
    r"(?:(?:cold|hot) )?start[- _]?up|cold[ _]start|shut[- _]?down|turn[- _]?down|summer|winter|"
    r"peak|upset|emergency|future|regen(?:eration)?|(?-i:SOR|EOR)|(?:start|end) of run"
)
# Such as "Start-up flow", "Flow, case 2", or "Case Fire: flow".
_IN_A_HEADING = re.compile(
    rf"(?i)^case (?P<own>[^:]{{1,60}}):|(?<![^\W_])(?P<name>{_KNOWN_CASE}|case[ _]?(?:\d\d?|[A-Z]))"
    r"(?:[ _]case)?(?![^\W_])"
)
_GROUP = re.compile(r"(?i)case\W+(.{1,60})|(.{1,60}) case")


def is_case_column(header: str) -> bool:
    return bool(_CASE_COLUMN.fullmatch(header))


def of_a_case(heading: Heading) -> tuple[str, Meaning] | None:
    """The case's name and the field, where the heading gives both."""
    for at, part in enumerate(heading):
        if found := _IN_A_HEADING.search(part):
            name = found["own"] or found["name"]
            rest = f"{part[: found.start()]} {part[found.end() :]}"
            rest = rest.replace("( )", "").strip(" ,:-_")
        elif (group := _GROUP.fullmatch(part)) and len(heading) > 1:
            name, rest = group[1] or group[2], ""
        else:
            continue
        meaning = understand(tuple(filter(None, (*heading[:at], rest, *heading[at + 1 :]))))
        if meaning and meaning.field in CASE_FIELDS and not is_normal(name):
            name = name.strip().replace("_", " ")
            return name[0].upper() + name[1:], meaning
    return None


def is_normal(name: str) -> bool:
    plain = re.sub(r"\W|case|operation|operating|flow", "", name.casefold())
    return plain in ("", "normal", "norm", "nor", "base", "nominal")
