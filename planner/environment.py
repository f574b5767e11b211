"""Reads the variables that people type by hand: forgiving of case and spaces, and plain about the rest."""

import logging
import os
import re
import ssl
from typing import Any

from django.core.exceptions import ImproperlyConfigured

_YES, _NO = ("true", "yes", "y", "on", "ok", "1"), ("false", "no", "n", "off", "0", "")


def text(name: str) -> str:
    return os.environ.get(name, "").strip()


def flag(name: str) -> bool:
    if text(name).lower() not in _YES + _NO:
        raise ImproperlyConfigured(f"{name} is “{text(name)}”. Set it to true or false.")
    return text(name).lower() in _YES


def log_level(name: str) -> str:
    level = text(name).upper() or "WARNING"
    if level not in logging.getLevelNamesMapping():
        raise ImproperlyConfigured(f"{name} is “{text(name)}”. Set it to debug, info, warning or error.")
    return level


def host_names(name: str) -> list[str]:
    """Of an address such as https://ordo.example.com:8443/ only the name counts."""
    addresses = text(name).replace(",", " ").split()
    return [re.sub(r"^\w+://|(:\d+)?(/.*)?$", "", address) for address in addresses]


def broker_tls(url: str) -> dict[str, Any] | None:
    """Celery would accept any certificate. Options in the URL, such as `ssl_ca_certs`, take the place of these."""
    if not url.lower().startswith("rediss://"):
        return None
    return {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
