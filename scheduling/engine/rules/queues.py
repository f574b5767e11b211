"""The candidates that wait at each machine type, and which machine decides next."""

import math
from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import inline, routine
from scheduling.engine.model.calendars import next_open, worked
from scheduling.engine.model.problem import NANO, NEVER, NONE, Ints, Problem, Row, Table, has_stints, record
from scheduling.engine.placement.state import ShopState
from scheduling.engine.placement.timing import changeover_if_waiting
from scheduling.engine.rules.step_dues import first_machine

# What rules read is copied here, so that a decision scans one block of memory.
CANDIDATE = record(
    arrival="i8",
    work="i8",  # with the changeover on the machine that is deciding
    changeover="i8",
    due="i8",
    head="i8",
    tail="i8",
    step_due="f8",
    allowance="f8",
    weight="f8",
    log_time="f8",  # ln(work ÷ weight), without changeover
    lot="i4",
    op="i4",
    option="i4",
    family="i4",
    spare="i4",
    crew="i4",  # that begins it; NONE if it needs nobody, or has its people already
    has_alternatives="i2",
    needs_more="i2",  # that crew alone does not tell when it can begin
)
QUEUE = record(
    first="i8",  # its range in `Queues.candidates`
    stop="i8",
    first_arrival="i8",
    instant="i8",  # how many candidates have no work of their own
    pinned="i8",  # how many may use only one machine
    asked="i8",  # see `alternatives.wake_parked`
    mean_work="f8",
    mean_changeover="f8",
)
CREW_SEEN = record(look="i8", free="i8")  # from when a crew is free, as of one look at a queue
PARKED = -2  # in `Queues.slots`: a slow alternative, out of its queue for as long as waiting is quicker


class Queues(NamedTuple):
    candidates: Table
    of_type: Table
    slots: Ints  # for each option, its place in `candidates`
    parked: Table  # for each step, how many of its options are
    step_dues: Table  # for each option
    moments: Ints  # for each machine, when it decides next
    tournament: Ints  # of the machines by that moment; the winner is at 1
    idle_since: Ints  # for each machine; of those that want people at one moment, the longest idle gets them
    ready: Ints  # for each place in `candidates`, if the shop has stints; see `readiness`
    crews: Table


def new_queues(problem: Problem, step_dues: Table) -> Queues:
    options, machines = problem.options, problem.machines
    counts = np.bincount(options["type"], minlength=len(problem.types))
    room = np.minimum(
        counts, len(problem.lots) * (problem.ops["stop_option"] - problem.ops["first_option"]).max(initial=1)
    )
    of_type = np.zeros(len(problem.types), QUEUE)
    of_type["first"] = of_type["stop"] = np.cumsum(room) - room
    of_type["first_arrival"] = NEVER
    of_type["mean_work"] = np.maximum(np.bincount(options["type"], options["work"], len(of_type)) / counts.clip(1), 1)
    of_type["mean_changeover"] = 1
    for machine in machines[machines["families"] > 0]:
        matrix = problem.changeovers[machine.matrix : machine.matrix + machine.families**2]
        mean = matrix.sum(dtype=float) / max(np.count_nonzero(matrix), 1) / NANO
        of_type["mean_changeover"][machine.type] = max(mean, 1)

    leaves = 1 << len(machines).bit_length()
    tournament = np.tile(np.arange(leaves), 2)
    for node in range(leaves - 1, 0, -1):
        tournament[node] = tournament[2 * node]
    return Queues(
        candidates=np.zeros(room.sum(), CANDIDATE),
        of_type=of_type,
        slots=np.full(len(options), NONE, np.int64),
        parked=np.zeros(len(problem.ops), np.int32),
        step_dues=step_dues,
        moments=np.full(leaves, NEVER, np.int64),
        tournament=tournament,
        idle_since=np.zeros(leaves, np.int64),
        ready=np.zeros(room.sum() * has_stints(problem), np.int64),
        crews=np.zeros(len(problem.crews), CREW_SEEN),
    )


def longest_queue(queues: Queues) -> int:
    """How many candidates any type has room for."""
    return int(np.diff(queues.of_type["first"], append=len(queues.candidates)).max(initial=0))


@inline
def next_to_decide(queues: Queues) -> int:
    """The machine with the earliest decision moment, or NONE when nothing is left."""
    machine = queues.tournament[1]
    return machine if queues.moments[machine] < NEVER else NONE


@routine
def join(problem: Problem, state: ShopState, queues: Queues, index: int) -> None:
    """Makes an option a candidate at its type."""
    option = problem.options[index]
    op, step, queue = problem.ops[option.op], state.steps[option.op], queues.of_type[option.type]
    lot, candidate = problem.lots[op.lot], queues.candidates[queue.stop]
    candidate.lot, candidate.op, candidate.option = op.lot, option.op, index
    candidate.arrival = step.arrival
    candidate.work, candidate.changeover = option.work, 0
    candidate.head, candidate.tail = op.head, op.tail
    candidate.due = lot.priority_due
    candidate.step_due, candidate.allowance = queues.step_dues[index].due, queues.step_dues[index].allowance
    candidate.weight = lot.weight
    candidate.log_time = math.log(max(option.work, 1) / lot.weight)
    candidate.has_alternatives = op.stop_option - op.first_option > 1
    candidate.family, candidate.spare = option.family, option.spare
    candidate.crew, candidate.needs_more = NONE, False
    if option.has_stints and state.bookings.steps[option.op].option == NONE:
        candidate.crew = option.setup_crew if option.setup else option.run_crew
        hangs_on_changeover = not option.work or candidate.crew != option.setup_crew
        candidate.needs_more = hangs_on_changeover or option.first_tool < option.stop_tool or option.unbroken != 0
    queues.slots[index] = queue.stop
    queue.stop += 1
    queue.instant += option.work == 0
    queue.pinned += step.machine != NONE
    if step.arrival < queue.first_arrival or queue.instant or queue.pinned or len(problem.reservations):
        queue.first_arrival = min(queue.first_arrival, step.arrival)
        refresh(problem, state, queues, option.type)


@routine
def leave(problem: Problem, state: ShopState, queues: Queues, index: int) -> None:
    """Takes an option out of its type's queue. The caller refreshes the type."""
    option, slot = problem.options[index], queues.slots[index]
    step, queue = state.steps[option.op], queues.of_type[option.type]
    queue.stop -= 1
    queue.instant -= option.work == 0
    queue.pinned -= step.machine != NONE
    queues.candidates[slot] = queues.candidates[queue.stop]
    if len(queues.ready):
        queues.ready[slot] = queues.ready[queue.stop]
    queues.slots[queues.candidates[slot].option] = slot
    queues.slots[index] = NONE
    if step.arrival == queue.first_arrival:
        first = NEVER
        for other in range(queue.first, queue.stop):
            first = min(first, queues.candidates[other].arrival)
            if first == step.arrival:
                break
        queue.first_arrival = first


@routine
def refresh(problem: Problem, state: ShopState, queues: Queues, kind: int) -> None:
    """Sets the decision moments of a type's machines. Where pins or instant work matter they may be too early."""
    queue = queues.of_type[kind]
    for member in range(problem.types[kind].first_member, problem.types[kind].stop_member):
        machine = problem.members[member]
        moment = max(state.machines[machine].free, queue.first_arrival)
        if moment < NEVER and not queue.instant:
            moment = next_open(problem, problem.machines[machine], moment)
        if len(queues.crews) and queues.idle_since[machine] != moment:
            queues.idle_since[machine], queues.moments[machine] = moment, NONE
        set_moment(queues, machine, moment)


@inline
def set_moment(queues: Queues, machine: int, moment: int) -> None:
    if queues.moments[machine] == moment:
        return
    queues.moments[machine] = moment
    node = (len(queues.moments) + machine) >> 1
    while node:
        left, right = queues.tournament[2 * node], queues.tournament[2 * node + 1]
        lead = queues.moments[right] - queues.moments[left]
        if lead == 0 and len(queues.crews):
            lead = queues.idle_since[right] - queues.idle_since[left]
        queues.tournament[node] = left if lead >= 0 else right
        node >>= 1


@inline
def add_changeover(problem: Problem, machine: Row, family: int, candidate: Row) -> None:
    """Lets rules see a candidate's work on a machine that is set up for `family`."""
    seconds = changeover_if_waiting(problem, machine, family, candidate, candidate.spare)
    candidate.work += seconds - candidate.changeover
    candidate.changeover = seconds


@inline
def describe_decision(problem: Problem, queues: Queues, kind: int, now: int, decision: Row) -> None:
    """Lets rules see the moment and the type at which a machine decides."""
    queue = queues.of_type[kind]
    decision.now = now
    decision.worked = worked(problem, first_machine(problem, kind), now)
    decision.mean_work, decision.mean_changeover = queue.mean_work, queue.mean_changeover
