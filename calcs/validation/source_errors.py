"""Errors in the published sources, each tied to the worked case that gives the right figure."""

from typing import NamedTuple

from calcs.units.table import FOOT, HOUR, INCH, US_GALLON


class SourceError(NamedTuple):
    """Each figure is a label, its path in the case's result, and the source's value in SI."""

    source: str
    error: str
    treatment: str
    case: str
    figures: list[tuple[str, tuple[str, ...], float]]


_GPM = US_GALLON / 60
_AS_MISPRINTED = 3.0 * (500 / HOUR / FOOT**3) ** 0.86 * 5**0.18 * INCH

SOURCE_ERRORS = (
    SourceError(
        "Roy's quotation of Peters and Timmerhaus's viscous equation",
        "The copy consulted has q^0.86, though the equation that Roy derives from it has q^0.36.",
        "Pipesizer uses 0.36.",
        "quick-estimates",
        [("Diameter for 500 m³/h at 5 cP", ("peters_viscous_m",), _AS_MISPRINTED)],
    ),
    SourceError(
        "Roy's example",
        "It applies the viscous equation where the Reynolds number is 240 000.",
        "Pipesizer gives that number and says that it does not apply; the turbulent one does.",
        "quick-estimates",
        [("Diameter, viscous against turbulent", ("roy_turbulent_m",), 0.146)],
    ),
    SourceError(
        "Parallel copper tubes",
        "In the diverging branch, cos α multiplies the whole formula, which makes K zero at 90°. "
        "In the converging branch, 1 stands where Crane has 2.",
        "Pipesizer uses Crane's formulas. Given the published coefficients instead, it returns "
        "the published flows.",
        "parallel-tees",
        [
            ("Flow in the straight tube", ("links", "straight", "flow_m3_s"), 4.747 * _GPM),
            ("Flow in the loop", ("links", "loop", "flow_m3_s"), 3.129 * _GPM),
        ],
    ),
    SourceError(
        "400 W turbine",
        "The published roots leave out the jet's velocity head, though the equation has it.",
        "A moving outlet counts the jet. A still outlet returns the published roots.",
        "turbine",
        [
            ("Smaller root", ("flows_m3_s", "0"), 0.0025),
            ("Larger root", ("flows_m3_s", "1"), 0.00437),
        ],
    ),
    SourceError(
        "Cyclohexane line",
        "Cast iron is taken as 2.6 mm rough, ten times the figure for new pipe.",
        "Pipesizer uses the roughness that is given. Its own cast iron has 0.26 mm.",
        "cyclohexane-new-pipe",
        [("Pressure drop", ("pressure_drop_pa",), 214_600)],
    ),
)
