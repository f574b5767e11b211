"""When the builder takes a slow alternative: only if it ends sooner than on the first free machine of a faster type."""

from scheduling.engine.compiling import routine
from scheduling.engine.problem import NEVER, NONE, Problem
from scheduling.engine.queues import PARKED, Floor, join, leave, refresh
from scheduling.engine.timing import place


@routine
def is_worth_taking(problem: Problem, floor: Floor, index: int, end: int) -> bool:
    """Whether an option that would end at `end` beats every faster option of its operation."""
    option = problem.options[index]
    if floor.progress[option.op].machine != NONE:
        return True
    for other in range(problem.ops[option.op].first_option, problem.ops[option.op].stop_option):
        if problem.options[other].work < option.work and _earliest_end(problem, floor, other) <= end:
            return False
    return True


@routine
def park(problem: Problem, floor: Floor, index: int) -> None:
    leave(problem, floor, index)
    floor.slots[index] = PARKED
    floor.progress[problem.options[index].op].parked += 1
    refresh(problem, floor, problem.options[index].type)


@routine
def wake_parked(problem: Problem, floor: Floor, kind: int) -> None:
    """Now that a type has taken on more work, lets what waits for it try its slow alternatives again."""
    for slot in range(floor.queues[kind].first, floor.queues[kind].stop):
        op = floor.candidates[slot].op
        if floor.candidates[slot].flexible and floor.progress[op].parked:
            for index in range(problem.ops[op].first_option, problem.ops[op].stop_option):
                if floor.slots[index] == PARKED and is_worth_taking(
                    problem, floor, index, _earliest_end(problem, floor, index)
                ):
                    floor.progress[op].parked -= 1
                    join(problem, floor, index)


@routine
def _earliest_end(problem: Problem, floor: Floor, index: int) -> int:
    option, earliest = problem.options[index], NEVER
    for member in range(problem.types[option.type].first_member, problem.types[option.type].stop_member):
        machine = problem.members[member]
        ready = max(floor.stations[machine].free, floor.progress[option.op].arrival)
        if ready + option.work < earliest:
            _, end = place(problem, problem.machines[machine], floor.stations[machine].family, option, ready)
            earliest = min(earliest, end)
    return earliest
