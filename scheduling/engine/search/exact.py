"""The exact model, with disjunctive constraints, solved by CP-SAT. It proves the best schedule of a small shop."""

import math
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from scheduling.engine.drafts import Draft, draft_of
from scheduling.engine.problem import NEVER, NONE, Floats, Problem, Schedule
from scheduling.engine.search import aims
from scheduling.engine.search.session import Session
from scheduling.engine.sequences import follow, time_order

MOST_OPERATIONS = 150
_LARGEST_SUM = 2**60


def is_covered(problem: Problem) -> bool:
    """Whether the shop is small, and the model has every feature that it uses: it has no calendars or changeovers."""
    return len(problem.ops) <= MOST_OPERATIONS and not len(problem.intervals) and not len(problem.changeovers)


def prove(session: Session, seconds: float) -> None:
    """Solves for one aim after another. Each that is proven raises its floor, so no search spends time on it."""
    from ortools.sat.python import cp_model

    problem, goal = session.problem, session.goal
    model = _Model(cp_model.CpModel(), problem)
    for aim in goal.aims[: goal.asked].tolist():
        cost = model.cost(aim)
        if cost is None or seconds <= 0:
            return
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = session.threads, False
        if session.seconds:
            solver.parameters.max_time_in_seconds = seconds
        else:
            solver.parameters.max_deterministic_time = seconds
        model.hint(session.best.draft)
        model.model.minimize(cost)
        with _stopping(solver, session.stopped):
            status = solver.solve(model.model)
        seconds -= solver.wall_time if session.seconds else solver.deterministic_time
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            found = model.schedule(solver)
            session.offer(draft_of(problem, follow(problem, time_order(problem, found), found.machine)))
        if status != cp_model.OPTIMAL:
            return
        goal.floors[aim] = session.best.score[aim]
        model.model.add(cost <= solver.value(cost))


@contextmanager
def _stopping(solver: Any, stopped: threading.Event) -> Iterator[None]:
    solved = threading.Event()

    def watch() -> None:
        while not solved.wait(0.1):
            if stopped.is_set():
                solver.stop_search()

    threading.Thread(target=watch).start()
    try:
        yield
    finally:
        solved.set()


class _Model:
    """Times are in the largest unit that divides them all."""

    def __init__(self, model: Any, problem: Problem) -> None:
        self.model, self.problem = model, problem
        lots, ops, options = problem.lots, problem.ops, problem.options
        dates = np.concatenate([ops["release"], ops["fixed_start"].clip(0), problem.machines["free_from"]])
        times = np.concatenate([dates, options["work"], options["transfer"], lots["due"][lots["due"] != NEVER]])
        self.unit = unit = max(int(np.gcd.reduce(times)), 1)
        self.horizon = int(dates.max() + options["work"].sum() + options["transfer"].sum()) // unit
        self.starts = [model.new_int_var(int(op.release) // unit, self.horizon, "") for op in ops]
        self.ends = [model.new_int_var(0, self.horizon, "") for _ in ops]
        self.ways: list[list[tuple[int, int, Any]]] = []  # option, machine, whether it is taken
        lanes = defaultdict(list)
        for op, row in enumerate(ops):
            self.ways.append(self._ways_of(op))
            for option, machine, taken in self.ways[op]:
                length = int(options[option].work) // unit
                lanes[machine].append(model.new_optional_fixed_size_interval_var(self.starts[op], length, taken, ""))
                if not row.running:
                    self._keep_clear(op, machine, taken)
            model.add_exactly_one(taken for _, _, taken in self.ways[op])
            model.add(self.ends[op] == self.starts[op] + self._of_option(op, "work", unit))
            if row.fixed_start != NONE:
                model.add(self.starts[op] == int(row.fixed_start) // unit)
            if row.successor != NONE:
                model.add(self.starts[row.successor] >= self.ends[op] + self._of_option(op, "transfer", unit))
        for intervals in lanes.values():
            model.add_no_overlap(intervals)

    def cost(self, aim: int) -> Any:
        """The aim as a sum of whole numbers; None if the model cannot express it exactly."""
        model, lots = self.model, self.problem.lots
        ends = [self.ends[lot.stop_op - 1] for lot in lots]
        if aim == aims.CHANGES:
            return None
        if aim == aims.SETUP:
            return sum(self._of_option(op, "setup", 1) for op in range(len(self.ends)))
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

    def hint(self, draft: Draft) -> None:
        self.model.clear_hints()
        for entry, start, end, ways in zip(draft, self.starts, self.ends, self.ways, strict=True):
            self.model.add_hint(start, int(entry.start) // self.unit)
            self.model.add_hint(end, int(entry.end) // self.unit)
            for _, machine, taken in ways:
                self.model.add_hint(taken, bool(machine == entry.machine))

    def schedule(self, solver: Any) -> Schedule:
        machines = [machine for ways in self.ways for _, machine, taken in ways if solver.value(taken)]
        starts, ends = ([solver.value(time) * self.unit for time in times] for times in (self.starts, self.ends))
        return Schedule(*np.array([machines, starts, ends], np.int64))

    def _ways_of(self, op: int) -> list[tuple[int, int, Any]]:
        row, problem = self.problem.ops[op], self.problem
        return [
            (option, machine, self.model.new_bool_var(""))
            for option in range(row.first_option, row.stop_option)
            for machine in np.flatnonzero(problem.machines["type"] == problem.options[option].type).tolist()
            if row.machine in (NONE, machine)
        ]

    def _keep_clear(self, op: int, machine: int, taken: Any) -> None:
        """No work goes on a machine before it is free, or before what is running there has ended."""
        ops, options = self.problem.ops, self.problem.options
        running = ops["first_option"][(ops["running"] != 0) & (ops["machine"] == machine)]
        if free := max(self.problem.machines[machine].free_from, options["work"][running].max(initial=0)):
            self.model.add(self.starts[op] >= int(free) // self.unit).only_enforce_if(taken)

    def _of_option(self, op: int, field: str, unit: int) -> Any:
        return sum(int(self.problem.options[option][field]) // unit * taken for option, _, taken in self.ways[op])

    def _greatest(self, terms: list[Any]) -> Any:
        overdue = -min(int(self.problem.lots["due"].min()) // self.unit, 0)
        greatest = self.model.new_int_var(0, self.horizon + overdue, "")
        self.model.add_max_equality(greatest, [0, *terms])
        return greatest

    def _weighted(self, weights: Floats, terms: list[Any]) -> Any:
        exact = [Fraction(weight).limit_denominator(10**6) for weight in weights.tolist()]
        scale = math.lcm(*(weight.denominator for weight in exact))
        reach = self.horizon + abs(min(int(self.problem.lots["due"].min()), 0))
        if not np.allclose(np.array(exact, float), weights, 1e-12, 0) or sum(exact) * scale * reach > _LARGEST_SUM:
            return None
        return sum(int(weight * scale) * term for weight, term in zip(exact, terms, strict=True))
