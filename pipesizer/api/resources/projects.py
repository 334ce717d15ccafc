"""Projects and their members."""

from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from django.urls import path
from pydantic import BaseModel, Field
from rest_framework.response import Response

from calcs.errors import InputError
from pipesizer.accounts.models import User
from pipesizer.api.parameters import expected_version, listing
from pipesizer.api.shapes import Body
from pipesizer.api.views import ProjectView, Request, View, actor_of, operation
from pipesizer.changes.projects import (
    CODE_PATTERN,
    create_project,
    set_member,
    update_project,
)
from pipesizer.changes.text import checked_text
from pipesizer.errors import ConflictError
from pipesizer.projects import models
from pipesizer.projects.models import Role
from pipesizer.records.outlay import Outlay, outlay
from pipesizer.records.overview import Overview, overview

RoleName = Annotated[Role, Field(strict=False)]


class NewProject(Body):
    code: str = Field(json_schema_extra={"pattern": f"^{CODE_PATTERN}$"})
    name: str = Field(max_length=200)
    description: str = ""


class ProjectChange(Body):
    name: str | None = Field(None, max_length=200)
    description: str | None = None
    approvals_outlast_prices: bool | None = None


class Project(BaseModel):
    code: str
    name: str
    description: str
    approvals_outlast_prices: bool = Field(
        description="An approval stands for a new revision in which only prices differ."
    )
    role: Role = Field(description="The caller's.")
    version: int


class NamedUser(BaseModel):
    username: str
    name: str


class Member(NamedUser):
    role: Role


class NewMember(Body):
    username: str
    role: RoleName


class MemberChange(Body):
    role: RoleName


def _project(member: models.Member) -> Project:
    project = member.project
    return Project(
        code=project.code,
        name=project.name,
        description=project.description,
        approvals_outlast_prices=project.approvals_outlast_prices,
        role=Role(member.role),
        version=project.version,
    )


def _member(member: models.Member) -> Member:
    return Member(username=member.user.username, name=member.user.name, role=Role(member.role))


class Projects(View):
    @operation("projects.list", "List your projects", lists=Project)
    def get(self, request: Request) -> Response:
        mine = request.user.memberships.select_related("project").order_by("project__code")
        return listing(request, mine, _project)

    @operation(
        "projects.create",
        "Create a project",
        body=NewProject,
        returns=Project,
        status=201,
        versioned=True,
    )
    def post(self, request: Request, new: NewProject) -> Project:
        """The creator becomes its manager."""
        project = create_project(actor_of(request), new.code, new.name, new.description)
        return _project(project.members.get())


class OneProject(ProjectView):
    @operation("projects.read", "Read a project", returns=Project, versioned=True)
    def get(self, request: Request, project: models.Project) -> Project:
        return _project(project.members.get(user=request.user))

    @operation(
        "projects.change",
        "Change a project's details",
        role=Role.MANAGER,
        body=ProjectChange,
        returns=Project,
        versioned=True,
    )
    def patch(self, request: Request, project: models.Project, change: ProjectChange) -> Project:
        name = project.name if change.name is None else change.name
        description = project.description if change.description is None else change.description
        version = expected_version(request, project.version)
        update_project(
            actor_of(request), project, name, description, version, change.approvals_outlast_prices
        )
        return _project(project.members.get(user=request.user))


class ProjectOverview(ProjectView):
    @operation("projects.overview", "Count what needs attention", returns=Overview)
    def get(self, request: Request, project: models.Project) -> Overview:
        return overview(project)


class ProjectOutlay(ProjectView):
    @operation("projects.outlay", "Total capital, energy and CO₂, with a take-off", returns=Outlay)
    def get(self, request: Request, project: models.Project) -> Outlay:
        return outlay(project)


class Members(ProjectView):
    @operation("members.list", "List a project's members", lists=Member)
    def get(self, request: Request, project: models.Project) -> Response:
        members = project.members.select_related("user").order_by("user__username")
        return listing(request, members, _member)

    @operation(
        "members.add", "Add a member", role=Role.MANAGER, body=NewMember, returns=Member, status=201
    )
    def post(self, request: Request, project: models.Project, new: NewMember) -> Member:
        username = checked_text("username", new.username, 150)
        user = User.objects.filter(username=username).first()
        if user is None:
            raise InputError.at("username", f"there is no user {username}")
        if project.members.filter(user=user).exists():
            raise ConflictError(f"{username} is already a member; change their role instead.")
        set_member(actor_of(request), project, user, new.role)
        return _member(project.members.get(user=user))


class NonMembers(ProjectView):
    @operation("members.list-others", "List who could be added", role=Role.MANAGER, lists=NamedUser)
    def get(self, request: Request, project: models.Project) -> Response:
        others = User.objects.filter(is_active=True).exclude(memberships__project=project)
        return listing(request, others, lambda one: NamedUser(username=one.username, name=one.name))


class OneMember(ProjectView):
    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        (project,) = super().find(user, role, **address)
        return (get_object_or_404(project.members, user__username=address["username"]),)

    @operation(
        "members.change", "Change a role", role=Role.MANAGER, body=MemberChange, returns=Member
    )
    def patch(self, request: Request, member: models.Member, change: MemberChange) -> Member:
        set_member(actor_of(request), member.project, member.user, change.role)
        member.role = change.role
        return _member(member)

    @operation("members.remove", "Remove a member", role=Role.MANAGER, status=204)
    def delete(self, request: Request, member: models.Member) -> None:
        set_member(actor_of(request), member.project, member.user, None)


urlpatterns = [
    path("projects/", Projects.as_view()),
    path("projects/<str:code>/", OneProject.as_view()),
    path("projects/<str:code>/overview/", ProjectOverview.as_view()),
    path("projects/<str:code>/outlay/", ProjectOutlay.as_view()),
    path("projects/<str:code>/members/", Members.as_view()),
    path("projects/<str:code>/non-members/", NonMembers.as_view()),
    path("projects/<str:code>/members/<str:username>/", OneMember.as_view()),
]
