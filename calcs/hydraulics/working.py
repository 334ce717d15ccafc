"""What the hand calculations of every method write alike."""

from collections.abc import Iterable

from calcs.hydraulics.friction import EQUATIONS, Correlation, regime
from calcs.report.blocks import Axis, Step
from calcs.units.display import Display, significant

IN_SI = "Numbers go into the equations in SI units, with pressures absolute; f is Darcy's factor."


def figure(value: float | None) -> str:
    """A number as it is put into an equation."""
    if value is None:
        return "–"
    text = significant(value, 5)
    return f"(−{text[1:]})" if value < 0 else text


def friction_step(
    factor: float,
    reynolds: float,
    relative_roughness: float,
    correlation: Correlation | None,
    laminar_constant: float = 64.0,
) -> Step:
    """With no correlation, the factor was given."""
    values = f"ε/D = {figure(relative_roughness)}, Re = {figure(reynolds)}"
    if correlation is None:
        equation, values = "f, as given", ""
    elif regime(reynolds) == "laminar":
        constant = figure(laminar_constant)
        equation, values = f"f = {constant}/Re", f"{constant} / {figure(reynolds)}"
    elif regime(reynolds) == "transitional":
        equation = (
            f"ln f is a cubic in ln Re, from laminar at 2000 to {correlation.title()} at 4000"
        )
    else:
        equation = EQUATIONS[correlation]
    return Step("Friction factor", equation, values, figure(factor))


def axis(label: str, measure: str, display: Display, *, log: bool = False) -> Axis:
    return Axis(f"{label}, {display.unit(measure)}", log)


def shown(values: Iterable[float], measure: str, display: Display) -> list[float]:
    """A chart's points in the reader's units."""
    return [display.convert(float(value), measure) for value in values]
