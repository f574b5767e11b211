"""A column that nothing reads is named when its values show that it would have changed the plan, and only then."""

import pytest

from tests.inventory.files import LOTS, ROUTINGS, flat, read, warned, work
from tests.inventory.tables.test_team import TEAM

ONE_MORE = "part,step,type,unit_min,{}\naxle,10,SAW,1,{}\nwheel,10,LATHE,2,"
STEPS = [("A", 10, "SAW"), ("A", 20, "LATHE"), ("B", 10, "SAW"), ("B", 20, "LATHE")]


def steps_with(heading, cells, **options):
    rows = [f"{lot};40;{step};{kind};30;{it}" for (lot, step, kind), it in zip(STEPS, cells.split("|"), strict=True)]
    return flat("\n".join([f"Job;Qty;Op;Machine;Duration (min);{heading}", *rows]), **options)


def lots_with(heading, first, second):
    return read(lots=f"{LOTS},{heading}\nK1,axle,8,{first}\nK2,axle,9,{second}")


@pytest.mark.parametrize(
    ("heading", "cells", "holds"),
    [
        ("Tila", "valmis|kesken|kesken|kesken", "statuses"),
        ("Kuittaus", "JL|||", "statuses"),
        ("Tehty", "2028-05-12|||", "statuses"),
        ("Stav", "hotovo|hotovo|čeká|čeká", "statuses"),
        ("Pysäytetty", "||x|x", "marks on some rows"),
        ("Valmius", "100%|20%|0%|0%", "percentages"),
        ("Tehdyt", "40|12|0|0", "what may be pieces done or left"),
        ("Valmius", "1|0.25|0|0", "percentages"),
        ("Qty per", "1|4|1|3", "other quantities"),
        ("UoM", "pcs|pcs|1000 pcs|1000 pcs", "thousands"),
        ("Varakone", "L1||L2|", "other machines"),
        ("Asetus", "45|90|45|60", "what may be times"),
        ("Cavities", "4|4|2|2", "numbers of pieces"),
        ("Cooling", "48|0|48|0", "numbers"),
    ],
)
def test_a_column_of_a_flat_list_gives_itself_away(heading, cells, holds):
    assert f"Not read: {heading}, with {holds}." in warned(steps_with(heading, cells))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Työ", "Sahaus|Sorvaus|Sahaus|Sorvaus"),
        ("Asiakas", "Aho|Aho|Berg|Berg"),
        ("Huom", "|soita asiakkaalle||"),
        ("Plant", "1000|1000|1000|1000"),
        ("Price", "25|25|30|30"),
        ("Kone", "S1|L1|S1|L2"),
    ],
)
def test_a_column_that_changes_nothing_gets_no_warning(heading, cells):
    assert warned(steps_with(heading, cells)) == ""


def test_a_status_in_any_language_is_read_once_the_planner_names_it():
    settings = {"status_column": "Tila", "finished_statuses": "valmis"}
    reading = steps_with("Tila", "valmis|kesken|kesken|kesken", settings=settings)
    assert [lot.next_step for lot in reading.shop.lots] == [20, None]
    assert warned(reading) == ""


@pytest.mark.parametrize(("heading", "cells"), [("Klaar", "ja|nee|nee|nee"), ("Stato", "chiusa|aperta|aperta|aperta")])
def test_finished_steps_are_found_under_a_foreign_heading(heading, cells):
    assert [lot.next_step for lot in steps_with(heading, cells).shop.lots] == [20, None]


def test_step_numbers_that_the_rows_do_not_follow_are_named():
    reading = flat("Job;Qty;Järjestys;Machine;Duration (min)\nA;4;20;LATHE;5\nA;4;10;SAW;5")
    assert "Järjestys, with what may be step numbers" in warned(reading)


def test_a_time_is_not_taken_for_the_step():
    reading = flat("Job;Qty;Machine;Setup (h);Bewerking (h);Duration (h)\nA;4;SAW;1;3;4")
    assert work(reading) == [("A", "SAW", 240)]


@pytest.mark.parametrize(
    ("first", "second", "holds"),
    [
        ("22.5.", "2.6.", "dates"),
        ("22/05", "02/06", "dates"),
        ("May 22", "2 giugno", "dates"),
        ("22 toukokuuta 2028", "2 kesäkuuta 2028", "dates"),
        ("46895", "46906", "dates"),
        ("280522", "280602", "dates"),
        ("128143", "128154", "dates"),
        ("tak", "nie", "marks on some rows"),
        ("3", "1", "what may be ranks"),
        ("20", "10", "what may be step numbers"),
    ],
)
def test_a_column_of_lots_gives_itself_away(first, second, holds):
    assert f"Not read: Tieto, with {holds}." in warned(lots_with("Tieto", first, second))


@pytest.mark.parametrize(
    ("heading", "first", "second"), [("Line", 1, 2), ("Tieto", 91234, 91235), ("Material", "C45", "Alu")]
)
def test_what_lots_carry_along_gets_no_warning(heading, first, second):
    assert warned(lots_with(heading, first, second)) == ""


def test_a_second_date_is_named_unless_it_is_past_or_another_plan():
    assert "Revised due, with dates still" in warned(
        lots_with("due,Revised due", "2028-05-20,2028-05-27", "2028-05-20,")
    )
    cells = "2028-05-20,2028-05-01,2028-05-17"
    assert warned(lots_with("due,Tilattu,Sched. start", cells, cells)) == ""


def test_priorities_are_found_by_their_words_and_follow_the_key_in_their_heading():
    assert [float(lot.penalty) for lot in lots_with("Luokka", "Low", "High").shop.lots] == [0.3, 3]
    assert [lot.penalty for lot in lots_with("Priority (5 = highest)", 1, 5).shop.lots] == [1, 5]
    assert [lot.penalty for lot in lots_with("Priority (1 = highest)", 1, 5).shop.lots] == [10, 2]


def test_a_lot_size_in_the_routings_may_be_what_the_times_are_for():
    reading = read(routings=f"{ROUTINGS},unit_min,Lot size\naxle,10,SAW,50,25\nwheel,10,SAW,40,20")
    assert "Lot size, with numbers of pieces" in warned(reading)


@pytest.mark.parametrize(
    ("heading", "first", "second", "said"),
    [
        ("Status", "OK", "Broken", "Every machine is planned as working"),
        ("Käytössä", "1", "0", "Every machine is planned as working"),
        ("Teho", "80%", "95%", "with percentages"),
        ("Antal", "1", "3", "Each row is one machine"),
    ],
)
def test_a_column_of_machines_gives_itself_away(heading, first, second, said):
    assert said in warned(read(machines=f"machine,type,{heading}\nS1,SAW,{first}\nL1,LATHE,{second}"))


@pytest.mark.parametrize(
    ("heading", "row", "said"),
    [
        ("Klo", "S1,2028-05-16,2028-05-16,08:00-10:00", "A date alone stands for its whole day"),
        ("Toisto", "S1,2028-05-16,2028-05-16,weekly", "Each row counts once"),
        ("reason", ",2028-05-16,2028-05-16,New belt for L1", "closes the whole shop, though its reason names one"),
    ],
)
def test_a_downtime_that_says_more_than_is_read(heading, row, said):
    assert said in warned(read(downtime=f"machine,start,end,{heading}\n{row}"))


def test_versions_of_one_routing_are_named():
    reading = read(routings=f"{ROUTINGS},unit_min,Version\naxle,10,SAW,1,A\naxle,15,LATHE,2,B\nwheel,10,SAW,1,A")
    assert "Version, with several versions" in warned(reading)


@pytest.mark.parametrize(
    ("table", "text", "said"),
    [
        ("skills", "person,skill,Stufe\nAnna,SAW,3\nAnna,setter,0", "Stufe, with levels"),
        ("skills", "person,skill,OK\nAnna,SAW,yes\nAnna,setter,no", "OK, with levels, states"),
        ("people", "person,Aktiv\nAnna,ja\nBoris,nein", "Aktiv, with states"),
        ("people", "person,Austritt\nAnna,\nBoris,2028-01-31", "Austritt, with states or dates"),
        ("people", "person,FTE\nAnna,1\nBoris,0.5", "FTE, with shares"),
        ("absences", "person,start,end,Status\nAnna,2028-05-16,2028-05-16,rejected", "Status, with states"),
        ("overtime", "person,start,end,Hours\nAnna,2028-05-16,2028-05-16,2", "Hours, with times"),
        ("tools", "tool,Bestand\nchuck,3", "Bestand, with numbers"),
        ("types", "type,Manning\nLATHE,2", "Manning, with numbers"),
        ("shifts", TEAM["shifts"] + "\nlate.,Sat,14:00,22:00", "Nothing follows the calendar late."),
        ("downtime", "start,end,reason\n2028-05-16,2028-05-16,Anna", "may be one person's absence"),
        ("lots", "lot,part,quantity,Notes\nK1,axle,8,CANCELLED by customer", "Notes, with words such as cancelled"),
        ("lots", "lot,part,quantity\nK1,axle,8\nRazem,axle,8", "may be the sum of the others: Razem"),
        ("routings", ONE_MORE.format("Passes", 3), "Each step is done once"),
        ("routings", ONE_MORE.format("Send-Ahead Quantity", 5), "does not plan with overlapping steps"),
        ("routings", ONE_MORE.format("Subcontract", "yes"), "does not plan with outside work"),
    ],
)
def test_what_a_table_says_beyond_what_is_planned_gets_a_warning(table, text, said):
    assert said in warned(read(**TEAM | {table: text}))


def test_what_changes_no_plan_gets_no_warning():
    people = "person,calendar,Born,Phone\nAnna,shift 1,1990-01-02,12\nBoris,shift 2,1985-03-04,14"
    shifts = TEAM["shifts"].replace("early", "shift 1").replace("late", "shift 2") + "\nshift 3,Mon-Fri,22:00,06:00"
    text = warned(read(**TEAM | {"people": people, "shifts": shifts}))
    assert "Not read" not in text and "Nothing follows" not in text
