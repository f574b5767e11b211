"""Times a schedule whose machines and order are already decided."""

import numpy as np

from scheduling.engine.compiling import inline, kernel
from scheduling.engine.model.problem import NONE, Ints, Problem
from scheduling.engine.model.schedule import Schedule, schedule_of
from scheduling.engine.placement.state import ShopState, earliest, hold_reservations, is_allowed, new_state, take
from scheduling.engine.placement.timing import Placement, option_on


def follow(problem: Problem, order: Ints, machine: Ints, not_before: Ints | None = None) -> Schedule:
    """Starts each step as early as it can go after those that come before it in `order`.

    Running steps must come first on their machines. One with a pinned start comes out late if the order says so.
    """
    state = new_state(problem, not_before)
    _follow(problem, state, order.astype(np.int64), machine.astype(np.int64))
    return schedule_of(state.draft)


def follow_round_pins(problem: Problem, order: Ints, machine: Ints, not_before: Ints | None = None) -> Schedule:
    """The same, but nothing takes the room that is reserved for pins and for the work before them."""
    state, reserved = new_state(problem, not_before), problem.reservations["op"]
    state.steps["machine"] = machine
    state.steps["arrival"][reserved] = problem.ops["release"][reserved]
    hold_reservations(problem, state)
    _follow_round_pins(problem, state, order.astype(np.int64), np.zeros(len(problem.ops), np.int64))
    return schedule_of(state.draft)


def deliberate_starts(problem: Problem, schedule: Schedule, order: Ints) -> Ints:
    """The start of each step that waits for no reason in the order, and so was put there on purpose; else 0."""
    return np.where(follow(problem, order, schedule.machine).start < schedule.start, schedule.start, 0)


@inline
def earliest_on(problem: Problem, state: ShopState, op: int, machine: int) -> Placement:
    return earliest(problem, state, option_on(problem, op, machine), machine)


@kernel
def _follow(problem: Problem, state: ShopState, order: Ints, machine: Ints) -> None:
    for op in order:
        take(problem, state, earliest_on(problem, state, op, machine[op]))


@kernel
def _follow_round_pins(problem: Problem, state: ShopState, order: Ints, stack: Ints) -> None:
    for wanted in order:
        stack[0], depth = wanted, 1
        while depth:
            op = stack[depth - 1]
            if state.draft[op].machine != NONE:
                depth -= 1
                continue
            placed = earliest_on(problem, state, op, state.steps[op].machine)
            first = _goes_first(problem, state, op, placed)
            if first == NONE:
                take(problem, state, placed)
            else:
                stack[depth] = first
                depth += 1


@inline
def _goes_first(problem: Problem, state: ShopState, op: int, placed: Placement) -> int:
    """A step that has to be placed before this one can be: a predecessor, or one whose reservation is in the way."""
    row = problem.ops[op]
    for index in range(row.first_predecessor, row.stop_predecessor):
        if state.draft[problem.predecessors[index]].machine == NONE:
            return problem.predecessors[index]
    if row.running or is_allowed(problem, state, placed):
        return NONE
    return problem.reservations[state.machines[placed.machine].reservation].op
