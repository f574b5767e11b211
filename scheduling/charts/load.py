"""How busy each machine type and each skill is by day, how long the queues are, and how much work is in the shop."""

from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from scheduling.analysis.skill_hours import skill_hours
from scheduling.analysis.spans import seconds_between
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
    moments = np.linspace(0, last, SAMPLES).astype(np.int64)
    kinds = timeline.types
    waited = np.bincount(kinds, schedule.start - timeline.arrival, len(case.types))
    queued = [kind for kind in np.argsort(-waited, kind="stable")[:QUEUES_SHOWN].tolist() if waited[kind] > 0]
    lots = case.problem.lots
    return {
        "types": case.types,
        "edges": (timeline.origin + edges).tolist(),
        "days": [("From " if days[1] - days[0] > timedelta(1) else "") + f"{d:%a} {d.day} {d:%b %Y}" for d in days],
        "shares": _shares(busy, capacity),
        "skills": [
            {"skill": it.skill, "shares": _shares(it.needed, it.present)}
            | {name: getattr(it, name).round(1).tolist() for name in ("needed", "present", "otherwise")}
            for it in skill_hours(timeline.staffing, np.maximum(edges, 0))
        ],
        "moments": (timeline.origin + moments).tolist(),
        "ticks": ticks(timeline.origin + int(edges[0]), timeline.origin + int(edges[-1]), 800, case.zone),
        "queues": [
            {"type": case.types[k], "lots": _open_at(moments, timeline.arrival[kinds == k], schedule.start[kinds == k])}
            for k in queued
        ],
        "in_progress": _open_at(moments, lots["available"], timeline.completion),
    }


def _shares(used: Floats, available: Floats) -> list[Any]:
    """In per cent, and None where nothing is available."""
    shares = np.round(100 * used / np.where(available > 0, available, 1))
    return np.where(available > 0, shares, None).tolist()  # type: ignore[call-overload]


def _day_starts(timeline: Timeline, last: int) -> list[datetime]:
    """Midnights on the shop's clock that enclose the schedule: daily, or whole weeks apart for a long one."""
    case = timeline.case
    first, count = case.moment(0).date(), last // DAY + 2
    step = 1 if count <= MOST_COLUMNS else 7 * -(-count // (7 * MOST_COLUMNS))
    days = (case.moment(last - 1).date() - first).days + 1
    return [datetime.combine(first + timedelta(day), time(), case.zone) for day in range(0, days + step, step)]


def _busy_and_capacity(timeline: Timeline, edges: Ints) -> tuple[Floats, Floats]:
    """Working seconds used and available, by machine type and between neighbouring edges. Waiting is no use."""
    busy, capacity = np.zeros((2, len(timeline.case.types), len(edges) - 1))
    waiting, _, waits = timeline.waits
    is_begun = waits[:, 0] >= timeline.schedule.start[waiting]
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
            busy[kind] -= seconds_between(waits[is_begun & (timeline.schedule.machine[waiting] == machine)], edges)
    return busy, capacity


def _open_at(moments: Ints, starts: Ints, ends: Ints) -> list[int]:
    begun, ended = (np.searchsorted(np.sort(side), moments, "right") for side in (starts, ends))
    return (begun - ended).tolist()
