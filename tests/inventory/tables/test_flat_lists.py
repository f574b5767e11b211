import math

import pytest

from inventory.tables import Profile, read_files
from inventory.tables.files.containers import File
from inventory.tables.reading.pipeline import Options, examine
from inventory.tables.recognising.profiles import MachineChoice
from tests.inventory.files import SAP_LIST, faults, flat, said, utc

ALONE = {"lots": None, "routings": None, "parts": None}
MINUTES = {"duration_unit": "min"}
ODOO = """Reference,Product,Quantity To Produce,Status,Expected Duration,Work Orders/Operation,Work Orders/Work Center,\
Work Orders/Expected Duration,Work Orders/Status
MO/1,axle,4.0,Confirmed,99,Cut,SAW,10.0,Finished
,,,,,Turn,LATHE,60.0,Ready
,,,,,Polish,LATHE,5.0,Cancelled
MO/2,wheel,2.0,Done,99,Turn,LATHE,30.0,Ready
"""
PLAIN = "Job,Item,Qty,Op,Work center,{}\nJ1,axle,4,10,SAW,{}\nJ1,axle,4,20,LATHE,{}\n"


def test_a_sap_list():
    reading = flat(SAP_LIST, settings=MINUTES)
    first, second = reading.shop.lots
    assert (first.name, first.part, first.quantity, first.due) == ("1001", "axle", 12, utc(2028, 5, 18, 15))
    assert (first.next_step, first.quantity_done, second.next_step) == (20, 3, None)
    steps = [(it.owner, it.step, it.setup_min) for it in reading.shop.operations]
    assert steps == [("1001", 10, 5), ("1001", 20, 20), ("1002", 10, 15)]
    assert reading.shop.operations[1].unit_min == 4
    assert math.ceil(60 * 3 * reading.shop.operations[2].unit_min) == 600
    assert "2 rows skipped: a total (row 6); its order is finished or cancelled (row 5)" in said(reading)


def test_an_odoo_list():
    shop = flat(ODOO).shop
    assert [(lot.name, lot.next_step) for lot in shop.lots] == [("MO/1", 20)]
    assert [(it.step, it.type, it.unit_min) for it in shop.operations] == [(10, "SAW", 2.5), (20, "LATHE", 15)]


def test_an_odoo_list_under_its_technical_names():
    headings = "name,product_id,product_qty,workorder_ids/workcenter_id,workorder_ids/duration_expected"
    assert flat(f"{headings}\nMO/1,axle,4,SAW,60\n").shop.operations[0].unit_min == 15


def test_a_run_time_that_could_be_for_the_piece_or_the_lot_is_asked_about():
    text = PLAIN.format("Run time (min)", 8, 12)
    assert "duration_per" in faults(("export.csv", text.encode()), **ALONE)[0].message
    assert flat(text, settings={"duration_per": "lot"}).shop.operations[0].unit_min == 2
    assert flat(text, settings={"duration_per": "piece"}).shop.operations[0].unit_min == 8


def test_an_unknown_status_is_asked_about():
    text = PLAIN.format("unit_min,Status", "1,90", "1,20")
    assert "finished_statuses" in faults(("export.csv", text.encode()), **ALONE)[0].message
    assert flat(text, settings={"finished_statuses": "90"}).shop.lots[0].next_step == 20
    assert flat(text, settings={"finished_statuses": "none"}).shop.lots[0].next_step is None


def test_without_statuses_confirmed_quantities_say_what_is_finished():
    (lot,) = flat(PLAIN.format("unit_min,Confirmed qty", "1,4", "1,1")).shop.lots
    assert (lot.next_step, lot.quantity_done) == (20, 1)


def test_finished_work_needs_no_machine():
    assert flat(SAP_LIST.replace("SAW", "SUPPLIER"), settings=MINUTES).shop.lots[0].next_step == 20


@pytest.mark.parametrize(
    ("row", "column"),
    [("J1,wheel,4,30,SAW,1", "Item"), ("J1,axle,4,30,,1", "Work center"), (",wheel,4,10,SAW,1", "Job")],
)
def test_a_row_that_does_not_fit_its_lot_is_a_fault(row, column):
    (fault,) = faults(("export.csv", (PLAIN.format("unit_min", 1, 1) + row).encode()), **ALONE)
    assert (fault.row, fault.column) == (4, column)


@pytest.mark.parametrize("text", ["", "AUFTR;POS;KAPA;ZEIT\n1;10;SAW;5\n"])
def test_a_list_that_is_not_recognised_does_not_pass_for_an_empty_shop(text):
    (fault,) = faults(("export.csv", text.encode()), **ALONE)
    assert (fault.file, fault.message[:18]) == ("export.csv", "No lots were found")


def test_one_list_is_enough_with_the_machines_that_it_is_offered():
    options = {"as_of": "2028-05-15", "settings": MINUTES}
    (offer,) = examine([File("x.csv", SAP_LIST.encode())], Options(**options)).offers
    assert (offer.type, offer.operations) == ("LATHE", 2)
    profile = Profile(machines={"LATHE": MachineChoice(2, "two shifts")})
    shop = read_files([("x.csv", SAP_LIST.encode())], profile=profile, **options).shop
    assert [(it.name, it.calendar) for it in shop.machines] == [("LATHE-1", "two shifts"), ("LATHE-2", "two shifts")]
    assert [shift.calendar for shift in shop.shifts] == ["two shifts"]


@pytest.mark.parametrize(
    ("heading", "first", "second", "finished", "next_step"),
    [
        ("Status", "✓", "", "✓", 20),
        ("Status", "None", "None", "none", None),
        ("Status", '"cut, washed"', "queued", "cut, washed", 20),
        ("Op Complete", "True", "False", "", 20),
        ("Done", "x", "", "", 20),
        ("Completed", "2028-05-01", "", "", None),
    ],
)
def test_which_statuses_mean_finished(heading, first, second, finished, next_step):
    text = PLAIN.format(f"unit_min,{heading}", f"1,{first}", f"1,{second}")
    assert [lot.next_step for lot in flat(text, settings={"finished_statuses": finished}).shop.lots] == [next_step]


def test_pieces_confirmed_at_a_later_step_are_not_planned_again():
    """Of 4 pieces at 10 minutes, one has been turned already."""
    shop = flat(PLAIN.format("unit_min,Confirmed qty", "1,2", "10,1")).shop
    assert (shop.lots[0].quantity_done, 4 * shop.operations[1].unit_min) == (2, 30)


def test_a_step_finished_out_of_turn_is_warned_of():
    assert "while an earlier one is open" in said(flat(PLAIN.format("unit_min,Status", "1,REL", "1,CNF")))


def test_step_numbers_may_have_a_word_before_them():
    text = "Job,Qty,Op,Work center,unit_min\nJ1,4,Op 20,LATHE,1\nJ1,4,OP10,SAW,1\n"
    assert {it.type: it.step for it in flat(text).shop.operations} == {"SAW": 10, "LATHE": 20}


def test_a_unit_column_under_its_long_name():
    text = PLAIN.format("Setup Time,Setup Time Unit of Meas. Code,unit_min", "1,HOURS,1", "30,MINUTES,1")
    assert [it.setup_min for it in flat(text).shop.operations] == [60, 30]
