"""What a planner decides outlasts lists and plans, and never ends in silence."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.services import store_shop
from inventory.services.snapshots import correct_lot
from inventory.tables import InputError, check_shop, pack_shop
from inventory.tables.model.records import Downtime, Machine, Part, Pin
from scheduling.analysis.lot_time import lot_time, totals
from scheduling.floor.present import the_present
from scheduling.floor.services.deciding import lift
from scheduling.floor.services.reporting import report
from scheduling.models import Decision, StoredProblem
from scheduling.services.by_hand import store_edit
from scheduling.services.publishing import publish
from scheduling.services.quoting import quote_now, quote_on
from scheduling.stored import case_of, schedule_of, shop_of
from scheduling.translate import translate
from scheduling.what_if import hand_edits
from scheduling.what_if.changes import ExtraShift, MachineDown, changes_to_json
from tests.scheduling.floor.days import event, hours_of, published, saw_and_mill
from tests.scheduling.present.week import (
    decided,
    expected,
    files_of,
    gears,
    imported,
    listed,
    next_plan,
    standing,
    two_mills,
)
from tests.scheduling.site.shops import MARKUP, at, computed, short_days
from tests.scheduling.site.test_by_hand import change


def test_an_expedite_and_a_pin_last_from_the_moment_they_are_published(client, api):
    run = computed(listed(0, gears("A", due=4), gears("B", due=6), gears("Key", due=90)))
    edited = change(client, run.best, action="expedite", lot="Key")
    edited = change(client, edited, action="move", lot="B", step=20, start="2030-01-09T06:00")
    assert standing() == []
    publish(None, edited, "The customer called")
    assert standing() == [("expedite", "Key"), ("pin", "B")]

    said = imported(api, listed(24, gears("A", due=4), gears("B", due=6), gears("key", due=90)))
    assert "This stays: Lot key goes first" in said
    for variant in next_plan().variants.all():
        hours = hours_of(variant)
        assert (hours["key/10"], hours["key/20"], hours["B/20"]) == ((24, 25), (25, 27), (48, 50))
    assert api.get("/api/v1/decisions/").json()["results"][0]["reason"] == "The customer called"


def test_an_expedited_lot_that_waits_for_a_closed_mill_waits_for_no_component():
    published(listed(0, gears("Key"), downtime=(Downtime("M1", at(0), at(5)),)))
    decided("expedite", lot="Key")
    parts = totals(lot_time(the_present().outlook.timeline, 0))
    assert {part: seconds / 3600 for part, seconds in parts.items() if seconds} == {"work": 3, "closed": 4}


def test_unpinning_an_expedited_lot_by_hand_lifts_it_and_a_lifted_pin_does_not_return(client):
    run = computed(listed(0, gears("A", due=4), gears("Key", due=90)))
    plan = publish(
        None, change(client, change(client, run.best, action="expedite", lot="Key"), action="pin", lot="A", step=20)
    )
    lift(None, Decision.objects.last())
    publish(None, change(client, plan.variant, action="unpin-lot", lot="Key"))
    assert standing() == []


def test_a_snapshot_alone_has_none_of_it(api):
    published(saw_and_mill())
    decided("hold", "A")
    assert set(hours_of(computed(saw_and_mill()).best)) == {"A/10", "A/20", "B/10", "B/20"}
    assert set(hours_of(next_plan().best)) == {"B/10", "B/20"}


def test_a_planners_hold_stops_a_lot_that_was_begun():
    published(saw_and_mill())
    report(None, event("finish", 1, "A", 10, "S1"))
    decided("hold", "A")
    assert list(expected()) == ["B"]
    assert decided("release", "A") is None
    assert (list(expected()), standing()) == (["A", "B"], [])


def test_a_corrected_due_date_stays_until_it_is_lifted(api):
    snapshot = store_shop(None, listed(0, gears("A", due=4)))
    correct_lot(None, snapshot, "A", gears("A", 8, due=50))
    said = imported(api, listed(24, gears("A", due=4)))
    assert "This stays: Lot A is due Wed 9 Jan 2030, 08:00. The list says: Lot A is due Mon 7 Jan 2030, 10:00" in said
    assert "lot A was changed (quantity: 10 → 8) by hand. This list replaces that" in said
    assert the_present().shop.lots[0].due == at(50)
    assert api.delete(f"/api/v1/decisions/{Decision.objects.get().pk}/").status_code == 204
    assert the_present().shop.lots[0].due == at(4)


def test_lifting_a_correction_undoes_it_before_any_new_list():
    correct_lot(None, store_shop(None, listed(0, gears("A", due=4))), "A", gears("A", due=50))
    lift(None, Decision.objects.get())
    assert the_present().shop.lots[0].due == at(4)


@pytest.mark.parametrize(("answer", "due"), [("keep", 50), ("list", 70)])
def test_the_preview_asks_where_the_list_has_changed_the_same_field(client, answer, due):
    store_shop(None, listed(0, gears("A", due=4)))
    decision = decided("due", "A", due=at(50))
    url = client.post("/upload/", {"files": files_of(listed(24, gears("A", due=70))), "time_zone": "Europe/Rome"}).url
    assert f'name="dispute-{decision.pk}"' in client.get(url).text
    client.post(url, {"turn": 0, "action": "import", f"dispute-{decision.pk}": answer})
    assert (the_present().snapshot.as_of, the_present().shop.lots[0].due) == (at(24), at(due))
    assert not Decision.objects.get().disputed


def test_a_dispute_that_nobody_answers_keeps_the_decision_and_is_asked_again(api, client):
    store_shop(None, listed(0, gears("A", due=4)))
    decision = decided("due", "A", due=at(50))
    for hour in (24, 48):
        assert "The list has changed" in imported(api, listed(hour, gears("A", due=70)))
    assert client.get("/").context["disputed"] == 1
    api.post(f"/api/v1/decisions/{decision.pk}/uphold/")
    assert "The list has changed" not in imported(api, listed(72, gears("A", due=70)))
    assert the_present().shop.lots[0].due == at(50)


def test_what_no_longer_fits_is_named_and_a_lot_that_returns_has_its_decisions_back(api):
    store_shop(None, listed(0, gears("A"), gears("B"), gears("C")))
    decided("note", "A", text="Fragile")
    decided("pin", "B", step=10, machine="S1")
    decided("split", "C", quantity=Decimal(6))
    said = imported(api, listed(24, gears("B", next_step=20), gears("C", 5)))
    assert all(words in said for words in ("no longer has the lot", "The step is finished", "too few to split"))
    assert standing() == []
    assert "stands again" in imported(api, listed(48, gears("A")))
    assert standing() == [("note", "A")]


def test_the_halves_of_a_running_lot_run_on_two_machines_and_follow_the_next_list(api):
    published(two_mills(0, gears("A", 20, due=3)))
    report(None, event("finish", 2, "A", 10, "S1"))
    report(None, event("start", 2, "A", 20, "M1"))
    decided("split", "A", quantity=Decimal(10))
    run = next_plan()
    assert hours_of(run.best) == {"A.1/20": (2, 4), "A.2/20": (2, 4)}
    assert {(lot.order, lot.quantity) for lot in case_of(run.pk).lots} == {("O-A", 10)}
    imported(api, two_mills(3, gears("A", 20, next_step=20, quantity_done=Decimal(12))))
    assert [(lot.name, lot.quantity_done) for lot in the_present().shop.lots] == [("A.2", 2)]


def test_an_erp_that_knows_only_the_whole_lot_still_reports_on_it():
    published(listed(0, gears("A", 10)))
    decided("split", "A", quantity=Decimal(4))
    report(None, event("start", 0, "A", 10, "S1"))
    report(None, event("progress", 0.7, "A", 10, pieces=7))
    state = the_present().state
    assert [(it.step, it.done) for it in state.lots.values()] == [(20, 0), (10, 1)]
    assert state.running["S1"].lot.name == "A.2"


def test_lifting_a_split_keeps_what_both_halves_have_finished():
    published(listed(0, gears("A", 10)))
    split = decided("split", "A", quantity=Decimal(4))
    for half, step, machine in (("A.1", 20, "M1"), ("A.2", 10, "S1")):
        report(None, event("finish", 1, half, step, machine))
    assert "slower half" in lift(None, split)
    assert [(lot.name, lot.quantity, lot.next_step) for lot in the_present().shop.lots] == [("A", 10, 20)]


def test_lifting_a_split_does_not_spread_one_halfs_hold_and_names_what_it_does_spread(client):
    published(listed(0, gears("A", 10)))
    split = decided("split", "A", quantity=Decimal(4))
    hold = decided("hold", "A.2")
    decided("expedite", "A.1")
    assert "Release A.2, or hold all of lot A" in client.post(f"/decisions/{split.pk}/lift/", follow=True).text
    assert [(lot.name, lot.on_hold) for lot in the_present().shop.lots] == [("A.1", False), ("A.2", True)]
    lift(None, hold)
    assert lift(None, split) == "This now holds for all of lot A: Lot A.1 goes first."


def test_an_assembly_is_split_with_its_components():
    store_shop(None, listed(0, gears("Box", 10), gears("Gear", 21, feeds="Box")))
    decided("split", "Box", quantity=Decimal(4))
    lots = [(lot.name, lot.quantity, lot.feeds) for lot in the_present().shop.lots]
    assert lots == [("Box.1", 6, ""), ("Box.2", 4, ""), ("Gear.1", 13, "Box.1"), ("Gear.2", 8, "Box.2")]


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        ("hold", {"lot": "AA"}, "There is no lot AA"),
        ("split", {"lot": "A", "quantity": Decimal(10)}, "Split off fewer"),
        ("split", {"lot": "A"}, "needs its quantity"),
        ("pin", {"lot": "A", "step": 10, "machine": "M1"}, "M1 cannot do step 10"),
        ("overtime", {"machine": "M1", "start": at(2), "end": at(1)}, "The end must come after"),
        ("penalty", {"lot": "A", "penalty": Decimal(-1)}, "must lie between 0"),
    ],
)
def test_a_decision_that_does_not_fit_is_refused_and_not_kept(kind, fields, cause):
    store_shop(None, saw_and_mill())
    with pytest.raises(InputError, match=cause):
        decided(kind, **fields)
    assert standing() == []


def test_a_published_scenarios_hours_outlast_a_list_and_end_when_they_are_over(api):
    """The lathe works from hour 24 to 26 on Tuesday. With the overtime and the stop, from 25 to 28.

    Lot A takes three hours, and is new on Tuesday, so none of it is taken to be done.
    """
    changes = [ExtraShift("lathe", at(26), at(28)), MachineDown("L1", at(24), at(25))]
    published(short_days(lots=short_days().lots[1:]), changes=changes_to_json(changes))
    imported(api, short_days(as_of=at(24), lots=short_days().lots[:1]))
    assert hours_of(next_plan().best) == {"A/10": (25, 28)}
    assert imported(api, short_days(as_of=at(48))).count("Its time is over") == 2
    assert standing() == []


def test_the_pages_show_who_when_and_why_as_text(client, client_as):
    published(listed(0, gears(MARKUP)))
    for fields in ({"kind": "note", "text": MARKUP}, {"kind": "due", "day": "2030-01-09", "reason": MARKUP}):
        assert client.post("/decisions/", {"lot": MARKUP, "next": "//elsewhere.example", **fields}).url == "/decisions/"
    assert the_present().shop.lots[0].due == at(66)  # the end of Wednesday
    for url, query in (
        ("/decisions/", {}),
        ("/lot/", {"name": MARKUP}),
        ("/floor/machine/", {"name": "S1"}),
        ("/", {}),
    ):
        page = client_as("viewer").get(url, query).text
        assert MARKUP not in page and "onerror" in page, url
    assert "by planner" in client.get("/decisions/").text


def in_shares():
    return saw_and_mill(
        parts=(Part("gear", max_lot=Decimal(4)),), machines=(*saw_and_mill().machines, Machine("S2", "saw"))
    )


@pytest.mark.parametrize("seed", range(6))
def test_random_changes_by_hand_to_split_lots_store_a_shop_that_still_plans(planner, seed):
    rng = random.Random(seed)
    variant = computed(replace(in_shares(), pins=(Pin("B", 20, "M1"),))).best
    for _ in range(5):
        case, schedule = case_of(variant.run_id), schedule_of(variant.pk)
        op, lot = rng.randrange(len(case.problem.ops)), rng.randrange(len(case.lots))
        later = int(schedule.machine[op]), int(schedule.start[op]) + 7200
        action, *arguments = rng.choice(
            [
                (hand_edits.pin, op),
                (hand_edits.move, op, *later),
                (hand_edits.expedite, lot),
                (hand_edits.unpin_lot, lot),
            ]
        )
        try:
            variant = store_edit(planner, variant, action(case, schedule, *arguments))
        except hand_edits.Impossible:
            continue
        check_shop(shop := shop_of(variant.run_id))
        assert [lot.name for lot in translate(shop).lots] == [lot.name for lot in case.lots]
    publish(planner, variant)
    assert quote_now(variant, "gear", Decimal(1)).safe == quote_on(variant, "gear", Decimal(1)).safe
    assert not the_present().state.baseline.decided.misfits


def test_a_run_stored_with_a_pin_on_a_share_that_its_shop_lacks_still_quotes(client):
    variant = change(client, computed(in_shares()).best, action="pin", lot="A.1", step=10)
    as_once_stored = replace(in_shares(), pins=shop_of(variant.run_id).pins)
    StoredProblem.objects.filter(run=variant.run_id).update(shop=pack_shop(as_once_stored))
    shop_of.cache_clear()
    assert quote_on(variant, "gear", Decimal(1)).safe <= at(6)
    assert client.get(f"/variants/{variant.pk}/remedies/?trials").status_code == 200
