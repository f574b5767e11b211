"""What a planner asks to see of a Gantt chart, and the span of time that comes to. Times are seconds since 1970."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scheduling.charts.ticks import DAY, HOUR
from scheduling.charts.timeline import Timeline

MOST_BARS = 1500  # in all the charts together
ROWS_A_PAGE = 60
FIRST_SPAN = 14 * DAY
SHORTEST_SPAN = 600
YEAR = 366 * DAY

Span = tuple[int, int]


@dataclass(frozen=True)
class View:
    start: int | None = None
    end: int | None = None
    pixels: int = 1200
    rows: str = "machine"
    colour: str = "lateness"
    find: str = ""
    late: bool = False
    lot: str = ""  # the one that is traced
    page: int = 1
    step: int | None = None  # of the traced lot
    route: bool = False  # only the rows that the traced lot passes through
    reveal: bool = False  # move, if need be, so that the step is in sight

    @property
    def by_lot(self) -> bool:
        return self.rows in ("lot", "order")

    @property
    def by_person(self) -> bool:
        return self.rows == "person"


def extent(timelines: Sequence[Timeline]) -> Span:
    first = min(timeline.origin for timeline in timelines)
    last = max(first + HOUR, *(timeline.origin + int(timeline.schedule.end.max(initial=0)) for timeline in timelines))
    return first, last + (last - first) // 100


def span_shown(timelines: Sequence[Timeline], view: View, now: int) -> Span:
    """The span asked for, kept near the schedule. By default the traced lot, or else the work from now on."""
    start, end = first, last = extent(timelines)
    if view.start is not None and view.end is not None:
        start, end = _revealing(timelines[0], view, view.start, view.end)
    elif spans := [found for timeline in timelines if (found := _span_of(timeline, view.lot))]:
        start, end = min(span[0] for span in spans), max(span[1] for span in spans)
        start, end = start - (end - start) // 20, end + (end - start) // 20
    elif not view.by_lot and not view.find and 1.5 * (legible := _legible_length(timelines)) < last - first:
        start = now - legible // 10 if first + legible // 2 < now < last else first
        end = start + legible
    length = min(max(end - start, SHORTEST_SPAN), 2 * (last - first) + YEAR)
    start = min(max((start + end - length) // 2, first - length - 50 * YEAR), last + 50 * YEAR)
    return start, start + length


def chosen_op(timeline: Timeline, view: View) -> int | None:
    return None if view.step is None else timeline.case.find_op(view.lot, view.step)


def _revealing(timeline: Timeline, view: View, start: int, end: int) -> Span:
    if not view.reveal or (op := chosen_op(timeline, view)) is None:
        return start, end
    begins, ends = (timeline.origin + int(column[op]) for column in (timeline.schedule.start, timeline.schedule.end))
    shift = 0 if begins < end and ends >= start else begins - (end - start) // 4 - start
    return start + shift, end + shift


def _legible_length(timelines: Sequence[Timeline]) -> int:
    """Two weeks; in a busy shop only as many days as can be drawn with next to no merging."""
    schedule, most = timelines[0].schedule, MOST_BARS // len(timelines)
    starts = np.sort(schedule.start[schedule.machine < ROWS_A_PAGE])
    return FIRST_SPAN if len(starts) <= most else min(max(int(starts[most]), DAY), FIRST_SPAN)


def _span_of(timeline: Timeline, name: str) -> Span | None:
    """With the lot's due date, unless that is so far off that it would leave the bars too thin."""
    if (lot := timeline.case.lot_index.get(name)) is None:
        return None
    start, end = int(timeline.schedule.start[timeline.ops_of(lot)[0]]), int(timeline.completion[lot])
    reach, due = max(2 * (end - start), DAY), timeline.due(lot)
    if due is not None and start - reach <= due <= end + reach:
        start, end = min(start, due), max(end, due)
    return timeline.origin + start, timeline.origin + end
