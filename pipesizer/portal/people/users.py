"""The administrators' pages for accounts."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from pipesizer.accounts.models import Admission, Token, User
from pipesizer.changes.projects import set_member
from pipesizer.changes.users import (
    add_user,
    admit_user,
    delete_user,
    refuse_user,
    revoke_all_tokens,
    set_mail,
    set_password,
    update_user,
)
from pipesizer.portal.pages import Request, actor_of, page_of, posted, show_refusal
from pipesizer.portal.people.forms import MailForm, ManagerForm, NewUserForm, ResetForm, UserForm
from pipesizer.projects.access import require_admin
from pipesizer.projects.models import Role


@require_http_methods(["GET", "POST"])
def users(request: Request) -> HttpResponse:
    require_admin(request.user)
    form = NewUserForm(posted(request, "add"))
    if form.is_valid():
        try:
            added = add_user(actor_of(request), **form.cleaned_data)
            messages.success(
                request, f"Added {added.name}. A manager can now add them to a project."
            )
            return redirect("users")
        except InputError as error:
            show_refusal(form, error)
    context = {
        "form": form,
        "page": page_of(request, User.objects.all()),
        "waiting": User.objects.filter(admission=Admission.WAITING).order_by("-date_joined"),
    }
    return render(request, "people/users.html", context)


@require_http_methods(["GET", "POST"])
def user(request: Request, pk: int) -> HttpResponse:
    require_admin(request.user)
    actor, person = actor_of(request), get_object_or_404(User, pk=pk)
    if posted(request, "delete"):
        delete_user(actor, person)
        messages.success(request, f"Deleted {person.name}. Their records and signatures remain.")
        return redirect("users")
    if posted(request, "admit"):
        admit_user(actor, person)
        messages.success(request, f"Admitted {person.name}. They can now sign in.")
        return redirect("users")
    if posted(request, "refuse"):
        refuse_user(actor, person)
        messages.success(request, f"Refused {person.name}. Their account stays inactive.")
        return redirect("users")
    if posted(request, "revoke"):
        revoke_all_tokens(actor, person)
        messages.success(request, f"The tokens of {person.name} no longer work.")
        return redirect("user", pk)
    present = {
        "full_name": person.first_name,
        "admin": person.is_superuser,
        "active": person.is_active,
    }
    details = UserForm(posted(request, "details"), initial=present)
    reset = ResetForm(posted(request, "password"), person)
    manager = ManagerForm(posted(request, "manager"))
    mail = MailForm(posted(request, "mail"), person)
    forms = {"details": details, "reset": reset, "manager": manager, "mail_form": mail}
    sent = next((form for form in forms.values() if form.is_valid()), None)
    if sent:
        try:
            if sent is details:
                update_user(actor, person, **sent.cleaned_data)
            elif sent is mail:
                set_mail(actor, person, **sent.cleaned_data)
            elif sent is manager:
                set_member(actor, sent.cleaned_data["project"], person, Role.MANAGER)
            else:
                set_password(actor, person, **sent.cleaned_data)
                update_session_auth_hash(request, person)
            messages.success(request, "Saved.")
            return redirect("user", pk)
        except InputError as error:
            show_refusal(sent, error)
    context = {"person": person, "token_count": Token.objects.filter(user=person).count()}
    return render(request, "people/user.html", forms | context)
