"""One run of pipe or duct: as typed, and resolved to numbers."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from calcs.catalogue.definitions import Name, PipeClassDefinition
from calcs.catalogue.pipe_tables import Bore, find_bore, read_schedule, wall_name
from calcs.context import Context
from calcs.errors import InputError
from calcs.findings import WithFindings, Wording
from calcs.fluid.resolve import TYPED
from calcs.hydraulics import ducts
from calcs.hydraulics.fittings import (
    MOST_FITTINGS,
    STEEL_ROUGHNESS,
    FittingInput,
    FittingMethod,
    ResolvedFitting,
    resolve_fittings,
)
from calcs.hydraulics.friction import ROUGHEST
from calcs.marks import Words
from calcs.model import Model
from calcs.units.display import nps_label
from calcs.units.fields import Diameter, Elevation, Length, Roughness
from calcs.units.parse import QuantityError, tidy
from calcs.units.sizes import parse_size

Shape = Literal["circle", "rectangle", "annulus"]
SMALLEST_BORE, LARGEST_BORE = 1e-6, 30.0

_DIMENSIONS = {
    "circle": {"inner_diameter"},
    "rectangle": {"width", "height"},
    "annulus": {"inner_diameter", "outer_diameter"},
}

_OUT_OF_REASON = Wording(
    "bore-out-of-range",
    "fault",
    "must be between {smallest:diameter} and {largest:length}, but is {size:length}; "
    "check its unit",
)
_FILLS_BORE = Wording(
    "roughness-fills-bore", "fault", "{roughness:diameter} would fill the bore; check its unit"
)
_STEEL = Wording(
    "roughness-of-steel",
    "note",
    "With no roughness given, commercial steel's is used: {roughness:diameter}.",
    "roughness",
)
_BORE_NOTE = Wording("bore-assumed", "note", "{words}", "nps", "schedule")


def _within_reason(size: float) -> float:
    if not SMALLEST_BORE <= size <= LARGEST_BORE:
        raise ValueError(
            _OUT_OF_REASON.cause(size=size, smallest=SMALLEST_BORE, largest=LARGEST_BORE)
        )
    return size


_Size = Annotated[Diameter, AfterValidator(_within_reason)]


class SegmentInput(Model):
    """A round pipe gives its inner diameter, or an NPS with a pipe class or a schedule."""

    name: str | None = Field(None, max_length=100, description="For the report")
    length: Length = Field(description="Of straight pipe; zero for fittings alone")
    inner_diameter: _Size | None = Field(
        None, description="The bore; for an annulus, the diameter of its core"
    )
    roughness: Roughness | None = Field(
        None, description="Unless given, the class's, or that of commercial steel"
    )
    pipe_class: Name | None = Field(None, description="Gives the roughness, and the bore of an NPS")
    nps: Annotated[float, Field(strict=True, gt=0, le=200)] | Name | None = Field(
        None, title="NPS", description="Nominal size, in place of an inner diameter"
    )
    schedule: Name | None = Field(None, description="Overrides the class's")
    rise: Elevation | None = Field(
        None, description="Unless given, a share of the line's rise, by length"
    )
    shape: Shape = Field("circle", description="Of the cross-section")
    width: _Size | None = Field(None, description="Of a rectangle")
    height: _Size | None = Field(None, description="Of a rectangle")
    outer_diameter: _Size | None = Field(None, description="Of an annulus")
    parallel: int = Field(
        1, ge=1, le=1_000_000, strict=True, description="Equal ducts that share the flow"
    )
    fittings: list[FittingInput] = Field([], max_length=MOST_FITTINGS)

    @model_validator(mode="after")
    def _fits_its_shape(self) -> Self:
        needed = _DIMENSIONS[self.shape]
        given = {key for keys in _DIMENSIONS.values() for key in keys if getattr(self, key)}
        if extra := sorted(given - needed):
            raise ValueError(f"{extra[0]} does not apply where the shape is {self.shape}")
        if self.shape != "circle" and (given != needed or self.nps or self.schedule):
            raise ValueError(f"the {self.shape} needs {' and '.join(sorted(needed))}, and no NPS")
        if self.inner_diameter and (self.nps or self.schedule):
            raise ValueError("give inner_diameter, or nps and schedule, but not both")
        if self.nps and not (self.pipe_class or self.schedule):
            raise ValueError("nps needs a pipe_class or a schedule")
        if self.schedule and not (self.pipe_class or self.nps):
            raise ValueError("schedule needs a pipe_class or an nps")
        if self.outer_diameter and self.outer_diameter - (self.inner_diameter or 0) < SMALLEST_BORE:
            raise ValueError("outer_diameter must be larger than inner_diameter")
        return self


class StockedBore(Model):
    nps: float
    schedule: str
    inner_diameter_m: float


class Segment(WithFindings):
    """A round segment with no diameter is one to be sized, from `stocked` if it has a class."""

    name: str
    shape: Shape
    length_m: float
    rise_m: float
    roughness_m: float
    parallel: int
    inner_diameter_m: float | None = None
    outer_diameter_m: float | None = None
    width_m: float | None = None
    height_m: float | None = None
    rating_pa: float | None = None  # Absolute.
    stocked: list[StockedBore] = []
    fittings: list[ResolvedFitting]
    sources: Words[dict[str, str]]

    @property
    def is_open(self) -> bool:
        return self.shape == "circle" and self.inner_diameter_m is None

    def cross_section(self) -> ducts.CrossSection:
        if self.width_m and self.height_m:
            return ducts.rectangle(self.width_m, self.height_m)
        assert self.inner_diameter_m is not None
        if self.outer_diameter_m:
            return ducts.annulus(self.outer_diameter_m, self.inner_diameter_m)
        return ducts.circle(self.inner_diameter_m)


def share_rise(total: float, segments: Sequence[SegmentInput]) -> list[float]:
    """Each segment's rise. What is left of `total` goes, by length, to those that state none."""
    left = total - math.fsum(segment.rise or 0.0 for segment in segments)
    lengths = [segment.length for segment in segments if segment.rise is None]

    def share(length: float) -> float:
        return length / sum(lengths) if any(lengths) else 1 / len(lengths)

    return [tidy(left * share(one.length)) if one.rise is None else one.rise for one in segments]


def resolve_segment(
    given: SegmentInput, number: int, rise: float, method: FittingMethod, context: Context
) -> Segment:
    values: dict[str, Any] = {
        f"{key}_m": value
        for key in ("length", "inner_diameter", "outer_diameter", "width", "height", "roughness")
        if (value := getattr(given, key)) is not None
    }
    sources = dict.fromkeys(values, TYPED)
    sources["rise_m"] = "share of the line's rise" if given.rise is None else TYPED
    findings = []
    pipe_class, origin, roughness = None, "steel pipe", STEEL_ROUGHNESS
    if given.pipe_class:
        class_name, pipe_class = context.catalogue.pipe_class(given.pipe_class)
        origin, roughness = f"class {class_name}", pipe_class.roughness
        if pipe_class.rating:
            values["rating_pa"] = pipe_class.rating + context.atmosphere_pa
            sources["rating_pa"] = origin
    if given.roughness is None:
        values["roughness_m"], sources["roughness_m"] = roughness, origin
        if pipe_class is None:
            findings.append(_STEEL(roughness=roughness))
    try:
        if given.nps:
            bore, notes = _bore(given.nps, given.schedule, pipe_class)
            wall = f", {wall_name(bore.schedule)}" if bore.schedule else ""
            values["inner_diameter_m"] = bore.inner_diameter_m
            sources["inner_diameter_m"] = f"{origin}, NPS {nps_label(bore.nps)}{wall}"
            findings += [_BORE_NOTE(words=note) for note in notes]
        elif pipe_class and given.shape == "circle" and given.inner_diameter is None:
            values["stocked"] = [
                StockedBore(nps=nps, schedule=schedule, inner_diameter_m=diameter)
                for nps, schedule, diameter, _ in pipe_class.bores(
                    given.schedule, with_reserve=True
                )
            ]
            sources["stocked"] = origin
    except QuantityError as error:
        raise InputError.at("schedule", str(error)) from None
    segment = Segment(
        name=given.name or f"Segment {number}",
        shape=given.shape,
        rise_m=rise,
        parallel=given.parallel,
        fittings=resolve_fittings(given.fittings, method),
        sources=sources,
        findings=findings,
        **values,
    )
    widest = LARGEST_BORE if segment.is_open else segment.cross_section().hydraulic_diameter
    if segment.roughness_m >= ROUGHEST * widest:
        raise InputError.at("roughness", _FILLS_BORE.cause(roughness=segment.roughness_m))
    return segment


def _bore(
    size: float | str, schedule: str | None, pipe_class: PipeClassDefinition | None
) -> tuple[Bore, list[str]]:
    notes = []
    if isinstance(size, str):
        try:
            sizes, warning = parse_size(size)
        except QuantityError as error:
            raise InputError.at("nps", str(error)) from None
        if len(sizes) > 1:
            raise InputError.at("nps", "must be one size; use a segment for each")
        size, notes = sizes[0], [f"{warning}."] if warning else []
    if pipe_class:
        bore = pipe_class.bore(size, schedule)
    else:
        bore = find_bore("steel", size, read_schedule(schedule or "", "steel"))
    if bore is None:
        raise InputError.at("nps", f"NPS {nps_label(size)} is not in the pipe table")
    return bore, [*notes, bore.note] if bore.note else notes
