"""The checker finds each kind of fault in stints, planted in a schedule that is otherwise right."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from inventory.tables.model.records import MachineType, Tool
from scheduling.engine.check import Breach, check
from scheduling.engine.model.problem import MINUTE, NONE, RUN_PHASE, SETUP_PHASE, STINT
from scheduling.engine.model.schedule import Schedule
from scheduling.translate import translate
from tests.scheduling.shops import WEEKDAYS, shift, shop
from tests.scheduling.staffed_shops import team, with_steps

MACHINES = {"A": "S1", "B": "S2", "C": "P", "D": "W", "E": "M"}
# Each stint as its phase, its people, and its minutes after 06:00. S2 closes at 480, and bob leaves at 240.
RIGHT = {
    "A": "setup ann 0 10, run ann 10 40",
    "B": "run bob 220 240, run ann 240 250",
    "C": "run ann+bob 100 130",
    "D": "run bob 0 30",
    "E": "setup - 300 310, run - 310 340",
}


@pytest.fixture(scope="module")
def case():
    routes = {"A": "SAW 30", "B": "SAW 30", "C": "PRESS 30", "D": "WELD 30", "E": "MILL 30"}
    made = shop(
        "S1:SAW S2:SAW:early P:PRESS W:WELD M:MILL",
        routes,
        types=[MachineType("PRESS", crew=Decimal(2)), MachineType("WELD", unbroken=True)],
        shifts=[shift(WEEKDAYS, "06:00", "14:00", "early"), shift(WEEKDAYS, "06:00", "10:00", "short")],
        tools=[Tool("jig")],
        **team("ann:SAW,PRESS,WELD bob:SAW,PRESS,WELD:short kim:PRESS"),
    )
    with_jig = {"setup_min": Decimal(10), "tools": ("jig",)}
    return translate(with_steps(made, A=with_jig, E=with_jig))


def schedule_from(case, texts):
    rows, machines = [], [machine.name for machine in case.machines]
    for op, lot in enumerate(case.lots):
        for phase, people, start, end in map(str.split, texts[lot.name].split(",")):
            people = [case.person_index.get(name, NONE) for name in people.split("+")]
            phase = SETUP_PHASE if phase == "setup" else RUN_PHASE
            rows += [(op, phase, person, int(start) * MINUTE, int(end) * MINUTE) for person in people]
    stints, ops = np.array(rows, STINT), np.arange(len(case.lots))
    return Schedule(
        machine=np.array([machines.index(MACHINES[lot.name]) for lot in case.lots]),
        start=stints["start"][np.searchsorted(stints["op"], ops)],
        end=stints["end"][np.searchsorted(stints["op"], ops, "right") - 1],
        option=ops,
        stints=stints,
    )


def found_in(case, schedule):
    return {(case.lots[violation.op].name, violation.breach) for violation in check(case.problem, schedule)}


def test_the_schedule_without_a_fault_passes(case):
    assert found_in(case, schedule_from(case, RIGHT)) == set()


@pytest.mark.parametrize(
    ("lot", "wrong", "breach"),
    [
        ("A", "setup ann 0 5, run ann 10 40", Breach.WRONG_SETUP),
        ("A", "setup ann 0 10, run ann 10 39", Breach.WRONG_RUN),
        ("A", "run ann 0 30, setup ann 30 40", Breach.STINTS_ASTRAY),
        ("A", "setup ann 0 10, run - 10 40", Breach.WRONG_CREW),
        ("A", "setup kim 0 10, run ann 10 40", Breach.UNSKILLED),
        ("A", "setup ann 0 10, run ann 10 20, run ann 30 50", Breach.BROKEN_OFF),
        ("A", "setup ann 0 10, run ann 10 35, run bob 35 40", Breach.BROKEN_OFF),
        ("B", "run bob 220 250", Breach.ABSENT),
        ("B", "run ann 460 490", Breach.WORKS_WHILE_CLOSED),
        ("B", "run ann 20 50", Breach.OVERBOOKED),
        ("C", "run ann 100 130", Breach.WRONG_CREW),
        ("C", "run ann+bob+kim 100 130", Breach.WRONG_CREW),
        ("E", "setup - 30 40, run - 40 70", Breach.OVERBOOKED),
        ("E", "setup - 300 310, run - 320 350", Breach.IDLES),
    ],
)
def test_a_planted_fault_is_found_and_nothing_else(case, lot, wrong, breach):
    assert found_in(case, schedule_from(case, RIGHT | {lot: wrong})) == {(lot, breach)}


def test_a_gap_in_an_unbroken_run_is_found(case):
    paused = RIGHT | {"B": "run ann 400 430", "D": "run bob 220 240, run ann 250 260"}
    assert found_in(case, schedule_from(case, paused)) == {("D", Breach.PAUSED)}


def test_a_step_that_does_not_end_with_its_last_stint_is_found(case):
    right = schedule_from(case, RIGHT)
    assert found_in(case, replace(right, end=right.end + MINUTE * (np.arange(5) == 2))) == {("C", Breach.STINTS_ASTRAY)}
