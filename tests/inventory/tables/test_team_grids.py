"""Skills as a grid of crosses, and rosters as a grid of days."""

from dataclasses import replace
from datetime import date, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inventory.tables import InputError, check_shop, read_files
from inventory.tables.model.records import Absence, Overtime, Person, Shift
from inventory.tables.team.diaries import diaries_of, with_diaries
from inventory.tables.team.entries import Entry, read_entry, write_hours
from inventory.tables.team.hours import DAY
from tests.inventory.files import WORKBOOKS, read, rows_of, utc, warned
from tests.inventory.tables.test_team import STAFFED, onto

PLAIN = read().shop
MONDAY = date(2028, 5, 15)
DATES = "Name,2028-05-15,2028-05-16,2028-05-17"


def skills(reading):
    return {(it.person, it.skill) for it in reading.shop.skills}


def days(shop, name, number=3):
    entries = (diaries_of(shop)[name].entry(MONDAY + offset * DAY) for offset in range(number))
    return [write_hours(it.hours) or it.reason or "off" for it in entries]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("skills", "Name,SAW,LATHE\nAnna,x,X\nBoris,,✓"),
        ("Sheet1", "Skills 2028,,\n,,\nEmployee,saw,lathe\nAnna,yes,1\nBoris,no,x\nTotal,1,2"),
        ("skills", "No.,LATHE,SAW,Name\n1,x,x,Anna\n2,x,,Boris"),
        ("skills", "SAW,Name,LATHE\nx,Anna,x\n,Boris,x"),
        ("skill matrix", ",Anna,Boris\nSAW,x,-\nLATHE,x,x"),
        ("skills", "Name,Machines,\n,SAW,LATHE\nAnna,x,x\nBoris,,x"),
        ("skills", "Name,SAW,LATHE,Years\nAnna,x,x,3\nBoris,,x,5\nRequired,1,1,\n,,,\nLegend,,,\nx,trained,,"),
        ("skills", "Sawing,SAW\nAnna,x\n,\nTurning,LATHE\nAnna,x\nBoris,x"),
        ("Matryca kompetencji", "Pracownik;SAW;LATHE\nAnna;tak;tak\nBoris;nie;tak"),
        ("Лист", "Сотрудник;SAW;LATHE\nAnna;х;Х\nBoris;;х"),
        ("people", "person,SAW,LATHE\nAnna,x,x\nBoris,,x"),
        ("people", 'person,skills\nAnna,"SAW, LATHE"\nBoris,LATHE'),
    ],
)
def test_a_grid_of_skills_brings_its_people(name, text):
    reading = onto(PLAIN, **{name: text})
    assert skills(reading) == {("Anna", "SAW"), ("Anna", "LATHE"), ("Boris", "LATHE")}
    assert reading.shop.people == (Person("Anna"), Person("Boris"))


def test_a_grid_with_calendars_is_the_table_of_people_too():
    reading = onto(STAFFED, skills="Name,Shift,SAW,setter\nAnna,late,x,x\nCarl,early,x,")
    assert reading.shop.people == (Person("Anna", "late"), Person("Carl", "early"))


@pytest.mark.parametrize(
    ("yes", "no", "answer"),
    [("✓", "✗", "✓"), ("✓", "x", "✓"), ("U", "I", "u"), ("100%", "25%", "75%, 100%"), ("2027-01-02", "due", "date")],
)
def test_marks_that_may_mean_no_are_asked_about(yes, no, answer):
    grid = f"Name,SAW,LATHE\nAnna,{yes},{no}\nBoris,{no},{yes}"
    with pytest.raises(InputError, match="Set skill_marks"):
        onto(PLAIN, {"skill_marks": "for another grid"}, skills=grid)
    assert skills(onto(PLAIN, {"skill_marks": answer}, skills=grid)) == {("Anna", "SAW"), ("Boris", "LATHE")}


def test_first_and_last_names_are_joined_as_the_shop_has_them():
    grid = "Nr,Name,Vorname,SAW,LATHE\n11,Meier,Anna,x,\n12,Meier,Boris,,x"
    assert skills(onto(PLAIN, skills=grid)) == {("Anna Meier", "SAW"), ("Boris Meier", "LATHE")}
    listed = onto(PLAIN, people='person\n"Meier, Anna"\n"Meier, Boris"', skills=grid)
    assert skills(listed) == {("Meier, Anna", "SAW"), ("Meier, Boris", "LATHE")}


def test_what_a_grid_of_skills_leaves_open_is_asked():
    unknown_way, levels = ",a,b\nc,x,\nd,x,x", "Name,SAW,LATHE\nAnna,3,1\nBoris,0,2"
    with pytest.raises(InputError, match="Set skill_grid"):
        onto(PLAIN, skills=unknown_way)
    assert ("a", "c") in skills(onto(PLAIN, {"skill_grid": "people_across"}, skills=unknown_way))
    with pytest.raises(InputError, match="Set skill_level"):
        onto(PLAIN, skills=levels)
    assert skills(onto(PLAIN, {"skill_level": "2"}, skills=levels)) == {("Anna", "SAW"), ("Boris", "LATHE")}


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("skills", "Name,SAW,setter\nAnna,x,x\nBoris,(x),", "row 3, column SAW: It is not clear"),
        ("skills", "Name,SAW,setter\nAnna,x,x\nBorris,x,", "row 3.*did you mean Boris"),
        ("skills", "Name,SAW,setter\nAnna,x,\nAnna,,x", "row 3.*Anna has two rows"),
        ("roster", f"{DATES}\nAnna,6-10,6-10,off\n,12-16,12-16,", "row 3.*names nobody"),
        ("skills", "Name,,SAW\nAnna,wanted,x\n,now,x\nBoris,wanted,x", "row 3.*has marks, but no name"),
        ("skills", "Name,SAW,,LATHE,\n,run,set,run,set\nAnna,x,,x,\nBoris,,x,,", "row 4.*Column 3 has marks"),
        ("skills", "Name,SAW,setter\nAnna,x,1\n,,\nx = trained; 1 = learning,,", "Set skill_marks"),
        ("overtime", f"{DATES}\nAnna,14-16,14-16,14-16", "may be overtime"),
        ("absences", "Date,Anna\n2028-05-15,8-10", "may be absences"),
        ("roster", f"{DATES}\nAnna,D,early,early\nD = Doctor 8-10,,,", "what Doctor 8-10 means"),
        ("week", f"{DATES}\nAnna,E,E,L", "what E means.*set roster_codes"),
        ("holidays", "Date,Anna,Boris\n2028-05-15,x,\n2028-05-16,,x", "what x means"),
        ("roster", "Name,KW,Mon,Tue\nAnna,20,6-14,off", "not clear which dates"),
        ("roster", "Week A,,\nName,Mon,Tue\nAnna,6-14,off", "not clear which dates"),
        ("roster", f"{DATES}\nAna,6-14,6-14,off", "row 2.*did you mean Anna"),
        ("roster", f"{DATES}\nAnna,6-14,S,off", "row 2, column 2028-05-16: It is not clear what S means"),
        ("roster", f"{DATES}\nAnna,9-5,6-14,off", "09:00-17:00 or 09:00-05:00"),
        ("roster", f"{DATES}\nAnna,6-14,,off", "Set roster_blank"),
        ("roster", "Name,01/06/2028,02/06/2028\nAnna,6-14,off", "Set date_order"),
        ("roster", "Week 20,,\nName,Mon,Tue\nAnna,6-14,off", "not clear which dates"),
        ("roster", "Name,Mon,Tue\nAnna,6-14,sick", "needs its date"),
    ],
)
def test_a_grid_is_never_guessed_at(name, text, fault):
    with pytest.raises(InputError, match=fault):
        onto(STAFFED, **{name: text})


@pytest.mark.parametrize(
    "top",
    [
        DATES,
        "Name,15.05.2028,16.05.2028,17.05.2028",
        "Name,Mon 15/5,Tue 16/5,Wed 17/5",
        "Name,May 15,May 16,May 17",
        ",Mon,Tue,Wed\n" + DATES,
        "Week of 15 May 2028,,,\nName,Mon,Tue,Wed",
    ],
)
def test_dates_are_exceptions_to_a_persons_calendar(top):
    shop = onto(STAFFED, roster=f"{top}\nAnna,early,8-16,Sick\nBoris,off,Early,14:00-22:00").shop
    assert (days(shop, "Anna"), days(shop, "Boris")) == (["6–14", "8–16", "Sick"], ["off", "6–14", "14–22"])
    assert shop.shifts == STAFFED.shifts
    assert Overtime("", utc(2028, 5, 16, 8), utc(2028, 5, 16, 16), "Anna") in shop.overtime
    assert Absence("Anna", utc(2028, 5, 17), utc(2028, 5, 18), "Sick") in shop.absences


@pytest.mark.parametrize(
    "text",
    [
        f"{DATES}\nAnna,F,T,K\n,,,\nF = early,,,\nT: Tagschicht (8-16),,,\nK,Sick,,",
        f'"Legend: F=6-14, T=8-16, K=Sick",,,\n{DATES}\nAnna,F,T,K',
        f"{DATES}\nTurning,,,\nAnna,0600-1400,8a-4p,Sick\nHeadcount,1,1,0",
        "Name,2028-05-15,,2028-05-16,,2028-05-17,\n,In,Out,In,Out,In,Out\nAnna,06:00,14:00,8,16,Sick,",
        "Week of 2028-05-08,,,\nName,Mon,Tue,Wed\nBoris,late,late,late\n"
        "Week of 2028-05-15,,,\nName,Mon,Tue,Wed\nAnna,early,8-16,Sick",
        "Date,Anna\n2028-05-15,early\n2028-05-16,8-16\n2028-05-17,Sick",
        "Name,Date,Shift\nAnna,2028-05-15,early\nAnna,2028-05-16,8-16\nAnna,2028-05-17,Sick",
        "Wer,Tag,Von,Bis\nAnna,2028-05-15,06:00,14:00\nAnna,2028-05-16,08:00,16:00\nAnna,2028-05-17,Sick,",
    ],
)
def test_a_roster_in_the_shapes_that_offices_keep(text):
    shop = onto(STAFFED, roster=text).shop
    assert days(shop, "Anna") == ["6–14", "8–16", "Sick"] and shop.people == STAFFED.people


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("roster", f",Sun,Mon,Tue\n{DATES}\nAnna,off,8-16,8-16", "2028-05-15 is no Sun"),
        ("roster", "Name,2028-05-15,2028-05-22\nAnna,late,early", "Every date is a Monday"),
        ("roster", f"{DATES}\nAna,,,\nBoris,late,late,late", "not among the people: Ana"),
        ("roster", "Name,Mon,Tue,Wedn,Thu\nAnna,late,late,6-14,late", "Not read: Wedn, with hours"),
        ("holidays", "Date,Name,On call\n2028-05-16,Founders Day,Anna", "Every day in the list is closed"),
    ],
)
def test_what_is_doubtful_in_a_roster_gets_a_warning(name, text, said):
    assert said in warned(onto(STAFFED, **{name: text}))


def test_a_rosters_letters_can_be_given_as_a_setting():
    answer = {"roster_codes": "L=late, S=6-10, 12-16, U=holiday"}
    shop = onto(STAFFED, answer, roster=f"{DATES}\nAnna,L,s,U").shop
    assert days(shop, "Anna") == [
        "14–22",
        "6–10, 12–16",
        "holiday",
    ]


@pytest.mark.parametrize("top", ["ma,di,wo,do,vr", "Pn,Wt,Śr,Cz,Pt", "M,T,W,T,F", "lu,ma,me,je,ve,sa,di"])
def test_weekdays_are_read_in_the_language_of_their_row(top):
    shop = onto(STAFFED, roster=f"Name,{top}\nAnna,7-15,off,7-15,8-16,off").shop
    assert days(shop, "Anna", 7) == ["7–15", "off", "7–15", "8–16", "off", "off", "off"]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_merged_cell_counts_for_all_that_it_covers(save):
    rows = rows_of(f"{DATES}\nAnna,holiday,,\nBoris,6-10,6-10,off\n,12-16,,")
    book = save({"Roster": rows}, merged=[(1, 1, 1, 3), (2, 3, 0)])
    shop = read_files([("team.xlsx", book)], base=STAFFED, now=STAFFED.as_of).shop
    assert (days(shop, "Anna"), days(shop, "Boris")) == (["holiday"] * 3, ["6–10, 12–16", "6–10", "off"])


@pytest.mark.parametrize("text", ["Date,Name\n2028-05-16,Anna", "Name,From,To\nAnna,2028-05-16,2028-05-16"])
def test_one_persons_holiday_does_not_close_the_shop(text):
    shop = onto(STAFFED, holidays=text).shop
    assert (shop.absences, shop.downtime) == ((Absence("Anna", utc(2028, 5, 16), utc(2028, 5, 17)),), ())


@pytest.mark.parametrize(
    "text", ["Name,Days,Start,End\nAnna,Mon-Tue,08:00,12:00\nBoris,,,", "Name,Hours\nAnna,Mon-Tue 8-12\nBoris,"]
)
def test_hours_on_the_peoples_rows_are_their_calendars(text):
    assert days(onto(STAFFED, people=text).shop, "Anna") == ["8–12", "8–12", "off"]


def test_a_sheet_of_only_absences_leaves_the_other_days_as_usual():
    shop = onto(STAFFED, holidays=f"{DATES}\nAnna,,holiday,holiday\nBoris,,,").shop
    assert shop.absences == (Absence("Anna", utc(2028, 5, 16), utc(2028, 5, 18), "holiday"),)


def test_weekdays_become_the_persons_calendar():
    shop = onto(STAFFED, rota="Name,Mon,Tue,Wed,Thu,Fri\nAnna,late,late,late,late,late\nBoris,22-6,22-6,,off,7-12").shop
    assert shop.people == (Person("Anna", "late"), Person("Boris", "Boris"))
    assert shop.shifts[2:] == (Shift("Boris", (0, 1), time(22), time(6)), Shift("Boris", (4,), time(7), time(12)))


@pytest.mark.parametrize("save", WORKBOOKS)
def test_two_grids_are_a_whole_team_and_next_weeks_roster_adds_to_it(save):
    roster = [["", MONDAY, MONDAY + DAY], ["Anna", "6-14", ""], ["Boris", "22-6", "holiday"]]
    book = [("team.xlsx", save({"Skills": rows_of("Name,SAW\nAnna,x\nBoris,x"), "Roster": roster}))]
    first = read_files(book, base=PLAIN, now=PLAIN.as_of)
    assert days(first.shop, "Boris") == ["22–6", "holiday", "off"] and "roster ends" in warned(first)
    assert read_files(book, base=first.shop, now=PLAIN.as_of).shop == first.shop
    second = onto(first.shop, roster="Name,2028-05-16,2028-05-17\nAnna,,7-15").shop
    assert days(second, "Anna") == ["6–14", "off", "7–15"] and not second.overtime


def test_hours_that_a_spreadsheet_has_made_a_date_are_refused():
    book = WORKBOOKS[0]({"Roster": [["Name", MONDAY, MONDAY + DAY], ["Anna", date(2028, 6, 14), "off"]]})
    with pytest.raises(InputError, match="turned these hours into a date"):
        read_files([("team.xlsx", book)], base=STAFFED, now=STAFFED.as_of)


@given(st.times().map(lambda it: time(it.hour, it.minute)), st.times().map(lambda it: time(it.hour, it.minute)))
def test_hours_read_back_as_they_are_written(start, end):
    assert read_entry(write_hours([(start, end)]), MONDAY, {}).hours == ((start, end),)


@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from(["early", "night", ""]),
    st.lists(st.tuples(st.integers(0, 6), st.sampled_from(["6–14", "8–12, 13–20", "22–6", "off", "sick"])), max_size=8),
)
def test_a_day_shows_what_was_last_entered_and_no_other_day_changes(calendar, changes):
    monday = date(2028, 10, 23)  # the clocks go back in this week
    night = Shift("night", (0, 1, 2, 3, 4, 5), time(22), time(6))
    shop = replace(STAFFED, time_zone="Europe/Rome", shifts=(*STAFFED.shifts, night))
    shop = replace(shop, people=(Person("Anna", calendar), shop.people[1]))
    for offset, text in changes:
        diaries, day = diaries_of(shop), monday + offset * DAY
        others = {it: diaries["Anna"].working(it) for it in (day - DAY, day + DAY)}
        entry = read_entry(text, day, {})
        diaries["Anna"].enter(day, entry)
        check_shop(shop := with_diaries(shop, diaries))
        after = diaries_of(shop)["Anna"]
        if calendar:  # for someone who is always there, a night runs into the next day's own hours
            assert after.entry(day).hours == entry.hours
            assert {it: after.working(it) for it in others} == others
        elif text == "6–14" and not others[day - DAY]:
            assert after.entry(day) == Entry(entry.hours)
