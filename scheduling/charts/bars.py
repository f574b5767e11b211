"""The bars of a Gantt chart: single operations, or thin neighbours merged. Times are seconds since 1970."""

import heapq
from dataclasses import dataclass
from typing import Any

import numpy as np

from scheduling.charts import captions, shading
from scheduling.charts.lanes import Pieces
from scheduling.charts.timeline import Mask, Timeline
from scheduling.charts.window import View
from scheduling.engine.model.problem import NONE, Ints, members_of, spread

SHORTEST_PAUSE_PIXELS = 3

Json = dict[str, Any]
Pause = tuple[int, int, int]  # the bar, and the start and end in engine time


@dataclass(frozen=True)
class Window:
    start: int
    end: int
    seconds_a_pixel: float
    page: int
    most_bars: int

    @property
    def shortest_pause(self) -> float:
        return max(SHORTEST_PAUSE_PIXELS * self.seconds_a_pixel, 1)

    def shows(self, pauses: Ints) -> Mask:
        """Which of these (start, end) rows are in sight, and long enough to see."""
        start, end = pauses.T
        shown: Mask = (end > self.start) & (start < self.end) & (end - start >= self.shortest_pause)
        return shown


def bars_of(timeline: Timeline, view: View, window: Window, ops: Ints, row: Ints, firsts: Ints) -> list[Json]:
    """`ops` are numbers of the view's pieces, by row and start, and each of `firsts` begins a bar."""
    if not len(ops):
        return []
    pieces = Pieces(*(column[ops] for column in timeline.pieces(view.rows)))
    lots, steps = timeline.lot[pieces.op], pieces.op[firsts]
    groups = timeline.grouped_by(view.colour)[1][lots]
    least, greatest = np.minimum.reduceat(groups, firsts), np.maximum.reduceat(groups, firsts)
    starts, ends = pieces.start[firsts], np.maximum.reduceat(pieces.end, firsts)
    counts = np.diff(firsts, append=len(ops))
    lates = np.add.reduceat((timeline.lateness[lots] > 0).astype(np.int64), firsts)
    columns = (firsts, row[firsts], starts, ends, counts, lates, np.where(least == greatest, least, NONE))
    bars: list[Json] = []
    for first, at, start, end, count, late, group in zip(*(column.tolist() for column in columns), strict=True):
        bar: Json = {"row": at, "start": timeline.origin + start, "end": timeline.origin + end, "pauses": []}
        bar |= {"late": late / count, "group": group}
        if count > 1:
            details = captions.merged_lines(timeline, count, late, start, end, "stint" if view.by_person else "step")
            bars.append(bar | {"lot": "", "label": "", "details": details})
        else:
            bar["setup_end"] = timeline.origin + int(pieces.setup_end[first])
            bars.append(bar | _operation(timeline, view, int(pieces.op[first])))
    if not view.by_person:  # whose pieces are unbroken
        has_stints = (counts == 1) & (np.diff(timeline.staffing.first_stint)[steps] > 0)
        by_its_machine = ((counts == 1) | (view.rows == "machine")) & ~has_stints
        machines = np.where(by_its_machine, timeline.schedule.machine[steps], NONE)
        pauses = _closed_time(timeline, window, machines, starts, ends)
        pauses += _between_stints(timeline, window, np.flatnonzero(has_stints), steps[has_stints])
        for index, start, end in sorted(heapq.nlargest(window.most_bars, pauses, key=lambda it: it[2] - it[1])):
            bars[index]["pauses"].append([timeline.origin + start, timeline.origin + end])
    return bars


def _operation(timeline: Timeline, view: View, op: int) -> Json:
    case, row = timeline.case, timeline.case.problem.ops[op]
    name, options = case.lots[timeline.lot[op]].name, case.problem.options[row["first_option"] : row["stop_option"]]
    bar = {
        "lot": name,
        "step": int(row["step"]),
        "label": case.machines[timeline.schedule.machine[op]].name if view.by_lot else name,
        "types": options["type"].tolist(),
        "details": captions.operation_lines(timeline, op),
    }
    if view.by_person:
        crews = {*options["setup_crew"].tolist(), *options["run_crew"].tolist()}
        bar["types"] = sorted({person for crew in crews for person in members_of(case.problem, crew)})
        bar["step_start"] = timeline.origin + int(timeline.schedule.start[op])
    return bar


def _between_stints(timeline: Timeline, window: Window, bars: Ints, ops: Ints) -> list[Pause]:
    first = timeline.staffing.first_stint
    at, rows = spread(first[ops], first[ops + 1])
    pauses = timeline.staffing.pause[rows]
    shown = window.shows(timeline.origin + pauses)
    return list(zip(bars[at][shown].tolist(), *pauses[shown].T.tolist(), strict=True))


def _closed_time(timeline: Timeline, window: Window, machines: Ints, starts: Ints, ends: Ints) -> list[Pause]:
    case, found = timeline.case, []
    since, until = window.start - timeline.origin, window.end - timeline.origin
    calendars = case.problem.machines["calendar"][machines]
    for calendar in np.unique(calendars[machines != NONE]).tolist():
        bars = np.flatnonzero((calendars == calendar) & (machines != NONE))
        gaps = shading.closed_spans(case, int(machines[bars[0]]), since, until, window.shortest_pause)
        firsts, stops = np.searchsorted(gaps[:, 0], starts[bars]), np.searchsorted(gaps[:, 1], ends[bars], "right")
        for bar, first, stop in np.column_stack([bars, firsts, stops])[firsts < stops].tolist():
            found += [(bar, start, end) for start, end in gaps[first:stop].tolist()]
    return found
