"""The exact model's people and tools. Without calendars a step has one stint of setup and one of run."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from scheduling.engine.model.problem import (
    NONE,
    RUN_PHASE,
    SETUP_PHASE,
    STINT,
    WHOLE_PERSON,
    Problem,
    StintRow,
    Table,
    members_of,
    tools_of,
)


class StepTimes(NamedTuple):
    start: Any
    length: Any  # until its end, waits included
    end: Any


class _Stint(NamedTuple):
    option: int
    phase: int
    crew: int
    start: Any
    length: int
    is_taken: Any
    people: dict[int, Any]  # whether each member of the crew is on it


def may_wait(problem: Problem, option: int) -> bool:
    """Whether a step may have to wait for people after its start: for its run, or at once if it is running."""
    way = problem.options[option]
    has_people = way.work > 0 and (way.setup_crew != NONE or way.run_crew != NONE)
    return bool(has_people and (0 < way.setup < way.work or problem.ops[way.op].running))


class ExactStaffing:
    """`taken` says of each option whether its step is done that way. Times are in `unit`s."""

    def __init__(
        self, model: Any, problem: Problem, unit: int, horizon: int, times: list[StepTimes], taken: list[Any]
    ) -> None:
        self.model, self.problem, self.unit, self.horizon = model, problem, unit, horizon
        self.times, self.taken = times, taken
        options = np.flatnonzero(problem.options["has_stints"] & (problem.options["work"] > 0)).tolist()
        self.stints = [stint for option in options for stint in self._stints_of(option)]
        self._fill_crews()
        self._share_people()
        self._share_tools(options)

    def _stints_of(self, option: int) -> list[_Stint]:
        way, is_taken = self.problem.options[option], self.taken[option]
        setup, run = int(min(way.setup, way.work)) // self.unit, int(max(way.work - way.setup, 0)) // self.unit
        begins, _, end = self.times[way.op]
        if self.problem.ops[way.op].running:
            start, begins = begins, self.model.new_int_var(0, self.horizon, "")
            self.model.add(begins >= start)
            done = begins + setup + run
            self.model.add(done <= end if setup and run else done == end).only_enforce_if(is_taken)
        phases = ((SETUP_PHASE, int(way.setup_crew), begins, setup), (RUN_PHASE, int(way.run_crew), end - run, run))
        return [
            _Stint(option, phase, crew, start, length, is_taken, self._people_of(crew))
            for phase, crew, start, length in phases
            if length
        ]

    def _people_of(self, crew: int) -> dict[int, Any]:
        return {person: self.model.new_bool_var("") for person in members_of(self.problem, crew)}

    def _fill_crews(self) -> None:
        for stint in self.stints:
            if stint.crew != NONE:
                crew = self.problem.crews[stint.crew]
                self.model.add(sum(stint.people.values()) == int(crew.heads) * stint.is_taken)
                if crew.required != NONE:
                    self.model.add(stint.people[int(crew.required)] == stint.is_taken)

    def _share_people(self) -> None:
        """Each person's limit is enough. That of each team follows from them, and makes a proof far quicker."""
        crews, staffed = self.problem.crews, [stint for stint in self.stints if stint.crew != NONE]
        part = math.gcd(WHOLE_PERSON, *crews["share"].tolist())
        shares, whole = (crews["share"] // part).tolist(), WHOLE_PERSON // part
        loads = defaultdict(list)
        for stint in staffed:
            for person, is_on_it in stint.people.items():
                loads[person].append((self._interval(stint, is_on_it), shares[stint.crew]))
        for load in loads.values():
            self.model.add_cumulative(*zip(*load, strict=True), whole)
        intervals = [self._interval(stint, stint.is_taken) for stint in staffed]
        for team in {frozenset(loads), *(frozenset(stint.people) for stint in staffed)}:
            load = [
                (interval, int(crews[stint.crew].heads) * shares[stint.crew])
                for interval, stint in zip(intervals, staffed, strict=True)
                if stint.people.keys() <= team
            ]
            if len(team) > 1:
                self.model.add_cumulative(*zip(*load, strict=True), whole * len(team))

    def _interval(self, stint: _Stint, is_present: Any) -> Any:
        return self.model.new_optional_fixed_size_interval_var(stint.start, stint.length, is_present, "")

    def _share_tools(self, options: list[int]) -> None:
        """More running steps than a tool's count leave the model without a solution, and so without a proof."""
        holders = defaultdict(list)
        for option in options:
            op = self.problem.options[option].op
            start, length, end = self.times[op]
            held = (0, end, end) if self.problem.ops[op].running else (start, length, end)
            for tool in tools_of(self.problem, option):
                holders[tool].append(self.model.new_optional_interval_var(*held, self.taken[option], ""))
        for tool, intervals in holders.items():
            self.model.add_cumulative(intervals, [1] * len(intervals), int(self.problem.resources[tool].capacity))

    def hint(self, stints: Table) -> None:
        busy = set(stints[["op", "phase", "person"]].tolist())
        for stint in self.stints:
            row = self.problem.ops[op := int(self.problem.options[stint.option].op)]
            for person, is_on_it in stint.people.items() if row.stop_option - row.first_option == 1 else ():
                self.model.add_hint(is_on_it, (op, stint.phase, person) in busy)

    def solved(self, solver: Any) -> Table:
        rows = []
        for stint in self.stints:
            if solver.value(stint.is_taken):
                op, start = int(self.problem.options[stint.option].op), solver.value(stint.start) * self.unit
                people = sorted(person for person, is_on_it in stint.people.items() if solver.value(is_on_it))
                end = start + stint.length * self.unit
                rows += [StintRow(op, stint.phase, person, start, end) for person in people or [NONE]]
        return np.array(rows, STINT)

    def choices(self) -> list[Any]:
        return [is_on_it for stint in self.stints for is_on_it in stint.people.values()]
