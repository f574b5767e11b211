"""The trials of simulated annealing over the lots' deadlines.

A trial moves a few deadlines, pushes all work as late as the deadlines allow, and places it again in that order. The
two passes pack the shop afresh round the change, which a swap of two steps never does in a busy shop.
"""

import math
from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.model.calendars import horizon_of
from scheduling.engine.model.features import STAFFED_SHOP, supporting
from scheduling.engine.model.problem import NONE, Floats, Ints, Problem, Row, Table, record
from scheduling.engine.model.schedule import DRAFT, Draft
from scheduling.engine.placement.gaps import state_with_gaps
from scheduling.engine.placement.in_order import fixed_blocks, place_in_order, push_late
from scheduling.engine.placement.ordering import Sorter, new_sorter, sort
from scheduling.engine.placement.people.bookings import Bookings, room_for_stints
from scheduling.engine.placement.state import ShopState
from scheduling.engine.search.aims import (
    AIMS,
    LATE_LOTS,
    MAKESPAN,
    SETUP,
    WORST_LATENESS,
    deadline,
    is_better,
    take_score,
)
from scheduling.engine.search.annealing.moves import move_deadline, nudge

CONTROL = record(
    lead="i8",  # the place in `aims` of the one being improved; those before it may not get worse than the best
    temperature="f8",  # in the lead's `units`
    step="f8",  # the clock time of a typical step
    most_changes="i8",  # that a trial makes
    disturbed="i8",  # of the present draft; see `place_in_order`
    best_stints="i8",  # how many the best draft has
)
PRESENT, TRIAL, BEST = range(3)

annealing_supports = supporting(*STAFFED_SHOP)

_HELD_WEIGHT = 30.0  # how much more a unit of an earlier aim, or of a disturbed pin, counts than one of the lead
_NUDGE_SHARE = 0.25  # of the changes; the others move deadlines
_NUDGE_SHARE_FOR_SETUP = 0.7  # only a nudge brings a family together
# A count of late lots hides progress until a lot is on time. So each also costs up to this much more, by how late it
# is: half of that when it is late by so many steps.
_LATE_LOT_SURCHARGE, _HALF_SURCHARGE_STEPS = 0.5, 3
# A maximum hides all lots but one. So those within a few steps of it count too, as in a log-sum-exp.
_RIVALS_WITHIN_STEPS, _RIVALS_SHARPNESS, _RIVALS_WEIGHT = 4, 2, 0.25


class Annealer(NamedTuple):
    drafts: Table  # the present one, the trial and the best
    scores: Floats  # of each of the three
    aims: Ints
    units: Floats  # for each aim, about what one poor decision costs
    control: Table  # one row
    deadlines: Ints
    state: ShopState  # whose draft is the trial
    sorter: Sorter
    best_stints: Table


def new_annealer(problem: Problem, aims: Ints, units: Floats, step: float) -> Annealer:
    drafts, scores = np.zeros((3, len(problem.ops)), DRAFT), np.zeros((3, AIMS))
    control = np.zeros(1, CONTROL)
    control["step"], drafts["person"] = step, NONE
    scores[BEST] = np.inf
    state = state_with_gaps(problem, fixed_blocks(problem))._replace(draft=drafts[TRIAL])
    deadlines = np.zeros(len(problem.lots), np.int64)
    return Annealer(
        drafts, scores, aims, units, control, deadlines, state, new_sorter(problem), room_for_stints(problem)
    )


def resume_from(
    problem: Problem, annealer: Annealer, draft: Draft, disturbed: int = 0, stints: Table | None = None
) -> None:
    drafts, scores = annealer.drafts, annealer.scores
    disturbed += max(int(draft["end"].max()) - horizon_of(problem), 0)
    drafts[PRESENT] = draft
    annealer.control["disturbed"] = disturbed
    take_score(problem, drafts[PRESENT], scores[PRESENT])
    if not disturbed and is_better(annealer.aims, scores[PRESENT], scores[BEST]):
        drafts[BEST], scores[BEST] = drafts[PRESENT], scores[PRESENT]
        if stints is not None:
            annealer.best_stints[: len(stints)], annealer.control["best_stints"] = stints, len(stints)


def best_of(annealer: Annealer) -> tuple[Draft, Table | None]:
    stints = annealer.best_stints[: annealer.control[0].best_stints]
    return annealer.drafts[BEST], stints if len(annealer.best_stints) else None


def anneal(problem: Problem, annealer: Annealer, trials: int, random: np.random.Generator) -> bool:
    """Returns whether the present draft has changed for better or worse."""
    return _anneal(problem, *annealer, trials, int(random.integers(2**32)))


@kernel
def _anneal(
    problem: Problem,
    drafts: Table,
    scores: Floats,
    aims: Ints,
    units: Floats,
    controls: Table,
    deadlines: Ints,
    state: ShopState,
    sorter: Sorter,
    best_stints: Table,
    trials: int,
    seed: int,
) -> bool:
    np.random.seed(seed)
    control, present, keys = controls[0], drafts[PRESENT], sorter.keys
    lead, moved = aims[control.lead], False
    for _ in range(trials):
        _set_deadlines(problem.lots, present, scores[PRESENT], aims, control, deadlines)
        for op in range(len(keys)):
            keys[op] = present[op].end
            state.steps[op].preferred_option = present[op].option
        for op in range(len(state.bookings.steps)):
            state.bookings.steps[op].preferred = present[op].person
        nudges = 0
        for _ in range(np.random.randint(1, control.most_changes + 1) if control.most_changes else 0):
            if np.random.random() < (_NUDGE_SHARE_FOR_SETUP if lead == SETUP else _NUDGE_SHARE):
                nudges += 1
            else:
                move_deadline(problem.lots, present, scores[PRESENT], lead, control.step, deadlines, keys)
        sort(sorter)
        push_late(problem, state, sorter.order, deadlines, present, keys)
        for _ in range(nudges):
            nudge(problem, present, scores[PRESENT], lead, control.step, state, keys)
        sort(sorter)
        disturbed = place_in_order(problem, state, sorter.order)

        take_score(problem, state.draft, scores[TRIAL])
        disturbed += max(int(scores[TRIAL, MAKESPAN]) - horizon_of(problem), 0)
        if not disturbed and is_better(aims, scores[TRIAL], scores[BEST]):
            _keep_trial(drafts, scores, BEST)
            control.best_stints = _keep_stints(state.bookings, best_stints)
        rise = _HELD_WEIGHT * (disturbed - control.disturbed) / control.step
        for row in (PRESENT, TRIAL):
            rise += (1 if row == TRIAL else -1) * _cost(problem.lots, drafts[row], scores, row, aims, units, control)
        if rise <= -control.temperature * math.log(1 - np.random.random()):
            _keep_trial(drafts, scores, PRESENT)
            control.disturbed = disturbed
            moved = moved or rise != 0
    return moved


@inline
def _set_deadlines(lots: Table, draft: Draft, score: Floats, aims: Ints, control: Row, deadlines: Ints) -> None:
    for index in range(len(lots)):
        latest = int(score[MAKESPAN] + control.step)
        for place in range(control.lead + 1):
            latest = min(latest, deadline(aims[place], lots[index], draft[lots[index].stop_op - 1].end, score))
        deadlines[index] = latest


@routine
def _cost(lots: Table, draft: Draft, scores: Floats, row: int, aims: Ints, units: Floats, control: Row) -> float:
    """The lead aim, smoothed where it moves in steps or depends on one lot alone, and what earlier aims have lost."""
    lead = aims[control.lead]
    cost = scores[row, lead]
    if lead == LATE_LOTS:
        cost += _late_lots_surcharge(lots, draft, control.step)
    elif lead in (WORST_LATENESS, MAKESPAN):
        cost += _rivals_surcharge(lots, draft, control.step, cost, lead == WORST_LATENESS)
    cost /= units[lead]
    for place in range(control.lead):
        cost += _HELD_WEIGHT * max(scores[row, aims[place]] - scores[BEST, aims[place]], 0) / units[aims[place]]
    return cost


@inline
def _late_lots_surcharge(lots: Table, draft: Draft, step: float) -> float:
    shares = 0.0
    for index in range(len(lots)):
        late = max(draft[lots[index].stop_op - 1].end - lots[index].due, 0)
        shares += late / (late + _HALF_SURCHARGE_STEPS * step)
    return _LATE_LOT_SURCHARGE * shares


@inline
def _rivals_surcharge(lots: Table, draft: Draft, step: float, greatest: float, from_due: bool) -> float:
    rivals = 0.0
    for index in range(len(lots)):
        behind = draft[lots[index].stop_op - 1].end - (lots[index].due if from_due else 0) - greatest
        if behind > -_RIVALS_WITHIN_STEPS * step:
            rivals += math.exp(_RIVALS_SHARPNESS * behind / step)
    return _RIVALS_WEIGHT * step * math.log(max(rivals, 1))


@routine
def _keep_trial(drafts: Table, scores: Floats, row: int) -> None:
    for op in range(drafts.shape[1]):
        drafts[row, op] = drafts[TRIAL, op]
    for aim in range(AIMS):
        scores[row, aim] = scores[TRIAL, aim]


@inline
def _keep_stints(bookings: Bookings, kept: Table) -> int:
    count = 0
    for op in range(len(bookings.steps)):
        for index in range(bookings.steps[op].first_stint, bookings.steps[op].stop_stint):
            kept[count] = bookings.stints[index]
            count += 1
    return count
