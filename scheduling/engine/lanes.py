"""Places operations in a given order, each at the first room on any machine that can do it.

This is how the search turns an order into a schedule. A lane is one machine's time: all of it from `free` on, and
the gaps before that. Blocks are operations that stay where they are.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.calendars import span_from, worked
from scheduling.engine.compiling import inline, kernel
from scheduling.engine.drafts import Draft
from scheduling.engine.problem import NEVER, NONE, Ints, Problem, Row, Table, record
from scheduling.engine.timing import changeover, free_after, place

# `limit` is how late a block may end, should other work before it lengthen its changeover.
BLOCK = record(op="i4", option="i4", machine="i4", start="i8", limit="i8")
# `thrift` is the seconds of delay that are accepted to save one of changeover.
LANE = record(free="i8", family="i4", first="i4", stop="i4", capacity="i4", shortest="i8", thrift="f8")
GAP = record(start="i8", end="i8", room="i8", limit="i8", family="i4", following="i4")
# `machine` is the only one allowed, and `habit` the option to prefer.
TICKET = record(release="i8", arrival="i8", block="i4", machine="i4", habit="i4")
_RECENT_GAPS = 32  # operations come roughly in order of time, so a lane forgets its oldest gaps


class Lanes(NamedTuple):
    lanes: Table
    gaps: Table
    blocks: Table  # by machine, then by time
    tickets: Table  # for each operation


def new_lanes(problem: Problem, blocks: Table, keep_gaps: bool = False) -> Lanes:
    lanes, tickets = np.zeros(len(problem.machines), LANE), np.zeros(len(problem.ops), TICKET)
    recent = min(_RECENT_GAPS + len(problem.ops) // max(2 * len(lanes), 1), 300)
    capacity = recent + 4 * np.bincount(blocks["machine"], minlength=len(lanes))
    if keep_gaps:
        capacity += np.bincount(problem.options["type"], minlength=len(problem.types))[problem.machines["type"]]
    lanes["first"], lanes["capacity"] = np.cumsum(capacity) - capacity, capacity
    shortest = np.full(len(problem.types), NEVER, np.int64)
    np.minimum.at(shortest, problem.options["type"], problem.options["work"])
    lanes["shortest"] = shortest[problem.machines["type"]]
    tickets["release"], tickets["machine"] = problem.ops["release"], problem.ops["machine"]
    tickets["habit"], tickets["block"] = NONE, NONE
    tickets["block"][blocks["op"]] = np.arange(len(blocks))
    return Lanes(lanes, np.zeros(capacity.sum(), GAP), blocks, tickets)


def fixed_blocks(problem: Problem) -> Table:
    """The operations that are running or pinned to a start."""
    rows = []
    for op in np.flatnonzero(problem.ops["running"]).tolist():
        row = problem.ops[op]
        _, end = place(problem, problem.machines[row.machine], 0, problem.options[row.first_option], row.fixed_start)
        rows.append((op, row.first_option, row.machine, row.fixed_start, end))
    for pin in problem.reservations[problem.ops["fixed_start"][problem.reservations["op"]] != NONE]:
        machine, option = problem.machines[pin.machine], problem.options[pin.option]
        ends = [place(problem, machine, f, option, pin.latest_start)[1] for f in range(max(machine.families, 1))]
        rows.append((pin.op, pin.option, pin.machine, pin.latest_start, min(max(ends), pin.latest_end)))
    blocks = np.array(rows, BLOCK)
    return blocks[np.argsort(blocks["machine"], kind="stable")]


@kernel
def place_in_order(problem: Problem, lanes: Lanes, order: Ints, draft: Draft) -> int:
    """Fills `draft`. Returns the seconds by which blocks are disturbed: it is a valid schedule only if that is 0.

    `order` has every operation after its predecessors. Work on an option that is not the habit counts twice.
    """
    _lay_blocks(problem, lanes, draft)
    for op in range(len(order)):
        lanes.tickets[op].arrival = lanes.tickets[op].release
    disturbed = 0
    for op in order:
        if lanes.tickets[op].block == NONE:
            end = _place(problem, lanes, op, draft)
        else:
            block = lanes.blocks[lanes.tickets[op].block]
            disturbed += max(lanes.tickets[op].arrival - block.start, 0)
            end = block.limit
        successor = problem.ops[op].successor
        if successor != NONE:
            lanes.tickets[successor].arrival = max(
                lanes.tickets[successor].arrival, end + problem.options[draft[op].option].transfer
            )
    for index in range(len(lanes.blocks)):
        block = lanes.blocks[index]
        disturbed += max(draft[block.op].end - block.limit, 0) + draft[block.op].start - block.start
    return disturbed


@inline
def _lay_blocks(problem: Problem, lanes: Lanes, draft: Draft) -> None:
    for index in range(len(lanes.lanes)):
        lane, machine = lanes.lanes[index], problem.machines[index]
        lane.free, lane.family, lane.stop = machine.free_from, machine.family, lane.first
    for index in range(len(lanes.blocks)):
        block = lanes.blocks[index]
        lane, machine, option = (
            lanes.lanes[block.machine],
            problem.machines[block.machine],
            problem.options[block.option],
        )
        added = changeover(problem, machine, lane.family, option)
        start, end = span_from(problem, machine, block.start, option.work + added)
        _note(draft[block.op], block.machine, block.option, start, end, added)
        if not problem.ops[block.op].running:
            open_gap(
                problem, lanes, block.machine, lane.stop, lane.free, block.start, lane.family, block.option, block.limit
            )
        lane.free, lane.family = free_after(machine, block.start, block.limit), option.family


@inline
def _place(problem: Problem, lanes: Lanes, op: int, draft: Draft) -> int:
    row, ticket = problem.ops[op], lanes.tickets[op]
    ready = ticket.arrival
    least, snuggest, taken, chosen, slot, start, end, added = np.inf, NEVER, 0, 0, 0, 0, 0, 0
    for index in range(row.first_option, row.stop_option):
        option = problem.options[index]
        reluctance = option.transfer + (0 if ticket.habit == NONE or index == ticket.habit else option.work)
        for member in range(problem.types[option.type].first_member, problem.types[option.type].stop_member):
            at = problem.members[member]
            if ticket.machine != NONE and ticket.machine != at:
                continue
            machine, lane = problem.machines[at], lanes.lanes[at]
            found, free, family = NONE, lane.free, lane.family
            for place_of_gap in range(lane.stop - 1, lane.first - 1, -1):
                gap = lanes.gaps[place_of_gap]
                if gap.end < ready + option.work:
                    break
                if (
                    gap.room >= option.work
                    and _fits(problem, machine, gap, option, ready)
                    and (machine.families == 0 or _saves(problem, machine, lane, gap, option, ready, free, family))
                ):
                    found, free, family = place_of_gap, gap.start, gap.family
            if max(ready, free) + option.work + reluctance > least:
                continue
            extra = changeover(problem, machine, family, option)
            begin, finish = span_from(problem, machine, max(ready, free), option.work + extra)
            cost = finish + reluctance + lane.thrift * extra
            if cost < least or (cost == least and begin - free < snuggest):
                least, snuggest, taken, chosen, slot = cost, begin - free, index, at, found
                start, end, added = begin, finish, extra
    _note(draft[op], chosen, taken, start, end, added)
    _occupy(problem, lanes, chosen, slot, taken, start, end, draft)
    return end


@inline
def _saves(
    problem: Problem, machine: Row, lane: Row, gap: Row, option: Row, ready: int, free: int, family: int
) -> bool:
    """Whether a gap is worth its changeover, against a later place where the machine is set up for `family`."""
    more = changeover(problem, machine, gap.family, option) - changeover(problem, machine, family, option)
    return lane.thrift * more <= max(ready, free) - max(ready, gap.start)


@inline
def _fits(problem: Problem, machine: Row, gap: Row, option: Row, ready: int) -> bool:
    start, end = place(problem, machine, gap.family, option, max(ready, gap.start))
    if free_after(machine, start, end) > gap.end:
        return False
    if machine.families == 0:
        return True
    start, end = place(problem, machine, option.family, problem.options[gap.following], gap.end)
    return start == gap.end and end <= gap.limit


@inline
def _occupy(problem: Problem, lanes: Lanes, at: int, slot: int, taken: int, start: int, end: int, draft: Draft) -> None:
    machine, lane, family = problem.machines[at], lanes.lanes[at], problem.options[taken].family
    if slot == NONE:
        if start > lane.free:
            open_gap(problem, lanes, at, lane.stop, lane.free, start, lane.family, taken, end)
        lane.free, lane.family = free_after(machine, start, end), family
        return
    gap = lanes.gaps[slot]
    gap_start, gap_end, before, following, limit = gap.start, gap.end, gap.family, gap.following, gap.limit
    if machine.families:
        later = problem.options[following]
        draft[later.op].changeover = changeover(problem, machine, family, later)
        draft[later.op].start, draft[later.op].end = place(problem, machine, family, later, gap_end)
    close_gap(lanes, at, slot)
    slot = open_gap(problem, lanes, at, slot, gap_start, start, before, taken, end)
    open_gap(problem, lanes, at, slot, free_after(machine, start, end), gap_end, family, following, limit)


@inline
def close_gap(lanes: Lanes, machine: int, slot: int) -> None:
    lane = lanes.lanes[machine]
    lane.stop -= 1
    for index in range(slot, lane.stop):
        lanes.gaps[index] = lanes.gaps[index + 1]


@inline
def open_gap(
    problem: Problem, lanes: Lanes, at: int, slot: int, start: int, end: int, family: int, following: int, limit: int
) -> int:
    """Notes a gap at a place in its lane, if anything could fit it. Returns the place after it."""
    lane, machine = lanes.lanes[at], problem.machines[at]
    if end - start < max(lane.shortest, 1):
        return slot
    room = worked(problem, machine, end) - worked(problem, machine, start)
    if room < lane.shortest:
        return slot
    slot = _make_room(lanes.gaps, lane, slot)
    gap = lanes.gaps[slot]
    gap.start, gap.end, gap.room, gap.family, gap.following, gap.limit = start, end, room, family, following, limit
    return slot + 1


@inline
def _make_room(gaps: Table, lane: Row, slot: int) -> int:
    if lane.stop - lane.first == lane.capacity:
        forgotten = min(lane.capacity // 2, slot - lane.first)
        for index in range(lane.first + forgotten, lane.stop):
            gaps[index - forgotten] = gaps[index]
        slot, lane.stop = slot - forgotten, lane.stop - max(forgotten, 1)
    for index in range(lane.stop, slot, -1):
        gaps[index] = gaps[index - 1]
    lane.stop += 1
    return slot


@inline
def _note(entry: Row, machine: int, option: int, start: int, end: int, added: int) -> None:
    entry.machine, entry.option, entry.changeover = machine, option, added
    entry.start, entry.end = start, end
