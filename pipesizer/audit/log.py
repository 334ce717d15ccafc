"""Appending events to a chain."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import connection, transaction
from django.utils import timezone

from pipesizer.accounts.actor import Actor
from pipesizer.audit.canonical import FORMAT, canonical, digest, timestamp
from pipesizer.audit.keyring import signing_key
from pipesizer.audit.keys import Purpose, fingerprint
from pipesizer.audit.models import Chain, Event
from pipesizer.audit.signing import sign_heads
from pipesizer.bulk import BATCH_SIZE, insert_rows, update_rows


class Log:
    """The events of one change. They share its time, actor and reason."""

    def __init__(self, chain_id: int, actor: Actor, reason: str) -> None:
        self.actor = actor
        self.reason = reason
        self.time = timezone.now()
        self._chain_id = chain_id
        self._waiting: list[dict[str, Any]] = []
        # For each flush: its first sequence, and the chain as it left it.
        self._written: list[tuple[int, Chain]] = []
        self._purpose: Purpose | None = None

    def add(
        self,
        action: str,
        subject_id: int,
        label: str,
        before: dict[str, Any] | None = None,
        after: dict[str, Any] | None = None,
        aside: dict[str, Any] | None = None,
    ) -> None:
        """`action` is the subject's type and a verb, as in "line.changed".

        `aside` is what putting the subject back would need, besides `before`.
        """
        subject = {"type": action.partition(".")[0], "id": subject_id, "label": label}
        event = {"action": action, "subject": subject, "before": before or {}, "after": after or {}}
        if aside:
            event["aside"] = aside
        self._waiting.append(event)
        if len(self._waiting) >= BATCH_SIZE:
            self.flush()

    def sign_head(self, purpose: Purpose = Purpose.CARRIED) -> None:
        """Have the events of this change signed with the installation's key, as it commits."""
        self._purpose = self._purpose or purpose

    @cached_property
    def _key(self) -> Ed25519PrivateKey:
        return signing_key()

    @property
    def key_fingerprint(self) -> str:
        """Of the key that `sign_head` uses."""
        return fingerprint(self._key.public_key())

    def close(self) -> None:
        self.flush()
        if self._purpose:
            for first, chain in self._unbroken_runs():
                sign_heads(self._key, [chain], self._purpose, first)

    def _unbroken_runs(self) -> list[tuple[int, Chain]]:
        """From memory: a trigger could slip a forged event into what the database reports."""
        runs: list[tuple[int, Chain]] = []
        for first, chain in self._written:
            # A savepoint may have undone it.
            if not chain.events.filter(sequence=chain.length, sha256=chain.head).exists():
                continue
            if runs and runs[-1][1].length + 1 == first:
                runs[-1] = (runs[-1][0], chain)
            else:
                runs.append((first, chain))
        return runs

    def flush(self) -> None:
        if not self._waiting:
            return
        # Read afresh, since a change made inside this one may have moved the head.
        chain = Chain.objects.get(pk=self._chain_id)
        self._written.append((chain.length + 1, chain))
        shared = {
            "format": FORMAT,
            "chain": chain.name,
            "time": timestamp(self.time),
            "actor": self.actor.as_json(),
            "via": self.actor.via,
            "reason": self.reason,
        }
        actor_name = self.actor.name
        rows = []
        for event in self._waiting:
            chain.length += 1
            document = canonical(
                shared | event | {"sequence": chain.length, "previous": chain.head}
            )
            chain.head = digest(document)
            rows.append(
                {
                    "chain_id": chain.pk,
                    "sequence": chain.length,
                    "time": self.time,
                    "actor_name": actor_name,
                    "action": event["action"],
                    "subject_type": event["subject"]["type"],
                    "subject_id": event["subject"]["id"],
                    "subject_label": event["subject"]["label"],
                    "document": document,
                    "sha256": chain.head,
                }
            )
        insert_rows(Event, rows)
        update_rows([chain], ["length", "head"])
        self._waiting = []


@contextmanager
def locked_log(chain_id: int, actor: Actor, reason: str) -> Iterator[Log]:
    """A transaction that holds the chain's lock, so the chain cannot fork nor the feed skip."""
    with transaction.atomic():
        # On SQLite the IMMEDIATE transaction is the lock.
        if connection.features.has_select_for_update:
            Chain.objects.select_for_update().get(pk=chain_id)
        log = Log(chain_id, actor, reason)
        yield log
        log.close()
