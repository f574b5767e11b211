"""The checks of stints, people and tools."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scheduling.engine.check.violations import Breach, Violation, each
from scheduling.engine.model.problem import (
    NEVER,
    NONE,
    RUN_PHASE,
    SETUP_PHASE,
    Ints,
    Problem,
    Row,
    Table,
    spread,
    tool_uses,
)
from scheduling.engine.model.schedule import Schedule

_FOR_EVER = 4 * NEVER


class Calendars:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.firsts = np.flatnonzero(problem.intervals["start"] == -NEVER)

    def of(self, row: Row) -> Table:
        """The working time of a machine or a person who has a calendar."""
        own = np.searchsorted(self.firsts, self.problem.buckets[row.calendar], "right")
        return self.problem.intervals[self.firsts[own - 1] : self.firsts[own] if own < len(self.firsts) else None]

    def stretches(self, rows: Table, index: Ints, moments: Ints) -> tuple[Ints, Ints]:
        """For each of these machines or people, the first working time from its moment on, and when that ends."""
        opens, closes = moments.copy(), np.full(len(moments), _FOR_EVER)
        order = _grouped(index)
        edges = np.searchsorted(index[order], np.arange(len(rows) + 1))
        for row, first, stop in zip(rows, edges, edges[1:], strict=False):
            if row.calendar != NONE and stop > first:
                own, calendar = order[first:stop], self.of(row)
                found = calendar[np.searchsorted(calendar["end"], moments[own], "right").clip(max=len(calendar) - 1)]
                opens[own], closes[own] = np.maximum(found["start"], moments[own]), found["end"]
        return opens, closes


class _Stints(NamedTuple):
    """One entry for a stint, however many people it has."""

    op: Ints
    phase: Ints
    start: Ints
    end: Ints
    crew: Ints
    of_row: Ints  # for each person's row, its stint


def check_stints(
    problem: Problem, schedule: Schedule, option: Ints, calendars: Calendars, setup: Ints, work: Ints
) -> Iterator[Violation]:
    rows = schedule.stints[option[schedule.stints["op"]] != NONE]
    rows = rows[np.lexsort((rows["phase"], rows["end"], rows["start"], rows["op"]))]
    columns = [np.ascontiguousarray(rows[name]) for name in ("op", "phase", "start", "end")]
    is_first = np.any([np.diff(column, prepend=-NEVER) != 0 for column in columns], axis=0)
    op, phase, start, end = (column[is_first] for column in columns)
    ways = option[op]
    crew = np.where(phase == SETUP_PHASE, problem.options["setup_crew"][ways], problem.options["run_crew"][ways])
    stints, people = _Stints(op, phase, start, end, crew, np.cumsum(is_first) - 1), rows["person"].copy()
    is_checked = (option != NONE) & (problem.options["has_stints"][option] != 0)
    is_checked[op] = True
    yield from _amounts(stints, is_checked, setup, work)
    yield from _ends(problem, schedule, stints)
    yield from _crews(problem, stints, people)
    yield from _working_time(problem, schedule, option, calendars, stints, people)
    yield from _shares(problem, stints, people)
    yield from _tools(problem, schedule, option)


def _amounts(stints: _Stints, is_checked: Table, setup: Ints, work: Ints) -> Iterator[Violation]:
    for phase, needed, breach in (
        (SETUP_PHASE, setup, Breach.WRONG_SETUP),
        (RUN_PHASE, work - setup, Breach.WRONG_RUN),
    ):
        done = np.bincount(stints.op, (stints.end - stints.start) * (stints.phase == phase), len(work))
        yield from each(is_checked & (done != needed), breach, moment=needed)


def _ends(problem: Problem, schedule: Schedule, stints: _Stints) -> Iterator[Violation]:
    op, start, end = stints.op, stints.start, stints.end
    is_first, is_last = np.diff(op, prepend=NONE) != 0, np.diff(op, append=NONE) != 0
    may_wait = problem.ops["running"][op] != 0
    astray = is_first & np.where(may_wait, start < schedule.start[op], start != schedule.start[op])
    astray |= (is_last & (end != schedule.end[op])) | (end <= start)
    astray |= ~is_first & ((start < np.roll(end, 1)) | (stints.phase < np.roll(stints.phase, 1)))
    yield from each(np.bincount(op, astray, len(problem.ops)) > 0, Breach.STINTS_ASTRAY)


def _crews(problem: Problem, stints: _Stints, people: Ints) -> Iterator[Violation]:
    crews, size, count = problem.crews, len(problem.resources) + 1, len(stints.op)
    stint, person = stints.of_row[people != NONE], people[people != NONE]
    heads, required = (np.append(crews[name], none)[stints.crew] for name, none in (("heads", 0), ("required", NONE)))
    seats = np.sort(stint * size + person)
    different = np.bincount(seats[np.diff(seats, prepend=NONE) != 0] // size, minlength=count)
    is_lacking = (required != NONE) & (np.bincount(stint, person == required[stint], count) == 0)
    yield from each((different != heads) | is_lacking, Breach.WRONG_CREW, stints.op, moment=stints.start)
    crew, entry = spread(crews["first_member"], crews["stop_member"])
    is_member = _is_among(stints.crew[stint] * size + person, crew * size + problem.resource_lists[entry])
    yield from each(~is_member & (stints.crew[stint] != NONE), Breach.UNSKILLED, stints.op[stint], person)


def _working_time(
    problem: Problem, schedule: Schedule, option: Ints, calendars: Calendars, stints: _Stints, people: Ints
) -> Iterator[Violation]:
    op, start, end = stints.op, stints.start, stints.end
    opens, closes = calendars.stretches(problem.machines, schedule.machine[op], start)
    yield from each((opens > start) | (closes < end), Breach.WORKS_WHILE_CLOSED, op, moment=start)
    stint, person = stints.of_row[people != NONE], people[people != NONE]
    comes, leaves = calendars.stretches(problem.resources, person, start[stint])
    yield from each((comes > start[stint]) | (leaves < end[stint]), Breach.ABSENT, op[stint], person, start[stint])

    goes_on, next_start = np.diff(op, append=NONE) == 0, np.roll(start, -1)
    is_cut = goes_on & (stints.phase == np.roll(stints.phase, -1))
    has_to_end = (closes <= end) | (np.bincount(stint, leaves <= end[stint], len(op)) > 0)
    seats = stint * (len(problem.resources) + 1) + person
    changes_hands = np.bincount(stint, ~_is_among(seats + len(problem.resources) + 1, seats), len(op)) > 0
    yield from each(is_cut & ~has_to_end & (changes_hands | (next_start > end)), Breach.BROKEN_OFF, op, moment=end)
    ways = problem.options[option[op]]
    is_unbroken = (ways["unbroken"] != 0) & (stints.phase == RUN_PHASE)
    yield from each(is_cut & is_unbroken & (next_start > end), Breach.PAUSED, op, moment=end)
    needs_nobody = (ways["setup_crew"] == NONE) & (ways["run_crew"] == NONE) & (ways["unbroken"] == 0)
    alone = np.flatnonzero(goes_on & needs_nobody)
    resumes = calendars.stretches(problem.machines, schedule.machine[op[alone]], end[alone])[0]
    yield from each(next_start[alone] > resumes, Breach.IDLES, op[alone], moment=end[alone])


def _shares(problem: Problem, stints: _Stints, people: Ints) -> Iterator[Violation]:
    stint, person = stints.of_row[people != NONE], people[people != NONE]
    shares = np.append(problem.crews["share"], 0)[stints.crew[stint]]
    yield from _overbooked(problem, stints.op[stint], person, stints.start[stint], stints.end[stint], shares)


def _tools(problem: Problem, schedule: Schedule, option: Ints) -> Iterator[Violation]:
    """Running steps hold theirs from time 0, however many they are."""
    timed = np.flatnonzero(option != NONE)
    users, tools = tool_uses(problem, option[timed])
    ops = timed[users]
    is_running = problem.ops["running"][ops] != 0
    start = np.where(is_running, 0, schedule.start[ops])
    for violation in _overbooked(problem, ops, tools, start, schedule.end[ops], np.ones_like(ops)):
        if not problem.ops[violation.op].running:
            yield violation


def _overbooked(
    problem: Problem, op: Ints, resource: Ints, start: Ints, end: Ints, amount: Ints
) -> Iterator[Violation]:
    """Names the step that takes more than is left. Of those that start together, running ones take theirs first."""
    op, resource, start, end, amount = (column[end > start] for column in (op, resource, start, end, amount))
    op, resource, moment, change = (
        np.tile(op, 2),
        np.tile(resource, 2),
        np.append(end, start),
        np.append(-amount, amount),
    )
    turn = (change > 0) * (2 - problem.ops["running"][op])
    order = np.argsort(3 * moment + turn)
    order = order[_grouped(resource[order])]
    capacity = problem.resources["capacity"]
    if (np.cumsum(change[order]) <= capacity[resource[order]]).all():
        return
    order = np.lexsort((3 * moment + turn, resource))  # slower, but it always names the same one of equals
    op, resource, moment, change = op[order], resource[order], moment[order], change[order]
    is_over = (change > 0) & (np.cumsum(change) > capacity[resource])
    yield from each(is_over, Breach.OVERBOOKED, op, resource, moment)


def _grouped(index: Ints) -> Ints:
    """A stable order. NumPy sorts short numbers by their digits, which is far quicker."""
    return np.argsort(index.astype(np.min_scalar_type(index.max(initial=0))), kind="stable")


def _is_among(values: Ints, known: Ints) -> Table:
    """`np.isin`, which is several times slower on values that lie this far apart."""
    ordered = np.append(np.sort(known), _FOR_EVER)
    found: Table = ordered[np.searchsorted(ordered, values)] == values
    return found
