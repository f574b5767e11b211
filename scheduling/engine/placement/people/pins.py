"""Reserves room for pins in a shop that has stints.

The pins and the work that must precede them are placed in an otherwise empty shop. They keep those very times and
people under every rule, since work that moved might find nobody free.
"""

import numpy as np

from scheduling.engine.model.calendars import horizon_of, next_open
from scheduling.engine.model.problem import (
    NEVER,
    NONE,
    RESERVATION,
    Ints,
    Problem,
    ReservationRow,
    Table,
    leading_to,
    ops_in_order,
)
from scheduling.engine.model.schedule import Draft
from scheduling.engine.placement.gaps import state_with_gaps
from scheduling.engine.placement.in_order import fixed_blocks, place_in_order
from scheduling.engine.placement.people.reserved import Obstacle, Unkept
from scheduling.engine.placement.state import Precedent, ShopState, schedule_in
from scheduling.engine.placement.timing import end_before


def reserve_staffed(problem: Problem, pins: list[int], like: Precedent) -> tuple[Problem, list[Unkept]]:
    """`pins` are in order of time. Those that start as in `like` keep its people. It changes `problem.ops`."""
    problem = problem._replace(reservations=problem.reservations[:0], reserved_stints=problem.reserved_stints[:0])
    ops, rank, unkept = problem.ops, np.argsort(ops_in_order(problem)), list[Unkept]()
    settled = set(like.stints["op"][like.stints["start"] == ops["fixed_start"][like.stints["op"]]].tolist())
    while True:
        running = np.flatnonzero(ops["running"]).tolist()
        order = [*running, *sorted(pins, key=lambda op: op not in settled), *_leading(problem, pins, rank)]
        state = state_with_gaps(problem, fixed_blocks(problem), keep_gaps=True, like=like)
        place_in_order(problem, state, np.array(order, np.int64))
        missed = {op: miss for op in pins if (miss := _miss(problem, state, op))}
        if not missed:
            break
        # A pin that has missed its own start also makes the lot late for its later pins, which get another try.
        first = {op: miss for op, miss in missed.items() if not missed.keys() & set(leading_to(problem, [op]))}
        unkept += first.values()
        ops["fixed_start"][list(first)] = NONE
        pins = [op for op in pins if op not in first]
    if pins:
        reservations = _reservations(problem, state.draft, np.array(order[len(running) :], np.int64), rank)
        problem = problem._replace(reservations=reservations, reserved_stints=schedule_in(state).stints)
    return problem, sorted(unkept, key=lambda pin: pin.op)


def _leading(problem: Problem, pins: list[int], rank: Ints) -> list[int]:
    """The steps that must precede pins and are not fixed themselves, those for the soonest pin first."""
    found: dict[int, None] = {}
    for pin in pins:
        found |= dict.fromkeys(sorted(leading_to(problem, [pin]), key=lambda op: rank[op]))
    return [op for op in found if problem.ops[op].fixed_start == NONE]


def _miss(problem: Problem, state: ShopState, op: int) -> Unkept | None:
    wanted, entry, arrival = int(problem.ops[op].fixed_start), state.draft[op], int(state.steps[op].arrival)
    if arrival > wanted:
        return Unkept(op, Obstacle.NOT_THERE, moment=arrival)
    if entry.start == wanted and entry.end <= horizon_of(problem):
        return None
    machine, row = int(entry.machine), problem.machines[entry.machine]
    if wanted < row.free_from:
        return Unkept(op, Obstacle.NOT_FREE, machine, moment=int(row.free_from))
    if next_open(problem, row, wanted) != wanted:
        return Unkept(op, Obstacle.CLOSED, machine)
    draft, fixed = state.draft, problem.ops["fixed_start"]
    is_before = (draft["machine"] == machine) & (draft["start"] == fixed) & (draft["start"] < entry.start)
    if len(others := np.flatnonzero(is_before & (draft["end"] > wanted))):
        return Unkept(op, Obstacle.OCCUPIED, machine, int(others[draft["start"][others].argmin()]))
    return Unkept(op, Obstacle.UNSTAFFED, machine, moment=int(entry.start))


def _reservations(problem: Problem, draft: Draft, kept: Ints, rank: Ints) -> Table:
    rows, busy_from, is_kept = [], dict[int, int](), set(kept.tolist())
    for op in kept[np.lexsort((rank[kept], draft["end"][kept], draft["start"][kept]))][::-1].tolist():
        entry, successor = draft[op], int(problem.ops[op].successor)
        onward = end_before(problem.options[entry.option], draft[successor].start) if successor in is_kept else NEVER
        latest_end = min(busy_from.get(entry.machine, NEVER), onward, horizon_of(problem))
        rows.append(ReservationRow(op, entry.option, entry.machine, entry.start, latest_end, entry.changeover))
        busy_from[entry.machine] = entry.start
    table = np.array(rows[::-1], RESERVATION)
    return table[np.argsort(table["machine"], kind="stable")]
