"""Whether the site can do its job: the database, the broker and a worker all answer."""

from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from planner.core import broker
from planner.core.access import public

PATIENCE_SECONDS = 2


@public
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    parts = {"database": _database_answers(), "broker": broker.answers()}
    parts["worker"] = parts["broker"] and bool(broker.workers(PATIENCE_SECONDS, enough=1))
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True
