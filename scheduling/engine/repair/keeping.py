"""Keeps the machines and the order of an earlier plan, and shifts its times to fit the shop as it is now."""

import numpy as np

from scheduling.engine.model.problem import NEVER, NONE, Ints, Problem, least_work, machines_for, ops_in_order
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.sequences import follow, follow_round_pins
from scheduling.engine.placement.state import Precedent


def keep_sequence(
    problem: Problem, machine: Ints, turn: Ints, not_before: Ints | None = None, like: Precedent | None = None
) -> Schedule:
    """`machine` and `turn` are each step's machine and place in time in the earlier plan.

    Work that the plan lacks has the machine NONE, and goes last. Work that no longer fits before a pin goes after it.
    """
    order = in_turn(problem, np.where(machine == NONE, NEVER, turn))
    machine = allowed_machines(problem, machine)
    schedule, fixed = follow(problem, order, machine, not_before, like), problem.ops["fixed_start"]
    if ((fixed == NONE) | (fixed == schedule.start)).all():
        return schedule
    return follow_round_pins(problem, order, machine, not_before, like)


def in_turn(problem: Problem, turn: Ints) -> Ints:
    """The steps by `turn`, each after its predecessors, and the running ones first."""
    turns, successors = np.where(problem.ops["running"], -NEVER, turn).tolist(), problem.ops["successor"].tolist()
    topological = ops_in_order(problem)
    for op in topological.tolist():
        if successors[op] != NONE:
            turns[successors[op]] = max(turns[successors[op]], turns[op])
    return topological[np.argsort(np.array(turns, np.int64)[topological], kind="stable")]


def allowed_machines(problem: Problem, wanted: Ints) -> Ints:
    """The wanted machine where it is allowed, and else the allowed one with the least work."""
    ops, options, kinds = problem.ops, problem.options, problem.machines["type"]
    machine = np.where(ops["machine"] != NONE, ops["machine"], wanted).astype(np.int64)
    allowed = np.zeros(len(ops), bool)
    allowed[options["op"][options["type"] == np.append(kinds, NONE)[machine][options["op"]]]] = True
    reserved = problem.reservations[~allowed[problem.reservations["op"]]]
    machine[reserved["op"]], allowed[reserved["op"]] = reserved["machine"], True
    work = least_work(problem)
    loads = np.bincount(machine[allowed], work[allowed], len(kinds))
    for op in np.flatnonzero(~allowed).tolist():
        able = machines_for(problem, op)
        machine[op] = able[loads[able].argmin()]
        loads[machine[op]] += work[op]
    return machine
