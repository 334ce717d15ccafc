"""Which stored networks each correction may affect."""

from collections.abc import Iterator
from typing import Any

from calcs.corrections import Recorded
from calcs.network.checks.gas import lacks_outside_air
from calcs.network.solver.newton import SEEPAGE_M_S
from calcs.network.solver.states import HEAD_TOLERANCE

_STOPPED = {"speed": 0.0}


def _links_with_results(record: Recorded) -> Iterator[tuple[Any, Any]]:
    return ((link, record.result.links[link["id"]]) for link in record.resolved.links)


def _shut_itself(link: Any, row: Any) -> bool:
    return bool(row["status"] == "closed" and link.get("status") != "closed")


def copied_a_stall(record: Recorded) -> bool:
    """A pump left stalled, or a check valve left shut though the heads would open it."""
    return bool(record.resolved.epanet_flow_units) and any(
        "left-stalled" in row.get("flags", ())
        or (
            link.get("check_valve")
            and _shut_itself(link, row)
            and (row["head_loss_m"] or 0) > HEAD_TOLERANCE
        )
        for link, row in _links_with_results(record)
    )


def left_a_loop_unfilled(record: Recorded) -> bool:
    """A fill valve is shut, and beyond it is no pressure, or one that an idle relief holds."""
    nodes, links = record.result.nodes, list(_links_with_results(record))
    floats = any(
        link["type"] == "psv" and row["status"] != "closed" and abs(row["flow_m3_s"]) < 1e-7
        for link, row in links
    )
    sealed_pump = any(
        link["type"] == "pump" and nodes[link["from"]]["head_m"] is None for link, _ in links
    )
    return any(
        _shut_itself(link, row)
        and nodes[link["from"]]["head_m"] is not None
        and (
            floats
            or (nodes[link["to"]]["head_m"] is None and (sealed_pump or link["type"] == "prv"))
        )
        for link, row in links
        if link["type"] in ("prv", "pump") or link.get("check_valve")
    )


def flowed_without_loss(record: Recorded) -> bool:
    """Through a valve that is shut or has no K to throttle by, or through a short circuit."""
    is_native = not record.resolved.epanet_flow_units
    for link, row in _links_with_results(record):
        speed = row.get("velocity_m_s", 0)
        if link["type"] == "pcv" and row["status"] == "active":
            opening = link["setting"]["opening"]
            if (
                speed >= SEEPAGE_M_S
                if opening == 0
                else is_native and opening < 100 and "k" not in link
            ):
                return True
        if is_native and speed > 1000 and not link.get("length_m"):
            return True
    return False


def lacked_outside_air(record: Recorded) -> bool:
    return lacks_outside_air(record.resolved, record.result.nodes)


def left_a_pump_stopped(record: Recorded) -> bool:
    """A control opens a pump whose speed is zero, or may have been set to zero."""
    network = getattr(record.resolved, "network", record.resolved)  # A design holds its network.
    stopped = {link["id"] for link in network.links if link.get("setting") == _STOPPED}
    stopped |= {control.link for control in network.controls if control.setting == _STOPPED}
    return any(
        control.link in stopped and control.status == "open" and not control.setting
        for control in network.controls
    )
