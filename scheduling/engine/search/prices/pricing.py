"""One sweep of the market: each product buys its cheapest cells, and prices follow demand."""

import numpy as np

from scheduling.engine.compiling import inline, kernel, routine
from scheduling.engine.model.problem import NEVER, NONE, Floats, Ints, Problem, Table
from scheduling.engine.placement.timing import lag_after
from scheduling.engine.search.prices.market import MOST_TICKS, Market
from scheduling.engine.search.prices.teams import book_teams, move_team_multipliers

_PACE = 0.6  # the share of a cell's surcharge that goes into its multiplier in each sweep
_MARGINS_TO_DUE = 3  # a lot with time to spare looks further ahead, towards its due date
_CHOICES_PER_OPTION = 2 * MOST_TICKS  # a choice is one number, made of an option and a cell
_UNREACHABLE = 1e30
_PINNED = 50.0  # the price of each tick by which a fixed start is missed


@kernel
def open_market(problem: Problem, market: Market) -> None:
    for op in range(len(market.cell)):
        _book(problem, market, op, 1.0)


@kernel
def trade(problem: Problem, market: Market, turns: Ints) -> None:
    """Moves the multipliers, and then lets the products buy again, one after another."""
    for kind in range(len(problem.types)):
        _move_multipliers(problem, market, kind)
    move_team_multipliers(market.teams, market.settings[0], _PACE, market.price)
    for product in turns:
        first, stop = market.products[product], market.products[product + 1]
        for position in range(first, stop):
            _book(problem, market, market.order[position], -1.0)
        last = _last_tick_for(problem, market, first, stop)
        _work_out_costs(problem, market, first, stop, last)
        _take_cheapest(problem, market, first, stop, last)
        for position in range(first, stop):
            _book(problem, market, market.order[position], 1.0)


@inline
def _move_multipliers(problem: Problem, market: Market, kind: int) -> None:
    settings, multiplier = market.settings[0], market.multiplier[kind]
    dearest = 0.0
    for cell in range(len(multiplier)):
        dearest = max(dearest, multiplier[cell])
    machines = problem.types[kind].stop_member - problem.types[kind].first_member
    market.stiffness[kind] = settings.stiffness * (settings.base_price + dearest) / machines
    for cell in range(len(multiplier)):
        over = market.load[kind, cell] - settings.usable * market.capacity[kind, cell]
        multiplier[cell] = max(multiplier[cell] + _PACE * market.stiffness[kind] * over, 0)
        _reprice(market, kind, cell)


@inline
def _last_tick_for(problem: Problem, market: Market, first: int, stop: int) -> int:
    """How far ahead a product looks for cells."""
    settings, end = market.settings[0], 0.0
    for position in range(first, stop):
        op = market.order[position]
        option = market.option[op]
        end = max(end, market.clock[problem.options[option].type, market.cell[op] + int(market.length[option])])
    due = market.lateness_costs[problem.ops[market.order[stop - 1]].lot].due / settings.tick
    last = max(end + settings.margin, min(due, end + _MARGINS_TO_DUE * settings.margin))
    return min(int(last), settings.last)


@inline
def _reprice(market: Market, kind: int, cell: int) -> None:
    """For whoever buys the cell next, and so meets on average half of their own load there."""
    over = market.load[kind, cell] + 0.5 - market.settings[0].usable * market.capacity[kind, cell]
    own = max(market.multiplier[kind, cell] + market.stiffness[kind] * over, 0)
    market.price[kind, cell] = own + (market.price[kind, cell] - market.machine_price[kind, cell])
    market.machine_price[kind, cell] = own


@routine
def _book(problem: Problem, market: Market, op: int, sign: float) -> None:
    """Adds a step's load to its cells, or with a `sign` of -1 takes it off."""
    kind = problem.options[market.option[op]].type
    left, cell = market.length[market.option[op]], market.cell[op]
    while left > 0:
        market.load[kind, cell] += sign * min(left, 1)
        _reprice(market, kind, cell)
        if len(market.teams.rate):
            book_teams(market.teams, market.settings[0], kind, cell, sign * min(left, 1), market.price)
        left, cell = left - 1, cell + 1


@routine
def _work_out_costs(problem: Problem, market: Market, first: int, stop: int, last: int) -> None:
    """The least cost of being through each step of a product by each tick. What would end after `last` ends there."""
    tick, leaving = market.settings[0].tick, market.leaving
    for position in range(first, stop):
        op = market.order[position]
        if op == problem.lots[problem.ops[op].lot].first_op:
            for moment in range(last + 1):
                market.arriving[market.lateness_costs[problem.ops[op].lot].row, moment] = 0
    earliest, phase = 0, 0.5
    for position in range(first, stop):
        op = market.order[position]
        row = problem.ops[op]
        lot, choices = problem.lots[row.lot], market.choices[position - first]
        arriving = market.arriving[market.lateness_costs[row.lot].row]
        if op == lot.first_op:
            earliest, phase = 0, 0.5
        earliest = min(max(earliest, _nearest_tick(row.release / tick)), last)
        for moment in range(earliest, last + 1):
            leaving[moment] = _UNREACHABLE
        for option in range(row.first_option, row.stop_option):
            if row.machine == NONE or problem.machines[row.machine].type == problem.options[option].type:
                _offer(problem, market, option, earliest, last, phase, arriving, choices)
        # Carrying the fraction on keeps a chain of short steps from being rounded to no time at all.
        phase = (phase + market.length[row.first_option] + lag_after(problem.options[row.first_option]) / tick) % 1
        while earliest < last and leaving[earliest] >= _UNREACHABLE:
            earliest += 1
        least, choice = np.inf, 0
        for moment in range(earliest, last + 1):
            if leaving[moment] < least:
                least, choice = leaving[moment], choices[moment]
            arriving[moment], choices[moment] = least, choice
        if op == lot.stop_op - 1 and lot.feeds != NONE:
            fed = market.arriving[market.lateness_costs[lot.feeds].row]
            for moment in range(last + 1):
                fed[moment] += arriving[moment] if moment >= earliest else _UNREACHABLE


@inline
def _take_cheapest(problem: Problem, market: Market, first: int, stop: int, last: int) -> None:
    """Follows the choices behind those costs back from the product's last step."""
    for position in range(stop - 1, first - 1, -1):
        op = market.order[position]
        row = problem.ops[op]
        choice = market.choices[position - first, last if row.successor == NONE else market.by_tick[row.successor]]
        market.option[op] = row.first_option + choice // _CHOICES_PER_OPTION
        market.cell[op] = choice % _CHOICES_PER_OPTION
        start = market.clock[problem.options[market.option[op]].type, market.cell[op]]
        market.by_tick[op] = min(_nearest_tick(start), last)


@inline
def _nearest_tick(moment: float) -> int:
    return int(moment + 0.5)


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
    tick, leaving = market.settings[0].tick, market.leaving
    option = problem.options[index]
    row = problem.ops[option.op]
    clock, price = market.clock[option.type], market.price[option.type]
    whole = max(int(np.ceil(market.length[index])) - 1, 0)  # cells that it fills
    rest = market.length[index] - whole  # its share of one more
    lateness = market.lateness_costs[row.lot]
    due = lateness.due / tick if option.op == problem.lots[row.lot].stop_op - 1 else np.inf
    fixed = (row.fixed_start if row.fixed_start != NONE else NEVER) / tick
    slope, fine = lateness.slope * tick, lateness.fine
    onward = lag_after(option) / tick + phase
    cell, above = 0, market.settings[0].last
    while cell < above:
        middle = (cell + above) // 2
        cell, above = (middle + 1, above) if clock[middle] + 0.5 < earliest else (cell, middle)
    code = (index - row.first_option) * _CHOICES_PER_OPTION
    window = 0.0  # the price of the cells that it fills, kept up as it slides along
    for inside in range(cell, cell + whole):
        window += price[inside]
    while True:
        begin, end = min(_nearest_tick(clock[cell]), last), clock[cell + whole] + rest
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
