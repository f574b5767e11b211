from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.services import store_shop
from inventory.tables.model.records import Lot, Part
from scheduling.floor.services.reporting import report
from scheduling.services.by_hand import store_edit
from scheduling.services.publishing import publish
from scheduling.stored import case_of, schedule_of, shop_of
from scheduling.what_if import hand_edits
from scheduling.what_if.changes import ExtraMachine, RushOrder, changes_to_json
from tests.scheduling.floor.days import event, hours_of, kept_in, published, replanned, saw_and_mill
from tests.scheduling.site.shops import at
from tests.scheduling.site.test_same_state import helped

pytestmark = pytest.mark.django_db


def test_a_replan_goes_on_from_the_events_and_scrap_counts_once(planner):
    published(saw_and_mill())
    report(None, event("finish", 1, "A", 10, "S1"))
    report(None, event("start", 1, "A", 20, "M1"))
    report(None, event("progress", 2, "A", 20, pieces=5))
    report(None, event("scrap", 2, "B", 10, pieces=5))
    report(None, event("breakdown", 2, machine="M1", until=4))
    report(None, event("scrap", 2.5, "B", 10, pieces=1))
    for _ in range(2):
        run = replanned(2)
        assert hours_of(kept_in(run)) == {"A/20": (4, 5), "B/10": (2, 2.5), "B/20": (5, 6)}
        assert kept_in(run).figures["changes"] == 0
        assert [(it["lot"], it["scrap"], it["left"]) for it in run.replan.shortfalls] == [("B", "5", "5")]
        publish(planner, run.best)


def test_a_newer_snapshot_supersedes_the_events_before_it():
    published(saw_and_mill())
    report(None, event("scrap", 1, "B", 10, pieces=5))
    lots = (Lot("New", "gear", Decimal(5)), replace(saw_and_mill().lots[1], quantity=Decimal(5)))
    newer = store_shop(None, saw_and_mill(as_of=at(2), lots=lots))
    run = replanned(3, presume=False)
    assert run.snapshot == newer
    assert hours_of(kept_in(run)) == {"B/10": (3, 3.5), "B/20": (3.5, 4.5), "New/10": (3.5, 4), "New/20": (4.5, 5.5)}
    assert replanned(1).snapshot != newer


def test_frozen_work_stays_in_every_variant_and_thaws_in_the_next_replan():
    published(saw_and_mill())
    run = replanned(0, freeze_hours=0.5, objective="changes")
    assert {hours_of(variant)["A/10"] for variant in run.variants.all()} == {(0, 1)}
    assert run.best == kept_in(run)
    publish(None, run.best)
    assert shop_of(replanned(0).pk).pins == ()


def test_split_lots_replan_under_their_own_names():
    published(saw_and_mill(parts=(Part("gear", max_lot=Decimal(5)),), lots=saw_and_mill().lots[:1]))
    report(None, event("finish", 1, "A.1", 20, "M1"))
    publish(None, replanned(1).best)
    report(None, event("finish", 2, "A.2", 10, "S1"))
    assert hours_of(replanned(2).best) == {"A.2/20": (2, 3)}


def test_a_published_scenario_keeps_its_machine_and_its_rush_order():
    changes = [ExtraMachine("M1"), RushOrder("gear", Decimal(1), at(1), "Rush")]
    published(saw_and_mill(), changes=changes_to_json(changes))
    report(None, event("start", 1, "Rush", 20, "mill extra 1"))
    assert hours_of(replanned(1).best)["Rush/20"] == (1, 1.2)


def test_a_replan_changed_by_hand_replans_from_the_snapshot_and_keeps_its_pin(planner):
    published(saw_and_mill())
    report(None, event("scrap", 0, "B", 10, pieces=5))
    variant = replanned(0.5).best
    case = case_of(variant.run_id)
    moved = hand_edits.move(case, schedule_of(variant.pk), case.find_op("B", 20), 1, case.seconds(at(20)))
    publish(planner, store_edit(planner, variant, moved))
    assert hours_of(replanned(1).best)["B/20"] == (20, 21)


def test_the_api_replans_the_current_plan_only(api_as):
    def post(hour):
        return api_as("planner").post("/api/v1/replans/", {"as_of": at(hour), "seconds": 0}, format="json")

    assert post(1).status_code == 409
    published(saw_and_mill())
    assert post(-1).status_code == 400
    answer = post(1)
    assert answer.status_code == 202
    assert api_as("planner").post(f"/api/v1/runs/{answer.json()['id']}/cancel/").status_code == 200
    assert api_as("planner").post(f"/api/v1/runs/{answer.json()['id']}/again/").status_code == 409


def test_a_scenario_published_on_a_replan_stays_through_later_replans(client_as):
    """The second mill that a remedy adds takes reports, and is still there two replans later."""
    published(saw_and_mill())
    report(None, event("finish", 1, "A", 10, "S1"))
    report(None, event("finish", 2, "B", 10, "S1"))
    publish(None, helped(client_as("planner"), replanned(3).best, "machine").best, accept_changes=True)
    report(None, event("start", 3, "B", 20, "mill extra 1"))
    for _ in "12":
        run = replanned(3)
        assert hours_of(run.best) == {"A/20": (3, 5), "B/20": (3, 5)}
        publish(None, run.best)
