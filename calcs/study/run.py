"""Running a kind at each value of one input."""

from collections import Counter
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from calcs.context import Context
from calcs.errors import CalculationError, InputError, Problem
from calcs.findings import word_error
from calcs.interruption import InterruptedCalculationError, checkpoint
from calcs.kind import AnyKind, Monitor
from calcs.kinds import get_kind
from calcs.model import Model, validate
from calcs.study.outputs import Output, describe_output, figures
from calcs.study.parameters import Parameter, study_parameters, with_basis, with_value
from calcs.units.display import MEASURES, Display
from calcs.units.parse import Quantity, QuantityError, parse_quantity, split_number, tidy

MOST_POINTS, MOST_SLOW_POINTS = 200, 10
# Points times the rows of the input, such as a network's nodes and links.
MOST_WORK = 1_000_000
# Of each group of results, such as the nodes. Those that are asked for are always kept.
MOST_OUTPUTS = 150
_MOST_WARNINGS = 10
_NOMINAL_SIZES = (0.25, 0.375, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, *range(8, 21, 2))
_NOMINAL_SIZES += (24, 30, 36, 42, 48)

_End = Annotated[float, Field(strict=True)] | Annotated[str, Field(max_length=100)]


class StudyInput(Model):
    kind: str = Field(max_length=100, description="The kind of calculation")
    input: dict[str, Any] = Field(description="That kind's input")
    parameter: str = Field(
        max_length=500, description="What to vary, as in flow, segments.0.length or links.P1.nps"
    )
    start: _End = Field(title="From", description="A number in SI, or text with a unit")
    stop: _End = Field(title="To", description="A number in SI, or text with a unit")
    points: int = Field(
        11, ge=2, le=MOST_POINTS, description="An NPS takes each nominal size in the range instead"
    )
    spacing: Literal["linear", "logarithmic"] = "linear"
    outputs: list[Annotated[str, Field(max_length=500)]] = Field(
        [],
        max_length=20,
        description="Result keys to show, as in velocity_m_s or nodes.J1.pressure_pa",
    )


class StudyPoint(Model):
    """`value` is in SI. `results` has a number for each output that this point has.

    `faults` are those of its warnings that make it impossible, though it has figures.
    """

    value: float
    results: dict[str, float]
    warnings: list[str]
    failure_code: str | None = None
    failure: str | None = None
    faults: list[str] = []

    @property
    def is_impossible(self) -> bool:
        return bool(self.failure or self.faults)


class StudyResult(Model):
    """`outputs` describes every figure kept; `shown` are those asked for, or the usual ones."""

    kind: str
    parameter: str
    label: str
    measure: str | None
    spacing: Literal["linear", "logarithmic"]
    cost_per: str | None
    outputs: list[Output]
    shown: list[str]
    points: list[StudyPoint]
    warnings: list[str]


class Study(NamedTuple):
    """A study that is ready to run. `measure` is that of `values`, which are in SI."""

    given: StudyInput
    kind: AnyKind
    base: dict[str, Any]
    parameter: Parameter
    measure: str | None
    values: list[float]

    def input_at(self, value: float) -> dict[str, Any]:
        typed: object = int(value) if self.parameter.whole else value
        if self.measure:
            # With a unit, so that a mass flow or a gauge pressure stays one.
            display = Display()
            typed = f"{display.convert(value, self.measure):.15g} {display.unit(self.measure)}"
        changed: dict[str, Any] = with_value(self.base, self.parameter.location, typed)
        return changed


def read_study(given: object, context: Context) -> Study:
    """Check a study as typed without running it. Raises InputError."""
    study = validate(StudyInput, given)
    kind = get_kind(study.kind)
    parameter = next(study_parameters(kind.name, study.input, context, study.parameter), None)
    if parameter is None:
        raise InputError.at("parameter", f"this input has no number at '{study.parameter[:100]}'")
    start, stop = _end(study.start, parameter, "start"), _end(study.stop, parameter, "stop")
    if start.dimension != stop.dimension:
        raise InputError.at("stop", f"must be in units of {start.dimension.replace('_', ' ')} too")
    measure = parameter.measure
    if measure and len(MEASURES[measure].dimensions) > 1:
        measure = start.dimension
    values = _values(study, parameter, start.value, stop.value)
    if len(values) > (most := _most_points(kind, study.input)):
        raise InputError.at("points", f"must be at most {most} for so long a calculation")
    base = with_basis(kind.name, study.input, context)
    return Study(study, kind, base, parameter, measure, values)


def _most_points(kind: AnyKind, given: dict[str, Any]) -> int:
    if kind.slow:
        return MOST_SLOW_POINTS
    rows = sum(len(value) for value in given.values() if isinstance(value, list))
    return max(2, MOST_WORK // max(rows, 1))


def _end(given: float | str, parameter: Parameter, place: str) -> Quantity:
    try:
        if parameter.measure:
            return parse_quantity(given, MEASURES[parameter.measure].dimensions)
        number, unit = split_number(given) if isinstance(given, str) else (given, "")
    except QuantityError as error:
        raise InputError.at(place, str(error)) from None
    if unit or abs(number) > 1e20:
        raise InputError.at(place, "must be a plain number, with no unit, up to 1e20")
    return Quantity(number, "")


def _values(study: StudyInput, parameter: Parameter, start: float, stop: float) -> list[float]:
    if study.spacing == "logarithmic" and min(start, stop) <= 0:
        raise InputError.at("spacing", "can be logarithmic only where both ends are above zero")
    space = np.geomspace if study.spacing == "logarithmic" else np.linspace
    values: list[float] = space(start, stop, study.points).tolist()
    if parameter.location[-1] == "nps":
        values = [nps for nps in _NOMINAL_SIZES if min(start, stop) <= nps <= max(start, stop)]
    # Rounding against the whole span keeps a zero between the ends from coming out as 1e-17.
    noise = 1e-14 * abs(stop - start) if study.spacing == "linear" else 0.0
    values = [round(value) if parameter.whole else tidy(value) for value in values]
    values = list(dict.fromkeys(value if abs(value) > noise else 0.0 for value in values))
    if len(values) < 2:
        raise InputError.at("stop", "leaves fewer than two values to try; widen the range")
    return values


class _PointMonitor(Monitor):
    """Reports one point's progress as its share of the study's."""

    def __init__(self, whole: Monitor, done: int, count: int) -> None:
        self._whole, self._done, self._count = whole, done, count

    def progress(self, fraction: float, message: str) -> None:
        words = f"Point {self._done + 1} of {self._count}"
        self._whole.progress((self._done + fraction) / self._count, words)

    def cancelled(self) -> bool:
        return self._whole.cancelled()


class _KeptOutputs:
    """Which figures a study keeps: a large network has far too many."""

    def __init__(self, study: Study) -> None:
        self.outputs: dict[str, Output] = {}
        self.some_dropped = False
        self._wanted = set(study.given.outputs)
        self._varied_row = study.parameter.path.rpartition(".")[0]
        self._counts: Counter[str] = Counter()

    def pick(self, result: dict[str, Any]) -> dict[str, float]:
        numbers = {}
        for path, number in figures(result):
            key = ".".join(path)
            if key not in self.outputs:
                is_wanted = key in self._wanted or key.rpartition(".")[0] == self._varied_row
                if self._counts[path[0]] >= MOST_OUTPUTS and not is_wanted:
                    self.some_dropped = True
                    continue
                self._counts[path[0]] += 1
                self.outputs[key] = describe_output(path)
            numbers[key] = number
        return numbers


def run_study(
    given: object, context: Context, monitor: Monitor | None = None, display: Display | None = None
) -> StudyResult:
    """A point that fails is named and the rest go on. If stopped, the points so far come back.

    Warnings are worded for `display`, or else for the basis.
    Raises InputError for a study, or an input, that is wrong whatever the value.
    """
    study, monitor = read_study(given, context), monitor or Monitor()
    kept, display = _KeptOutputs(study), display or context.display
    points: list[StudyPoint] = []
    refusals: list[list[Problem]] = []
    cost_per = None
    for value in study.values:
        own = _PointMonitor(monitor, len(points), len(study.values))
        own.progress(0.0, "")
        if monitor.cancelled():
            break
        try:
            checkpoint()
            resolved = study.kind.read(study.input_at(value), context)
            stored = study.kind.compute(resolved, own).as_json()
        except InterruptedCalculationError:
            if not points:
                raise
            break
        except CalculationError as error:
            refusals += [error.problems] if isinstance(error, InputError) else []
            failure = {"failure_code": error.code, "failure": str(word_error(error, display))}
            points.append(StudyPoint(value=value, results={}, warnings=[], **failure))
            continue
        result = study.kind.word_result(stored, display)
        cost_per = result.get("cost_per")
        points.append(_point(value, result, kept.pick(result)))
    if len(refusals) == len(study.values) and refusals.count(refusals[0]) == len(refusals):
        raise InputError(refusals[0]).under("input")
    return _result(study, kept, points, cost_per)


def _point(value: float, result: dict[str, Any], kept: dict[str, float]) -> StudyPoint:
    warnings = result["warnings"][:_MOST_WARNINGS]
    if result.get("status") == "infeasible" or result.get("feasible") is False:
        why = warnings[0] if warnings else "no choice meets every limit"
        failure = {"failure_code": "infeasible", "failure": why}
        return StudyPoint(value=value, results=kept, warnings=warnings[1:], **failure)
    faults = [one["message"] for one in result["findings"] if one["level"] == "fault"]
    return StudyPoint(value=value, results=kept, warnings=warnings, faults=faults[:_MOST_WARNINGS])


# What each kind is run for, most telling first.
_USUAL_OUTPUTS = {
    "line-sizing": "nps economic_diameter_m velocity_m_s annual_cost",
    "economic-diameter": "diameter_m selected_nps velocity_m_s total_cost",
    "quick-diameter": "roy_turbulent_m roy_viscous_m peters_turbulent_m peters_viscous_m",
    "pressure-drop": "pressure_drop_pa velocity_m_s reynolds hydraulic_power_w",
    "flow-rate": "flow_m3_s mass_flow_kg_s velocity_m_s reynolds",
    "minimum-diameter": "diameter_m selected_nps velocity_m_s",
    "turbine-flow": "preferred_flow_m3_s flows_m3_s.1 max_power_w",
    "drain-time": "time_s initial_flow_m3_s final_flow_m3_s",
    "drain-diameter": "diameter_m selected_nps initial_flow_m3_s",
    "pump-circuit": "head_m npsh_available_m shut_off_pressure_pa hydraulic_power_w",
    "control-valve": "kv cv choking_drop_pa opening",
    "orifice": "orifice_diameter_m flow_m3_s differential_pa permanent_loss_pa",
    "network-design": "cost",
}


def _usual_outputs(kind: str, outputs: dict[str, Output], points: list[StudyPoint]) -> list[str]:
    if kind in _USUAL_OUTPUTS:
        return [key for key in _USUAL_OUTPUTS[kind].split() if key in outputs]

    return _most_moved(".flow_m3_s", outputs, points) + _most_moved(".pressure_pa", outputs, points)


def _most_moved(ending: str, outputs: dict[str, Output], points: list[StudyPoint]) -> list[str]:
    """A network's three figures that change most, leaving out repeats such as pipes in series."""
    curves = {
        key: np.array([point.results.get(key, np.nan) for point in points])
        for key in outputs
        if key.endswith(ending)
    }
    chosen: list[str] = []
    for key in sorted(curves, key=lambda key: np.nanmin(curves[key]) - np.nanmax(curves[key])):
        if not any(
            np.allclose(curves[key], curves[one], 1e-6, 0, equal_nan=True) for one in chosen
        ):
            chosen.append(key)
        if len(chosen) == 3:
            break
    return chosen


def _result(
    study: Study, kept: _KeptOutputs, points: list[StudyPoint], cost_per: str | None
) -> StudyResult:
    wanted, outputs, warnings = study.given.outputs, kept.outputs, []
    if len(points) < len(study.values):
        warnings.append(f"The study was stopped after {len(points)} of {len(study.values)} points.")
    if failed := sum(point.failure is not None for point in points):
        warnings.append(f"{failed} of {len(points)} points have no answer; each says why.")
    if faulty := sum(bool(point.faults) for point in points):
        warnings.append(
            f"{faulty} of {len(points)} points have figures but fail a check; each says why."
        )
    if outputs:
        warnings += [
            f"No point has a result named '{key}'." for key in wanted if key not in outputs
        ]
    if kept.some_dropped:
        warnings.append(f"Only {len(outputs)} results are kept; name any others that you need.")
    return StudyResult(
        kind=study.kind.name,
        parameter=study.parameter.path,
        label=study.parameter.label,
        measure=study.measure,
        spacing=study.given.spacing,
        cost_per=cost_per,
        outputs=list(outputs.values()),
        shown=[key for key in wanted if key in outputs]
        or _usual_outputs(study.kind.name, outputs, points),
        points=points,
        warnings=warnings,
    )
