"""The one place that times an operation on a machine, for the builder, the search and moves by hand alike."""

from scheduling.engine.calendars import span_from
from scheduling.engine.compiling import inline
from scheduling.engine.problem import NANO, NONE, Problem, Row


@inline
def changeover(problem: Problem, machine: Row, family: int, option: Row) -> int:
    """The seconds added to an option's work on a machine that is set up for `family`."""
    if machine.families == 0:
        return 0
    nanoseconds = problem.changeovers[machine.matrix + family * machine.families + option.family]
    if nanoseconds <= option.spare or problem.ops[option.op].running:
        return 0
    return (nanoseconds - option.spare - 1) // NANO + 1


@inline
def place(problem: Problem, machine: Row, family: int, option: Row, ready: int) -> tuple[int, int]:
    """The start and end of an option, when the lot is there and the machine free from `ready` on."""
    return span_from(problem, machine, ready, option.work + changeover(problem, machine, family, option))


@inline
def free_after(machine: Row, start: int, end: int) -> int:
    """When a machine can begin the work that follows an operation.

    Two operations in one instant would leave it open which family the machine is set up for afterwards. So where
    changeovers apply, one of no length holds its machine for a second.
    """
    return max(end + (1 if start == end and machine.families > 0 else 0), machine.free_from)


@inline
def option_on(problem: Problem, op: int, machine: int) -> int:
    """The option by which an operation runs on a machine, or NONE where it may not."""
    row = problem.ops[op]
    if row.machine == NONE or row.machine == machine:
        for option in range(row.first_option, row.stop_option):
            if problem.options[option].type == problem.machines[machine].type:
                return option
    return NONE


@inline
def leaves_room(problem: Problem, machine: Row, family: int, start: int, end: int, reservation: Row) -> bool:
    """Whether work of a family, at these times, lets the machine's next reservation be kept."""
    if free_after(machine, start, end) > reservation.latest_start:
        return False
    begin, finish = place(problem, machine, family, problem.options[reservation.option], reservation.latest_start)
    moved = begin != reservation.latest_start and problem.ops[reservation.op].fixed_start != NONE
    return not moved and finish + (begin == finish and machine.families > 0) <= reservation.latest_end
