"""Whether the site can do its job: the database, the broker and a worker all answer."""

from collections.abc import Callable

from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from planner.celery import app
from planner.core.access import public

PATIENCE_SECONDS = 2


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return True


def _broker() -> bool:
    with app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0, timeout=PATIENCE_SECONDS)
    return True


def _worker() -> bool:
    with app.connection_for_write() as broker:
        return bool(app.control.ping(timeout=PATIENCE_SECONDS, limit=1, connection=broker))


def _answers(probe: Callable[[], bool]) -> bool:
    try:
        return probe()
    except Exception:  # however a part fails, the answer is the same
        return False


@public
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    parts = {"database": _answers(_database), "broker": _answers(_broker)}
    parts["worker"] = parts["broker"] and _answers(_worker)
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)
