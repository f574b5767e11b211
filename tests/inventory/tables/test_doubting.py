"""The reader doubts its own reading: work is accounted for, leftovers are looked at, and the result makes sense."""

from datetime import time
from decimal import Decimal

import pytest

from inventory.tables import InputError, Profile, read_files
from inventory.tables.recognising.profiles import SheetChoice, shape
from tests.inventory.files import LOTS, ROUTINGS, faults, files, flat, read, utc, warned, work, xlsx

ON_SHIFTS = "machine,type,calendar\nS1,SAW,days\nL1,LATHE,days"


def refusal(text, **options):
    with pytest.raises(InputError) as refused:
        flat(text, **options)
    return str(refused.value)


def timed(headings, cells, **options):
    """The minutes of one step for 200 pieces."""
    ((_, _, minutes),) = work(flat(f"Job;Qty;Machine;{headings}\nA;200;SAW;{cells}", **options))
    return minutes


@pytest.mark.parametrize(
    ("headings", "cells", "minutes"),
    [
        ("Run hrs/M", "5", 60),
        ("Hours per thousand", "5", 60),
        ("Cycle (h per 1,000)", "5", 60),
        ("Std/1000 Stk", "5", 60),
        ("Cycle min/C", "30", 60),
        ("Setup (min);UPH", "10;100", 130),
        ("Setup (min);Output/hr;Cost/hr", "10;100;80", 130),
        ("Attrezzaggio (min);Tempo ciclo (sec)", "10;30", 110),
        ("Setup (min);Pieces per Mach Hr", "10;100", 130),
        ("Tps réglage (min);Norma (buc/oră)", "10;100", 130),
        ("Duration;Eh", "2;STD", 120),
        ("Time required (min);Total time (min)", "90;35", 90),
        ("Run;Method", "100;Parts/Hr", 120),
        ("Rüstzeit (h);Laufzeit (h);Gesamtzeit (h)", "1;4;5", 300),
        ("Setup (min);Run (min);Duration (min)", "20;2;420", 420),
        ("Setup (h);Total (h)", "1;4", 240),
        ("Setup (h);Leikkuu;Duration (h)", "1;4;5", 300),
        ("Setup (min);Ajo (min);Yhteensä (min)", "20;2;420", 420),
        ("Setup (h);Total run (h)", "1;4", 300),
        ("Setup (h);Duration (h)", "1;4", 300),
        ("Estimated run hours", "4", 240),
        ("Budgeted time (min);Total time (min)", "90;0", 90),
        ("Cycle (mm:ss)", "1:30:00", 300),
    ],
)
def test_a_steps_work_under_other_headings(headings, cells, minutes):
    assert timed(headings, cells) == minutes


def test_a_total_can_be_said_to_be_the_run_alone():
    assert timed("Setup (h);Total (h)", "1;4", settings={"total_time": "run_only"}) == 300


def test_numbers_beside_a_setup_with_no_run_time_are_asked_about():
    text = "Job;Qty;Machine;Setup (min);VGW02\nA;200;SAW;10;3"
    assert "numbers under VGW02. Set run_time_column" in refusal(text)
    assert work(flat(text, settings={"run_time_column": "none"}))[0][2] == 10
    answers = {"run_time_column": "vgw02", "duration_unit": "min", "duration_per": "piece"}
    assert work(flat(text, settings=answers))[0][2] == 610


def test_hours_for_one_piece_are_asked_about():
    assert "Set piece_clock" in refusal("Job;Qty;Machine;Time per piece\nA;200;SAW;1:30")
    assert timed("Time per piece", "1:30", settings={"piece_clock": "mm:ss"}) == 300
    assert timed("Time per piece", "1:30", settings={"piece_clock": "h:mm"}) == 18_000
    assert timed("Time per piece (h:mm)", "1:30") == 18_000


def test_minutes_and_seconds_that_a_spreadsheet_took_for_hours():
    book = xlsx({"list": [["Job", "Qty", "Machine", "Cycle (mm:ss)"], ["A", 200, "SAW", time(1, 30)]]})
    assert work(read(("list.xlsx", book), lots=None)) == [("A", "SAW", 300)]


def test_steps_with_one_number_are_all_done_unless_the_list_says_otherwise():
    text = "Job,Qty,Op,Machine,unit_min,{}\nA,1,1,SAW,1,\nA,1,1,LATHE,2,x\nA,1,2,SAW,3,"

    def numbers(heading, **options):
        return [step.step for step in flat(text.format(heading), **options).shop.operations]

    assert numbers("Note") == [10, 11, 20]
    assert numbers("Alternative") == numbers("Note", settings={"same_step": "alternatives"}) == [1, 1, 2]


def test_a_row_that_is_there_twice_is_refused():
    assert "listed twice" in refusal("Job,Qty,Op,Machine,unit_min\nA,1,10,SAW,1\nA,1,10,SAW,1")


def test_alternatives_in_routings_that_are_described_differently_are_warned_of():
    routings = f"{ROUTINGS},unit_min,Text\naxle,10,SAW,1,Cut\naxle,10,LATHE,1,Turn\nwheel,10,SAW,1,Cut"
    assert "only one is done: step 10 of axle" in warned(read(routings=routings))
    assert [it.step for it in read(routings=routings, settings={"same_step": "both"}).shop.routings] == [10, 11, 10]


@pytest.mark.parametrize("heading", ["Baugruppe", "Kokoonpano"])
def test_sub_assemblies_are_lots_that_feed_their_parent(heading):
    rows = "7,0,10,SAW,1,5,2028-05-20\n7,1,10,SAW,2,5,2028-05-20\n7,2,10,LATHE,4,5,2028-05-20"
    lots = flat(f"Job,{heading},Op,Machine,Qty,unit_min,Due\n{rows}").shop.lots
    assert [(it.name, it.quantity, it.feeds, bool(it.due)) for it in lots] == [
        ("7", 1, "", True),
        ("7/1", 2, "7", False),
        ("7/2", 4, "7", False),
    ]


def test_a_parent_column_says_what_an_assembly_or_a_job_feeds():
    rows = "7,0,0,SAW,1,5\n7,1,0,SAW,1,5\n7,2,1,SAW,1,5"
    assert [it.feeds for it in flat(f"Job,Asm,Parent,Machine,Qty,unit_min\n{rows}").shop.lots] == ["", "7", "7/1"]
    assert flat("Job,Parent job,Machine,Qty,unit_min\nA,,SAW,1,5\nB,A,SAW,1,5").shop.lots[1].feeds == "A"


def test_each_step_takes_the_time_of_its_own_quantity():
    reading = flat("Job,Qty,Machine,unit_min\nA,3,SAW,2\nA,90,LATHE,2")
    assert work(reading) == [("A", "SAW", 6), ("A", "LATHE", 180)]
    assert "A: 3, then 90" in warned(reading)


@pytest.mark.parametrize(
    "text",
    [
        "Job,Qty,Type,Work center,unit_min\nA,2,Machine Center,SAW,1",
        "Job,Qty,Work center,Asset,unit_min\nA,2,Hall 3,SAW,1",
        "Job,Part,Pieces ordered,Kone,unit_min\nA,pin,2,S1,1",
        "Commessa;Q.tà;Centro;Attrezzaggio (min);Tempo ciclo (min)\nA;2;SAW;0;1",
    ],
)
def test_the_work_center_is_the_column_that_names_machines(text):
    assert work(flat(text)) == [("A", "SAW", 2)]


@pytest.mark.parametrize(
    ("first", "second"), [("Status", "Op state"), ("Status", "Arbeitsgangstatus"), ("Note", "Fortschritt")]
)
def test_the_status_that_differs_between_a_lots_rows_is_the_steps(first, second):
    text = f"Job,Qty,Machine,unit_min,{first},{second}\nA,1,SAW,1,Released,done\nA,1,LATHE,1,Released,open"
    assert flat(text).shop.lots[0].next_step == 20


@pytest.mark.parametrize(
    ("heading", "day", "is_due"),
    [("Wanted", 12, True), ("Toimitus", 20, True), ("Toimitus", 12, False), ("Planned start", 20, False)],
)
def test_dates_where_no_due_date_was_found_are_read_or_warned_of(heading, day, is_due):
    reading = read(lots=f"{LOTS},{heading}\nK1,axle,8,2028-05-{day}")
    assert reading.shop.lots[0].due == (utc(2028, 5, day + 1) if is_due else None)
    assert heading in warned(reading)


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Warranty until", "2028-06-01", "2028-06-01"),
        ("Material status", "Complete", "Open"),
        ("Store", "W21", "W21"),
        ("Hot rolled", "yes", "no"),
        ("Next work center", "LATHE", "SAW"),
        ("Rate/hr", "80", "95"),
    ],
)
def test_a_column_about_something_else_changes_nothing(heading, first, second):
    text = "Job,Qty,Machine,unit_min,{}\nA,2,SAW,1,{}\nA,2,LATHE,3,{}"
    assert flat(text.format(heading, first, second)).shop == flat(text.format("", "", "")).shop


def test_a_column_that_the_planner_ignores_stays_ignored_in_silence():
    lots, headings = f"{LOTS},Wanted\nK1,axle,8,2028-05-20", ["lot", "part", "quantity", "Wanted"]
    profile = Profile(sheets={shape(headings): SheetChoice("lots", {"Wanted": "skip"})})
    for reading in (read_files(files(lots=lots), profile=profile), read(lots=lots, settings={"due_column": "none"})):
        assert (reading.shop.lots[0].due, warned(reading)) == (None, "")


def test_a_downtime_of_a_type_closes_its_machines():
    stops = read(downtime="Area,start,end\nlathe,2028-05-20,2028-05-20").shop.downtime
    assert [stop.machine for stop in stops] == ["L1", "L2"]


def test_a_row_with_a_time_is_a_total_only_if_it_adds_up():
    text = "Job,Qty,Op,Machine,Duration (h)\nA,1,10,SAW,1\nA,1,20,SAW,2\nA,1,,,{}"
    assert (warned(flat(text.format(3))), "no work center is left out" in warned(flat(text.format(4)))) == ("", True)


def test_steps_with_quantities_but_no_lots_do_not_give_an_empty_plan():
    assert "No column gives the lot" in refusal("Työ,Item,Qty,Op,Machine,unit_min\nA,pin,1,10,SAW,1")


def test_a_downtime_closes_the_machine_that_any_column_names():
    assert read(downtime="Laite,start,end\nL1,2028-05-20,2028-05-20").shop.downtime[0].machine == "L1"


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"downtime": "Laite,start,end\nX9,2028-05-20,2028-05-20"}, "Laite, with values"),
        ({"routings": f"{ROUTINGS},unit_min,Podstawa\naxle,10,SAW,5,100\nwheel,10,SAW,5,1"}, "Podstawa"),
        ({"machines": "machine,type,Godziny\nS1,SAW,8\nL1,LATHE,16"}, "Godziny, with what may be working time"),
        ({"machines": ON_SHIFTS, "shifts": "calendar,days,start,end,Tauko\ndays,Mon,6,14,30"}, "Tauko"),
        ({"machines": ON_SHIFTS, "shifts": "calendar,days,start,end\ndays,Mon,06:00,02:00"}, "would last 20 hours"),
        ({"lots": f"{LOTS},Zustand\nK1,axle,8,erledigt"}, "Zustand, with statuses"),
        ({"lots": f"{LOTS},Ylempi\nK1,axle,8,\nK2,axle,8,K1"}, "Ylempi, with other lots"),
        ({"routings": f"{ROUTINGS},unit_min\naxle,10,SAW,\nwheel,10,SAW,1"}, "No time is given for step 10 of lot K1"),
        ({"routings": f"{ROUTINGS},unit_min,transfer_min\naxle,10,SAW,1,1440\nwheel,10,SAW,1,5"}, "of axle (24 h)."),
        ({"lots": f"{LOTS}\nK1,axle,800"}, "never stop, by night or at weekends: S1, L1, L2"),
        ({"shifts": "calendar,days,start,end\ndays,Mon,6,14"}, "No machine follows the calendar days"),
        ({"crew": "person,skill\nAnn,saw"}, "crew.csv: Skipped"),
        ({"machines": ON_SHIFTS, "shifts": "calendar,days,start,end,Ab\ndays,Mon,6,14,2028-06-01"}, "Ab, with dates"),
        ({"lots": "lot,part,Qty (1000s)\nK1,axle,8"}, "the thousands in Qty (1000s)"),
        ({"routings": f"{ROUTINGS},Setup (days)\naxle,10,SAW,1\nwheel,10,SAW,1"}, "read as 24 hours of work"),
        ({"lots": f"{LOTS},on_hold\nK1,axle,8,yes"}, "the plan will be empty"),
        ({"downtime": "start,end\n2028-05-20 08:00-12:00,2028-05-22"}, "not as an end"),
    ],
)
def test_what_makes_little_sense_is_warned_of(tables, warning):
    assert warning in warned(read(**tables))


def test_a_shift_that_may_end_in_the_afternoon_is_asked_about():
    tables = {"machines": ON_SHIFTS, "shifts": "calendar,days,start,end\ndays,M-Th,6:30,2:30\ndays,M-Th,2:30,10:30"}
    assert "6:30 to 2:30 would last 20 hours" in faults(**tables)[0].message
    early, late = read(**tables, settings={"shift_clock": "12"}).shop.shifts
    assert (early.days, early.end, late.start, late.end) == ((0, 1, 2, 3), time(14, 30), time(14, 30), time(22, 30))
    assert read(**tables, settings={"shift_clock": "24"}).shop.shifts[0].end == time(2, 30)


def test_an_offset_in_a_shift_must_be_the_shops_own():
    tables = {"machines": ON_SHIFTS, "shifts": "calendar,days,start,end\ndays,Mon,08:00+07:00,16:00"}
    assert [fault.value for fault in faults(**tables)] == ["08:00+07:00"]
    assert read(**tables, zone="Asia/Bangkok").shop.shifts[0].start == time(8)


def test_a_time_in_a_dates_cell_is_not_dropped_for_the_column_beside_it():
    assert (
        "time of day of its own"
        in faults(lots=f"{LOTS},Due date,Due time\nK1,axle,8,2028-05-20 09:00,14:00")[0].message
    )


@pytest.mark.parametrize("labels", [("1", "2", "5"), ("High", "Normal", "Low"), ("A", "B", "C"), ("eilig", "hoch", "")])
def test_a_higher_priority_costs_more(labels):
    reading = read(lots=f"{LOTS},Prio\n" + "\n".join(f"K{n},axle,1,{it}" for n, it in enumerate(labels)))
    first, second, third = (lot.penalty for lot in reading.shop.lots)
    assert first > second > third > 0
    assert "Confirm or change" in warned(reading)


def test_a_confirmed_mapping_gives_the_penalties_and_a_given_penalty_stays():
    lots = f"{LOTS},Priority,penalty\nK1,axle,1,Gold,\nK2,axle,1,tin,\nK3,axle,1,Gold,2"
    reading = read(lots=lots, settings={"priorities": "gold=7, Tin=0.5"})
    assert ([lot.penalty for lot in reading.shop.lots], warned(reading)) == ([7, Decimal("0.5"), 2], "")
    assert [lot.penalty for lot in read(lots=lots, settings={"priorities": "none"}).shop.lots] == [1, 1, 2]
    assert "priorities must be" in faults(lots=lots, settings={"priorities": "gold"})[0].message


def test_a_refusal_names_the_first_cause_once_with_what_was_noticed():
    rows = "".join(f"J{n},P{n},10,SAW,2\n" for n in range(50))
    (fault,) = faults(("list.csv", f"Job,Part,Op,Work center,Duration (h)\n{rows}".encode()), lots=None)
    assert fault.message.startswith("No column gives the quantity")
    lots = f"{LOTS},colour\n" + "".join(f"J{n},P{n},1,red\n" for n in range(50))
    assert [it.message[:12] for it in faults(lots=lots, routings=None) + faults(lots=lots)] == [
        "Nothing says",
        "None of the ",
    ]
    with pytest.raises(InputError) as refused:
        read(lots=lots)
    assert "Columns ignored: colour" in str(refused.value.notices[0])


def test_what_was_understood_is_read_back():
    """The axles take 5 + 12 and 20 + 32 minutes, and the wheels 15 + 40. Shifts that overlap count once."""
    shifts = "calendar,days,start,end\ndays,Mon-Fri,06:00,14:00\ndays,Fri,12:00,16:00"
    assert read(machines=ON_SHIFTS + "\nL2,LATHE,", shifts=shifts).summary.lines() == [
        "2.1 h of work in 3 steps: LATHE 1.8 h, SAW 17 min.",
        "Step 10 of lot K2 on LATHE is the longest: 55 min for a quantity of 20.",
        "The due dates run from 2028-05-16 14:00 to 2028-05-17.",
        "42 h a week: S1, L1.",
        "168 h a week, never stopping: L2.",
    ]


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        ("Duration (h.mm)", "1.45", 105),
        ("Duration hh.mm", "2,3", 150),
        ("Cycle time (min.sec)", "1.30", 300),
        ("Cycle time (min:sec)", "1:30", 300),
        ("Cycle time (min/dozen)", "6", 100),
        ("Cycle time (min) x100", "6", 12),
    ],
)
def test_a_heading_says_how_its_times_are_written(heading, cell, minutes):
    assert timed(heading, cell) == minutes


def test_a_decimal_under_hours_and_minutes_is_refused():
    assert "counts to 59" in refusal("Job;Qty;Machine;Duration (h.mm)\nA;2;SAW;1.75")


def test_a_time_per_something_unknown_is_named_and_can_be_settled():
    text = "Job;Qty;Machine;Duration (min/tk)\nA;20;SAW;3"
    assert 'a time per "tk", which was read as the whole lot' in warned(flat(text))
    settled = flat(text, settings={"duration_per": "piece"})
    assert (work(settled), warned(settled)) == ([("A", "SAW", 60)], "")


def on_shifts(*rows, **options):
    return read(machines=ON_SHIFTS, shifts="\n".join(["calendar;days;start;end", *rows]), **options)


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        (["days;Mon;8:00;12:00", "days;Mon;1:00;5:00"], (time(13), time(17))),
        (["days;Mon;6:00;6:00"], (time(6), time(18))),
    ],
)
def test_a_shift_that_is_sound_by_either_clock_is_named(rows, meant):
    assert "set shift_clock to 12" in warned(on_shifts(*rows))
    assert warned(on_shifts(*rows, settings={"shift_clock": "24"})) == ""
    last = on_shifts(*rows, settings={"shift_clock": "12"}).shop.shifts[-1]
    assert (last.start, last.end) == meant


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["ma-do", "vr"], [(0, 1, 2, 3), (4,)]),
        (["lu-vi", "do"], [(0, 1, 2, 3, 4), (6,)]),
        (["Mo-Mi", "Do"], [(0, 1, 2), (3,)]),
        (["pn-pt"], [(0, 1, 2, 3, 4)]),
        (["po-so"], [(0, 1, 2, 3, 4, 5)]),
        (["mån-tors"], [(0, 1, 2, 3)]),
    ],
)
def test_the_days_of_a_column_are_in_one_language(cells, days):
    reading = on_shifts(*(f"days;{cell};06:00;14:00" for cell in cells))
    assert ([shift.days for shift in reading.shop.shifts], warned(reading)) == (days, "")


def test_days_that_two_languages_read_differently_are_named():
    assert "ma-do was read as Tue-Sun. If it means Mon-Thu" in warned(on_shifts("days;ma-do;06:00;14:00"))


def test_a_sign_or_a_title_among_the_lots_is_named():
    head = "Job;Qty;Machine;Duration (min)\nA;2;SAW;5\n"
    assert "signs were read as lots of their own" in warned(flat(f"{head}~;2;LATHE;5"))
    assert "the rows below it are planned" in warned(flat(f"{head}PARKED;;;\nB;2;LATHE;5"))


@pytest.mark.parametrize(("total", "doubted"), [(40, False), (50, False), (400, True)])
def test_a_time_for_the_lot_must_agree_with_the_time_per_piece(total, doubted):
    reading = flat(f"Job;Qty;Machine;Setup (min);Run min/pc;Duration (min)\nA;20;SAW;10;2;{total}")
    assert (work(reading), "is not the quantity times" in warned(reading)) == ([("A", "SAW", 50)], doubted)


@pytest.mark.parametrize(("due", "doubted"), [("1970-01-01", True), ("2082-05-20", True), ("2099-12-31", False)])
def test_a_due_date_in_another_decade_is_named(due, doubted):
    assert ("check the year: lot K1" in warned(read(lots=f"{LOTS},due\nK1,axle,8,{due}"))) == doubted


def test_the_calendar_is_the_column_that_names_calendars():
    reading = read(machines=ON_SHIFTS.replace("calendar", "Vuoro"), shifts="calendar,days,start,end\ndays,Mon,6,14")
    assert {machine.calendar for machine in reading.shop.machines} == {"days"}
