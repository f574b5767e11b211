"""The snapshot, the events since and the clock give one picture, which every page and computation uses."""

from dataclasses import replace
from decimal import Decimal

from inventory.services import store_shop
from inventory.services.snapshots import correct_lot
from scheduling.floor.present import the_present
from scheduling.floor.services.reporting import report
from scheduling.models import Run, Scenario
from scheduling.services.demo import load_demo
from scheduling.services.publishing import publish
from tests.scheduling.floor.days import event, hours_of, published, saw_and_mill
from tests.scheduling.present.week import expected, gears, imported, listed, next_plan, published_next
from tests.scheduling.site.shops import at, computed, work_off


def test_homes_button_knows_the_breakdown_and_the_finished_step(client):
    published(saw_and_mill())
    report(None, event("finish", 1, "A", 10, "S1"))
    report(None, event("breakdown", 1, machine="M1", until=5))
    client.post("/plans/next/", {"seconds": 0})
    work_off()
    assert hours_of(Run.objects.first().best) == {"A/20": (5, 7), "B/10": (1, 2), "B/20": (7, 9)}


def test_home_a_lots_page_and_its_order_agree_after_a_breakdown(client, api):
    plan = published(saw_and_mill())
    report(None, event("breakdown", 0, machine="M1", until=5))
    tabs = f"/variants/{plan.variant_id}"
    assert client.get("/").context["orders"][0].planned == at(7)
    assert client.get(f"{tabs}/orders/").context["page"][0].planned == at(7)
    assert client.get(f"{tabs}/lots/").context["rows"][0].complete == at(7)
    assert client.get(f"{tabs}/lot/?name=A").context["dates"].late == 3 * 3600
    assert api.get("/api/v1/present/").json()["in_danger"] == ["O-1", "O-2"]
    assert api.get(f"/api/v1{tabs}/orders/").json()["results"][0]["late_seconds"] == 0  # as it was published


def test_a_breakdown_and_a_delay_reach_past_a_new_list(api):
    published(saw_and_mill())
    report(None, event("breakdown", 1, machine="M1", until=30))
    report(None, event("delay", 1, "B", until=40))
    said = imported(api, listed(24, gears("A"), gears("B")))
    assert "M1 stays down until" in said and "Lot B still will not come" in said
    assert expected() == {"A": 32, "B": 43}
    report(None, event("repair", 25, machine="M1"))
    assert expected()["A"] == 27


def test_where_the_list_and_the_floor_disagree_the_newer_counts(api):
    published(saw_and_mill())
    report(None, event("finish", 1, "A", 10, "S1"))
    report(None, event("finish", 3, "B", 10, "S1"))
    said = imported(api, listed(2, gears("A"), gears("B")))
    assert "lot A has reached step 20, while the list has step 10 open" in said
    assert "reported since this list was taken, and that counts, for: B" in said
    assert {name: it.step for name, it in the_present().state.lots.items()} == {"A": 10, "B": 20}


def test_work_that_was_begun_goes_on_if_the_list_has_no_word_on_running(api):
    published(saw_and_mill())
    report(None, event("start", 0, "A", 10, "S1"))
    report(None, event("progress", 0.4, "A", 10, pieces=4))
    imported(api, listed(0.5, gears("A"), gears("B")))
    running = the_present().state.running["S1"]
    assert (running.lot.name, running.done) == ("A", 4)
    imported(api, listed(0.6, gears("A"), gears("B", next_step=20, running_on="M1")))
    assert list(the_present().state.running) == ["M1"]


def test_a_shop_that_only_uploads_lists_raises_no_alarm_as_the_day_goes_by(clock, client):
    published(saw_and_mill())
    for hour, left in ((0.5, {"A": 3, "B": 5}), (2.25, {"A": 3, "B": 5}), (4, {"B": 5}), (9, {})):
        clock(hour)
        assert expected() == left
        assert the_present().outlook.in_danger() == []


def test_the_next_plan_of_such_a_shop_goes_on_where_the_last_has_got_to(clock):
    published(saw_and_mill())
    clock(1.5)
    assert hours_of(published_next().variant) == {"A/20": (1.5, 3), "B/10": (1.5, 2), "B/20": (3, 5)}
    clock(3.5)
    assert expected() == {"B": 5}
    assert set(hours_of(next_plan(presume=False).best)) == {"A/10", "A/20", "B/10", "B/20"}


def test_a_foreman_still_finds_the_work_that_was_only_presumed(clock, client_as):
    published(saw_and_mill())
    clock(1.5)
    published_next()
    assert client_as("foreman").get("/floor/machine/?name=S1").context["board"].next.lot == "A"


def test_a_machine_that_reports_is_believed_and_the_others_are_not_held_against(clock):
    """The saw has not begun B, which should be done by now. The mill is silent, so it is taken to be milling A."""
    published(saw_and_mill())
    report(None, event("finish", 1, "A", 10, "S1"))
    clock(2.5)
    assert expected() == {"A": 3, "B": 5.5}


def test_the_sample_raises_no_alarm_in_the_evening(clock, client_as):
    clock(12)
    run = load_demo(None)
    Run.objects.update(seconds=0)
    work_off()
    run.refresh_from_db()
    publish(None, run.best)
    page = client_as("planner").get("/").context
    assert page["outlook"].presumed and not page["endangered"]
    assert page["outlook"].figures["tardiness"] <= run.best.figures["tardiness"]


def test_a_new_lot_is_fitted_into_a_gap_and_raises_no_alarm():
    """B only comes at hour 10, so the machines are free before it."""
    shop = listed(0, gears("A", due=4), gears("B", due=20, available_from=at(10)))
    published(shop)
    store_shop(None, replace(shop, lots=(*shop.lots, gears("New", due=1))))
    assert expected() == {"A": 3, "B": 13, "New": 5}
    assert the_present().outlook.in_danger() == []


def test_a_quote_starts_now_and_goes_round_a_breakdown(clock, api_as):
    published(saw_and_mill())
    report(None, event("breakdown", 11, machine="M1", until=20))
    clock(12)
    answer = api_as("viewer").get("/api/v1/delivery-date/", {"part": "Gear", "quantity": 10}).json()
    assert (answer["as_of"], answer["safe"]) == ("2030-01-07T18:00:00+01:00", "2030-01-08T04:00:00+01:00")
    assert answer["routing"] == "It follows the routing of gear: saw → mill."


def test_a_scenario_starts_from_the_present_whenever_it_is_computed(client):
    """A has an hour left on the broken mill. With a second mill, B need not wait behind it."""
    published(saw_and_mill())
    url = client.post("/scenarios/", {"name": "More"}).url
    client.post(f"{url}?add=extra_machine", {"like": "m1"})
    report(None, event("finish", 1, "A", 10, "S1"))
    report(None, event("finish", 2, "B", 10, "S1"))
    report(None, event("breakdown", 2, machine="M1", until=9))
    client.post(f"{url}compute/", {"seconds": 0})
    work_off()
    run = Scenario.objects.get().runs.get()
    assert [max(end for _, end in hours_of(each.best).values()) for each in (run.base, run)] == [12, 10]


def test_publishing_says_what_has_happened_since(client, api):
    run = computed(saw_and_mill())
    assert client.get(f"/variants/{run.best_id}/publish/").context["news"] == []
    report(None, event("breakdown", 1, machine="M1", until=5))
    correct_lot(None, run.snapshot, "B", replace(saw_and_mill().lots[1], quantity=Decimal(9), due=at(9)))
    news = api.post(f"/api/v1/variants/{run.best_id}/publish/").json()["overtaken_by"]
    assert [line.split()[:3] for line in news] == [
        ["Lot", "B", "corrected,"],
        ["Decided:", "Lot", "B"],
        ["M1", "is", "down"],
    ]


def test_an_older_list_or_a_correction_of_one_does_not_displace_the_present(api):
    first = published(saw_and_mill()).variant.run.snapshot
    latest = store_shop(None, listed(24, gears("A")))
    correct_lot(None, first, "A", gears("A", 3))
    assert "the next plan does not use it" in imported(api, listed(-24, gears("Old")))
    assert the_present().snapshot == latest


def test_a_shop_not_heard_of_for_a_month_stands_at_its_last_moment(clock, client_as):
    store_shop(None, saw_and_mill())
    clock(24 * 400)
    assert published_next().variant.run.as_of == at(0)
    assert "the last that Ordo has heard of the shop" in " ".join(client_as("viewer").get("/").text.split())
