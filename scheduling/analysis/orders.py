"""Promised against planned dates, by customer order."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from scheduling.engine.figures import completions
from scheduling.engine.model.problem import NEVER
from scheduling.engine.model.schedule import Schedule
from scheduling.translate import Case


@dataclass(frozen=True)
class OrderDate:
    order: str
    lots: tuple[str, ...]
    promised: datetime | None  # the latest due date among its lots
    planned: datetime | None  # when its last lot is complete; None while any is held
    late_seconds: int  # of `planned` after `promised`
    held: tuple[str, ...]
    late_lots: int  # lots past their own due dates, which may come before the order's
    last_lot: str = ""  # the one that is complete last
    impossible: tuple[str, ...] = ()  # those of `held` that can never be done


def order_dates(case: Case, schedule: Schedule) -> list[OrderDate]:
    """The orders in the order in which the snapshot first names them. Lots of no order are left out."""
    ends, dues = completions(case.problem, schedule).tolist(), case.problem.lots["due"].tolist()
    planned, held = defaultdict(list), defaultdict(list)
    for index, lot in enumerate(case.lots):
        planned[lot.order].append(index)
    for waiting in case.held:
        held[waiting.order].append(waiting)

    dates = []
    for order in filter(None, dict.fromkeys([*planned, *held])):
        promises = [dues[lot] for lot in planned[order] if dues[lot] != NEVER]
        promised = max([*promises, *(lot.due for lot in held[order] if lot.due is not None)], default=None)
        last = None if held[order] else max(planned[order], key=ends.__getitem__)
        end = None if last is None else ends[last]
        dates.append(
            OrderDate(
                order=order,
                lots=tuple(case.lots[lot].name for lot in planned[order]),
                promised=None if promised is None else case.moment(promised),
                planned=None if end is None else case.moment(end),
                late_seconds=0 if promised is None or end is None else max(end - promised, 0),
                held=tuple(lot.name for lot in held[order]),
                late_lots=sum(ends[lot] > dues[lot] for lot in planned[order]),
                last_lot="" if last is None else case.lots[last].name,
                impossible=tuple(lot.name for lot in held[order] if lot.is_impossible),
            )
        )
    return dates


def latest_first(orders: Iterable[OrderDate]) -> list[OrderDate]:
    """Then those on hold, and then by promised date."""
    return sorted(
        orders, key=lambda o: (-o.late_seconds, not o.held, o.promised.timestamp() if o.promised else math.inf)
    )
