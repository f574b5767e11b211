"""The builder's bookkeeping: the candidates that wait at each machine type, and which machine decides next."""

import math
from typing import NamedTuple

import numpy as np

from scheduling.engine.calendars import next_open
from scheduling.engine.compiling import inline, routine
from scheduling.engine.problem import NEVER, NONE, Floats, Ints, Problem, Table, record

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
    log_time="f8",
    lot="i4",
    op="i4",
    option="i4",
    flexible="i4",
)
QUEUE = record(
    first="i8",
    stop="i8",
    first_arrival="i8",
    instant="i8",  # how many candidates have no work of their own
    bound="i8",  # how many may use only one machine
    mean_work="f8",
    mean_changeover="f8",
)
STATION = record(free="i8", family="i8", moment="i8", reservation="i8")
PROGRESS = record(arrival="i8", missing="i4", machine="i4", reservation="i4", parked="i4")
PARKED = -2  # in `Floor.slots`: a slow alternative, out of its queue for as long as waiting is quicker


class Floor(NamedTuple):
    candidates: Table
    queues: Table  # for each type
    stations: Table  # for each machine
    progress: Table  # for each operation
    slots: Ints  # for each option, its place in `candidates`
    step_dues: Floats  # for each option; see `slack`
    ranking: Ints  # a tournament of machines by decision moment; the winner is at 1
    placed: Ints  # the options placed in the present decision


def new_floor(problem: Problem, step_dues: Floats) -> Floor:
    options, machines, reserved = problem.options, problem.machines, problem.reservations
    counts = np.bincount(options["type"], minlength=len(problem.types))
    room = np.minimum(counts, len(problem.lots))
    queues = np.zeros(len(problem.types), QUEUE)
    queues["first"] = queues["stop"] = np.cumsum(room) - room
    queues["first_arrival"] = NEVER
    queues["mean_work"] = np.maximum(np.bincount(options["type"], options["work"], len(queues)) / counts.clip(1), 1)
    queues["mean_changeover"] = 1
    for machine in machines[machines["families"] > 0]:
        matrix = problem.changeovers[machine.matrix : machine.matrix + machine.families**2]
        queues["mean_changeover"][machine.type] = max(
            matrix.sum(dtype=float) / max(np.count_nonzero(matrix), 1) / 1e9, 1
        )

    leaves = 1 << len(machines).bit_length()
    stations = np.zeros(leaves, STATION)
    stations["moment"], stations["reservation"] = NEVER, NONE
    stations["free"][: len(machines)], stations["family"][: len(machines)] = machines["free_from"], machines["family"]
    holders, firsts = np.unique(reserved["machine"], return_index=True)
    stations["reservation"][holders] = firsts
    ranking = np.tile(np.arange(leaves), 2)
    for node in range(leaves - 1, 0, -1):
        ranking[node] = ranking[2 * node]

    progress = np.zeros(len(problem.ops), PROGRESS)
    progress["arrival"], progress["machine"] = problem.ops["release"], problem.ops["machine"]
    progress["missing"] = problem.ops["stop_predecessor"] - problem.ops["first_predecessor"]
    progress["reservation"] = NONE
    progress["reservation"][reserved["op"]] = np.arange(len(reserved))
    progress["machine"][reserved["op"]] = reserved["machine"]
    slots, placed = np.full(len(options), NONE, np.int64), np.zeros(len(problem.lots) + 1, np.int64)
    return Floor(np.zeros(room.sum(), CANDIDATE), queues, stations, progress, slots, step_dues, ranking, placed)


@routine
def join(problem: Problem, floor: Floor, index: int) -> None:
    """Makes an option a candidate at its type."""
    option = problem.options[index]
    op, progress, queue = problem.ops[option.op], floor.progress[option.op], floor.queues[option.type]
    lot, candidate = problem.lots[op.lot], floor.candidates[queue.stop]
    candidate.arrival, candidate.work, candidate.changeover = progress.arrival, option.work, 0
    candidate.due, candidate.head, candidate.tail = lot.priority_due, op.head, op.tail
    candidate.step_due, candidate.allowance = floor.step_dues[index, 0], floor.step_dues[index, 1]
    candidate.weight, candidate.log_time = lot.weight, math.log(max(option.work, 1) / lot.weight)
    candidate.lot, candidate.op, candidate.option = op.lot, option.op, index
    candidate.flexible = op.stop_option - op.first_option > 1
    floor.slots[index] = queue.stop
    queue.stop += 1
    queue.instant += option.work == 0
    queue.bound += progress.machine != NONE
    if progress.arrival < queue.first_arrival or queue.instant or queue.bound or len(problem.reservations):
        queue.first_arrival = min(queue.first_arrival, progress.arrival)
        refresh(problem, floor, option.type)


@routine
def leave(problem: Problem, floor: Floor, index: int) -> None:
    """Takes an option out of its type's queue. The caller refreshes the type."""
    option, slot = problem.options[index], floor.slots[index]
    progress, queue = floor.progress[option.op], floor.queues[option.type]
    queue.stop -= 1
    queue.instant -= option.work == 0
    queue.bound -= progress.machine != NONE
    floor.candidates[slot] = floor.candidates[queue.stop]
    floor.slots[floor.candidates[slot].option] = slot
    floor.slots[index] = NONE
    if progress.arrival == queue.first_arrival:
        first = NEVER
        for other in range(queue.first, queue.stop):
            first = min(first, floor.candidates[other].arrival)
            if first == progress.arrival:
                break
        queue.first_arrival = first


@routine
def refresh(problem: Problem, floor: Floor, kind: int) -> None:
    """Sets the decision moments of a type's machines. Where pins or instant work matter they may be too early."""
    queue = floor.queues[kind]
    for member in range(problem.types[kind].first_member, problem.types[kind].stop_member):
        machine = problem.members[member]
        moment = max(floor.stations[machine].free, queue.first_arrival)
        if moment < NEVER and not queue.instant:
            moment = next_open(problem, problem.machines[machine], moment)
        set_moment(floor, machine, moment)


@inline
def set_moment(floor: Floor, machine: int, moment: int) -> None:
    if floor.stations[machine].moment == moment:
        return
    floor.stations[machine].moment = moment
    node = (len(floor.stations) + machine) >> 1
    while node:
        left, right = floor.ranking[2 * node], floor.ranking[2 * node + 1]
        floor.ranking[node] = left if floor.stations[left].moment <= floor.stations[right].moment else right
        node >>= 1
