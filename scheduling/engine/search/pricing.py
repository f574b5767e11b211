"""A market for machine time, which finds out which lots should wait: an augmented Lagrangian relaxation.

Each type's working time is cut into cells, and each cell has a price. A lot, with its components, buys the cells that
cost it least, its own lateness included. Prices rise where more is bought than there is. The times bought still
overlap a little, but as an order of operations they are far better than any rule's.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.calendars import span_from, worked
from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.drafts import Draft
from scheduling.engine.problem import NEVER, NONE, Floats, Ints, Problem, Table, record

# What a lot pays for ending after `due`: `slope` for each second, and `fine` once.
STAKE = record(due="i8", slope="f8", fine="f8", row="i8")
# Times are in ticks: one tick is the working time of one cell.
TERMS = record(tick="f8", last="i8", stiffness="f8", floor="f8", pace="f8", margin="i8")
_MOST_TICKS = 3000
_MOST_CHOICES = 30_000_000
_UNREACHABLE = 1e30
_PINNED = 50.0  # the price of each tick by which a fixed start is missed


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


def new_market(problem: Problem, draft: Draft, stakes: Table, fineness: float, most_cells: float) -> Market:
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
    ticks = max(min(_MOST_TICKS, _MOST_CHOICES / largest, most_cells / len(options)), 20)
    tick = max(work[draft["option"]].mean() / fineness, span / ticks, 1)
    last = int(span / tick) + 2
    length = np.minimum(work / tick, last)
    clock, capacity = np.zeros((2, len(problem.types), last + int(length.max()) + 4))
    _cut_cells(problem, tick, clock, capacity)

    terms = np.zeros(1, TERMS)
    terms["tick"], terms["last"], terms["margin"] = tick, last, last // 6 + 10
    cell = np.zeros(len(ops), np.int64)
    for kind, times in enumerate(clock):
        cell[kinds == kind] = np.searchsorted(times[1 : last + 1], draft["start"][kinds == kind] / tick, "right")
    stiffness = np.zeros(len(problem.types))
    load, toll, price = np.zeros((3, *clock.shape))
    arriving, leaving = np.zeros((stakes["row"].max() + 1, last + 1)), np.zeros(last + 1)
    choices = np.zeros((largest, last + 1), np.int32)
    market = Market(terms, stakes, order, products, length, clock, capacity, stiffness, load, toll, price, cell, draft["option"].astype(np.int64), arriving, leaving, choices, cell.copy())  # fmt: skip
    _open(problem, market)
    return market


def learn_changeovers(problem: Problem, market: Market, draft: Draft, pace: float) -> None:
    """Moves the time allowed for changeovers towards what a schedule in the market's order really needs."""
    wanted = np.minimum(
        _expected_work(problem, draft) / market.terms["tick"], market.clock.shape[1] - market.terms["last"] - 3
    )
    market.length[:] += pace * (wanted - market.length)
    market.load[:] = 0
    _open(problem, market)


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


@kernel
def _open(problem: Problem, market: Market) -> None:
    for op in range(len(market.cell)):
        _book(problem, market, op, 1.0)


@kernel
def trade(problem: Problem, market: Market, turns: Ints) -> None:
    """Lets the products buy again, one after another, and then moves the tolls."""
    terms = market.terms[0]
    for kind in range(len(problem.types)):
        dearest = 0.0
        for cell in range(market.load.shape[1]):
            dearest = max(dearest, market.toll[kind, cell])
        crew = problem.types[kind].stop_member - problem.types[kind].first_member
        market.stiffness[kind] = terms.stiffness * (terms.floor + dearest) / crew
        for cell in range(market.load.shape[1]):
            over = market.load[kind, cell] - market.capacity[kind, cell]
            market.toll[kind, cell] = max(market.toll[kind, cell] + terms.pace * market.stiffness[kind] * over, 0)
            _reprice(market, kind, cell)
    for product in turns:
        first, stop = market.products[product], market.products[product + 1]
        limit = 0.0
        for position in range(first, stop):
            op = market.order[position]
            _book(problem, market, op, -1.0)
            option = market.option[op]
            limit = max(limit, market.clock[problem.options[option].type, market.cell[op] + int(market.length[option])])
        due = market.stakes[problem.ops[market.order[stop - 1]].lot].due / terms.tick
        last = min(int(max(limit + terms.margin, min(due, limit + 3 * terms.margin))), terms.last)
        _buy(problem, market, first, stop, last)
        for position in range(first, stop):
            _book(problem, market, market.order[position], 1.0)


@inline
def _reprice(market: Market, kind: int, cell: int) -> None:
    over = market.load[kind, cell] + 0.5 - market.capacity[kind, cell]
    market.price[kind, cell] = max(market.toll[kind, cell] + market.stiffness[kind] * over, 0)


@routine
def _book(problem: Problem, market: Market, op: int, sign: float) -> None:
    kind, left, cell = problem.options[market.option[op]].type, market.length[market.option[op]], market.cell[op]
    while left > 0:
        market.load[kind, cell] += sign * min(left, 1)
        _reprice(market, kind, cell)
        left, cell = left - 1, cell + 1


@routine
def _buy(problem: Problem, market: Market, first: int, stop: int, last: int) -> None:
    """The cheapest cells for one product, by dynamic programming. Whatever would end after `last` ends there."""
    tick, leaving = market.terms[0].tick, market.leaving
    for position in range(first, stop):
        op = market.order[position]
        if op == problem.lots[problem.ops[op].lot].first_op:
            for moment in range(last + 1):
                market.arriving[market.stakes[problem.ops[op].lot].row, moment] = 0
    earliest, phase = 0, 0.5
    for position in range(first, stop):
        op = market.order[position]
        row = problem.ops[op]
        lot, arriving, choices = (
            problem.lots[row.lot],
            market.arriving[market.stakes[row.lot].row],
            market.choices[position - first],
        )
        if op == lot.first_op:
            earliest, phase = 0, 0.5
        earliest = min(max(earliest, int(row.release / tick + 0.5)), last)
        for moment in range(earliest, last + 1):
            leaving[moment] = _UNREACHABLE
        for option in range(row.first_option, row.stop_option):
            if row.machine == NONE or problem.machines[row.machine].type == problem.options[option].type:
                _offer(problem, market, option, earliest, last, phase, arriving, choices)
        # Carrying the fraction on keeps a chain of short steps from being rounded to no time at all.
        phase = (phase + market.length[row.first_option] + problem.options[row.first_option].transfer / tick) % 1
        while earliest < last and leaving[earliest] >= _UNREACHABLE:
            earliest += 1
        least, choice = np.inf, 0
        for moment in range(earliest, last + 1):
            if leaving[moment] < least:
                least, choice = leaving[moment], choices[moment]
            arriving[moment], choices[moment] = least, choice
        if op == lot.stop_op - 1 and lot.feeds != NONE:
            fed = market.arriving[market.stakes[lot.feeds].row]
            for moment in range(last + 1):
                fed[moment] += arriving[moment] if moment >= earliest else _UNREACHABLE
    for position in range(stop - 1, first - 1, -1):
        op = market.order[position]
        row = problem.ops[op]
        choice = market.choices[position - first, last if row.successor == NONE else market.by_tick[row.successor]]
        market.option[op], market.cell[op] = row.first_option + choice // (2 * _MOST_TICKS), choice % (2 * _MOST_TICKS)
        market.by_tick[op] = min(
            int(market.clock[problem.options[market.option[op]].type, market.cell[op]] + 0.5), last
        )


@inline
def _offer(
    problem: Problem,
    market: Market,
    index: int,
    earliest: int,
    last: int,
    phase: float,
    arriving: Floats,
    choices: Table,
) -> None:
    """Notes in `market.leaving` what it costs to be through one option by each tick."""
    option, tick, leaving = problem.options[index], market.terms[0].tick, market.leaving
    row, clock, price = problem.ops[option.op], market.clock[option.type], market.price[option.type]
    whole = max(int(np.ceil(market.length[index])) - 1, 0)
    rest, stake = market.length[index] - whole, market.stakes[row.lot]
    due = stake.due / tick if option.op == problem.lots[row.lot].stop_op - 1 else np.inf
    fixed = (row.fixed_start if row.fixed_start != NONE else NEVER) / tick
    slope, fine, onward = stake.slope * tick, stake.fine, option.transfer / tick + phase
    cell, above = 0, market.terms[0].last
    while cell < above:
        middle = (cell + above) // 2
        cell, above = (middle + 1, above) if clock[middle] + 0.5 < earliest else (cell, middle)
    window, code = 0.0, (index - row.first_option) * 2 * _MOST_TICKS
    for inside in range(cell, cell + whole):
        window += price[inside]
    while True:
        begin, end = min(int(clock[cell] + 0.5), last), clock[cell + whole] + rest
        cost = arriving[begin] + window + rest * price[cell + whole]
        if end > due:
            cost += fine + slope * (end - due)
        if clock[cell] > fixed:
            cost += _PINNED * (clock[cell] - fixed)
        moment = max(min(int(end + onward), last), begin)
        if cost < leaving[moment]:
            leaving[moment], choices[moment] = cost, code + cell
        if begin == last:
            return
        window += price[cell + whole] - price[cell]
        cell += 1
