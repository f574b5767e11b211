"""`earliest` and `take` for work that may go into the gaps between what is placed already.

A machine's gaps are listed from the farthest to the nearest to its free time: forwards in order of time, and in a
backward pass the other way round.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import apart, as_int64, inline, unsigned
from scheduling.engine.model.calendars import worked
from scheduling.engine.model.problem import NEVER, NONE, Problem, Row, Table
from scheduling.engine.placement.people.staffing import ANY_END, book, booked_placement, place_staffed, restaff
from scheduling.engine.placement.state import GAP, Gap, Precedent, ShopState, new_state, note, occupy, pass_on
from scheduling.engine.placement.timing import Placement, changeover, free_after, place, place_behind, placement

# Steps come roughly in order of time, so a machine forgets its oldest gaps. It keeps a number that grows with its work.
_FEWEST_GAPS, _MOST_GAPS = 32, 300
_GAPS_PER_BLOCK = 4  # its own, and the pieces that work cuts that into


class Fit(NamedTuple):
    """A placement, and where it lies among its machine's work."""

    placed: Placement
    gap: int  # NONE: beyond all of it
    idle: int  # the clock time that it leaves unused beside its neighbour; of two equally good, the snugger is taken


@inline
def no_fit() -> Fit:
    return Fit(placement(NONE, NONE, 0, 0, 0), as_int64(NONE), as_int64(NEVER))


def state_with_gaps(
    problem: Problem, blocks: Table, keep_gaps: bool = False, like: Precedent | None = None
) -> ShopState:
    """A state that notes gaps, and has these blocks. With `keep_gaps` it forgets none.

    Without a precedent, the pins are staffed as they are reserved.
    """
    state = new_state(problem, like=like or Precedent(stints=problem.reserved_stints))
    machines, kinds = state.machines, problem.machines["type"]
    recent = min(_FEWEST_GAPS + len(problem.ops) // max(2 * len(machines), 1), _MOST_GAPS)
    most = recent + _GAPS_PER_BLOCK * np.bincount(blocks["machine"], minlength=len(machines))
    if keep_gaps:
        most += np.bincount(problem.options["type"], minlength=len(problem.types))[kinds]
    machines["first_gap"], machines["most_gaps"] = np.cumsum(most) - most, most
    shortest = np.full(len(problem.types), NEVER, np.int64)
    np.minimum.at(shortest, problem.options["type"], problem.options["work"])
    machines["shortest_work"] = shortest[kinds]
    state.steps["block"][blocks["op"]] = np.arange(len(blocks))
    return state._replace(gaps=np.zeros(most.sum(), GAP), blocks=blocks)


@inline
def earliest_fit(problem: Problem, state: ShopState, option: int, machine: int, end_by: float) -> Fit:
    """The first placement of an option on a machine, or a later one that saves enough changeover.

    It may be `no_fit` where it could not end by `end_by`, which spares working it out.
    """
    if len(state.bookings.steps):
        return _earliest_staffed_fit(problem, state, option, machine, int(min(end_by, ANY_END)))
    way = problem.options[unsigned(option)]
    row, own = problem.machines[unsigned(machine)], state.machines[unsigned(machine)]
    arrival = state.steps[way.op].arrival
    found, free, family = NONE, own.free, own.family
    for index in range(own.stop_gap - 1, own.first_gap - 1, -1):
        gap = state.gaps[unsigned(index)]
        if gap.end < arrival + way.work:
            break
        if gap.room < way.work or not _fits(problem, gap, option, machine, arrival):
            continue
        if row.families:
            dearer = changeover(problem, row, gap.family, way) - changeover(problem, row, family, way)
            if own.changeover_weight * dearer > max(arrival, free) - max(arrival, gap.start):
                continue
        found, free, family = index, gap.start, gap.family
    if max(arrival, free) + way.work > end_by:
        return no_fit()
    placed = place(problem, option, machine, family, max(arrival, free))
    return Fit(placed, as_int64(found), placed.start - free)


@inline
def _fits(problem: Problem, gap: Row, option: int, machine: int, arrival: int) -> bool:
    placed = place(problem, option, machine, gap.family, max(arrival, gap.start))
    if free_after(problem, placed) > gap.end:
        return False
    return problem.machines[machine].families == 0 or _lets_follow(problem, gap, placed)


@inline
def _lets_follow(problem: Problem, gap: Row, placed: Placement) -> bool:
    following = place_behind(problem, placed, gap.next_option, gap.end)
    return following.start == gap.end and following.end <= gap.next_limit


@apart
def _earliest_staffed_fit(problem: Problem, state: ShopState, option: int, machine: int, end_by: int) -> Fit:
    """The same in a shop that has stints. Trying a gap is dear there, so they are tried from the earliest on."""
    way, row, own = problem.options[option], problem.machines[machine], state.machines[machine]
    arrival, first = state.steps[way.op].arrival, own.stop_gap
    while first > own.first_gap and state.gaps[unsigned(first - 1)].end >= arrival + way.work:
        first -= 1
    behind_all, last_changeover = max(arrival, own.free), changeover(problem, row, own.family, way)
    for index in range(first, own.stop_gap):
        gap = state.gaps[unsigned(index)]
        ready, added = max(arrival, gap.start), changeover(problem, row, gap.family, way)
        if ready + way.work > end_by:
            return no_fit()
        if gap.room < way.work + added or own.changeover_weight * (added - last_changeover) > behind_all - ready:
            continue
        placed = place(problem, option, machine, gap.family, ready)
        if placed.end > gap.end or (row.families and not _lets_follow(problem, gap, placed)):
            continue
        if way.has_stints:
            placed = place_staffed(problem, state.bookings, option, machine, gap.family, ready, min(gap.end, end_by))
        if free_after(problem, placed) <= gap.end and _restaff_next(problem, state, gap, placed, False):
            return Fit(placed, as_int64(index), placed.start - gap.start)
    if behind_all + way.work > end_by:
        return no_fit()
    if way.has_stints:
        placed = place_staffed(problem, state.bookings, option, machine, own.family, behind_all, end_by)
    else:
        placed = place(problem, option, machine, own.family, behind_all)
    return Fit(placed, as_int64(NONE), placed.start - own.free) if placed.end <= end_by else no_fit()


@inline
def _restaff_next(problem: Problem, state: ShopState, gap: Row, placed: Placement, keep: bool) -> bool:
    """For the changeover that the step after a gap has behind `placed`."""
    following = problem.options[gap.next_option]
    if not (following.has_stints and problem.machines[placed.machine].families):
        return True
    family = problem.options[placed.option].family
    return restaff(problem, state.bookings, following.op, family, gap.end, gap.next_limit, keep)


@apart
def _book_fit(problem: Problem, state: ShopState, fit: Fit) -> None:
    family = state.machines[fit.placed.machine].family
    if fit.gap != NONE:
        family = state.gaps[fit.gap].family
        _restaff_next(problem, state, state.gaps[fit.gap], fit.placed, True)
    if problem.options[fit.placed.option].has_stints:
        book(problem, state.bookings, fit.placed, family)


@inline
def take_fit(problem: Problem, state: ShopState, fit: Fit) -> None:
    if len(state.bookings.steps):
        _book_fit(problem, state, fit)
    if fit.gap == NONE:
        open_gap_before(problem, state, fit.placed)
        occupy(problem, state, fit.placed)
    else:
        _split_gap(problem, state, fit.gap, fit.placed)
    note(problem, state, fit.placed)
    pass_on(problem, state, fit.placed)


@inline
def open_gap_before(problem: Problem, state: ShopState, placed: Placement) -> None:
    """Notes the time that a machine is left idle by work that goes behind all it has."""
    own = state.machines[placed.machine]
    gap = Gap(own.free, placed.start, own.family, placed.option, next_limit=placed.end, room=0)
    open_gap(problem, state, placed.machine, own.stop_gap, gap)


@inline
def _split_gap(problem: Problem, state: ShopState, index: int, placed: Placement) -> None:
    gap, family = state.gaps[index], problem.options[placed.option].family
    before = Gap(gap.start, placed.start, gap.family, placed.option, next_limit=placed.end, room=0)
    after = Gap(free_after(problem, placed), gap.end, family, gap.next_option, gap.next_limit, room=0)
    if problem.machines[placed.machine].families:
        following = place_behind(problem, placed, gap.next_option, gap.end)
        if problem.options[gap.next_option].has_stints:
            following = booked_placement(state.bookings, problem.options[gap.next_option].op)
        note(problem, state, following)
    replace_gap(problem, state, placed.machine, index, before, after)


@inline
def replace_gap(problem: Problem, state: ShopState, machine: int, index: int, farther: Gap, nearer: Gap) -> None:
    own = state.machines[machine]
    own.stop_gap -= 1
    for later in range(index, own.stop_gap):
        state.gaps[unsigned(later)] = state.gaps[unsigned(later + 1)]
    open_gap(problem, state, machine, open_gap(problem, state, machine, index, farther), nearer)


@inline
def open_gap(problem: Problem, state: ShopState, machine: int, index: int, gap: Gap) -> int:
    """Lists a gap at an index, if anything could fit it. Returns the index after it."""
    own, row = state.machines[machine], problem.machines[machine]
    if gap.end - gap.start < max(own.shortest_work, 1):
        return index
    room = worked(problem, row, gap.end) - worked(problem, row, gap.start)
    if room < own.shortest_work:
        return index
    index = _make_way(state.gaps, own, index)
    entry = state.gaps[index]
    entry.start, entry.end = gap.start, gap.end
    entry.family, entry.room = gap.family, room
    entry.next_option, entry.next_limit = gap.next_option, gap.next_limit
    return index + 1


@inline
def _make_way(gaps: Table, own: Row, index: int) -> int:
    """Frees the entry at an index, and returns where that now is: a full list forgets its farthest gaps."""
    if own.stop_gap - own.first_gap == own.most_gaps:
        forgotten = min(own.most_gaps // 2, index - own.first_gap)
        for kept in range(own.first_gap + forgotten, own.stop_gap):
            gaps[kept - forgotten] = gaps[kept]
        index -= forgotten
        own.stop_gap -= max(forgotten, 1)
    for later in range(own.stop_gap, index, -1):
        gaps[unsigned(later)] = gaps[unsigned(later - 1)]
    own.stop_gap += 1
    return index
