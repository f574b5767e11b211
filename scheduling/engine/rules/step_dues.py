"""Due dates for single steps, counted back through the calendars from each lot's own."""

import numpy as np

from scheduling.engine.compiling import inline, kernel
from scheduling.engine.model.calendars import worked
from scheduling.engine.model.problem import NEVER, NONE, Ints, Problem, Row, Table, ops_in_order, record
from scheduling.engine.placement.timing import end_before, start_by

# For each option, in the working time of the first machine of its type.
STEP_DUE = record(
    due="f8",  # when it must end for its lot to be on time
    allowance="f8",  # how much sooner, if the later steps wait as long as expected
)
_AT_ONCE, _AFTER_WAITING = range(2)


def step_dues(problem: Problem, waits: Ints) -> Table:
    """`waits` has the working seconds for which each step is expected to wait."""
    dues = np.zeros(len(problem.options), STEP_DUE)
    _count_back(problem, ops_in_order(problem), waits, np.zeros((len(problem.ops), 2), np.int64), dues)
    return dues


@inline
def first_machine(problem: Problem, kind: int) -> Row:
    """The machine by whose working time a type's dates are counted."""
    return problem.machines[problem.members[problem.types[kind].first_member]]


@kernel
def _count_back(problem: Problem, order: Ints, waits: Ints, arrive_by: Ints, dues: Table) -> None:
    for position in range(len(order) - 1, -1, -1):
        op = order[position]
        row = problem.ops[op]
        lot = problem.lots[row.lot]
        own = lot.priority_due if row.successor == NONE else (lot.due if op == lot.stop_op - 1 else NEVER)
        for pace in (_AT_ONCE, _AFTER_WAITING):
            arrive_by[op, pace] = -NEVER
            for index in range(row.first_option, row.stop_option):
                option = problem.options[index]
                machine, due = first_machine(problem, option.type), own
                if row.successor != NONE:
                    due = min(due, end_before(option, arrive_by[row.successor, pace]))
                if pace == _AT_ONCE:
                    dues[index].due = worked(problem, machine, due)
                else:
                    dues[index].allowance = dues[index].due - worked(problem, machine, due)
                start = start_by(problem, option, machine, due, 0 if pace == _AT_ONCE else waits[op])
                arrive_by[op, pace] = max(arrive_by[op, pace], start)
            if row.fixed_start != NONE:
                arrive_by[op, pace] = row.fixed_start
