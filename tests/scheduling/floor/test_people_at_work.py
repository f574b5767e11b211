"""The present of a shop with people: absences, the clock, and the plan carried on."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from inventory.tables.model.records import (
    Absence,
    Changeover,
    HistoryEntry,
    Lot,
    Machine,
    MachineStatus,
    MachineType,
    Part,
    Pin,
    Step,
)
from scheduling.engine.check import check
from scheduling.engine.rules.expressions import parse_rule
from scheduling.engine.simulation import Variation
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.exports.stints import stint_rows
from scheduling.floor.history.norms import observations
from scheduling.floor.history.risk import assess, three_ways
from scheduling.floor.replanning.continuing import Followed, continued, freeze
from scheduling.floor.replanning.outlook import Outlook
from scheduling.floor.replanning.presuming import by_the_clock
from scheduling.translate import translate
from scheduling.what_if.slipping import slipped
from tests.scheduling.floor.days import event, state_of
from tests.scheduling.floor.teams import EARLY, staffed, with_setter
from tests.scheduling.shops import FEATURES
from tests.scheduling.site.shops import MONDAY, at
from tests.scheduling.staffed_shops import random_staffed_shop


def plan_of(shop):
    case = translate(shop)
    return case, compute_variant(case.problem, Recipe("edd", "non-delay")).schedule


def minutes_left(hour, shop, *entries):
    state = state_of(shop, *entries)
    return {lot.name: lot.remaining_min for lot in by_the_clock(state, state.shop_at(at(hour))).lots if lot.running_on}


def stints(outlook, lot):
    return [
        (it.phase, it.person, *((moment - MONDAY).total_seconds() / 3600 for moment in (it.start, it.end)))
        for it in stint_rows(outlook.case, outlook.kept)
        if (it.lot, it.step) == (lot, 20)
    ]


def test_an_absence_outlasts_a_new_list_and_ends_when_the_person_is_back():
    away = event("absence", 1, person="ann", until=50, reason="Ill")
    (absence,) = state_of(staffed(as_of=at(24)), away).shop_at(at(25)).absences
    assert (absence.person, absence.end, absence.reason) == ("Ann", at(50), "")
    assert not state_of(staffed(as_of=at(24)), away, event("return", 20, person="Ann")).absences


def test_an_absence_that_is_known_ahead_leaves_the_clock_alone_and_outlasts_an_earlier_return():
    state = state_of(staffed(), event("absence", 5, person="Ann", until=9), event("return", 1, person="Ann"))
    assert (state.latest, [it.end for it in state.absences]) == (at(1), [at(9)])


def test_running_work_stands_still_while_nobody_is_there_for_it():
    """Milling takes two hours, of which Bob misses half an hour."""
    reports = event("start", 1, "A", 20, "M1"), event("absence", 1.5, person="Bob", until=2)
    assert minutes_left(2.5, staffed(), *reports) == {"A": 60}
    assert minutes_left(2.5, staffed("Ann:saw,mill Bob:mill"), *reports) == {"A": 30}


@pytest.mark.parametrize(("crew", "left"), [("1", {"A": 90, "B": 60}), ("0.5", {"A": 90, "B": 45})])
def test_one_person_moves_only_as_many_machines_on_as_they_can_tend(crew, left):
    shop = staffed("Ann:saw,mill", types=tuple(MachineType(kind, crew=Decimal(crew)) for kind in ("saw", "mill")))
    assert minutes_left(0.5, shop, event("start", 0, "A", 20, "M1"), event("start", 0.25, "B", 10, "S1")) == left


@pytest.mark.parametrize(("unit", "left"), [(0, 30), (3, 90)])
def test_the_clock_counts_the_time_for_the_lot_and_the_machines_efficiency(unit, left):
    """Half an hour for the lot, and the same again if the pieces take time, at half speed."""
    routings = (Step("gear", 10, "saw", unit_min=Decimal(unit), fixed_min=Decimal(30)),)
    shop = staffed(machines=(Machine("S1", "saw", efficiency=Decimal(50)),), routings=routings)
    assert minutes_left(0.5, shop, event("start", 0, "A", 10, "S1")) == {"A": left}


def test_the_clock_counts_the_changeover_that_people_have_to_make():
    parts, pairs = (Part("gear", family="steel"),), (Changeover("mill", "*", "steel", Decimal(20)),)
    shop = staffed(parts=parts, changeovers=pairs, machine_status=(MachineStatus("M1", family="brass"),))
    assert minutes_left(1, shop, event("start", 0, "A", 20, "M1")) == {"A": 80}
    assert minutes_left(1, shop, event("finish", 0, "B", 20, "M1"), event("start", 0, "A", 20, "M1")) == {"A": 60}


def test_who_started_a_step_keeps_it_and_takes_their_own_time():
    saw = Step("gear", 20, "mill", unit_min=Decimal(12))
    shop = staffed("Bob:mill Kid:learning", routings=(saw, replace(saw, unit_min=Decimal(24), operator="learning")))
    state = state_of(shop, event("start", 0, "A", 20, "M1", person="Kid"))
    assert stints(Outlook(state, at(1), *plan_of(shop)), "A") == [("run", "Kid", 1, 4)]


@pytest.mark.parametrize("reports", [(), (event("start", 1, "A", 20, "M1", person="Sam"),)])
def test_a_step_that_is_being_set_up_keeps_its_setter_and_its_start(reports):
    shop = with_setter()
    outlook = Outlook(state_of(shop, *reports), at(1.25), *plan_of(shop))
    assert stints(outlook, "A") == [("setup", "Sam", 1.25, 2), ("run", "Bob", 2, 4)]
    assert [(pin.machine, pin.start) for pin in outlook.continued.shop.pins if pin.lot == "A"] == [("M1", at(1.25))]


def test_a_step_that_began_as_planned_waits_as_planned_for_its_operator():
    """Bob saws B until 2.5, which nobody reports. So A, set up by 2, has had half an hour of its run at 3."""
    a, b = staffed().lots
    shop = with_setter("Bob:saw,mill Sam:setting", lots=(a, replace(b, quantity=Decimal(15))))
    start, plan = event("start", 1, "A", 20, "M1"), plan_of(shop)
    assert stints(Outlook(state_of(shop, start), at(3), *plan), "A") == [("run", "Bob", 3, 4.5)]
    counted = state_of(shop, start, event("progress", 3, "A", 20, pieces=5))
    assert stints(Outlook(counted, at(3), *plan), "A") == [("run", "Bob", 3, 4)]


def test_a_reported_setup_goes_before_overdue_work_and_keeps_who_began_it():
    shop = with_setter("Ann:saw Bob:mill Sam:setting Tom:setting")
    case, plan = plan_of(shop)
    for setter in ("Sam", "Tom"):
        state = state_of(shop, event("start", 2, "B", 20, "M1", person=setter))
        assert stints(Outlook(state, at(2.5), case, plan), "B") == [("setup", setter, 2.5, 3), ("run", "Bob", 3, 5)]


def test_who_begins_a_step_in_place_of_its_planned_operator_also_runs_it():
    shop = with_setter("Ann:saw Bob:mill Cy:mill", types=())
    case, plan = plan_of(shop)
    (planned,) = {it.person for it in stint_rows(case, plan) if (it.lot, it.step) == ("A", 20)}
    (other,) = {"Bob", "Cy"} - {planned}
    state = state_of(shop, event("start", 1, "A", 20, "M1", person=other))
    assert stints(Outlook(state, at(1.25), case, plan), "A") == [("setup", other, 1.25, 2), ("run", other, 2, 4)]


@pytest.mark.parametrize(("listed", "reports"), [(0, ()), (9, ()), (0, (event("start", 7.5, "A", 20, "M1"),))])
def test_a_setup_that_was_left_overnight_waits_as_planned_for_its_setter(listed, reports):
    """Sam begins it at 7.5 and goes home at 8. He is to saw B first in the morning, which is urgent."""
    a, b = staffed().lots
    lots = (replace(a, next_step=20, available_from=at(7.5)), replace(b, available_from=at(24)))
    shop = with_setter("Bob:mill Sam:setting,saw:early", lots=lots, pins=(Pin("B", 10, start=at(24)),))
    case, plan = plan_of(replace(shop, lots=(*lots, Lot("Done", "gear", Decimal(5), next_step=20))))
    state = state_of(replace(shop, as_of=at(listed), pins=()), *reports)
    outlook = Outlook(state, at(12), case, plan)
    assert stints(outlook, "A") == [("setup", "Sam", 25, 25.5), ("run", "Bob", 25.5, 27.5)]


def test_nobody_is_presumed_to_be_at_the_plans_work_while_reported_at_other_work():
    """Ann was to saw A first, but mills B from the start."""
    a, b = staffed().lots
    shop = staffed("Ann:saw,mill", lots=(a, replace(b, next_step=20, available_from=at(0.1))))
    outlook = Outlook(state_of(shop, event("start", 0, "B", 20, "M1", person="Ann")), at(1.5), *plan_of(shop))
    assert (outlook.presumed, stints(outlook, "B")) == ([], [("run", "Ann", 1.5, 2)])


def test_presumed_work_has_its_stints_left_and_not_the_hours_that_it_waits():
    """Bob goes home at 8 with 2 of 10 hours left, though the mill works on."""
    shop = staffed("Bob:mill:early", lots=(Lot("A", "gear", Decimal(50), next_step=20, running_on="M1"),))
    assert stints(Outlook(state_of(shop), at(12), *plan_of(shop)), "A") == [("run", "Bob", 24, 26)]
    later = replace(shop, as_of=at(7))
    assert stints(Outlook(state_of(later), at(7), *plan_of(shop)), "A") == [
        ("run", "Bob", 7, 8),
        ("run", "Bob", 24, 26),
    ]


@pytest.mark.parametrize("seed", range(8))
def test_with_no_news_every_lot_is_expected_as_it_was_planned(seed):
    shop = random_staffed_shop(seed, set(FEATURES) - {"pins", "instants"})
    state = state_of(shop)
    case, plan = plan_of(state.shop_at(shop.as_of))
    planned = {(it.lot, it.step): it.end for it in stint_rows(case, plan)}
    for hours in (0.3, 2.2, 20):
        outlook = Outlook(state, shop.as_of + timedelta(hours=hours), case, plan)
        assert {(it.lot, it.step): it.end for it in stint_rows(outlook.case, outlook.kept)}.items() <= planned.items()


def test_a_short_absence_makes_the_work_slip_and_keeps_its_order():
    """Bob was to saw B until 1 and then run A, which Sam sets up. B no longer fits before 1."""
    a, b = staffed().lots
    shop = with_setter("Bob:saw,mill Sam:setting", lots=(replace(a, next_step=20), b))
    outlook = Outlook(state_of(shop, event("absence", 0, person="Bob", until=0.25)), at(0), *plan_of(shop))
    assert stints(outlook, "A") == [("setup", "Sam", 0, 1), ("run", "Bob", 1.25, 3.25)]
    assert stints(outlook, "B") == [("setup", "Sam", 3.25, 4.25), ("run", "Bob", 4.25, 6.25)]


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_that_slips_is_valid_and_starts_nothing_sooner(seed):
    shop = random_staffed_shop(seed, set(FEATURES) - {"pins"} if seed % 2 else set(FEATURES), lots=20)
    planned, plan = plan_of(shop)
    first = next(it for it in sorted(stint_rows(planned, plan), key=lambda it: it.start) if it.person)
    for minutes in (10, 500):
        away = Absence(first.person, first.start, first.start + timedelta(minutes=minutes))
        case, followed = translate(replace(shop, absences=(*shop.absences, away))), Followed(planned, plan)
        reference = followed.reference(case)
        carried = followed.carried_on(case, reference)
        slip = slipped(case.problem, carried, reference.start, followed.precedent(case).stints)
        assert check(case.problem, slip) == []
        assert shop.pins or (slip.start >= reference.start).all()


def test_frozen_work_keeps_every_pin_with_the_people_who_are_left():
    for seed in range(12):
        shop = random_staffed_shop(seed, set(FEATURES) - {"pins", "instants"}, lots=20)
        followed = Followed(*plan_of(shop))
        away = Absence(shop.people[-1].name, shop.as_of, shop.as_of + timedelta(hours=5))
        pinned, like = freeze(replace(shop, absences=(*shop.absences, away)), followed, 30 * 3600)
        assert pinned.pins and continued(pinned, followed, (), like).case.unkept_pins == (), seed


def test_an_absence_past_the_end_of_a_roster_is_told_as_work_that_cannot_be_done():
    shop = staffed("Ann:saw Bob:mill:early", shifts=(replace(EARLY, valid_until=MONDAY.date()),))
    outlook = Outlook(state_of(shop, event("absence", 0, person="Bob", until=9)), at(0), *plan_of(shop))
    assert [lot.name for lot in outlook.impossible] == ["A", "B"]


def test_time_norms_leave_out_the_hours_with_nobody_there_and_heed_efficiency():
    """The norm is 4 hours at half speed. Bob works 2 before he goes home, and 4 the next day."""
    machines = (Machine("S1", "saw"), Machine("M1", "mill", efficiency=Decimal(50)))
    shop = staffed("Ann:saw Bob:mill:early", machines=machines)
    (seen,) = observations(shop, [HistoryEntry("A", 20, "M1", at(6), at(28))], [], [])
    assert seen.ratio == 1.5


def test_every_simulated_way_to_work_waits_for_the_one_person():
    """Ann has 6 hours of work, where the machines alone would be done after 5."""
    case, plan = plan_of(staffed("Ann:saw,mill"))
    results = assess(case, three_ways(case.problem, plan, parse_rule("edd")), Variation(), 1)
    assert [it["makespan_min"] for it in results] == [360] * 3
