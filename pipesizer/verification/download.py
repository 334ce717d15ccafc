"""A bundle as a response, sent while it is being written."""

from django.http import StreamingHttpResponse

from pipesizer.projects.models import Project
from pipesizer.verification.bundle import bundle_pieces
from pipesizer.verification.stored import stored_history


def bundle_response(project: Project) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        bundle_pieces(stored_history(project.chain)),
        content_type="application/zip",
        headers={"Content-Disposition": f'attachment; filename="{project.code}-bundle.zip"'},
    )
