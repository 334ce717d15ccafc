"""Clearing what has expired. Jobs themselves, and all records, stay."""

from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from pipesizer.accounts.models import Token
from pipesizer.jobs.models import Job, JobFile
from pipesizer.records.models import LongChange

FILE_DAYS = 30
# The answer to a large request, which can be asked for again.
ANSWER_HOURS = 24


def files_expired(job: Job) -> bool:
    return job.finished is not None and job.finished < timezone.now() - timedelta(FILE_DAYS)


def clear_expired() -> None:
    old = JobFile.objects.filter(job__finished__lt=timezone.now() - timedelta(FILE_DAYS))
    old.defer("data").delete()
    read_by = timezone.now() - timedelta(hours=ANSWER_HOURS)
    JobFile.objects.filter(job__kind="request", job__finished__lt=read_by).defer("data").delete()
    changes = LongChange.objects.filter(time__lt=timezone.now() - timedelta(FILE_DAYS))
    changes.exclude(outcome={}).update(outcome={})
    SessionStore.clear_expired()
    Token.objects.filter(expiry__lt=timezone.now()).delete()
