"""Builds a schedule by a priority rule, decision by decision, as docs/method.md describes."""

import numpy as np

from scheduling.engine.alternatives import is_worth_taking, park, wake_parked
from scheduling.engine.calendars import next_open, span_from, worked
from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.expressions import Rule
from scheduling.engine.priorities import Contest, new_contest, winner
from scheduling.engine.problem import NEVER, NONE, Problem, Row, Schedule, least_work
from scheduling.engine.queues import PARKED, Floor, join, leave, new_floor, refresh, set_moment
from scheduling.engine.rules import CR
from scheduling.engine.slack import step_dues, waits_seen
from scheduling.engine.timing import changeover, free_after, leaves_room, place

SCHEMES = ("lookahead", "active", "non-delay")
LOOKAHEAD, ACTIVE, NON_DELAY = range(3)


def build(problem: Problem, rule: Rule, scheme: str = "lookahead") -> Schedule:
    """The schedule that a rule gives under a scheme."""
    return build_counting_fillers(problem, rule, scheme)[0]


def build_counting_fillers(problem: Problem, rule: Rule, scheme: str) -> tuple[Schedule, int]:
    """The same, and how many of its operations were placed to fill a gap."""
    if scheme not in SCHEMES:
        raise ValueError(f"There is no scheme “{scheme}”. The schemes are {', '.join(SCHEMES)}.")
    schedule, waits, fillers = Schedule.blank(len(problem.ops)), least_work(problem), 0
    needs_dues = (rule.program["rule"] >= CR).any()
    for done in range(rule.passes):
        if done:
            waits = (waits + waits_seen(problem, schedule)) // 2
        floor = new_floor(problem, step_dues(problem, waits) if needs_dues else np.zeros((len(problem.options), 2)))
        contest = new_contest(rule.program, len(problem.lots))
        fillers = _build(problem, floor, contest, SCHEMES.index(scheme), schedule)
    return schedule, fillers


@kernel
def _build(problem: Problem, floor: Floor, contest: Contest, scheme: int, schedule: Schedule) -> int:
    fillers, count = 0, 0
    for lot in range(len(problem.lots)):
        first = problem.lots[lot].first_op
        op = problem.ops[first]
        if op.running:
            _, end = span_from(
                problem, problem.machines[op.machine], op.fixed_start, problem.options[op.first_option].work
            )
            count = _assign(problem, floor, schedule, op.first_option, op.machine, op.fixed_start, end, count)
        elif floor.progress[first].missing == 0:
            _enter(problem, floor, first)
    while True:
        _pass_on(problem, floor, schedule, count)
        machine = floor.ranking[1]
        if floor.stations[machine].moment >= NEVER:
            return fillers
        count = _decide(problem, floor, contest, scheme, schedule, machine)
        fillers += max(count - 1, 0)


@routine
def _decide(problem: Problem, floor: Floor, contest: Contest, scheme: int, schedule: Schedule, machine: int) -> int:
    """One machine's decision. Returns how many operations it placed: none if it has to wait after all."""
    row, station = problem.machines[machine], floor.stations[machine]
    now = station.moment
    count = _gather(problem, floor, contest, scheme, machine)
    if count == 0:
        return 0
    queue, decision = floor.queues[row.type], contest.decision[0]
    decision.now, decision.mean_work, decision.mean_changeover = now, queue.mean_work, queue.mean_changeover
    decision.worked = worked(problem, problem.machines[problem.members[problem.types[row.type].first_member]], now)

    candidate = floor.candidates[winner(problem, contest, floor.candidates, count)]
    chosen, arrival, allowed = candidate.option, candidate.arrival, candidate.changeover
    start, end = span_from(problem, row, max(arrival, station.free), candidate.work)
    if candidate.flexible and not is_worth_taking(problem, floor, chosen, end):
        park(problem, floor, chosen)
        return 0
    _withdraw(problem, floor, chosen)
    placed = 0
    if start > now:
        placed = _fill_gap(problem, floor, contest, schedule, machine, chosen, start, allowed)
        start, end = place(problem, row, station.family, problem.options[chosen], max(arrival, station.free))
    placed = _assign(problem, floor, schedule, chosen, machine, start, end, placed)
    if len(problem.options) > len(problem.ops):
        wake_parked(problem, floor, row.type)
    return placed


@routine
def _gather(problem: Problem, floor: Floor, contest: Contest, scheme: int, machine: int) -> int:
    """Lists the candidates that the scheme lets a machine choose from. With none, postpones its decision."""
    row, station = problem.machines[machine], floor.stations[machine]
    queue, now = floor.queues[row.type], station.moment
    restricted = queue.bound > 0 or station.reservation != NONE
    closed = queue.instant > 0 and next_open(problem, row, now) > now
    count, soonest, first_end = 0, NEVER, NEVER
    for slot in range(queue.first, queue.stop):
        candidate = floor.candidates[slot]
        if scheme == NON_DELAY and candidate.arrival > now and not (restricted or closed):
            continue
        if row.families:
            _set_up(problem, row, station.family, candidate)
        ready = max(candidate.arrival, station.free)
        if restricted or closed:
            start, end = span_from(problem, row, ready, candidate.work)
            if not _may_run(problem, floor, machine, candidate, start, end):
                continue
            soonest = min(soonest, start)
            if start > now and (closed or scheme == NON_DELAY or problem.ops[candidate.op].fixed_start != NONE):
                continue
        if scheme == ACTIVE and max(ready, now) + candidate.work < first_end:
            first_end = min(first_end, span_from(problem, row, ready, candidate.work)[1])
        contest.entrants[count] = slot
        count += 1
    if (restricted or closed) and soonest > now:
        set_moment(floor, machine, soonest)
        return 0
    return _arriving_before(floor, contest, count, max(first_end, now + 1)) if scheme == ACTIVE else count


@inline
def _arriving_before(floor: Floor, contest: Contest, count: int, moment: int) -> int:
    kept = 0
    for entrant in range(count):
        contest.entrants[kept] = contest.entrants[entrant]
        kept += floor.candidates[contest.entrants[entrant]].arrival < moment
    return kept


@inline
def _set_up(problem: Problem, machine: Row, family: int, candidate: Row) -> None:
    option = problem.options[candidate.option]
    candidate.changeover = changeover(problem, machine, family, option)
    candidate.work = option.work + candidate.changeover


@routine
def _may_run(problem: Problem, floor: Floor, machine: int, candidate: Row, start: int, end: int) -> bool:
    """Whether pins let a candidate go next on a machine."""
    progress, row, kept = floor.progress[candidate.op], problem.machines[machine], floor.stations[machine].reservation
    if progress.reservation != NONE:
        return progress.reservation == kept
    if progress.machine != NONE and progress.machine != machine:
        return False
    if kept == NONE:
        return True
    return leaves_room(problem, row, problem.options[candidate.option].family, start, end, problem.reservations[kept])


@routine
def _fill_gap(
    problem: Problem,
    floor: Floor,
    contest: Contest,
    schedule: Schedule,
    machine: int,
    chosen: int,
    gap_end: int,
    allowed: int,
) -> int:
    """Places candidates before the chosen option while any ends by `gap_end` and keeps its changeover `allowed`."""
    row, station = problem.machines[machine], floor.stations[machine]
    queue, placed = floor.queues[row.type], 0
    while True:
        count, first = 0, NEVER
        for slot in range(queue.first, queue.stop):
            candidate = floor.candidates[slot]
            if candidate.arrival > first:
                continue
            if row.families:
                _set_up(problem, row, station.family, candidate)
            ready = max(candidate.arrival, station.free)
            if ready + candidate.work > gap_end or floor.progress[candidate.op].reservation != NONE:
                continue
            start, end = span_from(problem, row, ready, candidate.work)
            family = problem.options[candidate.option].family
            if (
                free_after(row, start, end) <= gap_end
                and changeover(problem, row, family, problem.options[chosen]) <= allowed
                and _may_run(problem, floor, machine, candidate, start, end)
                and (not candidate.flexible or is_worth_taking(problem, floor, candidate.option, end))
            ):
                if candidate.arrival < first:
                    count, first = 0, candidate.arrival
                contest.entrants[count] = slot
                count += 1
        if count == 0:
            return placed
        filler = floor.candidates[winner(problem, contest, floor.candidates, count)]
        option = filler.option
        start, end = span_from(problem, row, max(filler.arrival, station.free), filler.work)
        _withdraw(problem, floor, option)
        placed = _assign(problem, floor, schedule, option, machine, start, end, placed)


@routine
def _enter(problem: Problem, floor: Floor, op: int) -> None:
    machine = floor.progress[op].machine
    for option in range(problem.ops[op].first_option, problem.ops[op].stop_option):
        if machine == NONE or problem.options[option].type == problem.machines[machine].type:
            join(problem, floor, option)


@routine
def _withdraw(problem: Problem, floor: Floor, taken: int) -> None:
    op = problem.ops[problem.options[taken].op]
    for option in range(op.first_option, op.stop_option):
        if floor.slots[option] != NONE and floor.slots[option] != PARKED:
            leave(problem, floor, option)
            if option != taken:
                refresh(problem, floor, problem.options[option].type)


@routine
def _assign(
    problem: Problem, floor: Floor, schedule: Schedule, index: int, machine: int, start: int, end: int, placed: int
) -> int:
    option, station = problem.options[index], floor.stations[machine]
    schedule.machine[option.op], schedule.start[option.op], schedule.end[option.op] = machine, start, end
    station.free, station.family = free_after(problem.machines[machine], start, end), option.family
    if floor.progress[option.op].reservation != NONE:
        following = station.reservation + 1
        more = following < len(problem.reservations) and problem.reservations[following].machine == machine
        station.reservation = following if more else NONE
    floor.placed[placed] = index
    return placed + 1


@routine
def _pass_on(problem: Problem, floor: Floor, schedule: Schedule, count: int) -> None:
    """Makes candidates of the successors of what was just placed."""
    for index in range(count):
        option = problem.options[floor.placed[index]]
        successor = problem.ops[option.op].successor
        if successor != NONE:
            progress = floor.progress[successor]
            progress.arrival = max(progress.arrival, schedule.end[option.op] + option.transfer)
            progress.missing -= 1
            if progress.missing == 0:
                _enter(problem, floor, successor)
        refresh(problem, floor, option.type)
