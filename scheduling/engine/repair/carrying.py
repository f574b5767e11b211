"""Carries an earlier plan on: nothing starts sooner than it said, and no machine waits for a lot that is late."""

import numpy as np

from scheduling.engine.model.calendars import horizon_of
from scheduling.engine.model.problem import NEVER, NONE, Ints, Problem, Table
from scheduling.engine.model.schedule import Schedule, time_order
from scheduling.engine.placement.gaps import state_with_gaps
from scheduling.engine.placement.in_order import fixed_blocks, place_in_order
from scheduling.engine.placement.people.reserved import with_stints_of
from scheduling.engine.placement.sequences import follow
from scheduling.engine.placement.state import Precedent, ShopState, precedent_of, schedule_in
from scheduling.engine.repair.keeping import allowed_machines, in_turn, keep_sequence


def carry_on(
    problem: Problem,
    machine: Ints,
    start: Ints,
    new_from: int = 0,
    any_machine: Ints | None = None,
    like: Precedent | None = None,
) -> Schedule:
    """`machine` and `start` are each step's in the earlier plan. What nothing disturbs stays exactly there.

    Work that the plan lacks has the machine NONE. It takes the first gaps from `new_from` on, the soonest due first.
    The steps in `any_machine` keep their turn, but go wherever they end soonest.
    """
    return within_calendars(problem, _carried(problem, machine, start, new_from, any_machine, like or Precedent()))


def by_due_date(problem: Problem) -> Schedule:
    """Lot after lot into the first gaps. Work for which the calendars have no time ends past their horizon."""
    none = np.full(len(problem.ops), NONE, np.int64)
    return _carried(problem, none, np.zeros_like(none), 0, None, Precedent())


def within_calendars(problem: Problem, schedule: Schedule) -> Schedule:
    """Where rosters end, only some orders get all work done. A shop is only planned if `by_due_date` is one."""
    return schedule if schedule.end.max(initial=0) <= horizon_of(problem) else by_due_date(problem)


def _carried(
    problem: Problem, machine: Ints, start: Ints, new_from: int, any_machine: Ints | None, like: Precedent
) -> Schedule:
    is_new, is_fixed = machine == NONE, problem.ops["fixed_start"] != NONE
    urgency = np.argsort(np.argsort(problem.lots["priority_due"], kind="stable"))[problem.ops["lot"]]
    turn = np.where(is_new, NEVER // 2 + urgency, start)
    not_before = np.where(is_fixed, 0, np.where(is_new, new_from, start).clip(0))
    only = np.where(is_new, problem.ops["machine"], allowed_machines(problem, machine))
    if any_machine is not None:
        only[any_machine] = problem.ops["machine"][any_machine]

    if _has_pins_with_changeovers(problem) and not is_new.any() and (only != NONE).all():
        unchanged = follow(problem, in_turn(problem, turn), only, not_before, like)
        if (unchanged.start == np.where(is_fixed, problem.ops["fixed_start"], start)).all():
            return unchanged

    def state_with(as_reserved: Table) -> ShopState:
        wished = like._replace(stints=with_stints_of(as_reserved, problem.reserved_stints, like.stints))
        state = state_with_gaps(problem, fixed_blocks(problem, wished), keep_gaps=True, like=wished)
        state.steps["release"], state.steps["machine"] = np.maximum(problem.ops["release"], not_before), only
        return state

    state = state_with(is_fixed & (is_new | (start != problem.ops["fixed_start"])) & (problem.ops["running"] == 0))
    if not place_in_order(problem, state, in_turn(problem, turn)):
        return _closed_up(problem, schedule_in(state), not_before)

    # A pin came too late, so the work that leads to pins goes first.
    leading = problem.reservations["op"]
    turn[leading] = -NEVER // 2 + problem.reservations["latest_start"]
    not_before[leading], only[leading] = 0, problem.reservations["machine"]
    is_fixed[leading] = True
    state = state_with(is_fixed)
    if not place_in_order(problem, state, in_turn(problem, turn)):
        return _closed_up(problem, schedule_in(state), not_before)
    return keep_sequence(problem, machine, start, not_before, like)


def _has_pins_with_changeovers(problem: Problem) -> bool:
    """Placing then leaves each pin room for its longest changeover, which the work behind it need not wait for."""
    return bool(len(problem.reservations) and len(problem.changeovers))


def _closed_up(problem: Problem, schedule: Schedule, not_before: Ints) -> Schedule:
    if not _has_pins_with_changeovers(problem) or schedule.end.max() > horizon_of(problem):
        return schedule
    closer = follow(problem, time_order(problem, schedule), schedule.machine, not_before, precedent_of(schedule))
    pins = problem.ops["fixed_start"]
    return (
        closer if ((pins == NONE) | (pins == closer.start)).all() and (closer.end <= schedule.end).all() else schedule
    )


def keep_sequence_with_gaps(problem: Problem, machine: Ints, turn: Ints, like: Precedent | None = None) -> Schedule:
    """Every machine keeps its sequence, as early as it can go. Work that the plan lacks takes the gaps."""
    kept = keep_sequence(problem, machine, turn, like=like)
    if (machine != NONE).all():
        return within_calendars(problem, kept)
    return carry_on(problem, np.where(machine == NONE, NONE, kept.machine), kept.start, like=precedent_of(kept))


def place_afresh(problem: Problem, turn: Ints) -> Schedule | None:
    """The steps in their earlier order, each into the first room on any machine. None if a pin comes too late."""
    state = state_with_gaps(problem, fixed_blocks(problem))
    is_disturbed = place_in_order(problem, state, in_turn(problem, turn))
    return None if is_disturbed or state.draft["end"].max(initial=0) > horizon_of(problem) else schedule_in(state)
