"""One thread's search when least change is an aim: single operations move, and all else keeps its sequence."""

import numpy as np

from scheduling.engine.changes import changed
from scheduling.engine.drafts import draft_of, schedule_of
from scheduling.engine.problem import NONE, Ints, Problem, Schedule, Table
from scheduling.engine.search.ordering import new_sorter, sort
from scheduling.engine.search.session import Clock, Session
from scheduling.engine.sequences import follow

_ROUND_OPERATIONS = 20_000


def search_steadily(session: Session, clock: Clock, random: np.random.Generator, until: float) -> None:
    problem, sorter, seen = session.problem, new_sorter(session.problem), None
    fixed, machines = problem.ops["fixed_start"] != NONE, problem.machines["type"]
    while clock.allows(until, (len(problem.ops) + 500) / _ROUND_OPERATIONS):
        if seen is not session.best:
            seen = session.best
            present = schedule_of(seen.draft)
            moved = changed(problem, present)
            loose = np.flatnonzero((moved | (problem.reference["machine"] == NONE)) & ~fixed)
        if not len(loose):
            return
        op, machine = random.choice(loose), present.machine.copy()
        sorter.keys[:] = 2 * present.start
        if not moved[op] or random.random() < 0.2:
            sorter.keys[op] -= int(random.exponential(8 * (present.end - present.start).mean()))
        else:
            lot = problem.ops["lot"][loose] == problem.ops[op].lot
            for each in loose[lot & moved[loose]] if random.random() < 0.3 else [op]:
                home = problem.reference[each].machine
                row = problem.ops[each]
                if (
                    row.machine in (NONE, home)
                    and machines[home] in problem.options["type"][row.first_option : row.stop_option]
                ):
                    machine[each] = home
                    _put_back(problem, present, moved, each, sorter.keys)
        sorter.keys[:] = np.where(problem.ops["running"], -1, sorter.keys.clip(0))
        sort(sorter)
        schedule = follow(problem, sorter.order, machine)
        if (schedule.start[fixed] == problem.ops["fixed_start"][fixed]).all():
            session.offer(draft_of(problem, schedule))


def _put_back(problem: Problem, present: Schedule, moved: Table, op: int, keys: Ints) -> None:
    """Sets an operation's key to lie between those of its old neighbours, and its lot's later steps after it."""
    reference = problem.reference
    settled = (reference["machine"] == reference[op].machine) & ~moved
    earlier = reference["start"] <= reference[op].start
    low = 2 * present.start[settled & earlier].max(initial=0) + 1
    high = 2 * present.start[settled & ~earlier].min(initial=present.end.max()) - 1
    keys[op] = max(low, min(keys[op], high))
    later = slice(op, problem.lots[problem.ops[op].lot].stop_op)
    keys[later] = np.maximum(keys[later], keys[op])
