"""Keeps the machines and the order of an earlier plan, and shifts its times to fit the shop as it is now."""

import numpy as np

from scheduling.engine.problem import (
    NEVER,
    NONE,
    Ints,
    Problem,
    Schedule,
    least_work,
    machines_for,
    ops_in_order,
    predecessors,
)
from scheduling.engine.sequences import follow
from scheduling.engine.timing import free_after, leaves_room, option_on, place


def keep_sequence(problem: Problem, machine: Ints, turn: Ints, not_before: Ints | None = None) -> Schedule:
    """`machine` and `turn` are each operation's machine and place in time in the earlier plan.

    Work that the plan lacks has the machine NONE, and goes last. Work that no longer fits before a pin goes after it.
    """
    order = in_turn(problem, np.where(machine == NONE, NEVER, turn))
    machine = allowed_machines(problem, machine)
    schedule, fixed = follow(problem, order, machine, not_before), problem.ops["fixed_start"]
    if ((fixed == NONE) | (fixed == schedule.start)).all():
        return schedule
    return _RoundPins(problem, machine, not_before).timed(order)


def in_turn(problem: Problem, turn: Ints) -> Ints:
    """The operations by `turn`, each after its predecessors, and the running ones first."""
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


class _RoundPins:
    """Follows an order, but lets nothing take the room that is reserved for pins and for the work before them."""

    def __init__(self, problem: Problem, machine: Ints, not_before: Ints | None) -> None:
        self.problem, reserved = problem, problem.reservations
        self.schedule = Schedule.blank(len(problem.ops))._replace(machine=machine.copy())
        self.schedule.machine[reserved["op"]] = reserved["machine"]
        self.arrival = problem.ops["release"].copy()
        if not_before is not None:
            self.arrival = np.maximum(self.arrival, not_before)
            self.arrival[reserved["op"]] = problem.ops["release"][reserved["op"]]
        self.free, self.family = problem.machines["free_from"].tolist(), problem.machines["family"].tolist()
        self.placed, self.reserved = set[int](), set(reserved["op"].tolist())
        self.ahead = [list(reserved[reserved["machine"] == at][::-1]) for at in range(len(problem.machines))]

    def timed(self, order: Ints) -> Schedule:
        for op in order.tolist():
            if op in self.reserved:
                self._place_reserved(op)
                continue
            ahead = self.ahead[self.schedule.machine[op]]
            while ahead and not self.problem.ops[op].running and not self._leaves_room(op):
                self._place_reserved(int(ahead[-1].op))
            self._place(op)
        return self.schedule

    def _place_reserved(self, wanted: int) -> None:
        stack = [wanted]
        while stack:
            op = stack[-1]
            if op in self.placed:
                stack.pop()
                continue
            ahead = self.ahead[self.schedule.machine[op]]
            before = [*predecessors(self.problem, op), ahead[-1].op]
            if waiting := [int(other) for other in before if other != op and other not in self.placed]:
                stack += waiting
            else:
                ahead.pop()
                self._place(op)

    def _leaves_room(self, op: int) -> bool:
        problem, at = self.problem, self.schedule.machine[op]
        option, start, end = self._timing(op)
        return leaves_room(
            problem, problem.machines[at], problem.options[option].family, start, end, self.ahead[at][-1]
        )

    def _timing(self, op: int) -> tuple[int, int, int]:
        problem, row, at = self.problem, self.problem.ops[op], self.schedule.machine[op]
        option = option_on(problem, op, at)
        ready = row.fixed_start if row.running else max(self.arrival[op], self.free[at])
        return option, *place(problem, problem.machines[at], self.family[at], problem.options[option], ready)

    def _place(self, op: int) -> None:
        index, start, end = self._timing(op)
        option, at, successor = self.problem.options[index], self.schedule.machine[op], self.problem.ops[op].successor
        self.schedule.start[op], self.schedule.end[op] = start, end
        self.free[at], self.family[at] = free_after(self.problem.machines[at], start, end), option.family
        self.placed.add(op)
        if successor != NONE:
            self.arrival[successor] = max(self.arrival[successor], end + option.transfer)
