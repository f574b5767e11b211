"""What a request is told when it fails outside any view, or for a reason that is not its own."""

import errno
import shutil
import sys

from django.conf import settings
from django.core.exceptions import DisallowedHost, RequestDataTooBig
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.defaults import page_not_found

DISK_FULL = "53100"  # PostgreSQL's code
LOG_SEGMENT = 16 << 20  # bytes. PostgreSQL stops when it has no room for another piece of its write-ahead log.


def server_error(request: HttpRequest) -> HttpResponse:
    return _answer(request, *_explained(sys.exception()))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        return _answer(request, 400, "Ordo is not served under this name", "Add the name to ORDO_ALLOWED_HOSTS.")
    if isinstance(exception, RequestDataTooBig):
        return _answer(request, 400, "This request is too large", "Send large tables as files.")
    return _answer(request, 400, "This request cannot be read", "Nothing was changed.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": "Not found."}, status=404)
    return page_not_found(request, exception)


def _answer(request: HttpRequest, status: int, title: str, advice: str) -> HttpResponse:
    request_id = getattr(request, "id", "")
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": f"{title}. {advice}", "request": request_id}, status=status)
    page = render_to_string("500.html", {"title": title, "advice": advice, "request_id": request_id})
    return HttpResponse(page, status=status)


def disk_is_full(error: BaseException | None) -> bool:
    """Whether that is what led to this error."""
    while error:
        if getattr(error, "sqlstate", "") == DISK_FULL or getattr(error, "errno", 0) in (errno.ENOSPC, errno.EDQUOT):
            return True
        error = error.__cause__ or error.__context__
    return False


def _explained(error: BaseException | None) -> tuple[int, str, str]:
    if disk_is_full(error):
        return 507, "The server's disk is full", "This was not saved, and what was stored before is whole."
    if isinstance(error, OperationalError):
        if settings.DATA_DIR.is_dir() and shutil.disk_usage(settings.DATA_DIR).free < LOG_SEGMENT:
            return 507, "The server's disk is full", "What was stored is whole, and is back as soon as there is room."
        return 503, "The database does not answer", "It may be restarting, or its disk may be full. Try again shortly."
    return 500, "Something went wrong", "Try again. If it keeps happening, the log tells the administrator why."
