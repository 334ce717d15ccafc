"""The ratings and allowable stresses of the built-in classes, as typed. Each names its source."""

from collections.abc import Sequence
from typing import Any

Json = dict[str, Any]


def _row(figures: str) -> list[float]:
    return [float(figure) for figure in figures.split()]


# Bar gauge, by flange class.
_GROUP_1_1_CELSIUS = _row("38 50 100 150 200 250 300 325 350 375 400 425 450")
_GROUP_1_1 = {
    "150": _row("19.6 19.2 17.7 15.8 13.8 12.1 10.2 9.3 8.4 7.4 6.5 5.5 4.6"),
    "300": _row("51.1 50.1 46.6 45.1 43.8 41.9 39.8 38.7 37.6 36.4 34.7 28.8 23.0"),
    "400": _row("68.1 66.8 62.1 60.1 58.4 55.9 53.1 51.6 50.1 48.5 46.3 38.4 30.7"),
    "600": _row("102.1 100.2 93.2 90.2 87.6 83.9 79.6 77.4 75.1 72.7 69.4 57.5 46.0"),
    "900": _row("153.2 150.4 139.8 135.2 131.4 125.8 119.5 116.1 112.7 109.1 104.2 86.3 69.0"),
    "1500": _row("255.3 250.6 233 225.4 219 209.7 199.1 193.6 187.8 181.8 173.6 143.8 115"),
}
_GROUP_2_2_CELSIUS = _row("38 50 100 150 200 250 300 350 400 425")
_GROUP_2_2 = {
    "150": _row("19.0 18.4 16.2 14.8 13.7 12.1 10.2 8.4 6.5 5.5"),
    "300": _row("49.6 48.1 42.2 38.5 35.7 33.4 31.6 30.3 29.4 29.1"),
}
_STEEL_FAHRENHEIT = _row("300 400 500 600 650 700 750 800")
_A106_B_PSI = _row("20000 19900 19000 17900 17300 16700 13900 11400")
_TP316L_PSI = _row("16700 15700 14800 14000 13700 13500 13200 12900")


def _ratings(celsius: Sequence[float], barg: Sequence[float]) -> list[Json]:
    rows = zip(celsius, barg, strict=True)
    return [{"temperature": f"{at:g} degC", "pressure": f"{value:g} barg"} for at, value in rows]


def _stresses(fahrenheit: Sequence[float], psi: Sequence[float]) -> list[Json]:
    rows = zip(fahrenheit, psi, strict=True)
    return [{"temperature": f"{at:g} degF", "stress": f"{value:g} psi"} for at, value in rows]


def _carbon_steel(flange_class: str) -> Json:
    return {
        "grade": "A106 B seamless, with A105 flanges",
        "min_temperature": "-29 degC",
        "max_temperature": "800 degF",
        "corrosion_allowance": "1.5 mm",
        "rating_source": f"ASME B16.5, group 1.1, class {flange_class}; second-hand",
        "rating_edition": "2009",
        "stress_source": "ASME B31.3, table A-1; second-hand",
        "stress_edition": "not known",
        "ratings": _ratings(_GROUP_1_1_CELSIUS, _GROUP_1_1[flange_class]),
        "stresses": _stresses(_STEEL_FAHRENHEIT, _A106_B_PSI),
    }


def _stainless_wall(grade: str) -> Json:
    return {
        "grade": grade,
        "min_temperature": "-254 degC",
        "max_temperature": "425 degC",
        "stress_source": "ASME Section II-D; second-hand, from one unverified copy",
        "stress_edition": "not known",
        "stresses": _stresses(_STEEL_FAHRENHEIT, _TP316L_PSI),
    }


def _stainless(flange_class: str) -> Json:
    return _stainless_wall("TP316L seamless, with F316 flanges") | {
        "rating_source": f"ASME B16.5, group 2.2, class {flange_class}; second-hand",
        "rating_edition": "not known",
        "ratings": _ratings(_GROUP_2_2_CELSIUS, _GROUP_2_2[flange_class]),
    }


def _copper() -> Json:
    return {
        "grade": "Annealed or brazed copper tube; a soldered joint holds less",
        "max_temperature": "400 degF",
        "mill_tolerance": 0.1,
        "stress_source": "Copper Development Association, Copper Tube Handbook, table 3c",
        "stress_edition": "online, undated",
        "stresses": _stresses(
            _row("100 150 200 250 300 350 400"), _row("6000 5100 4900 4800 4700 4000 3000")
        ),
    }


def _plastic(grade: str, lowest: str, source: str, stresses: list[Json]) -> Json:
    # Plastic pipe is tabled by its least wall, and rated on its mean diameter.
    return {
        "grade": grade,
        "min_temperature": lowest,
        "max_temperature": "140 degF",
        "mill_tolerance": 0.0,
        "y_coefficient": 0.5,
        "stress_source": source,
        "stress_edition": "undated",
        "stresses": stresses,
    }


def _pvc() -> Json:
    derating = _row("1 0.88 0.75 0.62 0.5 0.4 0.3 0.22")
    return _plastic(
        "PVC 1120, plain ends",
        "0 degC",
        "2000 psi, times the derating factors of Machinery's Handbook, 31st edition",
        _stresses(_row("73.4 80 90 100 110 120 130 140"), [2000 * one for one in derating]),
    ) | {"stress_edition": "2020"}


def _polyethylene() -> Json:
    # One public table for polyethylene, which names no source, is within 2 % from 100 to 140 °F.
    return _plastic(
        "PE3608",
        "-40 degC",
        "800 psi, times customary derating factors; not checked against a standard",
        _stresses(_row("73.4 100 120 140"), [800 * one for one in _row("1 0.78 0.63 0.5")]),
    )


def pressure_tables() -> dict[str, Json]:
    """By class. The iron classes have none."""
    return {
        **{name: _carbon_steel(name) for name in _GROUP_1_1},
        "stainless-10S": _stainless("150"),
        "stainless-40S": _stainless("300"),
        "stainless-tubing": _stainless_wall("TP316L seamless tube") | {"mill_tolerance": 0.1},
        **{f"copper-{wall}": _copper() for wall in "KLM"},
        **{f"PVC-{wall}": _pvc() for wall in (40, 80)},
        **{f"HDPE-DR{ratio}": _polyethylene() for ratio in (11, 17)},
    }
