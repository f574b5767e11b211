"""The checker. It recomputes a schedule from the problem's tables, and shares no code with what builds one."""

from collections.abc import Iterator

import numpy as np

from scheduling.engine.check.stints import Calendars, check_stints
from scheduling.engine.check.violations import Breach, Violation, each
from scheduling.engine.model.problem import NANO, NONE, Ints, Problem, Table
from scheduling.engine.model.schedule import Schedule

__all__ = ["Breach", "InvalidSchedule", "Violation", "check", "require_valid"]


class InvalidSchedule(Exception):
    """A schedule that the engine made fails the checker."""


def check(problem: Problem, schedule: Schedule, ties: Ints | None = None) -> list[Violation]:
    """All that a schedule violates. `ties` orders steps of no length in one instant on one machine.

    Every step whose option has stints needs them. Any other may have them, and they are then checked too.
    """
    option = _options_used(problem, schedule)
    missing = (schedule.machine < 0) | (schedule.machine >= len(problem.machines))
    found = [*each(missing, Breach.MISSING), *each(~missing & (option == NONE), Breach.WRONG_TYPE)]
    timed = np.flatnonzero(option != NONE)
    found += _pins(problem, schedule, ~missing)
    found += _arrivals(problem, schedule, option)
    tie = timed if ties is None else ties[timed]
    order = np.lexsort((tie, schedule.end[timed], schedule.start[timed], schedule.machine[timed]))
    calendars, (setup, work) = Calendars(problem), np.zeros((2, len(option)), np.int64)
    found += _machines(problem, schedule, option, timed[order], calendars, setup, work)
    if len(schedule.stints) or problem.options["has_stints"].any():
        found += check_stints(problem, schedule, option, calendars, setup, work)
    return sorted(found, key=lambda violation: (violation.op, violation.breach.value))


def require_valid(problem: Problem, schedule: Schedule) -> None:
    if found := check(problem, schedule):
        first = found[0]
        raise InvalidSchedule(f"The schedule fails the checker: {first.breach.name} at step {first.op}.")


def _options_used(problem: Problem, schedule: Schedule) -> Ints:
    machine = np.where(schedule.machine < len(problem.machines), schedule.machine, NONE).clip(NONE)
    type_used = np.append(problem.machines["type"], NONE)[machine]
    matching = np.flatnonzero(problem.options["type"] == type_used[problem.options["op"]])[::-1]
    if len(schedule.option):
        matching = matching[schedule.option[problem.options["op"][matching]] == matching]
    option = np.full(len(problem.ops), NONE, np.int64)
    option[problem.options["op"][matching]] = matching
    return option


def _pins(problem: Problem, schedule: Schedule, present: Table) -> Iterator[Violation]:
    machine, start = problem.ops["machine"], problem.ops["fixed_start"]
    yield from each(present & (machine != NONE) & (machine != schedule.machine), Breach.PINNED_MACHINE)
    yield from each(present & (start != NONE) & (start != schedule.start), Breach.PINNED_START, moment=start)


def _arrivals(problem: Problem, schedule: Schedule, option: Ints) -> Iterator[Violation]:
    release, successor = problem.ops["release"], problem.ops["successor"]
    yield from each((option != NONE) & (schedule.start < release), Breach.TOO_EARLY, moment=release)
    before = np.flatnonzero((successor != NONE) & (option != NONE) & (option[successor] != NONE))
    after, arrival = successor[before], schedule.end[before] + problem.options["transfer"][option[before]]
    yield from each(schedule.start[after] < arrival, Breach.TOO_EARLY, after, before, arrival)


def _machines(
    problem: Problem, schedule: Schedule, option: Ints, order: Ints, calendars: Calendars, setups: Ints, works: Ints
) -> Iterator[Violation]:
    """It fills in each step's setup and work, with its changeover."""
    edges = np.searchsorted(schedule.machine[order], np.arange(len(problem.machines) + 1))
    names = ("work", "family", "spare", "setup", "setup_spare", "has_stints")
    columns = [problem.options[name][option[order]].astype(np.int64) for name in names]
    all_running = problem.ops["running"][order] != 0
    for machine, first, stop in zip(problem.machines, edges, edges[1:], strict=False):
        ops, running = order[first:stop], all_running[first:stop]
        work, family, spare, setup, setup_spare, has_stints = (column[first:stop] for column in columns)
        start, end = schedule.start[ops], schedule.end[ops]
        yield from each(
            ~running & (start < machine.free_from), Breach.NOT_FREE, ops, moment=np.full(len(ops), machine.free_from)
        )
        busy_until = np.maximum.accumulate(end)
        holder = ops[np.searchsorted(busy_until, busy_until)]
        yield from each(start[1:] < busy_until[:-1], Breach.OVERLAP, ops[1:], holder)
        if machine.families:
            pairs = np.append(machine.family, family)[:-1] * machine.families + family
            nanoseconds = np.where(running, 0, problem.changeovers[machine.matrix + pairs])
            work, setup = work - (spare - nanoseconds) // NANO, setup - (setup_spare - nanoseconds) // NANO
        setups[ops], works[ops] = np.minimum(setup, work), work
        if len(problem.intervals):
            yield from each(end > problem.intervals["start"][-1], Breach.PAST_HORIZON, ops)
        ops, start, end, work = (column[(has_stints == 0) | (work == 0)] for column in (ops, start, end, work))
        if machine.calendar == NONE:
            yield from each(end != start + work, Breach.WRONG_END, ops, moment=start + work)
        else:
            yield from _working_time(calendars.of(machine), ops, start, end, work)


def _working_time(calendar: Table, ops: Ints, start: Ints, end: Ints, work: Ints) -> Iterator[Violation]:
    opens, closes = calendar["start"], calendar["end"]
    through = np.cumsum(closes - opens)
    at = np.searchsorted(opens, start, "right") - 1
    yield from each((work > 0) & (start >= closes[at]), Breach.CLOSED, ops)
    needed = through[at] - np.maximum(closes[at] - start, 0) + work
    last = np.searchsorted(through, needed)
    right = np.where(work > 0, closes[last] - (through[last] - needed), start)
    yield from each(end != right, Breach.WRONG_END, ops, moment=right)
