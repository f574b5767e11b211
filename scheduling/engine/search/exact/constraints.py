"""A problem as CP-SAT's variables and constraints, with one method for each kind of constraint."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from scheduling.engine.model.features import Feature, supporting
from scheduling.engine.model.problem import NEVER, NONE, Floats, Ints, Problem, Table, has_stints
from scheduling.engine.model.schedule import Draft, Schedule
from scheduling.engine.placement.timing import free_after, lag_after, place_running
from scheduling.engine.search import aims
from scheduling.engine.search.exact.staffing import ExactStaffing, StepTimes, may_wait

_LARGEST_SUM = 2**60  # the solver's numbers have 64 bits
_FINEST_WEIGHT = 10**6  # a weight is a decimal of up to six places

exact_supports = supporting(
    Feature.ALTERNATIVES,
    Feature.ASSEMBLIES,
    Feature.FIXED_MACHINES,
    Feature.FIXED_STARTS,
    Feature.PEOPLE,
    Feature.STEP_RELEASES,
    Feature.TOOLS,
    Feature.TRANSFERS,
    Feature.UNBROKEN_RUNS,  # without calendars every run is
)


class _Way(NamedTuple):
    option: int
    machine: int
    is_taken: Any


class ExactModel:
    """Times are in the largest unit that divides them all."""

    def __init__(self, model: Any, problem: Problem) -> None:
        self.model, self.problem = model, problem
        lots, ops, options = problem.lots, problem.ops, problem.options
        dates = np.concatenate([ops["release"], ops["fixed_start"].clip(0), problem.machines["free_from"]])
        self.lags = np.array([lag_after(option) for option in options], np.int64)
        setups = options["setup"] * options["has_stints"]
        times = np.concatenate([dates, options["work"], setups, self.lags, lots["due"][lots["due"] != NEVER]])
        self.unit = max(int(np.gcd.reduce(times)), 1)
        self.horizon = int(dates.max() + options["work"].sum() + self.lags.sum()) // self.unit
        self.starts = [model.new_int_var(int(op.release) // self.unit, self.horizon, "") for op in ops]
        self.ends = [model.new_int_var(0, self.horizon, "") for _ in ops]
        self.ways = [self._ways_of(op) for op in range(len(ops))]
        waiting = {int(way.op) for option, way in enumerate(options) if may_wait(problem, option)}
        self.waits = {op: model.new_int_var(0, self.horizon, "") for op in sorted(waiting)}  # for people
        self._take_one_way_each()
        self._keep_fixed_starts()
        self._keep_routings()
        self._wait_for_machines()
        self._run_one_step_at_a_time()
        self.staffing = self._staff() if has_stints(problem) else None

    def _take_one_way_each(self) -> None:
        for op, ways in enumerate(self.ways):
            self.model.add_exactly_one(way.is_taken for way in ways)
            work = self._taken(op, self.problem.options["work"] // self.unit)
            self.model.add(self.ends[op] == self.starts[op] + work + self.waits.get(op, 0))
            for way in ways:
                if op in self.waits and not may_wait(self.problem, way.option):
                    self.model.add(self.waits[op] == 0).only_enforce_if(way.is_taken)

    def _keep_fixed_starts(self) -> None:
        for start, fixed in zip(self.starts, self.problem.ops["fixed_start"].tolist(), strict=True):
            if fixed != NONE:
                self.model.add(start == fixed // self.unit)

    def _keep_routings(self) -> None:
        for op, successor in enumerate(self.problem.ops["successor"].tolist()):
            if successor != NONE:
                self.model.add(self.starts[successor] >= self.ends[op] + self._taken(op, self.lags // self.unit))

    def _wait_for_machines(self) -> None:
        """No work goes on a machine before it is free, or before what is running there has ended."""
        ops, free = self.problem.ops, self.problem.machines["free_from"].copy()
        for op in np.flatnonzero(ops["running"]).tolist():
            running = place_running(self.problem, op)
            free[running.machine] = free_after(self.problem, running)
        for op in np.flatnonzero(ops["running"] == 0).tolist():
            for way in self.ways[op]:
                if free[way.machine]:
                    self.model.add(self.starts[op] >= int(free[way.machine]) // self.unit).only_enforce_if(way.is_taken)

    def _run_one_step_at_a_time(self) -> None:
        on_machine = defaultdict(list)
        for op, (start, ways) in enumerate(zip(self.starts, self.ways, strict=True)):
            for way in ways:
                length = int(self.problem.options[way.option].work) // self.unit
                if may_wait(self.problem, way.option):
                    held = self.model.new_optional_interval_var(
                        start, length + self.waits[op], self.ends[op], way.is_taken, ""
                    )
                else:
                    held = self.model.new_optional_fixed_size_interval_var(start, length, way.is_taken, "")
                on_machine[way.machine].append(held)
        for intervals in on_machine.values():
            self.model.add_no_overlap(intervals)

    def _staff(self) -> ExactStaffing:
        taken = [self.model.new_bool_var("") for _ in self.problem.options]
        times = []
        for op, (start, end, ways) in enumerate(zip(self.starts, self.ends, self.ways, strict=True)):
            times.append(StepTimes(start, self.model.new_int_var(0, self.horizon, ""), end))
            self.model.add(start + times[op].length == end)
            for option in range(self.problem.ops[op].first_option, self.problem.ops[op].stop_option):
                self.model.add(taken[option] == sum(way.is_taken for way in ways if way.option == option))
        return ExactStaffing(self.model, self.problem, self.unit, self.horizon, times, taken)

    def cost(self, aim: int) -> Any:
        """The aim as a sum of whole numbers; None if the model cannot express it exactly."""
        model, lots = self.model, self.problem.lots
        ends = [self.ends[lot.stop_op - 1] for lot in lots]
        if aim == aims.CHANGES:
            return None
        if aim == aims.SETUP:
            return sum(self._taken(op, self.problem.options["setup"]) for op in range(len(self.ends)))
        if aim in (aims.FLOW, aims.VALUE_FLOW):
            return self._weighted(np.ones(len(lots)) if aim == aims.FLOW else lots["value"], ends)
        if aim == aims.MAKESPAN:
            return self._greatest(ends)
        dues = np.minimum(lots["due"] // self.unit, self.horizon).tolist()
        if aim == aims.LATE_LOTS:
            flags = [model.new_bool_var("") for _ in lots]
            for end, due, late in zip(ends, dues, flags, strict=True):
                model.add(end <= due).only_enforce_if(~late)
            return sum(flags)
        lateness = [end - due for end, due in zip(ends, dues, strict=True)]
        if aim == aims.WORST_LATENESS:
            return self._greatest(lateness)
        return self._weighted(lots["penalty"], [self._greatest([late]) for late in lateness])

    def hint(self, draft: Draft, stints: Table | None = None) -> None:
        self.model.clear_hints()
        for entry, start, end, ways in zip(draft, self.starts, self.ends, self.ways, strict=True):
            self.model.add_hint(start, int(entry.start) // self.unit)
            self.model.add_hint(end, int(entry.end) // self.unit)
            for way in ways:
                self.model.add_hint(way.is_taken, bool(way.machine == entry.machine and way.option == entry.option))
        if self.staffing and stints is not None:
            self.staffing.hint(stints)

    def schedule(self, solver: Any) -> Schedule:
        options, machines = np.array([way[:2] for ways in self.ways for way in ways if solver.value(way.is_taken)]).T
        starts, ends = ([solver.value(time) * self.unit for time in times] for times in (self.starts, self.ends))
        found = Schedule(machine=machines, start=np.array(starts), end=np.array(ends))
        return replace(found, option=options, stints=self.staffing.solved(solver)) if self.staffing else found

    def without_idling(self, solver: Any) -> Any:
        """A copy of the model that keeps a solution's choices, and asks for all its steps as early as they can go."""
        model, choices = self.model.clone(), self.staffing.choices() if self.staffing else []
        model.clear_hints()
        for choice in (*choices, *(way.is_taken for ways in self.ways for way in ways)):
            model.add(choice == solver.value(choice))
        for time in (*self.starts, *self.ends):
            model.add(time <= solver.value(time))
            model.add_hint(time, solver.value(time))
        model.minimize(sum(self.ends) + sum(self.waits.values()))
        return model

    def _ways_of(self, op: int) -> list[_Way]:
        row, problem = self.problem.ops[op], self.problem
        return [
            _Way(option, machine, self.model.new_bool_var(""))
            for option in range(row.first_option, row.stop_option)
            for machine in np.flatnonzero(problem.machines["type"] == problem.options[option].type).tolist()
            if row.machine in (NONE, machine)
        ]

    def _taken(self, op: int, values: Ints) -> Any:
        """Of a value for each option, that of the one which a step takes."""
        return sum(int(values[way.option]) * way.is_taken for way in self.ways[op])

    def _greatest(self, terms: list[Any]) -> Any:
        overdue = -min(int(self.problem.lots["due"].min()) // self.unit, 0)
        greatest = self.model.new_int_var(0, self.horizon + overdue, "")
        self.model.add_max_equality(greatest, [0, *terms])
        return greatest

    def _weighted(self, weights: Floats, terms: list[Any]) -> Any:
        exact = [Fraction(weight).limit_denominator(_FINEST_WEIGHT) for weight in weights.tolist()]
        scale = math.lcm(*(weight.denominator for weight in exact))
        reach = self.horizon + abs(min(int(self.problem.lots["due"].min()), 0))
        if not np.allclose(np.array(exact, float), weights, 1e-12, 0) or sum(exact) * scale * reach > _LARGEST_SUM:
            return None
        return sum(int(weight * scale) * term for weight, term in zip(exact, terms, strict=True))
