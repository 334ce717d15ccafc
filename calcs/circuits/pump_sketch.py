"""A pump circuit as a sketch, with its figures at rated flow. It is not to scale."""

import math
from itertools import pairwise

from calcs.circuits.pump_findings import PipePressure, pipe_pressures
from calcs.circuits.pump_models import PumpCircuit, PumpCircuitResult
from calcs.report import symbols
from calcs.report.drawing import Drawing, Label, Path, Shape, Tone
from calcs.units.display import Display, nps_label, significant

_WIDTH, _LEFT, _RIGHT = 720, 70, 650
_FIRST_RUN, _ROW, _MOST_IN_A_ROW = 172, 110, 7
_TANK_WIDTH, _TANK_HEIGHT, _LINE = 48, 92, 14
_LETTER_WIDTH = 6.8


def _short(text: str, room: float) -> str:
    most = int(room / _LETTER_WIDTH)
    return text if len(text) <= most else text[: most - 1] + "…"


def _notes(x: float, y: float, lines: list[str], tone: Tone = "muted") -> list[Shape]:
    return [Label(x, y + _LINE * at, text, tone=tone, size=11) for at, text in enumerate(lines)]


def _caption(x: float, y: float, name: str, lines: list[str], on_left: bool) -> list[Shape]:
    """Beside a vessel, on the side towards the middle."""
    at = x + (_TANK_WIDTH / 2 + 10) * (1 if on_left else -1)
    return [
        Label(at, y + _LINE * row, text, "start" if on_left else "end", "muted", 11)
        if row
        else Label(at, y, text, "start" if on_left else "end", bold=True)
        for row, text in enumerate([_short(name, 230), *lines])
    ]


def _vessels(circuit: PumpCircuit, display: Display) -> list[Shape]:
    def gauge(absolute: float) -> str:
        return display.text(absolute - circuit.atmosphere_pa, "gauge_pressure")

    middle, half = 8 + _TANK_HEIGHT / 2, _TANK_WIDTH / 2
    source = [
        gauge(circuit.source_pressure_pa),
        f"High level {display.text(circuit.high_level_m, 'length')}",
        f"Low level {display.text(circuit.low_level_m, 'length')}",
    ]
    destination = [
        gauge(circuit.destination_pressure_pa),
        f"Elevation {display.text(circuit.destination_elevation_m, 'length')}",
    ]
    return [
        *symbols.vessel((_LEFT, middle), _TANK_WIDTH, _TANK_HEIGHT),
        *symbols.vessel((_RIGHT, middle), _TANK_WIDTH, _TANK_HEIGHT),
        *(
            Path([(_LEFT - half, y), (_LEFT + half, y)], "accent", 1, dashed=True)
            for y in (middle, middle + _LINE)
        ),
        *_caption(_LEFT, middle - 24, circuit.source_name, source, on_left=True),
        *_caption(_RIGHT, middle - 24, circuit.destination_name, destination, on_left=False),
    ]


def _pipe_size(found: PipePressure, display: Display) -> str:
    pipe = found.pipe
    bore = display.text(pipe.inner_diameter_m or 0.0, "diameter")
    return f"NPS {nps_label(pipe.nps)}" if pipe.nps else bore


def circuit_sketch(circuit: PumpCircuit, result: PumpCircuitResult, display: Display) -> Drawing:
    """A long circuit winds to and fro, and always ends on the right."""
    rated, pipes = result.cases["rated"], pipe_pressures(circuit, result)
    drops = [before - after for before, after in pairwise(rated.pressures_pa)]
    parts = [
        (station, drop)
        for station, drop in zip(result.stations[1:], drops, strict=True)
        if station.part not in ("level", "destination")
    ]
    rows = math.ceil(len(parts) / _MOST_IN_A_ROW)
    if rows % 2 == 0:
        rows += 1
    in_a_row, bottom = math.ceil(len(parts) / rows), _FIRST_RUN + _ROW * (rows - 1)
    turn = _RIGHT - 20 if rows > 1 else _RIGHT
    corners = [(_LEFT, 8 + _TANK_HEIGHT)]
    for row in range(rows):
        ends = (turn, _LEFT) if row % 2 else (_LEFT, _RIGHT if row == rows - 1 else turn)
        corners += [(x, _FIRST_RUN + _ROW * row) for x in ends]
    shapes: list[Shape] = [
        Path([*corners, (_RIGHT, 10 + _TANK_HEIGHT)], "accent", 2, arrow=True),
        *_vessels(circuit, display),
    ]
    room = (turn - _LEFT) / in_a_row
    for number, (station, drop) in enumerate(parts):
        row, place = divmod(number, in_a_row)
        way, y = -1 if row % 2 else 1, _FIRST_RUN + _ROW * row
        x = (turn if row % 2 else _LEFT) + way * room * (place + 0.5)
        lines, above, is_exceeded = [f"Δp {display.text(drop, 'pressure')}"], 24, False
        if station.part == "pipe":
            found = next(pipes)
            lines = [_pipe_size(found, display), display.text(found.pipe.length_m, "length")]
            above, is_exceeded = 12, found.is_exceeded
            shapes.append(Path([(x - way, y), (x + 4 * way, y)], "accent", 2, arrow=True))
        elif station.part == "pump":
            lines = [display.text(rated.flow_m3_s, "volume_flow")]
            lines.append(f"Head {display.text(rated.head_m, 'length')}")
            shapes += symbols.pump((x, y), angle=math.pi * (row % 2))
        elif station.part == "valve":
            if "rated" in result.valve:
                lines.append(f"Kv {significant(result.valve['rated'].kv)}")
            above = 32
            shapes += symbols.control_valve((x, y))
        else:
            shapes += symbols.equipment((x, y))
        shapes.append(Label(x, y - above, _short(station.name, room), bold=True))
        shapes += _notes(x, y + 32, lines)
        if is_exceeded:
            shapes += _notes(x, y + 32 + 2 * _LINE, ["Over design"], "fault")
    return Drawing("At rated flow. Heights are above the pump.", _WIDTH, bottom + 68, shapes)
