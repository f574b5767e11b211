import secrets
from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRedirect

from planner.core import logs, site
from planner.core.access import access_of, acting_user, require

Handler = Callable[[HttpRequest], HttpResponse]

# Plotly adds its rules by script to an empty <style> element; the digest is that of the empty text.
POLICY = "; ".join(
    [
        "default-src 'self'",
        "style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='",
        "img-src 'self' data: blob:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


def request_id(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        request.id = name = secrets.token_hex(6)  # type: ignore[attr-defined]
        with logs.about(f"request {name}"):
            response = get_response(request)
        response["X-Request-ID"] = name
        return response

    return middleware


class AccessMiddleware:
    """Holds each page to its stated rule, and runs it in the shop's time zone."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            return self.get_response(request)
        finally:
            timezone.deactivate()

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: object) -> HttpResponse | None:
        access = access_of(view)
        if access is None:
            raise PermissionDenied("This page states no access rule.")
        role = access.role_for(request.method)
        if role is None:
            return None
        if not hasattr(view, "cls"):  # API views know tokens, and check their own rule
            if not request.user.is_authenticated:
                return _to_login(request)
            require(acting_user(request), role)
        timezone.activate(site.time_zone())
        return None


def _to_login(request: HttpRequest) -> HttpResponse:
    if request.headers.get("HX-Request"):
        return HttpResponseClientRedirect(reverse("login"))
    return redirect_to_login(request.get_full_path())
