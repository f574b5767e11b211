"""Places steps in a given order, each where it fits best on any machine that can do it: forwards, or from the end."""

import numpy as np

from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.model.calendars import latest_start
from scheduling.engine.model.problem import NEVER, NONE, Ints, Problem, Row, Table
from scheduling.engine.model.schedule import Draft
from scheduling.engine.placement.backward import clear_backwards, latest_fit, take_latest_fit
from scheduling.engine.placement.gaps import Fit, earliest_fit, no_fit, open_gap_before, take_fit
from scheduling.engine.placement.state import BLOCK, Block, ShopState, clear, may_use, note, occupy, pass_on
from scheduling.engine.placement.timing import (
    Placement,
    end_before,
    lag_after,
    place,
    place_cautiously,
    place_running,
    placement,
)


def fixed_blocks(problem: Problem) -> Table:
    """The steps that are running or pinned to a start."""
    rows = []
    for op in np.flatnonzero(problem.ops["running"]).tolist():
        placed = place_running(problem, op)
        rows.append(Block(op, placed.option, placed.machine, start=problem.ops[op].fixed_start, limit=placed.end))
    for pin in problem.reservations[problem.ops["fixed_start"][problem.reservations["op"]] != NONE]:
        longest = place_cautiously(problem, pin.option, pin.machine, pin.latest_start)
        rows.append(Block(pin.op, pin.option, pin.machine, pin.latest_start, limit=min(longest.end, pin.latest_end)))
    blocks = np.array(rows, BLOCK)
    return blocks[np.argsort(blocks["machine"], kind="stable")]


def blocks_of(draft: Draft) -> Table:
    """Every step as a block where it is, in the order of the steps."""
    blocks = np.zeros(len(draft), BLOCK)
    blocks["op"] = np.arange(len(draft))
    blocks["option"], blocks["machine"] = draft["option"], draft["machine"]
    blocks["start"], blocks["limit"] = draft["start"], draft["end"]
    return blocks


@kernel
def place_in_order(problem: Problem, state: ShopState, order: Ints) -> int:
    """Fills the state's draft. Returns the seconds by which blocks are disturbed: it is valid only if that is 0.

    `order` has every step after its predecessors.
    """
    clear(problem, state)
    for index in range(len(state.blocks)):
        _lay_block(problem, state, state.blocks[index])
    disturbed = 0
    for op in order:
        step = state.steps[op]
        if step.block == NONE:
            take_fit(problem, state, _best_early_fit(problem, state, op))
        else:
            block = state.blocks[step.block]
            disturbed += max(step.arrival - block.start, 0)
            pass_on(problem, state, _room_of(block))
    for index in range(len(state.blocks)):
        block = state.blocks[index]
        entry = state.draft[block.op]
        disturbed += max(entry.end - block.limit, 0) + entry.start - block.start
    return disturbed


@inline
def _room_of(block: Row) -> Placement:
    return placement(block.option, block.machine, block.start, block.limit, 0)


@inline
def _lay_block(problem: Problem, state: ShopState, block: Row) -> None:
    note(problem, state, place(problem, block.option, block.machine, state.machines[block.machine].family, block.start))
    if not problem.ops[block.op].running:
        open_gap_before(problem, state, _room_of(block))
    occupy(problem, state, _room_of(block))


@inline
def _best_early_fit(problem: Problem, state: ShopState, op: int) -> Fit:
    """That from which the lot gets on soonest. Work on another option than the preferred one counts twice."""
    row, preferred = problem.ops[op], state.steps[op].preferred_option
    best, least_cost = no_fit(), np.inf
    for option in range(row.first_option, row.stop_option):
        way = problem.options[option]
        surcharge = lag_after(way) + (0 if preferred == NONE or option == preferred else way.work)
        for member in range(problem.types[way.type].first_member, problem.types[way.type].stop_member):
            machine = problem.members[member]
            if not may_use(state, op, machine):
                continue
            fit = earliest_fit(problem, state, option, machine, least_cost - surcharge)
            if fit.placed.option == NONE:
                continue
            cost = fit.placed.end + surcharge + state.machines[machine].changeover_weight * fit.placed.changeover
            if cost < least_cost or (cost == least_cost and fit.idle < best.idle):
                best, least_cost = fit, cost
    return best


@routine
def push_late(problem: Problem, state: ShopState, order: Ints, deadlines: Ints, draft: Draft, starts: Ints) -> None:
    """Fills `starts` with how late each step can be, by its lot's deadline and the machines.

    It takes the steps from the end of `order`, each by its option and with its changeover in `draft`. The starts say
    how urgent each step is: placing them in that order gives the slack of lots that have some to those that lack it.
    """
    clear_backwards(problem, state)
    for index in range(len(state.blocks)):
        starts[state.blocks[index].op] = state.blocks[index].start
    for position in range(len(order) - 1, -1, -1):
        op = order[position]
        if state.steps[op].block != NONE:
            continue
        row, option = problem.ops[op], draft[op].option
        due = deadlines[row.lot] if op == problem.lots[row.lot].stop_op - 1 else NEVER
        if row.successor != NONE:
            due = min(due, end_before(problem.options[option], starts[row.successor]))
        fit = _best_late_fit(problem, state, option, due)
        take_latest_fit(problem, state, fit)
        starts[op] = latest_start(problem, problem.machines[fit.placed.machine], fit.placed.start, draft[op].changeover)


@inline
def _best_late_fit(problem: Problem, state: ShopState, option: int, due: int) -> Fit:
    way = problem.options[option]
    best, most_worth = no_fit(), -np.inf
    for member in range(problem.types[way.type].first_member, problem.types[way.type].stop_member):
        machine = problem.members[member]
        if not may_use(state, way.op, machine):
            continue
        fit = latest_fit(problem, state, option, machine, due, most_worth)
        if fit.placed.option == NONE:
            continue
        worth = fit.placed.start - state.machines[machine].changeover_weight * fit.placed.changeover
        if worth > most_worth or (worth == most_worth and fit.idle < best.idle):
            best, most_worth = fit, worth
    return best
