"""Whose failed logins count together."""

from ipaddress import ip_address

from django.http import HttpRequest


def address_behind_proxy(request: HttpRequest) -> str:
    """The last in `X-Forwarded-For`, which the proxy wrote. The caller may have made up the earlier ones."""
    try:
        return str(ip_address(request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()))
    except ValueError:
        return request.META["REMOTE_ADDR"]
