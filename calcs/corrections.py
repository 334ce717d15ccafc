"""Named changes to results. docs/upgrades.md says how to add one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Literal, NamedTuple

_WITH_A_FLUID = (
    "line-sizing",
    "economic-diameter",
    "quick-diameter",
    "pressure-drop",
    "flow-rate",
    "minimum-diameter",
    "turbine-flow",
    "network",
)
_OF_ONE_LINE = (
    "line-sizing",
    "economic-diameter",
    "pressure-drop",
    "flow-rate",
    "minimum-diameter",
)


class Recorded(NamedTuple):
    """What a record holds, in today's shape: the input as typed, as resolved, and its result."""

    given: Mapping[str, Any]
    resolved: Any
    result: Any


@dataclass(frozen=True, kw_only=True)
class Correction:
    """A `method` correction changes what a resolved input gives; a `reading` one, what a typed
    input resolves to.

    `may_affect` picks the records to work out again. Keep it narrow: replay excuses a difference
    in any older record that a `method` correction picks.
    """

    name: str
    title: str
    explanation: str
    kinds: tuple[str, ...]
    changes: Literal["method", "reading"]
    may_affect: Callable[[Recorded], bool]


def _found_in(name: str) -> Callable[[Recorded], bool]:
    """A `may_affect` that lives beside what it is about, and is imported when first needed."""
    return lambda recorded: bool(resolve_name(name)(recorded))


# Oldest first. A record's method version counts these, so only ever add at the end.
CORRECTIONS: list[Correction] = [
    Correction(
        name="guessed-reading",
        title="A size that rested on a guess",
        explanation="Where a line could be read in two ways that give different sizes, or its "
        "cells contradicted each other, one reading was taken silently. Such a line now has a "
        "question. A gas's SG is relative to air, and its drop stays within its gauge pressure.",
        kinds=("line-sizing",),
        changes="reading",
        may_affect=_found_in("calcs.sizing.misread:rests_on_a_guess"),
    ),
    Correction(
        name="mixed-fluid",
        title="Typed and library properties that did not fit together",
        explanation="A typed density or molar mass was used beside the library's values for the "
        "pure fluid even where no such fluid can exist, which gave a wrong actual flow.",
        kinds=_WITH_A_FLUID,
        changes="reading",
        may_affect=_found_in("calcs.fluid.mixed:has_mixed_fluid"),
    ),
    Correction(
        name="smooth-pipe-fittings",
        title="Fittings on pipe smoother than steel",
        explanation="Fittings took Crane's fT from the pipe's own roughness, which can halve their "
        "loss. Line sizing now takes commercial steel's, as Crane's tables do.",
        kinds=("line-sizing",),
        changes="reading",
        may_affect=_found_in("calcs.sizing.misread:has_fittings_on_smooth_pipe"),
    ),
    Correction(
        name="flashing-liquid",
        title="A liquid that flashes before its destination",
        explanation="A line was sized as liquid with no warning, though its available pressure "
        "drop takes it below its vapour pressure. That is now a fault.",
        kinds=("line-sizing",),
        changes="method",
        may_affect=_found_in("calcs.sizing.flashing:flashes_at_destination"),
    ),
    Correction(
        name="network-stall",
        title="Pumps and check valves left shut to agree with EPANET",
        explanation="A constant-power pump or a check valve was left shut where EPANET's starting "
        "flows leave it so. It now runs or opens as the heads require.",
        kinds=("network",),
        changes="method",
        may_affect=_found_in("calcs.network.corrected:copied_a_stall"),
    ),
    Correction(
        name="network-fill-valve",
        title="Loops and dead legs behind a fill valve",
        explanation="A part of a network behind a fill valve could be called cut off, or float up "
        "to the setting of a relief valve. The fill valve now sets its pressure.",
        kinds=("network",),
        changes="method",
        may_affect=_found_in("calcs.network.corrected:left_a_loop_unfilled"),
    ),
    Correction(
        name="network-lossless-flow",
        title="Flow through shut valves and short circuits",
        explanation="A positional valve could pass flow when shut, or lose nothing when part open, "
        "and a lossless link between two pressures was given a finite flow. A shut valve now "
        "passes nothing, and the others are refused.",
        kinds=("network",),
        changes="method",
        may_affect=_found_in("calcs.network.corrected:flowed_without_loss"),
    ),
    Correction(
        name="network-outside-air",
        title="Heights in a gas network at low pressure",
        explanation="Gauge pressures were not taken against the outside air at each node's height, "
        "which overstates the weight of the gas. Solve the network again.",
        kinds=("network",),
        changes="method",
        may_affect=_found_in("calcs.network.corrected:lacked_outside_air"),
    ),
    Correction(
        name="real-gas-density",
        title="Density of a real gas along a line",
        explanation="A library gas kept the Z of its inlet, and a dense phase its density, however "
        "far the pressure fell. Where that puts the mean density out by more than 2 %, the "
        "density now follows the pressure.",
        kinds=_OF_ONE_LINE,
        changes="reading",
        may_affect=_found_in("calcs.hydraulics.corrected:departs_from_simple_law"),
    ),
    Correction(
        name="valve-choking",
        title="Choking in a valve given by Cv or Kv",
        explanation="Such a valve was a plain K at any drop, which overstated the flow once a gas "
        "expanded much in it or a liquid choked. It now follows the control valve equations.",
        kinds=(*_OF_ONE_LINE, "drain-time", "drain-diameter", "turbine-flow"),
        changes="method",
        may_affect=_found_in("calcs.hydraulics.corrected:has_throttled_valve"),
    ),
    Correction(
        name="design-with-a-fault",
        title="A design with a fault, or with a required flow running backwards",
        explanation="A design was called feasible though its network had a fault, such as a "
        "boiling suction or a dead-headed pump, or though it had reversed a required flow. Search "
        "again.",
        kinds=("network-design",),
        changes="method",
        may_affect=_found_in("calcs.design.corrected:was_wrongly_feasible"),
    ),
    Correction(
        name="design-on-a-wrong-state",
        title="A design of a network with a stalled pump, a fill valve or a shut valve",
        explanation="The design rested on a state of its network that has been corrected: a pump "
        "left stalled, a loop left unfilled, or flow through a shut valve. Search again.",
        kinds=("network-design",),
        changes="method",
        may_affect=_found_in("calcs.design.corrected:rested_on_a_wrong_state"),
    ),
    Correction(
        name="network-stopped-pump",
        title="A pump at zero speed that a control opens",
        explanation="The pump stayed stopped, with no warning. It now starts at the speed of its "
        "curve, as it does when a case opens it.",
        kinds=("network", "network-design"),
        changes="method",
        may_affect=_found_in("calcs.network.corrected:left_a_pump_stopped"),
    ),
]


def method_version(kind: str) -> int:
    """Today's. It is found without loading the kind, and with it perhaps SciPy."""
    return 1 + len(corrections_since(kind, 1))


def corrections_since(kind: str, method_version: int) -> list[Correction]:
    """Those that a record of this kind and method version was made without."""
    return [one for one in CORRECTIONS if kind in one.kinds][max(method_version - 1, 0) :]
