"""What a decision sees of people and tools: from when each candidate could begin, and when the setters go home.

It is a quick look at one moment. Whether they stay free for long enough is only worked out for the step that is chosen.
"""

from scheduling.engine.compiling import apart, inline, unsigned
from scheduling.engine.model.calendars import next_open, stretch_from, worked
from scheduling.engine.model.problem import NEVER, NONE, Problem, Row
from scheduling.engine.placement.people.staffing import crew_free_from, tools_free_from
from scheduling.engine.placement.state import ShopState, earliest, is_allowed
from scheduling.engine.placement.timing import Placement
from scheduling.engine.rules.priorities import Comparison
from scheduling.engine.rules.queues import Queues, add_changeover

_LONG_RUNS_TRIED = 4


@apart
def note_readiness(problem: Problem, state: ShopState, queues: Queues, machine: int, now: int) -> int:
    """Fills `Queues.ready` for the queue of a machine's type, with moments from `now` on. Returns the earliest."""
    queue, soonest = queues.of_type[problem.machines[machine].type], NEVER
    state.bookings.notes[0].phase += 1
    crew, free = NONE, now  # of the last candidate, since most in a queue have the same
    for slot in range(queue.first, queue.stop):
        candidate = queues.candidates[unsigned(slot)]
        if candidate.needs_more:
            ready = _ready_with_all(problem, state, queues, machine, now, candidate)
        else:
            if candidate.crew != crew:
                crew, free = candidate.crew, _crew_free(problem, state, queues, machine, now, candidate.crew)
            ready = max(candidate.arrival, free)
        queues.ready[unsigned(slot)] = ready
        soonest = min(soonest, ready)
    return soonest


@inline
def _crew_free(problem: Problem, state: ShopState, queues: Queues, machine: int, now: int, crew: int) -> int:
    if crew == NONE:
        return now
    seen, look = queues.crews[crew], state.bookings.notes[0].phase
    if seen.look != look:
        seen.look, seen.free = look, crew_free_from(problem, state.bookings, machine, crew, now)
    free: int = seen.free
    return free


@inline
def _ready_with_all(problem: Problem, state: ShopState, queues: Queues, machine: int, now: int, candidate: Row) -> int:
    """Counts the setter whom a changeover needs, the tools, and room for an unbroken run."""
    row, way = problem.machines[machine], problem.options[candidate.option]
    ready: int = max(candidate.arrival, now)
    add_changeover(problem, row, state.machines[machine].family, candidate)
    if not candidate.work:
        return ready
    crew = way.setup_crew if way.setup + candidate.changeover else way.run_crew
    ready = max(ready, _crew_free(problem, state, queues, machine, now, crew))
    ready = tools_free_from(problem, state.bookings, way, ready, candidate.work)
    if way.unbroken and ready == now:
        opens, closes = stretch_from(problem, row, now, False)
        if opens == now and closes - now < way.work - way.setup:
            return next_open(problem, row, closes)
    return ready


@apart
def for_the_night(
    problem: Problem, state: ShopState, queues: Queues, comparison: Comparison, count: int, chosen: Placement
) -> Placement:
    """The eligible step that runs longest alone, if the chosen one would leave its machine idle for want of a setter.

    The chosen one stays if its lot cannot wait until a setter is back.
    """
    way, row = problem.options[chosen.option], problem.machines[chosen.machine]
    back = _next_at_work(problem, problem.crews[way.setup_crew], chosen.end)
    own = queues.candidates[queues.slots[chosen.option]]
    if worked(problem, row, back) == worked(problem, row, chosen.end) or back + own.work + own.tail > own.due:
        return chosen
    shorter_than = NEVER
    for _ in range(_LONG_RUNS_TRIED):
        longest, run = NONE, way.work - way.setup
        for index in range(count):
            candidate = queues.candidates[comparison.eligible[index]]
            other = problem.options[candidate.option]
            is_free = state.steps[other.op].reservation == NONE and not candidate.has_alternatives
            is_ready = queues.ready[comparison.eligible[index]] <= chosen.start
            if other.run_crew == NONE and is_free and is_ready and run < other.work - other.setup < shorter_than:
                longest, run = candidate.option, other.work - other.setup
        if longest == NONE:
            break
        placed, shorter_than = earliest(problem, state, longest, chosen.machine), run
        if placed.start <= chosen.start and placed.end - run < next_open(problem, row, back):
            return placed
    return chosen


@apart
def soonest_anywhere(problem: Problem, state: ShopState, best: Placement) -> Placement:
    """For a step that the machine which chose it could never finish."""
    op = problem.ops[problem.options[best.option].op]
    for option in range(op.first_option, op.stop_option):
        kind = problem.types[problem.options[option].type]
        for member in range(kind.first_member, kind.stop_member):
            placed = earliest(problem, state, option, problem.members[member])
            if placed.end < best.end and is_allowed(problem, state, placed):
                best = placed
    return best


@inline
def _next_at_work(problem: Problem, crew: Row, moment: int) -> int:
    soonest = NEVER
    for entry in range(crew.first_member, crew.stop_member):
        soonest = min(soonest, next_open(problem, problem.resources[problem.resource_lists[entry]], moment))
    return soonest
