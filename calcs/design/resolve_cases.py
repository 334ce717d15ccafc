"""The demand cases, each with the limits that hold in it."""

from typing import Any, get_args

from calcs.context import Context
from calcs.design.inputs import MOST_CASES, OTHERS, CaseInput, DesignInput, LimitsInput
from calcs.design.resolved import Bound, Case, LimitName
from calcs.errors import InputError
from calcs.findings import Finding, Wording
from calcs.fluid.resolve import volume_flow_at
from calcs.network.naming import ListWording
from calcs.network.resolved import ResolvedNetwork
from calcs.network.structure import BASE_CASE
from calcs.units.parse import Quantity, tidy
from calcs.units.table import GRAVITY

_HOURS_IN_ONE_CASE = Wording(
    "hours-in-one-case", "note", "All running hours are spent in the case {case}.", "cases"
)
_ATMOSPHERIC = Wording(
    "no-smallest-pressure",
    "note",
    "No smallest pressure is given, so atmospheric is used.",
    "min_pressure",
)
_ATMOSPHERIC_IN_CASES = ListWording(
    "no-smallest-pressure-in-cases",
    "note",
    "case",
    "No smallest pressure is given in {listed}, so atmospheric is used.",
    "min_pressure",
)
_LIMIT_AT_FIXED_PRESSURE = ListWording(
    "limit-at-fixed-pressure",
    "note",
    "node",
    "No limit applies at {listed}: the pressure is fixed.",
    "min_pressure",
    "max_pressure",
)
_CASES_NOT_CHECKED = ListWording(
    "operating-cases-not-checked",
    "caution",
    "case",
    "The design is not checked in the network's operating {listed}. To check one, list its name "
    "among the design's cases.",
    "cases",
)


def resolve_cases(
    problem: DesignInput, network: ResolvedNetwork, context: Context, findings: list[Finding]
) -> list[Case]:
    reader = _Reader(network, context)
    given = problem.cases or _own_cases(network)
    shares = [case.hours_share or 0.0 for case in given]
    if all(case.hours_share is None for case in given):
        shares[0] = 1.0
        if len(given) > 1 and problem.objective == "yearly-cost":
            findings.append(_HOURS_IN_ONE_CASE(case=given[0].name))
    if sum(shares) > 1 + 1e-9:
        raise InputError.at("cases", f"the shares of the hours add up to {sum(shares):g}, above 1")
    common, cases, unlimited = reader.limits(problem, ""), [], []
    for index, (case, share) in enumerate(zip(given, shares, strict=True)):
        place = f"cases.{index}." if problem.cases else ""
        limits = dict(common)
        for name, own in reader.limits(case, place).items():
            old = limits.get(name, Bound())
            limits[name] = (
                own
                if own.others is not None
                else Bound(others=old.others, by_id=old.by_id | own.by_id)
            )
        keeps = problem.keep_deliveries
        if keeps is None:
            keeps = not limits or ("min_flow" not in limits and _has_plant_users(network))
        if "min_pressure" not in limits:
            limits["min_pressure"] = Bound(others=0.0)
            unlimited.append(case.name)
        _check_order(limits, place)
        extra = {
            node: reader.flow(flow, f"{place}extra_demands.{node}")
            for node, flow in case.extra_demands.items()
        }
        cases.append(
            Case(
                name=case.name,
                demand_factor=case.demand_factor,
                extra_demands_m3_s=extra,
                closed_links=case.closed_links,
                hours_share=share,
                limits=limits,
                keeps_deliveries=keeps,
            )
        )
    names = {case.name for case in cases}
    if unchecked := [case.name for case in network.cases if case.name not in names]:
        findings.append(_CASES_NOT_CHECKED.about(unchecked))
    if unlimited:
        note = _ATMOSPHERIC_IN_CASES.about(unlimited) if problem.cases else _ATMOSPHERIC()
        findings.append(note)
    bounds = [bound for case in cases for name, bound in case.limits.items() if "pressure" in name]
    named = {node for bound in bounds for node in bound.by_id}
    if fixed := [node["id"] for node in network.nodes if "head_m" in node and node["id"] in named]:
        findings.append(_LIMIT_AT_FIXED_PRESSURE.about(fixed))
    return cases


def _own_cases(network: ResolvedNetwork) -> list[CaseInput]:
    """The network as typed, and each of its operating cases."""
    names, base = [case.name for case in network.cases], BASE_CASE
    if len(names) >= MOST_CASES:
        message = f"a design has at most {MOST_CASES} cases; name those of the network to check"
        raise InputError.at("cases", message)
    while base in names:
        base += " as typed"
    return [CaseInput(name=name) for name in (base, *names)]


def _has_plant_users(network: ResolvedNetwork) -> bool:
    """No limit on pressure or velocity would keep these from being starved."""
    has_equipment = any(link["type"] == "equipment" for link in network.links)
    return has_equipment or any(node.get("outlet") for node in network.nodes)


def _check_order(limits: dict[LimitName, Bound], place: str) -> None:
    pairs: list[tuple[LimitName, LimitName]] = [
        ("min_pressure", "max_pressure"),
        ("min_velocity", "max_velocity"),
    ]
    for lower, upper in pairs:
        least, most = limits.get(lower, Bound()), limits.get(upper, Bound())
        for name in (OTHERS, *least.by_id, *most.by_id):
            low, high = least.by_id.get(name, least.others), most.by_id.get(name, most.others)
            if low is not None and high is not None and low > high:
                where = "" if name == OTHERS else f" for '{name}'"
                raise InputError.at(place + lower, f"is above {upper}{where}")


class _Reader:
    def __init__(self, network: ResolvedNetwork, context: Context) -> None:
        self.fluid, self.context = network.fluid, context
        self.one_way = {
            link["id"]
            for link in network.links
            if link["type"] == "pump" or link.get("check_valve")
        }

    def limits(self, given: LimitsInput, place: str) -> dict[LimitName, Bound]:
        limits = {}
        for key in (*get_args(LimitName), "min_pressure_m", "max_pressure_m"):
            if (typed := getattr(given, key)) is None:
                continue
            values = {
                name: self._value(key, value, place + key)
                for name, value in (typed if isinstance(typed, dict) else {OTHERS: typed}).items()
            }
            for name, value in values.items():
                if key == "min_flow" and value < 0 and name in self.one_way:
                    message = f"is negative, but '{name}' passes no flow backwards"
                    raise InputError.at(f"{place}min_flow.{name}", message)
            if values:
                limits[key.removesuffix("_m")] = Bound(
                    others=values.pop(OTHERS, None), by_id=values
                )
        return limits

    def flow(self, flow: Quantity, place: str) -> float:
        return volume_flow_at(flow, self.fluid, place)

    def _value(self, key: str, value: Any, place: str) -> float:
        if key.endswith("pressure_m"):
            return tidy(value * self.fluid.density_kg_m3 * GRAVITY)
        if key.endswith("pressure"):
            absolute = self.context.absolute_pressure(value, place)
            return tidy(round(absolute - self.context.atmosphere_pa, 6))
        return self.flow(value, place) if key == "min_flow" else float(value)
