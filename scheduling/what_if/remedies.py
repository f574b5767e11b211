"""What would help: one more shift or machine where late lots wait longest, ranked by the lateness that it saves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from inventory.tables.model.records import Shop
from scheduling.charts.shading import closed_boxes
from scheduling.charts.timeline import Timeline
from scheduling.engine.figures import Figures
from scheduling.engine.model.problem import Problem
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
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

    @property
    def saved(self) -> float:
        """Weighted days late."""
        return self.before["tardiness"] - self.after["tardiness"]

    @property
    def percent(self) -> float:
        return 100 * self.saved / self.before["tardiness"] if self.saved > 0 else 0


def remedies(shop: Shop, timeline: Timeline, recipes: Sequence[Recipe]) -> list[Remedy]:
    """The shop is planned by the same rules with and without each change, so a search's luck is no part of it."""

    def least_late(problem: Problem) -> Figures:
        return min((compute_variant(problem, recipe).figures for recipe in recipes), key=lambda f: f["tardiness"])

    before = least_late(timeline.case.problem)
    tried = [
        Remedy(title, change, before, least_late(translate(apply_changes(shop, [change])).problem))
        for title, change in _candidates(timeline)
    ]
    return sorted(tried, key=lambda remedy: -remedy.saved)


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
