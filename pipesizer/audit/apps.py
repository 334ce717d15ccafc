from typing import Any

from django.apps import AppConfig
from django.db import connection
from django.db.models.signals import post_migrate


def _after_migrate(**_: Any) -> None:
    from pipesizer.audit.models import Chain
    from pipesizer.audit.triggers import install_triggers

    install_triggers()
    if Chain._meta.db_table in connection.introspection.table_names():
        Chain.objects.get_or_create(name=Chain.INSTALLATION)


class AuditConfig(AppConfig):
    name = "pipesizer.audit"

    def ready(self) -> None:
        post_migrate.connect(_after_migrate, sender=self)
