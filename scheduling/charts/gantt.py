"""The visible window of one or more schedules. Times that leave here are seconds since 1970."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from scheduling.charts import captions, merging, shading
from scheduling.charts.bars import Json, Window, bars_of
from scheduling.charts.ticks import ticks
from scheduling.charts.timeline import RESOURCE_KINDS, Timeline
from scheduling.charts.window import (
    FIRST_SPAN,
    MOST_BARS,
    ROWS_A_PAGE,
    SHORTEST_SPAN,
    YEAR,
    View,
    chosen_op,
    extent,
    span_shown,
)
from scheduling.engine.model.problem import NONE, Ints, leading_to

__all__ = ["FIRST_SPAN", "MOST_BARS", "ROWS_A_PAGE", "SHORTEST_SPAN", "YEAR", "Json", "View", "Window", "gantt"]


def gantt(timelines: Sequence[Timeline], view: View, now: int) -> Json:
    kinds = [kind for kind in RESOURCE_KINDS if all(kind in timeline.resource_kinds for timeline in timelines)]
    if view.rows in RESOURCE_KINDS and view.rows not in kinds:
        view = replace(view, rows="machine")
    start, end = span_shown(timelines, view, now)
    selections = [_select(timeline, view) for timeline in timelines]
    row_count = max(len(rows) for rows, _ in selections)
    pages = max(1, math.ceil(row_count / ROWS_A_PAGE))
    page = min(_page(timelines[0], view, selections[0][0]), pages)
    window = Window(start, end, (end - start) / view.pixels, page, MOST_BARS // len(timelines))
    zone = timelines[0].case.zone
    opens, closes = (captions.clock(datetime.fromtimestamp(second, zone), year=True) for second in (start, end))
    return {
        "from": start,
        "to": end,
        "now": now,
        "extent": extent(timelines),
        "ticks": ticks(start, end, view.pixels, zone),
        "colour": view.colour,
        "rows": view.rows,
        "resource_kinds": kinds,
        "staffed": any("person" in timeline.resource_kinds for timeline in timelines),
        "zone": zone.key,
        "page": page,
        "pages": pages,
        "caption": f"{opens} to {closes}",
        "summary": f"Rows {(page - 1) * ROWS_A_PAGE + 1:,}–{min(page * ROWS_A_PAGE, row_count):,} of {row_count:,}",
        "traced": captions.traced_text(timelines, view.lot),
        "charts": [_chart(t, view, window, *chosen, now) for t, chosen in zip(timelines, selections, strict=True)],
    }


def _select(timeline: Timeline, view: View) -> tuple[Ints, Ints]:
    """The rows and the pieces that pass the filters, the pieces by row and start."""
    (names, row, chosen), pieces = timeline.layout(view.rows), timeline.pieces(view.rows)
    if view.route and len(route := _pieces_of(timeline, view, _route(timeline, view))):
        visited = row[route[np.argsort(pieces.start[route], kind="stable")]]
        if view.rows in RESOURCE_KINDS:  # with all their lanes, or they would seem free
            owners = timeline.lanes(view.rows).owner
            visited = np.concatenate([np.flatnonzero(owners == owner) for owner in owners[visited]])
        return np.array(list(dict.fromkeys(visited.tolist())), np.int64), chosen
    if view.find:
        chosen = chosen[timeline.matching(view.find, view.rows)[chosen]]
    if view.late:
        chosen = chosen[timeline.lateness[timeline.lot[pieces.op[chosen]]] > 0]
    return np.unique(row[chosen]) if view.find or view.late else np.arange(len(names)), chosen


def _pieces_of(timeline: Timeline, view: View, ops: Ints) -> Ints:
    if view.rows not in RESOURCE_KINDS:
        return ops
    pieces = timeline.pieces(view.rows)
    found = np.flatnonzero(np.isin(pieces.op, ops))
    return found[np.argsort(pieces.start[found], kind="stable")]


def _route(timeline: Timeline, view: View) -> Ints:
    """The traced lot's operations, and its components'."""
    if (lot := timeline.case.lot_index.get(view.lot)) is None:
        return np.zeros(0, np.int64)
    last = int(timeline.ops_of(lot)[-1])
    return np.array([*leading_to(timeline.case.problem, [last]), last], np.int64)


def _page(timeline: Timeline, view: View, rows: Ints) -> int:
    if view.reveal and (op := chosen_op(timeline, view)) is not None:
        its_rows = timeline.layout(view.rows)[1][_pieces_of(timeline, view, np.array([op]))]
        for place in np.flatnonzero(np.isin(rows, its_rows[:1])).tolist():
            return place // ROWS_A_PAGE + 1
    return view.page


def _chart(timeline: Timeline, view: View, window: Window, rows: Ints, chosen: Ints, now: int) -> Json:
    pieces, origin = timeline.pieces(view.rows), timeline.origin
    names, row_of, _ = timeline.layout(view.rows)
    rows = rows[(window.page - 1) * ROWS_A_PAGE :][:ROWS_A_PAGE]
    places = np.full(len(names), NONE)
    places[rows] = np.arange(len(rows))
    place = places[row_of]  # of each piece on this page
    shown = (place != NONE) & (pieces.end >= window.start - origin) & (pieces.start <= window.end - origin)
    drawn = chosen[shown[chosen]]
    firsts = merging.groups(
        place[drawn], pieces.start[drawn], pieces.end[drawn], window.seconds_a_pixel, window.most_bars
    )
    bars = bars_of(timeline, view, window, drawn, place[drawn], firsts)
    route = _pieces_of(timeline, view, _route(timeline, view))
    traced = route[shown[route]][: window.most_bars]
    lot = timeline.case.lot_index.get(view.lot)
    due = None if lot is None else timeline.due(lot)
    by_resource = view.rows in RESOURCE_KINDS

    def boxes(some: Ints) -> list[shading.Box]:
        some = some[: window.most_bars]
        return np.column_stack([place[some], origin + pieces.start[some], origin + pieces.end[some]]).tolist()

    return {
        "rows": [names[index] for index in rows.tolist()],
        "bars": bars,
        "groups": {
            group: timeline.grouped_by(view.colour)[0][group] for group in {bar["group"] for bar in bars} - {NONE}
        },
        "running": boxes(drawn[timeline.running[pieces.op[drawn]]]),
        "pinned": boxes(drawn[timeline.pinned[pieces.op[drawn]]]),
        "waiting": [] if by_resource else _waiting(timeline, window, chosen, place),
        "traced": bars_of(timeline, view, window, traced, place[traced], np.arange(len(traced))),
        "links": [] if by_resource else _links(timeline, route, place),
        "out_of_sight": len(route) - len(traced),
        "marks": [{"second": now, "text": "Now"}, *([] if due is None else [{"second": origin + due, "text": "Due"}])],
        **_about_the_rows(timeline, view, window, rows),
    }


def _waiting(timeline: Timeline, window: Window, ops: Ints, place: Ints) -> list[shading.Box]:
    """Where these steps wait for people: a row, a start and an end. Of very many, the longest."""
    owners, _, spans = timeline.waits
    shown = np.flatnonzero(window.shows(timeline.origin + spans) & (place[owners] != NONE) & np.isin(owners, ops))
    shown = np.sort(shown[np.argsort(spans[shown, 0] - spans[shown, 1], kind="stable")[: window.most_bars]])
    return np.column_stack([place[owners[shown]], timeline.origin + spans[shown]]).tolist()


def _links(timeline: Timeline, route: Ints, place: Ints) -> list[list[int]]:
    """From the end of each traced operation to the start of the next: a row and a time, twice."""
    after, schedule = timeline.case.problem.ops["successor"][route[:-1]], timeline.schedule
    leaves, arrives = timeline.origin + schedule.end[route[:-1]], timeline.origin + schedule.start[after]
    links = np.column_stack([place[route[:-1]], leaves, place[after], arrives])
    return links[(links[:, 0] != NONE) & (links[:, 2] != NONE)].tolist()


def _about_the_rows(timeline: Timeline, view: View, window: Window, rows: Ints) -> Json:
    """A bar can be dragged to the rows whose `types` are among its own."""
    if view.by_lot:
        return _lot_rows(timeline, view, rows)
    if view.rows == "tool":
        return {}
    case, origin = timeline.case, timeline.origin
    span, shortest = (window.start - origin, window.end - origin), max(1.5 * window.seconds_a_pixel, 1)
    if view.by_person:
        types = timeline.lanes(view.rows).owner[rows].tolist()
        shaded = {"closed": shading.off_boxes(case, types, *span, shortest)}
    else:
        types = case.problem.machines["type"][rows].tolist()
        shaded = {
            "closed": shading.closed_boxes(case, rows.tolist(), *span, shortest),
            "down": shading.down_boxes(case, rows.tolist(), *span),
        }
    return {
        "types": types,
        **{kind: [[*box[:2], origin + box[2], origin + box[3]] for box in boxes] for kind, boxes in shaded.items()},
    }


def _lot_rows(timeline: Timeline, view: View, rows: Ints) -> Json:
    names = timeline.layout(view.rows)[0]
    lots = [timeline.case.lot_index[names[row]] for row in rows.tolist()]
    dues = enumerate(map(timeline.due, lots))
    return {
        "dues": [[at, timeline.origin + due] for at, due in dues if due is not None],
        "orders": [timeline.case.lots[lot].order for lot in lots] if view.rows == "order" else None,
    }
