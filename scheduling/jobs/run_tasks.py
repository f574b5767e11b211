"""The tasks of a run: adding them, and a worker's claim on one, with which it may write to the run."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Now

from planner.core import broker
from planner.core.leases import MOST_TRIES, QUIET, Lease, WorkQueue
from scheduling.models import UNDER_WAY, Run, RunTask, Status

SHORTEST_TURN_SECONDS = 4


class ClaimLost(Exception):
    """The run has ended, or the task was handed to another worker. What this worker still has is dropped."""


def locked(run_id: int) -> Run:
    return Run.objects.select_for_update(no_key=True).get(pk=run_id)


def end(run: Run, status: Status, error: str = "") -> None:
    """End a locked run, and with it the claims on its tasks."""
    run.tasks.filter(status__in=UNDER_WAY).update(status=Status.CANCELLED, claim=None)
    Run.objects.filter(pk=run.pk).update(status=status, error=error, finished_at=Now())


def _fail(task: RunTask, reason: str = "") -> None:
    RunTask.objects.filter(pk=task.pk).update(status=Status.FAILED, claim=None)
    died = f"A worker died at the same place {MOST_TRIES} times. It may have run out of memory."
    end(task.run, Status.FAILED, reason or died)


QUEUE = WorkQueue(
    "scheduling.work",
    RunTask,
    unfinished=Q(status__in=UNDER_WAY),
    give_up=_fail,
    waiting={"status": Status.QUEUED},
    held={"status": Status.RUNNING},
    lock=lambda task: list(Run.objects.select_for_update(no_key=True, of=["self"]).filter(tasks=task.pk)),
)


def add(run: Run, kind: RunTask.Kind, count: int = 1, first: int = 0) -> None:
    for number in range(first, count):
        send(run.tasks.create(kind=kind, number=number, out_of=count, heard_at=Now()).pk)


def send(batch_id: int) -> None:
    QUEUE.send(batch_id)


def sweep(silence: timedelta = QUIET) -> None:
    QUEUE.sweep(silence)


def workers_answering() -> int:
    return len(broker.workers(0.3))


class Claim(Lease):
    """The lease on a run's task."""

    def __init__(self, batch: RunTask) -> None:
        super().__init__(QUEUE.rows.filter(pk=batch.pk, claim=batch.claim))
        self.task = self.batch = batch  # the latter is its released name
        self.run = batch.run
        self._turn_ends = time.monotonic() + SHORTEST_TURN_SECONDS
        self._beats_with_a_queue = 0

    @classmethod
    def take(cls, batch_id: int) -> "Claim | None":
        lease = QUEUE.take(batch_id)
        if lease is None or (task := lease.row.select_related("run").first()) is None:
            return None
        Run.objects.filter(pk=task.run_id, status=Status.QUEUED).update(status=Status.RUNNING)
        return cls(task)

    def beating(self) -> AbstractContextManager[None]:  # type: ignore[override]
        return super().beating(self._look_at_the_queue)

    def _look_at_the_queue(self) -> None:
        self._beats_with_a_queue = self._beats_with_a_queue + 1 if broker.messages_waiting() else 0

    def should_step_aside(self) -> bool:
        """Whether this task has had a fair turn, and other work waits because no worker is free."""
        return self._beats_with_a_queue >= 2 and time.monotonic() > self._turn_ends

    @contextmanager
    def writing(self) -> Iterator[Run]:
        """A transaction with the run locked, in which the claim is known to hold."""
        with transaction.atomic():
            run = Run.objects.select_for_update(no_key=True).filter(pk=self.run.pk).first()
            if run is None or not self.renew():  # a run goes with the sample, even while it is under way
                raise ClaimLost
            yield run

    def step_aside(self) -> None:
        """Go to the back of the queue with work left, which does not count as a try."""
        with self.writing():
            QUEUE.put_back(self.task.pk, tries=0)

    def give_up(self, reason: str, *, for_good: bool) -> None:
        with self.writing():
            if for_good or self.task.tries >= MOST_TRIES:
                _fail(self.task, reason)
            else:
                QUEUE.put_back(self.task.pk)
