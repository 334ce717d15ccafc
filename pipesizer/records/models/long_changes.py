"""Changes that are being saved in parts."""

from django.conf import settings
from django.db import models

from pipesizer.bulk import QuickJson
from pipesizer.projects.models import Project


class LongChange(models.Model):
    """A change that is saved in parts; see changes/in_parts.py. Its events share its `time`."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="long_changes")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    actor_name = models.CharField(max_length=320)
    via = models.CharField(max_length=10)
    reason = models.TextField()
    time = models.DateTimeField()
    last_saved = models.DateTimeField()
    first_event = models.PositiveBigIntegerField(null=True)
    last_event = models.PositiveBigIntegerField(null=True)
    job_id = models.BigIntegerField(null=True)
    outcome = models.JSONField()

    def __str__(self) -> str:
        return f"long change {self.pk}"


class WaitingPart(models.Model):
    """It is deleted in the transaction that saves it."""

    change = models.ForeignKey(LongChange, models.CASCADE, related_name="parts")
    # Compressed JSON.
    work = models.BinaryField()
    reserved = models.JSONField(decoder=QuickJson)
    # When a process last set about saving it.
    taken = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"part of long change {self.change_id}"
