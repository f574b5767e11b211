"""A machine is offered only what can start. Lot A is due before lot B, and both wait at the mill."""

from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.tables.model.records import Changeover, Lot, Machine, MachineStatus, MachineType, Part, Pin, Step, Tool
from scheduling.engine.rules.expressions import parse_rule
from scheduling.floor.queues.board import Post, Slot
from scheduling.floor.queues.ranking import paper_table
from scheduling.translate import translate
from tests.scheduling.floor.days import event, state_of
from tests.scheduling.floor.teams import staffed
from tests.scheduling.site.shops import at

EDD = parse_rule("edd")
SAWING = event("start", 0, "C", 10, "S1")


def shop(people, *, saw=(), ways=({},), **changes):
    """`ways` are the fields of lot A's alternatives, and `saw` those of lot C's step. B needs nobody."""
    mill = Step("a", 10, "mill", unit_min=Decimal(60))
    routings = (
        *(replace(mill, **way) for way in ways),
        replace(mill, owner="b", crew=Decimal(0)),
        replace(mill, owner="c", type="saw", **dict(saw)),
    )
    lots = tuple(Lot(name, name.lower(), Decimal(1), due=at(due)) for due, name in enumerate("ABC", 1))
    parts = tuple(Part(name, family=name) for name in "abc")
    return staffed(people, **{"routings": routings, "lots": lots, "parts": parts, **changes})


def board(shop, *entries, hour=0.5):
    return Post(state_of(shop, *entries), at(hour), "M1", ()).decentralized(EDD, [])


def hindrance(shop, *entries, hour=0.5):
    found = board(shop, *entries, hour=hour)
    (card,) = [card for card in (found.next, *found.waiting) if card.lot == "A"]
    assert found.next.lot == ("B" if card.hindrance else "A")
    return card.hindrance


def test_work_whose_people_are_away_is_passed_over_until_they_come():
    early = shop("Bob:mill:early")
    assert hindrance(early) == ""
    assert hindrance(early, hour=9) == "It needs somebody for mill, and nobody is at work before Tue 8 Jan, 06:00"
    assert "before Mon 7 Jan, 09:00" in hindrance(early, event("absence", 0, person="Bob", until=3))


def test_a_closed_machine_is_offered_what_can_start_when_it_opens():
    machines = (Machine("S1", "saw"), Machine("M1", "mill", "early"))
    assert hindrance(shop("Bob:mill:early", machines=machines), hour=23) == ""


def test_somebody_who_is_busy_is_not_free_unless_another_can_be_at_that_work():
    assert hindrance(shop("Ann:saw,mill"), SAWING) == "It needs somebody for mill, and Ann is busy"
    assert hindrance(shop("Ann:saw,mill Bob:saw,other,third"), SAWING) == ""
    assert "Ann is busy" in hindrance(shop("Ann:saw,mill Bob:saw"), SAWING._replace(person="Ann"))


def test_shares_of_a_person_add_up_and_a_crew_needs_all_its_heads():
    half = {"crew": Decimal("0.5")}
    assert hindrance(shop("Ann:saw,mill", saw=half, ways=[half]), SAWING) == ""
    assert "2 people for mill" in hindrance(shop("Ann:saw,mill Bob:mill", ways=[{"crew": Decimal(2)}]), SAWING)


def test_a_step_with_a_setup_or_a_changeover_needs_its_setter_first():
    people, types = "Bob:mill Sam:setting:night", (MachineType("mill", setter="setting"),)
    assert hindrance(shop(people, types=types)) == ""
    assert "for setting" in hindrance(shop(people, types=types, ways=[{"setup_min": Decimal(5)}]))
    changing = {"changeovers": (Changeover("mill", "*", "a", Decimal(5)),), "types": types}
    assert "for setting" in hindrance(shop(people, machine_status=(MachineStatus("M1", family="b"),), **changing))


@pytest.mark.parametrize(("count", "reason"), [(1, "It needs the tool Vice, which is in use on S1"), (2, "")])
def test_a_tool_is_not_free_while_running_work_holds_all_of_it(count, reason):
    vice = {"tools": ("Vice",)}
    assert hindrance(shop("", saw=vice, ways=[vice], tools=(Tool("Vice", count),)), SAWING) == reason


def test_what_only_the_list_has_running_holds_nobody_once_its_time_is_up():
    plain = shop("Ann:saw,mill")
    listed = replace(plain, lots=(*plain.lots[:2], replace(plain.lots[2], running_on="S1")))
    assert [bool(hindrance(listed, hour=hour)) for hour in (0.5, 2)] == [True, False]
    assert hindrance(plain, SAWING, hour=2)


def test_work_that_is_given_to_one_person_or_is_unbroken_waits_for_them_or_for_room():
    given = shop("Ann:mill:night Bob:mill", pins=(Pin("A", 10, person="Ann"),))
    assert hindrance(given) == "It is given to Ann, who is not at work"
    machines = (Machine("S1", "saw"), Machine("M1", "mill", "early"))
    unbroken = shop("Bob:mill", machines=machines, ways=[{"unbroken": True}])
    assert ["without a break" in hindrance(unbroken, hour=hour) for hour in (7, 7.5)] == [False, True]


def test_work_that_can_never_be_done_is_listed_with_its_reason():
    assert "and only 1 can do it" in hindrance(shop("Bob:mill", ways=[{"crew": Decimal(2)}]))


def test_a_step_with_two_operators_is_listed_once_by_the_way_that_can_start():
    two = shop("Bob:mill:night Kid:learning", ways=[{}, {"operator": "learning", "unit_min": Decimal(90)}])
    found = Post(state_of(two), at(0), "M1", ()).decentralized(parse_rule("lpt"), [])
    assert [(it.lot, it.person, it.figures[0][1]) for it in (found.next, *found.waiting)] == [
        ("A", "Kid", "1 h 30 min"),
        ("B", "", "1 h"),
    ]
    slow = (Machine("S1", "saw"), Machine("M1", "mill", efficiency=Decimal(50)), Machine("M2", "mill"))
    assert [row.lot.name for row in paper_table(translate(replace(two, machines=slow)), EDD, "mill")] == ["A", "B"]


def test_the_plans_lot_gives_way_once_it_is_due_to_start_and_cannot():
    state, slots = state_of(shop("Ann:saw,mill"), SAWING), [Slot("A", 10, "M1", at(0.25))]
    assert Post(state, at(0.2), "M1", slots).both(EDD, []).next.lot == "A"
    found = Post(state, at(0.5), "M1", slots).both(EDD, [])
    assert (found.next.lot, found.waiting[0].lot) == ("B", "A") and "but cannot start" in found.reason
    assert "Ann is busy" in Post(state, at(0.5), "M1", slots).central().next.hindrance
