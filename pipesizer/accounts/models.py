from django.contrib.auth.models import AbstractUser
from django.db import models
from knox.models import AbstractAuthToken


class User(AbstractUser):  # type: ignore[django-manager-missing]
    """An administrator is a superuser: they manage users and the catalogue, not projects."""

    # The issuer and subject of a company sign-in; empty for a local account.
    company_identity = models.CharField(max_length=600, blank=True, default="")

    class Meta:
        ordering = ["username"]

    @property
    def name(self) -> str:
        return self.get_full_name() or self.username


class Token(AbstractAuthToken):
    """Stored as a hash. `token_key`, its first characters, is how people tell tokens apart."""

    name = models.CharField(max_length=100)
    read_only = models.BooleanField(default=False)

    class Meta:
        ordering = ["-created"]

    def __str__(self) -> str:
        return self.name
