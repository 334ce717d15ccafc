"""The stored keys and values of any kind of record, in words and in the reader's units."""

from typing import Any, NamedTuple

from calcs.units.display import Display, describe_key, significant

Path = tuple[str, ...]

_SPELLINGS = {"nps": "NPS", "npsh": "NPSH", "kwh": "kWh", "reynolds": "Reynolds number", "c1": "C1"}
_MONEY_ENDINGS = ("cost", "saving", "price_per_kwh")
_MOST_LISTED = 24


class Change(NamedTuple):
    label: str
    old: str
    new: str


def _describe_path(path: Path) -> str:
    parts = [*(part.replace("_", " ") for part in path[:-1]), describe_key(path[-1])[0]]
    spelt = (
        " ".join(_SPELLINGS.get(word.lower(), word) for word in part.split()) for part in parts
    )
    label = " › ".join(spelt)
    return label[:1].upper() + label[1:]


def describe_value(path: Path, value: Any, display: Display, digits: int = 6) -> str:
    if value is None or value == []:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        return "; ".join(
            f"{_describe_path((name,))} {describe_value((*path, name), item, display, digits)}"
            for name, item in value.items()
        )
    if not isinstance(value, list):
        return _figures(path, [value], display, digits)
    shown, more = value[:_MOST_LISTED], " …" * (len(value) > _MOST_LISTED)
    if all(item is None or type(item) in (int, float) for item in value):
        return _figures(path, shown, display, digits - 2) + more
    return "; ".join(describe_value(path, item, display, digits) for item in shown) + more


def describe_pair(
    path: Path, old: Any, new: Any, old_display: Display, new_display: Display
) -> Change:
    """With as many digits as it takes to tell the two apart."""
    for digits in (5, 8, 12):
        before = describe_value(path, old, old_display, digits)
        after = describe_value(path, new, new_display, digits)
        if before != after or old == new:
            break
    return Change(_describe_path(path), before, after)


def _figures(path: Path, values: list[float | None], display: Display, digits: int) -> str:
    """With their unit once, at the end."""
    measure = describe_key(path[-1])[1]
    if path[-1] == "yield_stress_pa":
        measure = "shear_stress"
    elif measure == "pressure" and "fluid" in path:
        measure = "absolute_pressure"
    unit = display.unit(measure) if measure else ""
    is_money = path[-1].endswith(_MONEY_ENDINGS) or "cost_parts" in path
    if unit.startswith("/") or (is_money and not unit):
        unit = display.currency + unit

    def figure(value: float | None) -> str:
        if value is None:
            return "–"
        return display.number(value, measure, digits) if measure else significant(value, digits)

    return f"{', '.join(map(figure, values))} {unit}".strip()
