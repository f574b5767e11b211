"""Places steps in a given order, each where it fits best on any machine that can do it: forwards, or from the end."""

import numpy as np

from scheduling.engine.compiling import apart, inline, kernel, routine
from scheduling.engine.model.calendars import horizon_of, latest_start, span_from
from scheduling.engine.model.problem import NEVER, NONE, Ints, Problem, Row, Table, has_stints
from scheduling.engine.model.schedule import Draft
from scheduling.engine.placement.backward import clear_backwards, latest_fit, take_latest_fit
from scheduling.engine.placement.gaps import Fit, earliest_fit, no_fit, open_gap_before, take_fit
from scheduling.engine.placement.people.reserved import reserved_draft
from scheduling.engine.placement.people.staffing import ANY_END, book, booked_placement, place_staffed, setup_in
from scheduling.engine.placement.state import (
    BLOCK,
    Block,
    Precedent,
    ShopState,
    clear,
    clear_machine,
    may_use,
    note,
    occupy,
    pass_on,
)
from scheduling.engine.placement.timing import (
    Placement,
    end_before,
    lag_after,
    place,
    place_cautiously,
    place_running,
    placement,
    setup_seconds,
)


def fixed_blocks(problem: Problem, like: Precedent | None = None) -> Table:
    """The steps that are running or pinned to a start."""
    rows = []
    for op in np.flatnonzero(problem.ops["running"]).tolist():
        placed = place_running(problem, op)
        rows.append(Block(op, placed.option, placed.machine, start=problem.ops[op].fixed_start, limit=placed.end))
    for pin in problem.reservations[problem.ops["fixed_start"][problem.reservations["op"]] != NONE]:
        longest = place_cautiously(problem, pin.option, pin.machine, pin.latest_start)
        rows.append(Block(pin.op, pin.option, pin.machine, pin.latest_start, limit=min(longest.end, pin.latest_end)))
    blocks = np.array(rows, BLOCK)
    blocks = blocks[np.argsort(blocks["machine"], kind="stable")]
    return _with_waits(problem, blocks, like or Precedent()) if has_stints(problem) else blocks


def _with_waits(problem: Problem, blocks: Table, like: Precedent) -> Table:
    """Pins get room for their waits for people. Running work goes first, and of that the most urgent."""
    reserved, latest_ends = reserved_draft(problem), dict(problem.reservations[["op", "latest_end"]].tolist())
    is_as_wished = np.zeros(len(reserved), bool)
    is_as_wished[like.stints["op"][like.stints["start"] == reserved["start"][like.stints["op"]]]] = True
    wished = like.stints[is_as_wished[like.stints["op"]]]
    np.maximum.at(reserved["end"], wished["op"], wished["end"])
    for block in blocks:
        if block.op in latest_ends and problem.options[block.option].has_stints:
            entry, machine = reserved[block.op], problem.machines[block.machine]
            growth = place_cautiously(problem, block.option, block.machine, block.start).changeover - entry.changeover
            block.limit = min(span_from(problem, machine, entry.end, growth)[1], latest_ends[block.op])
    ops = problem.ops[blocks["op"]]
    urgency = np.where(ops["running"], problem.lots["priority_due"][ops["lot"]] - ops["tail"], 2 * NEVER)
    return blocks[np.argsort(urgency, kind="stable")]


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

    `order` has every step after its predecessors. One that ends past the horizon, or misses a start to which it is
    pinned, is noted but takes nothing from the others.
    """
    clear(problem, state)
    if len(state.bookings.steps):
        _book_blocks(problem, state)
    for index in range(len(state.blocks)):
        _lay_block(problem, state, state.blocks[index])
    disturbed, horizon = 0, horizon_of(problem)
    for op in order:
        step = state.steps[op]
        if step.block == NONE:
            fit = _best_early_fit(problem, state, op)
            if fit.placed.end <= horizon and not _misses_pin(problem.ops[op], fit.placed):
                take_fit(problem, state, fit)
            else:
                note(problem, state, fit.placed)
                pass_on(problem, state, fit.placed)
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
def _misses_pin(op: Row, placed: Placement) -> bool:
    return bool(op.fixed_start != NONE and placed.start != op.fixed_start)


@apart
def _book_blocks(problem: Problem, state: ShopState) -> None:
    """Those that can have their stints as they wish go first, so that no other takes their people."""
    bookings = state.bookings
    for is_second_round in (False, True):
        for index in range(len(state.blocks)):
            block = state.blocks[index]
            way, own, step = problem.options[block.option], state.machines[block.machine], bookings.steps[block.op]
            setup = setup_seconds(problem, problem.machines[block.machine], own.family, way)
            is_as_wished = step.first_wish < step.stop_wish and setup == setup_in(
                problem, way, bookings.wishes, step.first_wish, step.stop_wish
            )
            is_first = is_as_wished or problem.ops[block.op].running != 0
            if way.has_stints and is_first != is_second_round:
                placed = place_staffed(problem, bookings, block.option, block.machine, own.family, block.start, ANY_END)
                book(problem, bookings, placed, own.family)
                if problem.ops[block.op].running:
                    block.limit = placed.end
            own.family = way.family
        for machine in range(len(state.machines)):
            clear_machine(problem, state, machine)


@inline
def _lay_block(problem: Problem, state: ShopState, block: Row) -> None:
    if problem.options[block.option].has_stints:
        note(problem, state, booked_placement(state.bookings, block.op))
    else:
        family = state.machines[block.machine].family
        note(problem, state, place(problem, block.option, block.machine, family, block.start))
    if not problem.ops[block.op].running:
        open_gap_before(problem, state, _room_of(block))
    occupy(problem, state, _room_of(block))


@inline
def _best_early_fit(problem: Problem, state: ShopState, op: int) -> Fit:
    """That from which the lot gets on soonest. Work on another option than the preferred one counts twice.

    A step that can still end as an earlier plan had it, on its machine there, keeps its option.
    """
    row, preferred = problem.ops[op], state.steps[op].preferred_option
    best, least_cost = no_fit(), np.inf
    for option in range(row.first_option, row.stop_option):
        way = problem.options[option]
        surcharge = lag_after(way) + (0 if preferred == NONE or option == preferred else way.work)
        for member in range(problem.types[way.type].first_member, problem.types[way.type].stop_member):
            machine = problem.members[member]
            if not may_use(state, op, machine):
                continue
            is_planned = option == preferred and _has_wishes(state, op) and state.steps[op].machine == machine
            fit = earliest_fit(problem, state, option, machine, np.inf if is_planned else least_cost - surcharge)
            if fit.placed.option == NONE:
                continue
            if is_planned and fit.placed.end <= state.bookings.wishes[state.bookings.steps[op].stop_wish - 1].end:
                return fit
            cost = fit.placed.end + surcharge + state.machines[machine].changeover_weight * fit.placed.changeover
            if _misses_pin(row, fit.placed):
                cost += NEVER
            if cost < least_cost or (cost == least_cost and fit.idle < best.idle):
                best, least_cost = fit, cost
    return best


@inline
def _has_wishes(state: ShopState, op: int) -> bool:
    steps = state.bookings.steps
    return len(steps) > 0 and steps[op].first_wish < steps[op].stop_wish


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
