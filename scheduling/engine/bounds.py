"""What no schedule can beat: each lot alone in an empty shop, and the load on each machine type, team and tool."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import kernel
from scheduling.engine.figures import ALL_FIGURES, Figures, lot_figures
from scheduling.engine.model.calendars import span_from, worked
from scheduling.engine.model.features import STAFFED_SHOP, supporting
from scheduling.engine.model.problem import (
    MINUTE,
    NEVER,
    NONE,
    WHOLE_PERSON,
    Ints,
    Problem,
    Table,
    least_of_options,
    members_of,
    ops_in_order,
    tool_uses,
)
from scheduling.engine.placement.timing import arrival_after, lag_after, ready_at

# The features under which each bound is known to hold.
_lots_alone_hold = supporting(*STAFFED_SHOP)  # people and tools only ever delay a step
_loads_hold = supporting(*STAFFED_SHOP)
_least_setup_holds = supporting(*STAFFED_SHOP)


@dataclass(frozen=True, eq=False)
class Bounds:
    figures: Figures  # the best that each figure could be, where a bound is known
    hopeless: dict[int, int]  # lots that are late even in an empty shop, with the seconds by which
    bottleneck: int  # the type whose load lasts longest, or NONE

    def gap(self, key: str, figures: Figures) -> float:
        """How far a figure is, at most, from the best possible."""
        if ALL_FIGURES[key].more_is_better:
            return max(self.figures.get(key, 1) - figures[key], 0)
        return max(figures[key] - self.figures.get(key, 0), 0)


class _Alone(NamedTuple):
    """For each step, if its lot had the shop to itself."""

    arrival: Ints
    end: Ints
    tail: Ints  # the least time from its end to the product's


def bounds_of(problem: Problem) -> Bounds:
    figures, hopeless, bottleneck = Figures(), dict[int, int](), NONE
    if _lots_alone_hold(problem):
        alone = _Alone(problem.ops["release"].copy(), *np.zeros((2, len(problem.ops)), np.int64))
        _walk_alone(problem, ops_in_order(problem), alone)
        complete = alone.end[problem.lots["stop_op"] - 1]
        late = complete - problem.lots["due"]
        hopeless = {lot: int(late[lot]) for lot in np.flatnonzero(late > 0).tolist()}
        makespan = int(alone.end.max(initial=0))
        if _loads_hold(problem) and (limits := _ends_of_loads(problem, alone)).any():
            makespan, bottleneck = max(makespan, int(limits.max())), int(limits.argmax())
        if _loads_hold(problem) and len(problem.resources):
            makespan = max(makespan, _end_of_teams(problem), _end_of_tools(problem))
        figures = lot_figures(problem, complete) | {"makespan_min": round(makespan / MINUTE, 9)}
    if _least_setup_holds(problem):
        figures["setup_min"] = round(int(least_of_options(problem, "setup").sum()) / MINUTE, 9)
    return Bounds(figures, hopeless, bottleneck)


def _ends_of_loads(problem: Problem, alone: _Alone) -> Ints:
    """For each type: work with no other must all pass through it, between the first arrival and the least tail."""
    ops, options = problem.ops, problem.options
    bound = np.flatnonzero((ops["stop_option"] - ops["first_option"] == 1) & (ops["running"] == 0))
    bound = bound[options["work"][ops["first_option"][bound]] > 0]
    kinds, work = options["type"][ops["first_option"][bound]], options["work"][ops["first_option"][bound]]
    free, running = problem.machines["free_from"].copy(), np.flatnonzero(ops["running"])
    np.maximum.at(free, ops["machine"][running], alone.end[running])
    limits = np.zeros(len(problem.types), np.int64)
    for kind in np.unique(kinds).tolist():
        here = bound[kinds == kind]
        members = problem.members[problem.types[kind].first_member : problem.types[kind].stop_member]
        starts = np.maximum(free[members], alone.arrival[here].min())
        limits[kind] = (
            _worked_off(problem, problem.machines[members], starts, int(work[kinds == kind].sum()))
            + alone.tail[here].min()
        )
    return limits


def _end_of_teams(problem: Problem) -> int:
    """Those who have a skill, and all people together, must do the work that nobody else can."""
    options, crews = problem.options, [frozenset(members_of(problem, crew)) for crew in range(len(problem.crews))]
    sizes, latest = problem.crews["heads"] * (problem.crews["share"] / WHOLE_PERSON), 0
    for team in {*crews, frozenset[int]().union(*crews)} - {frozenset()}:
        needed = np.append(sizes * [members <= team for members in crews], 0)
        seconds = needed[options["setup_crew"]] * options["setup"]
        seconds += needed[options["run_crew"]] * (options["work"] - options["setup"])
        # A changeover's rounding can move a second from the run to the setup.
        work = np.minimum.reduceat(seconds, problem.ops["first_option"]).sum()
        work -= len(problem.ops) * sizes.max() * bool(len(problem.changeovers))
        people = problem.resources[sorted(team)]
        latest = max(latest, _worked_off(problem, people, np.zeros(len(people), np.int64), int(work)))
    return latest


def _end_of_tools(problem: Problem) -> int:
    ops = problem.ops
    sole = ops["first_option"][(ops["stop_option"] - ops["first_option"] == 1) & (ops["running"] == 0)]
    users, tools = tool_uses(problem, sole)
    held = np.bincount(tools, problem.options["work"][sole[users]], len(problem.resources))
    return int((held / problem.resources["capacity"].clip(1)).max())


@kernel
def _walk_alone(problem: Problem, order: Ints, alone: _Alone) -> None:
    arrivals, ends, tails = alone.arrival, alone.end, alone.tail
    for op in order:
        row, leaves = problem.ops[op], NEVER
        ends[op] = NEVER
        for index in range(row.first_option, row.stop_option):
            option = problem.options[index]
            for member in range(problem.types[option.type].first_member, problem.types[option.type].stop_member):
                if row.machine == NONE or row.machine == problem.members[member]:
                    machine = problem.machines[problem.members[member]]
                    ready = ready_at(row, arrivals[op], machine.free_from)
                    end = span_from(problem, machine, ready, option.work)[1]
                    ends[op] = min(ends[op], end)
                    leaves = min(leaves, arrival_after(option, end))
        if row.successor != NONE:
            arrivals[row.successor] = max(arrivals[row.successor], leaves)
    for position in range(len(order) - 1, -1, -1):
        row = problem.ops[order[position]]
        if row.successor != NONE:
            after = problem.ops[row.successor]
            lag = work = NEVER
            for index in range(row.first_option, row.stop_option):
                lag = min(lag, lag_after(problem.options[index]))
            for index in range(after.first_option, after.stop_option):
                work = min(work, problem.options[index].work)
            tails[order[position]] = lag + work + tails[row.successor]


@kernel
def _worked_off(problem: Problem, workers: Table, starts: Ints, work: int) -> int:
    """The first moment by which machines or people, each from its start, can have done this much work together."""
    low, high = 0, NEVER
    while low < high:
        middle, done = (low + high) // 2, 0
        for at in range(len(workers)):
            done += max(worked(problem, workers[at], middle) - worked(problem, workers[at], starts[at]), 0)
            if done >= work:
                break
        low, high = (low, middle) if done >= work else (middle + 1, high)
    return low
