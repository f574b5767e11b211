"""The stints of every step, including those that only their machine times."""

import numpy as np

from scheduling.engine.model.calendars import working_spans
from scheduling.engine.model.problem import NONE, RUN_PHASE, SETUP_PHASE, STINT, Ints, Problem, Table, spread
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import details_of


def all_stints(problem: Problem, schedule: Schedule) -> Table:
    """In order of step and time."""
    setup_end, found = details_of(problem, schedule).setup_end, [schedule.stints]
    is_plain = np.bincount(schedule.stints["op"], minlength=len(problem.ops)) == 0
    for machine in np.unique(schedule.machine[is_plain]).tolist():
        ops = np.flatnonzero(is_plain & (schedule.machine == machine))
        spans = working_spans(problem, machine, 0, int(schedule.end[ops].max()))
        found.append(_cut(spans, ops, SETUP_PHASE, schedule.start[ops], setup_end[ops]))
        found.append(_cut(spans, ops, RUN_PHASE, setup_end[ops], schedule.end[ops]))
    stints = np.concatenate(found).view(STINT)
    ordered: Table = stints[np.lexsort((stints["start"], stints["op"]))]
    return ordered


def _cut(spans: Ints, ops: Ints, phase: int, start: Ints, end: Ints) -> Table:
    first = np.searchsorted(spans[:, 1], start, "right")
    owner, span = spread(first, np.maximum(np.searchsorted(spans[:, 0], end), first))
    stints = np.zeros(len(owner), STINT)
    stints["op"], stints["phase"], stints["person"] = ops[owner], phase, NONE
    stints["start"], stints["end"] = np.maximum(spans[span, 0], start[owner]), np.minimum(spans[span, 1], end[owner])
    return stints[stints["end"] > stints["start"]]
