"""The random changes that annealing tries. `step` is the clock time of a typical operation."""

import math

import numpy as np

from scheduling.engine.compiling import routine
from scheduling.engine.drafts import Draft
from scheduling.engine.problem import NONE, Floats, Ints, Problem, Table
from scheduling.engine.search.aims import LATE_LOTS, excess


@routine
def move_deadline(lots: Table, draft: Draft, score: Floats, aim: int, step: float, deadlines: Ints, keys: Ints) -> None:
    """Asks for a lot sooner, or lets it end later. Half the time its place in the order moves as well."""
    index, over = _pressing_lot(lots, draft, score, aim, step)
    lot, shift = lots[index], int(-3 * step * math.log(1 - np.random.random()))
    if over and np.random.random() < 0.6:
        shift = -over if aim == LATE_LOTS else -min(shift, over)
        deadlines[index] = draft[lot.stop_op - 1].end + shift
    else:
        deadlines[index] += shift
    if np.random.random() < 0.5:
        for op in range(lot.first_op, lot.stop_op):
            keys[op] += shift


@routine
def nudge(problem: Problem, draft: Draft, score: Floats, aim: int, step: float, tickets: Table, keys: Ints) -> None:
    """Changes one operation: its alternative, or its urgency, which may put it behind work of its family."""
    lot = problem.lots[_pressing_lot(problem.lots, draft, score, aim, step)[0]]
    op = np.random.randint(lot.first_op, lot.stop_op)
    row = problem.ops[op]
    if row.stop_option - row.first_option > 1 and np.random.random() < 0.5:
        tickets[op].habit = np.random.randint(row.first_option, row.stop_option)
        return
    kin = _nearest_kin(problem.options, draft, keys, op) if draft[op].changeover and np.random.random() < 0.7 else NONE
    keys[op] = keys[op] + int(2 * step * math.log(1 - np.random.random())) if kin == NONE else keys[kin] + 1
    for later in range(op + 1, lot.stop_op):
        keys[later] = max(keys[later], keys[op])


@routine
def _pressing_lot(lots: Table, draft: Draft, score: Floats, aim: int, step: float) -> tuple[int, int]:
    """A lot and its excess; more often than not one that has some."""
    index, over = 0, 0
    for _ in range(20 if np.random.random() < 0.7 else 1):
        index = np.random.randint(0, len(lots))
        over = excess(aim, lots[index], draft[lots[index].stop_op - 1].end, score, step)
        if over:
            break
    return index, over


@routine
def _nearest_kin(options: Table, draft: Draft, keys: Ints, op: int) -> int:
    """The operation of the same type and family that is closest in urgency, other than the one just after `op`."""
    own, nearest = options[draft[op].option], NONE
    for other in range(len(keys)):
        option = options[draft[other].option]
        if option.type == own.type and option.family == own.family and other != op:
            apart = draft[other].machine != draft[op].machine or draft[other].start != draft[op].end
            if apart and (nearest == NONE or abs(keys[other] - keys[op]) < abs(keys[nearest] - keys[op])):
                nearest = other
    return nearest
