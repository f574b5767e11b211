"""The next plan is steady unless moving pays, and aims for what the shop has chosen."""

from dataclasses import replace
from decimal import Decimal

import pytest

from benchmarks.shops import synthetic_shop
from inventory.services import store_shop
from inventory.tables.model.records import Lot
from scheduling.analysis.steadiness import steady_key
from scheduling.engine.figures import DEFAULT_OBJECTIVE, figures_of
from scheduling.engine.model.problem import NONE
from scheduling.engine.search.holding import ComingDay, improve_steadily
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.floor.replanning.continuing import Followed, continued
from scheduling.models import Run
from scheduling.services.objective import set_objective, shop_objective
from scheduling.translate import translate
from tests.scheduling.floor.days import hours_of, published
from tests.scheduling.present.week import gears, listed, next_plan
from tests.scheduling.site.shops import at, computed, one_lathe
from tests.scheduling.site.test_by_hand import change


def test_nothing_moves_for_a_lot_that_can_wait_and_a_fresh_plan_is_offered(client):
    """By due date the new lot goes first, which saves it an hour and pushes the others back by three."""
    lots = (gears("Late", due=-100), gears("A", due=50), gears("B", due=60))
    before = hours_of(published(listed(0, *lots)).variant)
    store_shop(None, listed(0, *lots, gears("New", 20, due=10)))
    run = next_plan()
    assert before.items() <= hours_of(run.best).items()
    assert "A fresh plan would take weighted days late from 4.33 to 4.29" in client.get(run.get_absolute_url()).text
    assert next_plan(steady=False).best.figures["tardiness"] < run.best.figures["tardiness"]


def test_the_day_moves_where_that_really_pays_and_publishing_shows_the_promises(client):
    lots = (gears("A", 30, due=10), gears("B", 30, due=40))
    published(listed(0, *lots))
    store_shop(None, listed(0, *lots, gears("Rush", 30, due=9, penalty=Decimal(50))))
    run = next_plan()
    assert hours_of(run.best)["Rush/20"] == (3, 9)
    assert "because that pays" in client.get(run.get_absolute_url()).text
    assert [row.name for row in client.get(f"/variants/{run.best_id}/publish/").context["promises"]] == ["O-A"]


@pytest.mark.parametrize(("fresh", "wins"), [(91.5, False), (90, True)])
def test_a_fresh_plan_must_gain_about_a_tenth(fresh, wins):
    def key(tardiness, moved):
        return steady_key({"tardiness": tardiness, "moved_share": moved}, DEFAULT_OBJECTIVE, unchanged=False)

    assert (key(fresh, 0.7) < key(100, 0.1)) == wins


@pytest.mark.parametrize("level", ["shifts", "full"])
def test_a_steady_search_gains_and_leaves_the_coming_day_alone(level):
    shop = synthetic_shop(60, 10, level)
    planned = translate(shop)
    plan = compute_variant(planned.problem, Recipe("fcfs", "non-delay")).schedule
    rush = [Lot(f"New {n}", lot.part, lot.quantity, due=shop.as_of) for n, lot in enumerate(shop.lots[:3])]
    _, case, carried, reference = continued(replace(shop, lots=(*shop.lots, *rush)), Followed(planned, plan), ())
    day = ComingDay(carried, reference.machine != NONE)
    assert (carried.start == reference.start)[day.known].all()
    fresh = compute_variant(case.problem, Recipe("atc", "non-delay")).schedule
    steady = improve_steadily(case.problem, day, fresh, DEFAULT_OBJECTIVE, iterations=10)
    assert day.share_moved(steady) <= 0.1 < day.share_moved(fresh)
    assert figures_of(case.problem, steady)["tardiness"] < figures_of(case.problem, carried)["tardiness"]


def test_a_run_with_a_search_goes_through_the_steady_stage():
    shop = synthetic_shop(30, 6)
    published(shop)
    run = next_plan(seconds=0.6)
    assert all("moved_share" in variant.figures for variant in run.variants.all())
    assert run.best.figures["tardiness"] <= run.variants.first().figures["tardiness"]


def one_late_or_two():
    """A first makes A and B an hour late each. B first makes only A late, by three hours."""
    lots = (Lot("A", "shaft", Decimal(3), due=at(2)), Lot("B", "shaft", Decimal(2), due=at(4)))
    run = computed(one_lathe(lots=lots), rules=["edd / non-delay", "spt / non-delay"])
    return run, run.variants.exclude(pk=run.best_id).get()


@pytest.mark.parametrize(("tick", "first"), [({"adopt_aim": "on"}, "late_lots"), ({}, "tardiness")])
def test_publishing_another_kind_of_variant_offers_its_aim(client, tick, first):
    _, fewest_late = one_late_or_two()
    url = f"/variants/{fewest_late.pk}/publish/"
    assert "Aim for the fewest late lots from now on" in client.get(url).text
    client.post(url, tick)
    assert shop_objective()[0] == next_plan().figure_keys[0] == first


def test_what_is_made_from_such_a_variant_keeps_its_aim(client):
    _, fewest_late = one_late_or_two()
    client.post(f"/variants/{fewest_late.pk}/improve/")
    assert Run.objects.first().figure_keys[0] == "late_lots"
    assert change(client, fewest_late, action="pin", lot="A", step=10).run.figure_keys[0] == "late_lots"


def test_every_computation_takes_the_shops_objective(client, api):
    run, _ = one_late_or_two()
    assert api.put("/api/v1/objective/", {"objective": "late,flow"}).json() == {"objective": "late_lots,mean_flow_min"}
    client.post("/runs/new/", {"snapshot": run.snapshot_id})
    client.post(f"/variants/{run.best_id}/improve/")
    client.post("/plans/next/")
    api.post("/api/v1/runs/", {"snapshot": run.snapshot_id})
    api.post("/api/v1/replans/")
    assert [each.objective for each in Run.objects.exclude(pk=run.pk)] == ["late_lots,mean_flow_min"] * 5


def test_a_remedy_gains_against_the_schedule_on_the_screen_and_by_the_objective(client):
    """A second lathe saves B, while A is late in any case."""
    run, fewest_late = one_late_or_two()
    set_objective(None, ("late_lots",))
    for variant, late_lots in ((run.best, (2, 1)), (fewest_late, (1, 1))):
        remedy, _ = client.get(f"/variants/{variant.pk}/remedies/?trials").context["remedies"][0]
        assert (remedy.figure, remedy.before["late_lots"]) == ("late_lots", late_lots[0])
        assert late_lots[1] <= remedy.after["late_lots"] <= late_lots[0]


def test_the_lots_that_are_late_in_an_empty_shop_follow_a_change_by_hand(client):
    run = computed(one_lathe())
    moved = change(client, run.best, action="move", lot="B", step=10, start="2030-01-07T16:00")
    assert (run.bounds["hopeless"], moved.run.bounds["hopeless"]) == ([], [{"lot": "B", "late_seconds": 9 * 3600}])
    assert change(client, moved, action="unpin", lot="B", step=10).run.bounds["hopeless"] == []
