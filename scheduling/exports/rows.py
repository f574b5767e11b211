"""A schedule as rows with names and dates, and as CSV."""

from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np

from inventory.tables import STANDARD, Dialect, write_csv
from scheduling.engine.figures import lateness
from scheduling.engine.model.problem import MINUTE, NEVER, Ints
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import details_of
from scheduling.translate import Case


class OperationRow(NamedTuple):
    lot: str
    part: str
    order: str
    step: int
    machine: str
    start: datetime
    end: datetime
    type: str
    quantity: Decimal  # the pieces left for this step
    setup_min: Decimal  # with the changeover
    work_min: Decimal  # with the setup
    due: datetime | None  # the lot's
    late_min: Decimal  # the lot's


def operation_rows(case: Case, schedule: Schedule, ops: Ints | None = None) -> list[OperationRow]:
    """A row for each of `ops`; by default for all, by lot and step."""
    problem, details = case.problem, details_of(case.problem, schedule)
    ops = np.arange(len(problem.ops)) if ops is None else ops
    moment, minutes = cache(case.moment), cache(_minutes)
    owners = problem.ops["lot"][ops]
    columns = [owners, problem.lots["first_op"][owners] == ops, problem.lots["due"][owners]]
    columns += [lateness(problem, schedule)[owners]]
    columns += [column[ops] for column in (problem.ops["step"], schedule.machine, schedule.start, schedule.end)]
    columns += [details.setup[ops], details.work[ops]]
    rows = []
    for owner, first, due, late, step, at, start, end, setup, work in zip(*(c.tolist() for c in columns), strict=True):
        lot, machine = case.lots[owner], case.machines[at]
        pieces = lot.quantity - lot.quantity_done if first else lot.quantity
        where = (lot.name, lot.part, lot.order, step, machine.name, moment(start), moment(end), machine.type)
        rest = (pieces, minutes(setup), minutes(work), None if due == NEVER else moment(due), minutes(late))
        rows.append(OperationRow._make((*where, *rest)))
    return rows


def schedule_csv(case: Case, schedule: Schedule, dialect: Dialect = STANDARD) -> bytes:
    return write_csv(OperationRow._fields, operation_rows(case, schedule), dialect)


def _minutes(seconds: int) -> Decimal:
    whole, rest = divmod(seconds, MINUTE)
    return round(Decimal(seconds) / MINUTE, 2).normalize() if rest else Decimal(whole)
