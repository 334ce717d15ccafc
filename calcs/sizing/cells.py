"""What the cells of a line list mean when they hold something other than a plain quantity."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from calcs.errors import InputError
from calcs.hydraulics.fittings import parse_fittings
from calcs.sizing.fields import LINE_FIELDS
from calcs.units.display import nps_label
from calcs.units.fields import read_measure
from calcs.units.parse import QuantityError, split_number

Meaning = Literal["atmospheric", "ambient", "full-vacuum", "hold", "unknown", "blank", "no-flow"]
Phase = Literal["liquid", "gas", "steam", "two-phase"]

_PLACEHOLDERS: dict[Meaning, str] = {
    "atmospheric": r"atm|atmos|atmosphere|atmospheric",
    "ambient": r"amb|ambient",
    "full-vacuum": r"fv|full ?vac(uum)?",
    "hold": r"(on )?hold( ?#?\d+| ?\(\d+\))?( ?[:-].*)?",
    "unknown": r"tb[acd]|later|unknown|\?+|vta|by vendor|vendor|(see )?note ?\d+|#n/a",
    "blank": r"n/?a|not applicable|none|nil|null|nan|<na>|\\n|[-–—−_*/ ]+",
    "no-flow": r"nnf|nf|(normally )?no flow|no normal flow|intermittent|stagnant",
}
_PLACEHOLDER_PATTERNS = {meaning: re.compile(words) for meaning, words in _PLACEHOLDERS.items()}
_HOLD_WORD = re.compile(r"\bHOLD\b(?![ -]?(?:UP|DOWN|TANK|DRUM|VESSEL|TUBE|TIME)\b)")
_HOLD_MARK = re.compile(r"(?<=\S) ?[ (\[]hold(?: ?\d+)?[)\]]?$", re.IGNORECASE)
_VACUUM_TOO = re.compile(r"^F\.?V\.? ?(?:/|&|to|and) ?| ?(?:/|&|and) ?F\.?V\.?(?!\w)", re.I)

_PHASE_WORDS: dict[Phase, str] = {
    "liquid": "l liq liquid liquide liquido líquido flüssig "
    "subcooledliquid saturatedliquid satliquid satliq",
    "gas": "g v gas vap vapor vapour gaseous gasvapor gasvapour gaz gasförmig "
    "saturatedvapour saturatedvapor superheatedvapour superheatedvapor satvap",
    "steam": "stm steam saturatedsteam satsteam superheatedsteam",
    "two-phase": "lv vl lg gl 2 2p 2ph 2phase tp twophase m mix mixed mixedphase multiphase "
    "liquidvapour liquidvapor vapourliquid vaporliquid liquidgas gasliquid liqvap vapliq "
    "flashing slurry ls sl",
}
_PHASES = {word: phase for phase, words in _PHASE_WORDS.items() for word in words.split()}

_NPS_OF_DN: dict[float, float] = {6: 0.125, 8: 0.25, 10: 0.375, 15: 0.5, 20: 0.75, 25: 1.0}
_NPS_OF_DN |= {32: 1.25, 40: 1.5, 50: 2.0, 65: 2.5, 80: 3.0, 90: 3.5, 100: 4.0, 125: 5.0}
_NPS_OF_DN |= {25 * nps: float(nps) for nps in range(6, 82, 2)}
_NOMINAL_SIZES = {nps for nps in _NPS_OF_DN.values() if nps <= 72 and nps != 50} | {0.625}
_SIZE_SEPARATOR = re.compile(r"[,;&+x×]|\band\b|\bto\b|(?<=\")\s*/")
_SIZE_MARKS = re.compile(r"nps|dn|nb|mm|inch(?:es)?|ins?\.?|\"|ø")
_QUOTES = str.maketrans({"”": '"', "“": '"', "″": '"', "⁄": "/", "–": "-"})


class SizeCell(NamedTuple):
    """The nominal sizes in a cell, and a warning where reading them took a guess."""

    sizes: tuple[float, ...]
    warning: str = ""

    @property
    def nps(self) -> float | None:
        """The size, if there is just one."""
        return self.sizes[0] if len(self.sizes) == 1 else None


def placeholder(text: str) -> Meaning | None:
    """What a word that stands in for a value means, or None if `text` is no such word."""
    return None if text[:1].isdigit() else _placeholder(text[:200])


@lru_cache(maxsize=1024)
def _placeholder(text: str) -> Meaning | None:
    plain = " ".join(text.casefold().replace(".", "").split())
    if plain[:1] in "([" and plain[-1:] in ")]":
        plain = plain[1:-1]
    matches = (m for m, pattern in _PLACEHOLDER_PATTERNS.items() if pattern.fullmatch(plain))
    return next(matches, None)


def bare_value(name: str, text: str) -> str:
    """A value without what may ride along: "50 m3/h (HOLD)", or a design pressure's "/FV"."""
    if name == "design_pressure":
        text = _VACUUM_TOO.sub("", text)
    return _HOLD_MARK.sub("", text).strip() if "hold" in text.lower() else text


@lru_cache(maxsize=256)
def parse_phase(text: str) -> Phase:
    if phase := _PHASES.get(re.sub(r"[\W_]", "", text.casefold())):
        return phase
    raise QuantityError(f"'{text[:40]}' is not a phase; use liquid, gas, steam or two-phase")


@lru_cache(maxsize=1024)
def parse_size(text: str) -> SizeCell:
    """Read 1-1/2", 1½, DN50, 50NB, 11/2 or "4, 6". Raises QuantityError."""
    plain = text[:100].translate(_QUOTES).replace("''", '"').casefold().strip()
    if re.fullmatch(r"[0-3],(?:5|25|75)0?\D*", plain):
        plain = plain.replace(",", ".")
    # No pipe comes in sixths or tenths, so 4/6 and 80/100 are pairs.
    pair = re.fullmatch(r"(\D*\d+) ?[/-] ?(\d+)(\D*)", plain)
    if pair and ("-" in plain or not re.search(r"(?:[13] ?/ ?[24]|[135] ?/ ?8)(?!\d)", plain)):
        plain = f"{pair[1]},{pair[2]}{pair[3]}"
    metric = "dn" in plain or "mm" in plain
    try:
        read = [_one_size(part, metric) for part in _SIZE_SEPARATOR.split(plain)]
    except QuantityError:
        raise QuantityError(
            f"'{text[:40]}' is not a nominal size; write it as in 2, 1-1/2\" or DN50"
        ) from None
    sizes = tuple(dict.fromkeys(nps for nps, _ in read))
    if not any(guessed for _, guessed in read):
        return SizeCell(sizes)
    return SizeCell(sizes, f"'{text}' is read as NPS {' and '.join(map(nps_label, sizes))}")


def _one_size(text: str, metric: bool) -> tuple[float, bool]:
    """The NPS, and whether it is a guess."""
    figures = _SIZE_MARKS.sub("", text).strip()
    run_together = re.fullmatch(r"([1-3])(1/[24])", figures)
    figures = re.sub(r"^([1-3])[._]?(1/[24])$", r"\1 \2", figures)
    number, rest = split_number(re.sub(r"-(?=[¼½¾])", "", figures))
    inches = any(mark in text for mark in ('"', "in", "nps"))
    if not rest:
        if not inches and (metric or ("nb" in text and number >= 15)) and number in _NPS_OF_DN:
            return _NPS_OF_DN[number], False
        if (inches or not metric) and number in _NOMINAL_SIZES:
            return number, bool(run_together) or (not inches and number in (32, 40))
        if not inches and number in _NPS_OF_DN:
            return _NPS_OF_DN[number], True
    raise QuantityError(text)


def check_field(name: str, text: str) -> str | None:
    """The fault in a value typed for the field `name`, or None. Placeholders are fine."""
    text = text.strip()
    if not text or placeholder(text):
        return None
    field, text = LINE_FIELDS[name], bare_value(name, text)
    try:
        if field.measure:
            read_measure(text, field.measure, field.sign)
        elif name == "phase":
            parse_phase(text)
        elif name == "fittings":
            parse_fittings(text)
        elif name == "current_size":
            parse_size(text)
        elif name == "adopted_size" and parse_size(text).nps is None:
            return "must be one size"
    except QuantityError as error:
        return str(error)
    except InputError as error:
        return "; ".join(problem.message for problem in error.problems)
    return None


def hold_reason(fields: Mapping[str, str]) -> str:
    """Why a line is on hold, from its `hold` field or HOLD in any cell. Empty if it is not."""
    reason = fields.get("hold", "").strip()
    if reason and placeholder(reason) != "blank" and reason.casefold() not in ("no", "n", "false"):
        return reason
    reasons = []
    for name, field in LINE_FIELDS.items():
        text = fields.get(name)
        if not text or "hold" not in text.lower():
            continue
        # Equipment may be called a hold, so in a name the word must stand alone.
        marked = field.group != "Identity" and (
            _HOLD_WORD.search(text) or (field.measure and _HOLD_MARK.search(text))
        )
        if marked or placeholder(text) == "hold":
            reasons.append(text if name == "remarks" else f"{field.label}: {text}")
    return "; ".join(reasons)
