"""Decides which pinned starts can be kept, and reserves room for them.

Each pinned operation gets its slot, and so does all the work that must precede it. Those earlier slots are then
pushed as late as they can go. The builder may run such work sooner, but lets nothing else take its room, so a pin
that is kept here is kept under every rule.
"""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from scheduling.engine.calendars import latest_start
from scheduling.engine.problem import (
    NANO,
    NEVER,
    NONE,
    RESERVATION,
    Problem,
    Table,
    machines_for,
    ops_in_order,
    predecessors,
)
from scheduling.engine.timing import free_after, option_on, place


class Obstacle(Enum):
    CLOSED = auto()  # outside the machine's working time
    NOT_FREE = auto()  # before the machine is free for this plan
    OCCUPIED = auto()  # by `other`, which is running or pinned
    NOT_THERE = auto()  # the lot cannot arrive before `moment`


@dataclass(frozen=True)
class Unkept:
    op: int
    obstacle: Obstacle
    machine: int = NONE
    other: int = NONE
    moment: int = 0


class _Slot(NamedTuple):
    start: int
    end: int
    rank: int  # orders work of no length within one instant
    op: int
    option: int
    machine: int


def reserve(problem: Problem) -> tuple[Problem, list[Unkept]]:
    """The problem with its reservations. An operation whose pin cannot be kept starts at the pin's time or later."""
    ops = problem.ops.copy()
    pinned = np.flatnonzero((ops["fixed_start"] != NONE) & (ops["running"] == 0))
    if not len(pinned):
        return problem, []
    pins = sorted(pinned.tolist(), key=lambda op: int(ops["fixed_start"][op]))
    dropped: dict[int, Unkept] = {}
    ops["release"][pinned] = np.maximum(ops["release"][pinned], ops["fixed_start"][pinned])
    problem = problem._replace(ops=ops)
    favoured: set[int] = set()
    while True:
        board = _Board(problem)
        wanted = sorted((op for op in pins if op not in dropped), key=lambda op: bool(ops["machine"][op] == NONE))
        clashes = {op: clash for op in wanted if (clash := board.pin(op))}
        held = sorted((op for op in pins if op in board.slots), key=lambda op: op not in favoured)
        missed = {op: miss for op in held if (miss := board.lead_to(op))}
        if not missed:
            break
        # A pin may have failed only because another's earlier steps took the room, so it gets one turn at the front.
        dropped |= {op: miss for op, miss in missed.items() if op in favoured}
        favoured |= missed.keys()
    unkept = sorted((dropped | clashes).values(), key=lambda pin: pin.op)
    ops["fixed_start"][[pin.op for pin in unkept]] = NONE
    return problem._replace(reservations=board.reservations()), unkept


class _Board:
    """Slots on each machine, in order of time."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.ranks = np.argsort(ops_in_order(problem))
        self.lanes: dict[int, list[_Slot]] = defaultdict(list)
        self.slots: dict[int, _Slot] = {}
        for op in np.flatnonzero(problem.ops["running"]).tolist():
            row = problem.ops[op]
            span = place(problem, problem.machines[row.machine], 0, problem.options[row.first_option], row.fixed_start)
            self._put([_Slot(*span, self.ranks[op], op, row.first_option, row.machine)])

    def pin(self, op: int) -> Unkept | None:
        """Gives an operation its pinned start on the machine where it ends soonest, or says what prevents that."""
        start = int(self.problem.ops[op].fixed_start)
        if self.problem.ops[op].release > start:
            return Unkept(op, Obstacle.NOT_THERE, moment=int(self.problem.ops[op].release))
        tries = [self._try_at(op, machine, start) for machine in self._machines(op)]
        if fits := [slots for slots in tries if isinstance(slots, list)]:
            self._put(min(fits, key=lambda slots: slots[0].end))
            return None
        return max((clash for clash in tries if isinstance(clash, Unkept)), key=lambda clash: clash.obstacle.value)

    def lead_to(self, pin: int) -> Unkept | None:
        """Places all that must precede a pinned operation as early as it can go, unless that is too late."""
        undo = []
        for op in sorted(self._unplaced_before(pin), key=lambda op: self.ranks[op]):
            ready = self._arrival(op)
            slots = min((self._first_gap(op, m, ready) for m in self._machines(op)), key=lambda s: self._leaves(s[0]))
            undo.append((slots[0], [self.slots[slot.op] for slot in slots[1:]]))
            self._put(slots)
        arrival = self._arrival(pin)
        if arrival <= self.slots[pin].start:
            return None
        for added, displaced in reversed(undo):
            self.lanes[added.machine].remove(self.slots.pop(added.op))
            self._put(displaced)
        return Unkept(pin, Obstacle.NOT_THERE, moment=arrival)

    def reservations(self) -> Table:
        problem, latest, rows = self.problem, dict[int, int](), []
        limits: dict[int, int] = defaultdict(lambda: NEVER)
        for slot in sorted(self.slots.values(), reverse=True):
            op, option, machine = problem.ops[slot.op], problem.options[slot.option], problem.machines[slot.machine]
            if op.running:
                continue
            end = min(limits[slot.machine], latest.get(op.successor, NEVER) - option.transfer)
            start = slot.start
            if op.fixed_start == NONE:
                into = machine.matrix + option.family + machine.families * np.arange(machine.families)
                longest = option.work - (-int(problem.changeovers[into].max(initial=0)) // NANO)
                start = max(start, latest_start(problem, machine, end - int(machine.families > 0), longest))
            latest[slot.op] = limits[slot.machine] = start
            rows.append((slot.op, slot.option, slot.machine, start, end))
        table = np.array(rows[::-1], RESERVATION)
        return table[np.argsort(table["machine"], kind="stable")]

    def _machines(self, op: int) -> list[int]:
        only = int(self.problem.ops[op].machine)
        return machines_for(self.problem, op) if only == NONE else [only]

    def _unplaced_before(self, op: int) -> list[int]:
        found = [op]
        for later in found:
            found += [before for before in predecessors(self.problem, later) if before not in self.slots]
        return found[1:]

    def _leaves(self, slot: _Slot) -> int:
        return int(slot.end + self.problem.options[slot.option].transfer)

    def _arrival(self, op: int) -> int:
        leaving = (self._leaves(self.slots[before]) for before in predecessors(self.problem, op))
        return max([int(self.problem.ops[op].release), *leaving])

    def _try_at(self, op: int, machine: int, start: int) -> list[_Slot] | Unkept:
        lane, row = self.lanes[machine], self.problem.machines[machine]
        if start < row.free_from:
            return Unkept(op, Obstacle.NOT_FREE, machine, moment=int(row.free_from))
        instant = self.problem.options[option_on(self.problem, op, machine)].work == 0
        gap = bisect_left(lane, (start, start if instant else NEVER, self.ranks[op]))
        if gap and free_after(row, lane[gap - 1].start, lane[gap - 1].end) > start:
            return Unkept(op, Obstacle.OCCUPIED, machine, lane[gap - 1].op)
        slot = self._slot_in(op, machine, gap, start)
        if slot.start != start:
            return Unkept(op, Obstacle.CLOSED, machine)
        return self._with_next(slot, gap) or Unkept(op, Obstacle.OCCUPIED, machine, lane[gap].op)

    def _first_gap(self, op: int, machine: int, ready: int) -> list[_Slot]:
        gap = bisect_left(self.lanes[machine], (ready,))
        while not (slots := self._with_next(self._slot_in(op, machine, gap, ready), gap)):
            gap += 1
        return slots

    def _slot_in(self, op: int, machine: int, gap: int, ready: int) -> _Slot:
        row, index = self.problem.machines[machine], option_on(self.problem, op, machine)
        free, family = row.free_from, row.family
        if gap:
            before = self.lanes[machine][gap - 1]
            free, family = free_after(row, before.start, before.end), self.problem.options[before.option].family
            if before.start == free and before.rank > self.ranks[op] and self.problem.options[index].work == 0:
                free += 1
        start, end = place(self.problem, row, family, self.problem.options[index], max(ready, free))
        return _Slot(int(start), int(end), self.ranks[op], op, index, machine)

    def _with_next(self, slot: _Slot, gap: int) -> list[_Slot]:
        """The slot, and the next one with its new changeover. Empty if that one would have to move or end too late."""
        problem, lane, machine = self.problem, self.lanes[slot.machine], self.problem.machines[slot.machine]
        if gap == len(lane):
            return [slot]
        after = lane[gap]
        if slot > after or free_after(machine, slot.start, slot.end) > after.start or problem.ops[after.op].running:
            return []
        family = problem.options[slot.option].family
        start, end = place(problem, machine, family, problem.options[after.option], after.start)
        changed, successor = after._replace(end=int(end)), self.slots.get(problem.ops[after.op].successor)
        collides = gap + 1 < len(lane) and free_after(machine, start, end) > lane[gap + 1].start
        late = successor is not None and end > after.end and self._leaves(changed) > successor.start
        return [] if start != after.start or collides or late else [slot, changed]

    def _put(self, slots: list[_Slot]) -> None:
        for slot in slots:
            lane = self.lanes[slot.machine]
            if slot.op in self.slots:
                lane[lane.index(self.slots[slot.op])] = slot
            else:
                lane.insert(bisect_left(lane, slot), slot)
            self.slots[slot.op] = slot
