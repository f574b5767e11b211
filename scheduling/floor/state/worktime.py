"""How much working time lay between two moments."""

from dataclasses import replace
from datetime import datetime

from inventory.tables.model.records import Shop
from scheduling.engine.model.calendars import worked
from scheduling.translate import translate


class WorkTime:
    """The calendars of a shop's machines from a moment on. Before that moment, all time counts."""

    def __init__(self, shop: Shop, since: datetime) -> None:
        self._case = translate(replace(shop, as_of=since, lots=(), routings=(), operations=(), pins=()))

    def between(self, machine: str, start: datetime, end: datetime) -> int:
        problem = self._case.problem
        row = problem.machines[self._case.machine_index[machine]]
        first, last = (worked(problem, row, self._case.seconds(moment)) for moment in (start, end))
        return int(last - first)
