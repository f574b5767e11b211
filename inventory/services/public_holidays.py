"""Public holidays, as downtime of the whole shop that the planner can edit like any other."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from inventory.services.master import load_master, locked
from inventory.services.master_edits import Edit, apply_edits
from inventory.tables import Notice, Reading, Shop
from inventory.tables.model.faults import count
from inventory.tables.model.records import Downtime
from planner.core.models import User

REASON = "Public holiday: "


def countries() -> list[tuple[str, str]]:
    from holidays.registry import COUNTRIES  # the package is large, and few pages need it

    named = ((code, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)) for name, code, *_ in COUNTRIES.values())
    return sorted(named, key=lambda pair: pair[1])


def regions(country: str) -> list[tuple[str, str]]:
    import holidays

    calendar = holidays.country_holidays(country)
    names = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
    return sorted(((code, names.get(code, code)) for code in calendar.subdivisions), key=lambda pair: pair[1])


def holidays_between(country: str, region: str, first: date, last: date) -> list[tuple[date, str]]:
    import holidays

    years = range(first.year, last.year + 1)
    calendar = holidays.country_holidays(country, region or None, years, language="en_US")
    return sorted((day, name) for day, name in calendar.items() if first <= day <= last)


def add_holidays(user: User | None, days: Iterable[tuple[date, str]]) -> int:
    """Closes the shop from midnight to midnight on each day on which it is not closed already."""
    with locked(write=True):
        master = load_master(parts=())
        zone = ZoneInfo(master.time_zone)

        def midnight(day: date) -> datetime:
            return datetime.combine(day, time(), zone).astimezone(UTC)

        wanted = [Downtime("", midnight(day), midnight(day + timedelta(1)), REASON + name) for day, name in days]
        if new := _not_covered(wanted, master.downtime):
            apply_edits(user, count(len(new), "public holiday"), [Edit("downtime", None, new)], None)
    return len(new)


def with_public_holidays_kept(reading: Reading, master: Shop) -> Reading:
    """An uploaded table of downtime replaces the stored one, but an ERP's knows nothing of the holidays added here."""
    downtime = reading.shop.downtime
    if any(stop.reason.startswith(REASON) for stop in downtime):
        return reading
    if not (kept := _not_covered([stop for stop in master.downtime if stop.reason.startswith(REASON)], downtime)):
        return reading
    notice = Notice("", f"Kept beside the uploaded downtime: {count(len(kept), 'public holiday')}.")
    return replace(reading, shop=replace(reading.shop, downtime=(*downtime, *kept)), notices=(*reading.notices, notice))


def _not_covered(wanted: Sequence[Downtime], downtime: Sequence[Downtime]) -> list[Downtime]:
    closed = [stop for stop in downtime if not stop.machine]
    return [day for day in wanted if not any(stop.start <= day.start and day.end <= stop.end for stop in closed)]
