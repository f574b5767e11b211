"""Dispatch lists for the shop's wall, and delivery dates for sales."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np

from inventory.tables.model.faults import listing
from scheduling.analysis.orders import OrderDate, order_dates
from scheduling.charts.captions import clock
from scheduling.engine.model.calendars import working_spans
from scheduling.engine.model.problem import NONE, predecessors
from scheduling.engine.model.schedule import Schedule, machine_order
from scheduling.exports.crews import people_by_op, people_text, stints_of, tools_text
from scheduling.exports.pdf.paper import INK, RED, Column, Extent, Listing, Paper, day_text, midnight, time_text
from scheduling.exports.rows import OperationRow, operation_rows
from scheduling.translate import Case
from scheduling.wording import counted, day_due, duration_text

DISPATCH = (
    Column("Start", 27),
    Column("End", 27),
    Column("Lot", 38),
    Column("Part", 48),
    Column("Step", 17, right=True),
    Column("Quantity", 24, right=True),
    Column("Comes from", 46),
    Column("Goes to", 46),
)
STAFFED_DISPATCH = (
    Column("Start", 26),
    Column("End", 26),
    Column("Lot", 32),
    Column("Part", 34),
    Column("Step", 16, right=True),
    Column("Quantity", 22, right=True),
    Column("Comes from", 33),
    Column("Goes to", 33),
    Column("People and tools", 51),
)
DELIVERIES = (
    Column("Order", 52),
    Column("Parts", 95),
    Column("Promised", 46),
    Column("Planned", 46),
    Column("Standing", 34),
)


def dispatch_lists(case: Case, schedule: Schedule, title: str, extent: Extent) -> bytes:
    """Each machine begins a sheet. An operation is listed on every day on which it is worked."""
    paper, (first, last) = Paper(case, title), extent.dates(case, schedule)
    until, ops = midnight(case, last + timedelta(days=1)), machine_order(schedule)
    ops = ops[np.isin(schedule.machine[ops], extent.machines(case)) & (schedule.start[ops] < until)]
    ops = ops[schedule.end[ops] >= midnight(case, first)]
    lists: dict[int, dict[date, list[list[str]]]] = defaultdict(lambda: defaultdict(list))
    for op, row in zip(ops.tolist(), operation_rows(case, schedule, ops), strict=True):
        what = [row.lot, row.part, str(row.step), f"{row.quantity.normalize():,f}", *_route(case, schedule, op)]
        for day in _days_worked(case, schedule, op, row, until):
            if day >= first:
                cells = [time_text(row.start, day), time_text(row.end, day), *what]
                lists[schedule.machine[op]][day].append(
                    cells + [_means(case, schedule, op, day)] * bool(case.resources)
                )
    for machine, days in lists.items():
        table = Listing(
            paper, f"{case.machines[machine].name} · dispatch list", STAFFED_DISPATCH if case.resources else DISPATCH
        )
        for day in sorted(days):
            table.begin(day_text(day))
            for cells in days[day]:
                table.row(cells)
    if not lists:
        paper.new_page("No work is planned")
    return paper.finished()


def delivery_dates(case: Case, schedule: Schedule, title: str, _extent: Extent) -> bytes:
    """A lot that belongs to no order, and is no component, is listed by itself."""
    finished = case.problem.lots["feeds"] == NONE
    lots = tuple(
        lot._replace(order=f"Lot {lot.name}") if alone and not lot.order else lot
        for lot, alone in zip(case.lots, finished, strict=True)
    )
    held = tuple(lot._replace(order=lot.order or f"Lot {lot.name}") for lot in case.held)
    paper, orders = Paper(case, title), order_dates(replace(case, lots=lots, held=held), schedule)
    if not orders:
        paper.new_page("No work is planned")
        return paper.finished()
    table = Listing(paper, "Delivery dates by order", DELIVERIES)
    impossible = {lot.name for lot in case.held if lot.is_impossible}
    for order in sorted(orders, key=lambda each: _natural(each.order)):
        standing = f"{duration_text(order.late_seconds)} late" if order.late_seconds else "On time"
        if order.held or not order.promised:
            why = "not planned" if impossible.intersection(order.held) else "on hold"
            standing = f"{counted(len(order.held), 'lot')} {why}" if order.held else ""
        planned = clock(order.planned, year=True) if order.planned else "—"
        cells = [order.order, _parts(case, order), _deadline(order.promised), planned, standing]
        table.row(cells, RED if order.late_seconds else INK)
    return paper.finished()


def _natural(name: str) -> str:
    """Sorts O-9 before O-10."""
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(20), name.casefold())


def _parts(case: Case, order: OrderDate) -> str:
    """What the customer gets: the components that go into it are left out."""
    lots = [case.lot_index[name] for name in order.lots]
    pieces: dict[str, Decimal] = defaultdict(Decimal)
    for lot in [lot for lot in lots if case.problem.lots["feeds"][lot] == NONE] or lots:
        pieces[case.lots[lot].part] += case.lots[lot].quantity
    return listing((f"{quantity.normalize():,f} × {part}" for part, quantity in pieces.items()), 4)


def _route(case: Case, schedule: Schedule, op: int) -> tuple[str, str]:
    ops = case.problem.ops

    def place(other: int) -> str:
        machine, lot = case.machines[schedule.machine[other]].name, ops[other].lot
        return machine if lot == ops[op].lot else f"{machine} (lot {case.lots[lot].name})"

    source = ", ".join(map(place, predecessors(case.problem, op))) or ("Running" if ops[op].running else "Waiting")
    return source, "Finished" if ops[op].successor == NONE else place(ops[op].successor)


def _means(case: Case, schedule: Schedule, op: int, day: date) -> str:
    """Who works on a step that day, and its tools."""
    own = stints_of(schedule, op)
    own = own[(own["start"] < midnight(case, day + timedelta(days=1))) & (own["end"] > midnight(case, day))]
    return " · ".join(filter(None, (people_text(people_by_op(case, own).get(op, {})), tools_text(case, schedule, op))))


def _days_worked(case: Case, schedule: Schedule, op: int, row: OperationRow, until: int) -> list[date]:
    days = {row.start.date()}
    if row.end.date() not in days:
        spans = working_spans(case.problem, schedule.machine[op], schedule.start[op], min(schedule.end[op], until))
        if len(own := stints_of(schedule, op)):
            spans = np.column_stack([own["start"], own["end"].clip(max=until)])
        for start, end in spans[spans[:, 0] < spans[:, 1]].tolist():
            first, last = case.moment(start).toordinal(), case.moment(end - 1).toordinal()
            days.update(map(date.fromordinal, range(first, last + 1)))
    return sorted(days)


def _deadline(moment: datetime | None) -> str:
    if moment is None:
        return "—"
    return day_text(day) if (day := day_due(moment)) else clock(moment, year=True)
