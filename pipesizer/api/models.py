from django.conf import settings
from django.db import models


class RememberedPost(models.Model):
    """The answer to a POST that carried an idempotency key."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, db_index=False)
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    answer = models.BinaryField()
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        unique_together = [("user", "key")]

    def __str__(self) -> str:
        return self.key
