"""Lets a plan with people slip: everybody does their planned work in its order, as much later as they must.

Placing whole steps gives a step that is a few minutes late whoever is free, and they are then missing for hours from
their own work. So this goes stint by stint. It only finds wishes: `carry_on` places them, and mends what does not hold.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from scheduling.engine.model.calendars import spans_of
from scheduling.engine.model.problem import (
    DAY,
    NEVER,
    NONE,
    RUN_PHASE,
    SETUP_PHASE,
    STINT,
    WHOLE_PERSON,
    CrewRow,
    Ints,
    OpRow,
    OptionRow,
    Problem,
    Row,
    StintRow,
    Table,
)
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import details_of
from scheduling.engine.placement.state import Precedent
from scheduling.engine.repair.carrying import carry_on

PATIENCE = 3600  # for so long a stint waits for its planned people although others are free
LONGEST_SLIP = 1800  # a step that cannot begin so soon loses its turn, and its lot goes on in the gaps
MOST_STINTS = 20_000  # which take about a second


class _Planned(NamedTuple):
    """A stint with all its people. A step that has none has one that stands for all its work."""

    start: int
    op: int
    phase: int = RUN_PHASE
    end: int = NEVER  # of the last of its phase, which takes what is left however long that is
    people: tuple[int, ...] = ()


class _OutOfHours(Exception):
    pass


def slipped(
    problem: Problem, carried: Schedule, start: Ints, stints: Table, begun: Sequence[int] = (), new_from: int = 0
) -> Schedule | None:
    """From the planned starts and stints. None for too large a plan, and where working time runs out.

    `carried` is the plan carried on step by step. It gives the machines and options. Steps that the plan lacks have
    the `start` NEVER, and take the gaps from `new_from` on. Those in `begun` go first, as running ones do.
    """
    if not 0 < len(stints) <= MOST_STINTS:
        return None
    slip = _Slip(problem, carried, start, stints)
    try:
        for op in (*np.flatnonzero(problem.ops["running"]).tolist(), *begun):
            slip.begin(op, may_lose_turn=False)
        for stint in slip.planned:
            slip.take(stint)
    except _OutOfHours:
        return None
    starts, ops = slip.starts, problem.ops.copy()
    in_gaps = starts == NEVER
    ops["release"][in_gaps] = np.maximum(ops["release"], np.where(start == NEVER, new_from, start))[in_gaps]
    starts[list(begun)] = start[list(begun)]
    like = Precedent(carried.option, np.array(sorted(slip.rows, key=lambda it: it.op), STINT))
    return carry_on(problem._replace(ops=ops), np.where(in_gaps, NONE, carried.machine), starts, like=like)


class _Hours:
    def __init__(self, problem: Problem, row: Row, until: int) -> None:
        self._starts, self._ends = spans_of(problem, row, 0, until).T.tolist()

    def stretch_from(self, moment: int) -> tuple[int, int]:
        at = bisect_right(self._ends, moment)
        return (max(moment, self._starts[at]), self._ends[at]) if at < len(self._ends) else (NEVER, NEVER)


class _Person(_Hours):
    def __init__(self, problem: Problem, row: Row, until: int) -> None:
        super().__init__(problem, row, until)
        self.booked: list[tuple[int, int, int]] = []  # start, end and share

    def able_from(self, moment: int, end: int, share: int) -> int:
        """`moment` if they are free until `end` or until they leave, and else the next moment worth asking."""
        comes, leaves = self.stretch_from(moment)
        if comes > moment:
            return comes
        during = [it for it in self.booked if it[1] > moment and it[0] < min(end, leaves)]
        for edge in {max(begins, moment) for begins, _, _ in during}:
            at_once = [it for it in during if it[0] <= edge < it[1]]
            if sum(it[2] for it in at_once) + share > WHOLE_PERSON:
                return min(it[1] for it in at_once)
        return moment


class _Slip:
    def __init__(self, problem: Problem, carried: Schedule, start: Ints, stints: Table) -> None:
        details = details_of(problem, Schedule(carried.machine, start.clip(0), start, carried.option))
        until = 2 * int(carried.end.max()) + 14 * DAY
        self._ops = list(map(OpRow._make, problem.ops.tolist()))
        self._ways = list(map(OptionRow._make, problem.options[details.option].tolist()))
        self._crews = list(map(CrewRow._make, problem.crews.tolist()))
        self._lists, self._predecessors = problem.resource_lists.tolist(), problem.predecessors.tolist()
        self._machine, self._capacities = carried.machine.tolist(), problem.resources["capacity"].tolist()
        self._hours = [_Hours(problem, row, until) for row in problem.machines]
        self._people = [_Person(problem, row, until) for row in problem.resources]
        self._free_from = problem.machines["free_from"].tolist()
        self._left = np.column_stack([details.setup, details.work - details.setup]).tolist()
        self._reached: dict[int, int] = {}  # of each step that has begun
        self._latest: dict[int, int] = {}  # for the first stint of a step that may still lose its turn
        self._passed_over: set[int] = set()
        self._previous: dict[int, int | None] = {}  # on its machine
        self._on_machine: dict[int, int] = {}  # the last step to begin
        self._holders = defaultdict[int, list[int]](list)  # of each tool
        self.starts, self.rows = start.copy(), list[StintRow]()
        self.planned = self._in_order(stints)

    def _in_order(self, stints: Table) -> list[_Planned]:
        own = defaultdict(list)
        for (op, phase, start, end), rows in groupby(stints.tolist(), lambda it: (*it[:2], *it[3:])):
            own[op].append(_Planned(start, op, phase, end, tuple(row[2] for row in rows)))
        found = []
        for op in np.flatnonzero(self.starts < NEVER).tolist():
            setup, planned = self._left[op][SETUP_PHASE], own[op]
            as_planned = sum(it.end - it.start for it in planned if it.phase == SETUP_PHASE)
            if abs(setup - as_planned) == 1:  # a changeover's rounding
                self._left[op] = [as_planned, sum(self._left[op]) - as_planned]
            lasts = {it.phase: it for it in planned}
            found += [it._replace(end=NEVER) if it is lasts[it.phase] else it for it in planned]
            if RUN_PHASE not in lasts:
                found.append(_Planned(planned[-1].end - 1 if planned else int(self.starts[op]), op))
        return sorted(found)

    def take(self, stint: _Planned) -> None:
        if stint.op not in self._reached:
            self.begin(stint.op)
        for index in stint.people:
            if index != NONE:
                person = self._people[index]
                person.booked = [it for it in person.booked if it[1] > stint.start]
        if stint.phase == RUN_PHASE and self._left[stint.op][SETUP_PHASE]:
            self._work(_Planned(0, stint.op, SETUP_PHASE))
        self._work(stint)

    def begin(self, op: int, *, may_lose_turn: bool = True) -> None:
        row, way, machine = self._ops[op], self._ways[op], self._machine[op]
        before = self._predecessors[row.first_predecessor : row.stop_predecessor]
        moments = [0, row.release, self._free_from[machine], int(self.starts[op])]
        moments += [self._end_of(it) + self._ways[it].transfer for it in before if it in self._reached]
        if may_lose_turn and row.fixed_start == NONE:
            self._latest[op] = max(int(self.starts[op]), 0) + LONGEST_SLIP
            if any(it in self._passed_over for it in before):
                self._pass_over(op)
                return
        if machine in self._on_machine:
            moments.append(self._end_of(self._on_machine[machine]))
        for tool in self._lists[way.first_tool : way.stop_tool]:
            if (holders := self._holders[tool]) and len(holders) >= self._capacities[tool]:
                holders.sort(key=lambda it: (not any(self._left[it]), -self._reached[it]))
                moments.append(self._end_of(holders.pop()))
            holders.append(op)
        self._previous[op], self._on_machine[machine] = self._on_machine.get(machine), op
        self._reached[op] = max(moments) if row.fixed_start == NONE else row.fixed_start
        self.starts[op] = self._reached[op] if row.fixed_start != NONE or not any(self._left[op]) else NEVER

    def _pass_over(self, op: int) -> None:
        self._passed_over.add(op)
        self._left[op], self._reached[op] = [0, 0], 0
        self.starts[op] = NEVER

    def _end_of(self, op: int) -> int:
        for phase in (SETUP_PHASE, RUN_PHASE):
            if self._left[op][phase]:
                self._work(_Planned(0, op, phase))
        return self._reached[op]

    def _work(self, stint: _Planned) -> None:
        op, phase, way, left = stint.op, stint.phase, self._ways[stint.op], self._left[stint.op]
        index, hours = (way.setup_crew, way.run_crew)[phase], self._hours[self._machine[op]]
        crew, moment = None if index == NONE else self._crews[index], max(self._reached[op], stint.start)
        while phase == RUN_PHASE and way.unbroken and (span := hours.stretch_from(moment))[1] - span[0] < left[phase]:
            if (moment := span[1]) == NEVER:
                raise _OutOfHours
        while left[phase]:
            start, people = self._staffed(hours, crew, moment, left[phase], stint.people)
            if stint.end < NEVER and start >= stint.end:
                return
            if start > self._latest.pop(op, NEVER):
                self._pass_over(op)
                if (previous := self._previous[op]) is not None:
                    self._on_machine[self._machine[op]] = previous
                return
            if start == NEVER:
                raise _OutOfHours
            there = [hours, *(self._people[it] for it in people)]
            moment = self._reached[op] = min(start + left[phase], *(it.stretch_from(start)[1] for it in there))
            left[phase], self.starts[op] = left[phase] - (moment - start), min(self.starts[op], start)
            for person in people:
                self._people[person].booked.append((start, moment, crew.share if crew else 0))
            if way.has_stints:
                self.rows += [StintRow(op, phase, person, start, moment) for person in sorted(people) or [NONE]]

    def _staffed(
        self, hours: _Hours, crew: CrewRow | None, ready: int, left: int, planned: Sequence[int]
    ) -> tuple[int, list[int]]:
        """When a stint begins, and with whom."""
        if crew is None:
            return hours.stretch_from(ready)[0], []
        members = self._lists[crew.first_member : crew.stop_member]
        kept = [it for it in planned if it in members]
        own = self._first_moment(hours, crew, kept, ready, left)
        if own[0] <= ready + PATIENCE:
            return own
        anybody = self._first_moment(hours, crew, sorted(members, key=lambda it: it not in kept), ready, left)
        return own if own[0] <= anybody[0] + PATIENCE else anybody

    def _first_moment(
        self, hours: _Hours, crew: CrewRow, people: list[int], moment: int, left: int
    ) -> tuple[int, list[int]]:
        if crew.required != NONE:
            people = [crew.required, *(it for it in people if it != crew.required)]
        while len(people) >= crew.heads and moment < NEVER:
            moment, closes = hours.stretch_from(moment)
            when = [self._people[it].able_from(moment, min(moment + left, closes), crew.share) for it in people]
            soonest = max(sorted(when)[crew.heads - 1], when[0] if crew.required != NONE else 0)
            if soonest == moment:
                return moment, [it for it, able in zip(people, when, strict=True) if able == moment][: crew.heads]
            moment = soonest
        return NEVER, []
