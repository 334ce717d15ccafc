from django.contrib.auth.models import AbstractUser
from django.db import models
from knox.models import AbstractAuthToken


class Admission(models.TextChoices):
    """What lets a company account in."""

    WAITING = "waiting"
    # The allowed domains and groups, which are checked again at each sign-in.
    RULES = "rules"
    ADMINISTRATOR = "administrator"


class User(AbstractUser):  # type: ignore[django-manager-missing]
    """An administrator is a superuser: they manage users and the catalogue, not projects."""

    # The issuer and subject of a company sign-in; empty for a local account.
    company_identity = models.CharField(max_length=600, blank=True, default="")
    # Null is no. With a default, SQLite would rebuild the table and reuse deleted users' ids.
    mail_off = models.BooleanField(null=True, blank=True)
    # Null for a local account, and for one of release 1.0 that has not yet met the rules.
    admission = models.CharField(max_length=20, null=True, blank=True)  # noqa: DJ001

    class Meta:
        ordering = ["username"]

    @property
    def name(self) -> str:
        return self.get_full_name() or self.username

    @property
    def takes_mail(self) -> bool:
        return bool(self.is_active and self.email and not self.mail_off)

    @property
    def is_waiting(self) -> bool:
        return self.admission == Admission.WAITING

    def set_admission(self, admission: Admission) -> None:
        """A waiting account is inactive, which is what stops its sessions and tokens."""
        self.admission = admission.value
        self.is_active = admission != Admission.WAITING


class Token(AbstractAuthToken):
    """Stored as a hash. `token_key`, its first characters, is how people tell tokens apart."""

    name = models.CharField(max_length=100)
    read_only = models.BooleanField(default=False)

    class Meta:
        ordering = ["-created"]

    def __str__(self) -> str:
        return self.name


class News(models.TextChoices):
    """What a mail tells. The label follows a person's name."""

    SUBMITTED = "submitted", "submitted {} for checking"
    CHECKED = "checked", "checked {}, now ready to approve"
    APPROVED = "approved", "approved {}"
    REJECTED = "rejected", "rejected {}"
    VOIDED = "voided", "voided {}"
    COMMENTED = "commented", "commented on {}"


class QueuedMail(models.Model):
    """One piece of news for one person, until it is sent. `titles` are the first of `count`."""

    MOST_TITLES = 20

    recipient = models.ForeignKey(User, models.CASCADE, related_name="+")
    project_code = models.CharField(max_length=40)
    news = models.CharField(max_length=10)
    actor_name = models.CharField(max_length=320)
    count = models.PositiveIntegerField()
    titles = models.JSONField()
    text = models.TextField()
    time = models.DateTimeField()
    tried = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.news} for {self.recipient_id}"
