"""Carries an earlier plan on: nothing starts sooner than it said, and no machine waits for a lot that is late."""

import numpy as np

from scheduling.engine.drafts import DRAFT, schedule_of
from scheduling.engine.keeping import allowed_machines, in_turn, keep_sequence
from scheduling.engine.lanes import fixed_blocks, new_lanes, place_in_order
from scheduling.engine.problem import NEVER, NONE, Ints, Problem, Schedule


def carry_on(problem: Problem, machine: Ints, start: Ints, new_from: int = 0) -> Schedule:
    """`machine` and `start` are each operation's in the earlier plan. What nothing disturbs stays exactly there.

    Work that the plan lacks has the machine NONE. It takes the first gaps from `new_from` on, the soonest due first.
    """
    is_new = machine == NONE
    urgency = np.argsort(np.argsort(problem.lots["priority_due"], kind="stable"))[problem.ops["lot"]]
    turn = np.where(is_new, NEVER // 2 + urgency, start)
    not_before = np.where(is_new, new_from, start).clip(0)
    lanes, draft = new_lanes(problem, fixed_blocks(problem), keep_gaps=True), np.zeros(len(problem.ops), DRAFT)
    waiting = (problem.ops["fixed_start"] == NONE) & (lanes.tickets["block"] == NONE)
    lanes.tickets["release"][waiting] = np.maximum(problem.ops["release"], not_before)[waiting]
    lanes.tickets["machine"][~is_new] = allowed_machines(problem, machine)[~is_new]
    if not place_in_order(problem, lanes, in_turn(problem, turn), draft):
        return schedule_of(draft)

    # A pin came too late, so the work that leads to pins goes first.
    leading = problem.reservations["op"]
    turn[leading] = -NEVER // 2 + problem.reservations["latest_start"]
    lanes.tickets["release"][leading] = problem.ops["release"][leading]
    lanes.tickets["machine"][leading] = problem.reservations["machine"]
    if not place_in_order(problem, lanes, in_turn(problem, turn), draft):
        return schedule_of(draft)
    return keep_sequence(problem, machine, start, np.where(waiting, not_before, 0))


def keep_sequence_with_gaps(problem: Problem, machine: Ints, turn: Ints) -> Schedule:
    """Every machine keeps its sequence, as early as it can go. Work that the plan lacks takes the gaps."""
    kept = keep_sequence(problem, machine, turn)
    if (machine != NONE).all():
        return kept
    return carry_on(problem, np.where(machine == NONE, NONE, kept.machine), kept.start)
