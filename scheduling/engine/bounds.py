"""What no schedule can beat: each lot alone in an empty shop, and each machine type's load."""

from dataclasses import dataclass

import numpy as np

from scheduling.engine.calendars import span_from, worked
from scheduling.engine.compiling import kernel
from scheduling.engine.figures import ALL_FIGURES, Figures, lot_figures
from scheduling.engine.problem import MINUTE, NEVER, NONE, Ints, Problem, least_of_options, ops_in_order


@dataclass(frozen=True, eq=False)
class Bounds:
    figures: Figures  # the best that each figure could be; utilisation has no bound
    hopeless: dict[int, int]  # lots that are late even in an empty shop, with the seconds by which
    bottleneck: int  # the type whose load lasts longest, or NONE

    def gap(self, key: str, figures: Figures) -> float:
        """How far a figure is, at most, from the best possible."""
        if ALL_FIGURES[key].more_is_better:
            return max(self.figures.get(key, 1) - figures[key], 0)
        return max(figures[key] - self.figures.get(key, 0), 0)


def bounds_of(problem: Problem) -> Bounds:
    ops, options, order = problem.ops, problem.options, ops_in_order(problem)
    arrivals, ends, tails = ops["release"].copy(), np.zeros(len(ops), np.int64), np.zeros(len(ops), np.int64)
    _walk_alone(problem, order, arrivals, ends, tails)
    completions = ends[problem.lots["stop_op"] - 1]
    late = completions - problem.lots["due"]

    # Work that has no choice of type must all pass through it, between the first arrival and the shortest tail.
    bound = np.flatnonzero((ops["stop_option"] - ops["first_option"] == 1) & (ops["running"] == 0))
    bound = bound[options["work"][ops["first_option"][bound]] > 0]
    kinds, work = options["type"][ops["first_option"][bound]], options["work"][ops["first_option"][bound]]
    free = problem.machines["free_from"].copy()
    running = np.flatnonzero(ops["running"])
    np.maximum.at(free, ops["machine"][running], ends[running])
    limits = np.zeros(len(problem.types), np.int64)
    for kind in np.unique(kinds).tolist():
        here = bound[kinds == kind]
        members = problem.members[problem.types[kind].first_member : problem.types[kind].stop_member]
        starts = np.maximum(free[members], arrivals[here].min())
        limits[kind] = _worked_off(problem, members, starts, int(work[kinds == kind].sum())) + tails[here].min()

    figures = lot_figures(problem, completions)
    figures["makespan_min"] = round(max(int(ends.max(initial=0)), int(limits.max(initial=0))) / MINUTE, 9)
    figures["setup_min"] = round(int(least_of_options(problem, "setup").sum()) / MINUTE, 9)
    hopeless = {lot: int(late[lot]) for lot in np.flatnonzero(late > 0).tolist()}
    return Bounds(figures, hopeless, int(limits.argmax()) if limits.any() else NONE)


@kernel
def _walk_alone(problem: Problem, order: Ints, arrivals: Ints, ends: Ints, tails: Ints) -> None:
    for op in order:
        row, leaves = problem.ops[op], NEVER
        ends[op] = NEVER
        for index in range(row.first_option, row.stop_option):
            option = problem.options[index]
            for member in range(problem.types[option.type].first_member, problem.types[option.type].stop_member):
                if row.machine == NONE or row.machine == problem.members[member]:
                    machine = problem.machines[problem.members[member]]
                    ready = row.fixed_start if row.running else max(arrivals[op], machine.free_from)
                    end = span_from(problem, machine, ready, option.work)[1]
                    ends[op], leaves = min(ends[op], end), min(leaves, end + option.transfer)
        if row.successor != NONE:
            arrivals[row.successor] = max(arrivals[row.successor], leaves)
    for position in range(len(order) - 1, -1, -1):
        row = problem.ops[order[position]]
        if row.successor != NONE:
            after, transfer, work = problem.ops[row.successor], NEVER, NEVER
            for index in range(row.first_option, row.stop_option):
                transfer = min(transfer, problem.options[index].transfer)
            for index in range(after.first_option, after.stop_option):
                work = min(work, problem.options[index].work)
            tails[order[position]] = transfer + work + tails[row.successor]


@kernel
def _worked_off(problem: Problem, machines: Ints, starts: Ints, work: int) -> int:
    """The first moment by which machines, each from its start, can have done this much work together."""
    low, high = 0, NEVER
    while low < high:
        middle, done = (low + high) // 2, 0
        for at in range(len(machines)):
            machine = problem.machines[machines[at]]
            done += max(worked(problem, machine, middle) - worked(problem, machine, starts[at]), 0)
            if done >= work:
                break
        low, high = (low, middle) if done >= work else (middle + 1, high)
    return low
