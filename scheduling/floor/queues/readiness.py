"""Whether a step can start at a machine: its people are there and free, and so are its tools."""

import math
from datetime import datetime
from typing import NamedTuple

from inventory.tables.model.faults import listing
from inventory.tables.model.records import Step
from scheduling.charts.captions import clock
from scheduling.floor.queues.occupancy import LOOKING_AHEAD, Occupancy
from scheduling.floor.state.progress import Progress
from scheduling.floor.state.standing import State
from scheduling.translate.team import Need


class Start(NamedTuple):
    """One way to begin a step."""

    way: Step
    hindrance: str  # blank: it can start
    free: tuple[str, ...]  # who could begin it


class Readiness:
    """At `now`, or when the machine next works. What runs on the machine itself is taken to be finished by then."""

    def __init__(self, state: State, now: datetime, machine: str) -> None:
        self._state, self._baseline, self._machine = state, state.baseline, machine
        hours = self._baseline.work_time.hours(machine, (now, now + LOOKING_AHEAD), state.lost)
        self._opens, self._closes = hours[0] if hours else (now, now)
        self._occupancy = Occupancy(state, now, self._opens, machine)
        self._crews: dict[Need, tuple[str, tuple[str, ...]]] = {}
        self._family = state.family_on(machine)

    def of(self, progress: Progress, step: int) -> Start | None:
        """The first way that can start, or else the first."""
        starts = [self._by(way, progress) for way in self._baseline.ways(progress.lot.name, step, self._machine)]
        return min(starts, key=lambda start: bool(start.hindrance), default=None)

    def _by(self, way: Step, progress: Progress) -> Start:
        setup, run = self._baseline.team.wanted(way)
        changeover = self._baseline.changeover(self._machine, self._family, self._baseline.family(progress.lot.name))
        need = setup if way.setup_min or changeover else run
        if need not in self._crews:
            self._crews[need] = self._crew_for(need)
        hindrance, free = self._crews[need]
        hindrance = hindrance or self._given_to_another(way, progress, need, free) or self._tool_taken(way)
        return Start(way, hindrance or self._too_long(way, progress), free)

    def _crew_for(self, need: Need) -> tuple[str, tuple[str, ...]]:
        """What keeps a crew from being found, and who could be in it."""
        occupancy, heads = self._occupancy, math.ceil(need.size)
        there = occupancy.there(need)
        needs = f"It needs {'somebody' if heads == 1 else f'{heads} people'} for {need.skill}"
        if lacking := max(heads - len(there), 0):
            away = (occupancy.shifts(name) for name in self._baseline.able(need) if name not in there)
            coming = sorted(shifts[0][0] for shifts in away if shifts)[lacking - 1 :]
            until = f" before {self._clock(coming[0])}" if coming else ""
            return f"{needs}, and {'too few are' if there else 'nobody is'} at work{until}", ()
        free = [name for name in there if occupancy.can_spare([name], need)]
        if len(free) < heads or not occupancy.can_spare(free[:heads], need):
            busy = [name for name in there if name not in free] or there
            return f"{needs}, and {listing(busy, 3)} {'is' if len(busy) == 1 else 'are'} busy", ()
        return "", tuple(free)

    def _given_to_another(self, way: Step, progress: Progress, need: Need, free: tuple[str, ...]) -> str:
        person = self._baseline.given.get((progress.lot.name, way.step))
        if person in free or person not in self._baseline.able(need):
            return ""
        return f"It is given to {person}, who is {'busy' if person in self._occupancy.there(need) else 'not at work'}"

    def _tool_taken(self, way: Step) -> str:
        counts, holders = self._baseline.team.counts, self._occupancy.holders
        for tool in way.tools:
            if tool in counts and len(holders[tool]) >= counts[tool]:
                where = f"which is in use on {listing(holders[tool], 3)}" if holders[tool] else "and there is none"
                return f"It needs the tool {tool}, {where}"
        return ""

    def _too_long(self, way: Step, progress: Progress) -> str:
        kind = self._baseline.team.types.get(way.type)
        if not (kind and kind.unbroken if way.unbroken is None else way.unbroken):
            return ""
        pieces = progress.left if way.step == progress.step else progress.quantity
        minutes = way.setup_min + self._baseline.run_minutes(way, self._machine, pieces, progress.quantity)
        if minutes * 60 <= (self._closes - self._opens).total_seconds():
            return ""
        return f"It must run without a break, and the machine stops {self._clock(self._closes)}"

    def _clock(self, moment: datetime) -> str:
        return clock(moment.astimezone(self._baseline.zone))
