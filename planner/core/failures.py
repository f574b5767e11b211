"""What a request is told when it fails for a reason that is not its own."""

import errno
import sys

from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

DISK_FULL = "53100"  # PostgreSQL's code


def server_error(request: HttpRequest) -> HttpResponse:
    status, title, advice = _explained(sys.exception())
    request_id = getattr(request, "id", "")
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": f"{title}. {advice}", "request": request_id}, status=status)
    page = render_to_string("500.html", {"title": title, "advice": advice, "request_id": request_id})
    return HttpResponse(page, status=status)


def _explained(error: BaseException | None) -> tuple[int, str, str]:
    cause = error
    while cause:
        if getattr(cause, "sqlstate", "") == DISK_FULL or getattr(cause, "errno", 0) in (errno.ENOSPC, errno.EDQUOT):
            return 507, "The server's disk is full", "This was not saved, and what was stored before is whole."
        cause = cause.__cause__ or cause.__context__
    if isinstance(error, OperationalError):
        return 503, "The database does not answer", "It may be restarting, or its disk may be full. Try again shortly."
    return 500, "Something went wrong", "Try again. If it keeps happening, the log tells the administrator why."
