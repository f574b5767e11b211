"""The mirror of `earliest_fit` and `take_fit`, for passes that place work as late as it can go.

What such a pass makes is no schedule: it may begin in the past. A placement here starts with the step's own work, and
its `changeover` is what it adds to all of the machine's.
"""

from scheduling.engine.compiling import apart, as_int64, inline, unsigned
from scheduling.engine.model.calendars import latest_start
from scheduling.engine.model.problem import NEVER, NONE, Problem
from scheduling.engine.placement.gaps import Fit, no_fit, open_gap, replace_gap
from scheduling.engine.placement.people.bookings import clear_bookings
from scheduling.engine.placement.people.staffing import ANY_END, book, place_staffed
from scheduling.engine.placement.state import Gap, ShopState
from scheduling.engine.placement.timing import Placement, placement, rough_changeover, start_by


@inline
def clear_backwards(problem: Problem, state: ShopState) -> None:
    """Frees all time but that of the blocks."""
    for machine in range(len(state.machines)):
        own = state.machines[machine]
        own.busy_from, own.first_option = NEVER, NONE
        own.stop_gap = own.first_gap
    clear_bookings(state.bookings, True)
    for index in range(len(state.blocks) - 1, -1, -1):
        block = state.blocks[index]
        if not problem.ops[block.op].running:
            _put_first(problem, state, placement(block.option, block.machine, block.start, block.limit, 0))
        if problem.options[block.option].has_stints:
            _book_backwards(problem, state, block.option, block.machine, block.limit)


@inline
def latest_fit(problem: Problem, state: ShopState, option: int, machine: int, due: int, start_from: float) -> Fit:
    """The last placement of an option that ends by `due`, or an earlier one that saves enough changeover.

    It may be `no_fit` where its start, less the weight of its changeover, could not reach `start_from`.
    """
    way = problem.options[unsigned(option)]
    if way.has_stints:
        return _latest_staffed_fit(problem, state, option, machine, due, int(max(start_from, -ANY_END)))
    row, own = problem.machines[unsigned(machine)], state.machines[unsigned(machine)]
    found, added = NONE, rough_changeover(problem, row, way.family, own.first_option)
    until, price = latest_start(problem, row, own.busy_from, added), own.changeover_weight * added
    for index in range(own.stop_gap - 1, own.first_gap - 1, -1):
        gap = state.gaps[unsigned(index)]
        if gap.start > due - way.work:
            break
        if gap.room < way.work:
            continue
        before = rough_changeover(problem, row, gap.family, option)
        after = rough_changeover(problem, row, way.family, gap.next_option)
        more = before + after - rough_changeover(problem, row, gap.family, gap.next_option)
        limit, cost = latest_start(problem, row, gap.end, after), own.changeover_weight * more
        fits = start_by(problem, way, row, min(due, limit), before) >= gap.start
        if fits and min(due, limit) - cost >= min(due, until) - price:
            found, until = index, limit
            added, price = more, cost
    end = min(due, until)
    if end - way.work - price < start_from:
        return no_fit()
    placed = placement(option, machine, start_by(problem, way, row, end, 0), end, added)
    return Fit(placed, as_int64(found), until - due)


@apart
def _latest_staffed_fit(
    problem: Problem, state: ShopState, option: int, machine: int, due: int, start_from: int
) -> Fit:
    """The same for an option that has stints. Trying a gap is dear, so they are tried from the latest on."""
    way, row, own = problem.options[option], problem.machines[machine], state.machines[machine]
    added, first = rough_changeover(problem, row, way.family, own.first_option), own.stop_gap
    until, price = latest_start(problem, row, own.busy_from, added), own.changeover_weight * added
    while first > own.first_gap and state.gaps[unsigned(first - 1)].start <= due - way.work:
        first -= 1
    for index in range(first, own.stop_gap):
        gap = state.gaps[unsigned(index)]
        if gap.end - way.work < start_from:
            return no_fit()
        if gap.room < way.work:
            continue
        before = rough_changeover(problem, row, gap.family, option)
        after = rough_changeover(problem, row, way.family, gap.next_option)
        more = before + after - rough_changeover(problem, row, gap.family, gap.next_option)
        limit = latest_start(problem, row, gap.end, after)
        end = min(due, limit)
        if (
            end - own.changeover_weight * more < min(due, until) - price
            or start_by(problem, way, row, end, before) < gap.start
        ):
            continue
        mirrored = place_staffed(
            problem, state.bookings, option, machine, way.family, -end, -max(gap.start, start_from)
        )
        if -mirrored.end >= gap.start and latest_start(problem, row, -mirrored.end, before) >= gap.start:
            return Fit(placement(option, machine, -mirrored.end, -mirrored.start, more), as_int64(index), limit - due)
    mirrored = place_staffed(problem, state.bookings, option, machine, way.family, -min(due, until), -start_from)
    if -mirrored.end < start_from:
        return no_fit()
    return Fit(placement(option, machine, -mirrored.end, -mirrored.start, added), as_int64(NONE), until - due)


@apart
def _book_backwards(problem: Problem, state: ShopState, option: int, machine: int, end: int) -> None:
    family = problem.options[option].family
    book(
        problem, state.bookings, place_staffed(problem, state.bookings, option, machine, family, -end, ANY_END), family
    )


@inline
def take_latest_fit(problem: Problem, state: ShopState, fit: Fit) -> None:
    placed = fit.placed
    if problem.options[placed.option].has_stints:
        mirrored = placement(placed.option, placed.machine, -placed.end, -placed.start, 0)
        book(problem, state.bookings, mirrored, problem.options[placed.option].family)
    if fit.gap == NONE:
        _put_first(problem, state, placed)
        return
    gap, family = state.gaps[fit.gap], problem.options[placed.option].family
    after = Gap(placed.end, gap.end, family, gap.next_option, next_limit=NEVER, room=0)
    before = Gap(gap.start, placed.start, gap.family, placed.option, next_limit=NEVER, room=0)
    replace_gap(problem, state, placed.machine, fit.gap, after, before)


@inline
def _put_first(problem: Problem, state: ShopState, placed: Placement) -> None:
    own, family = state.machines[placed.machine], problem.options[placed.option].family
    after = Gap(placed.end, own.busy_from, family, own.first_option, next_limit=NEVER, room=0)
    open_gap(problem, state, placed.machine, own.stop_gap, after)
    own.busy_from, own.first_option = placed.start, placed.option
