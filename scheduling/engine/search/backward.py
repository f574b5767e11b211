"""Pushes every operation as late as its lot's deadline and the machines allow.

The result is no schedule: it may begin in the past, and it takes changeovers to stay as they were. Its starts say how
urgent each operation is, and placing them in that order gives the slack of lots that have some to those that lack it.
Here a lane's `free` is when its earliest work begins, and its gaps are listed from the latest to the earliest,
each with the `family` of the work after it and, in `following`, that of the work before it.
"""

import numpy as np

from scheduling.engine.calendars import latest_start
from scheduling.engine.compiling import inline, routine
from scheduling.engine.drafts import Draft
from scheduling.engine.lanes import Lanes, close_gap, open_gap
from scheduling.engine.problem import NANO, NEVER, NONE, Ints, Problem, Row


@routine
def push_late(problem: Problem, lanes: Lanes, order: Ints, deadlines: Ints, draft: Draft, starts: Ints) -> None:
    """Fills `starts`, taking the operations from the end of `order`, each by its option in `draft`."""
    for index in range(len(lanes.lanes)):
        lane = lanes.lanes[index]
        lane.free, lane.family, lane.stop = NEVER, NONE, lane.first
    for index in range(len(lanes.blocks) - 1, -1, -1):
        block = lanes.blocks[index]
        starts[block.op] = block.start
        if not problem.ops[block.op].running:
            _occupy(problem, lanes, block.machine, NONE, problem.options[block.option], block.start, block.limit)
    for position in range(len(order) - 1, -1, -1):
        op = order[position]
        if lanes.tickets[op].block == NONE:
            row, option = problem.ops[op], problem.options[draft[op].option]
            due = deadlines[row.lot] if op == problem.lots[row.lot].stop_op - 1 else NEVER
            if row.successor != NONE:
                due = min(due, starts[row.successor] - option.transfer)
            at, start = _place(problem, lanes, option, due)
            starts[op] = latest_start(problem, problem.machines[at], start, draft[op].changeover)


@inline
def _place(problem: Problem, lanes: Lanes, option: Row, due: int) -> tuple[int, int]:
    """Returns the machine, and the start without changeover."""
    best, snuggest, chosen, slot, start, end = -np.inf, NEVER, 0, 0, 0, 0
    only, work = lanes.tickets[option.op].machine, option.work
    for member in range(problem.types[option.type].first_member, problem.types[option.type].stop_member):
        at = problem.members[member]
        if only != NONE and only != at:
            continue
        machine, lane = problem.machines[at], lanes.lanes[at]
        added = _between(problem, machine, option.family, lane.family)
        found, until, price = NONE, latest_start(problem, machine, lane.free, added), lane.thrift * added
        for place_of_gap in range(lane.stop - 1, lane.first - 1, -1):
            gap = lanes.gaps[place_of_gap]
            if gap.start > due - work:
                break
            if gap.room >= work:
                after = _between(problem, machine, option.family, gap.family)
                before = _between(problem, machine, gap.following, option.family)
                limit = latest_start(problem, machine, gap.end, after)
                kept = _between(problem, machine, gap.following, gap.family)
                cost = lane.thrift * (before + after - kept)
                fits = latest_start(problem, machine, min(due, limit), work + before) >= gap.start
                if fits and min(due, limit) - cost >= min(due, until) - price:
                    found, until, price = place_of_gap, limit, cost
        if min(due, until) - work - price < best:
            continue
        begin = latest_start(problem, machine, min(due, until), work)
        if begin - price > best or (begin - price == best and until - due < snuggest):
            best, snuggest, chosen, slot, start, end = begin - price, until - due, at, found, begin, min(due, until)
    _occupy(problem, lanes, chosen, slot, option, start, end)
    return chosen, start


@inline
def _between(problem: Problem, machine: Row, earlier: int, later: int) -> int:
    if machine.families == 0 or later == NONE:
        return 0
    return problem.changeovers[machine.matrix + earlier * machine.families + later] // NANO


@inline
def _occupy(problem: Problem, lanes: Lanes, at: int, slot: int, option: Row, start: int, end: int) -> None:
    lane = lanes.lanes[at]
    if slot == NONE:
        if end < lane.free:
            open_gap(problem, lanes, at, lane.stop, end, lane.free, lane.family, option.family, 0)
        lane.free, lane.family = start, option.family
        return
    gap = lanes.gaps[slot]
    gap_start, gap_end, later, earlier = gap.start, gap.end, gap.family, gap.following
    close_gap(lanes, at, slot)
    slot = open_gap(problem, lanes, at, slot, end, gap_end, later, option.family, 0)
    open_gap(problem, lanes, at, slot, gap_start, start, option.family, earlier, 0)
