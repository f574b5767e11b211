"""What follows from a finished schedule by the rules of `timing`: options, changeovers, arrivals and waits."""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import kernel
from scheduling.engine.model.calendars import span_from, worked
from scheduling.engine.model.problem import NONE, SETUP_PHASE, Ints, Problem, predecessors
from scheduling.engine.model.schedule import Draft, Schedule, blank_draft, leading_people, machine_order
from scheduling.engine.placement.timing import arrival_after, changeover, option_on, setup_seconds


class Details(NamedTuple):
    """For each step."""

    option: Ints
    setup: Ints  # working seconds, changeover included
    setup_end: Ints
    work: Ints  # working seconds in all


class Arrivals(NamedTuple):
    """For each step."""

    here: Ints  # when its lot, with all its components, is at the machine
    onward: Ints  # when it lets its successor start
    wait: Ints  # its machine's working seconds from `here` to its start


def details_of(problem: Problem, schedule: Schedule) -> Details:
    details = Details(*np.zeros((len(Details._fields), len(problem.ops)), np.int64))
    machine, start = (np.ascontiguousarray(column, np.int64) for column in (schedule.machine, schedule.start))
    details.option[:] = schedule.option if len(schedule.option) else NONE
    _fill_details(problem, machine, start, machine_order(schedule), details)
    setups = schedule.stints[schedule.stints["phase"] == SETUP_PHASE]
    np.maximum.at(details.setup_end, setups["op"], setups["end"])
    return details


def draft_of(problem: Problem, schedule: Schedule) -> Draft:
    details, draft = details_of(problem, schedule), blank_draft(len(problem.ops))
    draft["machine"], draft["option"] = schedule.machine, details.option
    draft["start"], draft["end"] = schedule.start, schedule.end
    draft["changeover"] = details.work - problem.options["work"][details.option]
    draft["person"] = leading_people(schedule.stints, len(draft))
    return draft


def arrivals_of(problem: Problem, draft: Draft) -> Arrivals:
    arrivals = Arrivals(problem.ops["release"].copy(), *np.zeros((2, len(draft)), np.int64))
    _fill_arrivals(problem, draft, arrivals)
    return arrivals


def option_of(problem: Problem, schedule: Schedule, op: int) -> int:
    return int(schedule.option[op]) if len(schedule.option) else option_on(problem, op, schedule.machine[op])


def arrival_from_predecessors(problem: Problem, schedule: Schedule, op: int) -> int:
    """When one step's lot, with its components, has come from the steps before it. 0 if there are none."""
    ends = {option_of(problem, schedule, each): schedule.end[each] for each in predecessors(problem, op)}
    return max((int(arrival_after(problem.options[option], end)) for option, end in ends.items()), default=0)


@kernel
def _fill_details(problem: Problem, machines: Ints, starts: Ints, order: Ints, details: Details) -> None:
    previous, family = NONE, 0
    for op in order:
        machine = problem.machines[machines[op]]
        if machines[op] != previous:
            previous, family = machines[op], machine.family
        if details.option[op] == NONE:
            details.option[op] = option_on(problem, op, machines[op])
        option = problem.options[details.option[op]]
        added = changeover(problem, machine, family, option)
        details.setup[op] = option.setup + added
        details.work[op] = option.work + added
        details.setup_end[op] = span_from(
            problem, machine, starts[op], setup_seconds(problem, machine, family, option)
        )[1]
        family = option.family


@kernel
def _fill_arrivals(problem: Problem, draft: Draft, arrivals: Arrivals) -> None:
    for op in range(len(draft)):
        arrivals.onward[op] = arrival_after(problem.options[draft[op].option], draft[op].end)
        successor = problem.ops[op].successor
        if successor != NONE:
            arrivals.here[successor] = max(arrivals.here[successor], arrivals.onward[op])
    for op in range(len(draft)):
        machine = problem.machines[draft[op].machine]
        arrivals.wait[op] = worked(problem, machine, draft[op].start) - worked(problem, machine, arrivals.here[op])
