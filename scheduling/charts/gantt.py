"""The visible window of one or more schedules. Times that leave here are seconds since 1970."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from scheduling.charts import captions, merging, shading
from scheduling.charts.ticks import DAY, HOUR, ticks
from scheduling.charts.timeline import Timeline
from scheduling.engine.problem import NONE, Ints

MOST_BARS = 1500  # in all the charts together
ROWS_A_PAGE = 60
FIRST_SPAN = 14 * DAY
SHORTEST_SPAN = 600
YEAR = 366 * DAY

Json = dict[str, Any]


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


@dataclass(frozen=True)
class _Window:
    start: int
    end: int
    seconds_a_pixel: float
    page: int
    most_bars: int


def gantt(timelines: Sequence[Timeline], view: View, now: int) -> Json:
    first = min(timeline.origin for timeline in timelines)
    last = max(first + HOUR, *(timeline.origin + int(timeline.schedule.end.max(initial=0)) for timeline in timelines))
    start, end = _bounds(timelines, view, first, last)
    selections = [_select(timeline, view) for timeline in timelines]
    row_count = max(len(rows) for rows, _ in selections)
    pages = max(1, math.ceil(row_count / ROWS_A_PAGE))
    window = _Window(start, end, (end - start) / view.pixels, min(view.page, pages), MOST_BARS // len(timelines))
    zone = timelines[0].case.zone
    opens, closes = (captions.clock(datetime.fromtimestamp(second, zone), year=True) for second in (start, end))
    return {
        "from": start,
        "to": end,
        "now": now,
        "extent": [first, last + (last - first) // 100],
        "ticks": ticks(start, end, view.pixels, zone),
        "colour": view.colour,
        "rows": view.rows,
        "zone": zone.key,
        "page": window.page,
        "pages": pages,
        "caption": f"{opens} to {closes} ({zone.key})" + ". Black marks are due dates." * (view.rows == "lot"),
        "summary": _summary(view, window.page, row_count),
        "traced": _traced_text(timelines, view.lot),
        "charts": [
            _chart(t, view, window, *selection, now) for t, selection in zip(timelines, selections, strict=True)
        ],
    }


def _bounds(timelines: Sequence[Timeline], view: View, first: int, last: int) -> tuple[int, int]:
    """The window asked for, kept near the schedule. By default the traced lot, or else the beginning."""
    start, end = first, last + (last - first) // 100
    if view.start is not None and view.end is not None:
        start, end = view.start, view.end
    elif spans := [found for timeline in timelines if (found := _span_of(timeline, view.lot))]:
        start, end = min(span[0] for span in spans), max(span[1] for span in spans)
        start, end = start - (end - start) // 20, end + (end - start) // 20
    elif view.rows == "machine" and not view.find and 1.5 * (legible := _legible_span(timelines)) < last - first:
        end = first + legible
    span = min(max(end - start, SHORTEST_SPAN), 2 * (last - first) + YEAR)
    start = min(max((start + end - span) // 2, first - span - 50 * YEAR), last + 50 * YEAR)
    return start, start + span


def _legible_span(timelines: Sequence[Timeline]) -> int:
    """The first weeks; in a busy shop only as many days as can be drawn with next to no merging."""
    schedule, most = timelines[0].schedule, MOST_BARS // len(timelines)
    starts = np.sort(schedule.start[schedule.machine < ROWS_A_PAGE])
    return FIRST_SPAN if len(starts) <= most else min(max(int(starts[most]), DAY), FIRST_SPAN)


def _span_of(timeline: Timeline, name: str) -> tuple[int, int] | None:
    if (lot := timeline.case.lot_index.get(name)) is None:
        return None
    start = timeline.schedule.start[timeline.case.problem.lots["first_op"][lot]]
    return timeline.origin + int(start), timeline.origin + int(timeline.completion[lot])


def _select(timeline: Timeline, view: View) -> tuple[Ints, Ints]:
    """The rows and the operations that pass the filters, the operations by row and start."""
    names, row, ops = timeline.layout(view.rows)
    if view.find:
        ops = ops[timeline.matching(view.find)[ops]]
    if view.late:
        ops = ops[timeline.lateness[timeline.lot[ops]] > 0]
    return np.unique(row[ops]) if view.find or view.late else np.arange(len(names)), ops


def _chart(timeline: Timeline, view: View, window: _Window, rows: Ints, ops: Ints, now: int) -> Json:
    case, schedule, origin = timeline.case, timeline.schedule, timeline.origin
    names, row_of, _ = timeline.layout(view.rows)
    rows = rows[(window.page - 1) * ROWS_A_PAGE :][:ROWS_A_PAGE]
    place = np.full(len(names), NONE)
    place[rows] = np.arange(len(rows))
    start, end = window.start - origin, window.end - origin
    ops = ops[(place[row_of[ops]] != NONE) & (schedule.end[ops] >= start) & (schedule.start[ops] <= end)]
    row = place[row_of[ops]]
    firsts = merging.groups(row, schedule.start[ops], schedule.end[ops], window.seconds_a_pixel, window.most_bars)
    lot = case.lot_index.get(view.lot, NONE)
    traced = np.flatnonzero(timeline.lot[ops] == lot)[: window.most_bars]
    alone = firsts[np.diff(firsts, append=len(ops)) == 1]
    chart: Json = {
        "rows": [names[index] for index in rows.tolist()],
        "bars": _bars(timeline, view, ops, row, firsts),
        "traced": _bars(timeline, view, ops[traced], row[traced], np.arange(len(traced))),
        "setups": _since_1970(_setups(timeline, ops[alone], row[alone], 2 * window.seconds_a_pixel), origin),
        "closed": [],
        "down": [],
        "marks": [{"second": now, "text": "Now"}],
        "dues": [],
    }
    if view.rows == "machine":
        reach = (start - (end - start) // 2, end + (end - start) // 2)
        closed = shading.closed_boxes(case, rows.tolist(), *reach, max(1.5 * window.seconds_a_pixel, 1))
        chart["closed"] = _since_1970(closed, origin)
        chart["down"] = _since_1970(shading.down_boxes(case, rows.tolist(), *reach), origin)
    if view.rows == "lot":
        dues = (timeline.due(case.lot_index[name]) for name in chart["rows"])
        chart["dues"] = [[at, origin + due] for at, due in enumerate(dues) if due is not None]
    if lot != NONE and (due := timeline.due(lot)) is not None:
        chart["marks"].append({"second": origin + due, "text": f"{view.lot} due"})
    return chart


def _bars(timeline: Timeline, view: View, ops: Ints, row: Ints, firsts: Ints) -> list[Json]:
    if not len(ops):
        return []
    lots = timeline.lot[ops]
    groups = timeline.groups[view.colour][lots] if view.colour != "lateness" else np.zeros(len(ops), np.int64)
    least, greatest = np.minimum.reduceat(groups, firsts), np.maximum.reduceat(groups, firsts)
    columns = (
        ops[firsts],
        row[firsts],
        timeline.schedule.start[ops[firsts]],
        np.maximum.reduceat(timeline.schedule.end[ops], firsts),
        np.diff(firsts, append=len(ops)),
        np.add.reduceat((timeline.lateness[lots] > 0).astype(np.int64), firsts),
        np.where(least == greatest, least, NONE),
    )
    bars = []
    for op, at, start, end, count, late, group in zip(*(column.tolist() for column in columns), strict=True):
        bar = {
            "row": at,
            "start": timeline.origin + start,
            "end": timeline.origin + end,
            "late": late > 0,
            "group": group,
        }
        if count > 1:
            words: Json = {
                "lot": "",
                "label": "",
                "mark": "",
                "details": captions.merged_lines(timeline, count, late, start, end),
            }
        else:
            name = timeline.case.lots[timeline.lot[op]].name
            mark = "▸ " if timeline.running[op] else "◆ " if timeline.pinned[op] else ""
            label = timeline.case.machines[timeline.schedule.machine[op]].name if view.rows == "lot" else name
            words = {
                "lot": name,
                "step": int(timeline.case.problem.ops["step"][op]),
                "label": mark + label,
                "mark": mark,
                "details": captions.operation_lines(timeline, op),
            }
        bars.append(bar | words)
    return bars


def _setups(timeline: Timeline, ops: Ints, row: Ints, shortest: float) -> list[shading.Box]:
    boxes = np.column_stack([row, row, timeline.schedule.start[ops], timeline.details.setup_end[ops]])
    return boxes[boxes[:, 3] - boxes[:, 2] >= shortest].tolist()


def _since_1970(boxes: list[shading.Box], origin: int) -> list[shading.Box]:
    return [[first, last, origin + start, origin + end] for first, last, start, end in boxes]


def _summary(view: View, page: int, rows: int) -> str:
    if not rows:
        return "Nothing matches." if view.find or view.late else "There is no work to show."
    if rows <= ROWS_A_PAGE:
        return ""
    return f"Rows {(page - 1) * ROWS_A_PAGE + 1:,}–{min(page * ROWS_A_PAGE, rows):,} of {rows:,}"


def _traced_text(timelines: Sequence[Timeline], name: str) -> str:
    found = [(letter, t) for letter, t in zip("ABCD", timelines, strict=False) if name in t.case.lot_index]
    texts = [f"{letter}: " * (len(timelines) > 1) + captions.standing(t, t.case.lot_index[name]) for letter, t in found]
    return f"Lot {name}. {'. '.join(texts)}." if texts else ""
