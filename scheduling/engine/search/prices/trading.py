"""Runs the market for one thread, and turns what it finds into schedules."""

import numpy as np

from scheduling.engine.model.problem import NEVER, Problem, Table
from scheduling.engine.placement.in_order import place_in_order
from scheduling.engine.placement.ordering import sort
from scheduling.engine.placement.people.bookings import booked_stints
from scheduling.engine.search import aims
from scheduling.engine.search.annealing.trials import BEST, PRESENT, Annealer, anneal, best_of, resume_from
from scheduling.engine.search.prices.market import LATENESS_COST, Market, bought_starts, market_supports, new_market
from scheduling.engine.search.prices.pricing import open_market, trade
from scheduling.engine.search.session import ROUND_SECONDS, Clock, Session

_ROUND_CELLS = 8_000_000  # weighed in one round
_FEWEST_SWEEPS, _MOST_SWEEPS = 70, 600  # prices need the first to settle; time beyond the second goes to annealing
_FIRST_STIFFNESS, _LAST_STIFFNESS = 0.1, 0.008  # stiff prices settle fast, and soft ones settle right
_SAMPLES_FROM, _SAMPLES_APART = 0.4, 0.02  # shares of the market's course; earlier prices give poor schedules
_STEPS_PER_CHEAP_SAMPLE = 20_000  # a larger shop takes its samples further apart
_SETTLING_TRIALS = 6  # passes back and forth that pack a sample
# Capacity that is not on sale. A plan that needs it all is ruined when a lot misses the end of a shift, or has a longer
# changeover than the mean. Each thread draws its own, so that one of them suits the shop.
_RESERVE, _RESERVE_WITH_CALENDARS, _RESERVE_SPREAD = 0.003, 0.015, (0.6, 1.4)
_RESERVE_FOR_CHANGEOVERS = (0.005, 0.05)
# People lose far more: nobody can begin a stint that they cannot see through, and shares seldom add up to a whole.
_USABLE_PEOPLE = (0.72, 0.88)
_LATE_LOT_FINE, _LATE_LOT_SLOPE = 10, 0.02  # the slope, for each step's time, only keeps a late lot from drifting off
_COARSEST = 0.6  # cells to a mean step


def market_for(session: Session, annealer: Annealer, share: float) -> Market | None:
    """A market as fine as `share` of the session's time affords.

    None if that is too coarse to be of use, the lead aim is no sum over the lots, or the shop is not for it.
    """
    lateness_costs = _lateness_costs(session.problem, annealer)
    if lateness_costs is None or not market_supports(session.problem):
        return None
    cells = session.nominal_seconds * share / ROUND_SECONDS * _ROUND_CELLS / _FEWEST_SWEEPS
    market = new_market(session.problem, annealer.drafts[PRESENT], lateness_costs, cells)
    if market.length[market.option].mean() < _COARSEST:
        return None
    open_market(session.problem, market)
    return market


def trade_until(
    session: Session,
    clock: Clock,
    annealer: Annealer,
    market: Market,
    random: np.random.Generator,
    until: float,
    first: float,
) -> None:
    """Softens the market from the share `first` of its course on, and leaves the annealer at its best draft."""
    problem, settings = session.problem, market.settings[0]
    settings.usable = _usable(problem, random)
    if len(market.teams.rate):
        settings.usable_people = random.uniform(*_USABLE_PEOPLE)
    began, next_sample = clock.used, _SAMPLES_FROM
    sweeps = 0
    while sweeps < _MOST_SWEEPS and clock.allows(until, len(problem.options) * settings.last / _ROUND_CELLS):
        sweeps += 1
        progress = first + (1 - first) * max((clock.used - began) / (until - began), sweeps / _MOST_SWEEPS)
        settings.stiffness = _FIRST_STIFFNESS * (_LAST_STIFFNESS / _FIRST_STIFFNESS) ** progress
        trade(problem, market, random.permutation(len(market.products) - 1))
        if progress >= next_sample:
            next_sample = progress + _SAMPLES_APART * max(len(problem.ops) / _STEPS_PER_CHEAP_SAMPLE, 1)
            _sample(problem, annealer, market, random)
            session.offer(*best_of(annealer))
    resume_from(problem, annealer, annealer.drafts[BEST], stints=best_of(annealer)[1])


def _usable(problem: Problem, random: np.random.Generator) -> float:
    reserve = (_RESERVE_WITH_CALENDARS if len(problem.intervals) else _RESERVE) * random.uniform(*_RESERVE_SPREAD)
    return 1 - reserve - (random.uniform(*_RESERVE_FOR_CHANGEOVERS) if len(problem.changeovers) else 0)


def _sample(problem: Problem, annealer: Annealer, market: Market, random: np.random.Generator) -> None:
    annealer.sorter.keys[:] = bought_starts(problem, market)
    annealer.state.steps["preferred_option"] = market.option
    sort(annealer.sorter)
    disturbed = place_in_order(problem, annealer.state, annealer.sorter.order)
    resume_from(problem, annealer, annealer.state.draft, disturbed, booked_stints(annealer.state.bookings))
    annealer.control["temperature"], annealer.control["most_changes"] = np.inf, 0
    anneal(problem, annealer, _SETTLING_TRIALS, random)


def _lateness_costs(problem: Problem, annealer: Annealer) -> Table | None:
    control, lots = annealer.control[0], problem.lots
    lead = annealer.aims[control.lead]
    costs, dated = np.zeros(len(lots), LATENESS_COST), lots["due"] != NEVER
    if lead == aims.TARDINESS:
        costs["due"] = lots["due"]
        costs["slope"] = dated * lots["penalty"] / annealer.units[lead]
    elif lead == aims.LATE_LOTS:
        costs["due"] = lots["due"]
        costs["slope"] = dated * _LATE_LOT_SLOPE / control.step
        costs["fine"] = dated * _LATE_LOT_FINE
    elif lead in (aims.FLOW, aims.VALUE_FLOW):
        costs["due"] = lots["available"]
        costs["slope"] = (1 if lead == aims.FLOW else lots["value"]) / annealer.units[lead]
    else:
        return None
    return costs
