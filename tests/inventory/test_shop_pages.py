from dataclasses import replace
from datetime import time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory.models import Machine, Part, Snapshot
from inventory.services import load_master, load_sample, load_shop, store_shop
from inventory.tables.model.records import Pin, Shift, Step
from inventory.views.weeks import week
from planner.core import site
from planner.core.models import AuditEntry
from tests.inventory.files import read, utc

LISTS = ["", "calendars/", "downtime/", "parts/", "changeovers/", "snapshots/"]


@pytest.fixture
def client(client_as):
    return client_as("planner")


def opened(client, url):
    """What the browser would send back from the page, untouched."""
    context = client.get(url).context
    forms = [context["form"], *([context["rows"].management_form, *context["rows"]] if "rows" in context else [])]
    fields = {it.html_name: it.value() for form in forms for it in form if it.value() not in (None, "")}
    return fields | ({"version": context["editing"].version} if "editing" in context else {})


def queries(client, url):
    with CaptureQueriesContext(connection) as captured:
        assert client.get(url).status_code == 200
    return len(captured)


@pytest.mark.parametrize("path", LISTS)
def test_an_empty_list_says_how_to_fill_it(client, path):
    assert "Upload tables" in client.get(f"/shop/{path}").text


def test_lists_take_no_more_queries_for_more_rows(client, planner, snapshot):
    few = [queries(client, f"/shop/{path}") for path in [*LISTS, f"snapshots/{snapshot.pk}/"]]
    sample = load_sample(planner)
    many = [queries(client, f"/shop/{path}") for path in [*LISTS, f"snapshots/{sample.pk}/"]]
    assert many == few


def test_lots_are_searched_and_paged(client_as, planner):
    url, client = f"/shop/snapshots/{load_sample(planner).pk}/", client_as("viewer")
    assert "L2470" not in client.get(url).text and "L2470" in client.get(url, {"page": 2}).text
    assert "2 found" in client.get(url, {"q": "gb-900"}).text
    assert "3 found" in client.get("/shop/", {"q": "cnc\0 lathe"}).text


def test_markup_in_a_name_stays_text(client, planner):
    mark = '<i a="/">'
    tables = {
        "machines": f"machine,type,calendar\n{mark},{mark},{mark}",
        "shifts": f"calendar,days,start,end\n{mark},Mon,06:00,07:00",
        "parts": f"part,family\n{mark},{mark}",
        "routings": f"part,step,type\n{mark},1,{mark}",
        "lots": f"lot,part,quantity\n{mark},{mark},1",
    }
    pk = store_shop(planner, read(**tables).shop, mark).pk
    pages = [f"snapshots/{pk}/", f"snapshots/{pk}/lot/", "calendars/week/", "changeovers/matrix/"]
    for path in [
        *LISTS[:2],
        *LISTS[3:],
        *pages,
        f"parts/{Part.objects.get().pk}/",
        f"machines/{Machine.objects.get().pk}/",
    ]:
        text = client.get(f"/shop/{path}", {"name": mark, "type": mark}).text
        assert "&lt;i a=" in text and "<i a=" not in text, path


def test_downtime_is_typed_in_the_shops_zone(client, planner, snapshot):
    site.set_time_zone(planner, "Europe/Berlin")
    url = "/shop/downtime/new/"
    assert "Write it like" in client.post(url, opened(client, url) | {"start": "1/2/2028", "end": "2028-12-26"}).text
    client.post(url, opened(client, url) | {"start": "2028-12-24 12:00", "end": "2028-12-26"})
    added = load_master().downtime[-1]
    assert (added.machine, added.start, added.end) == ("", utc(2028, 12, 24, 11), utc(2028, 12, 26, 23))
    assert str(AuditEntry.objects.first()) == "added the downtime of the whole shop from 2028-12-24 12:00"


def test_a_part_is_saved_with_its_routing_or_not_at_all(client, snapshot):
    url, before = f"/shop/parts/{Part.objects.get(name='axle').pk}/", load_shop(snapshot)
    fields = opened(client, url) | {"value": "31,5", "form-0-DELETE": "on", "form-2-step": "30", "form-2-type": "SWA"}
    assert "did you mean SAW?" in client.post(url, fields).text
    assert load_shop(snapshot) == before
    assert client.post(url, fields | {"form-2-type": "SAW"}).status_code == 302
    shop = load_shop(snapshot)
    assert shop.parts[0].value == 31.5
    assert [(it.owner, it.step) for it in shop.routings] == [("axle", 20), ("axle", 30), ("wheel", 10)]


def test_a_new_part_and_its_deletion(client, snapshot):
    before, url = load_shop(snapshot), "/shop/parts/new/"
    fields = opened(client, url) | {"form-0-step": "1", "form-0-type": "SAW"}
    assert "listed twice" in client.post(url, fields | {"part": "axle"}).text
    assert "There is a part axle already" in client.post(url, fields | {"part": "Axle"}).text
    client.post(url, fields | {"part": "Pin"})
    assert load_master().routings[-1].owner == "Pin"
    url = f"/shop/parts/{Part.objects.get(name='Pin').pk}/"
    client.post(url, opened(client, url) | {"action": "delete"})
    assert load_shop(snapshot) == before


def test_two_people_do_not_overwrite_each_other(client, snapshot):
    url = f"/shop/parts/{Part.objects.get(name='axle').pk}/"
    fields = opened(client, url)
    client.post(url, fields | {"form-0-setup_min": "6"})
    late = client.post(url, fields | {"description": "my words"})
    assert late.status_code == 409 and "Somebody else has changed part axle" in late.text and "my words" in late.text
    assert (load_master().routings[0].setup_min, load_master().parts[0].description) == (6, "")


def test_a_calendar_is_a_week_grid_and_its_machines_follow_its_name(client, snapshot):
    url = "/shop/calendars/week/?name=days"
    night = {"calendar": "long", "form-1-days": ["Sun", "Sat"], "form-1-start": "22:00", "form-1-end": "6:00"}
    assert "needs working time" in client.post(url, opened(client, url) | {"form-0-DELETE": "on"}).text
    client.post(url, opened(client, url) | night)
    shop = load_shop(snapshot)
    assert (shop.machines[0].calendar, shop.shifts[1].days, shop.shifts[1].end) == ("long", (5, 6), time(6))
    assert "56 hours a week" in client.get("/shop/calendars/").text


def test_the_changeover_matrix(client, snapshot):
    url = "/shop/changeovers/matrix/?type=LATHE"
    fields = opened(client, url) | {"family": ["brass", "steel"]}
    assert "cannot be negative" in client.post(url, fields | {"cell-1-0": "-1"}).text
    client.post(url, fields | {"cell-1-0": "25"})
    assert [(it.type, it.from_family, it.to_family, it.minutes) for it in load_master().changeovers] == [
        ("LATHE", "steel", "brass", 25)
    ]


def test_a_lot_is_corrected_in_a_child_snapshot(client, snapshot):
    url, before = f"/shop/snapshots/{snapshot.pk}/lot/?name=K2", load_shop(snapshot)
    assert "has no step 5" in client.post(url, opened(client, url) | {"next_step": "5"}).text
    assert "Nothing was changed" in client.post(url, opened(client, url), follow=True).text
    client.post(url, opened(client, url) | {"on_hold": "on"})
    child = Snapshot.objects.get(parent=snapshot)
    assert load_shop(snapshot) == before
    assert load_shop(child).lots == (before.lots[0], replace(before.lots[1], on_hold=True))
    assert "on_hold: none → yes" in client.get(f"/shop/snapshots/{child.pk}/compare/").text


def test_a_new_lot_cannot_take_anothers_name(client, snapshot):
    url, lot = f"/shop/snapshots/{snapshot.pk}/lot/", {"part": "axle", "quantity": "2"}
    assert "listed twice" in client.post(url, lot | {"lot": "K1"}).text
    assert "There is a lot K1 already" in client.post(url, lot | {"lot": "k1"}).text
    assert "Lot K3 added" in client.post(url, lot | {"lot": "K3"}, follow=True).text


def test_a_week_counts_each_working_minute_once():
    shifts = [Shift("c", (6,), time(22), time(6)), Shift("c", (0,), time(5), time(8))]
    drawn = week([*shifts, Shift("c", (0,), time(6), time(7)), Shift("c", (0,), time(23), time(0))])
    assert {day: bars for day, bars in drawn["days"] if bars} == {"Mon": [(0, 480), (1380, 60)], "Sun": [(1320, 120)]}
    assert drawn["hours"] == 11


def grid_of(table, *rows, stored=0):
    cells = {f"{table}-{at}-{name}": text for at, row in enumerate(rows) for name, text in row.items()}
    return cells | {f"{table}-TOTAL_FORMS": len(rows), f"{table}-INITIAL_FORMS": stored}


def test_a_lot_gets_operations_and_pins_of_its_own_and_loses_them_again(client_as, snapshot):
    client, lot = client_as("planner"), {"part": "one-off", "quantity": "2"}
    step, pin = {"step": "10", "type": "saw", "unit_min": "1 h"}, {"step": "10", "machine": "S1"}
    new = lot | {"lot": "K9"} | grid_of("operations", step)
    url = f"/shop/snapshots/{snapshot.pk}/lot/"
    assert "Lot K9 has no step 20" in client.post(url, new | grid_of("pins", pin | {"step": "20"})).text
    url = client.post(url, new | grid_of("pins", pin)).url + "lot/?name=K9"
    shop = load_shop(Snapshot.objects.first())
    assert (shop.operations, shop.pins) == ((Step("K9", 10, "SAW", unit_min=60),), (Pin("K9", 10, "S1"),))

    client.post(url, lot | grid_of("operations", step, stored=1) | grid_of("pins", pin | {"DELETE": "on"}, stored=1))
    changed = load_shop(Snapshot.objects.first())
    assert (changed.operations, changed.pins) == (shop.operations, ())


def test_an_uploaded_snapshot_is_compared_with_the_one_before(client, planner, snapshot):
    later = store_shop(planner, read().shop)
    assert client.get(f"/shop/snapshots/{later.pk}/compare/").context["old"] == snapshot
