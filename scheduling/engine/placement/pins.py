"""Decides which pinned starts can be kept, and reserves room for them.

Each pinned step gets its slot, and so does all the work that must precede it. Those earlier slots are then
pushed as late as they can go. The builder may run such work sooner, but lets nothing else take its room, so a pin
that is kept here is kept under every rule.
"""

from bisect import bisect_left
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scheduling.engine.model.problem import (
    NEVER,
    NONE,
    RESERVATION,
    Problem,
    ReservationRow,
    Table,
    has_stints,
    machines_for,
    ops_in_order,
    predecessors,
)
from scheduling.engine.placement.people.pins import reserve_staffed
from scheduling.engine.placement.people.reserved import Obstacle, Unkept
from scheduling.engine.placement.state import Precedent
from scheduling.engine.placement.timing import (
    Placement,
    arrival_after,
    end_before,
    free_after,
    option_on,
    place,
    place_behind,
    place_running,
    start_cautiously_by,
)

__all__ = ["Obstacle", "Unkept", "reserve"]


class _Slot(NamedTuple):
    """A step's placement, in a form that sorts by time."""

    start: int
    end: int
    rank: int  # orders work of no length within one instant
    op: int
    placed: Placement


def reserve(problem: Problem, like: Precedent | None = None) -> tuple[Problem, list[Unkept]]:
    """The problem with its reservations. A step whose pin cannot be kept starts at the pin's time or later."""
    ops = problem.ops.copy()
    pinned = np.flatnonzero((ops["fixed_start"] != NONE) & (ops["running"] == 0))
    if not len(pinned):
        return problem._replace(reserved_stints=problem.reserved_stints[:0]), []
    pins = sorted(pinned.tolist(), key=lambda op: int(ops["fixed_start"][op]))
    dropped: dict[int, Unkept] = {}
    ops["release"][pinned] = np.maximum(ops["release"][pinned], ops["fixed_start"][pinned])
    problem = problem._replace(ops=ops)
    if has_stints(problem):
        return reserve_staffed(problem, pins, like or Precedent())
    favoured: set[int] = set()
    while True:
        slots = _Slots(problem)
        wanted = sorted((op for op in pins if op not in dropped), key=lambda op: bool(ops["machine"][op] == NONE))
        clashes = {op: clash for op in wanted if (clash := slots.pin(op))}
        held = sorted((op for op in pins if op in slots.of_op), key=lambda op: op not in favoured)
        missed = {op: miss for op in held if (miss := slots.lead_to(op))}
        if not missed:
            break
        # A pin may have failed only because another's earlier steps took the room, so it gets one turn at the front.
        dropped |= {op: miss for op, miss in missed.items() if op in favoured}
        favoured |= missed.keys()
    unkept = sorted((dropped | clashes).values(), key=lambda pin: pin.op)
    ops["fixed_start"][[pin.op for pin in unkept]] = NONE
    return problem._replace(reservations=slots.reservations()), unkept


class _Slots:
    """Each machine's, in order of time. Unlike a `ShopState` it can take one back, and name what is in the way."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.ranks = np.argsort(ops_in_order(problem))
        self.on_machine: dict[int, list[_Slot]] = defaultdict(list)
        self.of_op: dict[int, _Slot] = {}
        for op in np.flatnonzero(problem.ops["running"]).tolist():
            self._put([self._slot(op, place_running(problem, op))])

    def pin(self, op: int) -> Unkept | None:
        """Gives a step its pinned start on the machine where it ends soonest, or says what prevents that."""
        start = int(self.problem.ops[op].fixed_start)
        if self.problem.ops[op].release > start:
            return Unkept(op, Obstacle.NOT_THERE, moment=int(self.problem.ops[op].release))
        tries = [self._try_at(op, machine, start) for machine in self._machines(op)]
        if fits := [slots for slots in tries if isinstance(slots, list)]:
            self._put(min(fits, key=lambda slots: slots[0].end))
            return None
        return max((clash for clash in tries if isinstance(clash, Unkept)), key=lambda clash: clash.obstacle.value)

    def lead_to(self, pin: int) -> Unkept | None:
        """Places all that must precede a pinned step as early as it can go, unless that is too late."""
        undo = []
        for op in sorted(self._unplaced_before(pin), key=lambda op: self.ranks[op]):
            ready = self._arrival(op)
            slots = min((self._first_gap(op, m, ready) for m in self._machines(op)), key=lambda s: self._onward(s[0]))
            undo.append((slots[0], [self.of_op[slot.op] for slot in slots[1:]]))
            self._put(slots)
        arrival = self._arrival(pin)
        if arrival <= self.of_op[pin].start:
            return None
        for added, displaced in reversed(undo):
            self.on_machine[added.placed.machine].remove(self.of_op.pop(added.op))
            self._put(displaced)
        return Unkept(pin, Obstacle.NOT_THERE, moment=arrival)

    def reservations(self) -> Table:
        problem, rows = self.problem, []
        start_of: dict[int, int] = defaultdict(lambda: NEVER)
        busy_from: dict[int, int] = defaultdict(lambda: NEVER)
        for slot in sorted(self.of_op.values(), reverse=True):
            op, option, machine = problem.ops[slot.op], slot.placed.option, slot.placed.machine
            if op.running:
                continue
            start, end = (
                slot.start,
                min(busy_from[machine], end_before(problem.options[option], start_of[op.successor])),
            )
            if op.fixed_start == NONE:
                start = max(start, start_cautiously_by(problem, option, machine, end))
            start_of[slot.op] = busy_from[machine] = start
            rows.append(ReservationRow(slot.op, option, machine, latest_start=start, latest_end=end))
        table = np.array(rows[::-1], RESERVATION)
        return table[np.argsort(table["machine"], kind="stable")]

    def _slot(self, op: int, placed: Placement) -> _Slot:
        return _Slot(int(placed.start), int(placed.end), self.ranks[op], op, placed)

    def _machines(self, op: int) -> list[int]:
        only = int(self.problem.ops[op].machine)
        return machines_for(self.problem, op) if only == NONE else [only]

    def _unplaced_before(self, op: int) -> list[int]:
        found = [op]
        for later in found:
            found += [before for before in predecessors(self.problem, later) if before not in self.of_op]
        return found[1:]

    def _onward(self, slot: _Slot) -> int:
        return int(arrival_after(self.problem.options[slot.placed.option], slot.end))

    def _arrival(self, op: int) -> int:
        coming = (self._onward(self.of_op[before]) for before in predecessors(self.problem, op))
        return max([int(self.problem.ops[op].release), *coming])

    def _try_at(self, op: int, machine: int, start: int) -> list[_Slot] | Unkept:
        problem, others = self.problem, self.on_machine[machine]
        if start < (free := int(problem.machines[machine].free_from)):
            return Unkept(op, Obstacle.NOT_FREE, machine, moment=free)
        instant = problem.options[option_on(problem, op, machine)].work == 0
        gap = bisect_left(others, (start, start if instant else NEVER, self.ranks[op]))
        if gap and free_after(problem, others[gap - 1].placed) > start:
            return Unkept(op, Obstacle.OCCUPIED, machine, others[gap - 1].op)
        slot = self._slot_in(op, machine, gap, start)
        if slot.start != start:
            return Unkept(op, Obstacle.CLOSED, machine)
        return self._with_next(slot, gap) or Unkept(op, Obstacle.OCCUPIED, machine, others[gap].op)

    def _first_gap(self, op: int, machine: int, ready: int) -> list[_Slot]:
        gap = bisect_left(self.on_machine[machine], (ready,))
        while not (slots := self._with_next(self._slot_in(op, machine, gap, ready), gap)):
            gap += 1
        return slots

    def _slot_in(self, op: int, machine: int, gap: int, ready: int) -> _Slot:
        problem, option = self.problem, option_on(self.problem, op, machine)
        if not gap:
            row = problem.machines[machine]
            return self._slot(op, place(problem, option, machine, row.family, max(ready, row.free_from)))
        before = self.on_machine[machine][gap - 1]
        free = free_after(problem, before.placed)
        if before.start == free and before.rank > self.ranks[op] and problem.options[option].work == 0:
            free += 1
        return self._slot(op, place_behind(problem, before.placed, option, max(ready, free)))

    def _with_next(self, slot: _Slot, gap: int) -> list[_Slot]:
        """The slot, and the next one with its new changeover. Empty if that one would have to move or end too late."""
        problem, others = self.problem, self.on_machine[slot.placed.machine]
        if gap == len(others):
            return [slot]
        after = others[gap]
        if slot > after or free_after(problem, slot.placed) > after.start or problem.ops[after.op].running:
            return []
        changed = self._slot(after.op, place_behind(problem, slot.placed, after.placed.option, after.start))
        successor = self.of_op.get(problem.ops[after.op].successor)
        collides = gap + 1 < len(others) and free_after(problem, changed.placed) > others[gap + 1].start
        late = successor is not None and changed.end > after.end and self._onward(changed) > successor.start
        return [] if changed.start != after.start or collides or late else [slot, changed]

    def _put(self, slots: list[_Slot]) -> None:
        for slot in slots:
            others = self.on_machine[slot.placed.machine]
            if slot.op in self.of_op:
                others[others.index(self.of_op[slot.op])] = slot
            else:
                others.insert(bisect_left(others, slot), slot)
            self.of_op[slot.op] = slot
