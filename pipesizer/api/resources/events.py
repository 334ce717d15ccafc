"""The audit trail as a change feed, the bundle, and the key that signs them."""

from datetime import datetime
from typing import Any

from django.http import FileResponse, StreamingHttpResponse
from django.urls import URLPattern, path
from pydantic import BaseModel, Field
from rest_framework.response import Response

from pipesizer.api.parameters import described, listing
from pipesizer.api.views import AdminView, ProjectView, Request, View, operation
from pipesizer.audit import models
from pipesizer.audit.keyring import describe_keys, signing_key
from pipesizer.audit.keys import fingerprint, public_pem
from pipesizer.audit.models import Chain
from pipesizer.exchange.audit_trail import TRAIL_FORMATS, trail_file
from pipesizer.exchange.download import MEDIA_TYPES, download
from pipesizer.jobs import large
from pipesizer.projects.models import Project
from pipesizer.records.record_query import EventFilter, filter_events
from pipesizer.verification.download import bundle_response

_FILTERS = described(EventFilter)


class Person(BaseModel):
    id: int | None
    username: str | None
    name: str


class Subject(BaseModel):
    type: str
    id: int
    label: str


class Event(BaseModel):
    id: int = Field(description="Its place in the chain, from 1 with no gaps. `after` takes it.")
    sequence: int = Field(description="The same number, under its name in the sealed text.")
    time: datetime
    actor: Person
    via: str = Field(description="The way that the change came in, such as portal or api.")
    action: str = Field(description="The subject's type and a verb, as in `line.changed`.")
    subject: Subject
    before: dict[str, Any]
    after: dict[str, Any]
    reason: str
    previous: str = Field(description="The hash of the event before it.")
    sha256: str


def _event(event: models.Event) -> Event:
    return Event(**event.content, id=event.sequence, sha256=event.sha256)


class Events(ProjectView):
    @operation("events.list", "Follow a project's changes", lists=Event, parameters=_FILTERS)
    def get(self, request: Request, project: Project) -> Response:
        """In order. An event never appears before one with a lower id."""
        return listing(request, filter_events(project.chain, request.query_params), _event)


class InstallationEvents(AdminView):
    @operation(
        "events.installation",
        "Follow changes to users and the catalogue",
        lists=Event,
        parameters=_FILTERS,
    )
    def get(self, request: Request) -> Response:
        """For administrators."""
        chain = Chain.objects.get(name=Chain.INSTALLATION)
        return listing(request, filter_events(chain, request.query_params), _event)


def _file(suffix: str) -> URLPattern:
    class File(ProjectView):
        @operation(
            f"events.{suffix}",
            f"Export the audit trail as {suffix.upper()}",
            file=MEDIA_TYPES[suffix],
            long=large.EXPORT_EVENTS,
            parameters=_FILTERS,
        )
        def get(self, request: Request, project: Project) -> FileResponse:
            events = filter_events(project.chain, request.query_params)
            return download(f"{project.code}-audit-trail.{suffix}", trail_file(events, suffix))

    return path(f"projects/<str:code>/events.{suffix}", File.as_view())


class Bundle(ProjectView):
    @operation(
        "events.bundle",
        "Export a bundle that verifies by itself",
        file="application/zip",
        long=large.EXPORT_BUNDLE,
    )
    def get(self, request: Request, project: Project) -> StreamingHttpResponse:
        return bundle_response(project)


class SigningKey(BaseModel):
    fingerprint: str = Field(description="As printed on issues, and as `verify --key` takes it.")
    public_key: str = Field(description="Ed25519, as PEM.")
    trusted: list[str] = Field(description="Every fingerprint that this server trusts.")


class PublicKey(View):
    @operation("events.key", "Read the public key that signs the chains", returns=SigningKey)
    def get(self, request: Request) -> SigningKey:
        key = signing_key().public_key()
        return SigningKey(
            fingerprint=fingerprint(key), public_key=public_pem(key), trusted=list(describe_keys())
        )


urlpatterns = [
    path("projects/<str:code>/events/", Events.as_view()),
    *map(_file, TRAIL_FORMATS),
    path("projects/<str:code>/bundle.zip", Bundle.as_view()),
    path("events/", InstallationEvents.as_view()),
    path("signing-key/", PublicKey.as_view()),
]
