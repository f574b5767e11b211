"""Small shops whose schedules can be worked out in the head, and a worker that runs inside the test."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

from inventory.tables.model.records import Lot, Machine, Part, Shift, Shop, Step

MONDAY = datetime(2030, 1, 7, 5, tzinfo=UTC)  # 06:00 in Rome
MARKUP = '<img src=x onerror="alert(1)">'


def at(hours):
    return MONDAY + timedelta(hours=hours)


def one_lathe(**changes):
    """Lot A takes three hours and is due after three; B takes one and is due after two. One of them must be late.

    B first makes A an hour late. A first makes B two hours late.
    """
    shop = Shop(
        as_of=MONDAY,
        time_zone="Europe/Rome",
        machines=(Machine("L1", "lathe"),),
        parts=(Part("shaft"),),
        routings=(Step("shaft", 10, "lathe", unit_min=Decimal(60)),),
        lots=(
            Lot("A", "shaft", Decimal(3), order="O-1", due=at(3)),
            Lot("B", "shaft", Decimal(1), order="O-2", due=at(2)),
        ),
    )
    return replace(shop, **changes)


def short_days(**changes):
    """The same, with the lathe working from 06:00 to 08:00 only."""
    shifts = (Shift("short", (0, 1, 2, 3, 4), time(6), time(8)),)
    return one_lathe(machines=(Machine("L1", "lathe", "short"),), shifts=shifts, **changes)


def work_off(kinds=None):
    """Deliver the queued tasks, as a worker would get them, until none is left."""
    from scheduling.models import RunTask
    from scheduling.tasks import work

    queued = RunTask.objects.filter(status="queued").order_by("pk")
    while task := (queued.filter(kind__in=kinds) if kinds else queued).first():
        work(task.pk)


def start(shop, **choices):
    from inventory.services import store_shop
    from scheduling.services.runs import start_run

    choices = {"rules": ["edd / non-delay", "lpt / non-delay"], "standard": False, "seconds": 0} | choices
    return start_run(None, store_shop(None, shop), **choices)


def computed(shop, **choices):
    run = start(shop, **choices)
    work_off()
    run.refresh_from_db()
    return run
