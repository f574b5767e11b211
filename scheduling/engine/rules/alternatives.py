"""When the builder takes a slow alternative: only if it ends sooner than on the first free machine of a faster type."""

from scheduling.engine.compiling import routine
from scheduling.engine.model.problem import NEVER, NONE, Problem
from scheduling.engine.placement.state import ShopState, earliest
from scheduling.engine.rules.queues import PARKED, Queues, join, leave, refresh

_MOST_ASKED = 2  # after one decision, where each has to be staffed to know


@routine
def is_worth_taking(problem: Problem, state: ShopState, index: int, end: int) -> bool:
    """Whether an option that would end at `end` beats every faster option of its step."""
    option = problem.options[index]
    if state.steps[option.op].machine != NONE:
        return True
    for other in range(problem.ops[option.op].first_option, problem.ops[option.op].stop_option):
        if problem.options[other].work < option.work and _earliest_end(problem, state, other) <= end:
            return False
    return True


@routine
def park(problem: Problem, state: ShopState, queues: Queues, index: int) -> None:
    leave(problem, state, queues, index)
    queues.slots[index] = PARKED
    queues.parked[problem.options[index].op] += 1
    refresh(problem, state, queues, problem.options[index].type)


@routine
def wake_parked(problem: Problem, state: ShopState, queues: Queues, kind: int) -> None:
    """Now that a type has taken on more work, lets what waits for it try its slow alternatives again.

    With people only a few are asked, and the next decision goes on from `asked`. A slow type could take no more anyway.
    """
    queue = queues.of_type[kind]
    count = queue.stop - queue.first
    left, begin = _MOST_ASKED if len(state.bookings.steps) else count, queue.asked if queue.asked < count else 0
    for turn in range(begin, begin + count):
        place = turn if turn < count else turn - count
        candidate = queues.candidates[queue.first + place]
        op = candidate.op
        if not (candidate.has_alternatives and queues.parked[op]):
            continue
        if left == 0:
            queue.asked = place
            return
        left -= 1
        for index in range(problem.ops[op].first_option, problem.ops[op].stop_option):
            if queues.slots[index] != PARKED:
                continue
            if is_worth_taking(problem, state, index, _earliest_end(problem, state, index)):
                queues.parked[op] -= 1
                join(problem, state, queues, index)


@routine
def _earliest_end(problem: Problem, state: ShopState, index: int) -> int:
    option, first_end = problem.options[index], NEVER
    for member in range(problem.types[option.type].first_member, problem.types[option.type].stop_member):
        machine = problem.members[member]
        if state.machines[machine].free + option.work < first_end:
            first_end = min(first_end, earliest(problem, state, index, machine).end)
    return first_end
