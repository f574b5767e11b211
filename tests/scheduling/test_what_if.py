"""Scenarios and delivery dates."""

from decimal import Decimal

import pytest

from inventory.tables import InputError
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from scheduling.what_if import changes
from scheduling.what_if.quotes import quote
from tests.scheduling.shops import WEEKDAYS, at, planned, random_shop, shift, shop

BASE = shop(
    "M:MILL:c",
    {"A": "MILL 240", "B": "MILL 300"},
    lots={"A": {"due": at("10:00"), "order": "first"}, "B": {"due": at("03-02 12:00")}},
    shifts=[shift(WEEKDAYS, "06:00", "14:00")],
)
CASES = [
    (changes.ExtraShift("", at("14:00"), at("16:00")), "B/10", "M 10:00-15:00"),
    (changes.ExtraShift("MILL", at("13:00"), at("14:30")), "B/10", "M 10:00-03-02 06:30"),
    (changes.ExtraMachine("M"), "B/10", "MILL extra 1 06:00-11:00"),
    (changes.MachineDown("M", at("07:00"), at("08:00")), "A/10", "M 06:00-11:00"),
    (changes.RushOrder("A", Decimal("0.5"), at("09:00")), "Rush 1/10", "M 06:00-08:00"),
    (changes.MovedDue("first", at("03-05 12:00")), "B/10", "M 06:00-11:00"),
]


@pytest.mark.parametrize(("change", "step", "slot"), CASES)
def test_a_change_shows_in_the_plan(change, step, slot):
    assert planned(changes.apply_changes(BASE, [change]), "b")[step] == slot


def test_changes_are_stored_whole():
    listed = [case[0] for case in CASES]
    assert changes.changes_from_json(changes.changes_to_json(listed)) == listed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (changes.ExtraShift("MIL", at("14:00"), at("16:00")), "Did you mean MILL"),
        (changes.MachineDown("M", at("08:00"), at("07:00")), "end must come after"),
        (changes.RushOrder("C", Decimal(1), at("09:00")), "no part with a routing named “C”"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        changes.apply_changes(BASE, [change])


def quoted(made, part, quantity):
    case = translate(made)
    return quote(made, case, compute_variant(case.problem, Recipe("b")).schedule, part, Decimal(quantity))


def test_a_delivery_date_comes_safe_and_early_with_the_lots_that_the_early_one_makes_late():
    dates = quoted(BASE, "A", "0.25")  # an hour's work
    assert (dates.safe, dates.early) == (at("03-02 08:00"), at("07:00"))
    assert [(d.lot, d.after, d.made_late) for d in dates.delayed] == [
        ("A", at("11:00"), True),
        ("B", at("03-02 08:00"), False),
    ]


def test_a_gap_in_the_plan_gives_one_date_that_delays_nothing():
    dates = quoted(shop("M:MILL", {"A": "MILL 60"}, lots={"A": {"available_from": at("09:00")}}), "A", 2)
    assert (dates.safe, dates.early, dates.delayed) == (at("08:00"), at("08:00"), [])


@pytest.mark.parametrize("seed", range(40))
def test_any_shop_can_be_asked(seed):
    made = random_shop(seed)
    dates = quoted(made, made.parts[seed % 10].name, 9)
    assert dates.early.timestamp() <= dates.safe.timestamp()
    assert all(delay.after.timestamp() > delay.before.timestamp() for delay in dates.delayed)
