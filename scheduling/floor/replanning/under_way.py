"""Few lists say how far a step has got. Where the shop keeps to the plan, it has got as far as the plan says."""

from dataclasses import replace
from datetime import UTC
from decimal import Decimal

import numpy as np

from inventory.tables.model.records import HistoryEntry
from scheduling.floor.replanning.continuing import Followed
from scheduling.floor.state.progress import Progress
from scheduling.floor.state.standing import State


def steps_under_way(state: State, followed: Followed) -> list[HistoryEntry]:
    """Those that the plan has begun and not finished at the snapshot's moment, and of which nothing else is known.

    There are none at a machine that reports its work or is behind. Unless the list shows most of the plan's earlier
    work as done, there are only those that were running already when the plan was made.
    """
    case, plan = followed.case, followed.schedule
    taken, ops = case.seconds(state.baseline.shop.as_of), case.problem.ops
    if taken <= 0:
        return []
    found = (state.lots.get(lot.name) for lot in case.lots)
    open_from = np.array([np.inf if it is None or it.step is None else it.step for it in found])
    due = plan.end <= taken
    overdue = due & (ops["step"] >= open_from[ops["lot"]])
    keeps_up = 2 * overdue.sum() < due.sum()
    planned = (plan.start < taken) & ~due & (ops["step"] == open_from[ops["lot"]]) & (keeps_up | (ops["running"] != 0))
    doubtful = {case.machines[machine].name for machine in plan.machine[overdue].tolist()}
    doubtful |= {machine for it in state.lots.values() for machine in it.starts} | state.reporting
    doubtful |= {stop.machine for stop in state.breakdowns if stop.start < state.baseline.shop.as_of}
    begun = (
        HistoryEntry(
            case.lots[ops["lot"][op]].name,
            int(ops["step"][op]),
            case.machines[plan.machine[op]].name,
            case.moment(plan.start[op]).astimezone(UTC),
            case.moment(plan.end[op]).astimezone(UTC),
        )
        for op in np.flatnonzero(planned).tolist()
    )
    return [step for step in begun if step.machine not in doubtful and _may_be_so(state, state.lots[step.lot], step)]


def with_steps_under_way(state: State, steps: list[HistoryEntry]) -> State:
    baseline, lots = state.baseline, dict(state.lots)
    as_of = baseline.shop.as_of
    for step in steps:
        minutes = round(Decimal(baseline.work_time.between(step.machine, as_of, step.end)) / 60, 6)
        left = None if lots[step.lot].done else minutes  # the pieces say it better
        lots[step.lot] = replace(lots[step.lot], machine=step.machine, started=as_of, heard=as_of, minutes_left=left)
    return State(baseline, lots, state.breakdowns, state.latest) if steps else state


def _may_be_so(state: State, progress: Progress, step: HistoryEntry) -> bool:
    lot, baseline = progress.lot, state.baseline
    if progress.touched or progress.scrap or lot.on_hold or not baseline.way(lot.name, step.step, step.machine):
        return False
    if baseline.tells_running:
        return lot.running_on == step.machine and lot.remaining_min is None and not lot.quantity_done
    return not progress.machine and state.is_waiting(progress, baseline.shop.as_of)
