"""The nodes and links of an EPANET file, as rows of native input at time zero."""

from functools import cached_property
from typing import Any

import numpy as np

from calcs.network.inp.options import Options
from calcs.network.inp.text import Row, RowError, Sections, as_number, number_column
from calcs.network.link_inputs import SETTING_KEYS
from calcs.units.parse import tidy

Json = dict[str, Any]
_VALVE_TYPES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")


class Elements:
    """Sections may come in any order. `*_lines` give each element's line in the file.

    The many numbers of junctions and pipes stay in the file's units until a row is `typed`.
    """

    def __init__(self, sections: Sections, options: Options) -> None:
        self.sections, self.options = sections, options
        self.nodes: dict[str, Json] = {}
        self.links: dict[str, Json] = {}
        self.node_lines: list[int] = []
        self.link_lines: list[int] = []
        self.tank_levels: dict[str, float] = {}
        self.pump_patterns: dict[str, float] = {}
        self._patterns: dict[str, list[float]] = {}
        self._curves: dict[str, list[tuple[float, float]]] = {}
        self.elevations: dict[str, float] = {}
        self.demands: dict[str, float] = {}
        # Length, diameter and roughness.
        self.pipes: dict[str, tuple[float, float, float]] = {}
        self._categorised: set[str] = set()

        stages = (
            {"PATTERNS": self._pattern, "CURVES": self._curve},
            {
                "JUNCTIONS": self._junction,
                "RESERVOIRS": self._reservoir_or_tank,
                "TANKS": self._reservoir_or_tank,
            },
            {"PIPES": self._pipe, "PUMPS": self._pump, "VALVES": self._valve},
            {"DEMANDS": self._demand, "EMITTERS": self._emitter, "LEAKAGE": self._leak},
        )
        # Where no row of one of these is unusual, it is read by columns.
        whole = {"JUNCTIONS": self._usual_junctions, "PIPES": self._usual_pipes}
        for stage in stages:
            for section, read_row in stage.items():
                if not (section in whole and whole[section](sections.rows[section])):
                    sections.read(section, read_row)
            # A faulty row would otherwise be reported again by each row that names it.
            sections.raise_problems()
        flows = ((name, one * options.demand_multiplier) for name, one in self.demands.items())
        self.demands = {name: flow for name, flow in flows if abs(flow) > 1e-14}

    @cached_property
    def pumps_and_valves(self) -> list[Json]:
        """They are read after the pipes."""
        return list(self.links.values())[len(self.pipes) :]

    def typed_node(self, node: Json) -> Json:
        name, typed = node["id"], {"id": node["id"]}
        if name in self.elevations:
            typed["elevation"] = self.options.length(self.elevations[name])
        if name in self.demands:
            typed["demand"] = self.options.flow(self.demands[name])
        return typed | node

    def typed_link(self, link: Json) -> Json:
        if link["type"] != "pipe":
            return link
        options, (length, diameter, roughness) = self.options, self.pipes[link["id"]]
        typed: Json = {
            "length": options.length(length),
            "inner_diameter": options.diameter(diameter),
        }
        if options.head_loss == "D-W":
            typed["roughness"] = options.roughness(roughness)
        else:
            typed["hazen_williams_c" if options.head_loss == "H-W" else "manning_n"] = roughness
        return link | typed

    def node(self, row: Row, index: int) -> Json:
        try:
            return self.nodes[row.tokens[index]]
        except LookupError:
            raise RowError(f"there is no node '{row.word(index, 'node')[:40]}'") from None

    def link(self, row: Row, index: int) -> Json:
        name = row.word(index, "link")
        if name not in self.links:
            raise RowError(f"there is no link '{name[:40]}'")
        return self.links[name]

    def is_junction(self, node: Json) -> bool:
        return node["id"] in self.elevations

    def setting(self, link_type: str, value: float) -> str | float:
        """A pump's speed or a valve's setting, as it is typed in native input."""
        if link_type in ("prv", "psv", "pbv"):
            return self.options.pressure(value, gauge=link_type != "pbv")
        if link_type == "fcv":
            return self.options.flow(value)
        return min(max(value, 0.0), 100.0) if link_type == "pcv" else value

    def _pattern(self, row: Row) -> None:
        factors = [row.number(i, "multiplier") for i in range(1, max(len(row.tokens), 2))]
        self._patterns.setdefault(row.tokens[0], []).extend(factors)

    def _factor(self, name: str) -> float:
        if name not in self._patterns:
            raise RowError(f"there is no pattern '{name[:40]}'")
        factors = self._patterns[name]
        return factors[self.options.pattern_start // self.options.pattern_step % len(factors)]

    def _demand_factor(self, pattern: str) -> float:
        if pattern:
            return self._factor(pattern)
        default = self.options.default_pattern
        return self._factor(default) if default in self._patterns else 1.0

    def _curve(self, row: Row) -> None:
        point = row.number(1, "x value"), row.number(2, "y value")
        self._curves.setdefault(row.tokens[0], []).append(point)

    def _points(self, row: Row, index: int) -> list[tuple[float, float]]:
        name = row.word(index, "curve")
        if name not in self._curves:
            raise RowError(f"there is no curve '{name[:40]}'")
        return self._curves[name]

    def _head_curve(self, points: list[tuple[float, float]]) -> list[Json]:
        if points[0][0] < 0 < points[-1][0] and points == sorted(points):
            # EPANET reads no curve below zero flow. The halfway point keeps the lines straight.
            ahead = [point for point in points if point[0] > 0]
            flows = 0.0, ahead[0][0] / 2, *([ahead[0][0] * 0.75] if len(ahead) == 1 else [])
            heads = np.interp(flows, [q for q, _ in points], [h for _, h in points]).tolist()
            points = [*zip(flows, heads, strict=True), *ahead]
        return [{"flow": self.options.flow(q), "head": self.options.length(h)} for q, h in points]

    def _add_node(self, row: Row, node: Json) -> None:
        name = row.tokens[0]
        if name in self.nodes:
            raise RowError("a node already has this id")
        self.nodes[name] = {"id": name, **node}
        self.node_lines.append(row.line)

    def _junction(self, row: Row) -> None:
        count = len(row.tokens)
        elevation = row.number(1, "elevation") if count > 1 else 0.0
        demand = (
            row.number(2, "demand") * self._demand_factor(row.optional(3)) if count > 2 else 0.0
        )
        self._add_node(row, {})
        self.elevations[row.tokens[0]] = elevation
        self.demands[row.tokens[0]] = demand

    def _usual_junctions(self, rows: list[Row]) -> bool:
        names = [row.tokens[0] for row in rows]
        drawing = [row for row in rows if len(row.tokens) > 2]
        elevations, demands = number_column(rows, 1), number_column(drawing, 2)
        patterns = [row.tokens[3] if len(row.tokens) > 3 else "" for row in drawing]
        is_known = set(patterns) <= {"", *self._patterns}
        if elevations is None or demands is None or not is_known or len(set(names)) < len(names):
            return False
        factors = {name: self._demand_factor(name) for name in set(patterns)}
        self.nodes = {name: {"id": name} for name in names}
        self.node_lines = [row.line for row in rows]
        self.elevations = dict(zip(names, elevations, strict=True))
        self.demands = {
            row.tokens[0]: demand * factors[pattern]
            for row, demand, pattern in zip(drawing, demands, patterns, strict=True)
        }
        return True

    def _reservoir_or_tank(self, row: Row) -> None:
        """The number of columns tells a reservoir from a tank, in either section."""
        length, count = self.options.length, len(row.tokens)
        base = row.number(1, "head" if count <= 3 else "elevation")
        if count <= 3:
            head = base * self._factor(row.tokens[2]) if count == 3 and row.tokens[2] else base
            self._add_node(row, {"head": length(head)})
            return
        names = ("initial level", "lowest level", "highest level", "diameter")
        level, lowest, highest, diameter = (row.number(i, n, 0) for i, n in enumerate(names, 2))
        overflows = count > 8 and row.choice(8, "overflow", "YES", "NO") == "YES"
        node = {"elevation": length(base), "level": length(level)}
        if diameter:
            if not lowest <= level <= highest:
                raise RowError("the initial level must lie between the lowest and the highest")
            node["min_level"] = length(lowest)
            if not overflows:
                node["max_level"] = length(highest)
        # With a volume curve and no diameter, it has no limits but its controls still follow it.
        if diameter or (count > 7 and row.tokens[7] in self._curves):
            self.tank_levels[row.tokens[0]] = level
        self._add_node(row, node)

    def _add_link(self, row: Row, link_type: str) -> Json:
        name, start, end = row.tokens[0], self.node(row, 1)["id"], self.node(row, 2)["id"]
        if name in self.links:
            raise RowError("a link already has this id")
        link = self.links[name] = {"id": name, "type": link_type, "from": start, "to": end}
        self.link_lines.append(row.line)
        return link

    def _pipe(self, row: Row) -> None:
        link = self._add_link(row, "pipe")
        length, diameter = row.number(3, "length", 0), row.positive(4, "diameter")
        is_height = self.options.head_loss == "D-W"
        roughness = row.number(5, "roughness", 0) if is_height else row.positive(5, "roughness")
        self.pipes[link["id"]] = length, diameter, roughness
        link |= _loss_and_status(row)

    def _usual_pipes(self, rows: list[Row]) -> bool:
        columns = [number_column(rows, index) for index in (3, 4, 5)]
        if not all(column and min(column) > 0 for column in columns):
            return False
        names, starts, ends = ([row.tokens[index] for row in rows] for index in range(3))
        if len(set(names)) < len(names) or not self.nodes.keys() >= {*starts, *ends}:
            return False
        tails = [tuple(row.tokens[6:]) for row in rows]
        examples = dict(zip(tails, rows, strict=True))
        try:
            rest = {tail: _loss_and_status(row) for tail, row in examples.items()}
        except RowError:
            return False
        self.links = {
            name: {"id": name, "type": "pipe", "from": start, "to": end, **rest[tail]}
            for name, start, end, tail in zip(names, starts, ends, tails, strict=True)
        }
        self.link_lines = [row.line for row in rows]
        self.pipes = dict(zip(names, zip(*filter(None, columns), strict=True), strict=True))
        return True

    def _pump(self, row: Row) -> None:
        link = self._add_link(row, "pump")
        power, points = None, None
        if as_number(row.word(3, "head curve or power")) is not None:
            power, points = _numbered_pump(row)
        else:
            for index in range(3, len(row.tokens) - 1, 2):
                keyword = row.choice(index, "keyword", "HEAD", "POWER", "SPEE", "PATT")
                if keyword == "HEAD":
                    points = self._points(row, index + 1)
                elif keyword == "POWER":
                    power = row.positive(index + 1, "power")
                elif keyword == "SPEE":
                    link["speed"] = row.number(index + 1, "speed", 0)
                else:
                    self.pump_patterns[link["id"]] = self._factor(row.tokens[index + 1])
        if points:
            link["curve"] = self._head_curve(points)
        elif power:
            # EPANET's pumps lift every liquid as high as they would lift water.
            power *= self.options.specific_gravity
            link["power"] = f"{power:.12g} {'kW' if self.options.metric else 'hp'}"
        else:
            raise RowError("the pump has neither a head curve nor a power")

    def _valve(self, row: Row) -> None:
        link_type = row.choice(4, "valve type", *_VALVE_TYPES).lower()
        link = self._add_link(row, link_type)
        link["inner_diameter"] = self.options.diameter(row.positive(3, "diameter"))
        if link_type == "gpv":
            link["curve"] = self._head_curve(self._points(row, 5))
            return
        link[SETTING_KEYS[link_type]] = self.setting(link_type, row.number(5, "setting"))
        if len(row.tokens) > 6 and (k := row.number(6, "minor loss", 0)):
            link["k"] = k
        if link_type == "pcv" and len(row.tokens) > 7:
            points = self._points(row, 7)
            link["characteristic"] = [{"opening": x, "capacity": min(y, 100)} for x, y in points]

    def _demand(self, row: Row) -> None:
        demand = row.number(1, "demand")
        if row.tokens[0] not in self.nodes and row.keyword(0, "MULT"):
            self.options.demand_multiplier = demand
        elif self.is_junction(node := self.node(row, 0)):
            # The first category replaces the demand on the junction's own row.
            name = node["id"]
            earlier = self.demands[name] if name in self._categorised else 0.0
            self.demands[name] = earlier + demand * self._demand_factor(row.optional(2))
            self._categorised.add(name)

    def _emitter(self, row: Row) -> None:
        node, coefficient = self.node(row, 0), row.number(1, "coefficient", 0)
        if self.is_junction(node) and (coefficient or "emitter_flow" in node):
            node["emitter_flow"] = self.options.flow(coefficient)
            node["emitter_pressure"] = self.options.emitter_pressure()

    def _leak(self, row: Row) -> None:
        link = self.link(row, 0)
        area, expansion = row.number(1, "leak area", 0), row.number(2, "leak expansion", 0)
        if link["type"] == "pipe" and (area or expansion):
            hundreds = self.pipes[link["id"]][0] / 100
            link["leak_area"] = f"{area * hundreds:.12g} mm2"
            link["leak_expansion"] = tidy(expansion * hundreds / 1e6)


def _loss_and_status(pipe: Row) -> Json:
    count, status = len(pipe.tokens), None
    if count > 7:
        status = pipe.choice(7, "status", "OPEN", "CLOSED", "CV")
    elif count == 7:
        status = pipe.keyword(6, "OPEN", "CLOSED", "CV")
    given: Json = {}
    has_minor_loss = count > 7 or (count == 7 and not status)
    if has_minor_loss and (k := pipe.number(6, "minor loss", 0)):
        given["k"] = k
    if status == "CV":
        given["check_valve"] = True
    elif status == "CLOSED":
        given["status"] = "closed"
    return given


def _numbered_pump(row: Row) -> tuple[float | None, list[tuple[float, float]] | None]:
    """EPANET 1 gave a power, a head and flow, or a shut-off head and two heads and flows."""
    values = [row.positive(i, "pump figure") for i in range(3, min(len(row.tokens), 8))]
    if len(values) == 1:
        return values[0], None
    if len(values) == 2:
        return None, [(values[1], values[0])]
    if len(values) == 5:
        return None, [(0.0, values[0]), (values[2], values[1]), (values[4], values[3])]
    raise RowError("a pump given by numbers needs one, two or five of them")
