"""Simulated annealing over the lots' deadlines. It works on every shop and for every aim.

A trial moves a few deadlines, pushes all work as late as the deadlines allow, and places it again in that order. The
two passes pack the shop afresh round the change, which a swap of two operations never does in a busy shop.
"""

import math
from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.drafts import DRAFT, Draft
from scheduling.engine.lanes import Lanes, fixed_blocks, new_lanes, place_in_order
from scheduling.engine.problem import Floats, Ints, Problem, Row, Table, record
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
from scheduling.engine.search.backward import push_late
from scheduling.engine.search.moves import move_deadline, nudge
from scheduling.engine.search.ordering import Sorter, new_sorter, sort

CLIMATE = record(
    lead="i8",  # the place in `aims` of the one being improved; those before it may not get worse than the best
    temperature="f8",  # in the lead's `units`
    step="f8",  # the clock time of a typical operation
    changes="i8",  # the most that a trial makes
    disturbed="i8",  # of the present draft; see `place_in_order`
)
PRESENT, TRIAL, BEST = range(3)
_HELD = 30.0  # how much more a unit of an earlier aim counts than one of the lead


class Walk(NamedTuple):
    drafts: Table  # the present one, the trial and the best
    scores: Floats  # of each of the three
    aims: Ints
    units: Floats  # for each aim, about what one poor decision costs
    climate: Table  # one row
    deadlines: Ints
    lanes: Lanes
    sorter: Sorter


def new_walk(problem: Problem, aims: Ints, units: Floats, step: float) -> Walk:
    drafts, scores, climate = np.zeros((3, len(problem.ops)), DRAFT), np.zeros((3, AIMS)), np.zeros(1, CLIMATE)
    climate["step"], scores[BEST] = step, np.inf
    deadlines, lanes = np.zeros(len(problem.lots), np.int64), new_lanes(problem, fixed_blocks(problem))
    return Walk(drafts, scores, aims, units, climate, deadlines, lanes, new_sorter(problem))


def resume_from(problem: Problem, walk: Walk, draft: Draft, disturbed: int = 0) -> None:
    walk.drafts[PRESENT], walk.climate["disturbed"] = draft, disturbed
    take_score(problem, walk.drafts[PRESENT], walk.scores[PRESENT])
    if not disturbed and is_better(walk.aims, walk.scores[PRESENT], walk.scores[BEST]):
        walk.drafts[BEST], walk.scores[BEST] = walk.drafts[PRESENT], walk.scores[PRESENT]


def anneal(problem: Problem, walk: Walk, trials: int, random: np.random.Generator) -> bool:
    """Returns whether the present draft has changed for better or worse."""
    return _anneal(problem, *walk, trials, int(random.integers(2**32)))


@kernel
def _anneal(
    problem: Problem,
    drafts: Table,
    scores: Floats,
    aims: Ints,
    units: Floats,
    climates: Table,
    deadlines: Ints,
    lanes: Lanes,
    sorter: Sorter,
    trials: int,
    seed: int,
) -> bool:
    np.random.seed(seed)
    climate, present, trial, keys = climates[0], drafts[PRESENT], drafts[TRIAL], sorter.keys
    lead, moved = aims[climate.lead], False
    for _ in range(trials):
        _set_deadlines(problem.lots, present, scores[PRESENT], aims, climate, deadlines)
        for op in range(len(keys)):
            keys[op], lanes.tickets[op].habit = present[op].end, present[op].option
        nudges = 0
        for _ in range(np.random.randint(1, climate.changes + 1) if climate.changes else 0):
            if np.random.random() < (0.7 if lead == SETUP else 0.25):
                nudges += 1
            else:
                move_deadline(problem.lots, present, scores[PRESENT], lead, climate.step, deadlines, keys)
        sort(sorter)
        push_late(problem, lanes, sorter.order, deadlines, present, keys)
        for _ in range(nudges):
            nudge(problem, present, scores[PRESENT], lead, climate.step, lanes.tickets, keys)
        sort(sorter)
        disturbed = place_in_order(problem, lanes, sorter.order, trial)

        take_score(problem, trial, scores[TRIAL])
        if not disturbed and is_better(aims, scores[TRIAL], scores[BEST]):
            _keep_trial(drafts, scores, BEST)
        rise = _HELD * (disturbed - climate.disturbed) / climate.step
        for row in range(2):
            rise += (1 if row == TRIAL else -1) * _cost(problem.lots, drafts[row], scores, row, aims, units, climate)
        if rise <= -climate.temperature * math.log(1 - np.random.random()):
            _keep_trial(drafts, scores, PRESENT)
            climate.disturbed, moved = disturbed, moved or rise != 0
    return moved


@inline
def _set_deadlines(lots: Table, draft: Draft, score: Floats, aims: Ints, climate: Row, deadlines: Ints) -> None:
    for index in range(len(lots)):
        latest = int(score[MAKESPAN] + climate.step)
        for place in range(climate.lead + 1):
            latest = min(latest, deadline(aims[place], lots[index], draft[lots[index].stop_op - 1].end, score))
        deadlines[index] = latest


@routine
def _cost(lots: Table, draft: Draft, scores: Floats, row: int, aims: Ints, units: Floats, climate: Row) -> float:
    """The lead aim, smoothed where it moves in steps or depends on one lot alone, and what earlier aims have lost."""
    lead, step = aims[climate.lead], climate.step
    cost = scores[row, lead]
    if lead in (LATE_LOTS, WORST_LATENESS, MAKESPAN):
        crowd = 0.0
        for index in range(len(lots)):
            over = draft[lots[index].stop_op - 1].end - (0 if lead == MAKESPAN else lots[index].due)
            if lead == LATE_LOTS:
                crowd += max(over, 0) / (max(over, 0) + 3 * step)
            elif over - cost > -4 * step:
                crowd += math.exp(2 * (over - cost) / step)
        cost += 0.5 * crowd if lead == LATE_LOTS else 0.25 * step * math.log(max(crowd, 1))
    cost /= units[lead]
    for place in range(climate.lead):
        cost += _HELD * max(scores[row, aims[place]] - scores[BEST, aims[place]], 0) / units[aims[place]]
    return cost


@routine
def _keep_trial(drafts: Table, scores: Floats, row: int) -> None:
    for op in range(drafts.shape[1]):
        drafts[row, op] = drafts[TRIAL, op]
    for aim in range(AIMS):
        scores[row, aim] = scores[TRIAL, aim]
