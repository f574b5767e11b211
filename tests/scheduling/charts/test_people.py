"""People and tools on the Gantt chart, in a lot's time, and in the load."""

from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

from inventory.tables.model.records import Absence, MachineType, Pin, Tool
from scheduling.analysis.lot_time import in_whole_minutes, longest_shortages, lot_time, totals
from scheduling.analysis.skill_hours import skill_hours
from scheduling.charts.gantt import View, gantt
from scheduling.charts.load import load
from scheduling.charts.timeline import ROW_KINDS, Timeline
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import EVERY_DAY, at, shift, shop
from tests.scheduling.staffed_shops import random_staffed_shop, team, with_steps

HOUR = 3600
DUE = {"A": {"due": at("07:00")}, "B": {"due": at("08:00")}, "C": {"due": at("09:00")}}


def timeline_of(made, rule="edd", scheme="non-delay"):
    case = translate(made)
    return Timeline(case, compute_variant(case.problem, Recipe(rule, scheme)).schedule)


def chart(made, **view):
    return gantt([timeline_of(made)], View(**view), now=0)["charts"][0]


def span(start, end):
    return [int(at(start).timestamp()), int(at(end).timestamp())]


def two_saws(people="ann:SAW", **tables):
    """A takes an hour and goes first, and B two."""
    return shop("S1:SAW S2:SAW", {"A": "SAW 60", "B": "SAW 120"}, lots=DUE, **team(people), **tables)


def with_a_jig(count=1):
    return with_steps(two_saws("", tools=[Tool("jig", count)]), A={"tools": ("jig",)}, B={"tools": ("jig",)})


def short_roster():
    """The saw is open from 6 to 10 and ann is there until 8, so three hours' work ends at 7 the next day."""
    shifts = [shift(EVERY_DAY, "06:00", "10:00", "open"), shift(EVERY_DAY, "06:00", "08:00", "early")]
    return shop("S:SAW:open", {"A": "SAW 180"}, shifts=shifts, **team("ann:SAW:early"))


def hours_of(made, lot):
    steps = lot_time(timeline_of(made), lot)
    return {part: seconds / HOUR for part, seconds in totals(steps).items() if seconds}, longest_shortages(steps)


def test_waiting_for_a_person_is_drawn_apart_from_the_closed_machine():
    shown = chart(short_roster())
    assert shown["waiting"] == [[0, *span("08:00", "10:00")]]
    assert shown["closed"][0] == [0, 0, *span("10:00", "03-02 06:00")]
    assert shown["bars"][0]["pauses"] == [span("08:00", "03-02 06:00")]
    assert {"Run by ann", "Waits for ann"} <= set(shown["bars"][0]["details"])


def test_a_free_machine_whose_lot_has_come_waits_for_the_person_too():
    assert chart(two_saws(), rows="lot")["waiting"] == [[1, *span("06:00", "07:00")]]


def test_a_persons_row_has_their_stints_and_their_time_off():
    shown = chart(short_roster(), rows="person")
    assert [[bar["start"], bar["end"]] for bar in shown["bars"]] == [
        span("06:00", "08:00"),
        span("03-02 06:00", "03-02 07:00"),
    ]
    assert shown["closed"] == [[0, 0, *span("08:00", "03-02 06:00")]]


def test_whoever_tends_two_machines_has_two_lanes_and_the_idle_have_a_row():
    shown = chart(two_saws("ann:SAW bob:", types=[MachineType("SAW", crew=Decimal("0.5"))]), rows="person")
    assert (shown["rows"], [bar["row"] for bar in shown["bars"]]) == (["ann", "ann", "bob"], [0, 1])


@pytest.mark.parametrize("count", [1, 2])
def test_a_tool_has_a_lane_for_each_that_is_held_at_once(count):
    shown = chart(with_a_jig(count), rows="tool")
    assert shown["rows"] == ["jig"] * count
    assert all("With jig" in bar["details"] for bar in shown["bars"])


def test_details_tell_the_setter_from_the_machine_that_runs_alone():
    made = two_saws(types=[MachineType("SAW", crew=Decimal(0))], pins=[Pin("A", 10, person="ann")])
    details = chart(with_steps(made, A={"setup_min": Decimal(5)}), find="ann")["bars"][0]["details"]
    assert {"Set up by ann (chosen by hand)", "Runs alone"} <= set(details)


def test_finding_a_person_leaves_out_their_crew_mates():
    made = two_saws("ann:SAW bob:SAW", types=[MachineType("SAW", crew=Decimal(2))])
    assert chart(made, rows="person", find="BOB")["rows"] == ["bob"]


def test_a_shop_without_people_is_offered_no_rows_of_them():
    answer = gantt([timeline_of(two_saws(""))], View(rows="person"), now=0)
    assert (answer["resource_kinds"], answer["rows"]) == ([], "machine")


def test_a_lot_waits_for_a_named_person_who_is_busy_with_a_named_lot():
    parts, (shortage,) = hours_of(two_saws(), 1)
    assert parts == {"work": 2, "person": 1}
    assert (shortage.name, shortage.people, shortage.lots) == ("SAW", ("ann",), [("A", HOUR)])


def test_a_lot_waits_for_a_named_tool():
    parts, (shortage,) = hours_of(with_a_jig(), 1)
    assert (parts, shortage.name, shortage.lots) == ({"work": 2, "tool": 1}, "jig", [("A", HOUR)])


def test_an_open_machine_with_nobody_there_is_neither_work_nor_closed():
    assert hours_of(short_roster(), 0)[0] == {"work": 3, "nobody": 2, "closed": 20}


def test_a_lot_is_not_behind_one_that_stands_while_nobody_is_there():
    away = [Absence("ann", at("06:30"), at("09:30"))]
    made = shop("S:SAW", {"A": "SAW 60", "B": "SAW 120"}, lots=DUE, absences=away, **team("ann:SAW"))
    assert hours_of(made, 1)[0] == {"work": 2, "behind": 1, "nobody": 3}


def test_an_unbroken_run_waits_for_a_long_enough_shift():
    shifts, kinds = [shift(EVERY_DAY, "04:00", "08:00")], [MachineType("SAW", unbroken=True)]
    made = shop("S:SAW:c", {"A": "SAW 180"}, shifts=shifts, types=kinds)
    assert hours_of(made, 0)[0] == {"work": 3, "unbroken": 2, "closed": 20}


@pytest.mark.parametrize("seed", range(30))
def test_in_any_staffed_shop_the_parts_add_up_and_every_kind_of_row_draws(seed):
    timeline = timeline_of(random_staffed_shop(seed), "edd", ("non-delay", "active", "lookahead")[seed % 3])
    for lot, row in enumerate(timeline.case.problem.lots):
        steps = lot_time(timeline, lot)
        parts = totals(steps)
        assert min(seconds for step in steps for seconds in step.seconds.values()) >= 0
        assert sum(parts.values()) == timeline.completion[lot] - max(row.available, 0)
        assert parts["work"] == timeline.details.work[row.first_op : row.stop_op].sum()
        shown = in_whole_minutes(steps)
        named = sum(it.seconds for it in longest_shortages(shown))
        assert named == sum(totals(shown)[part] for part in ("person", "nobody", "tool"))
    for rows in ROW_KINDS:
        view = View(rows=rows, lot=timeline.case.lots[0].name, route=seed % 2 == 1)
        bars = gantt([timeline], view, now=0)["charts"][0]["bars"]
        neighbours = pairwise(bar for bar in bars if bar["start"] < bar["end"])
        assert all(one["end"] <= other["start"] for one, other in neighbours if one["row"] == other["row"])
    for it in skill_hours(timeline.staffing, np.arange(0, 400 * HOUR, 7 * HOUR)):
        assert (it.needed + it.otherwise <= it.present + 1e-6).all()


def test_load_holds_a_skills_hours_against_those_present():
    """Ann saws for an hour, and then gives half of herself to the mill for four. Bob can only mill, and is away."""
    kinds, away = [MachineType("MILL", crew=Decimal("0.5"))], [Absence("bob", at("06:00"), at("10:00"))]
    made = shop("S:SAW M:MILL", {"A": "SAW 60, MILL 240"}, types=kinds, absences=away, **team("ann:SAW,MILL bob:MILL"))
    mill, saw = skill_hours(timeline_of(made).staffing)
    assert (mill.people, mill.needed[0], mill.present[0], mill.otherwise[0]) == (("ann", "bob"), 2, 6, 1)
    assert (saw.needed[0], saw.present[0], saw.done) == (1, 1, at("07:00"))


def test_a_machine_that_waits_for_its_person_is_not_in_use():
    shown = load(timeline_of(short_roster()))
    assert (shown["shares"], shown["skills"][0]["shares"]) == ([[50, 25]], [100, 50])


def test_details_tell_a_crew_from_a_handover():
    shifts = [shift(EVERY_DAY, "06:00", "07:00", "early"), shift(EVERY_DAY, "07:00", "09:00", "late")]
    people, kinds = team("ann:SAW bob:SAW:early cy:SAW:late"), [MachineType("SAW", crew=Decimal(2))]
    (bar,) = chart(shop("S:SAW", {"A": "SAW 120"}, shifts=shifts, types=kinds, **people))["bars"]
    assert "Run by ann and bob, then ann and cy" in bar["details"]
