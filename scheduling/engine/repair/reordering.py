"""The order of work after a disturbance. A lot that comes late loses its turn, so that no machine idles for it."""

import numpy as np

from scheduling.engine.compiling import inline, kernel
from scheduling.engine.model.problem import NEVER, NONE, Floats, Ints, Problem, Table, record
from scheduling.engine.placement.sequences import earliest_on
from scheduling.engine.placement.state import ShopState, new_state, take

TURN = record(
    rank="f8",  # the least goes first
    position="i8",  # settles ties
    machine="i8",
    is_firm="i4",  # it keeps its rank however late its lot comes
)


def reordered(problem: Problem, order: Ints, machine: Ints, rank: Floats, not_before: Ints, deadline: Ints) -> Ints:
    """The steps by the later of their rank and their lot's arrival, and then as in `order`.

    One with a deadline keeps its rank. Each comes after its predecessors.
    """
    turns = np.zeros(len(order), TURN)
    turns["rank"], turns["machine"] = rank, machine
    turns["is_firm"] = deadline != NEVER
    turns["position"][order] = np.arange(len(order))
    heap, result = np.zeros((2, len(order)), np.int64)
    _reorder(problem, new_state(problem, not_before), turns, heap, result)
    return result


@kernel
def _reorder(problem: Problem, state: ShopState, turns: Table, heap: Ints, order: Ints) -> None:
    size = 0
    for op in range(len(turns)):
        if state.steps[op].predecessors == 0:
            size = _push(turns, heap, size, op)
    for done in range(len(order)):
        op = order[done] = heap[0]
        size = _pop(turns, heap, size)
        successor = take(problem, state, earliest_on(problem, state, op, turns[op].machine))
        if successor != NONE:
            if not turns[successor].is_firm:
                turns[successor].rank = max(turns[successor].rank, state.steps[successor].arrival)
            size = _push(turns, heap, size, successor)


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
