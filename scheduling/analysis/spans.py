"""Sets of time as (start, end) rows: sorted and disjoint, except where a function takes "any"."""

from collections.abc import Iterable

import numpy as np

from scheduling.engine.model.calendars import open_spans
from scheduling.engine.model.problem import Floats, Ints, spread

NO_TIME: Ints = np.zeros((0, 2), np.int64)


def at_least(spans: Ints, least: int, weights: Ints | int = 1) -> Ints:
    """When the weights of overlapping spans come to `least`, which is more than 0."""
    edges, places = np.unique(spans.ravel(), return_inverse=True)
    changes = np.zeros(len(edges), np.int64)
    np.add.at(changes, places[::2], weights)
    np.subtract.at(changes, places[1::2], weights)
    return edges[np.diff(np.cumsum(changes) >= least, prepend=False)].reshape(-1, 2)


def joined(sets: Iterable[Ints], least: int = 1) -> Ints:
    """The time that so many of the sets share."""
    return at_least(np.vstack([NO_TIME, *sets]), least)


def both(one: Ints, other: Ints) -> Ints:
    return within(other, one)[1]


def without(spans: Ints, holes: Ints) -> Ints:
    return open_spans(spans, both(spans, holes))


def within(spans: Ints, windows: Ints) -> tuple[Ints, Ints]:
    """The parts of `spans` that lie in each of any windows: the window's number, and the part."""
    first = np.searchsorted(spans[:, 1], windows[:, 0], "right")
    window, span = spread(first, np.maximum(np.searchsorted(spans[:, 0], windows[:, 1]), first))
    parts = np.clip(spans[span], windows[window, :1], windows[window, 1:])
    lasts = parts[:, 0] < parts[:, 1]
    return window[lasts], parts[lasts]


def length(spans: Ints) -> int:
    return int(np.diff(spans).sum())


def seconds_within(spans: Ints, windows: Ints) -> Ints:
    """For each of any windows."""
    window, parts = within(spans, windows)
    return np.bincount(window, parts[:, 1] - parts[:, 0], len(windows)).astype(np.int64)


def seconds_between(spans: Ints, edges: Ints, weights: Floats | float = 1) -> Floats:
    """Of any spans, each counted by its weight, between neighbouring edges."""
    span, parts = within(np.column_stack([edges[:-1], edges[1:]]), spans)
    seconds = np.broadcast_to(weights, len(spans))[span] * (parts[:, 1] - parts[:, 0])
    return np.bincount(np.searchsorted(edges, parts[:, 0], "right") - 1, seconds, len(edges) - 1).astype(np.float64)
