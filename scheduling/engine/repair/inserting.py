"""Fits new lots into a schedule: without touching it, or ahead of everything in it."""

import numpy as np

from scheduling.engine.check import require_valid
from scheduling.engine.model.calendars import horizon_of
from scheduling.engine.model.problem import Ints, Problem, Table
from scheduling.engine.model.schedule import Draft, Schedule, blank_draft, schedule_of, time_order
from scheduling.engine.placement.gaps import state_with_gaps
from scheduling.engine.placement.in_order import blocks_of, place_in_order
from scheduling.engine.placement.state import Precedent, schedule_in


def fit_into_gaps(problem: Problem, planned: Draft, stints: Table | None = None) -> Schedule:
    """`planned` covers the problem's first steps, and they all keep their starts."""
    return _insert(problem, planned, stints, np.arange(len(planned)))


def put_first(problem: Problem, planned: Draft, stints: Table | None = None) -> Schedule:
    """Only running work, pins and what must precede them stay. The rest keeps its machines, and makes way."""
    return _insert(
        problem, planned, stints, np.union1d(np.flatnonzero(problem.ops["running"]), problem.reservations["op"])
    )


def _insert(problem: Problem, planned: Draft, stints: Table | None, kept: Ints) -> Schedule:
    known, size = len(planned), len(problem.ops)
    new = np.arange(known, size)
    padded = np.append(planned, blank_draft(len(new)))
    order = time_order(problem, schedule_of(padded))
    order = order[order < known]
    kept = order[np.isin(order, kept)]
    kept = kept[np.argsort(planned["machine"][kept], kind="stable")]
    like = Precedent() if stints is None else Precedent(planned["option"], stints)
    state = state_with_gaps(problem, blocks_of(planned)[kept], keep_gaps=True, like=like)
    state.steps["release"][:known] = planned["start"]
    state.steps["machine"][:known] = planned["machine"]
    is_disturbed = place_in_order(problem, state, np.append(new, order))
    if len(kept) < known and (is_disturbed or state.draft["end"].max() > horizon_of(problem)):
        return fit_into_gaps(problem, planned, stints)  # a pin's changeover, or the work pushed back, no longer fits
    schedule = schedule_in(state)
    require_valid(problem, schedule)
    return schedule
