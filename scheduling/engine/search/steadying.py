"""One thread's search when least change is an aim: single steps move, and all else keeps its sequence."""

import numpy as np

from scheduling.engine.changes import changed
from scheduling.engine.model.features import STAFFED_SHOP, supporting
from scheduling.engine.model.problem import NONE, Ints, Problem, Table
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.ordering import new_sorter, sort
from scheduling.engine.placement.sequences import follow
from scheduling.engine.placement.state import precedent_of
from scheduling.engine.placement.timing import option_on
from scheduling.engine.search.session import Clock, Session

_STEPS_PER_ROUND = 20_000  # timed and scored in about `ROUND_SECONDS`
_TRIAL_OVERHEAD = 500  # what a trial costs besides, in steps
_FORWARD_SHARE = 0.2  # of the trials for a step that has moved: it goes forward at random, which may clear its way home
_FORWARD_STEPS = 8  # how far, on average
_WHOLE_LOT_SHARE = 0.3  # of the others: one step often cannot go back without the rest of its lot

steadying_supports = supporting(*STAFFED_SHOP)


def search_steadily(session: Session, clock: Clock, random: np.random.Generator, until: float) -> None:
    if not steadying_supports(session.problem):
        return
    problem, seen = session.problem, None
    sorter = new_sorter(problem)
    fixed = problem.ops["fixed_start"] != NONE
    while clock.allows(until, (len(problem.ops) + _TRIAL_OVERHEAD) / _STEPS_PER_ROUND):
        if seen is not session.best:
            seen = session.best
            present = seen.schedule
            moved = changed(problem, present)
            loose = np.flatnonzero((moved | (problem.reference["machine"] == NONE)) & ~fixed)
        if not len(loose):
            return
        op, machine = random.choice(loose), present.machine.copy()
        sorter.keys[:] = 2 * present.start  # even, so that there is room between any two
        if not moved[op] or random.random() < _FORWARD_SHARE:
            sorter.keys[op] -= int(random.exponential(_FORWARD_STEPS * (present.end - present.start).mean()))
        else:
            lot = problem.ops["lot"][loose] == problem.ops[op].lot
            for each in loose[lot & moved[loose]] if random.random() < _WHOLE_LOT_SHARE else [op]:
                home = problem.reference[each].machine
                if option_on(problem, each, home) != NONE:
                    machine[each] = home
                    _put_back(problem, present, moved, each, sorter.keys)
        sorter.keys[:] = np.where(problem.ops["running"], -1, sorter.keys.clip(0))
        sort(sorter)
        schedule = follow(problem, sorter.order, machine, like=precedent_of(present))
        if (schedule.start[fixed] == problem.ops["fixed_start"][fixed]).all():
            session.offer_schedule(schedule)


def _put_back(problem: Problem, present: Schedule, moved: Table, op: int, keys: Ints) -> None:
    """Sets a step's key to lie between those of its old neighbours, and its lot's later steps after it."""
    reference = problem.reference
    settled = (reference["machine"] == reference[op].machine) & ~moved
    earlier = reference["start"] <= reference[op].start
    low = 2 * present.start[settled & earlier].max(initial=0) + 1
    high = 2 * present.start[settled & ~earlier].min(initial=present.end.max()) - 1
    keys[op] = max(low, min(keys[op], high))
    later = slice(op, problem.lots[problem.ops[op].lot].stop_op)
    keys[later] = np.maximum(keys[later], keys[op])
