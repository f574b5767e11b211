"""Settings of the whole site."""

from zoneinfo import ZoneInfo

from django.db import transaction

from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import SiteSettings, User


def time_zone() -> str:
    """The IANA name of the shop's zone."""
    return SiteSettings.objects.values_list("time_zone", flat=True).first() or "UTC"


def days_runs_are_kept() -> int:
    return (SiteSettings.objects.first() or SiteSettings()).days_runs_are_kept


def release() -> str:
    return SiteSettings.objects.values_list("release", flat=True).first() or "of an unknown release"


def note_release(name: str) -> None:
    SiteSettings.objects.update_or_create(id=1, defaults={"release": name})


@transaction.atomic
def change_settings(user: User, zone: str, days: int) -> None:
    require(user, Role.ADMIN)
    set_time_zone(user, zone)
    if days != days_runs_are_kept():
        SiteSettings.objects.update_or_create(id=1, defaults={"days_runs_are_kept": days})
        audit.record(user, "changed", f"the days that unpublished runs are kept to {days}")


def set_time_zone(user: User | None, name: str) -> None:
    require(user, Role.PLANNER)
    if ZoneInfo(name).key != time_zone():
        SiteSettings.objects.update_or_create(id=1, defaults={"time_zone": name})
        audit.record(user, "changed", f"the time zone to {name}")
