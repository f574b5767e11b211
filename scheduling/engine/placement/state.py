"""The one account of a shop's time while a schedule is made: what each resource is busy with, and where each lot is.

Whoever makes a schedule asks for the `earliest` placement of the options that it considers, and `take`s one. `gaps`
has the same pair for work that may go before what is placed already, and `backward` has their mirror.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import apart, inline
from scheduling.engine.model.problem import NEVER, NONE, STINT, Int32, Ints, Problem, Table, record, record_of
from scheduling.engine.model.schedule import Draft, Schedule, blank_draft, schedule_of
from scheduling.engine.placement.people.bookings import Bookings, booked_stints, clear_bookings, new_bookings
from scheduling.engine.placement.people.reserved import placements_reserved
from scheduling.engine.placement.people.staffing import ANY_END, book, book_reserved, place_staffed, restaff
from scheduling.engine.placement.timing import Placement, arrival_after, free_after, leaves_room, place, ready_at

MACHINE_STATE = record(
    free="i8",  # all time from here on is free
    family="i4",  # what it is then set up for
    reservation="i4",  # the next that it has to keep
    busy_from="i8",  # in a backward pass, all time before this is free
    first_option="i4",  # the work that then begins
    first_gap="i4",  # its range in `ShopState.gaps`
    stop_gap="i4",
    most_gaps="i4",
    shortest_work="i8",  # a gap with less room is of no use
    changeover_weight="f8",  # the seconds of delay that are accepted to save one of changeover
)
STEP_STATE = record(
    release="i8",  # it starts no earlier
    arrival="i8",  # of its lot, as far as its predecessors are placed
    predecessors="i4",
    awaited="i4",  # how many of them are not placed yet
    machine="i4",  # the only one allowed, or NONE
    preferred_option="i4",
    block="i4",
    reservation="i4",
)


class Gap(NamedTuple):
    """Free time on a machine between work that is placed."""

    start: int
    end: int
    family: Int32  # what the machine is set up for when it begins
    next_option: Int32  # the work that follows it
    next_limit: int = NEVER  # how late that work may end, should its changeover grow
    room: int = 0  # working seconds


class Block(NamedTuple):
    """A step that stays where it is."""

    op: Int32
    option: Int32
    machine: Int32
    start: int
    limit: int  # how late it may end, should other work before it lengthen its changeover


GAP = record_of(Gap)
BLOCK = record_of(Block)


class ShopState(NamedTuple):
    machines: Table
    steps: Table
    draft: Draft  # what is placed so far
    gaps: Table = np.zeros(0, GAP)
    blocks: Table = np.zeros(0, BLOCK)  # on each machine in order of time
    bookings: Bookings = Bookings()  # of people and tools


class Precedent(NamedTuple):
    """How an earlier schedule did the steps, which a new one keeps where that costs no time."""

    option: Ints = np.zeros(0, np.int64)  # for each step; NONE or empty: any
    stints: Table = np.zeros(0, STINT)


def precedent_of(schedule: Schedule) -> Precedent:
    return Precedent(schedule.option, schedule.stints)


def new_state(problem: Problem, not_before: Ints | None = None, like: Precedent | None = None) -> ShopState:
    """A shop in which nothing is placed yet."""
    like = like or Precedent()
    ops, machines = problem.ops, np.zeros(len(problem.machines), MACHINE_STATE)
    machines["free"], machines["family"] = problem.machines["free_from"], problem.machines["family"]
    machines["reservation"] = NONE
    steps = np.zeros(len(ops), STEP_STATE)
    steps["release"] = steps["arrival"] = (
        ops["release"] if not_before is None else np.maximum(ops["release"], not_before)
    )
    steps["predecessors"] = steps["awaited"] = ops["stop_predecessor"] - ops["first_predecessor"]
    steps["machine"] = ops["machine"]
    steps["preferred_option"] = steps["block"] = steps["reservation"] = NONE
    steps["preferred_option"][: len(like.option)] = like.option
    return ShopState(machines, steps, blank_draft(len(ops)), bookings=new_bookings(problem, like.stints))


def schedule_in(state: ShopState) -> Schedule:
    return schedule_of(state.draft, booked_stints(state.bookings))


def hold_reservations(problem: Problem, state: ShopState) -> None:
    """From now on `is_allowed` keeps the room that is reserved for pins, and their people and tools are booked."""
    reserved = problem.reservations
    holders, firsts = np.unique(reserved["machine"], return_index=True)
    state.machines["reservation"][holders] = firsts
    state.steps["reservation"][reserved["op"]] = np.arange(len(reserved))
    state.steps["machine"][reserved["op"]] = reserved["machine"]
    state.steps["preferred_option"][reserved["op"]] = reserved["option"]
    if len(reserved) and len(state.bookings.steps):
        book_reserved(problem, state.bookings, *placements_reserved(problem))


@inline
def clear(problem: Problem, state: ShopState) -> None:
    """Frees all time and takes every lot back to its start, for another schedule."""
    for machine in range(len(state.machines)):
        clear_machine(problem, state, machine)
    for op in range(len(state.steps)):
        step = state.steps[op]
        step.arrival, step.awaited = step.release, step.predecessors
    clear_bookings(state.bookings, False)


@inline
def clear_machine(problem: Problem, state: ShopState, machine: int) -> None:
    own, row = state.machines[machine], problem.machines[machine]
    own.free, own.family = row.free_from, row.family
    own.stop_gap = own.first_gap


@inline
def earliest(problem: Problem, state: ShopState, option: int, machine: int, not_before: int = 0) -> Placement:
    """The first placement of an option behind all that a machine has."""
    op, own = problem.options[option].op, state.machines[machine]
    ready = ready_at(problem.ops[op], max(state.steps[op].arrival, not_before), own.free)
    if problem.options[option].has_stints:
        return place_staffed(problem, state.bookings, option, machine, own.family, ready, ANY_END)
    return place(problem, option, machine, own.family, ready)


@inline
def may_use(state: ShopState, op: int, machine: int) -> bool:
    return state.steps[op].machine == NONE or state.steps[op].machine == machine


@inline
def is_allowed(problem: Problem, state: ShopState, placed: Placement) -> bool:
    """Whether pins, and the reservations that are held, let a step be placed so."""
    op, kept = problem.options[placed.option].op, state.machines[placed.machine].reservation
    if state.steps[op].reservation != NONE:
        return state.steps[op].reservation == kept
    if not may_use(state, op, placed.machine):
        return False
    if kept == NONE:
        return True
    if not problem.options[problem.reservations[kept].option].has_stints:
        return leaves_room(problem, placed, problem.reservations[kept])
    return free_after(problem, placed) <= problem.reservations[kept].latest_start and _restaff_reserved(
        problem, state, placed, kept, False
    )


@apart
def _restaff_reserved(problem: Problem, state: ShopState, placed: Placement, kept: int, keep: bool) -> bool:
    """For the changeover that a reserved step has behind `placed`."""
    row, family = problem.reservations[kept], problem.options[placed.option].family
    end_by = row.latest_end - (
        1 if problem.machines[row.machine].families and row.latest_end == row.latest_start else 0
    )
    return restaff(problem, state.bookings, row.op, family, row.latest_start, end_by, keep)


@inline
def take(problem: Problem, state: ShopState, placed: Placement) -> int:
    """Places a step behind all that its machine has. Returns the successor if that waited only for this, else NONE."""
    if len(state.bookings.steps):
        _take_people_and_tools(problem, state, placed)
    occupy(problem, state, placed)
    note(problem, state, placed)
    return pass_on(problem, state, placed)


@apart
def _take_people_and_tools(problem: Problem, state: ShopState, placed: Placement) -> None:
    own, option = state.machines[placed.machine], problem.options[placed.option]
    is_ahead = own.reservation != NONE and own.reservation != state.steps[option.op].reservation
    is_ahead = is_ahead and not problem.ops[option.op].running
    if is_ahead and problem.options[problem.reservations[own.reservation].option].has_stints:
        _restaff_reserved(problem, state, placed, own.reservation, True)
    if option.has_stints:
        book(problem, state.bookings, placed, own.family)


@inline
def occupy(problem: Problem, state: ShopState, placed: Placement) -> None:
    """The machine's part of `take`."""
    own, option = state.machines[placed.machine], problem.options[placed.option]
    own.free, own.family = free_after(problem, placed), option.family
    if own.reservation != NONE and own.reservation == state.steps[option.op].reservation:
        following = own.reservation + 1
        more = following < len(problem.reservations) and problem.reservations[following].machine == placed.machine
        own.reservation = following if more else NONE


@inline
def note(problem: Problem, state: ShopState, placed: Placement) -> None:
    """The draft's part of `take`."""
    op = problem.options[placed.option].op
    entry = state.draft[op]
    if len(state.bookings.steps):
        entry.person = state.bookings.steps[op].person
    entry.machine, entry.option = placed.machine, placed.option
    entry.start, entry.end = placed.start, placed.end
    entry.changeover = placed.changeover


@inline
def pass_on(problem: Problem, state: ShopState, placed: Placement) -> int:
    """The lot's part of `take`."""
    option = problem.options[placed.option]
    successor = problem.ops[option.op].successor
    if successor == NONE:
        return NONE
    step = state.steps[successor]
    step.arrival = max(step.arrival, arrival_after(option, placed.end))
    step.awaited -= 1
    return successor if step.awaited == 0 else NONE
