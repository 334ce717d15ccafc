"""Signing in, and one's own password and tokens."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.decorators import method_decorator
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_http_methods

from calcs.errors import InputError
from pipesizer.accounts.models import Token, User
from pipesizer.changes.users import add_token, revoke_token, set_mail, set_password
from pipesizer.portal.pages import Request, actor_of, posted, show_refusal
from pipesizer.portal.people.forms import MailForm, OwnPasswordForm, TokenForm


@method_decorator(require_http_methods(["GET", "HEAD", "POST"]), name="dispatch")
class SignIn(LoginView):
    template_name = "people/sign_in.html"
    redirect_authenticated_user = True

    def get_context_data(self, **given: Any) -> dict[str, Any]:
        state = {"company": bool(settings.OIDC_ISSUER), "nobody": not User.objects.exists()}
        return super().get_context_data(**given) | state


@login_not_required
@require_GET
def waiting(request: HttpRequest) -> HttpResponse:
    return render(request, "people/waiting.html")


@never_cache
@require_http_methods(["GET", "POST"])
def account(request: Request) -> HttpResponse:
    actor, user = actor_of(request), request.user
    tokens = Token.objects.filter(user=user)
    password_form = OwnPasswordForm(posted(request, "password"), user)
    token_form = TokenForm(posted(request, "token"))
    mail_form = MailForm(posted(request, "mail"), user)
    forms = {"password_form": password_form, "token_form": token_form, "mail_form": mail_form}
    secret = ""
    if revoking := posted(request, "revoke"):
        revoke_token(
            actor, get_object_or_404(tokens, token_key=revoking.get("token", "").strip("\0"))
        )
        messages.success(request, "The token no longer works.")
        return redirect("account")
    try:
        if password_form.is_valid():
            if not user.check_password(password_form.cleaned_data.pop("present")):
                raise InputError.at("present", "is not right")
            set_password(actor, user, **password_form.cleaned_data)
            update_session_auth_hash(request, user)
            messages.success(request, "Your password is changed.")
            return redirect("account")
        if token_form.is_valid():
            _, secret = add_token(actor, user, **token_form.cleaned_data)
            forms["token_form"] = TokenForm()
        if mail_form.is_valid():
            set_mail(actor, user, **mail_form.cleaned_data)
            messages.success(request, "Saved.")
            return redirect("account")
    except InputError as error:
        show_refusal(next(form for form in forms.values() if form.is_bound), error)
    return render(request, "people/account.html", forms | {"tokens": tokens, "secret": secret})
