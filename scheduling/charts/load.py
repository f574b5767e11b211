"""How busy each machine type is by day, how long its queue is, and how much work is in the shop."""

from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from scheduling.charts.ticks import DAY, HOUR, ticks
from scheduling.charts.timeline import Timeline
from scheduling.engine.model.problem import Floats, Ints

MOST_COLUMNS = 120
SAMPLES = 400
QUEUES_SHOWN = 5


def load(timeline: Timeline) -> dict[str, Any]:
    case, schedule = timeline.case, timeline.schedule
    last = max(int(schedule.end.max(initial=0)), HOUR)
    days = _day_starts(timeline, last)
    edges = np.array([case.seconds(day) for day in days], np.int64)
    busy, capacity = _busy_and_capacity(timeline, np.maximum(edges, 0))
    shares = np.round(100 * busy / np.maximum(capacity, 1))
    moments = np.linspace(0, last, SAMPLES).astype(np.int64)
    kinds = timeline.types
    waited = np.bincount(kinds, schedule.start - timeline.arrival, len(case.types))
    queued = [kind for kind in np.argsort(-waited, kind="stable")[:QUEUES_SHOWN].tolist() if waited[kind] > 0]
    lots = case.problem.lots
    return {
        "types": case.types,
        "edges": (timeline.origin + edges).tolist(),
        "days": [("From " if days[1] - days[0] > timedelta(1) else "") + f"{d:%a} {d.day} {d:%b %Y}" for d in days],
        "shares": np.where(capacity > 0, shares, None).tolist(),  # type: ignore[call-overload]
        "moments": (timeline.origin + moments).tolist(),
        "ticks": ticks(timeline.origin + int(edges[0]), timeline.origin + int(edges[-1]), 800, case.zone),
        "queues": [
            {"type": case.types[k], "lots": _open_at(moments, timeline.arrival[kinds == k], schedule.start[kinds == k])}
            for k in queued
        ],
        "in_progress": _open_at(moments, lots["available"], timeline.completion),
    }


def _day_starts(timeline: Timeline, last: int) -> list[datetime]:
    """Midnights on the shop's clock that enclose the schedule: daily, or whole weeks apart for a long one."""
    case = timeline.case
    first, count = case.moment(0).date(), last // DAY + 2
    step = 1 if count <= MOST_COLUMNS else 7 * -(-count // (7 * MOST_COLUMNS))
    days = (case.moment(last - 1).date() - first).days + 1
    return [datetime.combine(first + timedelta(day), time(), case.zone) for day in range(0, days + step, step)]


def _busy_and_capacity(timeline: Timeline, edges: Ints) -> tuple[Floats, Floats]:
    """Working seconds used and available, by machine type and between neighbouring edges."""
    busy, capacity = np.zeros((2, len(timeline.case.types), len(edges) - 1))
    for machine, kind in enumerate(timeline.case.problem.machines["type"].tolist()):
        ops, at_edges = timeline.on_machine(machine), timeline.worked(machine, edges)
        capacity[kind] += np.diff(at_edges)
        if len(ops):
            spans = timeline.worked(
                machine, np.column_stack([timeline.schedule.start[ops], timeline.schedule.end[ops]])
            )
            done = np.cumsum(spans[:, 1] - spans[:, 0])
            totals = np.column_stack([np.r_[0, done[:-1]], done])
            busy[kind] += np.diff(np.interp(at_edges, spans.ravel(), totals.ravel()))
    return busy, capacity


def _open_at(moments: Ints, starts: Ints, ends: Ints) -> list[int]:
    begun, ended = (np.searchsorted(np.sort(side), moments, "right") for side in (starts, ends))
    return (begun - ended).tolist()
