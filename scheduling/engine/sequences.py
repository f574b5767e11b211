"""Times a schedule whose machines and order are already decided."""

import numpy as np

from scheduling.engine.compiling import kernel
from scheduling.engine.problem import NONE, Ints, Problem, Schedule, ops_in_order
from scheduling.engine.timing import free_after, option_on, place


def time_order(problem: Problem, schedule: Schedule) -> Ints:
    """The operations by start, each after its predecessors and after those before it on its machine."""
    topological = ops_in_order(problem)
    order: Ints = topological[np.lexsort((schedule.end[topological], schedule.start[topological]))]
    return order


def follow(problem: Problem, order: Ints, machine: Ints, not_before: Ints | None = None) -> Schedule:
    """Starts each operation as early as it can go after those that come before it in `order`.

    Running operations must come first on their machines. One with a pinned start comes out late if the order says so.
    """
    schedule = Schedule.blank(len(problem.ops))._replace(machine=machine.astype(np.int64))
    arrival = problem.ops["release"].copy() if not_before is None else np.maximum(problem.ops["release"], not_before)
    free, family = problem.machines["free_from"].copy(), problem.machines["family"].astype(np.int64)
    _follow(problem, order.astype(np.int64), arrival, free, family, schedule)
    return schedule


@kernel
def _follow(problem: Problem, order: Ints, arrival: Ints, free: Ints, family: Ints, schedule: Schedule) -> None:
    for op in order:
        row, at = problem.ops[op], schedule.machine[op]
        machine, option = problem.machines[at], problem.options[option_on(problem, op, at)]
        ready = row.fixed_start if row.running else max(arrival[op], free[at])
        start, end = place(problem, machine, family[at], option, ready)
        schedule.start[op], schedule.end[op] = start, end
        free[at], family[at] = free_after(machine, start, end), option.family
        if row.successor != NONE:
            arrival[row.successor] = max(arrival[row.successor], end + option.transfer)
