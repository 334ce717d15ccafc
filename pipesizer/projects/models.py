import json
from functools import lru_cache

from django.conf import settings
from django.db import models

from calcs.basis import Basis, read_basis
from calcs.sizing import streams
from calcs.sizing.cells import hold_reason
from calcs.sizing.inheritance import Inheritance
from calcs.units.display import Display
from pipesizer.audit.models import Chain
from pipesizer.bulk import QuickJson, QuickLoad
from pipesizer.projects.roles import Role


@lru_cache(maxsize=64)
def _basis_of(text: str) -> Basis:
    """Every change reads it, and it seldom changes."""
    return read_basis(json.loads(text))


class Project(models.Model):
    """The code never changes, since every record and event names it."""

    code = models.CharField(max_length=40, unique=True)
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, default="")
    basis = models.JSONField()
    import_mapping = models.JSONField(default=dict)
    approvals_outlast_prices = models.BooleanField(default=True)
    # The software that its calculations were last brought up to; see changes/upgrades.py.
    edition = models.CharField(max_length=64, default="")
    version = models.PositiveIntegerField(default=1)
    chain = models.OneToOneField(Chain, models.PROTECT)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    @property
    def design_basis(self) -> Basis:
        return _basis_of(json.dumps(self.basis))

    @property
    def display(self) -> Display:
        # Lists ask for it at every row, so the whole basis is not read.
        return Display(self.basis["units"], self.basis["currency"])


class Member(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="members")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)
    # The columns that this person chose for the line table; empty for the usual ones.
    line_columns = models.JSONField(default=list)

    class Meta:
        unique_together = [("project", "user")]

    def __str__(self) -> str:
        return f"{self.user} in {self.project}"


class Line(QuickLoad):
    project = models.ForeignKey(Project, models.PROTECT, related_name="lines")
    tag = models.CharField(max_length=200)
    # The text of each of LINE_FIELDS but the tag, as typed; a blank field is absent.
    fields = models.JSONField(default=dict, decoder=QuickJson)
    custom = models.JSONField(default=dict, decoder=QuickJson)
    # By field: where in a file its value came from, and any warning about how it was read.
    places = models.JSONField(default=dict, decoder=QuickJson)
    notes = models.JSONField(default=dict, decoder=QuickJson)
    version = models.PositiveIntegerField(default=1)

    # Derived from the above, for matching, filtering and sorting in SQL.
    key = models.CharField(max_length=400)
    on_hold = models.BooleanField(default=False)
    search_text = models.TextField(default="")
    numbers = models.JSONField(default=dict, decoder=QuickJson)
    # Derived from the project's streams too, so that reading a line needs none of them.
    stream_key = models.CharField(max_length=400, null=True)  # noqa: DJ001
    stream_name = models.CharField(max_length=200, null=True)  # noqa: DJ001
    inherited = models.JSONField(null=True, decoder=QuickJson)

    class Meta:
        unique_together = [("project", "tag")]
        indexes = [
            # For counting a long list and finding a page of it, without reading its rows.
            models.Index(fields=["project", "id"]),
            models.Index(fields=["project", "key"]),
            models.Index(fields=["project", "stream_key"]),
        ]

    def __str__(self) -> str:
        return self.tag

    @property
    def all_fields(self) -> dict[str, str]:
        """As typed."""
        return {"tag": self.tag, **self.fields}

    @property
    def inheritance(self) -> Inheritance:
        return Inheritance.read(self.inherited)

    @property
    def used_fields(self) -> dict[str, str]:
        """As typed, with what it takes from its stream."""
        return self.inheritance.merged(self.all_fields)

    @property
    def reading_warnings(self) -> list[str]:
        """About its file's cells and its stream's. They are no part of a record."""
        return [*self.notes.values(), *self.inheritance.notes]

    @property
    def hold(self) -> str:
        """Why it is on hold, which may be for a value of its stream's."""
        return hold_reason(self.fields) or hold_reason(self.inheritance.values)


class Stream(models.Model):
    """One stream of the heat and material balance, in the shape of a line's process data."""

    # In `places`, the key of a mark that the streams of one file share.
    BALANCE = "balance"

    project = models.ForeignKey(Project, models.PROTECT, related_name="streams")
    name = models.CharField(max_length=200)
    fields = models.JSONField(default=dict, decoder=QuickJson)
    # The label of the balance that last gave it, and what that calls its normal case.
    revision = models.CharField(max_length=40, default="")
    normal_case = models.CharField(max_length=200, default="")
    # Its composition there, for reading. One that gives properties is among its fields too.
    analysis = models.TextField(default="")
    # By field: its cell in that file, any warning about how it was read, and who last changed it.
    places = models.JSONField(default=dict, decoder=QuickJson)
    notes = models.JSONField(default=dict, decoder=QuickJson)
    authors = models.JSONField(default=dict, decoder=QuickJson)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        unique_together = [("project", "name")]

    def __str__(self) -> str:
        return self.name

    @property
    def cells(self) -> dict[str, str]:
        return {key: cell for key, cell in self.places.items() if key != self.BALANCE}

    @property
    def balance(self) -> tuple[str, str] | None:
        """What tells the balance that last gave it from others. None for a typed stream."""
        return (self.revision, self.places.get(self.BALANCE, "")) if self.places else None

    @property
    def data(self) -> streams.Stream:
        return streams.Stream(
            self.name, self.fields, self.places, self.notes, self.revision, self.normal_case
        )


class Network(models.Model):
    project = models.ForeignKey(Project, models.PROTECT, related_name="networks")
    name = models.CharField(max_length=200)
    # The input of the `network` kind, as typed. It may be unfinished.
    definition = models.JSONField(decoder=QuickJson)
    # What an import did not use.
    notes = models.JSONField(default=list)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        unique_together = [("project", "name")]

    def __str__(self) -> str:
        return self.name
