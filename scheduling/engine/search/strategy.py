"""Which method searches when, on each thread."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from scheduling.engine.model.problem import NEVER
from scheduling.engine.search.aims import CHANGES, LATE_LOTS, MAKESPAN, TARDINESS, WORST_LATENESS
from scheduling.engine.search.annealing.cooling import POLISH_FROM
from scheduling.engine.search.exact.proving import is_provable, prove
from scheduling.engine.search.general import search_generally
from scheduling.engine.search.relaxing import Relaxation, relaxation_of
from scheduling.engine.search.session import Clock, Session
from scheduling.engine.search.steadying import search_steadily
from scheduling.engine.search.tabu.graph import tabu_supports
from scheduling.engine.search.tabu.relinking import Population, new_population, search_makespan

_PROVING = 0.3  # the share of its time that a small shop gives to the exact model
_LEAST_TO_PROVE = 1  # seconds; loading the solver takes a good part of one
# The other methods go first for a moment, since a proof is far quicker from a good schedule.
_MOST_HEAD_START, _STEPS_PER_SECOND_OF_HEAD_START = 0.2, 50
_STEADYING = 0.3  # the share that goes to least change, where that is a later aim


def search(session: Session, seed: int) -> None:
    clocks = [Clock(session) for _ in range(session.threads)]
    randoms, population = np.random.default_rng(seed).spawn(session.threads), new_population(session)
    relaxation = relaxation_of(session) if _open_to_change(session)[:1] == [MAKESPAN] else None
    thread = partial(_thread, session, population, relaxation)
    with ThreadPoolExecutor(session.threads) as pool:
        if is_provable(session.problem) and session.stage[0] == 0 and session.nominal_seconds >= _LEAST_TO_PROVE:
            head_start = min(
                _MOST_HEAD_START, len(session.problem.ops) / _STEPS_PER_SECOND_OF_HEAD_START / session.nominal_seconds
            )
            list(pool.map(partial(thread, head_start), clocks, randoms))
            if not session.stopped.is_set():
                prove(session, _PROVING * session.nominal_seconds)
            for clock in clocks:
                clock.done += _PROVING * (session.rounds or 0)
        if not session.is_unbeatable():
            list(pool.map(partial(thread, 1), clocks, randoms))


def _open_to_change(session: Session) -> list[int]:
    """The aims that are asked for, but for those of lateness in a shop without due dates."""
    undated = (TARDINESS, LATE_LOTS, WORST_LATENESS) if (session.problem.lots["due"] == NEVER).all() else ()
    return [aim for aim in session.goal.aims[: session.goal.asked].tolist() if aim not in undated]


def _thread(
    session: Session,
    population: Population,
    relaxation: Relaxation | None,
    until: float,
    clock: Clock,
    random: np.random.Generator,
) -> None:
    problem, goal, aims = session.problem, session.goal, _open_to_change(session)
    try:
        # Tabu search sees nothing but makespan, so no aim before that may depend on the schedule.
        if aims[:1] == [MAKESPAN] and tabu_supports(problem):
            search_makespan(session, clock, random, population, until * POLISH_FROM if len(aims) > 1 else until)
        if relaxation:
            relaxation.search(clock, random, until)
        if CHANGES not in aims or not len(problem.reference):
            search_generally(session, clock, random, until)
            return
        if any(goal.aims[place] != CHANGES for place in goal.open_aims(session.best.score)[:1]) and aims[0] != CHANGES:
            search_generally(session, clock, random, until * (1 - _STEADYING))
        search_steadily(session, clock, random, until)
    except BaseException:
        session.stopped.set()
        raise
