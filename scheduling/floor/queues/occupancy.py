"""The people and tools that running work takes at one moment, as far as the reports tell."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from inventory.tables.model.records import ONE, ZERO
from inventory.tables.team.hours import Span
from scheduling.floor.state.attending import covers
from scheduling.floor.state.standing import State
from scheduling.translate.team import Need

LOOKING_AHEAD = timedelta(days=60)


class _Claim(NamedTuple):
    need: Need
    person: str  # who is at it, if that is known


class Occupancy:
    """At `moment`, by the work that runs `now` on all machines but one.

    A list's word that a step is running holds only until its time is up, unless its machine reports its work.
    """

    def __init__(self, state: State, now: datetime, moment: datetime, but: str) -> None:
        self._state, self._moment = state, moment
        self._shifts: dict[str, list[Span]] = {}
        self._there: dict[Need, list[str]] = {}
        self.holders = defaultdict[str, list[str]](list)  # for each tool, the machines at which it is
        claims, baseline, minutes = [], state.baseline, state.left_by_the_clock(now)
        for machine, it in state.running.items():
            way, left = state.way_of(it), minutes.get(it.lot.name)
            if machine == but or not (way and left) or not (left.total or machine in state.reporting):
                continue
            for tool in dict.fromkeys(way.tools):
                self.holders[tool].append(machine)
            setup, run = baseline.team.wanted(way)
            need = setup if left.setup else run
            if need.size and baseline.work_time.hours(machine, (moment, moment + timedelta(seconds=1)), state.lost):
                claims.append(_Claim(need, it.person if it.person in self.there(need) else ""))
        self._claims = sorted(claims, key=lambda it: (not it.person, len(self.there(it.need)), -it.need.size))
        self._staffed = self._count_staffed({})

    def shifts(self, person: str) -> list[Span]:
        if person not in self._shifts:
            span = self._moment, self._moment + LOOKING_AHEAD
            self._shifts[person] = self._state.baseline.work_time.shifts(person, span, self._state.lost)
        return self._shifts[person]

    def there(self, need: Need) -> list[str]:
        """Those with the skill who are at work."""
        if need not in self._there:
            able = self._state.baseline.able(need)
            self._there[need] = [name for name in able if covers(self.shifts(name)[:1], self._moment)]
        return self._there[need]

    def can_spare(self, people: Sequence[str], need: Need) -> bool:
        """Whether they can take it on, while all running work that has its people keeps them or finds others."""
        share = min(need.size, ONE)
        named = (sum(min(it.need.size, ONE) for it in self._claims if it.person == name) for name in people)
        return all(taken + share <= ONE for taken in named) and (
            self._count_staffed(dict.fromkeys(people, share)) >= self._staffed
        )

    def _count_staffed(self, taken: Mapping[str, Decimal]) -> int:
        """The claims with the least choice are served first, and shares are put together."""
        shares, count = defaultdict(lambda: ZERO, taken), 0
        for need, person in self._claims:
            share, heads = min(need.size, ONE), math.ceil(need.size)
            free = [name for name in self.there(need) if shares[name] + share <= ONE]
            if len(free) >= heads:
                count += 1
                for name in sorted(free, key=lambda name: (name != person, -shares[name]))[:heads]:
                    shares[name] += share
        return count
