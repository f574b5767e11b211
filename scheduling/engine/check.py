"""The checker. It recomputes a schedule from the problem's tables, and shares no code with what builds one."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from scheduling.engine.model.problem import NANO, NEVER, NONE, Ints, Problem, Table
from scheduling.engine.model.schedule import Schedule


class Breach(Enum):
    MISSING = auto()
    WRONG_TYPE = auto()
    PINNED_MACHINE = auto()
    PINNED_START = auto()  # `moment` is the start that it must have
    TOO_EARLY = auto()  # the lot arrives at `moment`, from step `other` if there is one
    NOT_FREE = auto()  # the machine is free from `moment`
    OVERLAP = auto()  # with step `other`
    CLOSED = auto()
    WRONG_END = auto()  # `moment` is the right one
    PAST_HORIZON = auto()


@dataclass(frozen=True)
class Violation:
    op: int
    breach: Breach
    other: int = NONE
    moment: int = 0


class InvalidSchedule(Exception):
    """A schedule that the engine made fails the checker."""


def check(problem: Problem, schedule: Schedule, ties: Ints | None = None) -> list[Violation]:
    """All that a schedule violates. `ties` orders steps of no length in one instant on one machine."""
    option = _options_used(problem, schedule)
    missing = (schedule.machine < 0) | (schedule.machine >= len(problem.machines))
    found = [*_each(missing, Breach.MISSING), *_each(~missing & (option == NONE), Breach.WRONG_TYPE)]
    timed = np.flatnonzero(option != NONE)
    found += _pins(problem, schedule, ~missing)
    found += _arrivals(problem, schedule, option)
    tie = timed if ties is None else ties[timed]
    order = np.lexsort((tie, schedule.end[timed], schedule.start[timed], schedule.machine[timed]))
    found += _machines(problem, schedule, option, timed[order])
    return sorted(found, key=lambda violation: (violation.op, violation.breach.value))


def require_valid(problem: Problem, schedule: Schedule) -> None:
    if found := check(problem, schedule):
        first = found[0]
        raise InvalidSchedule(f"The schedule fails the checker: {first.breach.name} at step {first.op}.")


def _each(
    wrong: Table, breach: Breach, ops: Ints | None = None, other: Ints | None = None, moment: Ints | None = None
) -> Iterator[Violation]:
    for at in np.flatnonzero(wrong).tolist():
        op = at if ops is None else int(ops[at])
        yield Violation(op, breach, NONE if other is None else int(other[at]), 0 if moment is None else int(moment[at]))


def _options_used(problem: Problem, schedule: Schedule) -> Ints:
    machine = np.where(schedule.machine < len(problem.machines), schedule.machine, NONE).clip(NONE)
    type_used = np.append(problem.machines["type"], NONE)[machine]
    matching = np.flatnonzero(problem.options["type"] == type_used[problem.options["op"]])
    option = np.full(len(problem.ops), NONE, np.int64)
    option[problem.options["op"][matching]] = matching
    return option


def _pins(problem: Problem, schedule: Schedule, present: Table) -> Iterator[Violation]:
    machine, start = problem.ops["machine"], problem.ops["fixed_start"]
    yield from _each(present & (machine != NONE) & (machine != schedule.machine), Breach.PINNED_MACHINE)
    yield from _each(present & (start != NONE) & (start != schedule.start), Breach.PINNED_START, moment=start)


def _arrivals(problem: Problem, schedule: Schedule, option: Ints) -> Iterator[Violation]:
    release, successor = problem.ops["release"], problem.ops["successor"]
    yield from _each((option != NONE) & (schedule.start < release), Breach.TOO_EARLY, moment=release)
    before = np.flatnonzero((successor != NONE) & (option != NONE) & (option[successor] != NONE))
    after, arrival = successor[before], schedule.end[before] + problem.options["transfer"][option[before]]
    yield from _each(schedule.start[after] < arrival, Breach.TOO_EARLY, after, before, arrival)


def _machines(problem: Problem, schedule: Schedule, option: Ints, order: Ints) -> Iterator[Violation]:
    edges = np.searchsorted(schedule.machine[order], np.arange(len(problem.machines) + 1))
    calendars = np.flatnonzero(problem.intervals["start"] == -NEVER)
    columns = [problem.options[name][option[order]].astype(np.int64) for name in ("work", "family", "spare")]
    all_running = problem.ops["running"][order] != 0
    for machine, first, stop in zip(problem.machines, edges, edges[1:], strict=False):
        ops, running = order[first:stop], all_running[first:stop]
        work, family, spare = (column[first:stop] for column in columns)
        start, end = schedule.start[ops], schedule.end[ops]
        yield from _each(
            ~running & (start < machine.free_from), Breach.NOT_FREE, ops, moment=np.full(len(ops), machine.free_from)
        )
        busy_until = np.maximum.accumulate(end)
        holder = ops[np.searchsorted(busy_until, busy_until)]
        yield from _each(start[1:] < busy_until[:-1], Breach.OVERLAP, ops[1:], holder)
        if machine.families:
            pairs = np.append(machine.family, family)[:-1] * machine.families + family
            extra = -((spare - problem.changeovers[machine.matrix + pairs]) // NANO)
            work = work + np.where(running, 0, extra)
        if machine.calendar == NONE:
            yield from _each(end != start + work, Breach.WRONG_END, ops, moment=start + work)
        else:
            own = np.searchsorted(calendars, problem.buckets[machine.calendar], "right")
            calendar = problem.intervals[calendars[own - 1] : calendars[own] if own < len(calendars) else None]
            yield from _working_time(calendar, ops, start, end, work)


def _working_time(calendar: Table, ops: Ints, start: Ints, end: Ints, work: Ints) -> Iterator[Violation]:
    opens, closes = calendar["start"], calendar["end"]
    through = np.cumsum(closes - opens)
    at = np.searchsorted(opens, start, "right") - 1
    yield from _each((work > 0) & (start >= closes[at]), Breach.CLOSED, ops)
    needed = through[at] - np.maximum(closes[at] - start, 0) + work
    last = np.searchsorted(through, needed)
    right = np.where(work > 0, closes[last] - (through[last] - needed), start)
    yield from _each(end != right, Breach.WRONG_END, ops, moment=right)
    yield from _each(end > opens[-1], Breach.PAST_HORIZON, ops)
