"""Working time: packing it for a problem, and arithmetic in it.

A calendar is a run of sorted, disjoint intervals. The first covers the past and the last all time from the horizon on,
so no walk along them runs off an end. For each span of 2**16 seconds a bucket names the first interval that ends
after the span begins, which finds any moment in a step or two.
"""

from collections.abc import Sequence

import numpy as np

from scheduling.engine.compiling import inline
from scheduling.engine.model.problem import INTERVAL, NEVER, NONE, Ints, Problem, Row, Table

BUCKET_BITS = 16


def open_spans(working: Ints, closed: Ints) -> Ints:
    """The time that some (start, end) row of `working` covers and none of `closed`, as sorted, disjoint rows."""
    edges = np.unique(np.concatenate([working.ravel(), closed.ravel()]))

    def covered(spans: Ints) -> Table:
        spans = spans[spans[:, 0] < spans[:, 1]]
        begun, ended = (np.searchsorted(np.sort(spans[:, side]), edges, "right") for side in (0, 1))
        return begun > ended

    changes = np.diff(covered(working) & ~covered(closed), prepend=False)
    spans: Ints = edges[changes].reshape(-1, 2)
    return spans


def pack_calendars(calendars: Sequence[Ints], horizon: int) -> tuple[Table, Ints, int]:
    """`Problem.intervals`, `Problem.buckets` and the count of buckets of each, from `open_spans` up to the horizon."""
    moments = np.arange((horizon >> BUCKET_BITS) + 1) << BUCKET_BITS
    tables, buckets, offset = [np.zeros(0, INTERVAL)], [np.zeros(0, np.int64)], 0
    for calendar in calendars:
        inside = np.clip(calendar, 0, horizon)
        spans = np.vstack([[-NEVER, 0], inside[inside[:, 0] < inside[:, 1]], [horizon, 4 * NEVER]])
        table = np.zeros(len(spans), INTERVAL)
        table["start"], table["end"] = spans.T
        lengths = spans[:, 1] - spans[:, 0]
        table["worked"] = np.cumsum(lengths) - lengths - NEVER
        tables.append(table)
        buckets.append(offset + np.searchsorted(spans[:, 1], moments, "right"))
        offset += len(table)
    return np.concatenate(tables).view(INTERVAL), np.concatenate(buckets), len(moments)


@inline
def horizon_of(problem: Problem) -> int:
    """The moment up to which the calendars are worked out."""
    return int(problem.intervals[-1].start) if len(problem.intervals) else NEVER


def working_spans(problem: Problem, machine: int, start: int, end: int) -> Ints:
    """A machine's working time between two moments, as (start, end) rows."""
    return spans_of(problem, problem.machines[machine], start, end)


def spans_of(problem: Problem, row: Row, start: int, end: int) -> Ints:
    """The same for the row of a machine or of a person."""
    if row.calendar == NONE:
        return np.array([[start, end]], np.int64)
    found = problem.intervals[_interval_at(problem, row, max(start, 0)) : _interval_at(problem, row, max(end, 0)) + 1]
    spans = np.clip(np.column_stack([found["start"], found["end"]]), start, end)
    inside: Ints = spans[spans[:, 0] < spans[:, 1]]
    return inside


@inline
def _interval_at(problem: Problem, machine: Row, moment: int) -> int:
    """The first interval that ends after `moment`, which is not negative."""
    at: int = problem.buckets[machine.calendar + min(moment >> BUCKET_BITS, machine.last_bucket)]
    while problem.intervals[at].end <= moment:
        at += 1
    return at


@inline
def next_open(problem: Problem, machine: Row, moment: int) -> int:
    """The first working moment from `moment` on."""
    if machine.calendar == NONE:
        return moment
    return max(moment, problem.intervals[_interval_at(problem, machine, moment)].start)


@inline
def stretch_from(problem: Problem, row: Row, moment: int, backwards: bool) -> tuple[int, int]:
    """The first unbroken working time from `moment` on. Backwards, all three times are negated."""
    if row.calendar == NONE or (backwards and moment >= 0):
        return moment, 4 * NEVER
    if not backwards:
        interval = problem.intervals[_interval_at(problem, row, moment)]
        return max(moment, interval.start), interval.end
    at = _interval_at(problem, row, -moment - 1)
    interval = problem.intervals[at - 1 if problem.intervals[at].start >= -moment else at]
    return max(moment, -interval.end), -interval.start


@inline
def span_from(problem: Problem, machine: Row, ready: int, work: int) -> tuple[int, int]:
    """The start and end of `work` seconds, begun as soon as possible from `ready` on."""
    if machine.calendar == NONE or work == 0:
        return ready, ready + work
    at = _interval_at(problem, machine, ready)
    start = max(ready, problem.intervals[at].start)
    end = start + work
    while end > problem.intervals[at].end:
        end += problem.intervals[at + 1].start - problem.intervals[at].end
        at += 1
    return start, end


@inline
def latest_start(problem: Problem, machine: Row, end: int, work: int) -> int:
    """The last moment at which `work` seconds can begin, to be done by `end`."""
    if machine.calendar == NONE or work == 0 or end <= 0:
        return end - work
    at = _interval_at(problem, machine, end)
    start = max(end, problem.intervals[at].start) - work
    while start < problem.intervals[at].start:
        start -= problem.intervals[at].start - problem.intervals[at - 1].end
        at -= 1
    return start


@inline
def worked(problem: Problem, machine: Row, moment: int) -> int:
    """Working seconds from time 0 to `moment`. All of the past counts, and is negative."""
    if machine.calendar == NONE or moment <= 0:
        return moment
    interval = problem.intervals[_interval_at(problem, machine, moment)]
    return interval.worked + max(moment - interval.start, 0)
