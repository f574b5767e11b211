"""The sample's removal, public holidays, and the routings that only lists know."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from inventory.models import Downtime, RoutingStep, Shift, Snapshot
from inventory.services import load_master, load_sample, store_shop
from inventory.services.public_holidays import holidays_between
from inventory.tables.model import records
from scheduling.floor.models import Event
from scheduling.floor.present import the_present
from scheduling.floor.services.reporting import report
from scheduling.floor.state.events import Entry
from scheduling.models import Decision, Plan, Run, Scenario
from scheduling.services.demo import site_is_empty
from scheduling.services.scenarios import create_scenario
from tests.scheduling.floor.days import saw_and_mill
from tests.scheduling.present.week import decided, files_of, gears, imported, listed, published_next
from tests.scheduling.site.shops import at
from tests.scheduling.site.test_by_hand import change


def look_around(client):
    snapshot = load_sample(None)
    plan = published_next()
    change(client, plan.variant, action="pin", lot="L2462", step=10)
    create_scenario(None, "Try", None)
    decided("hold", "L2401")
    report(None, Entry("down", "breakdown", snapshot.as_of, machine="Saw", until=snapshot.as_of + timedelta(9000)))
    published_next()


def test_one_button_removes_the_sample_and_all_that_came_of_it(client):
    look_around(client)
    client.post("/demo/remove/")
    assert not any(
        model.objects.exists() for model in (Snapshot, Run, Plan, Scenario, Decision, Event, Shift, Downtime)
    )
    assert site_is_empty() and not load_master().parts
    assert "Try the sample shop" in client.get("/").text


def test_a_first_upload_offers_that_and_is_then_read_without_it(client):
    load_sample(None)
    files = [file for file in files_of(saw_and_mill()) if "downtime" not in file.name]
    url = client.post("/upload/", {"files": files, "time_zone": "UTC"}).url
    assert "The sample shop is still here" in client.get(url).text
    client.post("/demo/remove/", {"upload": url.split("/")[2], "next": url})
    client.post(url, {"turn": 1, "action": "import"})
    assert ([it.name for it in load_master().machines], load_master().downtime) == (["S1", "M1"], ())


def test_removed_later_it_leaves_the_shops_own_work_and_the_machines_that_it_needs(client, api):
    look_around(client)
    own = replace(load_master(), lots=(gears("Mine"),), operations=(records.Step("Mine", 10, "Drill", Decimal(5)),))
    store_shop(None, own, "mine.csv")
    plan = published_next()
    assert api.delete("/api/v1/sample/").status_code == 204
    master = load_master()
    assert ([it.name for it in master.machines], master.downtime, master.routings) == (["Drill"], (), ())
    assert (list(Plan.objects.all()), the_present().state.breakdowns) == ([plan], [])
    assert api.delete("/api/v1/sample/").status_code == 409


def test_a_regions_holidays_become_downtime_once_and_outlast_an_upload(client, api):
    assert holidays_between("DE", "BY", date(2030, 1, 2), date(2030, 1, 31)) == [(date(2030, 1, 6), "Epiphany")]
    store_shop(None, saw_and_mill())
    url = "/shop/downtime/holidays/?country=DE&region=BY"
    days = [day.isoformat() for day, _ in client.get(url).context["days"][:3]]
    for _ in "12":
        client.post(url, {"day": days})
    assert "3 public holidays" in imported(api, saw_and_mill(downtime=(records.Downtime("M1", at(1), at(2)),)))
    stops = load_master().downtime[1:]
    assert [stop.start.astimezone(the_present().state.baseline.zone).isoformat()[:16] for stop in stops] == [
        f"{day}T00:00" for day in days
    ]


def from_a_flat_list(hour, **open_steps):
    """Each lot brings only the steps that it has left."""
    steps = [replace(step, owner=lot) for lot, n in open_steps.items() for step in saw_and_mill().routings[-n:]]
    return listed(hour, *map(gears, open_steps), parts=(), routings=(), operations=tuple(steps))


def test_a_quote_and_an_added_lot_use_the_fullest_routing_ever_seen_and_say_so(client, api):
    store_shop(None, from_a_flat_list(0, Whole=2, Rest=1))
    snapshot = store_shop(None, from_a_flat_list(24, Rest=1))
    published_next()
    said = "It follows the fullest routing seen for gear, that of lot Whole: saw → mill."
    assert api.get("/api/v1/delivery-date/", {"part": "gear", "quantity": 1}).json()["routing"] == said
    added = api.post(f"/api/v1/snapshots/{snapshot.pk}/lots/", {"lot": "New", "part": "gear", "quantity": 1}).json()
    assert added["routing"] == said
    assert [step.type for step in the_present().shop.operations if step.owner == "New"] == ["saw", "mill"]
    assert "Store the routing" in client.get("/shop/parts/").text
    client.post("/shop/parts/seen/")
    assert list(RoutingStep.objects.values_list("owner", "type")) == [("gear", "saw"), ("gear", "mill")]
