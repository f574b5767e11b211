"""The administrator's view of the workers, the queue and the disk."""

import shutil

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from planner.core import broker
from planner.core.access import Role, allow
from planner.releases import this_release
from scheduling.models import UNDER_WAY, Run, RunTask, Status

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
        "release": this_release(),
        "workers": broker.processes_by_worker(0.5) if broker.answers() else None,
        "waiting": RunTask.objects.filter(status=Status.QUEUED).count(),
        "working": RunTask.objects.filter(status=Status.RUNNING).count(),
        "runs": Run.objects.filter(status__in=UNDER_WAY).for_a_table(),
        "database": database,
        "folder": settings.DATA_DIR,
        "disk": disk,
        "low": disk.free < LOW_DISK,
    }
    return render(request, "core/status.html", context)
