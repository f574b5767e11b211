"""Makes room for new pins by moving only the lots that they disturb, each into the first gaps that fit.

In a loaded shop a delay that is passed down a machine's queue grows at every shift's end, until it has reached most
lots. Here the rest of the schedule stays exactly as it is.
"""

import numpy as np

from scheduling.engine.check import check
from scheduling.engine.model.problem import NONE, Problem, Table, leading_to, tool_uses
from scheduling.engine.model.schedule import Schedule, time_order
from scheduling.engine.placement.details import draft_of
from scheduling.engine.placement.gaps import state_with_gaps
from scheduling.engine.placement.in_order import blocks_of, fixed_blocks, place_in_order
from scheduling.engine.placement.people.reserved import with_stints_of
from scheduling.engine.placement.state import Precedent, schedule_in
from scheduling.engine.repair.moving import Places

MOST_ROUNDS = 12  # a disturbance that spreads further is better passed down the queues


def refitted(before: Problem, problem: Problem, schedule: Schedule, moved: Places) -> Schedule | None:
    """A checked schedule of `problem`, which is `before` with `moved` pinned. None where gaps will not do."""
    blocks, order = _blocks(before, problem, schedule, moved), time_order(before, schedule)
    lasts = (problem.lots["stop_op"][problem.ops["lot"][list(moved)]] - 1).tolist()
    order = order[np.argsort(~np.isin(order, [*lasts, *leading_to(problem, lasts)]), kind="stable")]  # their lots first
    loose, fixed = np.zeros(len(blocks), bool), problem.ops["fixed_start"] != NONE
    disturbed = [problem.ops["successor"][op] for op in moved] + _in_the_way(blocks, moved)
    disturbed += _holding_resources(problem, schedule, blocks, moved)
    is_moved = np.isin(np.arange(len(blocks)), list(moved))
    like = Precedent(blocks["option"], with_stints_of(is_moved, problem.reserved_stints, schedule.stints))
    for _ in range(MOST_ROUNDS):
        _loosen(problem, loose, fixed, disturbed)
        staying = blocks[~loose]
        staying = staying[np.lexsort((staying["limit"], staying["start"], staying["machine"]))]
        state = state_with_gaps(problem, staying, keep_gaps=True, like=like)
        if not place_in_order(problem, state, order):
            return None if check(problem, result := schedule_in(state)) else result
        # Work that has a new neighbour may need a longer changeover than its place allows.
        is_off = (state.draft["end"] > blocks["limit"]) | (state.draft["start"] > blocks["start"])
        disturbed = np.flatnonzero(~loose & ~fixed & is_off).tolist()
        if not disturbed:
            break
    return None


def _blocks(before: Problem, problem: Problem, schedule: Schedule, moved: Places) -> Table:
    """Each step where it is, and the moved ones where they go."""
    blocks, pins = blocks_of(draft_of(before, schedule)), fixed_blocks(problem)
    pins = pins[np.isin(pins["op"], list(moved))]
    blocks[pins["op"]] = pins
    return blocks


def _in_the_way(blocks: Table, moved: Places) -> list[int]:
    found = []
    for pin in blocks[list(moved)]:
        overlap = (blocks["start"] < pin["limit"]) & (blocks["limit"] > pin["start"])
        found += np.flatnonzero(overlap & (blocks["machine"] == pin["machine"])).tolist()
    return found


def _holding_resources(problem: Problem, schedule: Schedule, blocks: Table, moved: Places) -> list[int]:
    """The steps that have a person or a kind of tool while a moved step is to have them."""
    found, stints = [], schedule.stints[schedule.stints["person"] != NONE]
    for wanted in problem.reserved_stints[np.isin(problem.reserved_stints["op"], list(moved))]:
        overlap = (stints["start"] < wanted["end"]) & (stints["end"] > wanted["start"])
        found += stints["op"][overlap & (stints["person"] == wanted["person"])].tolist()
    users, tools = tool_uses(problem, blocks["option"])
    for op, tool in zip(users.tolist(), tools.tolist(), strict=True):
        if op in moved:
            overlap = (blocks["start"][users] < blocks[op].limit) & (blocks["limit"][users] > blocks[op].start)
            found += users[overlap & (tools == tool)].tolist()
    return found


def _loosen(problem: Problem, loose: Table, fixed: Table, ops: list[int]) -> None:
    """Frees these steps and all that follow them, as far as a pin."""
    successors = problem.ops["successor"]
    for op in ops:
        while op != NONE and not loose[op] and not fixed[op]:
            loose[op], op = True, successors[op]
