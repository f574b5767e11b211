"""One thread's search on any shop: the market gives a start, and annealing takes it from there."""

import numpy as np

from scheduling.engine.drafts import Draft, schedule_of
from scheduling.engine.problem import NANO, NEVER, Floats, Problem
from scheduling.engine.search import aims
from scheduling.engine.search.annealing import BEST, Walk, anneal, new_walk, resume_from
from scheduling.engine.search.session import Clock, Session
from scheduling.engine.search.trading import market_for, trade_until
from scheduling.engine.slack import waits_seen

POLISH = 0.9  # from this share of the search on, the next aim is improved while the lead is held
_ROUND_OPERATIONS = 200_000  # placed in one round
_TRADING = 0.35  # the market's share of the whole search
_MEETINGS = (0.45, 0.6, 0.75, POLISH)  # where a thread that has fallen behind takes over the best
_FIRST_TEMPERATURE = 0.45
_STUCK_TRIALS = 150


def search_generally(session: Session, clock: Clock, random: np.random.Generator, until: float) -> None:
    if not clock.allows(until, rounds=0):
        return
    problem, goal, start = session.problem, session.goal, session.best.draft
    step, queues = max(float((start["end"] - start["start"]).mean()), 1), _queue_lengths(problem, start)
    walk = new_walk(problem, goal.aims, _units(problem, step), step)
    resume_from(problem, walk, start)
    _set_lead(session, walk, queues, polishing=False)
    share = min(_TRADING / session.stage[1], 0.8) * until
    market = market_for(session, walk, share) if clock.progress < 0.1 and session.stage[0] == 0 else None
    if market:
        trade_until(session, clock, walk, market, random, share, first=0)

    climate, trials = walk.climate[0], max(_ROUND_OPERATIONS // (len(problem.ops) + 20), 1)
    meetings, refused, traded = [at for at in _MEETINGS if at > clock.progress], 0, climate.lead
    while clock.allows(until):
        progress = clock.progress
        if meetings and progress >= meetings[0]:
            behind = goal.key(walk.scores[BEST]) > goal.key(session.best.score)
            if meetings.pop(0) == POLISH or behind:
                resume_from(problem, walk, session.best.draft)
        _set_lead(session, walk, queues, polishing=progress >= POLISH)
        left = 1 - progress / POLISH if progress < POLISH else (1 - progress) / (1 - POLISH) / 4
        climate.temperature, climate.changes = _FIRST_TEMPERATURE * left, 3 + len(problem.lots) // 1000
        before = walk.scores[BEST].copy()
        refused = 0 if anneal(problem, walk, trials, random) else refused + trials
        if (walk.scores[BEST] != before).any():
            session.offer(walk.drafts[BEST])
        if refused < min(_STUCK_TRIALS, 10 * trials) or clock.used > 0.75 * until:
            continue
        # In a large, tight shop with changeovers every trial can be worse by chance alone.
        refused = 0
        if market and climate.lead == traded:
            trade_until(session, clock, walk, market, random, min(clock.used + 0.2, POLISH * until), first=0.4)
        else:
            climate.temperature = np.inf
            anneal(problem, walk, 1, random)


def _set_lead(session: Session, walk: Walk, queues: Floats, polishing: bool) -> None:
    open_aims, climate = session.goal.open_aims(walk.scores[BEST]) or [0], walk.climate[0]
    climate.lead = open_aims[min(int(polishing), len(open_aims) - 1)]
    walk.lanes.lanes["thrift"] = 100 if walk.aims[climate.lead] == aims.SETUP else 1 + 0.45 * queues


def _queue_lengths(problem: Problem, draft: Draft) -> Floats:
    """For each machine, how many operations wait on average while it works: a changeover delays them all."""
    options = problem.options[draft["option"]]
    waits = np.bincount(options["type"], waits_seen(problem, schedule_of(draft)), len(problem.types))
    lengths: Floats = waits / np.bincount(options["type"], options["work"], len(problem.types)).clip(1)
    return lengths[problem.machines["type"]]


def _units(problem: Problem, step: float) -> Floats:
    units, lots = np.full(aims.AIMS, step), problem.lots
    units[aims.TARDINESS] *= _positive_mean(lots["penalty"][lots["due"] != NEVER])
    units[aims.VALUE_FLOW] *= _positive_mean(lots["value"])
    units[[aims.MAKESPAN, aims.WORST_LATENESS]] *= 0.1
    units[aims.LATE_LOTS] = 0.3
    units[aims.SETUP] = _positive_mean(problem.changeovers / NANO) / 2 if len(problem.changeovers) else step / 20
    return units


def _positive_mean(values: Floats) -> float:
    return float(values[values > 0].mean()) if (values > 0).any() else 1.0
