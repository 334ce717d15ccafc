"""Who is in a project, and in which role."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from pipesizer.accounts.models import User
from pipesizer.changes.projects import set_member
from pipesizer.portal.pages import Request, actor_of, cleaned, project_page
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Role


class MemberForm(forms.Form):
    user = forms.ModelChoiceField(User.objects.all())
    role = forms.ChoiceField(choices=Role.choices)


@require_http_methods(["GET", "POST"])
def members(request: Request, code: str) -> HttpResponse:
    if request.method == "POST":
        return _change(request, code)
    project = get_project(request.user, code)
    context = {
        "members": project.members.select_related("user").order_by("user__username"),
        "others": User.objects.filter(is_active=True).exclude(memberships__project=project),
        "roles": Role.choices,
    }
    return project_page(request, project, "projects/members.html", context)


def _change(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code, Role.MANAGER)
    given = cleaned(MemberForm(request.POST))
    user, role = given["user"], None if "remove" in request.POST else Role(given["role"])
    try:
        set_member(actor_of(request), project, user, role)
    except InputError as error:
        messages.error(request, f"{error.problems[0].message}.")
        return redirect("members", code)
    messages.success(request, f"{user.name} is {f'now {role}' if role else 'no longer a member'}.")
    return redirect("projects") if user == request.user and not role else redirect("members", code)
