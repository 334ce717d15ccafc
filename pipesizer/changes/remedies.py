"""Giving a line whose class fails the schedule or the class that holds."""

from typing import Any

from calcs.errors import InputError
from pipesizer.accounts.actor import Actor
from pipesizer.changes.in_parts import save_line
from pipesizer.changes.lines import LineEdit
from pipesizer.projects.models import Line
from pipesizer.records.models import Calculation


def remedy_of(calculation: Calculation) -> dict[str, Any] | None:
    """That of a stale result may no longer hold."""
    if not (calculation.failure or calculation.up_to_date):
        return None
    return (calculation.outcome or {}).get("remedy")


def take_remedy(actor: Actor, line: Line, reason: str = "", version: int | None = None) -> None:
    if not (remedy := remedy_of(line.calculation)):
        raise InputError.at("", f"{line.tag} has no remedy to take; size it first if it is stale")
    fields = {name: remedy[name] for name in ("pipe_class", "schedule")}
    edit = LineEdit(line.pk, fields, version=line.version if version is None else version)
    save_line(actor, line.project, edit, reason or "Its class did not hold.")
