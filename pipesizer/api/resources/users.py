"""Accounts. A token cannot make a token, so that a leaked one ends when it is revoked."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import path
from pydantic import BaseModel, Field
from rest_framework.response import Response

from pipesizer.accounts import models
from pipesizer.api.parameters import listing
from pipesizer.api.shapes import Body
from pipesizer.api.views import AdminView, Request, View, actor_of, operation
from pipesizer.changes.users import (
    add_user,
    delete_user,
    refuse_user,
    revoke_all_tokens,
    revoke_token,
    set_mail,
    set_password,
    update_user,
)
from pipesizer.projects.models import Role


class User(BaseModel):
    username: str
    name: str
    admin: bool
    active: bool
    waiting: bool = Field(description="A company account that an administrator has yet to admit.")
    email: str
    mail: bool = Field(description="Whether they want mail about checking.")


class NewUser(Body):
    username: str = Field(max_length=150)
    password: str = Field(max_length=1000)
    name: str = Field("", max_length=150)
    admin: bool = False
    email: str = ""


class MailChange(Body):
    email: str | None = None
    mail: bool | None = None


class UserChange(MailChange):
    name: str | None = Field(None, max_length=150)
    password: str | None = Field(None, max_length=1000)
    admin: bool | None = None
    active: bool | None = Field(None, description="It admits or refuses an account that waits.")
    revoke_tokens: bool = Field(False, description="Revoke all their tokens, as after a reset.")


class Token(BaseModel):
    id: str = Field(description="Its first characters.")
    name: str
    read_only: bool
    created: datetime
    expires: datetime | None


def _user(user: models.User) -> User:
    return User(
        username=user.username,
        name=user.name,
        admin=user.is_superuser,
        active=user.is_active,
        waiting=user.is_waiting,
        email=user.email,
        mail=not user.mail_off,
    )


def _token(token: models.Token) -> Token:
    return Token(
        id=token.token_key,
        name=token.name,
        read_only=token.read_only,
        created=token.created,
        expires=token.expiry,
    )


class Me(View):
    @operation("users.me", "Read whose token this is", returns=User)
    def get(self, request: Request) -> User:
        return _user(request.user)

    @operation(
        "users.change-me", "Set your address, or turn mail off", body=MailChange, returns=User
    )
    def patch(self, request: Request, change: MailChange) -> User:
        set_mail(actor_of(request), request.user, change.email, change.mail)
        return _user(request.user)


class Tokens(View):
    @operation("users.tokens", "List your tokens", lists=Token)
    def get(self, request: Request) -> Response:
        return listing(request, models.Token.objects.filter(user=request.user), _token)


class OneToken(View):
    def find(self, user: models.User, role: Role, **address: Any) -> tuple[Any, ...]:
        return (get_object_or_404(models.Token, user=user, token_key=address["id"]),)

    @operation("users.revoke-token", "Revoke one of your tokens", status=204)
    def delete(self, request: Request, token: models.Token) -> None:
        revoke_token(actor_of(request), token)


class Users(AdminView):
    @operation("users.list", "List users", lists=User)
    def get(self, request: Request) -> Response:
        """For administrators."""
        return listing(request, models.User.objects.all(), _user)

    @operation("users.add", "Add a user", body=NewUser, returns=User, status=201)
    def post(self, request: Request, new: NewUser) -> User:
        """For administrators."""
        actor = actor_of(request)
        return _user(
            add_user(
                actor,
                new.username,
                new.password,
                full_name=new.name,
                admin=new.admin,
                email=new.email,
            )
        )


class OneUser(AdminView):
    def find(self, user: models.User, role: Role, **address: Any) -> tuple[Any, ...]:
        return (get_object_or_404(models.User, username=address["username"]),)

    @operation("users.change", "Change a user, or reset a password", body=UserChange, returns=User)
    def patch(self, request: Request, user: models.User, change: UserChange) -> User:
        """For administrators."""
        with transaction.atomic():
            if change.active is False and user.is_waiting:
                refuse_user(actor_of(request), user)
            update_user(
                actor_of(request),
                user,
                full_name=user.get_full_name() if change.name is None else change.name,
                admin=user.is_superuser if change.admin is None else change.admin,
                active=user.is_active if change.active is None else change.active,
            )
            set_mail(actor_of(request), user, change.email, change.mail)
            if change.password is not None:
                set_password(actor_of(request), user, change.password)
            if change.revoke_tokens:
                revoke_all_tokens(actor_of(request), user)
        return _user(user)

    @operation("users.delete", "Delete a user", status=204)
    def delete(self, request: Request, user: models.User) -> None:
        """For administrators. Records, signatures and events keep the name."""
        delete_user(actor_of(request), user)


urlpatterns = [
    path("me/", Me.as_view()),
    path("me/tokens/", Tokens.as_view()),
    path("me/tokens/<str:id>/", OneToken.as_view()),
    path("users/", Users.as_view()),
    path("users/<str:username>/", OneUser.as_view()),
]
