"""The Celery application. Each Django app keeps its tasks in `tasks.py`."""

import os

from celery import Celery, platforms, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")

NICENESS = 10

app = Celery("ordo")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.setup_logging.connect
def keep_the_sites_logging(**_: object) -> None:
    """Celery sets levels of its own unless something answers this signal."""


@signals.worker_process_init.connect
def let_pages_go_first(**_: object) -> None:
    """A search takes every core for minutes, while somebody waits for each page or ping."""
    os.nice(NICENESS)


@signals.beat_embedded_init.connect
def end_with_the_worker(**_: object) -> None:
    platforms.set_pdeathsig("SIGKILL")
