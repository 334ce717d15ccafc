"""Replaying a stored design: its sizes are solved and costed again, with no search."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from calcs.design.assess import assess
from calcs.design.build import build_space
from calcs.design.checks import CaseCheck
from calcs.design.hydraulics import Hydraulics
from calcs.design.resolved import ResolvedDesign
from calcs.design.results import DesignResult
from calcs.design.space import Design
from calcs.network.results import NetworkResult

# Wording may improve, and which limits count as near hangs on the last digits.
_NOT_COMPARED = {"warnings", "assumptions", "binding"}


def recheck(problem: ResolvedDesign, stored: DesignResult) -> list[str]:
    try:
        design = _stored_design(problem, stored)
    except LookupError as error:
        return [str(error)]
    hydraulics = Hydraulics(problem)
    again = assess(problem, hydraulics, build_space(problem, hydraulics), design, stored.ending)
    return list(_differences("", _comparable(stored), _comparable(again)))


def first_case(problem: ResolvedDesign, stored: DesignResult) -> NetworkResult:
    """The flows and pressures of a stored design in its first demand case."""
    hydraulics = Hydraulics(problem)
    pipes = (stored.pipes[pipe] for group in problem.groups for pipe in group.pipes)
    bores = np.array([pipe.inner_diameter_m for pipe in pipes])
    network = hydraulics.variant(0, bores, _stored_design(problem, stored).lifts)
    return CaseCheck(problem, hydraulics, 0, network).result


def _stored_design(problem: ResolvedDesign, stored: DesignResult) -> Design:
    options = []
    for group in problem.groups:
        offered = [size.inner_diameter_m * 1000 if size else 0.0 for size in problem.options(group)]
        bore = stored.diameters_mm.get(group.pipes[0], -1.0)
        matches = [at for at, other in enumerate(offered) if math.isclose(bore, other)]
        if not matches:
            raise LookupError(f"pipe {group.pipes[0]} has none of the sizes that were on offer")
        options.append(matches[0])
    heads = []
    for pump, most in problem.max_pump_heads_m.items():
        if pump not in stored.pumps or not 0 <= stored.pumps[pump].head_m <= most:
            raise LookupError(f"pump {pump} has no head within its range")
        heads.append(stored.pumps[pump].head_m)
    return Design(np.array(options, np.intp), np.array(heads, float))


def _comparable(result: DesignResult) -> dict[str, Any]:
    plain = result.model_dump(mode="json", exclude=_NOT_COMPARED)
    plain["violations"] = {f"{c.case} {c.limit} {c.id}": c.value for c in result.violations}
    plain["take_off"] = dict(enumerate(plain["take_off"], start=1))
    return plain


def _differences(place: str, stored: Any, again: Any) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(again, dict):
        for key in stored | again:
            inner = f"{place}.{key}" if place else key
            yield from _differences(inner, stored.get(key, "absent"), again.get(key, "absent"))
    elif stored != again and not (
        isinstance(stored, float)
        and isinstance(again, float)
        and math.isclose(stored, again, rel_tol=1e-6, abs_tol=0.05 if "pressure" in place else 1e-7)
    ):
        yield f"{place} is stored as {str(stored)[:80]} but replays as {str(again)[:80]}"
