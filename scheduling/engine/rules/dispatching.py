"""A rule applied at the machine, to the lots that are there: for one queue, or all through a shop whose times vary."""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import as_int64, inline, kernel, routine
from scheduling.engine.model.calendars import horizon_of, next_open
from scheduling.engine.model.problem import NEVER, NONE, Floats, Ints, Problem, Table, least_work, with_work
from scheduling.engine.model.schedule import Schedule, machine_order
from scheduling.engine.placement.state import ShopState, earliest, may_use, new_state, precedent_of, schedule_in, take
from scheduling.engine.placement.timing import Placement
from scheduling.engine.rules.expressions import Rule
from scheduling.engine.rules.indicators import indicator, is_urgent
from scheduling.engine.rules.priorities import MEASURE_URGENT, MEASURES, Comparison, first_by_rule, new_comparison
from scheduling.engine.rules.queues import (
    CANDIDATE,
    Queues,
    add_changeover,
    describe_decision,
    join,
    leave,
    longest_queue,
    new_queues,
    next_to_decide,
    refresh,
    set_moment,
)
from scheduling.engine.rules.readiness import note_readiness, soonest_anywhere
from scheduling.engine.rules.step_dues import step_dues


class Ranking(NamedTuple):
    order: Ints  # places among the options given, the first to go first
    figures: Floats  # for each term of the rule's program and each option
    urgent: Table  # likewise
    candidates: Table


class DispatchLists(NamedTuple):
    """A plan as foremen see it. With no step in `sequence`, there is only the rule."""

    sequence: Ints  # the steps by machine and time
    next: Ints  # for each machine, its place in `sequence`
    stop: Ints
    start: Ints  # for each step


def rank_queue(problem: Problem, rule: Rule, machine: int, options: Ints, arrivals: Ints) -> Ranking:
    """The order in which a machine would take these options of its type at time 0."""
    count, shape = len(options), (len(rule.program), len(options))
    state, queues = new_state(problem), _new_queues(problem)._replace(candidates=np.zeros(count, CANDIDATE))
    queues.of_type["first"] = queues.of_type["stop"] = 0
    state.steps["arrival"][problem.options["op"][options]] = arrivals
    ranking = Ranking(np.zeros(count, np.int64), np.zeros(shape), np.zeros(shape, bool), queues.candidates)
    _rank(problem, state, queues, new_comparison(rule.program, count), machine, options.astype(np.int64), ranking)
    return ranking


def dispatch(problem: Problem, rule: Rule, work: Ints, plan: Schedule | None = None) -> Schedule:
    """What happens when each option really takes `work`, while foremen know only the routing's times.

    With a plan, a machine takes its next planned lot, and waits for it until its planned start. Then the rule decides.
    """
    machines, none = np.arange(len(problem.machines)), np.zeros(0, np.int64)
    lists = DispatchLists(sequence=none, next=np.zeros_like(machines), stop=np.zeros_like(machines), start=none)
    if plan is not None:
        sequence = machine_order(plan)
        first, stop = (np.searchsorted(plan.machine[sequence], machines + side) for side in (0, 1))
        lists = DispatchLists(sequence=sequence, next=first, stop=stop, start=plan.start.copy())
    real, queues = with_work(problem, work), _new_queues(problem)
    state = new_state(real, like=None if plan is None else precedent_of(plan))
    _dispatch(problem, real, state, queues, new_comparison(rule.program, longest_queue(queues)), lists)
    return schedule_in(state)


def _new_queues(problem: Problem) -> Queues:
    return new_queues(problem, step_dues(problem, least_work(problem)))


@kernel
def _rank(
    problem: Problem,
    state: ShopState,
    queues: Queues,
    comparison: Comparison,
    machine: int,
    options: Ints,
    ranking: Ranking,
) -> None:
    count = len(options)
    for slot in range(count):
        join(problem, state, queues, options[slot])
        comparison.eligible[slot] = slot
    _prepare_decision(problem, state, queues, comparison, machine, 0, count)
    for index in range(len(comparison.program)):
        term = comparison.program[index]
        for slot in range(count if term.action in MEASURES else 0):
            candidate = queues.candidates[slot]
            figure = indicator(problem, term, candidate, comparison.decision[0])
            ranking.figures[index, slot] = figure
            ranking.urgent[index, slot] = term.action == MEASURE_URGENT and is_urgent(term, figure, candidate)
    for rank in range(count):
        best, kept = first_by_rule(problem, comparison, queues.candidates, count - rank), 0
        ranking.order[rank] = best
        for index in range(count - rank):
            comparison.eligible[kept] = comparison.eligible[index]
            kept += comparison.eligible[kept] != best


@routine
def _prepare_decision(
    problem: Problem, state: ShopState, queues: Queues, comparison: Comparison, machine: int, now: int, count: int
) -> None:
    row = problem.machines[machine]
    describe_decision(problem, queues, row.type, now, comparison.decision[0])
    for index in range(count):
        add_changeover(problem, row, state.machines[machine].family, queues.candidates[comparison.eligible[index]])


@kernel
def _dispatch(
    problem: Problem, real: Problem, state: ShopState, queues: Queues, comparison: Comparison, lists: DispatchLists
) -> None:
    """Decisions see `problem`, and what is decided takes the time that it has in `real`."""
    for op in range(len(problem.ops)):
        if state.steps[op].predecessors == 0 and not problem.ops[op].running:
            _offer(problem, state, queues, op)
    for op in range(len(problem.ops)):
        row = problem.ops[op]
        if row.running:
            _run(problem, real, state, queues, earliest(real, state, row.first_option, row.machine))
    now, machine, horizon = 0, next_to_decide(queues), horizon_of(problem)
    while machine != NONE:
        now = max(now, queues.moments[machine])
        count = _list_present(problem, state, queues, comparison, lists, machine, now)
        if count:
            _prepare_decision(problem, state, queues, comparison, machine, now, count)
            chosen = queues.candidates[first_by_rule(problem, comparison, queues.candidates, count)].option
            placed = earliest(real, state, chosen, machine, now)
            if placed.end > horizon:
                placed = soonest_anywhere(real, state, placed)
            _run(problem, real, state, queues, placed)
        machine = next_to_decide(queues)


@routine
def _list_present(
    problem: Problem,
    state: ShopState,
    queues: Queues,
    comparison: Comparison,
    lists: DispatchLists,
    machine: int,
    now: int,
) -> int:
    """Lists what a machine may take now. With nothing, postpones its decision."""
    row, planned = problem.machines[machine], _next_planned(state, lists, machine)
    queue = queues.of_type[row.type]
    count, soonest, is_staffed = 0, NEVER, len(state.bookings.steps) > 0
    if is_staffed:
        note_readiness(problem, state, queues, machine, now)
    for slot in range(queue.first, queue.stop):
        candidate = queues.candidates[slot]
        if not may_use(state, candidate.op, machine):
            continue
        if is_staffed:
            add_changeover(problem, row, state.machines[machine].family, candidate)
        moment = queues.ready[slot] if is_staffed else max(candidate.arrival, now)
        if len(lists.sequence) and candidate.op != planned:
            moment = max(moment, lists.start[candidate.op if planned == NONE else planned] + 1)
        if candidate.work:
            moment = next_open(problem, row, moment)
        soonest = min(soonest, moment)
        preferred = as_int64(state.steps[candidate.op].preferred_option)
        if moment == now and candidate.op == planned and preferred in (as_int64(NONE), as_int64(candidate.option)):
            comparison.eligible[0] = slot
            return 1
        if moment == now:
            comparison.eligible[count] = slot
            count += 1
    if not count:
        set_moment(queues, machine, soonest)
    return count


@inline
def _next_planned(state: ShopState, lists: DispatchLists, machine: int) -> int:
    while lists.next[machine] < lists.stop[machine]:
        op = lists.sequence[lists.next[machine]]
        if state.draft[op].machine == NONE:
            return op
        lists.next[machine] += 1
    return NONE


@routine
def _offer(problem: Problem, state: ShopState, queues: Queues, op: int) -> None:
    for option in range(problem.ops[op].first_option, problem.ops[op].stop_option):
        join(problem, state, queues, option)
        refresh(problem, state, queues, problem.options[option].type)


@routine
def _run(problem: Problem, real: Problem, state: ShopState, queues: Queues, placed: Placement) -> None:
    successor, op = take(real, state, placed), problem.ops[problem.options[placed.option].op]
    for option in range(op.first_option, op.stop_option):
        if queues.slots[option] != NONE:
            leave(problem, state, queues, option)
        refresh(problem, state, queues, problem.options[option].type)
    if successor != NONE:
        _offer(problem, state, queues, successor)
