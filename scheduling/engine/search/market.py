"""A market for machine time, which finds out which lots should wait: an augmented Lagrangian relaxation.

Each type's working time is cut into cells, and each cell has a price. A lot, with its components, buys the cells that
cost it least, its own lateness included. Prices rise where more is bought than there is. The times bought still
overlap a little, but as an order of operations they are far better than any rule's.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.calendars import span_from, worked
from scheduling.engine.compiling import kernel
from scheduling.engine.drafts import Draft
from scheduling.engine.problem import Floats, Ints, Problem, Table, record

# What a lot pays for ending after `due`: `slope` for each second, and `fine` once.
STAKE = record(due="i8", slope="f8", fine="f8", row="i8")
# Times are in ticks: one tick is the working time of one cell.
TERMS = record(tick="f8", last="i8", stiffness="f8", floor="f8", usable="f8", margin="i8")
MOST_TICKS = 3000
_MOST_CHOICES = 30_000_000
_CELLS_PER_OPERATION = 1.5


class Market(NamedTuple):
    terms: Table  # one row
    stakes: Table  # for each lot
    order: Ints  # the operations, each product's together and each after its predecessors
    products: Ints  # where each product begins in `order`
    length: Floats  # for each option, in cells
    clock: Floats  # [type, cell]: when the cell begins
    capacity: Floats
    stiffness: Floats  # for each type: how much the price rises for each cell bought beyond its capacity
    load: Floats
    toll: Floats  # the Lagrange multipliers
    price: Floats  # the toll, and more where the cell is overbought
    cell: Ints  # for each operation, where it begins
    option: Ints
    arriving: Floats  # [row of a lot, tick]: the least cost of being ready for its next step by then
    leaving: Floats
    choices: Table  # [operation of the product, tick]: the cell and option behind that cost
    by_tick: Ints  # for each operation, the tick by which it is to be done


def new_market(problem: Problem, draft: Draft, stakes: Table, most_cells: float) -> Market:
    """A market that starts from a schedule. `most_cells` bounds the cells that all options together may weigh."""
    lots, ops, options = problem.lots, problem.ops, problem.options
    root = np.arange(len(lots))
    for lot in np.argsort(lots["depth"], kind="stable")[np.count_nonzero(lots["depth"] == 0) :].tolist():
        root[lot] = root[lots[lot].feeds]
    order = np.lexsort((-lots["depth"][ops["lot"]], root[ops["lot"]]))
    products = np.flatnonzero(np.diff(root[ops["lot"][order]], prepend=-1, append=len(lots)))
    by_root = np.argsort(root, kind="stable")
    stakes["row"][by_root] = np.arange(len(lots)) - np.searchsorted(root[by_root], root[by_root])

    kinds, span = options["type"][draft["option"]], 1.25 * max(draft["end"].max(), 1)
    work, largest = _expected_work(problem, draft), int(np.diff(products).max())
    ticks = max(min(MOST_TICKS, _MOST_CHOICES / largest, most_cells / len(options)), 20)
    tick = max(work[draft["option"]].mean() / _CELLS_PER_OPERATION, span / ticks, 1)
    last = int(span / tick) + 2
    length = np.minimum(work / tick, last)
    clock, capacity = np.zeros((2, len(problem.types), last + int(length.max()) + 4))
    _cut_cells(problem, tick, clock, capacity)

    terms = np.zeros(1, TERMS)
    terms["tick"], terms["last"], terms["margin"] = tick, last, last // 6 + 10
    # About the price at which the marginal lot of an overloaded shop would give up a cell.
    terms["floor"] = (last * tick * stakes["slope"].mean() + 3 * stakes["fine"].mean()) / 2
    cell = np.zeros(len(ops), np.int64)
    for kind, times in enumerate(clock):
        cell[kinds == kind] = np.searchsorted(times[1 : last + 1], draft["start"][kinds == kind] / tick, "right")
    stiffness = np.zeros(len(problem.types))
    load, toll, price = np.zeros((3, *clock.shape))
    arriving, leaving = np.zeros((stakes["row"].max() + 1, last + 1)), np.zeros(last + 1)
    choices = np.zeros((largest, last + 1), np.int32)
    option, by_tick = draft["option"].astype(np.int64), np.zeros(len(ops), np.int64)
    goods = (length, clock, capacity, stiffness, load, toll, price)
    return Market(terms, stakes, order, products, *goods, cell, option, arriving, leaving, choices, by_tick)


def _expected_work(problem: Problem, draft: Draft) -> Floats:
    """For each option, its work and the mean changeover of its type."""
    kinds, types = problem.options["type"][draft["option"]], len(problem.types)
    changing = np.bincount(kinds, draft["changeover"], types) / np.bincount(kinds, minlength=types).clip(1)
    work: Floats = problem.options["work"] + changing[problem.options["type"]]
    return work


def bought_starts(problem: Problem, market: Market) -> Ints:
    starts: Ints = market.clock[problem.options["type"][market.option], market.cell] * market.terms["tick"]
    return starts.astype(np.int64)


@kernel
def _cut_cells(problem: Problem, tick: float, clock: Floats, capacity: Floats) -> None:
    """Cuts the working time of each type's busiest machine, and counts what all of its machines offer in each cell."""
    cells = clock.shape[1]
    for kind in range(len(problem.types)):
        first, stop = problem.types[kind].first_member, problem.types[kind].stop_member
        guide, most = problem.members[first], -1
        for member in range(first, stop):
            hours = worked(problem, problem.machines[problem.members[member]], int(cells * tick))
            if hours > most:
                guide, most = problem.members[member], hours
        moment = 0
        for cell in range(cells):
            start, moment = span_from(
                problem, problem.machines[guide], moment, int((cell + 1) * tick) - int(cell * tick)
            )
            clock[kind, cell] = start / tick
            for member in range(first, stop):
                machine = problem.machines[problem.members[member]]
                offered = worked(problem, machine, moment) - worked(problem, machine, max(start, machine.free_from))
                capacity[kind, cell] += max(offered, 0) / tick
