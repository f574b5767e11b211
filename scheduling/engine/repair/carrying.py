"""Carries an earlier plan on: nothing starts sooner than it said, and no machine waits for a lot that is late."""

import numpy as np

from scheduling.engine.model.problem import NEVER, NONE, Ints, Problem
from scheduling.engine.model.schedule import Schedule, schedule_of, time_order
from scheduling.engine.placement.gaps import state_with_gaps
from scheduling.engine.placement.in_order import fixed_blocks, place_in_order
from scheduling.engine.placement.sequences import follow
from scheduling.engine.repair.keeping import allowed_machines, in_turn, keep_sequence


def carry_on(
    problem: Problem, machine: Ints, start: Ints, new_from: int = 0, any_machine: Ints | None = None
) -> Schedule:
    """`machine` and `start` are each step's in the earlier plan. What nothing disturbs stays exactly there.

    Work that the plan lacks has the machine NONE. It takes the first gaps from `new_from` on, the soonest due first.
    The steps in `any_machine` keep their turn, but go wherever they end soonest.
    """
    is_new = machine == NONE
    urgency = np.argsort(np.argsort(problem.lots["priority_due"], kind="stable"))[problem.ops["lot"]]
    turn = np.where(is_new, NEVER // 2 + urgency, start)
    not_before = np.where(is_new, new_from, start).clip(0)
    state = state_with_gaps(problem, fixed_blocks(problem), keep_gaps=True)
    waiting = (problem.ops["fixed_start"] == NONE) & (state.steps["block"] == NONE)
    not_before[~waiting] = 0
    state.steps["release"] = np.maximum(problem.ops["release"], not_before)
    state.steps["machine"][~is_new] = allowed_machines(problem, machine)[~is_new]
    if any_machine is not None:
        state.steps["machine"][any_machine] = problem.ops["machine"][any_machine]
    if not place_in_order(problem, state, in_turn(problem, turn)):
        return _closed_up(problem, schedule_of(state.draft), not_before)

    # A pin came too late, so the work that leads to pins goes first.
    leading = problem.reservations["op"]
    turn[leading] = -NEVER // 2 + problem.reservations["latest_start"]
    state.steps["release"][leading], not_before[leading] = problem.ops["release"][leading], 0
    state.steps["machine"][leading] = problem.reservations["machine"]
    if not place_in_order(problem, state, in_turn(problem, turn)):
        return _closed_up(problem, schedule_of(state.draft), not_before)
    return keep_sequence(problem, machine, start, not_before)


def _closed_up(problem: Problem, schedule: Schedule, not_before: Ints) -> Schedule:
    """Placing leaves each pin room for its longest changeover, which the work behind it need not wait for."""
    if not (len(problem.reservations) and len(problem.changeovers)):
        return schedule
    closer, pins = (
        follow(problem, time_order(problem, schedule), schedule.machine, not_before),
        problem.ops["fixed_start"],
    )
    return closer if ((pins == NONE) | (pins == closer.start)).all() else schedule


def keep_sequence_with_gaps(problem: Problem, machine: Ints, turn: Ints) -> Schedule:
    """Every machine keeps its sequence, as early as it can go. Work that the plan lacks takes the gaps."""
    kept = keep_sequence(problem, machine, turn)
    if (machine != NONE).all():
        return kept
    return carry_on(problem, np.where(machine == NONE, NONE, kept.machine), kept.start)


def place_afresh(problem: Problem, turn: Ints) -> Schedule | None:
    """The steps in their earlier order, each into the first room on any machine. None if a pin comes too late."""
    state = state_with_gaps(problem, fixed_blocks(problem))
    return None if place_in_order(problem, state, in_turn(problem, turn)) else schedule_of(state.draft)
