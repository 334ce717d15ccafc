"""Sending someone to watch a job."""

from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from pipesizer.jobs.models import Job


def follow(job: Job, then: str = "") -> HttpResponse:
    """Show the job's progress, and go on to the address `then` once it has succeeded."""
    query = f"?{urlencode({'next': then})}" if then else ""
    return redirect(reverse("job", args=[job.pk]) + query)
