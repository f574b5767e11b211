"""The differences between variants. The first is the one that the others are held against."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from scheduling.analysis.orders import OrderDate
from scheduling.charts.timeline import Mask, Timeline
from scheduling.engine.figures import ALL_FIGURES, Figures
from scheduling.engine.model.problem import NEVER, NONE, Ints
from scheduling.wording import duration_text, figure_text


@dataclass(frozen=True)
class FigureCell:
    value: str
    difference: str = ""
    better: bool = False


@dataclass(frozen=True)
class DateCell:
    complete: datetime
    late: str  # by how much; blank when on time
    difference: str
    better: bool
    machine: str = ""  # of an operation, whose `complete` is its start


@dataclass(frozen=True)
class DateRow:
    name: str
    order: str
    due: datetime | None
    cells: list[DateCell | None]  # none: that variant does not plan it
    step: int | None = None
    is_order: bool = False


def figure_rows(compared: Sequence[Figures]) -> list[tuple[str, list[FigureCell]]]:
    def cell(key: str, figures: Figures) -> FigureCell:
        change, value = figures[key] - compared[0][key], figure_text(key, figures[key])
        if figures is compared[0] or not change:
            return FigureCell(value, "" if figures is compared[0] else "the same")
        better = (change > 0) == ALL_FIGURES[key].more_is_better
        sign = "+" if change > 0 else "−"
        return FigureCell(value, f"{sign}{figure_text(key, abs(change))}, {'better' if better else 'worse'}", better)

    shared = [key for key in ALL_FIGURES if all(key in figures for figures in compared)]
    return [(ALL_FIGURES[key].title, [cell(key, figures) for figures in compared]) for key in shared]


class LotChanges:
    """The lots that complete at different times, those whose lateness changes most first. Lots match by name."""

    def __init__(self, timelines: Sequence[Timeline]) -> None:
        self.timelines = timelines
        self.names = list(dict.fromkeys(name for timeline in timelines for name in timeline.case.lot_index))
        ends, late = np.full((2, len(timelines), len(self.names)), np.nan)
        for at, timeline in enumerate(timelines):
            index = np.array([timeline.case.lot_index.get(name, -1) for name in self.names], np.int64)
            known = index >= 0
            ends[at, known] = timeline.origin + timeline.completion[index[known]]
            late[at, known] = timeline.lateness[index[known]]
        self.moved = ends - ends[0]
        self.later = late - late[0]
        shift = np.nan_to_num(np.abs(self.moved), nan=np.finfo(float).max).max(axis=0)
        order = np.lexsort((-shift, -np.nan_to_num(np.abs(self.later)).max(axis=0)))
        self.changed: list[int] = order[(shift[order] > 0) | (self.later[:, order] != 0).any(axis=0)].tolist()

    def promises(self) -> list[int]:
        """The lots that are promises of their own, and whose lateness changes."""
        orders = orders_with_one_date(self.timelines)
        ordered = {lot.name for timeline in self.timelines for lot in timeline.case.lots if lot.order in orders}
        differs = np.nan_to_num(self.later).any(axis=0)
        return [number for number in self.changed if differs[number] and self.names[number] not in ordered]

    def tallies(self) -> list[dict[str, int]]:
        """For each variant after the first: how many lots gain and lose, in completion and in lateness."""
        return [
            {
                "earlier": int(np.sum(moved < 0)),
                "later": int(np.sum(moved > 0)),
                "less_late": int(np.sum(later < 0)),
                "more_late": int(np.sum(later > 0)),
            }
            for moved, later in zip(self.moved[1:], self.later[1:], strict=True)
        ]

    def row(self, number: int) -> DateRow:
        name = self.names[number]
        owner = next(timeline for timeline in reversed(self.timelines) if name in timeline.case.lot_index)
        lot = owner.case.lot_index[name]
        due = owner.due(lot)
        cells = [self._cell(t, name, moved) for t, moved in zip(self.timelines, self.moved[:, number], strict=True)]
        return DateRow(name, owner.case.lots[lot].order, None if due is None else owner.case.moment(due), cells)

    @staticmethod
    def _cell(timeline: Timeline, name: str, moved: float) -> DateCell | None:
        if (lot := timeline.case.lot_index.get(name)) is None:
            return None
        return _date_cell(timeline.case.moment(timeline.completion[lot]), int(timeline.lateness[lot]), moved)


def orders_with_one_date(timelines: Sequence[Timeline]) -> set[str]:
    """Each of these is one promise. In any other order, and in none, each lot with a date is a promise of its own."""
    dues = defaultdict(set)
    for timeline in timelines:
        for lot, row in zip(timeline.case.lots, timeline.case.problem.lots[["due", "feeds"]].tolist(), strict=True):
            if row[0] != NEVER and row[1] == NONE:
                dues[lot.order].add(timeline.origin + row[0])
    return {order for order, dates in dues.items() if order and len(dates) == 1}


def order_changes(timelines: Sequence[Timeline]) -> list[DateRow]:
    """The orders with one date that are late by different amounts, the greatest difference first."""
    whole = orders_with_one_date(timelines)
    dates = [{each.order: each for each in t.orders if each.order in whole} for t in timelines]
    found = []
    for name in dict.fromkeys(name for each in dates for name in each):
        row = [each.get(name) for each in dates]
        late = [order.late_seconds if order else 0 for order in row]
        if spread := max(late) - min(late):
            promised = next(order.promised for order in row if order)
            found.append(
                (spread, DateRow(name, "", promised, [_order_cell(order, row[0]) for order in row], is_order=True))
            )
    return [row for _, row in sorted(found, key=lambda entry: -entry[0])]


def moved_operations(first: Timeline, other: Timeline) -> dict[str, int]:
    """Of the operations that both plan: how many start at another time, and how many on another machine."""
    there, later, elsewhere = _moves(first, other)
    return {"shared": int(np.sum(there != NONE)), "time": int(np.sum(later != 0)), "machine": int(elsewhere.sum())}


def promises_changed(first: Timeline, other: Timeline) -> dict[str, int]:
    """How many promised dates only `other` misses, and how many only it keeps."""
    whole = orders_with_one_date([first, other])
    before, after = _promises_missed(first, whole), _promises_missed(other, whole)
    both = before.keys() & after.keys()
    return {
        "missed": sum(after[name] and not before[name] for name in both),
        "kept": sum(before[name] and not after[name] for name in both),
    }


class OperationChanges:
    """The operations of the first variant that another moves, the soonest first."""

    def __init__(self, timelines: Sequence[Timeline]) -> None:
        self.timelines, self.moves = timelines, [_moves(timelines[0], each) for each in timelines]
        moved = np.flatnonzero(np.any([(later != 0) | elsewhere for _, later, elsewhere in self.moves], axis=0))
        self.changed: list[int] = moved[np.argsort(timelines[0].schedule.start[moved], kind="stable")].tolist()

    def row(self, op: int) -> DateRow:
        first, cells = self.timelines[0], list[DateCell | None]()
        for timeline, (there, later, _) in zip(self.timelines, self.moves, strict=True):
            if there[op] == NONE:
                cells.append(None)
                continue
            cell = _date_cell(timeline.case.moment(timeline.schedule.start[there[op]]), 0, int(later[op]))
            cells.append(replace(cell, machine=timeline.case.machines[timeline.schedule.machine[there[op]]].name))
        lot = first.case.lots[first.lot[op]]
        return DateRow(lot.name, lot.order, None, cells, int(first.case.problem.ops["step"][op]))


def _moves(first: Timeline, other: Timeline) -> tuple[Ints, Ints, Mask]:
    """For each operation of `first`: which it is in `other`, how much later it starts, and if on another machine."""
    lots = np.array([first.case.lot_index.get(lot.name, -1) for lot in other.case.lots], np.int64)[other.lot]
    steps = np.unique(np.r_[first.case.problem.ops["step"], other.case.problem.ops["step"]])
    keys = [
        owners * len(steps) + np.searchsorted(steps, timeline.case.problem.ops["step"])
        for owners, timeline in ((first.lot, first), (lots, other))
    ]
    _, here, there = np.intersect1d(keys[0], keys[1], return_indices=True)
    machines = np.array([first.case.machine_index.get(m.name, -1) for m in other.case.machines], np.int64)
    match, later, elsewhere = np.full(len(first.lot), NONE), np.zeros_like(first.lot), np.zeros(len(first.lot), bool)
    match[here] = there
    later[here] = other.origin + other.schedule.start[there] - first.origin - first.schedule.start[here]
    elsewhere[here] = first.schedule.machine[here] != machines[other.schedule.machine[there]]
    return match, later, elsewhere


def _promises_missed(timeline: Timeline, whole: set[str]) -> dict[tuple[str, str], bool]:
    alone = zip(timeline.case.lots, timeline.lateness.tolist(), strict=True)
    missed = {("lot", lot.name): late > 0 for lot, late in alone if lot.order not in whole}
    orders = (each for each in timeline.orders if each.planned and each.order in whole)
    return missed | {("order", each.order): each.late_seconds > 0 for each in orders}


def _order_cell(order: OrderDate | None, first: OrderDate | None) -> DateCell | None:
    if order is None or order.planned is None:
        return None
    moved = order.planned.timestamp() - first.planned.timestamp() if first and first.planned else 0
    return _date_cell(order.planned, order.late_seconds, moved)


def _date_cell(complete: datetime, late: int, moved: float) -> DateCell:
    difference = f"{duration_text(moved)} {'earlier' if moved < 0 else 'later'}" if abs(moved) > 0 else ""
    return DateCell(complete, duration_text(late) if late else "", difference, moved < 0)
