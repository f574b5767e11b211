"""Runs the market for one thread, and turns what it finds into schedules."""

import numpy as np

from scheduling.engine.lanes import place_in_order
from scheduling.engine.problem import NEVER, Problem, Table
from scheduling.engine.search import aims
from scheduling.engine.search.annealing import BEST, PRESENT, TRIAL, Walk, anneal, resume_from
from scheduling.engine.search.market import STAKE, Market, bought_starts, new_market
from scheduling.engine.search.ordering import sort
from scheduling.engine.search.pricing import open_market, trade
from scheduling.engine.search.session import ROUND_SECONDS, Clock, Session

_ROUND_CELLS = 8_000_000  # weighed in one round
_FEWEST_SWEEPS, _MOST_SWEEPS = 70, 600
_FIRST_STIFFNESS, _LAST_STIFFNESS = 0.1, 0.008  # stiff prices settle fast, and soft ones settle right
_SAMPLES_FROM, _SAMPLES_APART = 0.4, 0.02
_SETTLING_TRIALS = 6
_COARSEST = 0.6  # cells to a mean operation


def market_for(session: Session, walk: Walk, share: float) -> Market | None:
    """A market as fine as `share` of the session's time affords.

    None if that is too coarse to be of use, or the lead aim is no sum over the lots.
    """
    stakes = _stakes(session.problem, walk)
    if stakes is None:
        return None
    cells = session.nominal_seconds * share / ROUND_SECONDS * _ROUND_CELLS / _FEWEST_SWEEPS
    market = new_market(session.problem, walk.drafts[PRESENT], stakes, cells)
    if market.length[market.option].mean() < _COARSEST:
        return None
    open_market(session.problem, market)
    return market


def trade_until(
    session: Session, clock: Clock, walk: Walk, market: Market, random: np.random.Generator, until: float, first: float
) -> None:
    """Softens the market from the share `first` of its course on, and leaves the walk at the best draft it has seen."""
    problem, terms = session.problem, market.terms[0]
    terms.usable = _usable(problem, random)
    sweeps, began, sampled = 0, clock.used, _SAMPLES_FROM
    while sweeps < _MOST_SWEEPS and clock.allows(until, len(problem.options) * terms.last / _ROUND_CELLS):
        sweeps += 1
        progress = first + (1 - first) * max((clock.used - began) / (until - began), sweeps / _MOST_SWEEPS)
        terms.stiffness = _FIRST_STIFFNESS * (_LAST_STIFFNESS / _FIRST_STIFFNESS) ** progress
        trade(problem, market, random.permutation(len(market.products) - 1))
        if progress >= sampled:
            sampled = progress + _SAMPLES_APART * max(len(problem.ops) / 20_000, 1)
            _sample(problem, walk, market, random)
            session.offer(walk.drafts[BEST])
    resume_from(problem, walk, walk.drafts[BEST])


def _usable(problem: Problem, random: np.random.Generator) -> float:
    """The share of capacity on sale. A plan that needs it all is ruined when a lot misses the end of a shift."""
    reserve = (0.015 if len(problem.intervals) else 0.003) * random.uniform(0.6, 1.4)
    return 1 - reserve - (random.uniform(0.005, 0.05) if len(problem.changeovers) else 0)


def _sample(problem: Problem, walk: Walk, market: Market, random: np.random.Generator) -> None:
    walk.sorter.keys[:], walk.lanes.tickets["habit"] = bought_starts(problem, market), market.option
    sort(walk.sorter)
    disturbed = place_in_order(problem, walk.lanes, walk.sorter.order, walk.drafts[TRIAL])
    resume_from(problem, walk, walk.drafts[TRIAL], disturbed)
    walk.climate["temperature"], walk.climate["changes"] = np.inf, 0
    anneal(problem, walk, _SETTLING_TRIALS, random)


def _stakes(problem: Problem, walk: Walk) -> Table | None:
    lead, step, lots = walk.aims[walk.climate[0].lead], walk.climate[0].step, problem.lots
    stakes, dated = np.zeros(len(lots), STAKE), lots["due"] != NEVER
    if lead == aims.TARDINESS:
        stakes["due"], stakes["slope"] = lots["due"], dated * lots["penalty"] / walk.units[lead]
    elif lead == aims.LATE_LOTS:
        stakes["due"], stakes["slope"], stakes["fine"] = lots["due"], dated * 0.02 / step, dated * 10
    elif lead in (aims.FLOW, aims.VALUE_FLOW):
        stakes["due"], stakes["slope"] = (
            lots["available"],
            (1 if lead == aims.FLOW else lots["value"]) / walk.units[lead],
        )
    else:
        return None
    return stakes
