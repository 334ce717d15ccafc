"""Sealed revisions, with their sheets, corrections and signatures."""

from functools import cached_property

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, Subquery, Value, When
from django.db.models.functions import Coalesce

from calcs.corrections import Recorded
from calcs.kinds import get_kind
from calcs.sizing.inheritance import Inheritance
from pipesizer.audit.models import Event, Sealed
from pipesizer.projects.models import Project
from pipesizer.records.models.calculations import Calculation
from pipesizer.records.models.issues import Issue
from pipesizer.records.review_rules import State

COMMENTED = "record.commented"
ANSWERED = "record.answered"
CORRECTED = "record.corrected"


class RecordQuerySet(models.QuerySet["Record"]):
    def with_state(self) -> "RecordQuerySet":
        """Adds `signed_state` (the meaning of the last signature for it) and `state`."""
        signed = Signature.objects.filter(record=OuterRef("pk")).order_by("-pk").values("meaning")
        voided = Signature.objects.filter(record=OuterRef("rests_on"), meaning=State.VOIDED)
        unsigned = Case(
            When(Q(rests_on=None) | Exists(voided), then=Value(State.PREPARED.value)),
            default=Value(State.APPROVED.value),
        )
        states = {
            "signed_state": Coalesce(Subquery(signed[:1]), unsigned),
            "state": Case(
                When(signed_state=State.VOIDED, then="signed_state"),
                When(revision__lt=F("calculation__revision"), then=Value(State.SUPERSEDED.value)),
                When(calculation__rejection__isnull=False, then=Value(State.REJECTED.value)),
                default="signed_state",
            ),
        }
        return self.select_related("calculation").annotate(**states)

    def with_signatures(self) -> "RecordQuerySet":
        return self.prefetch_related("signatures", "rests_on__signatures")

    def latest_revisions(self) -> "RecordQuerySet":
        return self.filter(revision=F("calculation__revision"))


class Record(Sealed):
    """One revision of a calculation. docs/records.md describes the document."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="records")
    calculation = models.ForeignKey(
        Calculation, models.PROTECT, related_name="records", db_index=False
    )
    revision = models.PositiveIntegerField()
    # No foreign key: deleting the account must not touch the row.
    author_id = models.BigIntegerField(null=True)
    author_name = models.CharField(max_length=320)
    time = models.DateTimeField()
    # The signed revision whose approval stands for this one, since only prices differ.
    rests_on = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", db_index=False
    )

    objects = RecordQuerySet.as_manager()

    state: str
    signed_state: str

    class Meta:
        unique_together = [("calculation", "revision")]

    def __str__(self) -> str:
        return f"{self.calculation.number} rev {self.revision}"

    @property
    def label(self) -> str:
        """As its events name it."""
        return f"{self} {self.calculation.title}"

    @property
    def stale(self) -> bool:
        return self.revision == self.calculation.revision and self.calculation.stale

    @cached_property
    def opened(self) -> Recorded:
        return get_kind(self.content["kind"]).open_record(self.content)

    @property
    def inheritance(self) -> Inheritance:
        """Which values of its input came from a stream, and from where."""
        return Inheritance.read(self.content.get("inherited"))

    @property
    def signed_sheet(self) -> "Sheet | None":
        return getattr(self, "sheet", None)

    @property
    def footing(self) -> "Record | None":
        """The signed revision whose approval stands for this one, while it does."""
        is_carried = self.rests_on_id and self.signed_state == State.APPROVED
        return self.rests_on if is_carried and not self.signatures.all() else None

    def comments(self) -> models.QuerySet[Event]:
        """With the answers to its rejection."""
        about = Event.objects.filter(subject_type="record", subject_id=self.pk)
        return about.filter(action__in=(COMMENTED, ANSWERED)).order_by("sequence")


class Sheet(Sealed):
    """A record's report as it stood when the record was first signed."""

    record = models.OneToOneField(Record, models.PROTECT, related_name="sheet")

    def __str__(self) -> str:
        return f"sheet of record {self.record_id}"


class CorrectionNotice(models.Model):
    """A record that a correction affects. Each of `changes` is a path, its old and new value."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="notices", db_index=False)
    correction = models.CharField(max_length=60)
    changes = models.JSONField()

    class Meta:
        unique_together = [("record", "correction")]

    def __str__(self) -> str:
        return f"{self.correction} on record {self.record_id}"


class Signature(Sealed):
    """Of a record or of an issue."""

    record = models.ForeignKey(
        Record, models.PROTECT, null=True, related_name="signatures", db_index=False
    )
    issue = models.ForeignKey(
        Issue, models.PROTECT, null=True, related_name="signatures", db_index=False
    )
    meaning = models.CharField(max_length=10, choices=State)
    signer_id = models.BigIntegerField()
    signer_name = models.CharField(max_length=320)
    time = models.DateTimeField()

    class Meta:
        unique_together = [("record", "meaning"), ("issue", "meaning")]
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.meaning} by {self.signer_name}"
