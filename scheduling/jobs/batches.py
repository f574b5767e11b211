"""The life of a batch: sent, claimed, kept alive, and finished or handed out again."""

import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from scheduling.jobs.broker import messages_waiting, send
from scheduling.models import UNDER_WAY, Batch, Run, Status

HEARTBEAT_SECONDS = 0.5  # also how soon a cancel is noticed
QUIET = timedelta(seconds=30)
MOST_TRIES = 3
SHORTEST_TURN_SECONDS = 4


class ClaimLost(Exception):
    """The run has ended, or the batch was handed to another worker. What this worker still has is dropped."""


def add(run: Run, kind: Batch.Kind, count: int = 1, first: int = 0) -> None:
    for number in range(first, count):
        send(run.batches.create(kind=kind, number=number, out_of=count, heard_at=Now()).pk)


def locked(run_id: int) -> Run:
    return Run.objects.select_for_update(no_key=True).get(pk=run_id)


def end(run: Run, status: Status, error: str = "") -> None:
    """End a locked run, and with it the claims on its batches."""
    run.batches.filter(status__in=UNDER_WAY).update(status=Status.CANCELLED, claim=None)
    Run.objects.filter(pk=run.pk).update(status=status, error=error, finished_at=Now())


class Claim:
    """The right to work on a batch. However often its message is delivered, one worker at a time has it."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.run = batch.run
        self.lost = False
        self._turn_ends = time.monotonic() + SHORTEST_TURN_SECONDS
        self._beats_with_a_queue = 0

    @classmethod
    def take(cls, batch_id: int) -> "Claim | None":
        token = uuid.uuid4()
        waiting = Batch.objects.filter(pk=batch_id, status=Status.QUEUED)
        if not waiting.update(status=Status.RUNNING, claim=token, tries=F("tries") + 1, heard_at=Now()):
            return None
        batch = Batch.objects.select_related("run").filter(pk=batch_id, claim=token).first()
        if batch is None:
            return None
        Run.objects.filter(pk=batch.run_id, status=Status.QUEUED).update(status=Status.RUNNING)
        return cls(batch)

    @property
    def row(self) -> QuerySet[Batch]:
        return Batch.objects.filter(pk=self.batch.pk, claim=self.batch.claim, status=Status.RUNNING)

    def should_step_aside(self) -> bool:
        """Whether this batch has had a fair turn, and other work waits because no worker is free."""
        return self._beats_with_a_queue >= 2 and time.monotonic() > self._turn_ends

    @contextmanager
    def writing(self) -> Iterator[Run]:
        """A transaction with the run locked, in which the claim is known to hold."""
        with transaction.atomic():
            run = locked(self.run.pk)
            if not self.row.update(heard_at=Now()):
                raise ClaimLost
            yield run

    @contextmanager
    def beating(self) -> Iterator[None]:
        over = threading.Event()
        heart = threading.Thread(target=self._beat, args=[over], daemon=True)
        heart.start()
        try:
            yield
        finally:
            over.set()
            heart.join()

    def _beat(self, over: threading.Event) -> None:
        while not over.wait(HEARTBEAT_SECONDS):
            try:
                self.lost = not self.row.update(heard_at=Now())
            except DatabaseError:
                connection.close()  # the next beat connects afresh
            self._beats_with_a_queue = self._beats_with_a_queue + 1 if messages_waiting() else 0
        connection.close()

    def step_aside(self) -> None:
        """Go to the back of the queue with work left, which does not count as a try."""
        with self.writing():
            self.row.update(status=Status.QUEUED, claim=None, tries=0)
            send(self.batch.pk)

    def give_up(self, reason: str, *, for_good: bool) -> None:
        with self.writing() as run:
            _retry_or_fail(run, self.batch, reason, for_good=for_good)


def sweep(silence: timedelta = QUIET) -> None:
    """Hand out again what has gone quiet: a worker died with it, or the broker lost its message."""
    quiet = Batch.objects.filter(status__in=UNDER_WAY, heard_at__lt=Now() - silence)
    for batch_id, run_id in quiet.order_by("pk").values_list("pk", "run_id"):
        with transaction.atomic():
            run = locked(run_id)
            batch = quiet.select_for_update().filter(pk=batch_id).first()
            if batch and batch.status == Status.RUNNING:
                reason = f"A worker died at the same place {MOST_TRIES} times. It may have run out of memory."
                _retry_or_fail(run, batch, reason, for_good=False)
            elif batch:
                _queue_again(batch)


def _retry_or_fail(run: Run, batch: Batch, reason: str, *, for_good: bool) -> None:
    if for_good or batch.tries >= MOST_TRIES:
        Batch.objects.filter(pk=batch.pk).update(status=Status.FAILED, claim=None)
        end(run, Status.FAILED, reason)
    else:
        _queue_again(batch)


def _queue_again(batch: Batch) -> None:
    Batch.objects.filter(pk=batch.pk).update(status=Status.QUEUED, claim=None, heard_at=Now())
    send(batch.pk)
