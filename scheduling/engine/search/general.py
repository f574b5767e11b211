"""One thread's search on any shop: the market gives a start, and annealing takes it from there."""

import os

import numpy as np

from scheduling.engine.drafts import Draft, schedule_of
from scheduling.engine.slack import waits_seen
from scheduling.engine.lanes import place_in_order
from scheduling.engine.problem import NEVER, Floats, Problem, Table
from scheduling.engine.search import aims
from scheduling.engine.search.annealing import BEST, PRESENT, TRIAL, Walk, anneal, new_walk, resume_from
from scheduling.engine.search.ordering import sort
from scheduling.engine.search.pricing import STAKE, bought_starts, learn_changeovers, new_market, trade
from scheduling.engine.search.session import Clock, Session


def K(n, d):
    return float(os.environ.get(n, d))


_ROUND_OPERATIONS = 200_000  # placed in one round of annealing
_ROUND_CELLS = 8_000_000  # weighed in one round of trading
POLISH = 0.9  # from here on the next aim is improved, with the lead held
_MEETINGS = (0.15, 0.3, 0.45, 0.6, 0.75, POLISH)  # where a thread that has fallen behind takes over the best


def search_generally(session: Session, clock: Clock, random: np.random.Generator, until: float = 1) -> None:
    problem, goal = session.problem, session.goal
    step = _typical_step(problem, session.best.draft)
    walk = new_walk(problem, goal.aims, _units(problem, step), step)
    resume_from(problem, walk, session.best.draft)
    climate, trials = walk.climate[0], max(_ROUND_OPERATIONS // (len(problem.ops) + 20), 1)
    queues = _queue_lengths(problem, session.best.draft)
    _set_lead(session, walk, queues, polishing=False)
    if session.stage[0] == 0 and clock.used < 0.1:
        whole = session.stage[1]
        _trade(session, clock, walk, random, min(K("SHARE", 0.35) / whole, 0.8) * until)
    meetings = [at for at in _MEETINGS if at > clock.progress]
    while clock.allows(until):
        progress = clock.progress
        if meetings and progress >= meetings[0]:
            behind = goal.key(walk.scores[BEST]) > goal.key(session.best.score)
            if meetings.pop(0) == POLISH or behind:
                resume_from(problem, walk, session.best.draft)
        _set_lead(session, walk, queues, polishing=progress >= POLISH)
        left = 1 - progress / POLISH if progress < POLISH else (1 - progress) / (1 - POLISH) / 4
        climate.temperature = K("T0", 0.6) * left
        if os.environ.get("V"):
            print(
                "A",
                round(progress, 2),
                climate.accepted,
                walk.scores[PRESENT, 0] // 86400,
                walk.scores[BEST, 0] // 86400,
            )
        climate.changes = int(K("CH", 3)) + len(problem.lots) // 1000
        anneal(problem, walk, trials, _seed(random))
        if goal.key(walk.scores[BEST]) < goal.key(session.best.score):
            session.offer(walk.drafts[BEST])


def _set_lead(session: Session, walk: Walk, queues: Floats, polishing: bool) -> None:
    open_aims = session.goal.open_aims(walk.scores[BEST]) or [0]
    climate = walk.climate[0]
    climate.lead = open_aims[min(int(polishing), len(open_aims) - 1)]
    saving = walk.aims[climate.lead] == aims.SETUP
    climate.loyalty = K("LOYAL", 1)
    walk.lanes.lanes["thrift"] = 100 if saving else K("THRIFT", 1) + K("TQ", 0.3) * queues


def _trade(session: Session, clock: Clock, walk: Walk, random: np.random.Generator, until: float) -> None:
    """Leaves the walk at the best order that the market finds, if that beats where it was."""
    problem, climate = session.problem, walk.climate[0]
    stakes = _stakes(problem, walk)
    if stakes is None:
        return
    affordable = session.nominal_seconds * until * _ROUND_CELLS / 0.025
    market = new_market(problem, walk.drafts[PRESENT], stakes, K("FINE", 1.5), affordable / K("SWEEPS", 100))
    terms = market.terms[0]
    market.capacity[:] *= K("CAP", 1)
    rounds = len(problem.options) * terms.last / _ROUND_CELLS
    scale = terms.last * stakes["slope"].mean() * terms.tick + K("FINEW", 3) * stakes["fine"].mean()
    sweeps, began, decoded = 0, clock.used, 0.0
    while clock.allows(until, rounds):
        sweeps += 1
        progress = max((clock.used - began) / (until - began), sweeps / K("MAXSW", 600))
        if progress > 1:
            break
        terms.stiffness, terms.pace = K("RHO", 0.15) * K("RG", 0.1) ** progress, K("ETA", 0.6)
        terms.floor = K("FLOOR", 0.5) * scale
        trade(problem, market, random.permutation(len(market.products) - 1))
        if progress > max(K("DEC", 0.4), decoded + 0.02):
            decoded = progress
            walk.sorter.keys[:] = bought_starts(problem, market)
            sort(walk.sorter)
            walk.lanes.tickets["habit"], trial = market.option, walk.drafts[TRIAL]
            disturbed = place_in_order(problem, walk.lanes, walk.sorter.order, climate.loyalty, trial)
            resume_from(problem, walk, trial, disturbed)
            if K("FB", 0):
                learn_changeovers(problem, market, trial, K("FB", 0))
            climate.temperature, climate.changes = np.inf, 0
            anneal(problem, walk, int(K("BURN", 6)), _seed(random))
            session.offer(walk.drafts[BEST])
            if os.environ.get("V"):
                print(
                    sweeps,
                    bought(problem, market),
                    terms.last,
                    (market.toll.max(axis=1) / scale).max().round(2),
                    round(progress, 2),
                    walk.scores[PRESENT, 0] / 86400,
                )
    resume_from(problem, walk, walk.drafts[BEST])


def _stakes(problem: Problem, walk: Walk) -> Table | None:
    """What each lot stands to lose under the lead aim, in units of a typical lot's tick. None if that is no sum."""
    lead, lots = walk.aims[walk.climate[0].lead], problem.lots
    stakes, step = np.zeros(len(lots), STAKE), walk.climate[0].step
    if lead in (aims.TARDINESS, aims.LATE_LOTS):
        stakes["due"], counted = lots["due"], lots["due"] != NEVER
        if lead == aims.TARDINESS:
            stakes["slope"] = counted * lots["penalty"] / walk.units[lead]
        else:
            stakes["slope"], stakes["fine"] = counted * 0.02 / step, counted * 10
    elif lead in (aims.FLOW, aims.VALUE_FLOW):
        stakes["due"], stakes["slope"] = (
            lots["available"],
            (1 if lead == aims.FLOW else lots["value"]) / walk.units[lead],
        )
    else:
        return None
    return stakes


def _queue_lengths(problem: Problem, draft: Draft) -> Floats:
    """For each machine, how many operations wait on average while it works: a changeover delays them all."""
    options = problem.options[draft["option"]]
    waits = np.bincount(options["type"], waits_seen(problem, schedule_of(draft)), len(problem.types))
    lengths: Floats = waits / np.bincount(options["type"], options["work"], len(problem.types)).clip(1)
    return lengths[problem.machines["type"]]


def _typical_step(problem: Problem, draft: Draft) -> float:
    return max(float((draft["end"] - draft["start"]).mean()), 1)


def _units(problem: Problem, step: float) -> Floats:
    units, lots = np.full(aims.AIMS, step), problem.lots
    units[aims.TARDINESS] *= _positive_mean(lots["penalty"][lots["due"] != NEVER])
    units[aims.VALUE_FLOW] *= _positive_mean(lots["value"])
    units[[aims.MAKESPAN, aims.WORST_LATENESS]] *= K("UM", 0.1)
    units[aims.LATE_LOTS] = K("UL", 0.3)
    units[aims.SETUP] = _positive_mean(problem.changeovers / 1e9) / 2 if len(problem.changeovers) else step / 20
    return units


def _positive_mean(values: Floats) -> float:
    return float(values[values > 0].mean()) if (values > 0).any() else 1.0


def bought(problem, market):
    l = problem.lots
    o = l["stop_op"] - 1
    k = problem.options["type"][market.option[o]]
    ln = market.length[market.option[o]]
    w = np.maximum(np.ceil(ln).astype(int) - 1, 0)
    e = (market.clock[k, market.cell[o] + w] + ln - w) * market.terms["tick"]
    return (
        round((np.maximum(e - l["due"], 0) * l["penalty"]).sum() / 86400),
        round(np.maximum(np.cumsum(market.load - market.capacity, axis=1), 0).max(), 1),
        round(np.maximum(market.load - market.capacity, 0).sum() / market.load.sum(), 3),
    )


def _seed(random: np.random.Generator) -> int:
    return int(random.integers(2**32))
