"""Answering a rejection, which otherwise stays until the subject's data are changed."""

from calcs.errors import InputError
from pipesizer.accounts.actor import Actor
from pipesizer.changes.preparers import close_rejection
from pipesizer.changes.scope import project_change
from pipesizer.changes.submissions import follow_answer
from pipesizer.changes.text import checked_text
from pipesizer.projects.models import Role
from pipesizer.records.models import ANSWERED, Calculation


def answer_rejection(actor: Actor, calculation: Calculation, text: str) -> None:
    """A signature stands for good, so the rejected revision itself needs a successor."""
    text = checked_text("text", text, required=True)
    with project_change(actor, calculation.project, Role.ENGINEER) as log:
        calculation.refresh_from_db()
        if calculation.retired or calculation.rejection is None:
            raise InputError.at("", f"{calculation.number} has no rejection to answer")
        rejected = calculation.rejection.record
        assert rejected is not None
        close_rejection(calculation)
        calculation.save(update_fields=["rejection", "state"])
        log.add(ANSWERED, rejected.pk, rejected.label, after={"comment": text})
        follow_answer(log, calculation, text)
