"""Fits new lots into a schedule: without touching it, or ahead of everything in it."""

import numpy as np

from scheduling.engine.check import require_valid
from scheduling.engine.drafts import DRAFT, Draft, schedule_of
from scheduling.engine.lanes import BLOCK, new_lanes, place_in_order
from scheduling.engine.problem import Ints, Problem, Schedule
from scheduling.engine.sequences import time_order


def fit_into_gaps(problem: Problem, planned: Draft) -> Schedule:
    """`planned` covers the problem's first operations, and they all keep their starts."""
    return _insert(problem, planned, np.arange(len(planned)))


def put_first(problem: Problem, planned: Draft) -> Schedule:
    """Only running work, pins and what must precede them stay. The rest keeps its machines, and makes way."""
    return _insert(problem, planned, np.union1d(np.flatnonzero(problem.ops["running"]), problem.reservations["op"]))


def _insert(problem: Problem, planned: Draft, kept: Ints) -> Schedule:
    known, size = len(planned), len(problem.ops)
    new = np.arange(known, size)
    padded = Schedule(*(np.append(column, np.zeros(len(new), np.int64)) for column in schedule_of(planned)))
    order = time_order(problem, padded)
    order = order[order < known]
    kept = order[np.isin(order, kept)]
    kept = kept[np.argsort(planned["machine"][kept], kind="stable")]
    blocks = np.zeros(len(kept), BLOCK)
    blocks["op"], blocks["option"], blocks["machine"] = kept, planned["option"][kept], planned["machine"][kept]
    blocks["start"], blocks["limit"] = planned["start"][kept], planned["end"][kept]

    lanes, draft = new_lanes(problem, blocks, keep_gaps=True), np.zeros(size, DRAFT)
    lanes.tickets["release"][:known], lanes.tickets["machine"][:known] = planned["start"], planned["machine"]
    if place_in_order(problem, lanes, np.append(new, order), draft):
        return fit_into_gaps(problem, planned)  # a pin's changeover would no longer fit
    schedule = schedule_of(draft)
    require_valid(problem, schedule)
    return schedule
