"""The Celery application. Each Django app keeps its tasks in `tasks.py`."""

import os

from celery import Celery, platforms, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")

app = Celery("ordo")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.beat_embedded_init.connect
def end_with_the_worker(**_: object) -> None:
    platforms.set_pdeathsig("SIGKILL")
