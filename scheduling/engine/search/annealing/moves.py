"""The random changes that annealing tries. `step` is the clock time of a typical step."""

import math

import numpy as np

from scheduling.engine.compiling import routine
from scheduling.engine.model.problem import NONE, Floats, Ints, Problem, Table
from scheduling.engine.model.schedule import Draft
from scheduling.engine.placement.state import ShopState
from scheduling.engine.search.aims import LATE_LOTS, excess

_PRESSING_SHARE, _PRESSING_DRAWS = 0.7, 20  # how often a lot with an excess is looked for, and with how many draws
_SOONER_SHARE = 0.6  # of such a lot's moves; the rest make way for others
_DEADLINE_STEPS = 3  # the mean shift: enough to pass a neighbour or two in a queue
_ORDER_SHARE = 0.5  # of deadline moves: the lot then also wins or loses its ties in the backward pass
_ALTERNATIVE_SHARE = 0.5  # of the nudges of a step that has alternatives
_PERSON_SHARE = 0.25  # of the other nudges of a step that needs somebody
_GROUPING_SHARE = 0.7  # of the nudges of a step that has a changeover
_URGENCY_STEPS = 2  # the mean gain of any other nudge


@routine
def move_deadline(lots: Table, draft: Draft, score: Floats, aim: int, step: float, deadlines: Ints, keys: Ints) -> None:
    """Asks for a lot sooner, or lets it end later. Its place in the order may move as well."""
    index, over = _pressing_lot(lots, draft, score, aim, step)
    lot, shift = lots[index], int(-_DEADLINE_STEPS * step * math.log(1 - np.random.random()))
    if over and np.random.random() < _SOONER_SHARE:
        shift = -over if aim == LATE_LOTS else -min(shift, over)
        deadlines[index] = draft[lot.stop_op - 1].end + shift
    else:
        deadlines[index] += shift
    if np.random.random() < _ORDER_SHARE:
        for op in range(lot.first_op, lot.stop_op):
            keys[op] += shift


@routine
def nudge(problem: Problem, draft: Draft, score: Floats, aim: int, step: float, state: ShopState, keys: Ints) -> None:
    """Changes one step: its alternative, who does it, or its urgency, which may put it behind work of its family."""
    lot = problem.lots[_pressing_lot(problem.lots, draft, score, aim, step)[0]]
    op = np.random.randint(lot.first_op, lot.stop_op)
    row = problem.ops[op]
    if row.stop_option - row.first_option > 1 and np.random.random() < _ALTERNATIVE_SHARE:
        state.steps[op].preferred_option = np.random.randint(row.first_option, row.stop_option)
        return
    way = problem.options[draft[op].option]
    if draft[op].person != NONE and np.random.random() < _PERSON_SHARE:
        crew = problem.crews[way.setup_crew if way.run_crew == NONE else way.run_crew]
        state.bookings.steps[op].preferred = problem.resource_lists[
            np.random.randint(crew.first_member, crew.stop_member)
        ]
        return
    is_grouped = draft[op].changeover != 0 and np.random.random() < _GROUPING_SHARE
    relative = _nearest_of_family(problem.options, draft, keys, op) if is_grouped else NONE
    if relative == NONE:
        keys[op] += int(_URGENCY_STEPS * step * math.log(1 - np.random.random()))
    else:
        keys[op] = keys[relative] + 1
    for later in range(op + 1, lot.stop_op):
        keys[later] = max(keys[later], keys[op])


@routine
def _pressing_lot(lots: Table, draft: Draft, score: Floats, aim: int, step: float) -> tuple[int, int]:
    """A lot and its excess; more often than not one that has some."""
    index, over = 0, 0
    for _ in range(_PRESSING_DRAWS if np.random.random() < _PRESSING_SHARE else 1):
        index = np.random.randint(0, len(lots))
        over = excess(aim, lots[index], draft[lots[index].stop_op - 1].end, score, step)
        if over:
            break
    return index, over


@routine
def _nearest_of_family(options: Table, draft: Draft, keys: Ints, op: int) -> int:
    """The step of the same type and family that is closest in urgency, other than the one just after `op`."""
    own, nearest = options[draft[op].option], NONE
    for other in range(len(keys)):
        option = options[draft[other].option]
        if option.type == own.type and option.family == own.family and other != op:
            apart = draft[other].machine != draft[op].machine or draft[other].start != draft[op].end
            if apart and (nearest == NONE or abs(keys[other] - keys[op]) < abs(keys[nearest] - keys[op])):
                nearest = other
    return nearest
