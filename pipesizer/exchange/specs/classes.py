"""From what a table says of one spec to a pipe class, which starts as the nearest built-in one."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from calcs.catalogue.built_in import built_in_definitions
from calcs.catalogue.definitions import PipeClassDefinition
from calcs.catalogue.lookup import name_key
from calcs.catalogue.pipe_tables import Family, outside_diameter, read_schedule
from calcs.catalogue.pressure_design import LARGEST_ALLOWANCE_M
from calcs.errors import InputError
from calcs.model import validate
from calcs.units.display import nps_label
from calcs.units.parse import QuantityError, tidy
from pipesizer.exchange.specs.materials import Material, Rating, read_material, read_rating
from pipesizer.exchange.specs.quantities import length_of, temperatures_of
from pipesizer.exchange.specs.size_ranges import SizeRange, are_millimetres, read_range

Json = dict[str, Any]
Read = TypeVar("Read")

_UNSETTLED = re.compile(r"(?i)calc\w*\.?|by calc\w*|tb[acd]|hold|later|(see )?note ?\d*|\*+")
_WELDED = re.compile(r"(?i)\b(erw|efw|l?saw|welded|a ?67[12]|a ?358)\b")
_LOW_TEMPERATURE = re.compile(r"(?i)ltcs|a[ -]?333|low.temp")
_STAINLESS_BY_CLASS = {150: "stainless-10S", 300: "stainless-40S"}
_RATING_KEYS = ("ratings", "rating_source", "rating_edition")
_LARGEST_OPEN_END = 24
_ASSUMED = "The table gives no schedule, so those of the built-in class {} are assumed."


class Given(NamedTuple):
    text: str
    place: str
    heading: str

    @property
    def where(self) -> str:
        """Its place, to start a sentence. The cell's letters keep their case."""
        return self.place[:1].upper() + self.place[1:]


class Wall(NamedTuple):
    """`use` says whether `thickness` is a schedule, a wall or a bore. No `sizes` is all sizes."""

    sizes: dict[str, Given]
    use: str
    thickness: Given


@dataclass
class Spec:
    """`cells` has every cell of the spec's rows, by the use of its column."""

    name: Given
    cells: dict[str, list[Given]] = field(default_factory=dict)
    walls: list[Wall] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def fault(self, cell: Given, cause: object) -> None:
        self.faults.append(f"{cell.where}: {cause}.")

    def one(self, use: str, read: Callable[[Given], Read]) -> Read | None:
        """What all of its rows say. `read` raises QuantityError."""
        values: list[tuple[Read, Given]] = []
        for cell in self.cells.get(use, ()):
            try:
                values.append((read(cell), cell))
            except QuantityError as error:
                self.fault(cell, error)
        for value, cell in values[1:]:
            if value != values[0][0]:
                self.fault(cell, f"'{cell.text[:40]}' differs from {values[0][1].place}")
        return values[0][0] if values else None


def class_definition(spec: Spec) -> Json | None:
    """As typed. What is wrong, and what is assumed, is added to `spec`."""
    if len(spec.name.text) > 100 or not name_key(spec.name.text):
        spec.fault(spec.name, "a spec's name needs a letter or a digit, and at most 100 of them")
    material, rating = spec.one("material", _material), spec.one("rating", _rating)
    if "material" not in spec.cells:
        spec.fault(spec.name, "the spec has no material")
    if material is None:
        return None
    like = _nearest_built_in(material, rating)
    base = built_in_definitions()["pipe_classes"][like]
    described = [one.text for use in ("description", "material") for one in spec.cells.get(use, ())]
    roughness = spec.one("roughness", lambda cell: length_of(cell.text, cell.heading))
    caution = f"Class {spec.name.text} has no cost data of its own: the costs are those of class "
    caution += f"{like if 'caution' not in base['cost'] else 300} carbon steel."
    if not spec.walls:
        spec.notes.append(_ASSUMED.format(like))
        caution += " Its schedules are assumed."
    definition = {
        "description": "; ".join(dict.fromkeys(described))[:500],
        "material": material.name,
        "dimensions": base["dimensions"],
        "roughness": _millimetres(roughness) if roughness else material.roughness,
        "rating": f"{rating.barg:g} barg" if rating else None,
        "sizes": _sizes(spec, base),
        "cost": base["cost"] | {"caution": caution},
        "pressure_design": _pressure_design(spec, material, rating, base, like),
    }
    definition["roughness"] = definition["roughness"] or base["roughness"]
    if "ratings" in definition["pressure_design"]:
        definition["rating"] = base["rating"]
    if spec.faults:
        return None
    try:
        validate(PipeClassDefinition, definition)
    except InputError as error:
        spec.fault(spec.name, error)
    return None if spec.faults else definition


def _material(cell: Given) -> Material:
    material = read_material(cell.text)
    if material is None:
        raise QuantityError(
            f"'{cell.text[:40]}' is no material that is known; write it as in carbon steel, "
            "A106 B, 316L, duplex, alloy steel, copper, PVC or HDPE"
        )
    if not material.like:
        raise QuantityError(
            f"no table has the bores of '{cell.text[:40]}'; add this class in the catalogue, with "
            "its inner diameters"
        )
    return material


def _rating(cell: Given) -> Rating:
    is_pn = cell.text.isdecimal() and re.search(r"(?i)\bpn\b", cell.heading)
    unit = re.search(r"(?i)psi|bar|[km]pa", cell.heading)
    if rating := read_rating(f"PN{cell.text}" if is_pn else cell.text + (unit[0] if unit else "")):
        return rating
    raise QuantityError(f"'{cell.text[:40]}' is not one flange rating, such as 150, 300# or PN40")


def _nearest_built_in(material: Material, rating: Rating | None) -> str:
    flange_class = rating.flange_class if rating else None
    if material.like == "150" and flange_class:
        return str(min(flange_class, 1500))
    if material.like == "stainless-40S":
        return _STAINLESS_BY_CLASS.get(flange_class or 0, material.like)
    return material.like


def _millimetres(metres: float) -> str:
    return f"{tidy(metres * 1000, 7):g} mm"


def _pressure_design(
    spec: Spec, material: Material, rating: Rating | None, base: Json, like: str
) -> Json:
    """A built-in table is lent only to the material and the flange class that it is for."""
    design = dict(base.get("pressure_design", {})) if material.has_tables else {}
    flange_class = rating.flange_class if rating else None
    if like not in (str(flange_class), _STAINLESS_BY_CLASS.get(flange_class or 0)):
        design = {key: value for key, value in design.items() if key not in _RATING_KEYS}
    if not design:
        spec.notes.append("No stresses are known for its material, so its wall is not checked.")
    else:
        spec.notes.append(f"It is checked with the built-in tables for {design['grade']}.")
    if rating is None:
        spec.notes.append("It has no flange rating, so none is checked.")
    elif "ratings" not in design:
        spec.notes.append(f"Its rating is checked only as {rating.barg:g} barg, that when cold.")
    words = " ".join(cell.text for cell in spec.cells["material"])
    if design and _WELDED.search(words):
        design["joint_factor"] = 0.8
        spec.notes.append("It is welded pipe, so a joint factor of 0.8 is assumed.")
    if design and _LOW_TEMPERATURE.search(words):
        design["min_temperature"] = "-46 degC"
    allowance = spec.one("allowance", lambda cell: _allowance(cell, spec))
    if allowance is not None:
        design["corrosion_allowance"] = _millimetres(allowance)
    elif "stresses" in design:
        assumed = design.get("corrosion_allowance", "0 mm")
        spec.notes.append(f"The table gives no corrosion allowance, so {assumed} is assumed.")
    for use in ("temperatures", "min_temperature", "max_temperature"):
        limits = spec.one(use, lambda cell: temperatures_of(cell.text, cell.heading)) or ()
        if len(limits) == 2:
            design["min_temperature"], design["max_temperature"] = limits
        elif limits:
            design["max_temperature" if use == "temperatures" else use] = limits[0]
    return design


def _allowance(cell: Given, spec: Spec) -> float:
    if re.fullmatch(r"(?i)nil|none|0+([.,]0+)?", cell.text):
        return 0.0
    # No allowance is half an inch or more.
    is_bare = re.fullmatch(r"[1-6]([.,]\d\d?)?", cell.text)
    if is_bare and not re.search(r'(?i)mm|\bin\b|inch|"', cell.heading):
        spec.notes.append(f"The corrosion allowance {cell.text} is read as millimetres.")
        return length_of(cell.text, "mm")
    if (allowance := length_of(cell.text, cell.heading)) > LARGEST_ALLOWANCE_M:
        raise QuantityError(f"an allowance of '{cell.text}' is over 25 mm; check its unit")
    return allowance


def _sizes(spec: Spec, base: Json) -> list[Json]:
    """The usual sizes within each range, and any other that the table names."""
    limits = {use: cells[0] for use, cells in spec.cells.items() if use.startswith("size")}
    for use in limits:
        spec.one(use, lambda cell: cell.text)
    written = [cell.text for wall in spec.walls for cell in wall.sizes.values()]
    metric = are_millimetres([*written, *(cell.text for cell in limits.values())])
    whole = _range(spec, limits, metric) or SizeRange()
    usual = {size["nps"]: size for size in base["sizes"]}
    if not spec.walls:
        return [size for nps, size in usual.items() if whole.holds(nps)]
    sizes: dict[float, tuple[Json, Given]] = {}
    for wall in spec.walls:
        span = _range(spec, wall.sizes, metric) if wall.sizes else whole
        if span is None:
            continue
        if _UNSETTLED.fullmatch(wall.thickness.text):
            cell = wall.thickness
            spec.notes.append(f"The sizes of {cell.place} are left out: it says '{cell.text}'.")
            continue
        top = span.high or whole.high or max(span.low or 0, _LARGEST_OPEN_END)
        ends = {end for end in span if end and end == round(end, 3)}
        inside = {nps for nps in usual if span.holds(nps) and whole.holds(nps) and nps <= top}
        for nps in sorted(inside | ends):
            try:
                size = _size(nps, wall, base["dimensions"])
            except QuantityError as error:
                spec.fault(wall.thickness, error)
                break
            other, cell = sizes.setdefault(nps, (size, wall.thickness))
            if other != size:
                spec.fault(wall.thickness, f"NPS {nps_label(nps)} has another wall in {cell.place}")
    if not sizes and not spec.faults:
        spec.fault(spec.name, "the spec has no size with a schedule")
    return [sizes[nps][0] for nps in sorted(sizes)]


def _range(spec: Spec, cells: dict[str, Given], metric: bool) -> SizeRange | None:
    read = {}
    for use, cell in cells.items():
        is_dn = metric or bool(re.search(r"(?i)\bdn\b|mm", cell.heading))
        try:
            read[use] = read_range(cell.text, is_dn and "nps" not in cell.heading.casefold())
        except QuantityError as error:
            spec.fault(cell, error)
            return None
    if "sizes" in read:
        return read["sizes"]
    span = SizeRange(read.get("size_from", SizeRange()).low, read.get("size_to", SizeRange()).high)
    if span.low and not span.holds(span.low):
        spec.fault(cells["size_to"], "the range of sizes ends below its start")
        return None
    return span


def _size(nps: float, wall: Wall, family: Family) -> Json:
    text, heading = wall.thickness.text, wall.thickness.heading
    if (outside := outside_diameter(family, nps)) is None:
        raise QuantityError(f"no table of {family} pipe has NPS {nps_label(nps)}")
    has_unit = re.search(r'(?i)\d ?(mm|in|")', text)
    is_figure = re.fullmatch(r"\d*[.,]?\d+", text)
    # Under Wall thickness, 80 or XS is a schedule all the same.
    is_schedule = not is_figure or (wall.use == "wall" and re.fullmatch(r"(4|6|8|1[0246])0", text))
    if not has_unit and (wall.use == "schedule" or is_schedule):
        return {"nps": nps, "schedule": read_schedule(text, family)}
    length = length_of(text, heading)
    bore = length if wall.use == "bore" else outside - 2 * length
    if not 0.3 * outside < bore < outside:
        raise QuantityError(f"'{text[:40]}' leaves no likely bore in NPS {nps_label(nps)}")
    diameters = {"inner_diameter": _millimetres(bore), "outside_diameter": _millimetres(outside)}
    return {"nps": nps} | diameters
