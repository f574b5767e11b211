"""Who takes a stint: the first moment at which enough people can see it through, and which of them do.

Nobody is pulled off a job. So a person can take a stint only if they are free until its work is done, or they or the
machine stop working.
"""

from scheduling.engine.compiling import inline, unsigned
from scheduling.engine.model.calendars import stretch_from
from scheduling.engine.model.problem import NEVER, NONE, WHOLE_PERSON, Problem, Row
from scheduling.engine.placement.people.bookings import Bookings, clash_until, level_at

TOO_LATE = 16 * NEVER
_UNABLE = 2**62
# Of those who can begin as soon, the one with the least sum of these is chosen. Each outweighs all that follow it.
_NOT_WISHED = 2**60  # neither required, nor planned for this very stint
_NEW_TO_THE_JOB = 2**59
_NOT_PREFERRED = 2**58
_LEAVES_BEFORE_THE_END = 2**57
_TENDS_NOTHING_YET = 2**56  # for a share of a person: this leaves whole people free
_PER_RANK_OF_SCARCITY = 2**33
_DID_NOT_SET_IT_UP = 2**32
_LONGEST_IDLE = 2**32 - 1  # and then the seconds since their last job, so that free time stays in one piece


@inline
def first_moment(
    problem: Problem, bookings: Bookings, machine: Row, index: int, ready: int, left: int, latest: int
) -> tuple[int, int]:
    """When a crew can begin a stint of a phase that has `left` seconds to go, and when the machine then closes.

    It is `TOO_LATE` after `latest`. Each member's row then says whether they can take it, until when, and at what cost.
    """
    backwards = bookings.notes[0].backwards != 0
    moment, closes = stretch_from(problem, machine, ready, backwards)
    if index == NONE:
        return (moment if moment <= latest else TOO_LATE), closes
    crew = problem.crews[index]
    for entry in range(crew.first_member, crew.stop_member):
        bookings.resources[unsigned(problem.resource_lists[unsigned(entry)])].busy_until = -TOO_LATE
    while moment <= latest:
        able, soonest = 0, TOO_LATE
        for entry in range(crew.first_member, crew.stop_member):
            person = unsigned(problem.resource_lists[unsigned(entry)])
            own = bookings.resources[person]
            if own.busy_until <= moment:
                own.busy_until, own.leaves = stretch_from(problem, problem.resources[person], moment, backwards)
                if own.busy_until == moment:
                    end = min(moment + left, closes, own.leaves)
                    own.busy_until = clash_until(bookings.levels, own, WHOLE_PERSON - crew.share, moment, end)
            if own.busy_until == moment:
                able += 1
            else:
                soonest = min(soonest, own.busy_until)
        if crew.required != NONE and bookings.resources[crew.required].busy_until != moment:
            soonest = bookings.resources[crew.required].busy_until
        elif able >= crew.heads:
            return moment, closes
        moment, closes = stretch_from(problem, machine, soonest, backwards)
    return TOO_LATE, closes


@inline
def can_go_together(
    problem: Problem, bookings: Bookings, machine: Row, crew: Row, first_wish: int, stop_wish: int, left: int
) -> bool:
    """Whether a wished stint's people can all take it. The members' rows are then as after `first_moment`.

    `first_moment` does not know who will go together, so it wants each to be free until they leave. Here they are
    known, and need only be free until the first of them does.
    """
    moment, found = bookings.wishes[first_wish].start, 0
    opens, end = stretch_from(problem, machine, moment, False)
    for entry in range(crew.first_member, crew.stop_member):
        person = problem.resource_lists[entry]
        own = bookings.resources[person]
        own.busy_until = TOO_LATE
        for wish in range(first_wish, min(first_wish + crew.heads, stop_wish)):
            if bookings.wishes[wish].person == person and bookings.wishes[wish].start == moment:
                own.busy_until, own.leaves = stretch_from(problem, problem.resources[person], moment, False)
                end = min(end, own.leaves, moment + left)
    for entry in range(crew.first_member, crew.stop_member):
        own = bookings.resources[problem.resource_lists[entry]]
        found += own.busy_until == moment and clash_until(bookings.levels, own, 0, moment, end) == moment
    has_required = crew.required == NONE or bookings.resources[crew.required].busy_until == moment
    return bool(opens == moment and found == crew.heads and has_required)


@inline
def weigh_members(problem: Problem, bookings: Bookings, crew: Row, preferred: int, moment: int, end: int) -> None:
    """After `first_moment`: notes what speaks against each member for a stint that could last until `end`."""
    phase = bookings.notes[0].phase
    for entry in range(crew.first_member, crew.stop_member):
        person = problem.resource_lists[unsigned(entry)]
        own = bookings.resources[unsigned(person)]
        if own.busy_until != moment:
            own.cost = _UNABLE
            continue
        level = bookings.levels[unsigned(level_at(bookings.levels, own, moment))]
        own.cost = (
            _NOT_WISHED * (person != crew.required)
            + _NEW_TO_THE_JOB * (own.last_phase != phase)
            + _NOT_PREFERRED * (person != preferred)
            + _LEAVES_BEFORE_THE_END * (own.leaves < end)
            + _TENDS_NOTHING_YET * (level.taken == 0)
            + _PER_RANK_OF_SCARCITY * problem.resources[unsigned(person)].scarcity
            + _DID_NOT_SET_IT_UP * (own.last_phase != phase - 1)
            + min(moment - level.since, _LONGEST_IDLE)
        )


@inline
def wish_for(bookings: Bookings, person: int) -> None:
    """After `weigh_members`: a person who can take the stint goes before all but a required one."""
    own = bookings.resources[person]
    if _NOT_WISHED <= own.cost < _UNABLE:
        own.cost = _NOT_WISHED - 1


@inline
def pick_member(problem: Problem, bookings: Bookings, crew: Row) -> int:
    """After `weigh_members`: the best who is not picked yet."""
    best, least = NONE, _UNABLE
    for entry in range(crew.first_member, crew.stop_member):
        person = problem.resource_lists[unsigned(entry)]
        if bookings.resources[unsigned(person)].cost < least:
            best, least = person, bookings.resources[unsigned(person)].cost
    own = bookings.resources[best]
    own.cost, own.last_phase = _UNABLE, bookings.notes[0].phase
    return best
