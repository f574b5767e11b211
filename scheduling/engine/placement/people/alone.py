"""Options timed in an empty shop."""

import numpy as np

from scheduling.engine.compiling import kernel
from scheduling.engine.model.problem import Ints, Problem
from scheduling.engine.placement.people.bookings import Bookings, new_bookings
from scheduling.engine.placement.people.staffing import ANY_END, place_staffed


def soonest_ends(problem: Problem, options: Ints, ready: int) -> Ints:
    """When each option could end on the best of its machines, in a problem that has stints."""
    ends = np.full(len(options), ANY_END, np.int64)
    _time_alone(problem, new_bookings(problem, problem.reserved_stints[:0]), options.astype(np.int64), ready, ends)
    return ends


@kernel
def _time_alone(problem: Problem, bookings: Bookings, options: Ints, ready: int, ends: Ints) -> None:
    for at in range(len(options)):
        way = problem.options[options[at]]
        kind, only = problem.types[way.type], problem.ops[way.op].machine
        for member in range(kind.first_member, kind.stop_member):
            machine = problem.members[member]
            if only < 0 or only == machine:
                ends[at] = min(ends[at], place_staffed(problem, bookings, options[at], machine, 0, ready, ends[at]).end)
