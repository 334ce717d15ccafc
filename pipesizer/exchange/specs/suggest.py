"""Which class a company's spec may be, from its name and from what its lines say."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeVar

from calcs.basis import Basis, starting_basis
from calcs.catalogue.definitions import PipeClassDefinition
from calcs.catalogue.pipe_tables import read_schedule
from calcs.context import Context
from calcs.errors import InputError
from calcs.hydraulics.walls import class_strength
from calcs.sizing.reading import read_cells
from calcs.units.parse import QuantityError
from pipesizer.exchange.specs.materials import (
    CARBON_STEEL,
    STAINLESS,
    Material,
    Rating,
    flange_rating,
    read_material,
    read_rating,
)

Read = TypeVar("Read")

_CONDITIONS = ("design_pressure", "design_temperature", "pressure", "temperature")
_RATING_HEADER = re.compile(r"(?i)rating|flange|\bansi\b|\basme\b|class|\bpn\b")
_MATERIAL_HEADER = re.compile(r"(?i)mat(erial|l|\.)|\bmoc\b|werkstoff|matériau|grade")
_OTHER_PART = re.compile(r"(?i)insul|gasket|bolt|valve|trim|jacket|clad|paint")
# As in 1CS1P01 and 3SD0S01: the rating in hundreds, then the material.
_HUNDREDS_FIRST = re.compile(r"(?i)(1|3|6|9|15|25)([CS])[A-Z]\d")
# Companies agree on little beyond the first two letters.
_LETTER_FIRST = re.compile(r"(?i)([AB])([A-Z]?)-?\d")
_MOST_CONDITIONS = 500


class Suggestion(NamedTuple):
    """`name` is blank where nothing will do. It is a `guess` unless the list itself says so."""

    name: str
    reason: str
    guess: bool = True


class Clue(NamedTuple):
    reason: str
    guess: bool = False


class SpecEvidence:
    """What the lines of one spec say about it."""

    def __init__(self) -> None:
        self.ratings: Counter[str] = Counter()
        self.materials: Counter[str] = Counter()
        self.schedules: Counter[str] = Counter()
        self.conditions: Counter[tuple[str, ...]] = Counter()

    def add(self, fields: Mapping[str, str], custom: Mapping[str, str]) -> None:
        for header, text in custom.items():
            if text and not _OTHER_PART.search(header):
                if _MATERIAL_HEADER.search(header):
                    self.materials[text] += 1
                elif _RATING_HEADER.search(header):
                    self.ratings[text] += 1
        if schedule := fields.get("schedule"):
            self.schedules[schedule] += 1
        self.conditions[tuple(fields.get(name, "") for name in _CONDITIONS)] += 1


def suggest_class(spec: str, evidence: SpecEvidence, context: Context) -> Suggestion:
    """A rating that the list states is kept even where it is too low: that is a fault to show."""
    basis, classes = context.basis or starting_basis(), context.catalogue.pipe_classes
    material, of_material = _material(spec, evidence)
    rating, of_rating = _rating(spec, evidence)
    wanted = material.name.replace("Galvanised", "Carbon").partition(",")[0]
    alike = {
        name: definition
        for name, definition in classes.items()
        if (read_material(definition.material) or CARBON_STEEL).name == wanted
    }
    if not alike:
        return Suggestion("", _sentence(of_material.reason, "no class is of that: add it as one"))
    loads = _loads(evidence, context, basis)
    failing = {
        name: sum(lines for load, lines in loads.items() if not _holds(alike[name], *load))
        for name in alike
    }
    # A few lines that its name's class does not hold are more likely faults of their own.
    holding = [name for name in alike if failing[name] <= (loads.total() / 4 if rating else 0)]
    rated = [name for name in alike if rating and _barg(alike[name]) >= 0.93 * rating.barg]
    if rating and not of_rating.guess and not rated and any(map(_barg, alike.values())):
        why = f"no class of {wanted.lower()} is rated so high: add it as one"
        return Suggestion("", _sentence(of_rating.reason, why))
    if of_rating.guess and holding and set(rated).isdisjoint(holding):
        rated = []
    choices = rated if not of_rating.guess else [name for name in rated if name in holding]
    choices = choices or holding or rated or [max(alike, key=lambda name: _barg(alike[name]))]
    if rating or loads:
        lowest = min(_barg(alike[name]) for name in choices)
        choices = [name for name in choices if _barg(alike[name]) <= 1.1 * lowest]
    name = max(choices, key=lambda one: (_agreement(alike[one], evidence), one == basis.pipe_class))
    reasons = [of_rating.reason, of_material.reason]
    is_exact = rating and rating.flange_class and _barg(alike[name]) <= 1.07 * rating.barg
    if loads:
        highest = context.display.text(max(loads)[0], "gauge_pressure")
        verdict = "holds" if is_exact else "is the lowest class that holds"
        reasons.append(
            f"but {name} does not hold {failing[name]} of its lines"
            if failing[name]
            else f"{name} {verdict} its lines, up to {highest}"
        )
    elif not rating and name == basis.pipe_class:
        reasons.append(f"{name} is the design basis's usual class")
    if schedule := next(iter(evidence.schedules.most_common(1)), None):
        reasons.append(f"its lines keep their own schedule, mostly {schedule[0][:20]}")
    is_guess = of_rating.guess or of_material.guess or not (material.has_tables and is_exact)
    is_guess = is_guess or material.name != wanted
    return Suggestion(name, _sentence(*reasons), is_guess)


def _sentence(*clauses: str) -> str:
    text = "; ".join(clauses)
    return f"{text[:1].upper()}{text[1:]}."


def _commonest(
    texts: Counter[str], read: Callable[[str], Read | None]
) -> tuple[Read, str, bool] | None:
    """The value, a text that gave it, and whether other lines disagree."""
    known = [(value, text) for text, _ in texts.most_common(50) if (value := read(text))]
    if not known:
        return None
    return known[0][0], known[0][1][:40], any(value != known[0][0] for value, _ in known)


def _material(spec: str, evidence: SpecEvidence) -> tuple[Material, Clue]:
    if found := _commonest(evidence.materials, read_material):
        material, text, differs = found
        lines = "most of its lines" if differs else "its lines"
        return material, Clue(f"{lines} are of '{text}'", differs)
    if named := read_material(spec):
        return named, Clue(f"its name says {named.name.lower()}")
    coded = _HUNDREDS_FIRST.match(spec) or _LETTER_FIRST.match(spec)
    if coded and (meant := {"C": CARBON_STEEL, "S": STAINLESS}.get(coded[2].upper())):
        return meant, Clue(f"the {coded[2]} often means {meant.name.lower()}", True)
    if any(re.search(r"(?i)\d ?s$", schedule) for schedule in evidence.schedules):
        return STAINLESS, Clue("an S schedule is for stainless steel", True)
    return CARBON_STEEL, Clue("carbon steel is assumed", True)


def _rating(spec: str, evidence: SpecEvidence) -> tuple[Rating | None, Clue]:
    if found := _commonest(evidence.ratings, read_rating):
        rating, text, differs = found
        lines = "most of its lines" if differs else "its lines"
        return rating, Clue(f"{lines} are rated '{text}'", differs)
    if named := read_rating(spec):
        return named, Clue(f"its name says {named.label}")
    if coded := _HUNDREDS_FIRST.match(spec):
        meant = flange_rating(150 if coded[1] == "1" else 100 * int(coded[1]))
    elif coded := _LETTER_FIRST.match(spec):
        meant = flange_rating(150 if coded[1] in "Aa" else 300)
    else:
        return None, Clue("nothing gives its rating", True)
    return meant, Clue(f"a first {coded[1]} often means {meant.label}", True)


def _loads(evidence: SpecEvidence, context: Context, basis: Basis) -> Counter[tuple[float, float]]:
    """Lines by gauge pressure and temperature: the design ones, or else the operating ones."""
    loads: Counter[tuple[float, float]] = Counter()
    for texts, lines in evidence.conditions.most_common(_MOST_CONDITIONS):
        typed = dict(zip(_CONDITIONS, texts, strict=True))
        # Sizing does not read a design temperature, so each is read as an operating one.
        pair = {name: typed[f"design_{name}"] or typed[name] for name in _CONDITIONS[2:]}
        values = read_cells(pair, basis).values
        with suppress(InputError, KeyError):
            gauge = context.absolute_pressure(values["pressure"], "") - context.atmosphere_pa
            loads[gauge, values.get("temperature", basis.ambient_temperature)] += lines
    return loads


def _holds(definition: PipeClassDefinition, pressure: float, temperature: float) -> bool:
    strength = class_strength(definition, temperature)
    if strength and (strength.limit_passed_k or strength.is_past_table):
        return False
    rating = (strength and strength.flange_rating_pa) or definition.rating
    return rating is None or pressure <= rating


def _barg(definition: PipeClassDefinition) -> float:
    return (definition.rating or 0.0) / 1e5


def _agreement(definition: PipeClassDefinition, evidence: SpecEvidence) -> int:
    """How many of the lines have a schedule that the class stocks."""
    stocked, count = {size.schedule for size in definition.sizes}, 0
    for text, lines in evidence.schedules.most_common(20):
        with suppress(QuantityError):
            count += lines * (read_schedule(text, definition.dimensions) in stocked)
    return count
