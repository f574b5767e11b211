"""Whether the site can do its job: the database, the broker and a worker all answer."""

from concurrent.futures import ThreadPoolExecutor

from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from planner.core import broker
from planner.core.access import public

PATIENCE_SECONDS = 2
DATABASE_PATIENCE_SECONDS = 4

_prober = ThreadPoolExecutor(1)  # a query cannot be given up while the server hangs, but waiting for a thread can


@public
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    parts = {"database": _database_answers(), "broker": broker.answers()}
    parts["worker"] = parts["broker"] and bool(broker.workers(PATIENCE_SECONDS, enough=1))
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)


def _database_answers() -> bool:
    probe = _prober.submit(_ask_the_database)
    try:
        probe.result(DATABASE_PATIENCE_SECONDS)
    except (Error, TimeoutError):
        probe.cancel()
        return False
    return True


def _ask_the_database() -> None:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    finally:
        connection.close()
