"""What importing a line list and importing a balance share: a job previews, and another applies."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse

from pipesizer.jobs.models import Job, JobFile
from pipesizer.jobs.submit import submit
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import Request, actor_of
from pipesizer.portal.undo.notice import tell_with_undo
from pipesizer.projects.models import Project

LINE_IMPORT, BALANCE_IMPORT = "line-import", "balance-import"
_PREVIEW_PAGES = {LINE_IMPORT: "import-preview", BALANCE_IMPORT: "balance-preview"}


def start_import(
    request: Request,
    project: Project,
    kind: str,
    parameters: dict[str, Any],
    file: tuple[str, bytes],
) -> HttpResponse:
    """Shows the job's progress, and then its preview or its outcome. Raises InputError."""
    job = submit(actor_of(request), project, kind, parameters, file)
    return follow(job, reverse(_PREVIEW_PAGES[kind], args=[job.pk]))


def previewed_file(request: Request, job: Job) -> JobFile | None:
    """None, with a notice of why, where a finished job has no preview to go on from."""
    if "questions" not in job.result:
        cause = job.message.replace("file: ", "The file ", 1)
    elif file := job.files.filter(is_output=False).defer("data").first():
        return file
    else:
        cause = ""
    messages.error(request, cause or "This import has ended; upload the file again.")
    return None


def tell_applied(request: Request, job: Job, advice: str = "") -> None:
    # A browser may ask for this address again before it has shown the notice.
    list(messages.get_messages(request))
    words = f"{job.result['summary']} {advice}".strip()
    tell_with_undo(request, job.project, words, job.result.get("first_event"))
