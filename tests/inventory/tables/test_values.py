import math
from datetime import date, time
from decimal import Decimal

import pytest

from tests.inventory.files import LOTS, ROUTINGS, faults, read, said, utc, xlsx


def values(*cells, delimiter=";", **options):
    rows = [f"{name}{delimiter}{cell}" for name, cell in zip(["axle", "wheel"], [*cells, ""], strict=False)]
    routings = f"{ROUTINGS}\naxle,1,SAW\nwheel,1,SAW"
    parts = read(parts="\n".join([f"part{delimiter}value", *rows]), routings=routings, **options).shop.parts
    return [str(part.value) for part in parts[: len(cells)]]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["12,5"], ["12.5"]),
        (["1.234,5"], ["1234.5"]),
        (["1,234.5"], ["1234.5"]),
        (["1\xa0234,5", "1\u202f000"], ["1234.5", "1000"]),
        (["1'234.5"], ["1234.5"]),
        (["1.234.567"], ["1234567"]),
        (["0,125"], ["0.125"]),
        (["1,250", "3,5"], ["1.25", "3.5"]),
        (["1,250", "3.5"], ["1250", "3.5"]),
        (["1.200", "80"], ["1200", "80"]),
        (["1.5E2", "１２"], ["150", "12"]),
        (["12,50 €"], ["12.5"]),
    ],
)
def test_a_number_is_read_from_the_evidence_in_its_column(cells, expected):
    assert values(*cells) == expected


def test_the_clean_form_has_a_decimal_point():
    assert values("1.250", "80", delimiter=",") == ["1.25", "80"]


def test_another_column_of_the_file_is_evidence_too():
    assert read(lots="lot;part;quantity;penalty\nK1;axle;2,000;1,5\n").shop.lots[0].quantity == 2


def test_a_number_with_two_readings_is_asked_about():
    (fault,) = faults(lots="lot;part;quantity\nK1;axle;1,250\n")
    assert fault.message == "1,250 may be 1.25 or 1250. Set decimal_mark to point or comma."
    assert values("1,250", settings={"decimal_mark": "point"}) == ["1250"]


@pytest.mark.parametrize("cell", ["NaN", "inf", "about 3", "1,2,3", "1_000", "10²", "1e99", "-4", "3/4", "1 5", "#N/A"])
def test_what_is_not_a_quantity_is_a_fault(cell):
    (fault,) = faults(lots=f"lot;part;quantity\nK1;axle;{cell}\n")
    assert (fault.row, fault.column, fault.value) == (2, "quantity", cell)


def due(*cells, **options):
    rows = "".join(f"K{n};axle;1;{cell}\n" for n, cell in enumerate(cells))
    return read(lots=f"lot;part;quantity;due\n{rows}", **options).shop.lots[0].due


@pytest.mark.parametrize(
    "cell",
    [
        "2028-05-16T18:30",
        "2028/5/16 18:30:00",
        "16.05.2028 18.30",
        "16/05/28 18:30",
        "16-05-2028 18h30",
        "5/16/2028 6:30 PM",
        "16 May 2028 18:30",
        "16-May-28 18:30",
        "Tue, May 16th, 2028 6:30:00\u202fp.m.",
        "16. Mai 2028, 18:30 Uhr",
        "16 de mayo de 2028 18:30",
        "20280516T183000",
        "2028-05-16 18:30:00.250",
        "2028-05-16T18:30:00Z",
        "2028-05-16T21:30:00+03:00",
        "2028-05-16 13:30 -0500",
        "46889.770833333",
    ],
)
def test_a_moment_in_each_of_its_forms(cell):
    assert due(cell) == utc(2028, 5, 16, 18, 30)


@pytest.mark.parametrize(("clock", "hour"), [("12:00 AM", 0), ("12:00 PM", 12), ("1 pm", 13)])
def test_noon_and_midnight(clock, hour):
    assert due(f"5/16/2028 {clock}") == utc(2028, 5, 16, hour)


def test_a_date_alone_ends_a_deadline_and_starts_anything_else():
    (lot,) = read(lots=f"{LOTS},due,available_from\nK1,axle,1,2028-05-16,2028-05-16\n", zone="Europe/Berlin").shop.lots
    assert (lot.due, lot.available_from) == (utc(2028, 5, 16, 22), utc(2028, 5, 15, 22))


@pytest.mark.parametrize("headings", ["Due date,Due time", "Due,Time", "Liefertermin,Uhrzeit"])
def test_date_and_time_in_two_columns(headings):
    assert read(lots=f"{LOTS},{headings}\nK1,axle,1,2028-05-16,06.30\n").shop.lots[0].due == utc(2028, 5, 16, 6, 30)


def test_day_and_month_are_settled_from_the_whole_upload():
    assert due("06/07/2028 08:00", "25/07/2028") == utc(2028, 7, 6, 8)
    assert due("06/07/2028 08:00", machine_status="machine,free_from\nS1,5/16/2028\n") == utc(2028, 6, 7, 8)
    assert due("06/07/2028 08:00", settings={"date_order": "mdy"}) == utc(2028, 6, 7, 8)
    assert due("06/06/2028 08:00") == utc(2028, 6, 6, 8)


def test_a_date_that_may_begin_with_its_year_is_asked_about():
    assert "date_order" in faults(lots=f"{LOTS},due\nK1,axle,1,27-05-28\n")[0].message
    assert due("27-05-28 08:00", settings={"date_order": "dmy"}) == utc(2028, 5, 27, 8)


def test_day_and_month_are_never_guessed():
    (fault,) = faults(lots=f"{LOTS},due\nK1,axle,1,06.07.2028\n")
    assert fault.column == "due"
    assert "6 July 2028 (dmy) or 7 June 2028 (mdy). Set date_order" in fault.message
    assert "date_order" in faults(lots=f"{LOTS},due\nK1,axle,1,25/07/2028\nK2,axle,1,07/25/2028\n")[0].message


@pytest.mark.parametrize("cell", ["2027-02-29", "31.04.2028", "2028-05-16 25:00", "soon", "14:00", "9999-12-31", "5"])
def test_what_is_not_a_moment_is_a_fault(cell):
    (fault,) = faults(lots=f"{LOTS},due\nK1,axle,1,{cell}\n")
    assert (fault.row, fault.column, fault.value) == (2, "due", cell)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [("2028-10-29 02:30", utc(2028, 10, 29, 0, 30)), ("2028-03-26 02:30", utc(2028, 3, 26, 1, 30))],
)
def test_a_time_that_happens_twice_or_never_follows_the_rule_with_a_notice(cell, expected):
    reading = read(lots=f"{LOTS},due\nK1,axle,1,{cell}\n", zone="Europe/Berlin")
    assert reading.shop.lots[0].due == expected
    assert f"The clocks change at {cell}" in said(reading)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Setup (sec)", "5400"),
        ("Setup time [h]", "1,5"),
        ("setup_hours", "1.5"),
        ("Setup", "1:30"),
        ("Setup (h:mm)", "01:30:00"),
        ("Setup (mm:ss)", "90:00"),
        ("Setup", "1h 30m"),
        ("Setup", "90 min"),
        ("Setup;Setup unit", "1,5;H"),
        ("Setup;Unit", "1,5;STD"),
        ("Rüstzeit;Einh.;Stückzeit;Einh.", "1,5;H;3;S"),
        ("Time unit;Setup", "s;5400"),
    ],
)
def test_a_duration_in_each_of_its_forms(headings, cells):
    shop = read(routings=f"part;step;type;{headings}\naxle;10;SAW;{cells}\n", lots=LOTS).shop
    assert shop.routings[0].setup_min == 90


def test_a_bare_duration_needs_its_unit():
    routings = f"{ROUTINGS},Setup,Cycle time\naxle,10,SAW,1,2\n"
    (fault,) = faults(routings=routings, lots=LOTS)
    assert fault.message == "Nothing gives the unit of Setup, Cycle time. Set duration_unit to s, min or h."
    assert read(routings=routings, lots=LOTS, settings={"duration_unit": "h"}).shop.routings[0].unit_min == 120


@pytest.mark.parametrize(
    ("heading", "cell", "seconds"), [("Seconds per piece", 40, 280), ("Minutes per lot", 100, 6000)]
)
def test_work_comes_to_the_exact_seconds(heading, cell, seconds):
    shop = read(lots=f"{LOTS}\nK1,axle,7\n", operations=f"lot,step,type,{heading}\nK1,10,SAW,{cell}\n").shop
    assert math.ceil(60 * 7 * shop.operations[0].unit_min) == seconds


def test_a_time_for_a_hundred_pieces():
    shop = read(routings=f"{ROUTINGS},Run time (min/100 pcs)\naxle,10,SAW,45\n", lots=LOTS).shop
    assert shop.routings[0].unit_min == Decimal("0.45")


@pytest.mark.parametrize(
    ("days", "expected"),
    [("Sun-Thu", (0, 1, 2, 3, 6)), ("sat", (5,)), ("Mo, Mi, Fr", (0, 2, 4)), ("Di", (1,)), ("Ve - Di", (4, 5, 6))],
)
def test_a_shift(days, expected):
    (shift,) = read(shifts=f"calendar;days;start;end\nc;{days};6.30;24:00\n").shop.shifts
    assert (shift.days, shift.start, shift.end) == (expected, time(6, 30), time(0))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Run (pcs/hr)", 40),
        ("Pieces per hour", 40),
        ("Stück/Std.", 40),
        ("Run time (min/100)", 150),
        ("Hours per 1,000 pcs", 25),
        ("Stückzeit (1/100 h)", 2.5),
        ("Stückzeit Std", 0.025),
        ("Std. run time (min)", 1.5),
        ("Run (min);Per", "15;10"),
        ("Run\n;;;min/100 pcs", 150),
        ("Run\n;;;pcs/h", 40),
    ],
)
def test_a_minute_and_a_half_for_each_piece(heading, cell):
    (step,) = read(routings=f"part;step;type;{heading}\naxle;10;SAW;{cell}\n", lots=LOTS).shop.routings
    assert (step.setup_min, step.unit_min) == (0, Decimal("1.5"))


def test_a_row_of_units_can_say_that_a_time_is_for_the_lot():
    (step,) = read(routings=f"{ROUTINGS},Run\n,,,min/lot\naxle,10,SAW,30\n", lots=LOTS).shop.routings
    assert (step.setup_min, step.unit_min) == (30, 0)


@pytest.mark.parametrize(
    ("heading", "cell", "cause"), [("Std Run Time", 2, "duration_unit"), ("Cycle time (s)", "1:30", "h:mm:ss")]
)
def test_a_duration_with_two_readings_is_not_guessed(heading, cell, cause):
    (fault,) = faults(routings=f"{ROUTINGS},{heading}\naxle,10,SAW,{cell}\n", lots=LOTS)
    assert cause in fault.message


def test_null_is_an_empty_cell_only_in_a_table_from_a_database():
    (lot,) = read(lots=f"{LOTS},order,next_step,on_hold,feeds\nK1,axle,1,NULL,NULL,0.0,NULL\n").shop.lots
    assert (lot.order, lot.next_step, lot.on_hold, lot.feeds) == ("", None, False, "")
    assert read(lots=f"{LOTS},order\nK1,axle,1,NULL\n").shop.lots[0].order == "NULL"


def test_dates_that_a_spreadsheet_converted_by_halves_are_warned_of():
    rows = [[*LOTS.split(","), "due"], ["K1", "axle", 1, date(2028, 2, 6)], ["K2", "axle", 1, "25/05/2028"]]
    assert "swapped day and month" in said(read(("lots.xlsx", xlsx({"lots": rows})), lots=None))


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"lots": f"{LOTS},Open quantity\nK1,axle,4,2"}, "planned all the same"),
        ({"lots": f"{LOTS},Ship date\nK1,axle,4,2028-05-20"}, "no lot can be late"),
        ({"lots": f"{LOTS}\n1.23457E+11,axle,4"}, "rounded numbers"),
        ({"machines": "machine,type,count\nS,SAW,3\nL,LATHE,2"}, "Each row is one machine"),
        ({"downtime": "start,end\n2028-05-20,2028-05-19"}, "closes nothing"),
        ({"downtime": ""}, "the file is empty"),
    ],
)
def test_what_would_have_changed_the_plan_is_warned_of(tables, warning):
    assert any(notice.warning and warning in notice.message for notice in read(**tables).notices)
