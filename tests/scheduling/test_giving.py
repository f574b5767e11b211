"""Giving a step to a person by hand."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from inventory.tables.model.records import Absence, MachineType, Pin, Step
from scheduling.decisions.applying import Decided
from scheduling.engine.check import check
from scheduling.engine.model.problem import machines_for
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from scheduling.what_if import hand_edits
from scheduling.what_if.giving import able_people, give, given_to
from tests.scheduling.shops import EVERY_DAY, at, shift, shop
from tests.scheduling.staffed_shops import random_staffed_shop, stints_described, team, with_steps

A, B = 0, 1
DUE = {"A": {"due": at("07:00")}, "B": {"due": at("09:00")}}


def planned(made):
    case = translate(made)
    return made, case, compute_variant(case.problem, Recipe("edd", "non-delay")).schedule


def saw_and_mill(people="ann:SAW bob:SAW,MILL cy:", **tables):
    """Ann saws A from 6 to 7, while bob mills B from 6 to 8."""
    return shop("S:SAW M:MILL", {"A": "SAW 60", "B": "MILL 120"}, **{"lots": DUE} | team(people) | tables)


def after(made, edit):
    return edit.applied_to(made), edit.case, edit.schedule


def test_the_person_does_the_step_and_their_other_work_makes_way():
    edit = give(*planned(saw_and_mill()), A, " BOB")
    assert stints_described(edit.case, edit.schedule) == ["A/10 run bob 06:00-07:00", "B/10 run bob 07:00-09:00"]
    assert edit.text == "Gave lot A, step 10 to bob; 1 other step moved with it"


def test_the_step_waits_for_a_person_who_is_away():
    edit = give(
        *planned(saw_and_mill("ann:SAW bob:MILL cy:SAW", absences=[Absence("cy", at("05:00"), at("10:00"))])), A, "cy"
    )
    assert stints_described(edit.case, edit.schedule)[0] == "A/10 run cy 10:00-11:00"
    assert edit.text.startswith("Gave lot A, step 10 to cy, from Mon 1 Mar, 10:00. Lot A loses most")


def test_the_apprentice_takes_longer_and_the_step_can_be_given_back():
    made = saw_and_mill("ann:SAW bob:MILL cy:learning")
    made = replace(made, routings=(*made.routings, Step("A", 10, "SAW", unit_min=Decimal(90), operator="learning")))
    slow = give(*planned(made), A, "cy")
    assert stints_described(slow.case, slow.schedule)[0] == "A/10 run cy 06:00-07:30"
    assert able_people(slow.applied_to(made), slow.case, A) == ["ann", "cy"]
    back = give(*after(made, slow), A, "ann")
    assert stints_described(back.case, back.schedule)[0] == "A/10 run ann 06:00-07:00"


def test_a_setter_is_given_only_the_setup():
    made = saw_and_mill("ann:SAW,setting bob:MILL cy:setting", types=[MachineType("SAW", setter="setting")])
    assert able_people(made, translate(made), A) == ["ann"]
    with pytest.raises(hand_edits.Impossible, match="nothing for cy to do"):
        give(*planned(made), A, "cy")
    edit = give(*planned(with_steps(made, A={"setup_min": Decimal(10)})), A, "cy")
    assert stints_described(edit.case, edit.schedule)[:2] == ["A/10 setup cy 06:00-06:10", "A/10 run ann 06:10-07:10"]


def test_pinning_and_unpinning_keep_the_person_and_anybody_takes_them_away():
    made = saw_and_mill()
    state = after(made, give(*planned(made), A, "bob"))
    for change in (hand_edits.pin, hand_edits.unpin):
        state = after(state[0], change(*state[1:], A))
    assert state[0].pins == (Pin("A", 10, person="bob"),)
    freed = give(*state, A, "")
    assert (freed.applied_to(state[0]).pins, given_to(freed.case, A)) == ((), "")
    assert freed.schedule.fingerprint() == state[2].fingerprint()


ENDING = replace(shift(EVERY_DAY, "06:00", "06:30"), valid_until=at("06:00").date())


@pytest.mark.parametrize(
    ("tables", "person", "reason"),
    [
        ({}, "cy", "cy cannot do lot A, step 10, which needs the skill SAW"),
        ({}, "bobb", "There is no person bobb. Did you mean bob?"),
        ({}, "", "Anybody may do lot A, step 10 already"),
        ({"people": "bob:MILL"}, "bob", "Nobody is needed for lot A, step 10"),
        ({"lots": {"A": {"running_on": "S"}}}, "bob", "is running on S"),
        ({"people": "ann:SAW cy:SAW:c", "shifts": [ENDING]}, "cy", "cy is not at work for long enough"),
        ({"pins": [Pin("A", 10, "S", at("06:00")), Pin("B", 10, "M", at("06:00"))]}, "bob", "Unpin it first"),
    ],
)
def test_a_step_that_cannot_be_given_is_refused_with_the_reason(tables, person, reason):
    with pytest.raises(hand_edits.Impossible, match=reason):
        give(*planned(saw_and_mill(**tables)), A, person)


@pytest.mark.parametrize("seed", range(12))
def test_any_series_of_changes_passes_the_checker_and_lasts_as_decisions(seed):
    listed, random, decisions, given = random_staffed_shop(seed), np.random.default_rng(seed), [], {}
    made, case, schedule = planned(listed)
    for turn in range(15):
        op = int(random.choice(np.flatnonzero(case.problem.ops["running"] == 0)))
        lot, machine = int(case.problem.ops[op].lot), int(random.choice(machines_for(case.problem, op)))
        person = str(random.choice(["", *able_people(made, case, op)]))
        action, *arguments = [
            (give, made, case, schedule, op, person),
            (give, made, case, schedule, op, person),
            (hand_edits.move, case, schedule, op, machine, int(schedule.start[op] + random.integers(20_000))),
            (hand_edits.expedite, case, schedule, lot),
            (hand_edits.unpin_lot, case, schedule, lot),
        ][turn % 5]
        try:
            edit = action(*arguments)
        except hand_edits.Impossible:
            continue
        (made, case, schedule), decisions, given = after(made, edit), decisions + edit.decisions(), given | edit.people
        assert check(case.problem, schedule) == []
    assert given
    lasting = {(pin.lot, pin.step): pin.person for pin in Decided(listed, decisions).shop.pins}
    for op, person in given.items():
        row = case.problem.ops[op]
        assert lasting.get((case.lots[row.lot].name, row.step), "") == person
        assert not person or case.person_index[person] in schedule.stints["person"][schedule.stints["op"] == op]
