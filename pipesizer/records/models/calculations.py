"""A calculation: its subject, its standing, and its submission for checking."""

from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db import models
from django.db.models import F, Q

from calcs.corrections import method_version
from calcs.fingerprint import Fingerprint
from calcs.kinds import KIND_NAMES, get_kind
from pipesizer.bulk import QuickJson, QuickLoad
from pipesizer.projects.models import Line, Network, Project
from pipesizer.records.review_rules import State

if TYPE_CHECKING:
    from pipesizer.records.models.revisions import Record


class Status(models.TextChoices):
    """What became of a calculation's present input."""

    PENDING = "pending"
    SIZED = "sized"
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    INCOMPLETE = "incomplete"
    UNSUPPORTED = "unsupported"
    ERROR = "error"


def _outdated(prefix: str = "") -> Q:
    """No revision was made from the present input by the present method."""
    versions = {name: method_version(name) for name in KIND_NAMES}
    same_method = Q()
    # By version, since every page builds this for its inbox count.
    for version in sorted(set(versions.values())):
        kinds = [name for name in versions if versions[name] == version]
        same_method |= Q(**{f"{prefix}kind__in": kinds, f"{prefix}method_version": version})
    same_input = Q(**{f"{prefix}fingerprint": F(f"{prefix}recorded_fingerprint")})
    return ~(same_input & same_method)


def is_stale(prefix: str = "") -> Q:
    """The filter for `Calculation.stale`; `prefix` is the path to the calculation."""
    return Q(**{f"{prefix}revision__gt": 0, f"{prefix}retired": False}) & _outdated(prefix)


def has_lapsed_approval(prefix: str = "") -> Q:
    """The filter for `Calculation.approval_lapsed`."""
    superseded = Q(**{f"{prefix}approved_revision__lt": F(f"{prefix}revision")})
    return Q(**{f"{prefix}approved_revision__isnull": False}) & (superseded | is_stale(prefix))


def calculation_number(serial: int) -> str:
    return f"C-{serial:05d}"


class CalculationQuerySet(models.QuerySet["Calculation"]):
    def needing_work(self) -> "CalculationQuerySet":
        """Those that can be calculated, and are new or stale."""
        return self.filter(_outdated(), retired=False).exclude(fingerprint="")


class Calculation(QuickLoad):
    """A numbered series of revisions. Its subject is a line, a network, or its own `input`."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="calculations")
    serial = models.PositiveIntegerField()
    title = models.CharField(max_length=200)
    kind = models.CharField(max_length=40)
    line = models.OneToOneField(Line, models.SET_NULL, null=True, related_name="calculation")
    network = models.ForeignKey(Network, models.SET_NULL, null=True, related_name="calculations")
    input = models.JSONField(null=True)
    version = models.PositiveIntegerField(default=1)
    # The subject was deleted; the revisions remain.
    retired = models.BooleanField(default=False)

    # The subject as it resolves now. The fingerprint is empty where it does not.
    fingerprint = models.CharField(max_length=100, default="")
    # Counts changes of the subject, so that a slow job can tell that it read an old one.
    generation = models.PositiveIntegerField(default=0)
    uses_lines = models.BooleanField(default=False)
    # What it read of them; see listed_lines.py. Where that is not known, any line may matter.
    lines_read = models.JSONField(null=True, decoder=QuickJson)
    # Why the present input has no result, in the shape of `summary`.
    failure = models.JSONField(null=True, decoder=QuickJson)
    status = models.CharField(max_length=12, choices=Status, default=Status.PENDING.value)
    # The questions, faults and notices of its outcome, for grouping in SQL; see causes.py.
    causes = models.TextField(default="")

    # Copies from the latest revision, so that lists need not read the records.
    revision = models.PositiveIntegerField(default=0)
    recorded_fingerprint = models.CharField(max_length=100, default="")
    # The newest that the revision holds under. It stays behind where a correction affects it.
    method_version = models.PositiveIntegerField(default=0)
    state = models.CharField(max_length=10, choices=State, default="")
    summary = models.JSONField(null=True, decoder=QuickJson)
    approved_revision = models.PositiveIntegerField(null=True)

    # Who changed the subject since its last approval, as people by `person_key`.
    editors = models.JSONField(default=dict, decoder=QuickJson)
    # Stays until it is answered or the subject is changed.
    rejection = models.ForeignKey(
        "Signature", models.PROTECT, null=True, related_name="+", db_index=False
    )

    objects = CalculationQuerySet.as_manager()

    class Meta:
        unique_together = [("project", "serial")]
        # Asked for after every change to a line.
        indexes = [
            models.Index(fields=["project"], condition=Q(uses_lines=True), name="uses_lines_index")
        ]

    def __str__(self) -> str:
        return f"{self.number} {self.title}"

    @property
    def number(self) -> str:
        return calculation_number(self.serial)

    @property
    def up_to_date(self) -> bool:
        same_method = self.method_version == get_kind(self.kind).method_version
        return same_method and self.fingerprint == self.recorded_fingerprint

    @property
    def stale(self) -> bool:
        return self.revision > 0 and not self.retired and not self.up_to_date

    @property
    def has_fault(self) -> bool:
        """It has a result, which fails a check."""
        return self.status in (Status.SIZED, Status.SOLVED) and "\nfault " in self.causes

    @property
    def standing_word(self) -> str:
        """Its status as a badge says it: a fault never looks green."""
        if "\nquestion " in self.causes:
            return "question"
        return "fault" if self.has_fault else self.status

    @property
    def approval_lapsed(self) -> bool:
        """It was approved once, and has changed since."""
        approved = self.approved_revision
        return approved is not None and (approved < self.revision or self.stale)

    @property
    def review_word(self) -> str:
        """Its state, or "submitted", or "resubmit" where it has changed since it was."""
        submission = getattr(self, "submission", None)
        if submission is None or self.retired or self.rejection_id or self.state == State.VOIDED:
            return self.state
        if (self.approved_revision or 0) >= submission.revision:
            return self.state
        if submission.revision != self.revision or self.stale:
            return "resubmit"
        return "submitted" if self.state == State.PREPARED else self.state

    @property
    def size_in_force(self) -> float | None:
        """A line's size, for others to use. A new number or service leaves it standing."""
        now, recorded = map(Fingerprint.read, (self.fingerprint, self.recorded_fingerprint))
        same_input = (now.numbers, now.prices) == (recorded.numbers, recorded.prices)
        same_method = self.method_version == get_kind(self.kind).method_version
        holds = same_input and same_method and self.state != State.VOIDED
        return (self.summary or {}).get("nps") if holds else None

    @property
    def outcome(self) -> dict[str, Any] | None:
        """Why the present input has no result, or else the latest revision's summary."""
        outcome: dict[str, Any] | None = self.failure or self.summary
        return outcome

    @property
    def messages(self) -> list[str]:
        """Why it has no result, or else that result's warnings."""
        if self.outcome is None:
            return []
        return list(
            get_kind(self.kind).word_summary(self.outcome, self.project.display)["messages"]
        )

    def latest(self) -> "Record | None":
        return self.records.with_state().filter(revision=self.revision).first()


class Submission(models.Model):
    """A calculation under review, until it is approved or withdrawn. No signature needs one."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="submissions")
    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="submission")
    revision = models.PositiveIntegerField()
    # That revision's, so that the inbox need not read the records.
    author_id = models.BigIntegerField(null=True)
    submitter = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    # Empty where it came under review unasked, by a signature or an upgrade.
    submitter_name = models.CharField(max_length=320, default="")
    assignee = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    time = models.DateTimeField()
    has_unread_comment = models.BooleanField(default=False)
    note = models.TextField(default="")

    def __str__(self) -> str:
        return f"submission of calculation {self.calculation_id}"
