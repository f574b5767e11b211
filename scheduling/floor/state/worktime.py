"""When machines and people are at work."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from inventory.tables.model.records import Absence, Downtime, Shop
from inventory.tables.team.hours import Span
from scheduling.engine.model.calendars import open_spans, spans_of, worked
from scheduling.engine.model.problem import Row
from scheduling.translate import translate

_MOST_KEPT = 500


class WorkTime:
    """The calendars of a shop's machines and people from a moment on. Before that moment, all time counts."""

    def __init__(self, shop: Shop, since: datetime) -> None:
        self._case = translate(replace(shop, as_of=since, lots=(), routings=(), operations=(), pins=()))
        self._answers: dict[object, list[Span]] = {}

    def between(self, machine: str, start: datetime, end: datetime) -> int:
        problem = self._case.problem
        row = problem.machines[self._case.machine_index[machine]]
        first, last = (worked(problem, row, self._case.seconds(moment)) for moment in (start, end))
        return int(last - first)

    def attended(self, machine: str, people: Sequence[str], span: Span) -> int:
        """The seconds in which a machine works while any of these people does."""
        case = self._case
        rows = case.problem.resources[[case.person_index[name] for name in people]]
        first, last = map(case.seconds, span)
        there = np.vstack([spans_of(case.problem, row, first, last) for row in rows])
        working = spans_of(case.problem, case.problem.machines[case.machine_index[machine]], first, last)
        return int(np.diff(working).sum() - np.diff(open_spans(working, there)).sum())

    def hours(self, machine: str, span: Span, lost: Iterable[Absence | Downtime] = ()) -> list[Span]:
        """A machine's working time, less its stops among `lost`."""
        stops = [it for it in lost if isinstance(it, Downtime) and it.machine == machine]
        return self._spans(self._case.problem.machines[self._case.machine_index[machine]], span, stops)

    def shifts(self, person: str, span: Span, lost: Iterable[Absence | Downtime] = ()) -> list[Span]:
        """A person's working time, less their absences among `lost`."""
        away = [it for it in lost if isinstance(it, Absence) and it.person == person]
        return self._spans(self._case.problem.resources[self._case.person_index[person]], span, away)

    def _spans(self, row: Row, span: Span, lost: Iterable[Absence | Downtime]) -> list[Span]:
        """Many share a calendar, so the latest answers are kept."""
        case, key = self._case, (int(row.calendar), span, tuple((it.start, it.end) for it in lost))
        if (found := self._answers.get(key)) is None:
            holes = np.array([case.seconds(edge) for hole in key[2] for edge in hole], np.int64).reshape(-1, 2)
            spans = open_spans(spans_of(case.problem, row, *map(case.seconds, span)), holes)
            moments = [case.moment(edge).astimezone(UTC) for edge in spans.ravel().tolist()]
            if len(self._answers) >= _MOST_KEPT:
                self._answers = {}
            found = self._answers[key] = list(zip(moments[::2], moments[1::2], strict=True))
        return found
