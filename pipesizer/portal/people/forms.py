from django import forms
from django.conf import settings
from django.http import QueryDict

from pipesizer.accounts.models import Token, User
from pipesizer.changes.users import MOST_TOKEN_DAYS, TOKEN_DAYS
from pipesizer.projects.models import Project

_ADMIN_HELP = "Manages users and the catalogue, and sees only the projects that they belong to."


def _new_password(label: str) -> forms.CharField:
    return forms.CharField(
        label=label,
        strip=False,
        help_text="At least 8 characters, and not a common one.",
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )


class NewUserForm(forms.Form):
    username = forms.CharField()
    full_name = forms.CharField(required=False, help_text="Signatures show it.")
    email = forms.EmailField(label="E-mail address", required=False)
    password = _new_password("Password")
    admin = forms.BooleanField(label="Administrator", required=False, help_text=_ADMIN_HELP)


class UserForm(forms.Form):
    full_name = forms.CharField(required=False, help_text="Signatures show it.")
    admin = forms.BooleanField(label="Administrator", required=False, help_text=_ADMIN_HELP)
    active = forms.BooleanField(
        required=False, help_text="An inactive user can neither sign in nor use a token."
    )


class MailForm(forms.Form):
    email = forms.EmailField(label="E-mail address", required=False)
    mail = forms.BooleanField(
        label="Send mail about checking",
        required=False,
        help_text="When work waits for a signature, or is approved, rejected or commented on.",
    )

    def __init__(self, data: QueryDict | None, user: User) -> None:
        super().__init__(data, initial={"email": user.email, "mail": not user.mail_off})
        self.server_is_set = bool(settings.EMAIL_HOST)


class ResetForm(forms.Form):
    password = _new_password("New password")
    revoke_tokens = forms.BooleanField(
        required=False,
        initial=True,
        help_text="Whoever knew the old password could have made one. Scripts that use them stop.",
    )

    def __init__(self, data: QueryDict | None, user: User) -> None:
        super().__init__(data)
        if count := Token.objects.filter(user=user).count():
            tokens = "the API token" if count == 1 else f"all {count} API tokens"
            self.fields["revoke_tokens"].label = f"Also revoke {tokens}"
        else:
            del self.fields["revoke_tokens"]


class ManagerForm(forms.Form):
    project = forms.ModelChoiceField(
        Project.objects.all(),
        to_field_name="code",
        widget=forms.TextInput,
        label="Project code",
        help_text="For a project whose managers have left. Its audit trail records this.",
        error_messages={"invalid_choice": "There is no project with that code."},
    )


class OwnPasswordForm(ResetForm):
    present = forms.CharField(
        label="Present password",
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}),
    )
    field_order = ["present"]

    def __init__(self, data: QueryDict | None, user: User) -> None:
        super().__init__(data, user)
        # A routine change should not stop one's scripts unasked.
        self.initial["revoke_tokens"] = False


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for")
    days = forms.IntegerField(
        label="Expires after (days)", initial=TOKEN_DAYS, min_value=1, max_value=MOST_TOKEN_DAYS
    )
    read_only = forms.BooleanField(label="Read-only", required=False)
