"""What would help: one more shift or machine where late lots wait longest, ranked by what it gains."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from inventory.tables.model.records import Shop
from scheduling.charts.shading import closed_boxes
from scheduling.charts.timeline import Timeline
from scheduling.engine.figures import (
    ALL_FIGURES,
    DEFAULT_OBJECTIVE,
    FIGURES,
    Figures,
    Objective,
    figures_of,
    ranking_key,
)
from scheduling.engine.repair.carrying import place_afresh
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.floor.replanning.continuing import Followed, kept
from scheduling.translate import Case, translate
from scheduling.what_if.changes import Change, ExtraMachine, ExtraShift, apply_changes

BOTTLENECKS = 3
SHIFT_SECONDS = 8 * 3600
SHORTEST_SHIFT_SECONDS = 4 * 3600


@dataclass(frozen=True)
class Remedy:
    title: str
    change: Change
    before: Figures
    after: Figures
    figure: str = "tardiness"  # the one by which it is judged

    @property
    def saved(self) -> float:
        gain = self.before[self.figure] - self.after[self.figure]
        return -gain if ALL_FIGURES[self.figure].more_is_better else gain

    @property
    def percent(self) -> float:
        return 100 * self.saved / max(self.before[self.figure], self.after[self.figure]) if self.saved > 0 else 0


def remedies(
    shop: Shop, timeline: Timeline, recipes: Sequence[Recipe], objective: Objective = DEFAULT_OBJECTIVE
) -> list[Remedy]:
    """Each gain is against the timeline's schedule, which is placed again in its order, and built by `recipes`.

    The same is done without any change, and what that gains by itself is not credited to a change.
    """
    objective = tuple(key for key in objective if key in FIGURES) or DEFAULT_OBJECTIVE
    followed, before = Followed(timeline.case, timeline.schedule), figures_of(timeline.case.problem, timeline.schedule)

    def best_for(case: Case) -> Figures:
        problem, reference = case.problem, followed.reference(case)
        schedules = [kept(case, reference, followed.precedent(case)), place_afresh(problem, reference.turn)]
        tried = [figures_of(problem, schedule) for schedule in schedules if schedule]
        tried += [compute_variant(problem, recipe).figures for recipe in recipes]
        return min(before, *tried, key=lambda figures: ranking_key(figures, objective))

    def after(change: Change) -> Figures:
        changed = best_for(translate(apply_changes(shop, [change])))
        return {key: max(before[key] + changed[key] - unchanged[key], 0) for key in FIGURES}

    unchanged = best_for(timeline.case)
    tried = [Remedy(title, change, before, after(change), objective[0]) for title, change in _candidates(timeline)]
    return sorted(tried, key=lambda remedy: ranking_key(remedy.after, objective))


def _candidates(timeline: Timeline) -> Iterator[tuple[str, Change]]:
    case, late = timeline.case, timeline.lateness[timeline.lot] > 0
    held_up = timeline.schedule.end - timeline.arrival - timeline.details.work
    weights = np.bincount(timeline.types[late], held_up[late], len(case.types))
    for kind in np.argsort(-weights, kind="stable")[:BOTTLENECKS].tolist():
        if weights[kind] <= 0:
            return
        name, machine = case.types[kind], int(np.argmax(case.problem.machines["type"] == kind))
        yield f"One more machine: {name}", ExtraMachine(case.machines[machine].name)
        if shift := _best_shift(timeline, machine, np.flatnonzero(late & (timeline.types == kind))):
            yield f"One more shift: {name}", ExtraShift(name, *map(case.moment, shift))


def _best_shift(timeline: Timeline, machine: int, ops: np.ndarray) -> tuple[int, int] | None:
    """The start of the closed time in which most of these operations wait. Overtime cannot lift downtime."""
    case, name = timeline.case, timeline.case.machines[machine].name
    arrivals, ends = timeline.arrival[ops], timeline.schedule.end[ops]
    down = [(case.seconds(d.start), case.seconds(d.end)) for d in case.downtime if d.machine in ("", name)]
    closed = closed_boxes(case, [machine], 0, int(ends.max()), SHORTEST_SHIFT_SECONDS)
    shifts = [(start, min(end, start + SHIFT_SECONDS)) for _, _, start, end in closed]
    usable = [shift for shift in shifts if not any(start < shift[1] and end > shift[0] for start, end in down)]
    waiting = {shift: int(np.sum((arrivals <= shift[0]) & (ends > shift[0]))) for shift in usable}
    return max((shift for shift in usable if waiting[shift]), key=waiting.__getitem__, default=None)
