"""Few lists say how far a step has got. Where the shop keeps to the plan, it has got as far as the plan says."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from scheduling.floor.replanning.begun import Begun, begun_by
from scheduling.floor.replanning.continuing import Followed
from scheduling.floor.state.progress import Progress
from scheduling.floor.state.standing import State


def steps_under_way(state: State, followed: Followed) -> list[Begun]:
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
    begun = (begun_by(case, plan, op, taken) for op in np.flatnonzero(planned).tolist())
    return [step for step in begun if step.machine not in doubtful and _may_be_so(state, state.lots[step.lot], step)]


def with_steps_under_way(state: State, steps: list[Begun]) -> State:
    baseline, lots = state.baseline, dict(state.lots)
    as_of = baseline.shop.as_of
    for step in steps:
        seconds = step.seconds_left or baseline.work_time.between(step.machine, as_of, step.end)
        left = None if lots[step.lot].done else round(Decimal(seconds) / 60, 6)  # the pieces say it better
        begun = replace(lots[step.lot], machine=step.machine, person=step.person, started=as_of, heard=as_of)
        setup = Decimal(step.setup_left) / 60
        lots[step.lot] = replace(begun, minutes_left=left, setup_left=setup, resumes=step.resumes)
    return state.with_lots(lots) if steps else state


def _may_be_so(state: State, progress: Progress, step: Begun) -> bool:
    lot, baseline = progress.lot, state.baseline
    missing = {it.person for it in state.absences if it.start < baseline.shop.as_of}
    if any(it.person in missing for it in step.worked):
        return False
    if progress.touched or progress.scrap or lot.on_hold or not baseline.way(lot.name, step.step, step.machine):
        return False
    if baseline.tells_running:
        return lot.running_on == step.machine and lot.remaining_min is None and not lot.quantity_done
    return not progress.machine and state.is_waiting(progress, baseline.shop.as_of)
