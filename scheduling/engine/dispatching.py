"""A rule applied at the machine, to the lots that are there: for one queue, or all through a shop whose times vary."""

from typing import NamedTuple

import numpy as np

from scheduling.engine.calendars import next_open, span_from, worked
from scheduling.engine.compiling import kernel, routine
from scheduling.engine.expressions import Rule
from scheduling.engine.figures import machine_order
from scheduling.engine.priorities import MEASURE_URGENT, Contest, new_contest, winner
from scheduling.engine.problem import NEVER, NONE, Floats, Ints, Problem, Schedule, Table, least_work
from scheduling.engine.queues import CANDIDATE, Floor, join, leave, new_floor, refresh, set_moment
from scheduling.engine.rules import indicator, is_urgent
from scheduling.engine.slack import step_dues
from scheduling.engine.timing import changeover, free_after


class Ranking(NamedTuple):
    order: Ints  # places among the options given, the first to go first
    figures: Floats  # for each term of the rule's program and each option
    urgent: Table  # likewise
    candidates: Table


class Course(NamedTuple):
    """A plan as a foreman sees it. With no operation in `sequence`, there is only the rule."""

    sequence: Ints  # the operations by machine and time
    next: Ints  # for each machine, its place in `sequence`
    stop: Ints
    start: Ints  # for each operation


def rank_queue(problem: Problem, rule: Rule, machine: int, options: Ints, arrivals: Ints) -> Ranking:
    """The order in which a machine would take these options of its type at time 0."""
    count, shape = len(options), (len(rule.program), len(options))
    floor = _new_floor(problem)._replace(candidates=np.zeros(count, CANDIDATE))
    floor.queues["first"] = floor.queues["stop"] = 0
    floor.progress["arrival"][problem.options["op"][options]] = arrivals
    ranking = Ranking(np.zeros(count, np.int64), np.zeros(shape), np.zeros(shape, bool), floor.candidates)
    _rank(problem, floor, new_contest(rule.program, count), machine, options.astype(np.int64), ranking)
    return ranking


def dispatch(problem: Problem, rule: Rule, work: Ints, plan: Schedule | None = None) -> Schedule:
    """What happens when each option really takes `work`, while foremen know only the routing's times.

    With a plan, a machine takes its next planned lot, and waits for it until its planned start. Then the rule decides.
    """
    machines, none = np.arange(len(problem.machines)), np.zeros(0, np.int64)
    course = Course(none, np.zeros_like(machines), np.zeros_like(machines), none)
    if plan is not None:
        sequence = machine_order(plan)
        first, stop = (np.searchsorted(plan.machine[sequence], machines + side) for side in (0, 1))
        course = Course(sequence, first, stop, plan.start.copy())
    schedule, contest = Schedule.blank(len(problem.ops)), new_contest(rule.program, len(problem.lots))
    _dispatch(problem, _new_floor(problem), contest, course, work, schedule)
    return schedule


def _new_floor(problem: Problem) -> Floor:
    return new_floor(problem._replace(reservations=problem.reservations[:0]), step_dues(problem, least_work(problem)))


@kernel
def _rank(problem: Problem, floor: Floor, contest: Contest, machine: int, options: Ints, ranking: Ranking) -> None:
    count = len(options)
    for slot in range(count):
        join(problem, floor, options[slot])
        contest.entrants[slot] = slot
    _face(problem, floor, contest, machine, 0, count)
    for index in range(len(contest.program)):
        term = contest.program[index]
        for slot in range(count if term.action <= MEASURE_URGENT else 0):
            figure = indicator(problem, term, floor.candidates[slot], contest.decision[0])
            ranking.figures[index, slot] = figure
            ranking.urgent[index, slot] = term.action == MEASURE_URGENT and is_urgent(
                term, figure, floor.candidates[slot]
            )
    for rank in range(count):
        best, kept = winner(problem, contest, floor.candidates, count - rank), 0
        ranking.order[rank] = best
        for entrant in range(count - rank):
            contest.entrants[kept] = contest.entrants[entrant]
            kept += contest.entrants[kept] != best


@routine
def _face(problem: Problem, floor: Floor, contest: Contest, machine: int, now: int, count: int) -> None:
    """Prepares the entrants and the decision for one machine at one moment."""
    row, decision = problem.machines[machine], contest.decision[0]
    queue = floor.queues[row.type]
    decision.now, decision.mean_work, decision.mean_changeover = now, queue.mean_work, queue.mean_changeover
    decision.worked = worked(problem, problem.machines[problem.members[problem.types[row.type].first_member]], now)
    for entrant in range(count):
        candidate = floor.candidates[contest.entrants[entrant]]
        option = problem.options[candidate.option]
        candidate.changeover = changeover(problem, row, floor.stations[machine].family, option)
        candidate.work = option.work + candidate.changeover


@kernel
def _dispatch(problem: Problem, floor: Floor, contest: Contest, course: Course, work: Ints, schedule: Schedule) -> None:
    for op in range(len(problem.ops)):
        if problem.ops[op].first_predecessor == problem.ops[op].stop_predecessor and not problem.ops[op].running:
            _offer(problem, floor, op)
    for op in range(len(problem.ops)):
        row = problem.ops[op]
        if row.running:
            _run(problem, floor, schedule, work, row.first_option, row.machine, row.fixed_start)
    now = 0
    while floor.stations[floor.ranking[1]].moment < NEVER:
        machine = floor.ranking[1]
        now = max(now, floor.stations[machine].moment)
        count = _present(problem, floor, contest, course, schedule, machine, now)
        if count:
            _face(problem, floor, contest, machine, now, count)
            chosen = floor.candidates[winner(problem, contest, floor.candidates, count)].option
            _run(problem, floor, schedule, work, chosen, machine, now)


@routine
def _present(
    problem: Problem, floor: Floor, contest: Contest, course: Course, schedule: Schedule, machine: int, now: int
) -> int:
    """Lists what a machine may take now. With nothing, postpones its decision."""
    while course.next[machine] < course.stop[machine] and schedule.machine[course.sequence[course.next[machine]]] >= 0:
        course.next[machine] += 1
    planned = course.sequence[course.next[machine]] if course.next[machine] < course.stop[machine] else NONE
    row, count, soonest = problem.machines[machine], 0, NEVER
    queue = floor.queues[row.type]
    for slot in range(queue.first, queue.stop):
        candidate = floor.candidates[slot]
        if floor.progress[candidate.op].machine != NONE and floor.progress[candidate.op].machine != machine:
            continue
        moment = max(candidate.arrival, now)
        if len(course.sequence) and candidate.op != planned:
            moment = max(moment, course.start[candidate.op if planned == NONE else planned] + 1)
        if candidate.work:
            moment = next_open(problem, row, moment)
        soonest = min(soonest, moment)
        if moment == now and candidate.op == planned:
            contest.entrants[0] = slot
            return 1
        if moment == now:
            contest.entrants[count] = slot
            count += 1
    if not count:
        set_moment(floor, machine, soonest)
    return count


@routine
def _offer(problem: Problem, floor: Floor, op: int) -> None:
    for option in range(problem.ops[op].first_option, problem.ops[op].stop_option):
        join(problem, floor, option)
        refresh(problem, floor, problem.options[option].type)


@routine
def _run(problem: Problem, floor: Floor, schedule: Schedule, work: Ints, index: int, machine: int, now: int) -> None:
    option, row, station = problem.options[index], problem.machines[machine], floor.stations[machine]
    start, end = span_from(problem, row, now, work[index] + changeover(problem, row, station.family, option))
    schedule.machine[option.op], schedule.start[option.op], schedule.end[option.op] = machine, start, end
    station.free, station.family = free_after(row, start, end), option.family
    op = problem.ops[option.op]
    for other in range(op.first_option, op.stop_option):
        if floor.slots[other] != NONE:
            leave(problem, floor, other)
        refresh(problem, floor, problem.options[other].type)
    if op.successor != NONE:
        progress = floor.progress[op.successor]
        progress.arrival = max(progress.arrival, end + option.transfer)
        progress.missing -= 1
        if progress.missing == 0:
            _offer(problem, floor, op.successor)
