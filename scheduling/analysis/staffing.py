"""Who works on what in a schedule, and when its people and tools are to be had."""

from functools import cache, cached_property

import numpy as np

from scheduling.analysis.spans import NO_TIME, at_least, both, joined, within, without
from scheduling.engine.model.calendars import spans_of, working_spans
from scheduling.engine.model.problem import NONE, SETUP_PHASE, WHOLE_PERSON, Ints, Table, members_of, tool_uses
from scheduling.engine.model.schedule import Schedule, machine_order
from scheduling.translate import Case


class Staffing:
    """Its tables are empty for a schedule that has no stints. All its spans end with the schedule."""

    def __init__(self, case: Case, schedule: Schedule) -> None:
        self.case, self.problem, self.schedule, self.stints = case, case.problem, schedule, schedule.stints
        self.until = int(schedule.end.max(initial=0))
        self.step_spans: Ints = np.column_stack([schedule.start, schedule.end])
        self.holders, self.held = tool_uses(self.problem, schedule.option)  # steps, and the tools that they hold

        # For each stint.
        options, op = self.problem.options[schedule.option[self.stints["op"]]], self.stints["op"]
        self.spans: Ints = np.column_stack([self.stints["start"], self.stints["end"]])
        self.crew: Ints = np.where(self.stints["phase"] == SETUP_PHASE, options["setup_crew"], options["run_crew"])
        self.share: Ints = np.append(self.problem.crews["share"], 0)[self.crew]
        last_end = np.where(np.diff(op, prepend=NONE) != 0, schedule.start[op], np.roll(self.stints["end"], 1))
        self.pause: Ints = np.column_stack([np.minimum(last_end, self.stints["start"]), self.stints["start"]])

        self.first_stint = np.searchsorted(op, np.arange(len(schedule.start) + 1))  # of each step, and then the stop
        self.at_work, self.free, self.spare = cache(self._at_work), cache(self._free), cache(self._spare)
        self.nobody, self.all_busy, self.all_held = cache(self._nobody), cache(self._all_busy), cache(self._all_held)

    def rows_of(self, op: int) -> slice:
        """In the tables of stints."""
        return slice(self.first_stint[op], self.first_stint[op + 1])

    def tools_of(self, op: int) -> list[int]:
        return self.held[slice(*np.searchsorted(self.holders, [op, op + 1]))].tolist()

    def skill_of(self, crew: int) -> str:
        return self.case.skills[self.problem.crews[crew].skill]

    def wanted_for(self, crew: int) -> list[int]:
        """The people for whom a crew may have to wait."""
        row = self.problem.crews[crew]
        return [int(row.required)] if row.required != NONE and row.heads == 1 else members_of(self.problem, crew)

    @cached_property
    def first_crew(self) -> Ints:
        """For each step, that without which it cannot start."""
        has_stints = np.diff(self.first_stint) > 0
        return np.where(has_stints, np.append(self.crew, NONE)[self.first_stint[:-1]], NONE)

    def waits(self, arrival: Ints) -> tuple[Ints, Ints, Ints]:
        """When a machine is open, has its next lot, and stands for want of people: the step, its crew and the span."""
        schedule, order = self.schedule, machine_order(self.schedule)
        ready = np.maximum(arrival, self.problem.machines["free_from"][schedule.machine])
        follows = np.flatnonzero(np.diff(schedule.machine[order]) == 0)
        np.maximum.at(ready, order[follows + 1], schedule.end[order[follows]])

        paused = (self.crew != NONE) & (self.pause[:, 0] < self.pause[:, 1])
        found = [(self.stints["op"][paused], self.crew[paused], self.pause[paused])]
        delayed = np.flatnonzero((self.first_crew != NONE) & (ready < schedule.start))
        for crew in np.unique(self.first_crew[delayed]).tolist():
            ops = delayed[self.first_crew[delayed] == crew]
            lacking = joined([self.nobody(crew), self.all_busy(crew)])
            at, spans = within(lacking, np.column_stack([ready[ops], schedule.start[ops]]))
            found.append((ops[at], np.full(len(at), crew), spans))
        return self._while_open(*(np.concatenate(column) for column in zip(*found, strict=True)))

    def _while_open(self, ops: Ints, crews: Ints, spans: Ints) -> tuple[Ints, Ints, Ints]:
        """In order of step and time."""
        found, machines = [(ops[:0], NO_TIME)], self.schedule.machine[ops]
        for machine in np.unique(machines).tolist():
            rows = np.flatnonzero(machines == machine)
            at, parts = within(working_spans(self.problem, machine, 0, self.until), spans[rows])
            found.append((rows[at], parts))
        rows, parts = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.lexsort((parts[:, 0], ops[rows]))
        return ops[rows[order]], crews[rows[order]], parts[order]

    def _spare(self, kind: int) -> Ints:
        """When some machine of a type is open, and holds no work."""
        problem, idle = self.problem, []
        for machine in np.flatnonzero(problem.machines["type"] == kind).tolist():
            is_open = working_spans(
                problem, machine, min(int(problem.machines[machine].free_from), self.until), self.until
            )
            idle.append(without(joined([is_open]), joined([self.step_spans[self.schedule.machine == machine]])))
        return joined(idle)

    def _at_work(self, person: int) -> Ints:
        return spans_of(self.problem, self.problem.resources[person], 0, self.until)

    def _free(self, person: int, share: int = WHOLE_PERSON) -> Ints:
        """When a person is at work, and has this share to spare."""
        own: Table = self.stints["person"] == person
        return without(self.at_work(person), at_least(self.spans[own], WHOLE_PERSON - share + 1, self.share[own]))

    def _nobody(self, crew: int) -> Ints:
        """When too few of a crew's people are at work."""
        there = {person: self.at_work(person) for person in members_of(self.problem, crew)}
        return without(np.array([[0, self.until]]), self._enough(crew, there))

    def _all_busy(self, crew: int) -> Ints:
        """When enough of them are at work, but too few are free."""
        share = int(self.problem.crews[crew].share)
        free = {person: self.free(person, share) for person in members_of(self.problem, crew)}
        return without(without(np.array([[0, self.until]]), self.nobody(crew)), self._enough(crew, free))

    def _enough(self, crew: int, times: dict[int, Ints]) -> Ints:
        row = self.problem.crews[crew]
        enough = joined(times.values(), row.heads)
        return enough if row.required == NONE else both(enough, times[row.required])

    def _all_held(self, tool: int) -> Ints:
        count = int(self.problem.resources[tool].capacity)
        return at_least(self.step_spans[self.holders[self.held == tool]], max(count, 1))
