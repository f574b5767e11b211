"""A market for machine time, which finds out which lots should wait: an augmented Lagrangian relaxation.

Each type's working time is cut into cells, and each cell has a price. A lot, with its components, buys the cells that
cost it least, its own lateness included. Prices rise where more is bought than there is. The times bought still
overlap a little, but as an order of steps they are far better than any rule's.
"""

from typing import NamedTuple

import numpy as np

from scheduling.engine.compiling import kernel
from scheduling.engine.model.calendars import span_from, worked
from scheduling.engine.model.features import STAFFED_SHOP, supporting
from scheduling.engine.model.problem import Floats, Ints, Problem, Table, record
from scheduling.engine.model.schedule import Draft
from scheduling.engine.search.prices.teams import Teams, new_teams

LATENESS_COST = record(
    due="i8",
    slope="f8",  # what a lot pays for each second after that
    fine="f8",  # and once
    row="i8",  # its place among the lots of its product
)
SETTINGS = record(
    tick="f8",  # the working seconds of one cell. The other times are in ticks.
    last="i8",
    margin="i8",  # how far past its present end a product looks
    stiffness="f8",
    base_price="f8",  # about that at which the marginal lot of an overloaded shop would give up a cell
    usable="f8",  # the share of capacity on sale
    usable_people="f8",  # and of the teams'
)
FEWEST_TICKS, MOST_TICKS = 20, 3000
_MOST_CHOICES = 30_000_000  # bounds the memory that the largest product takes
_CELLS_PER_STEP = 1.5  # the finest that is worth its time: only the order of the steps is used
_SPAN = 1.25  # times the first schedule's makespan, so that lots which should wait have room to
_MARGIN_PARTS, _LEAST_MARGIN = 6, 10  # a lot seldom moves further in one sweep than this part of all time
_FINES_IN_BASE_PRICE = 3

market_supports = supporting(*STAFFED_SHOP)


class Market(NamedTuple):
    settings: Table  # one row
    lateness_costs: Table  # for each lot
    order: Ints  # the steps, each product's together and each after its predecessors
    products: Ints  # where each product begins in `order`
    length: Floats  # for each option, in cells
    clock: Floats  # [type, cell]: when the cell begins
    capacity: Floats
    stiffness: Floats  # for each type: how much the price rises for each cell bought beyond its capacity
    load: Floats
    multiplier: Floats  # of Lagrange
    price: Floats  # the multiplier, and more where the cell is overbought
    cell: Ints  # for each step, where it begins
    option: Ints
    arriving: Floats  # [row of a lot, tick]: the least cost of being ready for its next step by then
    leaving: Floats
    choices: Table  # [step of the product, tick]: the cell and option behind that cost
    by_tick: Ints  # for each step, the tick by which it is to be done
    teams: Teams
    machine_price: Floats  # the part of `price` that is not for people


def new_market(problem: Problem, draft: Draft, lateness_costs: Table, most_cells: float) -> Market:
    """A market that starts from a schedule. `most_cells` bounds the cells that all options together may weigh."""
    lots, ops, options = problem.lots, problem.ops, problem.options
    root = np.arange(len(lots))
    for lot in np.argsort(lots["depth"], kind="stable")[np.count_nonzero(lots["depth"] == 0) :].tolist():
        root[lot] = root[lots[lot].feeds]
    order = np.lexsort((-lots["depth"][ops["lot"]], root[ops["lot"]]))
    products = np.flatnonzero(np.diff(root[ops["lot"][order]], prepend=-1, append=len(lots)))
    by_root = np.argsort(root, kind="stable")
    lateness_costs["row"][by_root] = np.arange(len(lots)) - np.searchsorted(root[by_root], root[by_root])

    kinds, span = options["type"][draft["option"]], _SPAN * max(draft["end"].max(), 1)
    work, largest = _expected_work(problem, draft), int(np.diff(products).max())
    ticks = max(min(MOST_TICKS, _MOST_CHOICES / largest, most_cells / len(options)), FEWEST_TICKS)
    tick = max(work[draft["option"]].mean() / _CELLS_PER_STEP, span / ticks, 1)
    last = int(span / tick) + 2
    length = np.minimum(work / tick, last)
    clock, capacity = np.zeros((2, len(problem.types), last + int(length.max()) + 4))
    _cut_cells(problem, tick, clock, capacity)

    settings = np.zeros(1, SETTINGS)
    settings["tick"], settings["last"] = tick, last
    settings["usable_people"] = 1
    settings["margin"] = last // _MARGIN_PARTS + _LEAST_MARGIN
    slope, fine = lateness_costs["slope"].mean(), lateness_costs["fine"].mean()
    settings["base_price"] = (last * tick * slope + _FINES_IN_BASE_PRICE * fine) / 2
    cell = np.zeros(len(ops), np.int64)
    for kind, times in enumerate(clock):
        cell[kinds == kind] = np.searchsorted(times[1 : last + 1], draft["start"][kinds == kind] / tick, "right")
    return Market(
        settings=settings,
        lateness_costs=lateness_costs,
        order=order,
        products=products,
        length=length,
        clock=clock,
        capacity=capacity,
        stiffness=np.zeros(len(problem.types)),
        load=np.zeros_like(clock),
        multiplier=np.zeros_like(clock),
        price=np.zeros_like(clock),
        cell=cell,
        option=draft["option"].astype(np.int64),
        arriving=np.zeros((lateness_costs["row"].max() + 1, last + 1)),
        leaving=np.zeros(last + 1),
        choices=np.zeros((largest, last + 1), np.int32),
        by_tick=np.zeros(len(ops), np.int64),
        teams=new_teams(problem, work, clock, tick),
        machine_price=np.zeros_like(clock),
    )


def _expected_work(problem: Problem, draft: Draft) -> Floats:
    """For each option, its work and the mean changeover of its type."""
    kinds, types = problem.options["type"][draft["option"]], len(problem.types)
    changing = np.bincount(kinds, draft["changeover"], types) / np.bincount(kinds, minlength=types).clip(1)
    work: Floats = problem.options["work"] + changing[problem.options["type"]]
    return work


def bought_starts(problem: Problem, market: Market) -> Ints:
    starts: Ints = market.clock[problem.options["type"][market.option], market.cell] * market.settings["tick"]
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
