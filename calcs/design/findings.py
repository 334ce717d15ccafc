"""What an engineer must know about a design."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from calcs.design.checks import LIMITS, CaseCheck, failure_text, margin_text
from calcs.design.deliveries import KEPT_SHARE
from calcs.design.resolved import Bound, ResolvedDesign, Size, SizeList
from calcs.design.results import Check, Ending
from calcs.design.space import Design
from calcs.findings import Finding, Json, Wording, distinct
from calcs.network.arrays import EQUIPMENT
from calcs.network.naming import ListWording
from calcs.units.display import Display
from calcs.units.table import GRAVITY

_MOST_NAMED = 8
_STILL_M_S, _STILL_M3_S = 1e-6, 1e-9
_IDLE_HEAD_M = 1e-3
_LEAST_SHARE_OF_FLOW = 0.95


def _infeasible_words(figures: Json, display: Display) -> str:
    # An older record has no phase.
    display = display.for_phase(figures.get("phase", "liquid"))
    texts = [_violation_text(Check(**check), figures, display) for check in figures["violations"]]
    if more := figures["count"] - len(texts):
        texts.append(f"and {more} more")
    verdict = "No design meets" if figures["proven"] else "No design was found that meets"
    has_fault = any(check.get("fault") for check in figures["violations"])
    sound = " without a fault" if has_fault else ""
    words = f"{verdict} every limit{sound}. In the nearest, {'; '.join(texts)}."
    if figures["outgrows_class"]:
        words += " The largest size on offer is too small: offer any reserve sizes too."
    return words


def _violation_text(check: Check, figures: Json, display: Display) -> str:
    case = f" in the case {check.case}" if figures["cases"] > 1 else ""
    if check.value is None or check.bound is None:
        return f"{check.place} {failure_text(check)}{case}"
    label, _, measure = LIMITS[check.limit]
    if check.limit == "min_flow" and check.value < -_STILL_M3_S:
        flow, least = (display.text(one, measure) for one in (-check.value, check.bound))
        return f"{check.place} runs backwards at {flow}, against its smallest flow of {least}{case}"
    margin = margin_text(check, display)
    if check.at_node:
        head = abs(check.value - check.bound) / (figures["density"] * GRAVITY)
        margin += f" ({display.text(head, 'length', 3)} of head)"
    side = "below" if check.limit.startswith("min") else "above"
    limit = display.text(check.bound, measure)
    return f"{check.place} is {margin} {side} its {label.lower()} of {limit}{case}"


_INFEASIBLE = Wording("no-design-passes", "fault", _infeasible_words)
_CANCELLED = Wording(
    "search-cancelled",
    "caution",
    "The search was cancelled; this is the best design that it had found.",
)
_STILL_PIPES = ListWording(
    "pipes-without-flow",
    "caution",
    "pipe",
    "No case sends flow through {listed}, so the cheapest size was taken. For a standby line, keep "
    "the size fixed or group it with the duty line.",
    "fixed_pipes",
    "groups",
)
_IDLE_PUMPS = ListWording(
    "pump-not-needed",
    "caution",
    "pump",
    "The cheapest design needs no head from {listed}.",
    "pumps",
)
_LESS_FLOW = Wording(
    "less-flow-than-before",
    "caution",
    "The network carries {share_lost:.0%} less flow than with its present sizes. If that is too "
    "little, give its links a smallest flow.",
    "min_flow",
)
_EQUIPMENT_STARVED = ListWording(
    "less-flow-to-equipment",
    "caution",
    "link",
    "The equipment of {listed} gets less flow than with the present sizes. If that is too little, "
    "give it a smallest flow or keep the present deliveries.",
    "min_flow",
)
_DELIVERIES_KEPT = Wording(
    "deliveries-kept",
    "note",
    "Each present delivery is kept, to {share:.1%} of its flow.",
    "keep_deliveries",
)
_DELIVERIES_UNKNOWN = Wording(
    "deliveries-unknown",
    "caution",
    "The network has no solution with its present sizes, so there are no deliveries to keep. Give "
    "the links that matter a smallest flow.",
    "min_flow",
)
_DRAWN_AGAINST_FLOW = ListWording(
    "required-against-present-flow",
    "caution",
    "link",
    "The smallest flow of {listed} is against the present flow. It counts from a link's first node "
    "to its second: for the other way, give it a minus sign.",
    "min_flow",
)
_ONE_DENSITY = Wording(
    "designed-at-one-density",
    "caution",
    "The gas is designed at one density. Solve the network with these sizes to see its expansion.",
    "network",
)


def design_findings(
    problem: ResolvedDesign,
    design: Design,
    ending: Ending,
    cases: list[CaseCheck],
    violations: list[Check],
    deliveries: list[Check],
    cases_before: list[CaseCheck],
) -> list[Finding]:
    chosen = list(_chosen_sizes(problem, design))
    findings = []
    if violations:
        findings.append(_infeasible(problem, ending, violations, chosen))
    if ending == "cancelled":
        findings.append(_CANCELLED())
    findings += _against_present_flow(problem, cases_before)
    findings += problem.findings
    if deliveries:
        findings.append(_DELIVERIES_KEPT(share=KEPT_SHARE))
    elif not cases_before and any(case.keeps_deliveries for case in problem.cases):
        findings.append(_DELIVERIES_UNKNOWN())
    if problem.network.fluid.phase == "gas":
        findings.append(_ONE_DENSITY())
    findings += _of_networks(problem, cases)
    if still := _still_pipes(chosen, cases):
        findings.append(_STILL_PIPES.about(still))
    heads = zip(problem.max_pump_heads_m, design.pump_heads, strict=True)
    if idle := [pump for pump, head in heads if head < _IDLE_HEAD_M]:
        findings.append(_IDLE_PUMPS.about(idle))
    findings += _of_prices(chosen)
    findings += _lost_flow(cases_before, cases)
    findings += _starved_equipment(problem, cases_before, cases)
    return distinct(findings)


class _Choice(NamedTuple):
    """A group that is built."""

    pipes: list[str]
    sizes: SizeList
    size: Size


def _chosen_sizes(problem: ResolvedDesign, design: Design) -> Iterator[_Choice]:
    for group, option in zip(problem.groups, design.options.tolist(), strict=True):
        if size := problem.options(group)[option]:
            yield _Choice(group.pipes, problem.size_lists[group.size_list], size)


def _infeasible(
    problem: ResolvedDesign, ending: Ending, violations: list[Check], chosen: list[_Choice]
) -> Finding:
    too_narrow = {
        one.id
        for one in violations
        if one.limit in ("max_velocity", "max_gradient") or one.fault == "over-limit"
    }
    outgrows_class = any(
        sizes.pipe_class and size is sizes.sizes[-1] and too_narrow.intersection(pipes)
        for pipes, sizes, size in chosen
    )
    return _INFEASIBLE(
        *dict.fromkeys(check.limit for check in violations if check.value is not None),
        violations=[check.as_json() for check in violations[:_MOST_NAMED]],
        count=len(violations),
        proven=ending == "proven",
        outgrows_class=outgrows_class,
        cases=len(problem.cases),
        density=problem.network.fluid.density_kg_m3,
        phase=problem.network.fluid.phase,
    )


def _of_networks(problem: ResolvedDesign, cases: list[CaseCheck]) -> Iterator[Finding]:
    """Every case has the same notes, but warnings of its own."""
    for case, check in zip(problem.cases, cases, strict=True):
        for found in check.result.findings:
            finding = found.model_copy(update={"fields": ["network"]})
            yield finding.at(case.name) if finding.is_warning and len(cases) > 1 else finding


def _still_pipes(chosen: list[_Choice], cases: list[CaseCheck]) -> list[str]:
    alone = [choice.pipes[0] for choice in chosen if len(choice.pipes) == 1]
    return [
        pipe
        for pipe in alone
        if all(case.result.links[pipe]["velocity_m_s"] < _STILL_M_S for case in cases)
    ]


def _of_prices(chosen: list[_Choice]) -> Iterator[Finding]:
    """For the largest size that is taken from each list."""
    largest: dict[str, _Choice] = {}
    for choice in chosen:
        known = largest.get(choice.sizes.name)
        if known is None or choice.size.inner_diameter_m > known.size.inner_diameter_m:
            largest[choice.sizes.name] = choice
    for _, sizes, size in largest.values():
        if sizes.prices:
            yield from sizes.prices.findings(size.inner_diameter_m)


def _against_present_flow(problem: ResolvedDesign, present: list[CaseCheck]) -> Iterator[Finding]:
    links = {
        check.id: None
        for case in present
        for check in case.violations(problem)
        if check.limit == "min_flow" and (check.value or 0.0) < -_STILL_M3_S
    }
    if links:
        yield _DRAWN_AGAINST_FLOW.about(list(links))


def _starved_equipment(
    problem: ResolvedDesign, old: list[CaseCheck], new: list[CaseCheck]
) -> Iterator[Finding]:
    """Equipment that has no smallest flow to hold it up."""
    starved = {}
    for case, before, after in zip(problem.cases, old, new, strict=False):
        flow, held = before.state.flow, case.limits.get("min_flow", Bound()).by_id
        is_less = after.state.flow * np.sign(flow) < _LEAST_SHARE_OF_FLOW * np.abs(flow) - 1e-9
        for link in np.flatnonzero(is_less & (after.network.type == EQUIPMENT)).tolist():
            if (name := after.network.link_ids[link]) not in held:
                starved[name] = True
    if starved:
        yield _EQUIPMENT_STARVED.about(list(starved))


def _lost_flow(old: list[CaseCheck], new: list[CaseCheck]) -> Iterator[Finding]:
    """Where pressures and not demands draw the flow, narrow pipes are cheap by delivering less."""
    for before, after in zip(old, new, strict=False):
        if after.throughput < _LEAST_SHARE_OF_FLOW * before.throughput - 1e-9:
            yield _LESS_FLOW(share_lost=1 - after.throughput / before.throughput)
            return
