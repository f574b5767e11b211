"""The one way in which background work is handed out, kept alive and tried again.

A row in PostgreSQL is the truth. A message in the broker only names the row, so it can be lost or delivered twice.
"""

import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db import DatabaseError, connection, models, transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Now
from django.utils import timezone

from planner.core import broker

HEARTBEAT_SECONDS = 0.5  # also how soon a worker notices that its lease has ended
QUIET = timedelta(seconds=30)
MOST_TRIES = 3


class Leased(models.Model):
    """A row that stands for work to be done."""

    tries = models.PositiveSmallIntegerField(default=0)
    claim = models.UUIDField(null=True)
    heard_at = models.DateTimeField(default=timezone.now, help_text="Its last heartbeat, or when it was last sent.")

    class Meta:
        abstract = True


class Lease:
    """The right to work on a row. However often its message is delivered, one worker at a time has it."""

    def __init__(self, row: QuerySet[Any]) -> None:
        self.row = row  # empty once the lease has ended, so that an update through it then changes nothing
        self.lost = False

    def renew(self) -> bool:
        return bool(self.row.update(heard_at=Now()))

    @contextmanager
    def beating(self, on_beat: Callable[[], None] = lambda: None) -> Iterator[None]:
        over = threading.Event()
        heart = threading.Thread(target=self._beat, args=[over, on_beat], daemon=True)
        heart.start()
        try:
            yield
        finally:
            over.set()
            heart.join()

    def _beat(self, over: threading.Event, on_beat: Callable[[], None]) -> None:
        while not over.wait(HEARTBEAT_SECONDS):
            try:
                self.lost = not self.renew()
            except DatabaseError:
                connection.close()  # the next beat connects afresh
            on_beat()
        connection.close()


@dataclass(frozen=True)
class WorkQueue:
    """One kind of background work."""

    task: str  # the Celery task, which takes a row's id
    model: type[Leased]
    unfinished: Q
    give_up: Callable[[Any], None]  # ends a row whose workers have died too often
    waiting: Mapping[str, object] = field(default_factory=dict)  # further fields, while it waits and while it is held
    held: Mapping[str, object] = field(default_factory=dict)
    lock: Callable[[Any], object] = lambda row: None  # takes the locks that come before the row's own

    @property
    def rows(self) -> QuerySet[Any]:
        return self.model._default_manager.filter(self.unfinished)

    def send(self, pk: int) -> None:
        """Wakes a worker once the transaction is committed. If the broker is down, the sweep does it later."""
        transaction.on_commit(lambda: broker.wake(self.task, pk))

    def take(self, pk: int) -> Lease | None:
        claim = uuid.uuid4()
        taken = self.rows.filter(pk=pk, claim=None).update(
            claim=claim, tries=F("tries") + 1, heard_at=Now(), **self.held
        )
        return Lease(self.rows.filter(pk=pk, claim=claim)) if taken else None

    def put_back(self, pk: int, **fields: object) -> None:
        """Ends the lease on a row, and queues it again."""
        self.rows.filter(pk=pk).update(claim=None, heard_at=Now(), **self.waiting, **fields)
        self.send(pk)

    def sweep(self, silence: timedelta = QUIET, only: int | None = None) -> None:
        """Hands out again what has gone quiet: a worker died with it, or the broker lost its message."""
        quiet = self.rows.filter(heard_at__lt=Now() - silence)
        for seen in (quiet.filter(pk=only) if only else quiet).order_by("pk").only("pk"):
            with transaction.atomic():
                self.lock(seen)
                row = quiet.select_for_update().filter(pk=seen.pk).only("tries").first()
                if row and row.tries >= MOST_TRIES:
                    self.give_up(row)
                elif row:
                    self.put_back(row.pk)
