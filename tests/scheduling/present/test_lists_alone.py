"""A shop that only uploads lists, which do not say how far a step has got."""

from dataclasses import replace
from decimal import Decimal

import pytest

from benchmarks.shops import synthetic_shop
from inventory.services import store_shop
from scheduling.floor.present import the_present
from scheduling.floor.replanning.continuing import as_history
from scheduling.floor.services.reporting import report
from scheduling.stored import case_of, schedule_of
from tests.scheduling.floor.days import event, hours_of, published
from tests.scheduling.present.week import decided, expected, gears, imported, listed, published_next, standing


@pytest.mark.parametrize("running_on", ["", "M1"])
def test_a_step_that_is_under_way_does_not_begin_again_with_each_list(running_on):
    published(listed(0, gears("A", 100, due=30)))  # it is milled from hour 10 to 30
    for hour in (14, 24):
        store_shop(None, listed(hour, gears("A", 100, due=30, next_step=20, running_on=running_on)))
        assert expected() == {"A": 30}
        assert hours_of(published_next().variant) == {"A/20": (hour, 30)}


@pytest.mark.parametrize(
    ("lots", "complete"),
    [
        ([gears("A", 100, next_step=20, running_on="M1", remaining_min=Decimal(18 * 60))], 32),  # the list knows better
        ([gears("A", 100)], 44),  # it has not been sawn
    ],
)
def test_the_lists_own_word_counts(lots, complete):
    published(listed(0, gears("A", 100, due=30)))
    store_shop(None, listed(14, *lots))
    assert expected() == {"A": complete}


def test_nothing_is_taken_as_begun_at_a_machine_that_is_behind():
    published(listed(0, gears("First", due=3), gears("A", 100, due=31)))
    store_shop(None, listed(14, gears("First", next_step=20), gears("A", 100, next_step=20)))
    assert expected() == {"First": 16, "A": 36}


def test_a_busy_shop_that_keeps_to_its_plan_has_no_date_in_danger():
    shop = synthetic_shop(60, 8)
    variant = published(shop).variant
    work = sorted(as_history(case_of(variant.run_id), schedule_of(variant.pk)), key=lambda step: step.end)
    moment = work[len(work) // 3].end
    next_steps = {step.lot: step.step for step in reversed(work) if step.end > moment}
    unknown = {"running_on": "", "remaining_min": None, "quantity_done": Decimal(0)}
    lots = tuple(replace(lot, next_step=next_steps[lot.name], **unknown) for lot in shop.lots if lot.name in next_steps)
    store_shop(None, replace(shop, as_of=moment, lots=lots))
    outlook = the_present().outlook
    assert outlook.presumed and outlook.in_danger() == []
    assert outlook.figures["tardiness"] <= variant.figures["tardiness"]


@pytest.mark.parametrize("reported", [True, False])
def test_a_rush_order_that_no_list_has_keeps_its_progress_and_ends(api, reported):
    store_shop(None, listed(0, gears("A", 1)))
    decided("rush_order", "Rush", part="gear", quantity=Decimal(100))
    decided("expedite", "Rush")
    published_next()
    if reported:
        report(None, event("finish", 10, "Rush", 10, "S1"))
    assert "goes on from step 20" in imported(api, listed(14, gears("A", 1)))
    assert the_present().state.lots["Rush"].step == 20
    if reported:
        report(None, event("finish", 30, "Rush", 20, "M1"))
    assert "This ends: Lot Rush is a rush order" in imported(api, listed(48, gears("A", 1)))
    assert standing() == []
