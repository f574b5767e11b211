"""An objective as the search sees it: a few sums that are quick to take, and a deadline for each lot."""

from dataclasses import dataclass

import numpy as np

from scheduling.engine.bounds import Bounds
from scheduling.engine.changes import changed
from scheduling.engine.compiling import inline, kernel
from scheduling.engine.figures import DEFAULT_OBJECTIVE, Objective
from scheduling.engine.model.problem import DAY, MINUTE, NEVER, Floats, Ints, Problem, Row
from scheduling.engine.model.schedule import Draft, schedule_of

TARDINESS, LATE_LOTS, WORST_LATENESS, MAKESPAN, FLOW, VALUE_FLOW, SETUP, CHANGES = range(8)
AIMS = 8
_DIGITS = 3  # scores that agree so far are equal: sums of floats differ by the order in which they are added
_EQUAL_WITHIN = 1e-3
_AT_FLOOR_WITHIN, _AT_FLOOR_SHARE = 0.01, 1e-9  # a floor comes from a figure, which is rounded
_NEAR_STEPS = 2  # lots this near to a maximum decide it as soon as the one at it gains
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
        return tuple(score[self.aims].round(_DIGITS).tolist())

    def open_aims(self, score: Floats) -> list[int]:
        """The places in `aims` of those that might still be improved."""
        reached = self.floors * (1 + _AT_FLOOR_SHARE) + _AT_FLOOR_WITHIN
        return [at for at, aim in enumerate(self.aims) if score[aim] > reached[aim]]


def goal_of(problem: Problem, objective: Objective, bounds: Bounds) -> Goal:
    asked = dict.fromkeys(_OF_FIGURE[key] for key in objective)
    aims = np.array(list(asked | dict.fromkeys(_OF_FIGURE[key] for key in DEFAULT_OBJECTIVE)), np.int64)
    floors = np.zeros(AIMS)
    for key, scale in _score_per_unit(problem).items():
        floors[_OF_FIGURE[key]] = scale * bounds.figures.get(key, 0)
    return Goal(aims, len(asked), floors)


def _score_per_unit(problem: Problem) -> dict[str, int]:
    return {
        "tardiness": DAY,
        "late_lots": 1,
        "worst_lateness_min": MINUTE,
        "makespan_min": MINUTE,
        "mean_flow_min": MINUTE * len(problem.lots),
        "wip_value_days": DAY,
        "setup_min": MINUTE,
    }


def score_of(problem: Problem, draft: Draft) -> Floats:
    score = np.zeros(AIMS)
    take_score(problem, draft, score)
    if len(problem.reference):
        score[CHANGES] = changed(problem, schedule_of(draft)).sum()
    return score


@kernel
def take_score(problem: Problem, draft: Draft, score: Floats) -> None:
    """All but the changes, which annealing does not serve."""
    tardiness = value_flow = 0.0
    late_lots = worst = makespan = flow = setup = 0
    for index in range(len(problem.lots)):
        lot = problem.lots[index]
        end = draft[lot.stop_op - 1].end
        late = max(end - lot.due, 0)
        tardiness += lot.penalty * late
        late_lots += late > 0
        worst = max(worst, late)
        makespan = max(makespan, end)
        flow += end - lot.available
        value_flow += lot.value * (end - lot.available)
    for op in range(len(draft)):
        setup += problem.options[draft[op].option].setup + draft[op].changeover
    score[TARDINESS] = tardiness
    score[LATE_LOTS] = late_lots
    score[WORST_LATENESS] = worst
    score[MAKESPAN] = makespan
    score[FLOW] = flow
    score[VALUE_FLOW] = value_flow
    score[SETUP] = setup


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
def excess(aim: int, lot: Row, end: int, score: Floats, step: float) -> int:
    """By how much a lot should end sooner for an aim to gain all it can from it. `step` is a typical one's time."""
    if aim in (TARDINESS, LATE_LOTS):
        return max(end - lot.due, 0)
    if aim == WORST_LATENESS:
        return max(min(end - lot.due - int(score[WORST_LATENESS] - _NEAR_STEPS * step), end - lot.due), 0)
    if aim == MAKESPAN:
        return max(end - int(score[MAKESPAN] - _NEAR_STEPS * step), 0)
    return end - lot.available


@inline
def is_better(aims: Ints, score: Floats, rival: Floats) -> bool:
    for aim in aims:
        if abs(score[aim] - rival[aim]) > _EQUAL_WITHIN:
            return score[aim] < rival[aim]
    return False
