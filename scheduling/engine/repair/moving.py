"""Changes a schedule by hand: some steps get new pins, and the rest makes way."""

import numpy as np

from scheduling.engine.model.calendars import next_open
from scheduling.engine.model.problem import (
    NEVER,
    NONE,
    Ints,
    Problem,
    Table,
    has_stints,
    leading_to,
    machines_for,
    ops_in_order,
)
from scheduling.engine.model.schedule import Schedule, time_order
from scheduling.engine.placement.details import arrival_from_predecessors, draft_of
from scheduling.engine.placement.gaps import state_with_gaps
from scheduling.engine.placement.in_order import blocks_of, fixed_blocks, place_in_order
from scheduling.engine.placement.sequences import deliberate_starts, follow
from scheduling.engine.placement.state import ShopState, clear_machine, earliest, new_state, occupy, precedent_of
from scheduling.engine.placement.timing import Placement, free_after, option_on, place_cautiously
from scheduling.engine.repair.carrying import carry_on
from scheduling.engine.repair.reordering import reordered

_MOST_ROUNDS = 2000  # each clears the way for one pin; this only guards against going round in circles
_JUST_AFTER = 0.25  # added to a rank, which is in whole seconds

Places = dict[int, tuple[int, int]]  # the machine and start of each step


class PinInTheWay(Exception):
    """The change would delay `op`, which is pinned."""

    def __init__(self, op: int) -> None:
        self.op = op


def rearranged(before: Problem, problem: Problem, schedule: Schedule, moved: Places) -> Schedule:
    """A schedule of `problem`, which is `before` with `moved` pinned. Other work keeps its machines.

    It keeps its order too, except that work which would delay a pin goes behind it, and work that comes late goes
    behind what is there before it. Raises `PinInTheWay`.
    """
    if has_stints(problem):
        return _carried_round(problem, schedule, moved)
    order, machine = time_order(before, schedule), schedule.machine.copy()
    waits = deliberate_starts(before, schedule, order)
    wished = np.where(problem.ops["running"], -1.0, schedule.start)
    for op, (at, start) in moved.items():
        machine[op], wished[op], waits[op] = at, start, 0
    for op, (_, start) in moved.items():
        rest = slice(op + 1, problem.lots[problem.ops[op].lot].stop_op)  # comes forward by as much
        wished[rest] -= max(schedule.start[op] - start, 0) * (problem.ops["fixed_start"][rest] == NONE)
    deadline = np.where(problem.ops["fixed_start"] == NONE, NEVER, problem.ops["fixed_start"])
    serves = dict[int, int]()  # for a step that is held to its time, the pin for whose sake
    rank = wished.copy()
    for _ in range(_MOST_ROUNDS):
        ranked = reordered(problem, order, machine, rank, waits, deadline)
        result = follow(problem, ranked, machine, waits)
        late = np.flatnonzero((result.start > deadline)[ranked])
        if not len(late):
            return result
        op, earlier = int(ranked[late[0]]), ranked[: late[0]]
        if arrival_from_predecessors(problem, result, op) > deadline[op]:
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
        rank[blockers] = rank[op] + _JUST_AFTER
    raise PinInTheWay(serves.get(op, op))


def _carried_round(problem: Problem, schedule: Schedule, moved: Places) -> Schedule:
    """Where people and tools tie the machines together, other work keeps its times and people for as long as it can."""
    machine, start = schedule.machine.copy(), schedule.start.copy()
    for op, (at, moment) in moved.items():
        rest = slice(op + 1, problem.lots[problem.ops[op].lot].stop_op)  # comes forward by as much
        machine[op], start[rest] = at, start[rest] - max(schedule.start[op] - moment, 0)
    return carry_on(problem, machine, start, like=precedent_of(schedule))


def soonest(problem: Problem, schedule: Schedule, lot: int) -> Places:
    """Places for a lot and its components ahead of all work that is not running, pinned or leading to a pin."""
    last = int(problem.lots[lot].stop_op - 1)
    own, fixed = np.zeros(len(problem.ops), bool), problem.ops["fixed_start"] != NONE
    own[[last, *leading_to(problem, [last])]] = True
    taken = fixed.copy()
    taken[leading_to(problem, np.flatnonzero(fixed).tolist())] = True
    taken &= fixed | ~own
    if has_stints(problem):
        return _soonest_staffed(problem, schedule, own & ~fixed, taken)
    result, places, order = schedule.copy(), Places(), ops_in_order(problem)
    state = new_state(problem)
    for op in order[(own & ~fixed)[order]].tolist():
        ready = arrival_from_predecessors(problem, result, op)
        allowed = [at for at in machines_for(problem, op) if option_on(problem, op, at) != NONE]
        rooms = [_first_room(problem, state, result, taken, op, at, ready) for at in allowed]
        room = min(rooms, key=lambda room: (room.end, room.machine != schedule.machine[op]))
        result.machine[op], result.start[op], result.end[op] = room.machine, room.start, room.end
        taken[op] = True
        places[op] = (int(room.machine), int(room.start))
    return places


def _soonest_staffed(problem: Problem, schedule: Schedule, own: Table, taken: Table) -> Places:
    order, blocks = time_order(problem, schedule), blocks_of(draft_of(problem, schedule))
    state = state_with_gaps(problem, blocks[order[taken[order]]], keep_gaps=True, like=precedent_of(schedule))
    state.steps["preferred_option"] = NONE
    place_in_order(problem, state, order[(own | taken)[order]])
    return {op: (int(state.draft[op].machine), int(state.draft[op].start)) for op in np.flatnonzero(own).tolist()}


def opening_for(problem: Problem, op: int, machine: int, moment: int) -> int:
    """When a step can first start on a machine: in working time, and with people and tools that no running step has."""
    if not has_stints(problem):
        return opening(problem, machine, moment)
    ops = problem.ops.copy()
    ops[op].machine, ops[op].fixed_start, ops[op].release = machine, NONE, opening(problem, machine, moment)
    alone = problem._replace(ops=ops, reservations=problem.reservations[:0])
    state = state_with_gaps(alone, fixed_blocks(alone))
    place_in_order(alone, state, np.array([op], np.int64))
    return int(state.draft[op].start)


def opening(problem: Problem, machine: int, moment: int) -> int:
    """The machine's first working moment from `moment` on."""
    return int(next_open(problem, problem.machines[machine], moment))


def _first_room(
    problem: Problem, state: ShopState, schedule: Schedule, taken: Ints, op: int, machine: int, ready: int
) -> Placement:
    """Between the steps that are `taken`. Their neighbours are not known yet, so all get their longest changeover."""
    option, others = option_on(problem, op, machine), np.flatnonzero(taken & (schedule.machine == machine))
    clear_machine(problem, state, machine)
    room = place_cautiously(problem, option, machine, earliest(problem, state, option, machine, ready).start)
    for other in others[np.argsort(schedule.start[others])].tolist():
        if free_after(problem, room) <= schedule.start[other] and not problem.ops[other].running:
            break
        occupy(
            problem,
            state,
            place_cautiously(problem, option_on(problem, other, machine), machine, schedule.start[other]),
        )
        room = place_cautiously(problem, option, machine, earliest(problem, state, option, machine, room.start).start)
    return room
