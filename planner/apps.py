from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "planner"

    def ready(self) -> None:
        # Not in the package's __init__, where it would slow down commands that need no site.
        import_module("planner.celery")
