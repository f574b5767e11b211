"""The state's operations, forwards and backwards, on shops small enough to work out. Times are minutes from 06:00."""

from decimal import Decimal

import numpy as np
import pytest

from inventory.tables.model.records import Changeover
from scheduling.engine.check import check
from scheduling.engine.model.problem import NONE, ops_in_order
from scheduling.engine.model.schedule import schedule_of
from scheduling.engine.placement.backward import clear_backwards, latest_fit, take_latest_fit
from scheduling.engine.placement.details import arrivals_of
from scheduling.engine.placement.gaps import earliest_fit, state_with_gaps, take_fit
from scheduling.engine.placement.in_order import fixed_blocks, place_in_order
from scheduling.engine.placement.state import clear, earliest, new_state, take
from scheduling.translate import translate
from tests.scheduling.shops import WEEKDAYS, at, random_shop, shift, shop


def minutes(placed):
    return placed.start / 60, placed.end / 60


def empty(problem):
    state = state_with_gaps(problem, fixed_blocks(problem))
    clear(problem, state)
    return state


def test_taking_a_step_holds_its_machine_and_sends_its_lot_on():
    problem = translate(shop("S:SAW M:MILL", {"A": "SAW 10 +5, MILL 20", "B": "SAW 30"})).problem
    state = new_state(problem)
    assert take(problem, state, earliest(problem, state, 0, 0)) == 1  # A's second step is free to go
    assert minutes(earliest(problem, state, 1, 1)) == (15, 35)
    assert minutes(earliest(problem, state, 2, 0)) == (10, 40)
    assert take(problem, state, earliest(problem, state, 2, 0)) == NONE


def test_an_assembly_is_free_to_go_only_after_its_last_component():
    lots = {"A": {"feeds": "C"}, "B": {"feeds": "C"}}
    problem = translate(shop("S:SAW M:MILL", {"A": "SAW 10 +60", "B": "SAW 10", "C": "MILL 5"}, lots=lots)).problem
    state = new_state(problem)
    assert [take(problem, state, earliest(problem, state, option, 0)) for option in (0, 1)] == [NONE, 2]
    assert minutes(earliest(problem, state, 2, 1)) == (70, 75)


@pytest.mark.parametrize(("family", "expected"), [("x", (0, 20)), ("y", (40, 65))])
def test_a_gap_is_used_unless_that_would_delay_the_work_after_it(family, expected):
    swaps = [Changeover("MILL", *pair, Decimal(5)) for pair in ("xy", "yx")]
    lots, families = {"LATE": {"available_from": at("06:30")}}, {"LATE": "x", "B": family}
    made = shop("M:MILL", {"LATE": "MILL 10", "B": "MILL 20"}, lots=lots, families=families, changeovers=swaps)
    problem = translate(made).problem
    state = empty(problem)
    take_fit(problem, state, earliest_fit(problem, state, 0, 0, np.inf))
    assert minutes(earliest_fit(problem, state, 1, 0, np.inf).placed) == expected


def test_backwards_work_goes_round_a_break_and_into_the_gaps_between_later_work():
    shifts = [shift(WEEKDAYS, "06:00", "08:00"), shift(WEEKDAYS, "09:00", "14:00")]
    problem = translate(shop("M:MILL:c", {"A": "MILL 60", "B": "MILL 90", "C": "MILL 30"}, shifts=shifts)).problem
    state, spans = empty(problem), []
    clear_backwards(problem, state)
    for option, due in enumerate((400, 240, 380)):
        fit = latest_fit(problem, state, option, 0, 60 * due, -np.inf)
        take_latest_fit(problem, state, fit)
        spans.append(minutes(fit.placed))
    assert spans == [(340, 400), (90, 240), (310, 340)]


@pytest.mark.parametrize("seed", range(5))
def test_the_state_and_a_finished_schedule_agree_on_every_arrival(seed):
    problem = translate(random_shop(seed, ("calendars", "alternatives", "assemblies"))).problem
    state = empty(problem)
    assert place_in_order(problem, state, ops_in_order(problem)) == 0
    assert check(problem, schedule_of(state.draft)) == []
    assert arrivals_of(problem, state.draft).here.tolist() == state.steps["arrival"].tolist()
