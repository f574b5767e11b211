"""Due dates for single steps, counted back through the calendars from each lot's own."""

import numpy as np

from scheduling.engine.calendars import latest_start, worked
from scheduling.engine.compiling import inline, kernel
from scheduling.engine.problem import NEVER, NONE, Floats, Ints, Problem, Row, Schedule, ops_in_order
from scheduling.engine.timing import option_on


def step_dues(problem: Problem, waits: Ints) -> Floats:
    """For each option: when it must end for its lot to be on time, and how much sooner if later steps have `waits`.

    Both are in the working time of the first machine of the option's type.
    """
    dues = np.zeros((len(problem.options), 2))
    _count_back(problem, ops_in_order(problem), waits, np.zeros((len(problem.ops), 2), np.int64), dues)
    return dues


def waits_seen(problem: Problem, schedule: Schedule) -> Ints:
    """The working time for which each operation waited at its machine."""
    waits = np.zeros(len(problem.ops), np.int64)
    _measure_waits(problem, schedule, waits)
    return waits


@inline
def arrival_of(problem: Problem, schedule: Schedule, op: int) -> int:
    arrival: int = problem.ops[op].release
    for index in range(problem.ops[op].first_predecessor, problem.ops[op].stop_predecessor):
        before = problem.predecessors[index]
        transfer = problem.options[option_on(problem, before, schedule.machine[before])].transfer
        arrival = max(arrival, schedule.end[before] + transfer)
    return arrival


@inline
def _first_machine(problem: Problem, option: Row) -> Row:
    return problem.machines[problem.members[problem.types[option.type].first_member]]


@kernel
def _count_back(problem: Problem, order: Ints, waits: Ints, arrive_by: Ints, dues: Floats) -> None:
    for position in range(len(order) - 1, -1, -1):
        op = order[position]
        row = problem.ops[op]
        lot = problem.lots[row.lot]
        own = lot.priority_due if row.successor == NONE else (lot.due if op == lot.stop_op - 1 else NEVER)
        for waiting in range(2):
            arrive_by[op, waiting] = -NEVER
            for index in range(row.first_option, row.stop_option):
                option = problem.options[index]
                machine, due = _first_machine(problem, option), own
                if row.successor != NONE:
                    due = min(due, arrive_by[row.successor, waiting] - option.transfer)
                clock = worked(problem, machine, due)
                dues[index, waiting] = dues[index, 0] - clock if waiting else clock
                start = latest_start(problem, machine, due, option.work + waiting * waits[op])
                arrive_by[op, waiting] = max(arrive_by[op, waiting], start)
            if row.fixed_start != NONE:
                arrive_by[op, waiting] = row.fixed_start


@kernel
def _measure_waits(problem: Problem, schedule: Schedule, waits: Ints) -> None:
    for op in range(len(problem.ops)):
        machine = problem.machines[schedule.machine[op]]
        arrival = arrival_of(problem, schedule, op)
        waits[op] = worked(problem, machine, schedule.start[op]) - worked(problem, machine, arrival)
