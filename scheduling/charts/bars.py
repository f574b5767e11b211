"""The bars of a Gantt chart: single operations, or thin neighbours merged. Times are seconds since 1970."""

import heapq
from dataclasses import dataclass
from typing import Any

import numpy as np

from scheduling.charts import captions, shading
from scheduling.charts.timeline import Timeline
from scheduling.charts.window import View
from scheduling.engine.model.problem import NONE, Ints

SHORTEST_PAUSE_PIXELS = 3

Json = dict[str, Any]


@dataclass(frozen=True)
class Window:
    start: int
    end: int
    seconds_a_pixel: float
    page: int
    most_bars: int


def bars_of(timeline: Timeline, view: View, window: Window, ops: Ints, row: Ints, firsts: Ints) -> list[Json]:
    """`ops` are by row and start, and each of `firsts` begins a bar."""
    if not len(ops):
        return []
    lots, schedule = timeline.lot[ops], timeline.schedule
    groups = timeline.grouped_by(view.colour)[1][lots]
    least, greatest = np.minimum.reduceat(groups, firsts), np.maximum.reduceat(groups, firsts)
    starts, ends = schedule.start[ops[firsts]], np.maximum.reduceat(schedule.end[ops], firsts)
    counts = np.diff(firsts, append=len(ops))
    lates = np.add.reduceat((timeline.lateness[lots] > 0).astype(np.int64), firsts)
    columns = (ops[firsts], row[firsts], starts, ends, counts, lates, np.where(least == greatest, least, NONE))
    bars: list[Json] = []
    for op, at, start, end, count, late, group in zip(*(column.tolist() for column in columns), strict=True):
        bar: Json = {"row": at, "start": timeline.origin + start, "end": timeline.origin + end, "pauses": []}
        bar |= {"late": late / count, "group": group}
        if count > 1:
            bars.append(
                bar | {"lot": "", "label": "", "details": captions.merged_lines(timeline, count, late, start, end)}
            )
        else:
            bars.append(bar | _operation(timeline, view, op))
    machines = np.where((counts == 1) | (view.rows == "machine"), schedule.machine[ops[firsts]], NONE)
    for index, start, end in _pauses(timeline, window, machines, starts, ends):
        bars[index]["pauses"].append([timeline.origin + start, timeline.origin + end])
    return bars


def _operation(timeline: Timeline, view: View, op: int) -> Json:
    case, row = timeline.case, timeline.case.problem.ops[op]
    name = case.lots[timeline.lot[op]].name
    return {
        "lot": name,
        "step": int(row["step"]),
        "label": name if view.rows == "machine" else case.machines[timeline.schedule.machine[op]].name,
        "setup_end": timeline.origin + int(timeline.details.setup_end[op]),
        "types": case.problem.options["type"][row["first_option"] : row["stop_option"]].tolist(),
        "details": captions.operation_lines(timeline, op),
    }


def _pauses(timeline: Timeline, window: Window, machines: Ints, starts: Ints, ends: Ints) -> list[tuple[int, int, int]]:
    """The closed time inside bars, as (bar, start, end) in engine time. Of very many, the longest."""
    case, found = timeline.case, []
    since, until = window.start - timeline.origin, window.end - timeline.origin
    calendars = case.problem.machines["calendar"][machines]
    for calendar in np.unique(calendars[machines != NONE]).tolist():
        bars = np.flatnonzero((calendars == calendar) & (machines != NONE))
        shortest = max(SHORTEST_PAUSE_PIXELS * window.seconds_a_pixel, 1)
        gaps = shading.closed_spans(case, int(machines[bars[0]]), since, until, shortest)
        firsts, stops = np.searchsorted(gaps[:, 0], starts[bars]), np.searchsorted(gaps[:, 1], ends[bars], "right")
        for bar, first, stop in np.column_stack([bars, firsts, stops])[firsts < stops].tolist():
            found += [(bar, start, end) for start, end in gaps[first:stop].tolist()]
    return sorted(heapq.nlargest(window.most_bars, found, key=lambda pause: pause[2] - pause[1]))
