"""Pushes every operation as late as its lot's deadline and the machines allow.

The result is no schedule: it may begin in the past, and it takes changeovers to stay as they were. Its starts say how
urgent each operation is, and placing them in that order gives the slack of lots that have some to those that lack it.
Here a lane's `free` is when its earliest work begins, and its gaps are listed from the latest to the earliest.
"""

import numpy as np

from scheduling.engine.calendars import latest_start
from scheduling.engine.compiling import inline, routine
from scheduling.engine.drafts import Draft
from scheduling.engine.lanes import Lanes, close_gap, open_gap
from scheduling.engine.problem import NEVER, NONE, Ints, Problem, Row


@routine
def push_late(
    problem: Problem, lanes: Lanes, order: Ints, deadlines: Ints, thrift: float, draft: Draft, starts: Ints
) -> None:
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
            starts[op] = _place(problem, lanes, option, option.work + draft[op].changeover, due, thrift)


@inline
def _place(problem: Problem, lanes: Lanes, option: Row, work: int, due: int, thrift: float) -> int:
    best, snuggest, chosen, slot, start, end = -np.inf, NEVER, 0, 0, 0, 0
    only = lanes.tickets[option.op].machine
    for member in range(problem.types[option.type].first_member, problem.types[option.type].stop_member):
        at = problem.members[member]
        if only != NONE and only != at:
            continue
        machine, lane = problem.machines[at], lanes.lanes[at]
        found, until, family = NONE, lane.free, lane.family
        for place_of_gap in range(lane.stop - 1, lane.first - 1, -1):
            gap = lanes.gaps[place_of_gap]
            if gap.start > due - work:
                break
            if gap.room >= work and (gap.end <= due or latest_start(problem, machine, due, work) >= gap.start):
                found, until, family = place_of_gap, gap.end, gap.family
        if min(due, until) - work < best:
            continue
        begin = latest_start(problem, machine, min(due, until), work)
        gain = float(begin)
        if machine.families and family != NONE:
            gain -= thrift * problem.changeovers[machine.matrix + option.family * machine.families + family] / 1e9
        if gain > best or (gain == best and until - due < snuggest):
            best, snuggest, chosen, slot, start, end = gain, until - due, at, found, begin, min(due, until)
    _occupy(problem, lanes, chosen, slot, option, start, end)
    return start


@inline
def _occupy(problem: Problem, lanes: Lanes, at: int, slot: int, option: Row, start: int, end: int) -> None:
    lane = lanes.lanes[at]
    if slot == NONE:
        if end < lane.free:
            open_gap(problem, lanes, at, lane.stop, end, lane.free, lane.family, NONE, 0)
        lane.free, lane.family = start, option.family
        return
    gap = lanes.gaps[slot]
    gap_start, gap_end, family = gap.start, gap.end, gap.family
    close_gap(lanes, at, slot)
    slot = open_gap(problem, lanes, at, slot, end, gap_end, family, NONE, 0)
    open_gap(problem, lanes, at, slot, gap_start, start, option.family, NONE, 0)
