"""Changes a schedule by hand: some operations get new pins, and the rest makes way."""

import numpy as np

from scheduling.engine.calendars import next_open
from scheduling.engine.problem import NEVER, NONE, Ints, Problem, Schedule, machines_for, ops_in_order, predecessors
from scheduling.engine.reordering import reordered
from scheduling.engine.sequences import follow, time_order
from scheduling.engine.timing import free_after, option_on, place

_MOST_ROUNDS = 2000

Places = dict[int, tuple[int, int]]  # the machine and start of each operation


class PinInTheWay(Exception):
    """The change would delay `op`, which is pinned."""

    def __init__(self, op: int) -> None:
        self.op = op


def leading_to(problem: Problem, ops: list[int]) -> list[int]:
    """All that must precede any of `ops`."""
    found, waiting = set[int](), list(ops)
    while waiting:
        new = set(predecessors(problem, waiting.pop())) - found
        found |= new
        waiting += new
    return sorted(found)


def arrival(problem: Problem, schedule: Schedule, op: int) -> int:
    """When an operation's lot, with its components, has come from the steps before it."""
    return max((_leaves(problem, schedule, before) for before in predecessors(problem, op)), default=0)


def rearranged(before: Problem, problem: Problem, schedule: Schedule, moved: Places) -> Schedule:
    """A schedule of `problem`, which is `before` with `moved` pinned. Other work keeps its machines.

    It keeps its order too, except that work which would delay a pin goes behind it, and work that comes late goes
    behind what is there before it. Raises `PinInTheWay`.
    """
    order, machine = time_order(before, schedule), schedule.machine.copy()
    # Work that waits for no reason in the order was put there on purpose, so it does not close up.
    waits = np.where(follow(before, order, machine).start < schedule.start, schedule.start, 0)
    wished = np.where(problem.ops["running"], -1.0, schedule.start)
    for op, (at, start) in moved.items():
        machine[op], wished[op], waits[op] = at, start, 0
    for op, (_, start) in moved.items():
        rest = slice(op + 1, problem.lots[problem.ops[op].lot].stop_op)  # comes forward by as much
        wished[rest] -= max(schedule.start[op] - start, 0) * (problem.ops["fixed_start"][rest] == NONE)
    deadline = np.where(problem.ops["fixed_start"] == NONE, NEVER, problem.ops["fixed_start"])
    serves, rank = dict[int, int](), wished.copy()
    for _ in range(_MOST_ROUNDS):
        ranked = reordered(problem, order, machine, rank, waits, deadline)
        result = follow(problem, ranked, machine, waits)
        late = np.flatnonzero((result.start > deadline)[ranked])
        if not len(late):
            return result
        op, earlier = int(ranked[late[0]]), ranked[: late[0]]
        if arrival(problem, result, op) > deadline[op]:
            # Its earlier steps were pushed back. Begin again, with those held to the times that they had.
            loose = [step for step in leading_to(problem, [op]) if deadline[step] == NEVER]
            if not loose:
                break
            deadline[loose], rank = schedule.start[loose], wished.copy()
            serves |= dict.fromkeys(loose, serves.get(op, op))
            continue
        earlier = earlier[machine[earlier] == machine[op]]
        blockers = earlier[(result.end[earlier] > deadline[op]) | (result.start[earlier] == deadline[op])]
        if not len(blockers):
            break
        if len(held := blockers[deadline[blockers] != NEVER]):
            op = int(held[0]) if op in moved else op
            break
        rank[blockers] = rank[op] + 0.25
    raise PinInTheWay(serves.get(op, op))


def soonest(problem: Problem, schedule: Schedule, lot: int) -> Places:
    """Places for a lot and its components ahead of all work that is not running, pinned or leading to a pin."""
    last = int(problem.lots[lot].stop_op - 1)
    own, fixed = np.zeros(len(problem.ops), bool), problem.ops["fixed_start"] != NONE
    own[[last, *leading_to(problem, [last])]] = True
    taken = fixed.copy()
    taken[leading_to(problem, np.flatnonzero(fixed).tolist())] = True
    taken &= fixed | ~own
    result, places, order = schedule.copy(), Places(), ops_in_order(problem)
    for op in order[(own & ~fixed)[order]].tolist():
        ready = max(int(problem.ops[op].release), arrival(problem, result, op))
        allowed = [at for at in machines_for(problem, op) if option_on(problem, op, at) != NONE]
        rooms = {at: _first_room(problem, result, taken, op, at, ready) for at in allowed}
        at = min(rooms, key=lambda at: (rooms[at][1], at != schedule.machine[op]))
        result.machine[op], (result.start[op], result.end[op]), taken[op] = at, rooms[at], True
        places[op] = (at, rooms[at][0])
    return places


def opening(problem: Problem, machine: int, moment: int) -> int:
    """The machine's first working moment from `moment` on."""
    return int(next_open(problem, problem.machines[machine], moment))


def _first_room(problem: Problem, schedule: Schedule, taken: Ints, op: int, at: int, ready: int) -> tuple[int, int]:
    """What will run before is not known yet, so each operation is given room for its longest changeover."""
    machine, others = problem.machines[at], np.flatnonzero(taken & (schedule.machine == at))
    span = _longest_span(problem, op, at, max(ready, int(machine.free_from)))
    for other in others[np.argsort(schedule.start[others])].tolist():
        if free_after(machine, *span) <= schedule.start[other] and not problem.ops[other].running:
            break
        free = free_after(machine, *_longest_span(problem, other, at, int(schedule.start[other])))
        span = _longest_span(problem, op, at, max(span[0], int(free)))
    return span


def _longest_span(problem: Problem, op: int, at: int, ready: int) -> tuple[int, int]:
    machine, option = problem.machines[at], problem.options[option_on(problem, op, at)]
    start, end = max(place(problem, machine, family, option, ready) for family in range(max(machine.families, 1)))
    return int(start), int(end)


def _leaves(problem: Problem, schedule: Schedule, op: int) -> int:
    return int(schedule.end[op] + problem.options[option_on(problem, op, schedule.machine[op])].transfer)
