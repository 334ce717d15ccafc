"""The pipes of a pump circuit, from what is typed on them and from the project's lines."""

from typing import Any, NamedTuple

from calcs.circuits.pump_inputs import CircuitPipeInput, PumpCircuitInput, Side
from calcs.circuits.pump_models import CircuitPipe
from calcs.context import Context
from calcs.errors import InputError, errors_under
from calcs.findings import Finding, Wording
from calcs.fluid.resolve import TYPED, ResolvedFluid
from calcs.hydraulics.fitting_text import parse_fittings
from calcs.hydraulics.walls import AMBIENT_K, class_strength
from calcs.listed_lines import ListedPipe
from calcs.methods.segment import SegmentInput, resolve_segment, share_rise
from calcs.model import validate
from calcs.units.sizes import parse_size

_SEGMENT_KEYS = ("length", "pipe_class", "nps", "schedule", "inner_diameter", "roughness", "rise")
# Beyond this share, a line's own density says that it carries something else.
_OTHER_DENSITY = 0.15

_NOT_SIZED = Wording(
    "circuit-line-not-sized",
    "caution",
    "Line {tag} has no current sizing record, so it is taken at its {which} size, NPS {nps:nps}.",
    "line",
)
_OWN_SIZE = Wording(
    "circuit-line-size-overridden",
    "caution",
    "A size is typed for line {tag}, so the circuit does not follow the line's own. Clear it to do "
    "so.",
    "nps",
)
_OWN_VALUES = Wording(
    "circuit-line-overridden", "note", "For line {tag}, what is typed here is used for: {keys}."
)
_OTHER_FLUID = Wording(
    "circuit-line-density-differs",
    "caution",
    "Line {tag} carries {own:density}, but the whole circuit is worked at {used:density}.",
    "line",
    "fluid",
)


class _Typed(NamedTuple):
    """A pipe with its line's values filled in. `listed` names the keys that came from the line."""

    given: CircuitPipeInput
    segment: SegmentInput
    listed: list[str]
    findings: list[Finding]


def resolve_side(
    circuit: PumpCircuitInput, side: Side, height: float, fluid: ResolvedFluid, context: Context
) -> list[CircuitPipe]:
    """`height` is the rise of the whole side."""
    typed, pipes = [], []
    for index, given in enumerate(getattr(circuit, side)):
        with errors_under(f"{side}.{index}"):
            typed.append(_typed(given, fluid, context))
    rises = share_rise(height, [one.segment for one in typed])
    for index, (one, rise) in enumerate(zip(typed, rises, strict=True)):
        name = f"{side.capitalize()} {index + 1}" if len(typed) > 1 else side.capitalize()
        with errors_under(f"{side}.{index}"):
            pipe = _pipe(one, name, rise, circuit, context)
            pipes.append(_with_strength(pipe, one.segment, fluid, context))
    return pipes


def _typed(given: CircuitPipeInput, fluid: ResolvedFluid, context: Context) -> _Typed:
    found, findings = _from_line(given, fluid, context) if given.line else ({}, [])
    given = given.model_copy(update=found)
    values = {key: value for key in _SEGMENT_KEYS if (value := getattr(given, key)) is not None}
    if context.basis and (given.line or given.nps):
        values.setdefault("pipe_class", context.basis.pipe_class)
    if "length" not in values:
        raise InputError.at("length", "is required, unless a line is named")
    if not (given.nps or given.inner_diameter):
        raise InputError.at("nps", "is required, unless a line or an inner_diameter is given")
    segment = validate(SegmentInput, values | {"fittings": given.fittings})
    return _Typed(given, segment, list(found), findings)


def _from_line(
    given: CircuitPipeInput, fluid: ResolvedFluid, context: Context
) -> tuple[dict[str, Any], list[Finding]]:
    line, findings = ListedPipe(given.line or "", context), []
    readers = {
        "length": line.friction_length,
        "pipe_class": lambda: line.cell("pipe_class", str),
        "schedule": lambda: None if given.inner_diameter else line.cell("schedule", str),
        "rise": lambda: line.number("rise", "length"),
        "design_pressure": lambda: line.quantity("design_pressure", "point_pressure"),
        "fittings": lambda: line.cell("fittings", parse_fittings),
    }
    found: dict[str, Any] = {
        key: value
        for key, read in readers.items()
        if getattr(given, key) in (None, []) and (value := read()) is not None
    }
    if typed := [key.replace("_", " ") for key in readers if getattr(given, key) not in (None, [])]:
        findings.append(_OWN_VALUES("line", tag=line.tag, keys=", ".join(typed)))
    if given.nps or given.inner_diameter:
        findings.append(_OWN_SIZE(tag=line.tag))
    else:
        found["nps"], is_present = line.size()
        if line.recorded_nps is None:
            which = "present" if is_present else "adopted"
            findings.append(_NOT_SIZED(tag=line.tag, which=which, nps=found["nps"]))
    own, used = line.number("density", "density"), fluid.density_kg_m3
    if own and abs(own - used) > _OTHER_DENSITY * used:
        findings.append(_OTHER_FLUID(tag=line.tag, own=own, used=used))
    return found, findings


def _pipe(
    typed: _Typed, usual_name: str, rise: float, circuit: PumpCircuitInput, context: Context
) -> CircuitPipe:
    given = typed.given
    segment = resolve_segment(typed.segment, 1, rise, circuit.fitting_method, context)
    sources = segment.sources | {"design_pressure_pa": TYPED}
    if given.rise is None:
        sources["rise_m"] = "share of the height"
    design = given.design_pressure
    sources |= {
        key: f"line {given.line}" for key in sources if key.rpartition("_")[0] in typed.listed
    }
    return CircuitPipe(
        **vars(segment)
        | {
            "name": given.name or given.line or usual_name,
            "sources": sources,
            "findings": segment.findings + typed.findings,
        },
        line=given.line,
        nps=parse_size(given.nps).nps if isinstance(given.nps, str) else given.nps,
        design_pressure_pa=design and context.absolute_pressure(design, "design_pressure"),
    )


def _with_strength(
    pipe: CircuitPipe, given: SegmentInput, fluid: ResolvedFluid, context: Context
) -> CircuitPipe:
    if given.pipe_class is None:
        return pipe
    name, pipe_class = context.catalogue.pipe_class(given.pipe_class)
    allowance = ListedPipe(pipe.line, context).corrosion_allowance() if pipe.line else None
    found: dict[str, Any] = {
        "strength": class_strength(pipe_class, fluid.temperature_k or AMBIENT_K, allowance),
        "sources": pipe.sources | {"rating_pa": f"class {name}"},
    }
    if pipe.nps and (bore := pipe_class.bore(pipe.nps, given.schedule)):
        outside = pipe_class.outside_diameter(bore.nps, bore.inner_diameter_m)
        found["outside_diameter_m"] = outside
    return pipe.model_copy(update=found)
