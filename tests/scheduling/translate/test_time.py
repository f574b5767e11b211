"""Working time: the cases that planning software often gets wrong."""

from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.tables import InputError
from inventory.tables.model.records import Changeover, Downtime, MachineStatus, Step
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import EVERY_DAY, WEEKDAYS, at, planned, shift, shop

DAYS = [shift(WEEKDAYS, "06:00", "12:00"), shift(WEEKDAYS, "12:30", "14:30")]
NIGHTS = [shift(EVERY_DAY, "22:00", "06:00")]


def one(minutes, shifts, **more):
    return planned(shop("M:MILL:c", {"A": f"MILL {minutes}"}, shifts=shifts, **more))["A/10"]


def test_work_pauses_over_lunch_and_the_night():
    assert one(400, DAYS) == "M 06:00-13:10"
    assert one(500, DAYS) == "M 06:00-03-02 06:20"


def test_work_pauses_over_a_weekend_and_a_holiday():
    holiday = Downtime("", at("03-08 00:00"), at("03-09 00:00"))
    assert one(120, DAYS, as_of="03-05 13:30", downtime=[holiday]) == "M 13:30-03-09 07:00"


def test_work_that_ends_with_a_shift_ends_then_and_the_next_starts_with_the_next_shift():
    plan = planned(shop("M:MILL:c", {"A": "MILL 480", "B": "MILL 10"}, shifts=DAYS))
    assert plan == {"A/10": "M 06:00-14:30", "B/10": "M 03-02 06:00-03-02 06:10"}


def test_a_night_shift_begun_yesterday_counts():
    assert one(120, NIGHTS, as_of="05:00") == "M 05:00-23:00"


def test_a_shift_may_end_at_midnight():
    assert one(150, [shift(WEEKDAYS, "22:00", "00:00")]) == "M 22:00-03-02 22:30"


def test_overlapping_shifts_and_nested_downtime_count_once():
    shifts = [shift(WEEKDAYS, "06:00", "12:00"), shift(WEEKDAYS, "10:00", "14:00")]
    stops = [Downtime("M", at("07:00"), at("10:00")), Downtime("", at("08:00"), at("09:00"))]
    assert one(330, shifts, downtime=stops) == "M 06:00-03-02 06:30"


@pytest.mark.parametrize(("eve", "morning", "hours"), [("03-27", "03-28", 7), ("10-30", "10-31", 9)])
def test_a_night_follows_the_wall_clock_when_it_changes(eve, morning, hours):
    there = {"as_of": f"{eve} 12:00", "zone": "Europe/Berlin"}
    assert one(hours * 60, NIGHTS, **there) == f"M 22:00-{morning} 06:00"
    assert one(hours * 60 + 1, NIGHTS, **there) == f"M 22:00-{morning} 22:01"


def test_transfer_is_clock_time_and_holds_no_machine():
    plan = planned(shop("M:MILL:c S:SAW", {"A": "MILL 360 +45, SAW 10", "B": "MILL 10"}, shifts=DAYS))
    assert (plan["A/20"], plan["B/10"]) == ("S 12:45-12:55", "M 12:30-12:40")


def test_a_step_of_no_length_needs_no_working_time():
    plan = planned(shop("M:MILL:c Q:CHECK:c S:SAW", {"A": "MILL 480, CHECK 0, SAW 30"}, shifts=DAYS))
    assert plan == {"A/10": "M 06:00-14:30", "A/20": "Q 14:30-14:30", "A/30": "S 14:30-15:00"}


def test_a_lot_with_all_pieces_through_its_step_is_planned_and_late_if_overdue():
    lots = {"A": {"quantity": Decimal(3), "quantity_done": Decimal(3), "due": at("02-28 06:00")}}
    overdue = shop("M:MILL S:SAW", {"A": "MILL 10, SAW 240"}, lots=lots)
    assert planned(overdue) == {"A/10": "M 06:00-06:00", "A/20": "S 06:00-18:00"}
    assert compute_variant(translate(overdue).problem, Recipe("b")).figures["tardiness"] == 1.5


def test_work_is_planned_years_past_the_last_due_date():
    mondays = shop(
        "M:MILL:c", {"A": "MILL 9420"}, shifts=[shift((0,), "06:00", "07:00")], lots={"A": {"due": at("07:00")}}
    )
    case = translate(mondays)
    end = compute_variant(case.problem, Recipe("b")).schedule.end[0]
    assert case.moment(end) == at("2030-02-25 07:00")  # the 157th Monday


def test_work_of_centuries_is_refused_by_name():
    endless = shop("M:MILL:c", {"A": "MILL 1000000"}, shifts=[shift((0,), "06:00", "07:00")])
    with pytest.raises(InputError, match="work on MILL would take more than 300 years"):
        translate(endless)


def test_a_running_lot_resumes_on_its_machine_after_downtime_without_setup_or_changeover():
    running = shop(
        "M1:MILL M2:MILL",
        {"URGENT": "MILL 200", "OTHER": "MILL 10", "A": "MILL 10"},
        lots={"A": {"quantity": Decimal(5), "quantity_done": Decimal(2), "running_on": "M1"}},
        families={"A": "x"},
        downtime=[Downtime("M1", at("05:00"), at("08:00"))],
        changeovers=[Changeover("MILL", "y", "x", Decimal(99))],
        machine_status=[MachineStatus("M1", family="y")],
    )
    plan = planned(running)
    assert (plan["A/10"], plan["OTHER/10"]) == ("M1 08:00-08:30", "M1 08:30-08:40")


def test_work_is_rounded_up_once_and_in_exact_decimals():
    base = shop(
        "M:MILL",
        {"A": "MILL 0"},
        lots={"A": {"quantity": Decimal(3)}},
        families={"A": "x"},
        machine_status=[MachineStatus("M", family="y")],
    )

    def seconds(unit, changeover):
        steps, pairs = (
            (Step("A", 10, "MILL", unit_min=Decimal(unit)),),
            (Changeover("MILL", "y", "x", Decimal(changeover)),),
        )
        return compute_variant(
            translate(replace(base, routings=steps, changeovers=pairs)).problem, Recipe("a")
        ).schedule.end[0]

    assert seconds("0.1", "0") == 18  # 3 × 0.1 × 60 is a little more in binary
    assert seconds("0.01", "0.003") == 2  # 1.8 s and 0.18 s
    assert seconds("0.01", "0.004") == 3  # 1.8 s and 0.24 s
    assert seconds("0.01", "0.00334") == 2  # 1.8 s and 0.2004 s
    assert seconds("0.01", "0.00335") == 3  # 1.8 s and 0.201 s


def test_a_spreadsheets_two_thirds_cost_no_second_more_in_work_or_in_transfer():
    route, pieces = {"A": "MILL 0.666666667 +0.666666667, SAW 1"}, {"A": {"quantity": Decimal(720)}}
    problem = translate(shop("M:MILL:c S:SAW", route, lots=pieces, shifts=[shift(WEEKDAYS, "06:00", "14:00")])).problem
    schedule = compute_variant(problem, Recipe("a")).schedule
    assert (schedule.end[0], schedule.start[1]) == (8 * 3600, 8 * 3600 + 40)
