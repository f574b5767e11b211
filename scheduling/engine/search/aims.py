"""An objective as the search sees it: a few sums that are quick to take, and a deadline for each lot."""

from dataclasses import dataclass

import numpy as np

from scheduling.engine.bounds import Bounds
from scheduling.engine.changes import changed
from scheduling.engine.compiling import inline, kernel
from scheduling.engine.drafts import Draft, schedule_of
from scheduling.engine.figures import DEFAULT_OBJECTIVE, Objective
from scheduling.engine.problem import DAY, MINUTE, NEVER, Floats, Ints, Problem, Row

TARDINESS, LATE_LOTS, WORST_LATENESS, MAKESPAN, FLOW, VALUE_FLOW, SETUP, CHANGES = range(8)
AIMS = 8
_OF_FIGURE = {
    "tardiness": TARDINESS,
    "late_lots": LATE_LOTS,
    "on_time_share": LATE_LOTS,
    "worst_lateness_min": WORST_LATENESS,
    "makespan_min": MAKESPAN,
    "utilisation": MAKESPAN,
    "mean_flow_min": FLOW,
    "wip_value_days": VALUE_FLOW,
    "setup_min": SETUP,
    "changes": CHANGES,
}


@dataclass(frozen=True, eq=False)
class Goal:
    aims: Ints  # in order of precedence, with the default ones last
    asked: int  # how many of them the objective names
    floors: Floats  # for each aim, a score that cannot be beaten

    def key(self, score: Floats) -> tuple[float, ...]:
        return tuple(score[self.aims].round(3).tolist())

    def open_aims(self, score: Floats) -> list[int]:
        """The places in `aims` of those that might still be improved."""
        return [at for at, aim in enumerate(self.aims) if score[aim] > self.floors[aim] * (1 + 1e-9) + 0.01]


def goal_of(problem: Problem, objective: Objective, bounds: Bounds) -> Goal:
    asked = dict.fromkeys(_OF_FIGURE[key] for key in objective)
    aims = np.array(list(asked | dict.fromkeys(_OF_FIGURE[key] for key in DEFAULT_OBJECTIVE)), np.int64)
    best, floors = bounds.figures, np.zeros(AIMS)
    floors[[TARDINESS, LATE_LOTS, VALUE_FLOW]] = (
        best["tardiness"] * DAY,
        best["late_lots"],
        best["wip_value_days"] * DAY,
    )
    for aim, key in ((WORST_LATENESS, "worst_lateness_min"), (MAKESPAN, "makespan_min"), (SETUP, "setup_min")):
        floors[aim] = best[key] * MINUTE
    floors[FLOW] = best["mean_flow_min"] * MINUTE * len(problem.lots)
    return Goal(aims, len(asked), floors)


def score_of(problem: Problem, draft: Draft) -> Floats:
    score = np.zeros(AIMS)
    take_score(problem, draft, score)
    if len(problem.reference):
        score[CHANGES] = changed(problem, schedule_of(draft)).sum()
    return score


@kernel
def take_score(problem: Problem, draft: Draft, score: Floats) -> None:
    """All but the changes, which annealing does not serve."""
    tardiness, late_lots, worst, makespan, flow, value_flow, setup = 0.0, 0, 0, 0, 0, 0.0, 0
    for index in range(len(problem.lots)):
        lot = problem.lots[index]
        end = draft[lot.stop_op - 1].end
        late = max(end - lot.due, 0)
        tardiness += lot.penalty * late
        late_lots += late > 0
        worst, makespan = max(worst, late), max(makespan, end)
        flow += end - lot.available
        value_flow += lot.value * (end - lot.available)
    for op in range(len(draft)):
        setup += problem.options[draft[op].option].setup + draft[op].changeover
    score[TARDINESS], score[LATE_LOTS], score[WORST_LATENESS], score[MAKESPAN] = tardiness, late_lots, worst, makespan
    score[FLOW], score[VALUE_FLOW], score[SETUP] = flow, value_flow, setup


@inline
def deadline(aim: int, lot: Row, end: int, score: Floats) -> int:
    """The latest end of a lot that now ends at `end`, if an aim is not to get worse."""
    if aim == TARDINESS:
        return max(lot.due, end) if lot.penalty > 0 else NEVER
    if aim == LATE_LOTS:
        return lot.due if end <= lot.due else NEVER
    if aim == WORST_LATENESS:
        return min(lot.due + int(score[WORST_LATENESS]), NEVER)
    if aim == MAKESPAN:
        return int(score[MAKESPAN])
    if aim == FLOW or (aim == VALUE_FLOW and lot.value > 0):
        return end
    return NEVER


@inline
def excess(aim: int, lot: Row, end: int, score: Floats, near: float) -> int:
    """By how much a lot should end sooner for an aim to gain all it can from it. `near` is about one step's time."""
    if aim in (TARDINESS, LATE_LOTS):
        return max(end - lot.due, 0)
    if aim == WORST_LATENESS:
        return max(min(end - lot.due - int(score[WORST_LATENESS] - 2 * near), end - lot.due), 0)
    if aim == MAKESPAN:
        return max(end - int(score[MAKESPAN] - 2 * near), 0)
    return end - lot.available


@inline
def is_better(aims: Ints, score: Floats, rival: Floats) -> bool:
    for aim in aims:
        if abs(score[aim] - rival[aim]) > 1e-3:
            return score[aim] < rival[aim]
    return False
