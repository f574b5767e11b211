"""No list of the shop or the floor asks the database more because it has more to show."""

from dataclasses import replace
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory.models import Snapshot
from inventory.tables.model.records import Changeover, Downtime, HistoryEntry, Lot, Machine, Part
from scheduling.floor.services.reporting import report
from tests.scheduling.floor.days import event, published, saw_and_mill
from tests.scheduling.site.shops import at, short_days

SHOP_PAGES = ("", "calendars/", "downtime/", "parts/", "changeovers/", "snapshots/")
FLOOR_PAGES = ("", "machine/?name=S0", "events/", "outlook/", "outlook/alert/", "norms/", "tables/")


def queries(client, size):
    names, plain = [str(number) for number in range(size)], saw_and_mill()
    shift = short_days().shifts[0]
    shop = saw_and_mill(
        machines=(Machine("M1", "mill"), *(Machine(f"S{name}", "saw") for name in names)),
        shifts=tuple(replace(shift, calendar=name) for name in names),
        downtime=tuple(Downtime(f"S{name}", at(90), at(91)) for name in names),
        parts=tuple(Part(name, family=name) for name in names),
        routings=tuple(replace(step, owner=name) for name in names for step in plain.routings),
        changeovers=tuple(Changeover("saw", "0", name, Decimal(1)) for name in names),
        lots=tuple(Lot(f"{size}-{name}", name, Decimal(5), due=at(1)) for name in names),
        history=tuple(HistoryEntry(f"{size}-{name}", 10, "S0", at(0), at(1)) for name in names),
    )
    run = published(shop).variant.run
    for name in names[1:]:
        report(None, event("start", 1, f"{size}-{name}", 10, f"S{name}"))
    pages = [f"/shop/{page}" for page in (*SHOP_PAGES, f"snapshots/{Snapshot.objects.first().pk}/")]
    pages += [f"/floor/{page}" for page in (*FLOOR_PAGES, f"runs/{run.pk}/past/", f"runs/{run.pk}/risk/")]
    counts = []
    for page in pages:
        client.get(page)
        with CaptureQueriesContext(connection) as asked:
            assert client.get(page).status_code == 200, page
        counts.append(len(asked))
    return counts


def test_the_number_of_queries_does_not_grow_with_the_rows(client_as):
    client = client_as("planner")
    assert queries(client, 2) == queries(client, 12)
