"""Holding a solved case against its limits, in the units that the limits were given in."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from calcs.design.build import limit_values
from calcs.design.fault_limits import FaultLimits, boiling_pressure
from calcs.design.hydraulics import Hydraulics
from calcs.design.resolved import LimitName, ResolvedDesign
from calcs.design.results import Check, CheckName
from calcs.design.space import FLOW_VIOLATION_M, TOLERANCE_M, SolvedCase
from calcs.network.arrays import CLOSED, PUMP, Floats, Indices, Mask
from calcs.network.assemble import network_result
from calcs.network.resolved import ResolvedNetwork
from calcs.network.results import NetworkResult
from calcs.units.display import Display
from calcs.units.parse import tidy
from calcs.units.table import GRAVITY


class LimitLabel(NamedTuple):
    label: str
    key: str
    measure: str


LIMITS: dict[CheckName, LimitLabel] = {
    "min_pressure": LimitLabel("Smallest pressure", "pressure_pa", "gauge_pressure"),
    "max_pressure": LimitLabel("Largest pressure", "pressure_pa", "gauge_pressure"),
    "min_velocity": LimitLabel("Smallest velocity", "velocity_m_s", "velocity"),
    "max_velocity": LimitLabel("Largest velocity", "velocity_m_s", "velocity"),
    "max_gradient": LimitLabel("Largest gradient", "gradient_pa_m", "gradient"),
    "min_flow": LimitLabel("Smallest flow", "flow_m3_s", "volume_flow"),
    "npsh": LimitLabel("NPSH required", "npsh_available_m", "length"),
    "boiling": LimitLabel("Vapour pressure", "pressure_pa", "gauge_pressure"),
    "criteria": LimitLabel("Flow that its criteria allow", "flow_m3_s", "volume_flow"),
}
_FAULTS = {
    "below-vapour-pressure": "is below the vapour pressure",
    "low-npsh": "has too little NPSH",
    "dead-headed": "is dead-headed",
    "demand-not-met": "does not get its whole demand",
    "over-limit": "is over a limit of its criteria",
    "pipes-above-rating": "is above its pressure rating",
    "would-choke": "would choke",
}
# A pressure binds within this share of the head that there is to spend, and within a metre.
_NEAR_HEAD = 0.05
_NEAR_FLOW = 0.02
_BORE_POWERS = {"max_velocity": 2.0, "max_gradient": 5.0}


class CaseCheck:
    """One case with these sizes, or with the present ones. Raises NoSolutionError.

    Unless `state` is given, it is solved afresh, with no start from an earlier solve.
    """

    def __init__(
        self,
        hydraulics: Hydraulics,
        index: int,
        name: str,
        choices: tuple[Floats, Floats] | None = None,
        state: SolvedCase | None = None,
    ) -> None:
        self._hydraulics, self._index, self._name = hydraulics, index, name
        self.model, self.network = hydraulics.models[index], hydraulics.cases[index]
        curves = self.network.curves
        if choices:
            self.model = hydraulics.model_with(self.model, choices[0])
            self.network = hydraulics.variant(index, *choices)
            # A level curve stands for a chosen head, and has no end to run off.
            curves = {k: v for k, v in curves.items() if k not in hydraulics.variable_pumps}
        self._weight = self.model.fluid.density_kg_m3 * GRAVITY
        self.state = state or hydraulics.solve_cold(self.network)
        self.result: NetworkResult = network_result(
            _with_demands(self.model, self.network.demand),
            replace(self.network, curves=curves),
            self.state.solution,
        )

    @property
    def throughput(self) -> float:
        """What the sources supply, or in a closed circuit what the pumps move."""
        pumped = float(self.state.flow[self.network.type == PUMP].sum())
        return self.result.supply_m3_s if self.result.supply_m3_s > 1e-6 * pumped else pumped

    def faults(self) -> list[Check]:
        """Each node or link at which the network's own checks find a fault, but for a cut-off."""
        codes = [one.code for one in self.result.findings if one.level == "fault"]
        found = []
        for code in dict.fromkeys(code for code in codes if code != "cut-off"):
            tables: Any = {"node": self.result.nodes, "link": self.result.links}
            places = [
                {"at": at, "id": name}
                for at, rows in tables.items()
                for name, row in rows.items()
                if code in row.get("flags", ())
            ]
            fault = {"case": self._name, "limit": "fault", "value": None, "bound": None}
            found += [Check(**fault, **place, fault=code) for place in places or [{"id": ""}]]
        return found

    def fault_weight(self) -> float:
        """One for each fault, and up to one more by the power that a faulty link wastes."""
        weight = 0.0
        for fault in self.faults():
            row = self.result.links[fault.id] if fault.at == "link" else None
            power = abs(row["flow_m3_s"] * (row["pressure_loss_pa"] or 0.0)) if row else 0.0
            weight += 1 + min(np.log1p(power) / 20, 1.0)
        return weight

    def violations(self, problem: ResolvedDesign) -> list[Check]:
        """The limits that are missed. Faults are apart."""
        cut_off = np.flatnonzero(np.isnan(self.state.head) & (self.network.demand != 0))
        found = [
            Check(case=self._name, limit="supply", id=name, value=None, bound=None)
            for name in (self.network.node_ids[node] for node in cut_off)
        ]
        for name, values, bounds, margins in self._margins(problem):
            slack = (
                self._weight * TOLERANCE_M
                if "pressure" in name
                else bounds * TOLERANCE_M / FLOW_VIOLATION_M
            )
            found += self._checks(name, values, bounds, margins, margins < -3 * slack)
        return found

    def deliveries(self, kept: ResolvedDesign, typed: ResolvedDesign) -> list[Check]:
        """The limits that `kept` has beyond those that were typed."""
        found = []
        for name, values, bounds, margins in self._margins(kept):
            before = np.abs(limit_values(typed, self._hydraulics, self._index, name))
            is_kept = (bounds > 0) & (bounds != before)
            found += self._checks(name, values, bounds, np.zeros(len(margins)), is_kept)
        return found

    def binding(self, problem: ResolvedDesign, bores: Floats, smaller: Floats) -> list[Check]:
        """The limits that are nearly reached, or that rule out a pipe's next size down.

        `smaller` is each sized pipe's next bore down, or else its own.
        """
        spare = np.nanmax(self.state.head) - np.nanmin(self.state.head)
        near_head = min(_NEAR_HEAD * spare, 1.0)
        shrinkage = np.ones(len(self.network.link_ids))
        shrinkage[self._hydraulics.sized] = np.divide(
            bores, smaller, out=np.ones(len(bores)), where=smaller > 0
        )
        found = []
        for name, values, bounds, margins in self._margins(problem):
            if "pressure" in name:
                near = margins <= self._weight * near_head
            else:
                near = margins <= _NEAR_FLOW * bounds
                if name in _BORE_POWERS:
                    near |= values * shrinkage ** _BORE_POWERS[name] > bounds
            found += self._checks(name, values, bounds, margins, near)
        return found + self._near_faults(near_head, np.column_stack([bores, smaller]))

    def _near_faults(self, near_head: float, bores: Floats) -> list[Check]:
        flow = np.abs(self.state.flow)
        allowed, in_smaller = FaultLimits(self._hydraulics, self._index, bores).criteria_flow.T
        is_near = np.isfinite(allowed) & (flow > np.minimum(in_smaller, (1 - _NEAR_FLOW) * allowed))
        found = self._checks("criteria", flow, allowed, allowed - flow, is_near)

        pressure = self._values("boiling")
        boiling = np.full(len(pressure), boiling_pressure(self.model))
        is_near = np.isnan(self.network.fixed_head) & (
            pressure - boiling <= self._weight * near_head
        )
        found += self._checks("boiling", pressure, boiling, pressure - boiling, is_near)

        rows = zip(self.result.links.values(), self.model.links, strict=True)
        required = np.array(
            [row.get("npsh_required_m", link.get("npsh_required_m")) for row, link in rows], float
        )
        available = self._values("npsh")
        is_near = (flow > 0) & (available - required <= near_head)
        return found + self._checks("npsh", available, required, available - required, is_near)

    def _values(self, name: CheckName) -> Floats:
        rows: Any = self.result.nodes if _is_at_nodes(name) else self.result.links
        return np.array([row.get(LIMITS[name].key) for row in rows.values()], float)

    def _margins(
        self, problem: ResolvedDesign
    ) -> Iterator[tuple[LimitName, Floats, Floats, Floats]]:
        """A margin is NaN where its limit does not apply."""
        hydraulics = self._hydraulics
        unbuilt: Indices = hydraulics.optional[self.network.status[hydraulics.optional] == CLOSED]
        for name in problem.cases[self._index].limits:
            values, bounds = (
                self._values(name),
                limit_values(problem, hydraulics, self._index, name),
            )
            if name == "min_flow":
                values, bounds = values * np.sign(bounds) + 0.0, np.abs(bounds)
            elif "pressure" not in name:
                bounds[unbuilt] = np.nan
            margins = values - bounds if name.startswith("min") else bounds - values
            yield name, values, bounds, margins

    def _checks(
        self, name: CheckName, values: Floats, bounds: Floats, margins: Floats, chosen: Mask
    ) -> list[Check]:
        ids = self.network.node_ids if _is_at_nodes(name) else self.network.link_ids
        return [
            Check(
                case=self._name, limit=name, id=ids[at], value=tidy(values[at], 9), bound=bounds[at]
            )
            for at in sorted(np.flatnonzero(chosen), key=lambda at: margins[at])
        ]


def _is_at_nodes(name: CheckName) -> bool:
    return LIMITS[name].key == "pressure_pa"


def _with_demands(model: ResolvedNetwork, demands: Floats) -> ResolvedNetwork:
    """Whether a demand is met must be judged by the case's own."""
    nodes = [
        node if node.get("demand_m3_s", 0.0) == demand else node | {"demand_m3_s": demand}
        for node, demand in zip(model.nodes, demands.tolist(), strict=True)
    ]
    return model.model_copy(update={"nodes": nodes})


def failure_text(check: Check) -> str:
    """What is wrong, for a check that has no value."""
    if check.fault is None:
        return "is cut off"
    return _FAULTS.get(check.fault, f"has a fault ({check.fault.replace('-', ' ')})")


def margin_text(check: Check, display: Display) -> str:
    """How far the value is from its limit."""
    assert check.value is not None and check.bound is not None
    measure = "pressure" if check.at_node else LIMITS[check.limit].measure
    return display.text(abs(check.value - check.bound), measure, 3)
