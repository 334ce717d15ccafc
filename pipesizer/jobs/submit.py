"""Starting jobs."""

from typing import Any

from django.db import transaction

from pipesizer.accounts.actor import Actor
from pipesizer.jobs.handler import get_handler
from pipesizer.jobs.models import Chunk, Job, JobFile
from pipesizer.jobs.settle import changing_chunks
from pipesizer.projects.access import require_role
from pipesizer.projects.models import Project


def submit(
    actor: Actor,
    project: Project,
    kind: str,
    parameters: dict[str, Any] | None = None,
    upload: tuple[str, bytes] | None = None,
) -> Job:
    """`upload` is a file's name and content."""
    assert actor.user is not None
    handler = get_handler(kind)
    require_role(actor.user, project, handler.role)
    parts = handler.plan(project, parameters or {})
    with transaction.atomic():
        job = Job.objects.create(
            project=project,
            kind=kind,
            parameters=parameters or {},
            user=actor.user,
            user_name=actor.name,
            via=actor.via,
        )
        if upload:
            JobFile.objects.create(job=job, name=upload[0][-255:], data=upload[1])
        with changing_chunks(job.pk) as settled:
            Chunk.objects.bulk_create(
                Chunk(job=job, position=at, stage=one.stage, queue=one.queue, payload=one.payload)
                for at, one in enumerate(parts)
            )
    return settled
