"""The rows of a chart by person or by tool. Whoever has several jobs at once gets a row, or lane, for each."""

import heapq
from typing import NamedTuple

import numpy as np

from scheduling.analysis.staffing import Staffing
from scheduling.engine.model.problem import NONE, SETUP_PHASE, Ints


class Pieces(NamedTuple):
    """What a chart draws as bars: whole steps, or each stretch that one person spends on one."""

    op: Ints
    start: Ints
    end: Ints
    setup_end: Ints


class Lanes(NamedTuple):
    pieces: Pieces
    row: Ints  # of each piece
    owner: Ints  # the resource of each row


def by_person(staffing: Staffing) -> Lanes:
    """A setup and the run that follows it at once are one piece."""
    stints = staffing.stints[staffing.stints["person"] != NONE]
    stints = stints[np.lexsort((stints["start"], stints["op"], stints["person"]))]
    is_new = (np.diff(stints["person"], prepend=NONE) != 0) | (np.diff(stints["op"], prepend=NONE) != 0)
    firsts = np.flatnonzero(is_new | (stints["start"] != np.roll(stints["end"], 1)))
    setup_ends = np.where(stints["phase"] == SETUP_PHASE, stints["end"], 0)
    ends, setup_ends = (np.maximum.reduceat(column, firsts) for column in (stints["end"], setup_ends))
    pieces = Pieces(stints["op"][firsts], stints["start"][firsts], ends, setup_ends)
    return _laned(pieces, stints["person"][firsts], range(len(staffing.case.people)))


def by_tool(staffing: Staffing, steps: Pieces) -> Lanes:
    pieces, case = Pieces(*(column[staffing.holders] for column in steps)), staffing.case
    return _laned(pieces, staffing.held, range(len(case.people), len(case.resources)))


def _laned(pieces: Pieces, owners: Ints, resources: range) -> Lanes:
    row, row_owners, order = np.zeros(len(owners), np.int64), list[int](), np.argsort(pieces.start, kind="stable")
    for resource in resources:
        own = order[owners[order] == resource]
        lanes = _lanes(pieces.start[own].tolist(), pieces.end[own].tolist())
        row[own] = len(row_owners) + np.array(lanes, np.int64)
        row_owners += [resource] * (max(lanes, default=0) + 1)
    return Lanes(pieces, row, np.array(row_owners, np.int64))


def _lanes(starts: list[int], ends: list[int]) -> list[int]:
    """Each takes the first lane that is free."""
    lanes, free, taken = [], list[int](), list[tuple[int, int]]()
    for start, end in zip(starts, ends, strict=True):
        while taken and taken[0][0] <= start:
            heapq.heappush(free, heapq.heappop(taken)[1])
        lanes.append(heapq.heappop(free) if free else len(taken))
        heapq.heappush(taken, (end, lanes[-1]))
    return lanes
