"""What a stream table's label means. One that no simulator has is read as a list's heading."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from calcs.sizing.fields import LINE_FIELDS
from calcs.units.table import find_unit
from pipesizer.exchange.linelist.headings import understand
from pipesizer.exchange.linelist.meanings import STAND_IN
from pipesizer.exchange.linelist.spellings import bare_unit, dimension_of, unit_for
from pipesizer.exchange.linelist.unitless_headings import OF_THE_LIQUID
from pipesizer.exchange.linelist.vocabulary import Words, words_of
from pipesizer.exchange.streams import words as known
from pipesizer.exchange.streams.words import LONGEST_LABEL, OVERALL, split_section

# The line's field whose units each quantity has, where their names differ.
UNITS_OF = {
    "standard_volume": "flow",
    "liquid_volume": "flow",
    "standard_density": "density",
    "kinematic_viscosity": "viscosity",
}
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|[(\[][^()\[\]]*[)\]])*)[)\]}]")
_TAIL = re.compile(r"^|(?<=[\s_,:])(?=\S)|(?=[°º])")
_STATED_STATE = re.compile(
    r"(?i)(?:@|\bat\b) ?(?:\d[\d.]* ?°? ?[CF]?\b|(?:std|standard|stp|ntp|sc)\b\.?(?: cond\w*)?)|"
    r"\b(?:0|15|20|60) ?°? ?[CF]\b|\b(?:stp|ntp)\b"
)
_PER_STANDARD_VOLUME = re.compile(r"(?i)/ ?([ns]m[3³]|scf)")
_GIVEN_BASIS = re.compile(r"(?i)(mol[a-z]*|mass|wt|weight|vol[a-z]*)\.? ?(%|frac\w*\.?|basis)?")
_PERCENT_FIRST = re.compile(r"(?i)% ?(mol[a-z]*|mass|wt|weight|vol[a-z]*)\.?")
_SHARE_OF = r"(?:mol[a-z]*|mass|wt|weight)\.?[ _]?(?:%|frac[a-z]*\.?)"
_NAMED_COMPONENT = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<head>.+?) [/|-] (?P<name>.+)",
        r"(?P<head>[^()]+)\((?P<name>.+)\)",
        r"(?P<head>[^()]+)\((?P<name>.+)\) ?(?P<unit>\[.+\])",
        rf"(?P<name>.+?)[ _,]+[(\[]?(?P<head>{_SHARE_OF})[)\]]?",
        rf"(?P<head>{_SHARE_OF})[ _:]+(?:of )?(?P<name>.+)",
    )
]
_FLOW_UNITS = {"mass": "mass_flow", "mole": "molar_flow", "volume": "volume_flow"}


class Label(NamedTuple):
    """`quantity` is a line's field, a key of UNITS_OF, or one of these:

    "share", a phase's part of the stream; "fractions", which heads a composition; "component";
    "molar_density"; "gravity", a specific gravity; "heat"; and "other", known but of no use.
    `basis` is "mass", "mole" or "volume". An empty `section` is left to the headings above.
    """

    quantity: str
    section: str = ""
    unit: str = ""
    strange_unit: str = ""
    basis: str = ""
    component: str = ""
    is_actual: bool = False
    is_total: bool = False


@lru_cache(maxsize=8192)
def read_label(names: tuple[str, ...], unit: str = "") -> Label | None:
    """`names` are the label's cells, outermost first, and `unit` is its cell of units."""
    if not names or sum(map(len, names)) + len(unit) > LONGEST_LABEL:
        return None
    unit = "" if known.is_no_unit(unit) else unit
    if simulated := _simulated(names, unit):
        return simulated
    listed = _listed(names, unit)
    # "Cw (wt %)" has the form of a component's share.
    if listed and listed.quantity == "solids_by_mass":
        return listed
    return _component(names, unit) or listed


def _simulated(names: tuple[str, ...], unit: str) -> Label | None:
    """The first reading whose unit fits, or else one that says what stands in its place."""
    unsettled = None
    for name, text in _unit_splits(names, unit):
        if label := _named(name, text, is_whole=len(names) == 1):
            if fitted := _with_unit(label, text, words_of(name)):
                if fitted.unit or not _takes_unit(label.quantity):
                    return fitted
            elif not unit and not re.search(r"[/\d]", text) and label.quantity == "flow":
                continue
            is_unit_like = bool(unit) or not text or re.fullmatch(r"\S{1,12}|.*/.*", text)
            if is_unit_like and _takes_unit(label.quantity):
                unsettled = unsettled or label._replace(strange_unit=bare_unit(text))
    if unsettled and unsettled.quantity == "molar_mass" and not unsettled.strange_unit:
        return unsettled._replace(unit="kg/kmol")
    return unsettled


def _unit_splits(names: tuple[str, ...], unit: str) -> Iterator[tuple[str, str]]:
    yield " ".join(names), unit
    for at in reversed(range(len(names))):
        part = names[at]
        cuts = [found.span() for found in _BRACKETS.finditer(part)]
        cuts += [(found.start(), len(part)) for found in _TAIL.finditer(part)]
        for start, end in cuts:
            text = part[start:end]
            # Beside a cell of units, the rest of a label is no unit: "Mass flow (Methane)".
            if not unit or bare_unit(text) == bare_unit(unit):
                yield " ".join((*names[:at], part[:start], part[end:], *names[at + 1 :])), text


def _takes_unit(quantity: str) -> bool:
    field = LINE_FIELDS.get(UNITS_OF.get(quantity, quantity))
    return bool(field and field.measure)


def _named(name: str, unit: str, is_whole: bool) -> Label | None:
    plain = _STATED_STATE.sub(" ", name)
    words = known.label_words(plain)
    is_standard = plain != name or bool(words & known.STANDARD)
    if words - known.FILLER in known.VAPOUR_PRESSURE:
        return Label("other" if is_standard else "vapour_pressure")
    if words == {"phase"}:
        return Label("phase")
    section, rest = split_section(words)
    basis = next((basis for basis, marks in known.BASES.items() if rest & marks), "")
    subject = rest - known.FILLER - known.STANDARD - known.ACTUAL
    bare = subject.difference(*known.BASES.values())
    if "water" in bare and is_whole and not section and bare - {"water"} in known.OF_A_PHASE:
        section, bare = "liquid 2", bare - {"water"}
    label = Label("", section, "", "", basis, "", bool(rest & known.ACTUAL), "total" in words)
    if quantity := known.PROPERTIES.get(subject) or known.PROPERTIES.get(bare):
        return _property(label._replace(quantity=quantity), is_standard, subject, unit)
    if bare & known.HEAT and bare <= known.HEAT | known.FLOW | {"specific"}:
        return Label("heat")
    is_percent = "%" in name + unit and bool(basis or section)
    if bare <= known.FRACTION | known.COMPOSITION and (bare or is_percent):
        is_share = (section not in ("", OVERALL) or "phase" in words) and bare <= known.FRACTION
        quantity = "share" if is_share else "fractions"
        return label._replace(
            quantity=quantity, unit="%" if "%" in name or "percent" in bare else ""
        )
    is_flow = bool(bare & known.FLOW) and bare <= known.FLOW | known.COMPOSITION
    is_implied = (basis or section or label.is_total) and not words & known.MAY_BE_COMPONENT
    if is_flow or (not bare and is_implied and unit_for("flow", unit)):
        return _flow(label, words, is_standard, unit)
    return None


def _property(label: Label, is_standard: bool, subject: Words, unit: str) -> Label | None:
    if subject in known.SYMBOLS and not unit_for(label.quantity, unit):
        return None
    if label.quantity == "density" and (label.basis == "mole" or "mol" in unit.casefold()):
        return label._replace(quantity="other" if is_standard else "molar_density")
    if label.quantity == "density" and _PER_STANDARD_VOLUME.search(unit):
        return Label("other")
    if is_standard:
        # Its "liquid" is the state that the whole stream is imagined in.
        quantity = {"density": "standard_density", "gravity": "gravity"}.get(label.quantity)
        return Label(quantity or "other")
    return label


def _flow(label: Label, words: Words, is_standard: bool, unit: str) -> Label:
    dimension = dimension_of("flow", unit_for("flow", unit) or "")
    if dimension == "molar_flow":
        # HYSYS gives a liquid a "Std. Gas Flow" too: its moles, and no sign of any vapour.
        section = "" if is_standard and "gas" in words else label.section
        basis = "mole" if label.basis == "mole" or "mol" in unit.casefold() else ""
        return label._replace(quantity="flow", section=section, basis=basis)
    if is_standard and dimension != "mass_flow":
        return Label("standard_volume", basis="" if label.section == "liquid" else "volume")
    is_by_volume = dimension == "volume_flow" or label.basis == "volume"
    if is_by_volume and label.section == "liquid" and not (label.is_actual or "phase" in words):
        return Label("liquid_volume")
    return label._replace(quantity="flow")


def _with_unit(label: Label, text: str, words: Words) -> Label | None:
    """None where `text` is no unit of it."""
    bare = bare_unit(text)
    if label.quantity in ("share", "fractions"):
        given = _GIVEN_BASIS.fullmatch(bare) or _PERCENT_FIRST.fullmatch(bare)
        if not given and bare.casefold() not in ("", "%", "frac", "fraction"):
            return None
        marks = known.label_words(given[1]) if given else frozenset()
        basis = next((basis for basis, of in known.BASES.items() if marks & of), label.basis)
        return label._replace(basis=basis, unit="%" if "%" in bare else label.unit)
    if not _takes_unit(label.quantity):
        return label._replace(unit=bare) if label.quantity == "molar_density" else label
    if not bare:
        return label
    field = UNITS_OF.get(label.quantity, label.quantity)
    if not (unit := unit_for(field, text)):
        return None
    dimension = dimension_of(field, unit)
    if label.quantity == "flow" and label.basis in ("mass", "mole"):
        return label._replace(unit=unit) if dimension == _FLOW_UNITS[label.basis] else None
    if dimension == "pressure" and (marks := words & {"gauge", "absolute"}):
        unit = unit_for(field, unit + max(marks)[0]) or unit
    if dimension == "kinematic_viscosity":
        label = label._replace(quantity=dimension)
    return label._replace(unit=unit)


def _component(names: tuple[str, ...], unit: str) -> Label | None:
    """Such as "Comp Mole Frac (Methane)", or "Mass Flow (Vapor) / Water"."""
    text = " ".join(names)
    for pattern in _NAMED_COMPONENT:
        if found := pattern.fullmatch(text):
            head = _simulated((found["head"],), unit or found.groupdict().get("unit") or "")
            name = found["name"].strip()
            is_name = not (
                find_unit(bare_unit(name)) or known.label_words(name) <= known.QUALIFIERS
            )
            if head and head.basis and is_composition(head) and is_name:
                return component_of(head, name)
    if _GIVEN_BASIS.fullmatch(bare_unit(unit)) and len(names) == 1 and not understand(names):
        return component_of(_with_unit(Label("fractions"), unit, frozenset()), text)
    return None


def is_composition(label: Label) -> bool:
    """Whether components may be listed under it."""
    is_amount = dimension_of("flow", label.unit) in ("mass_flow", "molar_flow")
    return label.quantity in ("fractions", "share") or (label.quantity == "flow" and is_amount)


def component_of(head: Label | None, name: str) -> Label | None:
    if head is None:
        return None
    if head.quantity != "flow":
        return Label("component", head.section, "", basis=head.basis, component=name)
    basis = "mass" if dimension_of("flow", head.unit) == "mass_flow" else "mole"
    return Label("component", head.section, head.unit, basis=basis, component=name)


def _listed(names: tuple[str, ...], unit: str) -> Label | None:
    meaning = understand((*names, f"({bare_unit(unit)})") if unit else names)
    if (
        not meaning
        or meaning.rank >= STAND_IN
        or meaning.field in ("tag", "stream", "stream_share", "cases")
    ):
        return None
    if meaning.strange_unit or (_takes_unit(meaning.field) and not meaning.unit):
        return None
    section = {"liquid": "liquid", "gas": "vapour"}.get(meaning.phase, "")
    if meaning.field == "vapour_fraction":
        basis = {"by mole": "mole", "by volume": "volume"}.get(meaning.unit, "mass")
        section = "liquid" if meaning.unit == OF_THE_LIQUID else "vapour"
        return Label("share", section, "%" if "%" in "".join(names) + unit else "", basis=basis)
    if meaning.field == "solids_density":
        return Label("density", "solid", meaning.unit)
    if meaning.unit in ("SG", "°API") and meaning.field.endswith("density"):
        return Label("standard_density" if meaning.unit == "°API" else "gravity", unit=meaning.unit)
    if meaning.field == "flow":
        return _flow(Label("flow", section), frozenset(), False, meaning.unit)._replace(
            unit=meaning.unit
        )
    phase, _, name = meaning.field.partition("_")
    if phase in ("liquid", "vapour") and name in ("density", "viscosity"):
        section = phase
    else:
        name = meaning.field
    if dimension_of(name, meaning.unit) == "kinematic_viscosity":
        name = "kinematic_viscosity"
    return Label(name, section, meaning.unit)
