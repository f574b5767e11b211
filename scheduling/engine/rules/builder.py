"""Builds a schedule by a priority rule, decision by decision, as docs/method.md describes."""

import numpy as np

from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.model.calendars import horizon_of, next_open, span_from
from scheduling.engine.model.problem import NEVER, NONE, Ints, Problem, Row, Table, least_work, record
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import arrivals_of
from scheduling.engine.placement.state import (
    ShopState,
    earliest,
    hold_reservations,
    is_allowed,
    new_state,
    schedule_in,
    take,
)
from scheduling.engine.placement.timing import Placement, changeover, free_after
from scheduling.engine.rules.alternatives import is_worth_taking, park, wake_parked
from scheduling.engine.rules.expressions import Rule
from scheduling.engine.rules.indicators import INDICATORS
from scheduling.engine.rules.priorities import Comparison, first_by_rule, new_comparison
from scheduling.engine.rules.queues import (
    PARKED,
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
from scheduling.engine.rules.readiness import for_the_night, note_readiness, soonest_anywhere
from scheduling.engine.rules.step_dues import STEP_DUE, step_dues

SCHEMES = ("lookahead", "active", "non-delay")
LOOKAHEAD, ACTIVE, NON_DELAY = range(3)
# What one decision placed. Its successors become candidates only when the decision is over.
_DECIDED = record(type="i4", successor="i4")
_MOST_REFUSED_FILLERS = 8  # in one gap, where each has to be staffed to know


def build(problem: Problem, rule: Rule, scheme: str = "lookahead") -> Schedule:
    """The schedule that a rule gives under a scheme."""
    return build_counting_fillers(problem, rule, scheme)[0]


def build_counting_fillers(problem: Problem, rule: Rule, scheme: str) -> tuple[Schedule, int]:
    """The same, and how many of its steps were placed to fill a gap."""
    if scheme not in SCHEMES:
        raise ValueError(f"There is no scheme “{scheme}”. The schemes are {', '.join(SCHEMES)}.")
    waits = least_work(problem)
    state, fillers = _build_once(problem, rule, scheme, waits)
    for _ in range(rule.passes - 1):
        waits = (waits + arrivals_of(problem, state.draft).wait) // 2
        state, fillers = _build_once(problem, rule, scheme, waits)
    return schedule_in(state), fillers


def _build_once(problem: Problem, rule: Rule, scheme: str, waits: Ints) -> tuple[ShopState, int]:
    needs_dues = any(INDICATORS[code].needs_step_dues for code in rule.program["rule"])
    queues = new_queues(problem, step_dues(problem, waits) if needs_dues else np.zeros(len(problem.options), STEP_DUE))
    state, comparison = new_state(problem), new_comparison(rule.program, longest_queue(queues))
    hold_reservations(problem, state)
    decided = np.zeros(len(problem.lots) + 1, _DECIDED)
    return state, _build(problem, state, queues, comparison, SCHEMES.index(scheme), decided)


@kernel
def _build(
    problem: Problem, state: ShopState, queues: Queues, comparison: Comparison, scheme: int, decided: Table
) -> int:
    fillers, count = 0, 0
    for lot in range(len(problem.lots)):
        first = problem.lots[lot].first_op
        op = problem.ops[first]
        if op.running:
            count = _assign(problem, state, earliest(problem, state, op.first_option, op.machine), decided, count)
        elif state.steps[first].predecessors == 0:
            _enter(problem, state, queues, first)
    while True:
        for index in range(count):
            if decided[index].successor != NONE:
                _enter(problem, state, queues, decided[index].successor)
            refresh(problem, state, queues, decided[index].type)
        machine = next_to_decide(queues)
        if machine == NONE:
            return fillers
        count = _decide(problem, state, queues, comparison, scheme, machine, decided)
        fillers += max(count - 1, 0)


@inline
def _decide(
    problem: Problem,
    state: ShopState,
    queues: Queues,
    comparison: Comparison,
    scheme: int,
    machine: int,
    decided: Table,
) -> int:
    """One machine's decision. Returns how many steps it placed: none if it has to wait after all."""
    kind, now = problem.machines[machine].type, queues.moments[machine]
    eligible = _gather(problem, state, queues, comparison, scheme, machine)
    if eligible == 0:
        return 0
    describe_decision(problem, queues, kind, now, comparison.decision[0])
    candidate = queues.candidates[first_by_rule(problem, comparison, queues.candidates, eligible)]
    chosen = earliest(problem, state, candidate.option, machine)
    if candidate.has_alternatives and not is_worth_taking(problem, state, chosen.option, chosen.end):
        park(problem, state, queues, chosen.option)
        return 0
    way, is_reserved = problem.options[chosen.option], state.machines[machine].reservation != NONE
    if way.setup_crew != NONE and way.run_crew == NONE and not (is_reserved or queues.of_type[kind].pinned):
        chosen = for_the_night(problem, state, queues, comparison, eligible, chosen)
    _withdraw(problem, state, queues, chosen.option)
    count = 0
    if chosen.end > horizon_of(problem):
        chosen = soonest_anywhere(problem, state, chosen)
        refresh(problem, state, queues, kind)
    elif chosen.start > now and not (is_reserved and len(state.bookings.steps)):  # a filler might take its people
        count = _fill_gap(problem, state, queues, comparison, chosen, now, decided)
        chosen = earliest(problem, state, chosen.option, machine)
    count = _assign(problem, state, chosen, decided, count)
    if len(problem.options) > len(problem.ops):
        wake_parked(problem, state, queues, kind)
    return count


@routine
def _gather(
    problem: Problem, state: ShopState, queues: Queues, comparison: Comparison, scheme: int, machine: int
) -> int:
    """Lists the candidates that the scheme lets a machine choose from. With none, postpones its decision."""
    row, own = problem.machines[machine], state.machines[machine]
    queue, now = queues.of_type[row.type], queues.moments[machine]
    closed = queue.instant > 0 and next_open(problem, row, now) > now
    restricted = closed or queue.pinned > 0 or own.reservation != NONE
    is_staffed = len(state.bookings.steps) > 0
    soonest = note_readiness(problem, state, queues, machine, now) if is_staffed else now
    if soonest > now:
        set_moment(queues, machine, soonest)
        return 0
    count, first_start = 0, NEVER
    for slot in range(queue.first, queue.stop):
        candidate = queues.candidates[slot]
        if scheme == NON_DELAY and _ready_at(queues, slot) > now and not restricted:
            continue
        if row.families:
            add_changeover(problem, row, own.family, candidate)
        if restricted:
            placed = earliest(problem, state, candidate.option, machine)
            if not is_allowed(problem, state, placed):
                continue
            first_start = min(first_start, placed.start)
            if placed.start > now and (closed or scheme == NON_DELAY or problem.ops[candidate.op].fixed_start != NONE):
                continue
        comparison.eligible[count] = slot
        count += 1
    if restricted and first_start > now:
        set_moment(queues, machine, first_start)
        return 0
    if scheme != ACTIVE or count == 0:
        return count
    first_end = _first_end(problem, state, queues, comparison, count, machine)
    return _ready_before(queues, comparison, count, max(first_end, now + 1))


@inline
def _first_end(
    problem: Problem, state: ShopState, queues: Queues, comparison: Comparison, count: int, machine: int
) -> int:
    """When the first of the eligible could end. The likeliest is timed first, which spares timing most others."""
    now, likeliest, least = queues.moments[machine], 0, NEVER
    for index in range(count):
        slot = comparison.eligible[index]
        end = max(_ready_at(queues, slot), now) + queues.candidates[slot].work
        if end < least:
            likeliest, least = index, end
    first_end = NEVER
    for turn in range(count):
        slot = comparison.eligible[likeliest if turn == 0 else 0 if turn == likeliest else turn]
        ready, candidate = max(_ready_at(queues, slot), now), queues.candidates[slot]
        if ready + candidate.work >= first_end:
            continue
        if (
            candidate.crew != NONE
            and span_from(problem, problem.machines[machine], ready, candidate.work)[1] >= first_end
        ):
            continue
        first_end = min(first_end, earliest(problem, state, candidate.option, machine).end)
    return first_end


@inline
def _ready_before(queues: Queues, comparison: Comparison, count: int, moment: int) -> int:
    kept = 0
    for index in range(count):
        slot = comparison.eligible[kept] = comparison.eligible[index]
        kept += _ready_at(queues, slot) < moment
    return kept


@inline
def _ready_at(queues: Queues, slot: int) -> int:
    ready: int = queues.ready[slot] if len(queues.ready) else queues.candidates[slot].arrival
    return ready


@routine
def _fill_gap(
    problem: Problem,
    state: ShopState,
    queues: Queues,
    comparison: Comparison,
    chosen: Placement,
    now: int,
    decided: Table,
) -> int:
    """Places candidates before the chosen one, in order of arrival, for as long as any fits. Returns how many."""
    row, own = problem.machines[chosen.machine], state.machines[chosen.machine]
    queue, fillers, is_staffed = queues.of_type[row.type], 0, len(state.bookings.steps) > 0
    while True:
        count, first_arrival, refused = 0, NEVER, 0
        if is_staffed and fillers:
            note_readiness(problem, state, queues, chosen.machine, max(own.free, now))
        for slot in range(queue.first, queue.stop):
            candidate = queues.candidates[slot]
            room = chosen.start - max(_ready_at(queues, slot), own.free)
            if candidate.arrival > first_arrival or candidate.work - candidate.changeover > room:
                continue
            if row.families:
                add_changeover(problem, row, own.family, candidate)
            if candidate.work > room:
                continue
            if _may_fill(problem, state, candidate, chosen):
                if candidate.arrival < first_arrival:
                    count, first_arrival = 0, candidate.arrival
                comparison.eligible[count] = slot
                count += 1
            elif is_staffed:
                refused += 1
                if refused == _MOST_REFUSED_FILLERS:
                    break
        if count == 0:
            return fillers
        filler = queues.candidates[first_by_rule(problem, comparison, queues.candidates, count)].option
        _withdraw(problem, state, queues, filler)
        fillers = _assign(problem, state, earliest(problem, state, filler, chosen.machine), decided, fillers)


@inline
def _may_fill(problem: Problem, state: ShopState, candidate: Row, chosen: Placement) -> bool:
    """Whether a candidate ends in time for the chosen step, and costs that no longer changeover."""
    if state.steps[candidate.op].reservation != NONE:
        return False
    placed = earliest(problem, state, candidate.option, chosen.machine)
    machine, family = problem.machines[chosen.machine], problem.options[candidate.option].family
    return (
        free_after(problem, placed) <= chosen.start
        and changeover(problem, machine, family, problem.options[chosen.option]) <= chosen.changeover
        and is_allowed(problem, state, placed)
        and (not candidate.has_alternatives or is_worth_taking(problem, state, placed.option, placed.end))
    )


@routine
def _enter(problem: Problem, state: ShopState, queues: Queues, op: int) -> None:
    machine = state.steps[op].machine
    for option in range(problem.ops[op].first_option, problem.ops[op].stop_option):
        if machine == NONE or problem.options[option].type == problem.machines[machine].type:
            join(problem, state, queues, option)


@routine
def _withdraw(problem: Problem, state: ShopState, queues: Queues, taken: int) -> None:
    op = problem.ops[problem.options[taken].op]
    for option in range(op.first_option, op.stop_option):
        if queues.slots[option] != NONE and queues.slots[option] != PARKED:
            leave(problem, state, queues, option)
            if option != taken:
                refresh(problem, state, queues, problem.options[option].type)


@inline
def _assign(problem: Problem, state: ShopState, placed: Placement, decided: Table, count: int) -> int:
    decided[count].type = problem.options[placed.option].type
    decided[count].successor = take(problem, state, placed)
    return count + 1
