"""Fits new lots into a schedule: without touching it, or ahead of everything in it."""

import numpy as np

from scheduling.engine.check import require_valid
from scheduling.engine.model.problem import Ints, Problem
from scheduling.engine.model.schedule import Draft, Schedule, blank_draft, schedule_of, time_order
from scheduling.engine.placement.gaps import state_with_gaps
from scheduling.engine.placement.in_order import blocks_of, place_in_order


def fit_into_gaps(problem: Problem, planned: Draft) -> Schedule:
    """`planned` covers the problem's first steps, and they all keep their starts."""
    return _insert(problem, planned, np.arange(len(planned)))


def put_first(problem: Problem, planned: Draft) -> Schedule:
    """Only running work, pins and what must precede them stay. The rest keeps its machines, and makes way."""
    return _insert(problem, planned, np.union1d(np.flatnonzero(problem.ops["running"]), problem.reservations["op"]))


def _insert(problem: Problem, planned: Draft, kept: Ints) -> Schedule:
    known, size = len(planned), len(problem.ops)
    new = np.arange(known, size)
    padded = np.append(planned, blank_draft(len(new)))
    order = time_order(problem, schedule_of(padded))
    order = order[order < known]
    kept = order[np.isin(order, kept)]
    kept = kept[np.argsort(planned["machine"][kept], kind="stable")]
    state = state_with_gaps(problem, blocks_of(planned)[kept], keep_gaps=True)
    state.steps["release"][:known] = planned["start"]
    state.steps["machine"][:known] = planned["machine"]
    if place_in_order(problem, state, np.append(new, order)):
        return fit_into_gaps(problem, planned)  # a pin's changeover would no longer fit
    schedule = schedule_of(state.draft)
    require_valid(problem, schedule)
    return schedule
