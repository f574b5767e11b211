"""How far a schedule departs from the plan that it would replace."""

import numpy as np

from scheduling.engine.compiling import kernel
from scheduling.engine.model.problem import NONE, REFERENCE, Ints, Problem, Table
from scheduling.engine.model.schedule import Schedule


def with_reference(problem: Problem, machine: Ints, start: Ints) -> Problem:
    """The problem of a replan. `machine` is NONE for a step that the earlier plan lacks."""
    reference = np.zeros(len(problem.ops), REFERENCE)
    reference["machine"], reference["start"] = machine, start
    return problem._replace(reference=reference)


def changed(problem: Problem, schedule: Schedule) -> Table:
    """Marks the steps on another machine, and the fewest that would have to move to restore each one's order."""
    reference = problem.reference
    marks: Table = reference["machine"] != NONE
    stayed = np.flatnonzero(reference["machine"] == schedule.machine)
    by_reference = stayed[np.lexsort((schedule.start[stayed], reference["start"][stayed], schedule.machine[stayed]))]
    ranks = np.lexsort((schedule.start[by_reference], schedule.machine[by_reference]))
    kept = np.zeros(len(ranks), np.bool_)
    _mark_longest_rise(ranks, np.zeros(len(ranks), np.int64), np.zeros(len(ranks), np.int64), kept)
    marks[by_reference[kept]] = False
    return marks


@kernel
def _mark_longest_rise(ranks: Ints, tails: Ints, below: Ints, kept: Table) -> None:
    """Patience sorting. `ranks` is a permutation, and `kept` is indexed by rank."""
    length = 0
    for rank in ranks:
        low, high = 0, length
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if tails[middle] < rank else (low, middle)
        tails[low], below[rank] = rank, tails[low - 1] if low else NONE
        length = max(length, low + 1)
    rank = tails[length - 1] if length else NONE
    while rank != NONE:
        kept[rank], rank = True, below[rank]
