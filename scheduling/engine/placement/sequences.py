"""Times a schedule whose machines and order are already decided."""

import numpy as np

from scheduling.engine.compiling import inline, kernel
from scheduling.engine.model.problem import NONE, Ints, Problem, has_stints
from scheduling.engine.model.schedule import Schedule, machine_order
from scheduling.engine.placement.details import arrivals_of, draft_of
from scheduling.engine.placement.state import (
    Precedent,
    ShopState,
    earliest,
    hold_reservations,
    is_allowed,
    new_state,
    schedule_in,
    take,
)
from scheduling.engine.placement.timing import Placement, option_on, placement


def follow(
    problem: Problem, order: Ints, machine: Ints, not_before: Ints | None = None, like: Precedent | None = None
) -> Schedule:
    """Starts each step as early as it can go after those that come before it in `order`.

    Running steps must come first on their machines. One with a pinned start comes out late if the order says so.
    """
    state = new_state(problem, not_before, like)
    _follow(problem, state, order.astype(np.int64), machine.astype(np.int64))
    return schedule_in(state)


def follow_round_pins(
    problem: Problem, order: Ints, machine: Ints, not_before: Ints | None = None, like: Precedent | None = None
) -> Schedule:
    """The same, but nothing takes the room that is reserved for pins and for the work before them."""
    state, reserved = new_state(problem, not_before, like), problem.reservations["op"]
    state.steps["machine"] = machine
    state.steps["arrival"][reserved] = problem.ops["release"][reserved]
    hold_reservations(problem, state)
    _follow_round_pins(problem, state, order.astype(np.int64), np.zeros(len(problem.ops), np.int64))
    return schedule_in(state)


def deliberate_starts(problem: Problem, schedule: Schedule, order: Ints) -> Ints:
    """The start of each step that waits for no reason in the order, and so was put there on purpose; else 0.

    A wait for people or a tool counts too, since the plan chose who gets them first.
    """
    if has_stints(problem):
        ops, queues = problem.ops.copy(), machine_order(schedule)
        behind = schedule.machine[queues[1:]] == schedule.machine[queues[:-1]]
        ops["release"][queues[1:]] = np.maximum(ops["release"][queues[1:]], schedule.end[queues[:-1]] * behind)
        waits = arrivals_of(problem._replace(ops=ops), draft_of(problem, schedule)).wait
        return np.where(waits > 0, schedule.start, 0)
    return np.where(follow(problem, order, schedule.machine).start < schedule.start, schedule.start, 0)


@inline
def earliest_on(problem: Problem, state: ShopState, op: int, machine: int) -> Placement:
    """Of several options on the machine's type, by the preferred one or else by that which ends soonest."""
    first, preferred, kind = (
        option_on(problem, op, machine),
        state.steps[op].preferred_option,
        problem.machines[machine].type,
    )
    if preferred != NONE and problem.options[preferred].type == kind:
        first, stop = preferred, preferred + 1
    else:
        stop = problem.ops[op].stop_option
    best = placement(NONE, machine, 0, 0, 0)
    for option in range(first, stop):
        if problem.options[option].type == kind:
            placed = earliest(problem, state, option, machine)
            if best.option == NONE or placed.end < best.end:
                best = placed
    return best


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
