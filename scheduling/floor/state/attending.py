"""How far running steps that need people have got by the clock: only while enough of them were there and free."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from inventory.tables.model.records import ONE, ZERO, Absence, Downtime
from inventory.tables.team.hours import Span
from scheduling.engine.model.problem import RUN_PHASE, SETUP_PHASE
from scheduling.floor.state.baseline import Baseline
from scheduling.translate.team import Need


class Minutes(NamedTuple):
    setup: Decimal
    run: Decimal

    @property
    def total(self) -> Decimal:
        return self.setup + self.run

    def less(self, spent: Decimal) -> "Minutes":
        return Minutes(max(self.setup - spent, ZERO), max(min(self.run, self.total - spent), ZERO))


class SetupLeft(NamedTuple):
    minutes: Decimal
    is_reported: bool  # or else it goes by the plan
    person: str = ""  # who was reported to be at it
    resumes: datetime | None = None  # when it is planned to go on, if it waits


class Job(NamedTuple):
    """A running step, as it stood at the last word of it."""

    machine: str
    since: datetime
    left: Minutes
    needs: tuple[Need, Need]  # of its setup and of its run
    person: str  # who was at it, if that is known

    @property
    def needs_people(self) -> bool:
        return any(need.size for need in self.needs)


class Attendance:
    """Gives the people's time up to `now` to one job after another."""

    def __init__(self, baseline: Baseline, now: datetime, lost: Sequence[Absence | Downtime]) -> None:
        self._baseline, self._now, self._lost = baseline, now, lost
        self._shifts: dict[str, list[Span]] = {}
        self._taken = defaultdict[str, list[tuple[Span, Decimal]]](list)

    def left_of(self, jobs: Mapping[str, Job]) -> dict[str, Minutes]:
        """Setups are served first, since a start says that somebody was there. Then who was named, then the oldest."""
        order = sorted(jobs, key=lambda name: (not jobs[name].person, jobs[name].since))
        moments = {name: max(job.since, self._baseline.shop.as_of) for name, job in jobs.items()}
        left = {name: list(job.left) for name, job in jobs.items()}
        for phase, name in product((SETUP_PHASE, RUN_PHASE), order):
            whole = timedelta(seconds=math.ceil(left[name][phase] * 60))
            moments[name], spent = self._work(jobs[name], jobs[name].needs[phase], moments[name], whole)
            left[name][phase] = max(left[name][phase] - Decimal(spent.total_seconds()) / 60, ZERO)
        return {name: Minutes(*minutes) for name, minutes in left.items()}

    def _work(self, job: Job, need: Need, moment: datetime, whole: timedelta) -> tuple[datetime, timedelta]:
        """Until when, and for how long."""
        able = sorted(self._baseline.able(need), key=lambda name: name != job.person)
        hours = self._baseline.work_time.hours(job.machine, (moment, self._now), self._lost)
        spans = [*hours, *(span for name in able for span in self._busy_or_there(name))]
        heads, share, spent = math.ceil(need.size), min(need.size, ONE), timedelta()
        for edge in sorted({self._now, *(edge for span in spans for edge in span)}):
            if edge <= moment or spent == whole:
                continue
            crew = [name for name in able if self._is_free(name, moment, share)][:heads]
            if len(crew) == heads and covers(hours, moment):
                edge = min(edge, moment + whole - spent)
                spent += edge - moment
                for name in crew:
                    self._taken[name].append(((moment, edge), share))
            moment = edge
        return moment, spent

    def _busy_or_there(self, name: str) -> list[Span]:
        if name not in self._shifts:
            span = self._baseline.shop.as_of, self._now
            self._shifts[name] = self._baseline.work_time.shifts(name, span, self._lost)
        return [*self._shifts[name], *(span for span, _ in self._taken[name])]

    def _is_free(self, name: str, moment: datetime, share: Decimal) -> bool:
        taken = sum(part for span, part in self._taken[name] if covers([span], moment))
        return taken + share <= ONE and covers(self._shifts[name], moment)


def covers(spans: Iterable[Span], moment: datetime) -> bool:
    return any(start <= moment < end for start, end in spans)
