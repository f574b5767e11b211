"""The rules of people, rosters and tools, each on a shop that can be worked out by hand. Monday is 1 March 2027."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from inventory.tables.model.records import Absence, MachineType, Overtime, Pin, Step, Tool
from scheduling.engine.figures import figures_of
from scheduling.engine.placement.people.alone import soonest_ends
from scheduling.engine.rules.builder import SCHEMES
from scheduling.engine.search import improve
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import EVERY_DAY, WEEKDAYS, at, planned, shift, shop
from tests.scheduling.staffed_shops import stints_described, team, with_steps

EARLY, LATE = shift(WEEKDAYS, "06:00", "14:00", "early"), shift(WEEKDAYS, "14:00", "22:00", "late")
SETUP, JIG = {"setup_min": Decimal(10)}, {"tools": ("jig",)}


def stints(made, rule="a", scheme="non-delay"):
    case = translate(made)
    return stints_described(case, compute_variant(case.problem, Recipe(rule, scheme)).schedule)


def reasons(made):
    return {lot.name: lot.reason for lot in translate(made).held}


@pytest.mark.parametrize("scheme", SCHEMES)
def test_one_operator_works_two_machines_in_turn(scheme):
    made = shop("S1:SAW S2:SAW", {"A": "SAW 30", "B": "SAW 45"}, **team("ann:SAW"))
    assert stints(made, "spt", scheme) == ["A/10 run ann 06:00-06:30", "B/10 run ann 06:30-07:15"]


def test_a_type_that_nobody_has_as_a_skill_needs_nobody():
    made = shop("S:SAW M:MILL", {"A": "SAW 30", "B": "MILL 45"}, **team("ann:SAW"))
    assert stints(made) == ["A/10 run ann 06:00-06:30", "B/10 run - 06:00-06:45"]


def test_half_a_person_tends_two_machines_and_sets_one_up_while_the_other_runs():
    routes = {"A": "SAW 20", "B": "SAW 30", "C": "SAW 40"}
    made = shop("S1:SAW S2:SAW S3:SAW", routes, types=[MachineType("SAW", crew=Decimal("0.5"))], **team("ann:SAW"))
    assert stints(with_steps(made, C=SETUP), "spt") == [
        "A/10 run ann 06:00-06:20",
        "B/10 run ann 06:00-06:30",
        "C/10 setup ann 06:20-06:30",
        "C/10 run ann 06:30-07:10",
    ]


def test_a_crew_of_two_works_only_while_both_are_there():
    rosters = [EARLY, shift(WEEKDAYS, "12:00", "20:00", "noon")]
    pair = team("ann:PRESS:early bob:PRESS:noon")
    made = shop("P:PRESS", {"A": "PRESS 150"}, types=[MachineType("PRESS", crew=Decimal(2))], shifts=rosters, **pair)
    assert stints(made) == [
        "A/10 run ann 12:00-14:00",
        "A/10 run bob 12:00-14:00",
        "A/10 run ann 03-02 12:00-03-02 12:30",
        "A/10 run bob 03-02 12:00-03-02 12:30",
    ]


def test_the_setter_sets_up_and_the_machine_then_runs_alone_into_the_night():
    kind = MachineType("MILL", crew=Decimal(0), setter="setting")
    made = shop("M:MILL", {"A": "MILL 600"}, "13:00", types=[kind], shifts=[EARLY], **team("ann:setting:early"))
    assert stints(with_steps(made, A=SETUP)) == ["A/10 setup ann 13:00-13:10", "A/10 run - 13:10-23:10"]


def test_the_longest_run_is_loaded_before_the_setter_goes_home():
    kind, routes = MachineType("MILL", crew=Decimal(0)), {"short": "MILL 60", "long": "MILL 900"}
    made = shop("M:MILL", routes, "13:30", types=[kind], shifts=[EARLY], **team("ann:MILL:early"))
    assert planned(with_steps(made, short=SETUP, long=SETUP), "spt") == {
        "long/10": "M 13:30-03-02 04:40",
        "short/10": "M 03-02 06:00-03-02 07:10",
    }


def test_the_late_shift_takes_over_and_that_counts_as_a_handover():
    made = shop("S:SAW", {"A": "SAW 120"}, "13:00", shifts=[EARLY, LATE], **team("ann:SAW:early bob:SAW:late"))
    assert stints(made) == ["A/10 run ann 13:00-14:00", "A/10 run bob 14:00-15:00"]
    problem = translate(made).problem
    assert figures_of(problem, compute_variant(problem, Recipe("a")).schedule)["handovers"] == 1


def test_after_a_break_each_goes_back_to_their_own_job():
    day = [shift(WEEKDAYS, "06:00", "09:00", "day"), shift(WEEKDAYS, "09:30", "14:00", "day")]
    made = shop("S1:SAW S2:SAW", {"A": "SAW 200", "B": "SAW 240"}, shifts=day, **team("ann:SAW:day bob:SAW:day"))
    people = [stint.split()[2] for stint in stints(made)]
    assert people in (["ann", "ann", "bob", "bob"], ["bob", "bob", "ann", "ann"])


def test_a_scarce_skill_is_kept_free_for_the_work_that_needs_it():
    made = shop("S:SAW W:WELD", {"A": "SAW 30", "B": "SAW 5, WELD 60"}, **team("ann:SAW,WELD bob:SAW"))
    assert stints(made, "spt") == ["A/10 run bob 06:05-06:35", "B/10 run bob 06:00-06:05", "B/20 run ann 06:05-07:05"]


def test_overtime_adds_time_and_an_absence_wins_over_it():
    tables = {
        "overtime": [Overtime("", at("14:00"), at("17:00"), "ann")],
        "absences": [Absence("ann", at("15:00"), at("16:30"))],
    }
    made = shop("S:SAW", {"A": "SAW 160"}, "13:00", shifts=[EARLY], **tables, **team("ann:SAW:early"))
    assert stints(made) == [
        "A/10 run ann 13:00-15:00",
        "A/10 run ann 16:30-17:00",
        "A/10 run ann 03-02 06:00-03-02 06:10",
    ]


def test_a_shift_in_every_second_week_counts_from_the_week_of_its_first_day():
    turns = replace(EARLY, valid_from=date(2027, 2, 24), every_weeks=2)
    made = shop("S:SAW", {"A": "SAW 30"}, shifts=[turns], **team("ann:SAW:early"))
    assert planned(made) == {"A/10": "S 03-08 06:00-03-08 06:30"}


def test_a_tool_is_held_while_its_step_waits_through_the_night():
    made = shop("S:SAW:early M:MILL", {"A": "SAW 90", "B": "MILL 10"}, "13:00", shifts=[EARLY], tools=[Tool("jig")])
    made = replace(with_steps(made, A=JIG, B=JIG), pins=(Pin("A", 10, "S", at("13:00")),))
    assert planned(made) == {"A/10": "S 13:00-03-02 06:30", "B/10": "M 03-02 06:30-03-02 06:40"}


def test_running_steps_hold_their_tool_however_many_they_are():
    running = {"A": {"next_step": 10, "running_on": "S1"}, "B": {"next_step": 10, "running_on": "S2"}}
    routes = {"A": "SAW 30", "B": "SAW 50", "C": "SAW 5"}
    made = shop("S1:SAW S2:SAW S3:SAW", routes, lots=running, tools=[Tool("jig")])
    times = planned(with_steps(made, A=JIG, B=JIG, C=JIG))
    assert [time.split()[1] for time in times.values()] == ["06:00-06:30", "06:00-06:50", "06:50-06:55"]


def test_a_running_step_keeps_its_start_though_it_waits_for_a_person():
    running = {"A": {"next_step": 10, "running_on": "S"}}
    made = shop("S:SAW", {"A": "SAW 30"}, lots=running, shifts=[LATE], **team("bob:SAW:late"))
    assert (planned(made), stints(made)) == ({"A/10": "S 06:00-14:30"}, ["A/10 run bob 14:00-14:30"])


@pytest.mark.parametrize(
    ("people", "expected"),
    [
        ("ann:SAW:early", ["A/10 run ann 03-02 06:00-03-02 08:00"]),
        ("ann:SAW:early bob:SAW:late", ["A/10 run ann 13:00-14:00", "A/10 run bob 14:00-15:00"]),
    ],
)
def test_an_unbroken_run_has_no_gap_though_the_next_shift_may_take_it_over(people, expected):
    kind = MachineType("SAW", unbroken=True)
    made = shop("S:SAW", {"A": "SAW 120"}, "13:00", types=[kind], shifts=[EARLY, LATE], **team(people))
    assert stints(made) == expected


def test_efficiency_divides_the_run_and_not_the_setup():
    made = with_steps(shop("S:SAW", {"A": "SAW 30"}), A=SETUP | {"fixed_min": Decimal(5)})
    made = replace(made, machines=(replace(made.machines[0], efficiency=Decimal(50)),))
    assert planned(made) == {"A/10": "S 06:00-07:20"}


def test_the_search_chooses_who_does_a_step():
    made = shop("S1:SAW S2:SAW", {"A": "SAW 40", "B": "SAW 50"}, **team("ann:SAW kim:learning"))
    slowly = [
        Step(part, 10, "SAW", unit_min=Decimal(minutes), operator="learning")
        for part, minutes in (("A", 70), ("B", 95))
    ]
    case = translate(replace(made, routings=(*made.routings, *slowly)))
    start = compute_variant(case.problem, Recipe("spt")).schedule
    found = improve(case.problem, [start], ("makespan_min",), iterations=2).schedule
    assert stints_described(case, found) == ["A/10 run kim 06:00-07:10", "B/10 run ann 06:00-06:50"]


def test_a_step_goes_to_the_person_whom_a_pin_names():
    made = shop("S:SAW", {"A": "SAW 30"}, shifts=[LATE], **team("ann:SAW bob:SAW:late"))
    assert stints(replace(made, pins=(Pin("A", 10, person="bob"),))) == ["A/10 run bob 14:00-14:30"]


@pytest.mark.parametrize(
    ("kind", "roster", "reason"),
    [
        (MachineType("SAW", crew=Decimal(2)), EARLY, "needs 2 people with the skill SAW, and only 1 can do it"),
        (MachineType("SAW"), replace(EARLY, valid_until=date(2027, 3, 1)), "whose rosters end too soon"),
        (MachineType("SAW", unbroken=True), replace(EARLY, days=EVERY_DAY), "must run for 10 hours without a break"),
    ],
)
def test_work_that_can_never_be_done_is_left_out_and_named_with_its_reason(kind, roster, reason):
    made = shop("S:SAW M:MILL", {"A": "SAW 600", "B": "MILL 5"}, types=[kind], shifts=[roster], **team("ann:SAW:early"))
    assert list(reasons(made)) == ["A"] and reason in reasons(made)["A"]
    assert planned(made) == {"B/10": "M 06:00-06:05"}


def test_routines_that_are_compiled_on_demand_refuse_tables_of_another_layout():
    problem = translate(shop("S:SAW", {"A": "SAW 60"}, **team("ann:SAW"))).problem
    assert soonest_ends(problem, np.arange(1), 0).tolist() == [3600]
    with pytest.raises(TypeError, match="not linked for tables like these"):
        soonest_ends(problem._replace(resource_lists=problem.resource_lists.astype(np.int16)), np.arange(1), 0)
