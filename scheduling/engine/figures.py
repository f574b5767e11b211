"""The figures of a schedule, and the objectives that rank schedules by them."""

import difflib
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from scheduling.engine.changes import changed
from scheduling.engine.compiling import kernel
from scheduling.engine.model.calendars import worked
from scheduling.engine.model.problem import DAY, MINUTE, NONE, Ints, Problem
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import details_of

Figures: TypeAlias = dict[str, float]
Objective: TypeAlias = tuple[str, ...]  # keys of figures, in order of precedence


@dataclass(frozen=True)
class Figure:
    key: str
    short: str  # accepted in an objective beside the key
    title: str
    unit: str  # "days", "lots", "steps", "minutes", "share" or "value-days"
    more_is_better: bool = False


FIGURES = {
    figure.key: figure
    for figure in (
        Figure("tardiness", "tardiness", "Weighted days late", "days"),
        Figure("late_lots", "late", "Late lots", "lots"),
        Figure("worst_lateness_min", "worst_lateness", "Worst lateness", "minutes"),
        Figure("on_time_share", "on_time", "Share on time", "share", more_is_better=True),
        Figure("makespan_min", "makespan", "Time to finish all", "minutes"),
        Figure("mean_flow_min", "flow", "Mean flow time", "minutes"),
        Figure("wip_value_days", "wip", "Value in progress over time", "value-days"),
        Figure("utilisation", "utilisation", "Utilisation", "share", more_is_better=True),
        Figure("setup_min", "setup", "Setup time", "minutes"),
    )
}
# Only the variants of a replan have this figure.
CHANGES = Figure("changes", "changes", "Steps that change machine or order", "steps")
# Only those of a shop with people have this one, which cannot be an aim.
HANDOVERS = Figure("handovers", "handovers", "Handovers between people", "steps")
ALL_FIGURES = FIGURES | {CHANGES.key: CHANGES, HANDOVERS.key: HANDOVERS}
DEFAULT_OBJECTIVE: Objective = ("tardiness", "makespan_min")
_NAMES = {name: f.key for f in (*FIGURES.values(), CHANGES) for name in (f.key, f.short, f.key.removesuffix("_min"))}


class ObjectiveError(ValueError):
    """An objective that names no figure. The message is written for a planner."""


def parse_objective(text: str, replanning: bool = False) -> Objective:
    """Reads figures' names with commas between. A blank text is the default objective."""
    keys = []
    for written in filter(None, map(str.strip, text.split(","))):
        name = written.lower().replace("-", "_").replace(" ", "_").replace("utiliz", "utilis")
        if name not in _NAMES:
            hint = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, _NAMES, 1))
            known = ", ".join(figure.short for figure in FIGURES.values())
            raise ObjectiveError(f"There is no figure “{written}”.{hint} The figures are {known}.")
        if _NAMES[name] == CHANGES.key and not replanning:
            raise ObjectiveError("Only a replan can aim at least change.")
        keys.append(_NAMES[name])
    return tuple(dict.fromkeys(keys)) or DEFAULT_OBJECTIVE


def ranking_key(figures: Figures, objective: Objective) -> tuple[float, ...]:
    """Less is better. What the objective leaves tied is settled by the default one."""
    keys = dict.fromkeys((*objective, *DEFAULT_OBJECTIVE))
    return tuple(-figures[key] if ALL_FIGURES[key].more_is_better else figures.get(key, 0) for key in keys)


def completions(problem: Problem, schedule: Schedule) -> Ints:
    """When each lot is complete."""
    return schedule.end[problem.lots["stop_op"] - 1]


def lateness(problem: Problem, schedule: Schedule) -> Ints:
    """By how many seconds each lot is late; 0 if it is not."""
    late: Ints = np.maximum(completions(problem, schedule) - problem.lots["due"], 0)
    return late


def figures_of(problem: Problem, schedule: Schedule) -> Figures:
    details, makespan = details_of(problem, schedule), int(schedule.end.max(initial=0))
    figures = lot_figures(problem, completions(problem, schedule)) | {
        "makespan_min": _rounded(makespan / MINUTE),
        "utilisation": _rounded(details.work.sum() / max(_capacity(problem, makespan), 1)),
        "setup_min": _rounded(details.setup.sum() / MINUTE),
    }
    if len(problem.reference):
        figures[CHANGES.key] = int(changed(problem, schedule).sum())
    if len(problem.crews):
        figures[HANDOVERS.key] = handovers(schedule)
    return {key: figures[key] for key in ALL_FIGURES if key in figures}


def handovers(schedule: Schedule) -> int:
    """How often a setup or a run that has begun is taken up by somebody who was not in its last stint."""
    stints = schedule.stints[schedule.stints["person"] != NONE]
    is_new_phase = np.diff(2 * stints["op"] + stints["phase"], prepend=NONE) != 0
    is_new_stint = is_new_phase | (np.diff(stints["start"], prepend=NONE) != 0)
    number, people = np.cumsum(is_new_stint) - 1, int(stints["person"].max(initial=0)) + 1
    seats = number * people + stints["person"]
    later, taken = ~is_new_phase[is_new_stint][number], np.sort(seats)
    before = seats[later] - people
    is_newcomer = taken[np.searchsorted(taken, before)] != before
    return int(np.count_nonzero(np.bincount(number[later][is_newcomer])))


def lot_figures(problem: Problem, complete: Ints) -> Figures:
    """The figures that depend only on when each lot is complete."""
    lots, count = problem.lots, max(len(problem.lots), 1)
    late, flow = np.maximum(complete - lots["due"], 0), complete - lots["available"]
    return {
        "tardiness": _rounded(np.sum(lots["penalty"] * late) / DAY),
        "late_lots": int(np.count_nonzero(late)),
        "worst_lateness_min": _rounded(late.max(initial=0) / MINUTE),
        "on_time_share": _rounded(1 - np.count_nonzero(late) / count),
        "mean_flow_min": _rounded(flow.sum() / count / MINUTE),
        "wip_value_days": _rounded(np.sum(lots["value"] * flow) / DAY),
    }


def _rounded(value: float) -> float:
    """Keeps the order of summation from deciding between schedules that are equally good."""
    return round(float(value), 9)


@kernel
def _capacity(problem: Problem, until: int) -> int:
    total = 0
    for machine in range(len(problem.machines)):
        total += worked(problem, problem.machines[machine], until)
    return total
