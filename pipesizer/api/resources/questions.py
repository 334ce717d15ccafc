"""A project's questions, faults and notices by cause, and answering the questions."""

from django.urls import path
from pydantic import BaseModel, Field

from calcs.findings import Level, ShownReading
from pipesizer.api.shapes import Body, Id
from pipesizer.api.views import ProjectView, Request, actor_of, operation
from pipesizer.bulk import BATCH_SIZE
from pipesizer.changes.answers import answer_question
from pipesizer.changes.text import checked_text
from pipesizer.projects.models import Project, Role
from pipesizer.records import causes


class Cause(BaseModel):
    key: str = Field(description="`lines/?cause=KEY` lists the lines with a question or a fault.")
    code: str
    level: Level
    message: str = Field(description="As the first line has it.")
    fields: list[str]
    readings: list[ShownReading] = Field(description="Of a question, for the first line.")
    lines: int = Field(description="How many have it.")
    first_line: int


class Causes(BaseModel):
    questions: list[Cause]
    faults: list[Cause]
    notices: list[Cause] = Field(description="About the whole project, and so said only here.")


class Choice(Body):
    key: str = Field(description="The question's.")
    reading: str = Field(description="The id of one of its readings.")
    lines: list[Id] | None = Field(
        None, max_length=BATCH_SIZE, description="Without it, every line that has the question."
    )
    count: Id | None = Field(
        None, description="Without `lines`, how many you saw with it. If that has changed, 409."
    )


class Answered(BaseModel):
    lines: list[int] = Field(description="They wait for the next `line-sizing` job.")


def _cause(cause: causes.Cause) -> Cause:
    shown = vars(cause.group) | {"lines": cause.count, "first_line": cause.first.pk}
    return Cause.model_validate(shown)


class Questions(ProjectView):
    @operation("questions.list", "List questions, faults and notices by cause", returns=Causes)
    def get(self, request: Request, project: Project) -> Causes:
        found = causes.Causes(project)
        problems = list(map(_cause, found.problems))
        return Causes(
            questions=[one for one in problems if one.level == "question"],
            faults=[one for one in problems if one.level == "fault"],
            notices=list(map(_cause, found.notices)),
        )

    @operation(
        "questions.answer", "Answer a question", role=Role.ENGINEER, body=Choice, returns=Answered
    )
    def post(self, request: Request, project: Project, choice: Choice) -> Answered:
        """The reading's values are written on each line, as one change that can be undone."""
        key = checked_text("key", choice.key, required=True)
        actor = actor_of(request)
        done = answer_question(actor, project, key, choice.reading, choice.lines, choice.count)
        return Answered(lines=done)


urlpatterns = [path("projects/<str:code>/questions/", Questions.as_view())]
