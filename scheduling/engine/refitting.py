"""Makes room for new pins by moving only the lots that they disturb, each into the first gaps that fit.

In a loaded shop a delay that is passed down a machine's queue grows at every shift's end, until it has reached most
lots. Here the rest of the schedule stays exactly as it is.
"""

import numpy as np

from scheduling.engine.check import check
from scheduling.engine.drafts import DRAFT, draft_of, schedule_of
from scheduling.engine.lanes import BLOCK, fixed_blocks, new_lanes, place_in_order
from scheduling.engine.moving import Places, leading_to
from scheduling.engine.problem import NONE, Problem, Schedule, Table
from scheduling.engine.sequences import time_order

MOST_ROUNDS = 12


def refitted(before: Problem, problem: Problem, schedule: Schedule, moved: Places) -> Schedule | None:
    """A checked schedule of `problem`, which is `before` with `moved` pinned. None where gaps will not do."""
    blocks, order = _blocks(before, problem, schedule, moved), time_order(before, schedule)
    lasts = (problem.lots["stop_op"][problem.ops["lot"][list(moved)]] - 1).tolist()
    order = order[np.argsort(~np.isin(order, [*lasts, *leading_to(problem, lasts)]), kind="stable")]  # their lots first
    loose, fixed = np.zeros(len(blocks), bool), problem.ops["fixed_start"] != NONE
    disturbed = [problem.ops["successor"][op] for op in moved] + _in_the_way(blocks, moved)
    for _ in range(MOST_ROUNDS):
        _loosen(problem, loose, fixed, disturbed)
        staying = blocks[~loose]
        lanes = new_lanes(problem, staying[np.lexsort([staying[key] for key in ("limit", "start", "machine")])], True)
        lanes.tickets["habit"], draft = blocks["option"], np.zeros(len(blocks), DRAFT)
        if not place_in_order(problem, lanes, order, draft):
            return None if check(problem, result := schedule_of(draft)) else result
        # Work that has a new neighbour may need a longer changeover than its place allows.
        disturbed = np.flatnonzero(~loose & ~fixed & (draft["end"] > blocks["limit"])).tolist()
        if not disturbed:
            break
    return None


def _blocks(before: Problem, problem: Problem, schedule: Schedule, moved: Places) -> Table:
    """Each operation where it is, and the moved ones where they go."""
    planned, blocks = draft_of(before, schedule), np.zeros(len(problem.ops), BLOCK)
    blocks["op"], blocks["option"], blocks["machine"] = np.arange(len(blocks)), planned["option"], planned["machine"]
    blocks["start"], blocks["limit"] = planned["start"], planned["end"]
    pins = fixed_blocks(problem)
    pins = pins[np.isin(pins["op"], list(moved))]
    blocks[pins["op"]] = pins
    return blocks


def _in_the_way(blocks: Table, moved: Places) -> list[int]:
    found = []
    for pin in blocks[list(moved)]:
        overlap = (blocks["start"] < pin["limit"]) & (blocks["limit"] > pin["start"])
        found += np.flatnonzero(overlap & (blocks["machine"] == pin["machine"])).tolist()
    return found


def _loosen(problem: Problem, loose: Table, fixed: Table, ops: list[int]) -> None:
    """Frees these operations and all that follow them, as far as a pin."""
    successors = problem.ops["successor"]
    for op in ops:
        while op != NONE and not loose[op] and not fixed[op]:
            loose[op], op = True, successors[op]
