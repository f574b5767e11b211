"""People, skills, tools and the columns that go with them, in their clean form and in an ERP's lists."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from inventory.tables import (
    InputError,
    check_shop,
    pack_shop,
    read_files,
    sample_shop,
    shop_files,
    shop_workbook,
    unpack_shop,
)
from inventory.tables.checks.doubts import find_doubts
from inventory.tables.model.records import MachineType, Overtime, Person, Skill
from tests.inventory.files import TABLES, faults, read, said, utc, warned

TEAM = {
    "shifts": "calendar,days,start,end\nearly,Mon-Fri,06:00,14:00\nlate,Mon-Fri,14:00,22:00",
    "people": "person,calendar\nAnna,early\nBoris,late",
    "skills": "person,skill\nAnna,SAW\nAnna,setter\nBoris,LATHE",
    "types": "type,crew,setter\nLATHE,0.5,setter",
    "tools": "tool,count\nchuck,2\nsteady,",
}
STEPS = "part,step,type,unit_min,{}\naxle,10,SAW,1,{}\nwheel,10,LATHE,2,"
LIST = "Order,Qty,Op,Work center,Run time (min/pc),{}\n7,5,10,SAW,2,{}\n7,5,20,LATHE,3,{}"
STAFFED = read(**TEAM).shop


def onto(shop, answers=None, /, **tables):
    files = [(f"{name}.csv", text.encode()) for name, text in tables.items()]
    return read_files(files, base=shop, now=shop.as_of, settings=answers)


def test_every_new_column_survives_writing_and_packing():
    shop = read(
        **TEAM | {"shifts": TEAM["shifts"].replace(",end", ",end,valid_from,every_weeks") + ",2028-05-01,2"},
        machines="machine,type,efficiency\nS1,SAW,85%\nL1,LATHE,",
        routings="part,step,type,fixed_min,tools,operator,crew,unbroken\n"
        'axle,10,SAW,30,"Chuck, steady",setter,2,no\naxle,10,SAW,50,,,,yes\nwheel,10,LATHE,5,,,0,',
        absences="person,start,end,reason\nAnna,2028-05-16,2028-05-17,dentist",
        overtime="person,start,end\nboris,2028-05-20 06:00,2028-05-20",
        pins="lot,step,not_before,person\nK1,10,2028-05-16 08:00,Anna",
    ).shop
    first, second, third = shop.routings
    assert (first.fixed_min, first.tools, first.unbroken) == (30, ("chuck", "steady"), False)
    assert (second.unbroken, third.unbroken, third.crew, shop.machines[0].efficiency) == (True, None, 0, 85)
    assert shop.overtime == (Overtime("", utc(2028, 5, 20, 6), utc(2028, 5, 21), "Boris"),)
    assert unpack_shop(pack_shop(shop)) == shop
    assert read_files(shop_files(shop)).shop == read_files([("shop.xlsx", shop_workbook(shop))]).shop == shop


@pytest.mark.parametrize(("table", "total"), [("tools", "Total,3"), ("types", "Total,0.5,"), ("people", "Total,")])
def test_a_total_below_a_list_of_names_is_not_one_of_them(table, total):
    reading = read(**TEAM | {table: f"{TEAM[table]}\n{total}"})
    assert reading.shop == STAFFED and "a total (row" in said(reading)


def test_a_shop_without_a_team_is_written_without_its_tables_and_columns():
    written = dict(shop_files(read().shop))
    assert written.keys() == {f"{name}.csv" for name in TABLES}
    assert written["routings.csv"].startswith(b"part,step,type,setup_min,unit_min,transfer_min\n")


@pytest.mark.parametrize(
    ("table", "text", "column", "cause"),
    [
        ("skills", TEAM["skills"].replace("Anna,SAW", "Ana,SAW"), "person", "did you mean Anna?"),
        ("absences", "person,start,end\nBorris,2028-05-16,2028-05-17", "person", "did you mean Boris?"),
        ("pins", "lot,step,person\nK1,10,Ana", "person", "did you mean Anna?"),
        ("people", "person,calendar\nAnna,erly\nBoris,late", "calendar", "did you mean early?"),
        ("types", "type,setter\nLATHE,seter", "setter", "did you mean setter?"),
        ("types", "type,crew\nLATE,1", "type", "did you mean LATHE?"),
        ("types", "type,crew\nLATHE,1.5", "crew", "whole number of people"),
        ("types", "type,setup_crew\nLATHE,-1", "setup_crew", "cannot be negative"),
        ("routings", STEPS.format("operator", "welder"), "operator", "Nobody has the skill welder"),
        ("routings", STEPS.format("tools", '"steady, chuk"'), "tools", "did you mean chuck?"),
        ("tools", "tool,count\nchuck,1.5", "count", "whole number"),
        ("tools", 'tool\n"a, b"', "tool", "comma"),
        ("overtime", "machine,person,start,end\nS1,Anna,2028-05-20,2028-05-20", "person", "both"),
        ("overtime", "machine,person,start,end\n,,2028-05-20,2028-05-20", "machine", "for nobody"),
        ("machines", "machine,type,efficiency\nS1,SAW,4.9\nL1,LATHE,5", "efficiency", "per cent"),
        ("machines", "machine,type,efficiency\nS1,SAW,0.85\nL1,LATHE,", "efficiency", "per cent"),
    ],
)
def test_bad_input_is_refused_at_its_row(table, text, column, cause):
    (fault,) = faults(**TEAM | {table: text})
    assert (fault.file, fault.row, fault.column) == (f"{table}.csv", 2, column) and cause in fault.message


@pytest.mark.parametrize(
    ("cells", "cause"), [(",,2", "needs its first day"), (",,0", "1 or more"), ("2028-05-09,2028-05-08,", "is before")]
)
def test_a_shift_must_say_when_it_counts(cells, cause):
    (fault,) = faults(shifts=f"calendar,days,start,end,valid_from,valid_until,every_weeks\na,Mon,06:00,14:00,{cells}")
    assert fault.row == 2 and cause in fault.message


@pytest.mark.parametrize(
    ("team", "heading", "cells", "why"),
    [
        (False, "Operator", ("Anna", "Boris"), "no table of people"),
        (False, "Crew", ("1.5", "B"), "no table of people"),
        (False, "Tools", ("T1", "T2"), "no table of tools"),
        (True, "Operator", ("Anna", "Boris"), "names people"),
        (True, "operator", ("1042", "1077"), "names people"),
        (True, "Operator", ("J. Smith", "B-1042"), "does not name the team's skills"),
        (True, "Crew", ("A", "B"), "names crews"),
        (True, "Tools", ("T1", "T2"), "none of the shop's tools"),
    ],
)
def test_an_erps_own_columns_about_people_change_nothing(team, heading, cells, why):
    shop = STAFFED if team else read().shop
    reading = onto(shop, export=LIST.format(heading, *cells))
    assert why in said(reading)
    assert reading.shop == onto(shop, export=LIST.format("Remark", "", "")).shop


def test_a_list_that_names_skills_is_read_and_a_slip_in_it_refused():
    assert onto(STAFFED, export=LIST.format("Operator", "Setter", "")).shop.operations[0].operator == "setter"
    with pytest.raises(InputError, match="did you mean setter"):
        onto(STAFFED, export=LIST.format("Operator", "seter", ""))


def test_a_slip_in_a_lists_only_tool_is_refused():
    with pytest.raises(InputError, match="did you mean chuck"):
        onto(STAFFED, export=LIST.format("Tools", "chuk", ""))


def test_fixed_min_adds_to_the_time_per_piece_and_shrinks_with_the_pieces_done():
    export = "lot,quantity,step,type,unit_min,fixed_min,quantity_done\n7,10,10,SAW,2,30,5\n7,10,20,LATHE,0,50,2"
    reading = onto(STAFFED, export=export)
    assert [(it.unit_min, it.fixed_min) for it in reading.shop.operations] == [(2, 30), (0, 40)]
    assert reading.summary.work.startswith("1.1 h")  # 5 × 2 + 15, and 40


def test_an_erps_fixed_time_stays_the_time_for_the_lot():
    step = read(routings="part,step,type,Fixed (min)\naxle,10,SAW,30\nwheel,10,SAW,5").shop.routings[0]
    assert (step.setup_min, step.fixed_min) == (30, 0)


def test_what_is_not_planned_with_gets_a_warning():
    reading = read(types="type,load\nSAW,4", lot_needs="lot,step,material,quantity\nK1,10,bar,3")
    assert "does not plan with shared loads" in warned(reading) and "does not plan with materials" in warned(reading)
    assert reading.shop.lots == read().shop.lots


@pytest.mark.parametrize(
    ("table", "text"),
    [
        *(("types", f"type,{column}\nSAW,1") for column in ("send_ahead", "load", "outside")),
        *(("routings", STEPS.format(column, 1)) for column in ("send_ahead", "recipe", "space", "outside")),
        ("machines", "machine,type,load\nS1,SAW,4\nL1,LATHE,"),
        ("purchasing", "material,lead_days\nbar,3"),
        ("needs", "part,material,per_piece\naxle,bar,3"),
        ("supplies", "material,quantity\nbar,3"),
        ("lot_needs", "lot,material,quantity\nK1,bar,3"),
        ("operations", "lot,step,type,unit_min,send_ahead\nK1,10,SAW,1,2"),
        ("progress", "lot,step,quantity_done\nK1,20,3"),
    ],
)
def test_no_such_table_or_column_is_dropped_in_silence(table, text):
    assert "Ordo does not plan with" in warned(read(**{table: text}))


def test_such_a_table_alone_is_refused_with_the_reason():
    with pytest.raises(InputError, match="does not plan with materials"):
        onto(STAFFED, supplies="material,quantity\nbar,3")


def test_skills_alone_are_refused_with_the_reason_in_a_shop_without_people():
    with pytest.raises(InputError, match="the shop has no people"):
        onto(read().shop, skills=TEAM["skills"])


def test_a_team_alone_joins_a_working_shop_and_says_who_is_missing():
    working = read(
        machines="machine,type,calendar\nS1,SAW,day\nL1,LATHE,day", shifts="calendar,days,start,end\nday,Mon,7:00,15:00"
    )
    reading = onto(
        working.shop, shifts=TEAM["shifts"], people=TEAM["people"], skills="person,skill\nAnna,saw\nBoris,Saw"
    )
    assert not reading.has_snapshot and reading.shop.skills == (Skill("Anna", "SAW"), Skill("Boris", "SAW"))
    assert {it.calendar for it in reading.shop.shifts} == {"day", "early", "late"}
    assert "always at hand: LATHE." in warned(reading)
    assert (
        reading.summary.team[0] == "People with 40 h a week: Anna, Boris." and "SAW 80 (2)" in reading.summary.team[1]
    )


def test_the_erps_whole_shop_leaves_the_team_and_its_tools_alone():
    shop = read(**TEAM, routings=STEPS.format("tools", "chuck")).shop
    after = onto(shop, **TABLES, shifts="calendar,days,start,end\nday,Mon,07:00,15:00").shop
    assert (after.people, after.skills, after.types) == (shop.people, shop.skills, shop.types)
    assert [it.tools for it in after.routings] == [("chuck",), (), ()]
    assert onto(shop, routings=STEPS.format("tools", "")).shop.routings[0].tools == ()


def test_who_has_left_takes_their_skills_along():
    reading = onto(STAFFED, people="person\nAnna")
    assert reading.shop.people == (Person("Anna", "early"),)
    assert {it.person for it in reading.shop.skills} == {"Anna"} and "Removed from the stored skills" in warned(reading)


def test_a_crew_larger_than_the_skilled_is_warned_of():
    shop = replace(STAFFED, types=(MachineType("SAW", crew=Decimal(2)),))
    assert any("needs 2 people with the skill SAW" in doubt for doubt in find_doubts(shop))


def test_the_samples_team_is_sound_and_smaller_than_its_fleet():
    shop = sample_shop(date(2030, 1, 7), "Europe/Rome", team=True)
    check_shop(shop)
    assert list(find_doubts(shop)) == [] and 0 < len(shop.people) < len(shop.machines)


def test_a_flat_list_takes_its_parts_tools_and_is_told_that_it_takes_no_crews():
    routings = "part,step,type,unit_min,tools,crew\naxle,10,SAW,1,chuck,\naxle,20,SAW,1,steady,0.5"
    listed = "Order,Part,Qty,Op,Work center,Run time (min/pc)\n7,axle,5,10,SAW,2\n7,axle,5,20,LATHE,3"
    reading = read(**TEAM, routings=routings, lots=None, list=listed)
    assert [(way.step, way.tools) for way in reading.shop.operations] == [(10, ("chuck",)), (20, ())]
    assert "crews on the routings of axle do not count" in warned(reading)
