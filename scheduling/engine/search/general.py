"""One thread's search for any aim: the market gives a start, and annealing takes it from there."""

import numpy as np

from scheduling.engine.search.annealing.cooling import POLISH_FROM, Cooling
from scheduling.engine.search.annealing.trials import BEST, anneal, annealing_supports, best_of, resume_from
from scheduling.engine.search.prices.trading import market_for, trade_until
from scheduling.engine.search.session import Clock, Session

_STEPS_PER_ROUND = 200_000  # placed in about `ROUND_SECONDS`
_TRIAL_OVERHEAD = 20  # what a trial costs besides, in steps
_STINTS_OVERHEAD = 8  # and each step that needs people or tools
_MARKET_SHARE = 0.35  # of the whole search
_MOST_MARKET_SHARE = 0.8  # of a first slice, which must leave annealing some time
_MARKET_OPENS_BEFORE = 0.1  # a later start has a good schedule already, which the market would throw away
_MEETINGS = (0.45, 0.6, 0.75, POLISH_FROM)  # where a thread that has fallen behind takes over the best
# In a large, tight shop with changeovers every trial can be worse by chance alone. After so many refusals in a row, or
# so many rounds of them, the search is stuck. It starts afresh unless it is too late to recover from that.
_STUCK_TRIALS, _STUCK_ROUNDS, _RESTARTS_BEFORE = 150, 10, 0.75
_RESTART_MARKET_SHARE, _RESTART_MARKET_FROM = 0.2, 0.4  # its prices are nearly right, so it reopens part of the way on


def search_generally(session: Session, clock: Clock, random: np.random.Generator, until: float) -> None:
    if not clock.allows(until, rounds=0) or not annealing_supports(session.problem):
        return
    problem, goal = session.problem, session.goal
    best = session.best
    cooling = Cooling(problem, goal, best.draft, best.stints)
    annealer, control = cooling.annealer, cooling.annealer.control[0]
    share = min(_MARKET_SHARE / session.stage[1], _MOST_MARKET_SHARE) * until
    is_early = clock.progress < _MARKET_OPENS_BEFORE and session.stage[0] == 0
    market, market_lead = market_for(session, annealer, share) if is_early else None, control.lead
    if market:
        trade_until(session, clock, annealer, market, random, share, first=0)

    staffed = int(problem.options["has_stints"][best.draft["option"]].sum())
    trials = max(_STEPS_PER_ROUND // (len(problem.ops) + _TRIAL_OVERHEAD + _STINTS_OVERHEAD * staffed), 1)
    meetings, refused = [at for at in _MEETINGS if at > clock.progress], 0
    while clock.allows(until):
        progress = clock.progress
        if meetings and progress >= meetings[0]:
            is_behind = goal.key(annealer.scores[BEST]) > goal.key(session.best.score)
            if meetings.pop(0) == POLISH_FROM or is_behind:
                best = session.best
                resume_from(problem, annealer, best.draft, stints=best.stints)
        cooling.adjust(progress)
        before = annealer.scores[BEST].copy()
        refused = 0 if anneal(problem, annealer, trials, random) else refused + trials
        if (annealer.scores[BEST] != before).any():
            session.offer(*best_of(annealer))
        if refused < min(_STUCK_TRIALS, _STUCK_ROUNDS * trials) or clock.used > _RESTARTS_BEFORE * until:
            continue
        refused = 0
        if market and control.lead == market_lead:
            closing = min(clock.used + _RESTART_MARKET_SHARE, POLISH_FROM * until)
            trade_until(session, clock, annealer, market, random, closing, first=_RESTART_MARKET_FROM)
        else:
            control.temperature = np.inf
            anneal(problem, annealer, 1, random)
