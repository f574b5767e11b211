from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.tables.model.records import Changeover, MachineStatus, Pin
from scheduling.engine.rules.builder import SCHEMES
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.exports.rows import operation_rows
from scheduling.translate import translate
from tests.scheduling.shops import FEATURES, WEEKDAYS, at, planned, random_shop, shift, shop


@pytest.mark.parametrize("scheme", SCHEMES)
def test_other_work_flows_round_a_pin(scheme):
    routes = {"LONG": "MILL 90", "PINNED": "MILL 30", "SHORT": "MILL 45"}
    plan = planned(shop("M:MILL", routes, pins=[Pin("PINNED", 10, "", at("07:00"))]), "i", scheme)
    assert plan == {"SHORT/10": "M 06:00-06:45", "PINNED/10": "M 07:00-07:30", "LONG/10": "M 07:30-09:00"}


def test_a_pin_to_a_machine_holds_even_to_a_slow_and_busy_one():
    busy = [MachineStatus("S2", at("09:00"))]
    choice = shop("F:FAST S1:SLOW S2:SLOW", {"A": "FAST 10 | SLOW 60"}, pins=[Pin("A", 10, "S2")], machine_status=busy)
    assert planned(choice) == {"A/10": "S2 09:00-10:00"}


@pytest.mark.parametrize(("start", "sawing"), [("07:00", "S 06:00-06:30"), ("12:00", "S 08:00-08:30")])
def test_earlier_steps_go_ahead_of_the_rule_only_where_the_pin_needs_it(start, sawing):
    pinned = shop("S:SAW M:MILL", {"FAVOURED": "SAW 120", "A": "SAW 30, MILL 10"}, pins=[Pin("A", 20, "M", at(start))])
    assert planned(pinned, "i")["A/10"] == sawing


def test_work_of_another_family_may_precede_a_pin():
    pinned = shop(
        "M:MILL",
        dict.fromkeys("AB", "MILL 10"),
        families={"A": "x", "B": "y"},
        changeovers=[Changeover("MILL", "y", "x", Decimal(30))],
        pins=[Pin("A", 10, "M", at("12:00"))],
    )
    assert planned(pinned) == {"A/10": "M 12:00-12:40", "B/10": "M 06:00-06:10"}


@pytest.mark.parametrize(
    ("pin", "reason"),
    [
        (Pin("A", 10, "S", at("05:00")), "2027-03-01 05:00 is before the moment of the snapshot"),
        (Pin("A", 20, "M", at("20:00")), "M is not working at 2027-03-01 20:00"),
        (Pin("A", 20, "M", at("06:40")), "the lot cannot be there at 2027-03-01 06:40, only at 2027-03-01 07:00"),
        (Pin("A", 10, "S", at("06:10")), "S is not free at 2027-03-01 06:10, only from 2027-03-01 06:30"),
        (Pin("A", 20, "M", at("09:30")), "it would overlap lot B, step 10, which is pinned on M"),
        (Pin("A", 20, "M", at("06:10")), "it would overlap lot R, step 10, which is running on M"),
        (Pin("A", 10, "M"), "M is not of a type that can do this step"),
        (Pin("R", 10, "", at("08:00")), "it is running on M and goes on there first"),
    ],
)
def test_a_pin_that_cannot_be_kept_is_named_with_its_reason_and_the_work_is_still_planned(pin, reason):
    pinned = shop(
        "S:SAW M:MILL:c",
        {"A": "SAW 30, MILL 10", "B": "MILL 60", "R": "MILL 20"},
        lots={"R": {"running_on": "M"}},
        shifts=[shift(WEEKDAYS, "06:00", "14:00")],
        machine_status=[MachineStatus("S", at("06:30"))],
        pins=[Pin("B", 10, "M", at("09:00")), pin],
    )
    [unkept] = translate(pinned).unkept_pins
    assert (unkept.lot, unkept.step) == (pin.lot, pin.step)
    assert unkept.reason.endswith(reason)
    assert len(planned(pinned)) == 4


@pytest.mark.parametrize("seed", range(30))
def test_the_beginning_of_any_schedule_can_be_pinned_whole(seed):
    free = random_shop(seed, set(FEATURES) - {"pins", "sizes"})
    case = translate(free)
    rows = sorted(
        operation_rows(case, compute_variant(case.problem, Recipe("h")).schedule), key=lambda row: row.start.timestamp()
    )
    until = rows[len(rows) // 2].start.timestamp()
    pins = tuple(Pin(row.lot, row.step, row.machine, row.start) for row in rows if row.start.timestamp() <= until)
    frozen = translate(replace(free, pins=pins))
    assert frozen.unkept_pins == ()
    compute_variant(frozen.problem, Recipe("i", "lookahead"))
