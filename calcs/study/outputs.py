"""The numbers in a result, by their dotted keys, and how each is named and measured."""

from collections.abc import Iterator
from typing import Any

from calcs.model import Model
from calcs.units.display import describe_key

# A longer list of numbers is a curve or a table, not a few figures.
_LONGEST_LIST = 4
_POINT_PRESSURES = {
    "inlet_pressure_pa": "absolute_pressure",
    "outlet_pressure_pa": "absolute_pressure",
    "outlet_choke_pressure_pa": "absolute_pressure",
    "pressure_pa": "gauge_pressure",
    "suction_pressure_pa": "gauge_pressure",
    "max_suction_pressure_pa": "gauge_pressure",
    "discharge_pressure_pa": "gauge_pressure",
    "shut_off_pressure_pa": "gauge_pressure",
}
_WORDS = {"nps": "NPS", "npsh": "NPSH", "k": "K", "mach": "Mach number"}
_WORDS |= {"reynolds": "Reynolds number", "max": "largest", "kwh": "kWh", "alves": "and Alves"}
_WORDS |= {"kv": "Kv", "cv": "Cv", "ff": "FF", "flp": "FLP", "xtp": "xTP"}
_KEYED_BY_ID = ("nodes", "links", "tees", "diameters_mm", "cases")


class Output(Model):
    """`measure` is a key of MEASURES, or "cost", or None for a plain number."""

    key: str
    label: str
    measure: str | None


def figures(result: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], float]]:
    """Every single number of a result, with the keys that lead to it."""
    if isinstance(result, dict):
        for key, value in result.items():
            yield from figures(value, (*path, key))
    elif isinstance(result, list):
        if len(result) <= _LONGEST_LIST or isinstance(result[0], dict):
            for position, value in enumerate(result):
                yield from figures(value, (*path, str(position)))
    elif isinstance(result, int | float) and not isinstance(result, bool):
        yield path, result


def describe_output(path: tuple[str, ...]) -> Output:
    labels: list[str] = []
    measure = None
    for position, part in enumerate(path):
        if position == 1 and path[0] in _KEYED_BY_ID:
            labels[-1] = f"{labels[-1].removesuffix('s')} {part}"
        elif part.isdigit():
            labels[-1] = f"{labels[-1].removesuffix('s')} {int(part) + 1}"
        else:
            label, measure = describe_key(part)
            words = " ".join(
                _WORDS.get(word, word) for word in label.lower().replace("_", " ").split()
            )
            labels.append(words[:1].upper() + words[1:])
            measure = _POINT_PRESSURES.get(part, measure)
    if path[0] == "cost_parts" or path[-1].endswith(("cost", "saving")):
        measure = "cost"
    return Output(key=".".join(path), label=" › ".join(labels), measure=measure)
