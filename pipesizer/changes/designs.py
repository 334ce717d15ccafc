"""Applying a design: its sizes replace those of the network that it was made for."""

from calcs.design.apply import applied
from calcs.errors import InputError
from calcs.kinds import NETWORK_DESIGN
from pipesizer.accounts.actor import Actor
from pipesizer.audit.models import Event
from pipesizer.changes.networks import update_network
from pipesizer.changes.scope import project_change
from pipesizer.errors import ConflictError
from pipesizer.projects.models import Network, Role
from pipesizer.records.models import Calculation, Record, State, Status
from pipesizer.records.subjects import Subjects

_APPLIED = "record.applied"


def why_not_applicable(calculation: Calculation) -> str | None:
    if calculation.kind != NETWORK_DESIGN:
        return "it is not a network design"
    if calculation.retired:
        return "it was retired"
    if calculation.network_id is None:
        return "it holds its own network, and names no stored one"
    if not calculation.revision:
        return "it has no result yet"
    if not calculation.up_to_date:
        return "its network, limits or prices have changed since it was made; search again"
    if calculation.state in (State.REJECTED, State.VOIDED):
        return f"it was {calculation.state}"
    if calculation.status == Status.INFEASIBLE:
        return "it does not meet its limits"
    return None


def apply_design(
    actor: Actor, calculation: Calculation, reason: str = "", revision: int | None = None
) -> Network:
    """Applies the latest revision. `revision` is the one that the caller saw."""
    with project_change(actor, calculation.project, Role.ENGINEER, reason) as log:
        calculation.refresh_from_db()
        if revision not in (None, calculation.revision):
            raise ConflictError(f"{calculation.number} has a newer revision; look at it first.")
        if why := why_not_applicable(calculation):
            raise InputError.at("", f"{calculation.number} cannot be applied: {why}")
        network, record = calculation.network, calculation.latest()
        assert network is not None and record is not None
        now = Subjects(calculation.project).resolve(calculation)
        if now.fingerprint != calculation.recorded_fingerprint:
            raise ConflictError(f"The inputs of {calculation.number} have just changed.")
        result = record.opened.result
        definition = applied(network.definition, now.resolved, result)
        if definition == network.definition:
            raise InputError.at("", f"{network.name} already has these sizes")
        after = {"network": network.name, "record_sha256": record.sha256}
        log.add(_APPLIED, record.pk, record.label, after=after)
        log.flush()
        update_network(actor, network, network.name, definition, f"Applied the design {record}")
    return network


def application_of(record: Record) -> Event | None:
    """The event in which this revision was last applied."""
    events = Event.objects.filter(action=_APPLIED, subject_type="record", subject_id=record.pk)
    return events.order_by("pk").last()
