from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from inventory.tables import sample_shop
from inventory.tables.model.records import Lot, Machine, Step
from scheduling.engine.check import check
from scheduling.engine.model.problem import machines_for
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from scheduling.what_if import hand_edits
from scheduling.what_if.quotes import quote
from tests.scheduling.site.shops import at, one_lathe, short_days

HOUR = 3600
A, B = 0, 1


def planned(shop):
    case = translate(shop)
    return case, compute_variant(case.problem, Recipe("edd", "non-delay")).schedule


def hours(schedule):
    return (schedule.start / HOUR).tolist()


def turned_and_milled():
    """B is turned from 0 to 1 and milled from 1 to 2; A is turned from 1 to 4 and milled from 4 to 7."""
    routings = tuple(Step("shaft", step, kind, unit_min=Decimal(60)) for step, kind in ((10, "lathe"), (20, "mill")))
    return planned(one_lathe(machines=(Machine("L1", "lathe"), Machine("M1", "mill")), routings=routings))


def test_a_move_pushes_what_was_there_and_pulls_the_later_steps_along():
    edit = hand_edits.move(*turned_and_milled(), op=0, machine=0, start=0)
    assert hours(edit.schedule) == [0, 3, 3, 6]


def test_one_displaced_lot_takes_a_gap_where_pushing_the_queue_would_make_all_late():
    """Four one-hour lots are due as they end, at 1, 2, 3 and 4. A fifth, with no date, is put in the first's place."""
    lots = tuple(Lot(str(n), "shaft", Decimal(1), due=at(n + 1) if n < 4 else None) for n in range(5))
    lots = (replace(lots[0], penalty=Decimal("0.5")), *lots[1:])
    edit = hand_edits.move(*planned(one_lathe(lots=lots)), op=4, machine=0, start=0)
    assert hours(edit.schedule) == [4, 1, 2, 3, 0]
    assert edit.text.endswith("1 other step moved with it. Lot 0 loses most: 4 h more lateness")


def test_an_order_that_goes_first_displaces_one_lot_where_that_is_cheaper_than_delaying_all():
    lots = [Lot(str(n), "shaft", Decimal(1), due=at(n + 1), penalty=Decimal(2 if n else 1)) for n in range(4)]
    shop = one_lathe(lots=tuple(lots))
    dates = quote(shop, *planned(shop), "shaft", Decimal(1))
    assert (dates.safe, dates.early) == (at(5), at(1))
    assert [(delay.lot, delay.after) for delay in dates.delayed] == [("0", at(5))]


def test_a_start_in_closed_time_becomes_the_next_working_moment():
    assert hours(hand_edits.move(*planned(short_days()), A, 0, 5 * HOUR).schedule) == [24, 0]


@pytest.mark.parametrize(
    ("op", "machine", "start", "reason"),
    [
        (0, 1, 0, "M1 cannot do lot A, step 10, which needs a machine of type lathe"),
        (0, 0, -HOUR, "before this schedule does"),
        (1, 1, 2 * HOUR, "before Mon 7 Jan, 10:00: lot A, step 10 comes first"),
        (0, 0, 10**12, "further ahead"),
    ],
)
def test_an_impossible_move_is_refused_with_the_reason(op, machine, start, reason):
    with pytest.raises(hand_edits.Impossible, match=reason):
        hand_edits.move(*turned_and_milled(), op, machine, start)


def test_a_pin_holds_until_it_is_taken_away():
    pinned = hand_edits.pin(*planned(one_lathe()), B)
    with pytest.raises(hand_edits.Impossible, match="overlap lot"):
        hand_edits.move(pinned.case, pinned.schedule, A, 0, HOUR // 2)
    freed = hand_edits.unpin(pinned.case, pinned.schedule, B)
    assert hours(hand_edits.move(freed.case, freed.schedule, A, 0, HOUR // 2).schedule) == [0.5, 3.5]


def test_an_expedited_lot_goes_first_and_only_once():
    edit = hand_edits.expedite(*turned_and_milled(), A)
    assert hours(edit.schedule) == [0, 3, 3, 6]
    assert "1 h sooner" in edit.text
    with pytest.raises(hand_edits.Impossible, match="any sooner"):
        hand_edits.expedite(edit.case, edit.schedule, A)


def test_any_series_of_changes_passes_the_checker_and_is_kept_in_the_shops_pins():
    shop, random, done = sample_shop(date(2030, 1, 7), "Europe/Rome"), np.random.default_rng(1), 0
    case, schedule = planned(shop)
    for _ in range(60):
        op = int(random.integers(len(case.problem.ops)))
        lot, machine = int(case.problem.ops[op].lot), int(random.choice(machines_for(case.problem, op)))
        start = int(schedule.start[op] + random.integers(-5 * HOUR, 20 * HOUR))
        action, *arguments = [
            (hand_edits.move, op, machine, start),
            (hand_edits.move, op, machine, start),
            (hand_edits.pin, op),
            (hand_edits.expedite, lot),
            (hand_edits.unpin_lot, lot),
        ][random.integers(5)]
        try:
            edit = action(case, schedule, *arguments)
        except hand_edits.Impossible:
            continue
        case, schedule, shop, done = edit.case, edit.schedule, edit.applied_to(shop), done + 1
        assert check(case.problem, schedule) == []
    assert done > 20
    assert check(translate(shop).problem, schedule) == []
