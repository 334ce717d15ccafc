"""Sealed revisions. They can be read, signed and commented on, and never written."""

from datetime import datetime
from typing import Any

from django.db.models import F
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field
from rest_framework.response import Response

from calcs.errors import InputError
from calcs.kinds import get_kind
from pipesizer.accounts.models import User
from pipesizer.api.parameters import described, listing
from pipesizer.api.resources.signatures import NewSignature, Signature, signature_shape
from pipesizer.api.resources.standing import Change, changes_shape
from pipesizer.api.shapes import Body, Id
from pipesizer.api.views import ProjectView, Request, RowView, actor_of, operation
from pipesizer.audit.differences import differences
from pipesizer.audit.models import Event
from pipesizer.changes.preparers import preparers_of
from pipesizer.changes.review import in_order_of_attention, sign_as_shown, signable
from pipesizer.changes.signatures import comment_on, sign_record, sign_records
from pipesizer.exchange.download import download
from pipesizer.exchange.printing.sheet import sheet_name, sheet_pdf
from pipesizer.jobs import large
from pipesizer.projects.access import require_role
from pipesizer.projects.models import Project, Role
from pipesizer.records import models
from pipesizer.records.column_filters import Among
from pipesizer.records.comparison import comparable
from pipesizer.records.drift import stale_reasons
from pipesizer.records.models import State
from pipesizer.records.record_query import RecordFilter, filter_records
from pipesizer.records.review_rules import RULES
from pipesizer.records.subjects import Subjects

_MEANING = OpenApiParameter(
    "meaning",
    str,
    enum=list(map(str, RULES)),
    description="Of the signature; checked, if left out.",
)


class Footing(BaseModel):
    """The signed revision whose approval stands for this one, since only prices differ."""

    record: int
    revision: int
    sha256: str
    signatures: list[Signature]


class RecordEntry(BaseModel):
    id: int
    project: str
    calculation: int
    line: int | None
    number: str
    title: str
    kind: str
    revision: int
    state: State
    signed_state: State = Field(description="The last signature's meaning, even if superseded.")
    stale: bool = Field(description="It is the latest revision, and no longer holds.")
    author: str
    time: datetime
    sha256: str
    signatures: list[Signature]
    rests_on: Footing | None


class Record(RecordEntry):
    method_version: int
    currency: str
    input: dict[str, Any] = Field(description="As typed.")
    resolved: dict[str, Any] = Field(description="Every number used, and where it came from.")
    result: dict[str, Any] = Field(description="As the calculator of its kind gave it.")
    stale_reasons: list[Change]
    preparers: list[str] = Field(description="Its author, and who changed its data. None can sign.")


class NewSignatures(NewSignature):
    records: list[Id] = Field(max_length=200_000)
    submitted_only: bool = Field(
        False, description="Refuse unchecked work that is not submitted, or was withdrawn."
    )


class Refusal(BaseModel):
    record: int
    cause: str


class SignedRecords(BaseModel):
    signed: list[int]
    refused: list[Refusal]


class NewComment(Body):
    text: str


class Comment(BaseModel):
    name: str
    time: datetime
    text: str


class Difference(BaseModel):
    path: str = Field(description="Dotted, starting with input, resolved or result.")
    old: Any
    new: Any


def _entry(record: models.Record) -> RecordEntry:
    calculation = record.calculation
    return RecordEntry(
        id=record.pk,
        project=record.project.code,
        calculation=calculation.pk,
        line=calculation.line_id,
        number=calculation.number,
        title=calculation.title,
        kind=calculation.kind,
        revision=record.revision,
        state=State(record.state),
        signed_state=State(record.signed_state),
        stale=record.stale,
        author=record.author_name,
        time=record.time,
        sha256=record.sha256,
        signatures=[signature_shape(one) for one in record.signatures.all()],
        rests_on=_footing(record.footing),
    )


def _footing(signed: models.Record | None) -> Footing | None:
    if signed is None:
        return None
    return Footing(
        record=signed.pk,
        revision=signed.revision,
        sha256=signed.sha256,
        signatures=[signature_shape(one) for one in signed.signatures.all()],
    )


def _comment(event: Event) -> Comment:
    return Comment(name=event.actor_name, time=event.time, text=event.content["after"]["comment"])


class Records(ProjectView):
    @operation(
        "records.list",
        "List records, one entry a revision",
        lists=RecordEntry,
        parameters=described(RecordFilter),
    )
    def get(self, request: Request, project: Project) -> Response:
        records = filter_records(project, request.query_params)
        return listing(request, records, _entry)


class Signable(ProjectView):
    @operation(
        "records.list-signable",
        "List the records that you may sign",
        role=Role.CHECKER,
        lists=RecordEntry,
        parameters=[_MEANING, *described(RecordFilter)],
    )
    def get(self, request: Request, project: Project) -> Response:
        """Changed sizes come first, then other changes, then warnings, unless you order them."""
        query = request.query_params
        meaning = query.get("meaning", State.CHECKED.value)
        if meaning not in RULES:
            raise InputError.at("meaning", f"must be one of {', '.join(RULES)}")
        require_role(request.user, project, RULES[meaning].role)
        ready = signable(filter_records(project, query), request.user, meaning)
        ordered = ready if query.get("ordering") else in_order_of_attention(ready)
        return listing(request, ordered, _entry)


class ManySignatures(ProjectView):
    @operation(
        "records.sign-many",
        "Sign many records",
        role=Role.CHECKER,
        body=NewSignatures,
        returns=SignedRecords,
        long=large.SIGN,
        chosen=lambda new: large.as_sheets(new.records),
    )
    def post(self, request: Request, project: Project, new: NewSignatures) -> SignedRecords:
        """Signs those that the rules allow, and says why not the others."""
        actor = actor_of(request)
        if new.submitted_only:
            # A record never changes, so its id stands for the hash that the caller saw.
            named = project.records.filter(Among(F("pk"), new.records))
            shown = dict.fromkeys(new.records, "") | dict(named.values_list("pk", "sha256"))
            done = sign_as_shown(actor, project, shown, new.meaning, new.reason, as_submitted=True)
        else:
            done = sign_records(actor, project, new.records, new.meaning, new.reason)
        refused = [Refusal(record=pk, cause=cause) for pk, cause in done.refused.items()]
        return SignedRecords(signed=done.signed, refused=refused)


class RecordView(RowView):
    rows = models.Record.objects.with_state()


class OneRecord(RecordView):
    @operation("records.read", "Read a record", returns=Record)
    def get(self, request: Request, record: models.Record) -> Record:
        sealed = ("title", "method_version", "currency", "input", "resolved")
        kind = get_kind(record.calculation.kind)
        result = kind.word_result(record.content["result"], record.project.display)
        reasons = stale_reasons(record, Subjects(record.project)) if record.stale else []
        return Record(
            **dict(_entry(record)) | {key: record.content[key] for key in sealed},
            result=result,
            stale_reasons=changes_shape(reasons),
            preparers=[person["name"] for person in preparers_of(record)],
        )


class Document(RecordView):
    @operation(
        "records.document", "Read the very bytes that `sha256` is of", returns=dict[str, Any]
    )
    def get(self, request: Request, record: models.Record) -> HttpResponse:
        return HttpResponse(record.document, content_type="application/json")


class Sheet(RecordView):
    @operation(
        "records.sheet",
        "Print the calculation sheet",
        file="application/pdf",
        long=large.PRINT_SHEET,
    )
    def get(self, request: Request, record: models.Record) -> FileResponse:
        return download(sheet_name(record), sheet_pdf(record))


class Signatures(RecordView):
    @operation("records.signatures", "List a record's signatures", lists=Signature)
    def get(self, request: Request, record: models.Record) -> Response:
        return listing(request, record.signatures.all(), signature_shape)

    @operation(
        "records.sign",
        "Sign a record",
        role=Role.CHECKER,
        body=NewSignature,
        returns=Signature,
        status=201,
        long=large.SIGN_ONE,
    )
    def post(self, request: Request, record: models.Record, new: NewSignature) -> Signature:
        """Approving and voiding need the approver role. What the rules forbid gives 403."""
        return signature_shape(sign_record(actor_of(request), record, new.meaning, new.reason))


class Comments(RecordView):
    @operation("records.comments", "List a record's comments", lists=Comment)
    def get(self, request: Request, record: models.Record) -> Response:
        return listing(request, record.comments(), _comment)

    @operation(
        "records.comment",
        "Comment on a record",
        role=Role.ENGINEER,
        body=NewComment,
        returns=Comment,
        status=201,
    )
    def post(self, request: Request, record: models.Record, new: NewComment) -> Comment:
        return _comment(comment_on(actor_of(request), record, new.text))


class Differences(RecordView):
    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        (record,) = super().find(user, role, **address)
        return record, get_object_or_404(record.calculation.records, revision=address["revision"])

    @operation("records.compare", "List what differs from another revision", lists=Difference)
    def get(self, request: Request, new: models.Record, old: models.Record) -> Response:
        sides = [comparable(one, new.project.display) for one in (old, new)]
        found = [
            Difference(path=".".join(path), old=before, new=after)
            for path, before, after in differences(sides[0], sides[1])
        ]
        return listing(request, found, lambda difference: difference)


urlpatterns = [
    path("projects/<str:code>/records/", Records.as_view()),
    path("projects/<str:code>/records/signable/", Signable.as_view()),
    path("projects/<str:code>/signatures/", ManySignatures.as_view()),
    path("records/<int:id>/", OneRecord.as_view()),
    path("records/<int:id>/document.json", Document.as_view()),
    path("records/<int:id>/sheet.pdf", Sheet.as_view()),
    path("records/<int:id>/signatures/", Signatures.as_view()),
    path("records/<int:id>/comments/", Comments.as_view()),
    path("records/<int:id>/differences/<int:revision>/", Differences.as_view()),
]
