"""The order of work after a disturbance. A lot that comes late loses its turn, so that no machine idles for it."""

import numpy as np

from scheduling.engine.compiling import inline, kernel
from scheduling.engine.problem import NEVER, NONE, Floats, Ints, Problem, Table, record
from scheduling.engine.timing import free_after, option_on, place

TURN = record(rank="f8", position="i8", machine="i8", arrival="i8", awaited="i4", firm="i4")


def reordered(problem: Problem, order: Ints, machine: Ints, rank: Floats, not_before: Ints, deadline: Ints) -> Ints:
    """The operations by the later of their rank and their lot's arrival, and then as in `order`.

    One with a deadline keeps its rank. Each comes after its predecessors.
    """
    ops, turns = problem.ops, np.zeros(len(order), TURN)
    turns["rank"], turns["machine"], turns["firm"] = rank, machine, deadline != NEVER
    turns["arrival"] = np.maximum(ops["release"], not_before)
    turns["awaited"] = ops["stop_predecessor"] - ops["first_predecessor"]
    turns["position"][order] = np.arange(len(order))
    free, family = problem.machines["free_from"].copy(), problem.machines["family"].astype(np.int64)
    heap, result = np.zeros((2, len(order)), np.int64)
    _reorder(problem, turns, free, family, heap, result)
    return result


@kernel
def _reorder(problem: Problem, turns: Table, free: Ints, family: Ints, heap: Ints, order: Ints) -> None:
    size = 0
    for op in range(len(turns)):
        if turns[op].awaited == 0:
            size = _push(turns, heap, size, op)
    for done in range(len(order)):
        op = order[done] = heap[0]
        size = _pop(turns, heap, size)
        row, at = problem.ops[op], turns[op].machine
        machine, option = problem.machines[at], problem.options[option_on(problem, op, at)]
        ready = row.fixed_start if row.running else max(turns[op].arrival, free[at])
        start, end = place(problem, machine, family[at], option, ready)
        free[at], family[at] = free_after(machine, start, end), option.family
        if row.successor != NONE:
            following = turns[row.successor]
            following.arrival = max(following.arrival, end + option.transfer)
            following.awaited -= 1
            if following.awaited == 0:
                if not following.firm:
                    following.rank = max(following.rank, following.arrival)
                size = _push(turns, heap, size, row.successor)


@inline
def _before(turns: Table, one: int, other: int) -> bool:
    a, b = turns[one], turns[other]
    return bool(a.rank < b.rank or (a.rank == b.rank and a.position < b.position))


@inline
def _push(turns: Table, heap: Ints, size: int, op: int) -> int:
    at = size
    while at and _before(turns, op, heap[(at - 1) // 2]):
        heap[at] = heap[(at - 1) // 2]
        at = (at - 1) // 2
    heap[at] = op
    return size + 1


@inline
def _pop(turns: Table, heap: Ints, size: int) -> int:
    size -= 1
    at, last = 0, heap[size]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _before(turns, heap[child + 1], heap[child]):
            child += 1
        if not _before(turns, heap[child], last):
            break
        heap[at] = heap[child]
        at = child
    heap[at] = last
    return size
