"""Sorts steps by a time, keeping each after its predecessors."""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import kernel
from scheduling.engine.model.problem import NEVER, NONE, Ints, Problem, ops_in_order


class Sorter(NamedTuple):
    topological: Ints
    successor: Ints
    keys: Ints  # what the caller fills
    order: Ints  # the result
    counts: Ints


def new_sorter(problem: Problem) -> Sorter:
    size, successor = len(problem.ops), problem.ops["successor"].astype(np.int64)
    keys, order = np.zeros((2, size), np.int64)
    return Sorter(ops_in_order(problem), successor, keys, order, np.zeros(2 * size + 3, np.int64))


@kernel
def sort(sorter: Sorter) -> None:
    """A step whose key lies after its successor's is pulled forward to that."""
    keys, order, counts = sorter.keys, sorter.order, sorter.counts
    size = len(keys)
    low, high = NEVER, -NEVER
    for position in range(size - 1, -1, -1):
        op = sorter.topological[position]
        if sorter.successor[op] != NONE:
            keys[op] = min(keys[op], keys[sorter.successor[op]])
        low, high = min(low, keys[op]), max(high, keys[op])
    shift = 0
    while (high - low) >> shift > 2 * size:
        shift += 1

    # Counting into buckets leaves the insertion sort almost nothing to do.
    buckets = ((high - low) >> shift) + 2
    for bucket in range(buckets):
        counts[bucket] = 0
    for op in range(size):
        counts[((keys[op] - low) >> shift) + 1] += 1
    for bucket in range(1, buckets):
        counts[bucket] += counts[bucket - 1]
    for op in sorter.topological:
        bucket = (keys[op] - low) >> shift
        order[counts[bucket]] = op
        counts[bucket] += 1
    for position in range(1, size):
        op, at = order[position], position
        while at and keys[order[at - 1]] > keys[op]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = op
