"""How much of each person and tool is taken at any time, and by which stints, while a schedule is made.

A resource's bookings are a run of levels in order of time, between two that lie beyond all work. A backward pass books
negated times, so the same code serves it.
"""

import mmap
from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, kernel, routine, unsigned
from scheduling.engine.model.problem import (
    NEVER,
    NONE,
    RUN_PHASE,
    SETUP_PHASE,
    STINT,
    Ints,
    Problem,
    Row,
    Table,
    has_stints,
    record,
    spread,
    tool_uses,
)
from scheduling.engine.model.schedule import leading_people
from scheduling.engine.on_demand import link, on_demand

LEVEL = record(since="i8", taken="i8")
RESOURCE_STATE = record(
    first="i8",  # its range in `Bookings.levels`
    stop="i8",
    limit="i8",  # where its room there ends
    near="i8",  # the level that was last looked at
    busy_until="i8",  # this and the rest are notes for choosing the people of one stint
    leaves="i8",
    cost="i8",
    last_phase="i8",  # the `Notes.phase` in which they were last chosen
)
STEP_BOOKING = record(
    option="i4",  # NONE: nothing is booked for the step
    machine="i4",
    start="i8",
    end="i8",
    changeover="i8",
    first_stint="i4",  # its range in `Bookings.stints`
    stop_stint="i4",
    first_wish="i4",  # its range in `Bookings.wishes`
    stop_wish="i4",
    preferred="i4",  # the person who gets it, where several could begin as soon
    person="i4",  # who begins its run, or else its setup
)
NOTES = record(
    backwards="i8",
    booked="i8",  # so many of `Bookings.stints` belong to steps
    drafted="i8",  # and those from there to here to the placement that was last worked out
    option="i8",  # of that placement; NONE if the bookings have changed since
    machine="i8",
    family="i8",
    start="i8",
    end="i8",
    phase="i8",  # counts the setups and runs that were worked out
)

_FORGOTTEN = 2**61  # taken, for time whose bookings no longer have room
_STEPS_TO_WALK = 4  # a level further from the last one is found by halving
# Memory is only claimed as it is used, so these are generous.
_SHORT_STINT, _STINTS_PER_STEP, _SPARE_STINTS = 300, 8, 100_000
_SECONDS_PER_LEVEL, _LEVELS_PER_USE, _SPARE_LEVELS = 1800, 4, 64
_HUGE_PAGE = 2**21


class Bookings(NamedTuple):
    resources: Table = np.zeros(0, RESOURCE_STATE)
    levels: Table = np.zeros(0, LEVEL)
    steps: Table = np.zeros(0, STEP_BOOKING)  # empty if the problem has no stints
    stints: Table = np.zeros(0, STINT)
    wishes: Table = np.zeros(0, STINT)  # stints that a step keeps, if it starts as they do and they are still possible
    notes: Table = np.zeros(0, NOTES)  # one row


def new_bookings(problem: Problem, wishes: Table) -> Bookings:
    """Nobody is booked. Each step prefers the person whom `wishes` give it."""
    if not has_stints(problem):
        return Bookings()
    resources, room = np.zeros(len(problem.resources), RESOURCE_STATE), _levels_needed(problem)
    resources["limit"] = np.cumsum(room)
    resources["first"] = resources["limit"] - room
    steps, edges = (
        np.zeros(len(problem.ops), STEP_BOOKING),
        np.searchsorted(wishes["op"], np.arange(len(problem.ops) + 1)),
    )
    steps["first_wish"], steps["stop_wish"] = edges[:-1], edges[1:]
    named = problem.ops["person"]
    steps["preferred"] = np.where(named == NONE, leading_people(wishes, len(steps)), named)
    levels, wishes = _claimed_as_used(int(room.sum()), LEVEL), np.ascontiguousarray(wishes)
    bookings = Bookings(resources, levels, steps, room_for_stints(problem), wishes, np.zeros(1, NOTES))
    link(problem, bookings)
    clear_bookings(bookings, False)
    return bookings


def room_for_stints(problem: Problem) -> Table:
    if not has_stints(problem):
        return np.zeros(0, STINT)
    options, heads = problem.options, np.append(problem.crews["heads"], 1)
    most = np.maximum(heads[options["setup_crew"]], heads[options["run_crew"]])
    most = most * (_STINTS_PER_STEP + options["work"] // _SHORT_STINT)
    return np.zeros(np.maximum.reduceat(most, problem.ops["first_option"]).sum() + _SPARE_STINTS, STINT)


def _claimed_as_used(count: int, row: np.dtype[np.void]) -> Table:
    """Zeros. NumPy asks for huge pages for a large array, and each resource's first level would claim a whole one."""
    if count * row.itemsize < _HUGE_PAGE:
        return np.zeros(count, row)
    return np.frombuffer(mmap.mmap(-1, count * row.itemsize, mmap.MAP_PRIVATE), row)


def _levels_needed(problem: Problem) -> Ints:
    options, crews, size = problem.options, problem.crews, len(problem.resources)
    each = _LEVELS_PER_USE + options["work"] // _SECONDS_PER_LEVEL
    of_crew = sum(np.bincount(options[name] + 1, each, len(crews) + 1)[1:] for name in ("setup_crew", "run_crew"))
    crew, entry = spread(crews["first_member"], crews["stop_member"])
    people = np.bincount(problem.resource_lists[entry], np.asarray(of_crew)[crew], size)
    tools = _LEVELS_PER_USE * np.bincount(tool_uses(problem, np.arange(len(options)))[1], minlength=size)
    levels: Ints = (people + tools + _SPARE_LEVELS).astype(np.int64)
    return levels


def booked_stints(bookings: Bookings) -> Table | None:
    """In order of step and time. None if the problem has no stints."""
    if not len(bookings.steps):
        return None
    stints: Table = bookings.stints[spread(bookings.steps["first_stint"], bookings.steps["stop_stint"])[1]]
    return stints


@kernel
def clear_bookings(bookings: Bookings, backwards: bool) -> None:
    for resource in range(len(bookings.resources)):
        own = bookings.resources[resource]
        own.stop, own.near = own.first + 2, own.first
        before, beyond = bookings.levels[own.first], bookings.levels[own.first + 1]
        before.since, before.taken = -64 * NEVER, 0
        beyond.since, beyond.taken = 64 * NEVER, 0
    for op in range(len(bookings.steps)):
        step = bookings.steps[op]
        step.option = step.person = NONE
        step.first_stint = step.stop_stint = 0
    for row in range(len(bookings.notes)):
        notes = bookings.notes[row]
        notes.backwards, notes.booked, notes.option = backwards, 0, NONE


@inline
def level_at(levels: Table, own: Row, moment: int) -> int:
    at = own.near
    for _ in range(_STEPS_TO_WALK):
        if levels[unsigned(at)].since > moment:
            at -= 1
        elif levels[unsigned(at + 1)].since <= moment:
            at += 1
        else:
            own.near = at
            return at
    at, beyond = own.first, own.stop - 1
    while beyond - at > 1:
        middle = (at + beyond) >> 1
        at, beyond = (middle, beyond) if levels[unsigned(middle)].since <= moment else (at, middle)
    own.near = at
    return at


@inline
def clash_until(levels: Table, own: Row, most: int, start: int, end: int) -> int:
    """The end of the first time between `start` and `end` in which more than `most` is taken; `start` if none is."""
    at = level_at(levels, own, start)
    while levels[unsigned(at)].since < end:
        if levels[unsigned(at)].taken > most:
            return levels[unsigned(at + 1)].since
        at += 1
    return start


@on_demand
def change_booking(problem: Problem, bookings: Bookings, op: int, sign: int) -> None:
    """Takes the people and tools of a step's stints, or with a `sign` of -1 gives them back."""
    step = bookings.steps[op]
    way = problem.options[step.option]
    for index in range(step.first_stint, step.stop_stint):
        stint = bookings.stints[index]
        if stint.person != NONE:
            share = problem.crews[way.setup_crew if stint.phase == SETUP_PHASE else way.run_crew].share
            _add(bookings.levels, bookings.resources[stint.person], stint.start, stint.end, sign * share)
            if step.person == NONE or (stint.phase == RUN_PHASE and bookings.stints[index - 1].phase == SETUP_PHASE):
                step.person = stint.person
    start = 0 if problem.ops[op].running and not bookings.notes[0].backwards else step.start
    for entry in range(way.first_tool, way.stop_tool if step.end > start else 0):
        _add(bookings.levels, bookings.resources[problem.resource_lists[entry]], start, step.end, sign)
    bookings.notes[0].option = NONE


@routine
def _add(levels: Table, own: Row, start: int, end: int, amount: int) -> None:
    if own.stop + 2 > own.limit:
        _forget_oldest(levels, own)
    first = _cut_at(levels, own, start)
    stop = _cut_at(levels, own, end)
    for at in range(first, stop):
        levels[unsigned(at)].taken += amount
    own.near = first - 1
    _join_at(levels, own, stop)
    _join_at(levels, own, first)


@inline
def _cut_at(levels: Table, own: Row, moment: int) -> int:
    """The level that begins at a moment, which is made if there is none."""
    at = level_at(levels, own, moment)
    if levels[at].since == moment:
        return at
    for later in range(own.stop, at, -1):
        levels[unsigned(later)] = levels[unsigned(later - 1)]
    own.stop += 1
    levels[at + 1].since = moment
    return at + 1


@inline
def _join_at(levels: Table, own: Row, at: int) -> None:
    """Drops a level that only continues the one before, so that a busy day is passed in one step."""
    if levels[at].taken == levels[at - 1].taken:
        own.stop -= 1
        for later in range(at, own.stop):
            levels[unsigned(later)] = levels[unsigned(later + 1)]


@inline
def _forget_oldest(levels: Table, own: Row) -> None:
    dropped = (own.stop - own.first) // 2
    for kept in range(own.first + 1, own.stop - dropped):
        levels[kept] = levels[kept + dropped]
    own.stop, own.near = own.stop - dropped, own.first
    levels[own.first].taken = _FORGOTTEN
