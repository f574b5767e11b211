"""A reported step that began as it was planned is expected to have gone on by its planned stints.

The plan knows better than the clock alone who was at it, and when it waited for them.
"""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from inventory.tables.model.records import Absence, Downtime
from scheduling.exports.crews import stints_of
from scheduling.floor.replanning.begun import Begun, begun_by
from scheduling.floor.replanning.continuing import Followed
from scheduling.floor.state.progress import Progress
from scheduling.floor.state.standing import State

ON_TIME_SECONDS = 10 * 60


def by_planned_stints(state: State, now: datetime, followed: Followed) -> State:
    moved = {}
    for it in state.running.values():
        if it.minutes_left is None and (step := _as_planned(state, it, now, followed)):
            left, setup = (round(Decimal(seconds or 0) / 60, 6) for seconds in (step.seconds_left, step.setup_left))
            person = step.person or it.person
            moved[it.lot.name] = replace(it, minutes_left=left, setup_left=setup, person=person, resumes=step.resumes)
    return state.with_lots({**state.lots, **moved}) if moved else state


def _as_planned(state: State, progress: Progress, now: datetime, followed: Followed) -> Begun | None:
    """None after any news of the step, its machine or its people that the plan does not have."""
    case, plan = followed.case, followed.schedule
    op = case.find_op(progress.lot.name, progress.step or 0)
    if op is None or not len(stints_of(plan, op)) or not progress.heard or progress.scrap:
        return None
    is_known = progress.heard <= case.as_of and case.problem.ops[op].fixed_start == plan.start[op]
    delay = 0 if is_known else case.seconds(progress.heard) - int(plan.start[op])
    is_fresh = progress.touched and progress.heard == progress.started and progress.heard >= case.as_of
    if not (is_known or (is_fresh and abs(delay) <= ON_TIME_SECONDS)):
        return None
    step = begun_by(case, plan, op, case.seconds(now) - delay)
    people = {it.person for it in step.worked}
    is_stranger = not is_known and progress.person and step.worked and progress.person not in people
    stops = [it for it in state.breakdowns if it.machine == step.machine]
    lost: list[Absence | Downtime] = [*stops, *(it for it in state.absences if it.person in people)]
    is_held_up = any(it.start < now and it.end > max(progress.heard, case.as_of) for it in lost)
    return None if step.machine != progress.machine or is_stranger or is_held_up else step
