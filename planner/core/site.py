"""Settings of the whole site."""

from zoneinfo import ZoneInfo

from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import SiteSettings, User


def time_zone() -> str:
    """The IANA name of the shop's zone."""
    return SiteSettings.objects.values_list("time_zone", flat=True).first() or "UTC"


def set_time_zone(user: User | None, name: str) -> None:
    require(user, Role.PLANNER)
    if ZoneInfo(name).key != time_zone():
        SiteSettings.objects.update_or_create(id=1, defaults={"time_zone": name})
        audit.record(user, "changed", f"the time zone to {name}")
