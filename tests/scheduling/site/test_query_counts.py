"""No list asks the database once for each row."""

from dataclasses import replace
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory.tables.model.records import Downtime, Lot, Machine, Part, Step
from scheduling.floor.services.reporting import report
from scheduling.services.publishing import publish
from scheduling.services.scenarios import create_scenario
from scheduling.what_if.changes import ExtraMachine
from tests.scheduling.floor.days import event
from tests.scheduling.site.shops import at, computed, one_lathe
from tests.scheduling.site.test_by_hand import change

LISTS = (
    *("/", "/runs/", "/runs/new/", "/runs/{run}/", "/plans/", "/scenarios/", "/scenarios/{scenario}/", "/delivery/"),
    *(f"/variants/{{variant}}/{tab}/" for tab in ("orders", "lots", "unplanned")),
    *(f"/compare/?v={{variant}}&v={{changed}}&list={kind}" for kind in ("promises", "lots", "operations")),
    *(f"/shop/{tab}" for tab in ("", "calendars/", "downtime/", "parts/", "changeovers/", "snapshots/")),
    *("/shop/snapshots/{snapshot}/", "/floor/", "/floor/events/", "/floor/norms/", "/users/", "/audit/"),
)


def a_days_work(client, user, size):
    """`size` of everything that the shop has, and one more of everything that planners make."""
    numbers = [str(number) for number in range(size)]
    lots = [Lot(n, n, Decimal(1 + int(n)), f"O-{n}", due=at(0.5)) for n in numbers]
    shop = one_lathe(
        machines=tuple(Machine(n, n) for n in numbers),
        downtime=tuple(Downtime(n, at(90), at(91)) for n in numbers),
        parts=tuple(map(Part, numbers)),
        routings=tuple(Step(n, 10, "0", unit_min=Decimal(60)) for n in numbers),
        lots=(*lots, *(replace(lot, name=f"held {lot.name}", order="", on_hold=True) for lot in lots)),
    )
    run = computed(shop)
    changed = change(client, run.best, action="move", lot="0", step=10, start="2030-01-09T06:00")
    publish(user, changed)
    report(user, event("breakdown", size, machine="1", until=size + 0.5))
    scenario = create_scenario(user, "More", run.snapshot, [ExtraMachine(n) for n in numbers])
    return {
        "run": run.pk,
        "variant": run.best_id,
        "changed": changed.pk,
        "scenario": scenario.pk,
        "snapshot": run.snapshot_id,
    }


def queries_of(client, ids):
    counts = {}
    for address in LISTS:
        client.get(address.format(**ids))  # fills the caches
        with CaptureQueriesContext(connection) as queries:
            assert client.get(address.format(**ids)).status_code == 200, address
        counts[address] = len(queries)
    return counts


def test_more_rows_take_no_more_queries(client_as, user_with):
    client, user = client_as("admin"), user_with("admin")
    few = queries_of(client, a_days_work(client, user, 2))
    for role in ("viewer", "foreman", "planner"):
        user_with(role)
    a_days_work(client, user, 3)
    assert queries_of(client, a_days_work(client, user, 9)) == few
