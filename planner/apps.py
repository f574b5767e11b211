import re
from importlib import import_module

from django.apps import AppConfig
from django.http import request


class SiteConfig(AppConfig):
    name = "planner"

    def ready(self) -> None:
        # Not in the package's __init__, where it would slow down commands that need no site.
        import_module("planner.celery")
        _allow_underscores_in_host_names()


def _allow_underscores_in_host_names() -> None:
    """Windows computers and Compose services often have one. Django refuses them, and has no setting for it."""
    request.host_validation_re = re.compile(request.host_validation_re.pattern.replace("[a-z0-9.-]", "[a-z0-9._-]"))
