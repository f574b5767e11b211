"""The administrator's view of the workers, the queue and the disk."""

import shutil
from importlib.metadata import version

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from planner.celery import app
from planner.core.access import Role, allow
from scheduling.models import UNDER_WAY, Batch, Run, Status

LOW_DISK = 10**9


@allow(Role.ADMIN)
@never_cache
@require_safe
def status(request: HttpRequest) -> HttpResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        (database,) = cursor.fetchone()
    disk = shutil.disk_usage(next(path for path in (settings.DATA_DIR, *settings.DATA_DIR.parents) if path.exists()))
    context = {
        "release": version("ordo-planner"),
        "workers": _workers(),
        "waiting": Batch.objects.filter(status=Status.QUEUED).count(),
        "working": Batch.objects.filter(status=Status.RUNNING).count(),
        "runs": Run.objects.filter(status__in=UNDER_WAY).select_related("scenario", "best"),
        "database": database,
        "folder": settings.DATA_DIR,
        "disk": disk,
        "low": disk.free < LOW_DISK,
    }
    return render(request, "core/status.html", context)


def _workers() -> list[tuple[str, int]] | None:
    """The name and processes of each that answers. None when the broker does not."""
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0, timeout=2)
            answers = app.control.inspect(timeout=0.5, connection=broker).stats() or {}
    except Exception:
        return None
    return sorted((name, stats["pool"].get("max-concurrency", 1)) for name, stats in answers.items())
