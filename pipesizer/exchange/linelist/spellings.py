"""Units as headers spell them, where a slash or a superscript may not be possible."""

import re
from collections.abc import Iterator
from functools import lru_cache

from calcs.sizing.fields import LINE_FIELDS
from calcs.units.display import MEASURES
from calcs.units.table import find_unit
from pipesizer.exchange.linelist.translate import english_unit
from pipesizer.exchange.linelist.unitless_headings import (
    BY_MOLE,
    BY_VOLUME,
    LOSS_COEFFICIENT,
    OF_THE_LIQUID,
    fitting_type,
)

_LONGEST_UNIT = 30
_SIZE_UNITS = {
    "DN": r"(dn|nb)? ?\(?mm|dn|mm ?(nb|dn)",
    "NPS": r"(nps|nb)? ?\(?(in|inch|inches|\")|nps",
}


def bare_unit(text: str) -> str:
    """Without the punctuation that sets it off from a name."""
    text = " ".join(text.split()).strip(" ,:;_-/*")
    if re.fullmatch(r"[(\[{][^()\[\]]*(\([^()]*\))?[)\]}]", text):
        return text[1:-1].strip()
    return text if text.count("(") == text.count(")") else re.sub(r"[()]", "", text)


@lru_cache(maxsize=8192)
def unit_for(field: str, text: str) -> str | None:
    """`text` spelt so that a value of `field` can carry it, or None if it is no unit of that."""
    text = bare_unit(text)
    if field == "fittings":
        return LOSS_COEFFICIENT if text.upper() == LOSS_COEFFICIENT else fitting_type(text)
    if field == "vapour_fraction":
        return text if text in (BY_MOLE, BY_VOLUME, OF_THE_LIQUID) else None
    if len(text) > _LONGEST_UNIT:
        return None
    return _in_english(field, text) or _in_english(field, english_unit(text))


def _in_english(field: str, text: str) -> str | None:
    if field in ("current_size", "adopted_size"):
        plain = text.casefold().rstrip(".")
        return next((unit for unit, how in _SIZE_UNITS.items() if re.fullmatch(how, plain)), None)
    measure = LINE_FIELDS[field].measure
    if not measure or not text or text[0].isdigit() or text[0] in ".,":
        return None
    dimensions = MEASURES[measure].dimensions
    if find_unit(text, dimensions):
        return text
    if find_unit(text) or text.casefold() in ("lbs", "kgs"):
        return None
    return next((other for other in _respellings(text) if find_unit(other, dimensions)), None)


def dimension_of(field: str, unit: str) -> str:
    measure = LINE_FIELDS[field].measure
    found = find_unit(unit, MEASURES[measure].dimensions) if measure else None
    return found.dimension if found else ""


def _respellings(text: str) -> Iterator[str]:
    if re.search("[?\ufffd]", text):
        yield from (re.sub("[?\ufffd]+", lost, text) for lost in "³°²")
    if power := re.fullmatch(r"(\S+)[ .·]([A-Za-z]+)\^?[-⁻−]([13¹³])", text):
        yield f"{power[1]}/{power[2]}{'' if power[3] in '1¹' else 3}"
    joined = re.sub(r"[ _]", "", text)
    for cut in range(1, len(joined)):
        yield f"{joined[:cut]}/{re.sub('(?i)^p(er)?', '', joined[cut:])}"
