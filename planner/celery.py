"""The Celery application. Each Django app keeps its tasks in `tasks.py`."""

import os
from typing import Any

from celery import Celery, bootsteps, platforms, signals

from planner.core import broker

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")

NICENESS = 10

app = Celery("ordo")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


class Clock(bootsteps.StartStopStep):
    """Sends the periodic tasks from the worker's own event loop, so a worker that answers a ping also keeps time.

    Every worker has one. The tasks are safe to run twice, so no part of a site is special.
    """

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timers: tuple[Any, ...] = ()

    def start(self, consumer: Any) -> None:
        self.timers = tuple(
            consumer.timer.call_repeatedly(entry["schedule"], broker.send, [entry["task"]], entry["options"])
            for entry in app.conf.beat_schedule.values()
        )

    def stop(self, consumer: Any) -> None:
        for timer in self.timers:
            timer.cancel()


app.steps["consumer"].add(Clock)


@signals.setup_logging.connect
def keep_the_sites_logging(**_: object) -> None:
    """Celery sets levels of its own unless something answers this signal."""


@signals.worker_process_init.connect
def let_pages_go_first(**_: object) -> None:
    """A search takes every core for minutes, while somebody waits for each page or ping."""
    os.nice(NICENESS)


@signals.beat_embedded_init.connect
def end_with_the_worker(**_: object) -> None:
    """For a worker that somebody starts with Celery's own `--beat`."""
    platforms.set_pdeathsig("SIGKILL")
