"""Runs a search on several threads, and picks the method that suits the shop and the objective."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from scheduling.engine.bounds import bounds_of
from scheduling.engine.check import require_valid
from scheduling.engine.figures import DEFAULT_OBJECTIVE, FIGURES, Figures, Objective, figures_of, ranking_key
from scheduling.engine.drafts import draft_of, schedule_of
from scheduling.engine.problem import NEVER, Problem, Schedule
from scheduling.engine.search.aims import LATE_LOTS, MAKESPAN, TARDINESS, WORST_LATENESS, goal_of, score_of
from scheduling.engine.search.exact import is_covered, prove
from scheduling.engine.search.general import POLISH, K, search_generally
from scheduling.engine.search.graph import is_simple
from scheduling.engine.search.relinking import new_population, search_makespan
from scheduling.engine.search.session import Clock, Found, Session
from scheduling.engine.variants import Variant, checked_variant

_POLL_SECONDS = 0.25
_PROVING = 0.3  # the share of its time that a small shop gives to the exact model
_LEAST_TO_PROVE = 1  # seconds; loading the solver takes a good part of one
_TRADE_OFFS = {
    "tardiness": "Improved for least lateness",
    "late_lots": "Improved for fewest late lots",
    "setup_min": "Improved for least setup",
    "mean_flow_min": "Improved for shortest flow",
}


@dataclass(frozen=True, eq=False)
class Improved:
    schedule: Schedule
    proven_best: bool  # for every figure of the objective


def improve(
    problem: Problem,
    starts: Sequence[Schedule],
    objective: Objective = DEFAULT_OBJECTIVE,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    seed: int = 0,
    stage: tuple[float, float] = (0.0, 1.0),
    on_progress: Callable[[float, Schedule, Figures], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Improved:
    """A checked schedule that is no worse than the best of `starts`, which are valid.

    It stops after `seconds` or `iterations`, whichever comes first. With one thread and no `seconds`, a seed always
    gives the same result. A long search can be run in slices: `stage` is the share of it that is over before and after
    this one. Both callbacks are called from the calling thread, a few times a second.
    """
    began = time.monotonic()
    start = min(starts, key=lambda schedule: ranking_key(figures_of(problem, schedule), objective))
    if not len(problem.ops):
        return Improved(start, proven_best=True)
    bounds, draft = bounds_of(problem), draft_of(problem, start)
    found = Found(draft, score_of(problem, draft))
    session = Session(problem, goal_of(problem, objective, bounds), found, seconds, iterations, threads, stage, began)
    if (seconds or iterations) and not session.is_unbeatable():
        _run(session, seed, on_progress, should_stop)

    schedule = schedule_of(session.best.draft)
    require_valid(problem, schedule)
    figures = figures_of(problem, schedule)
    if ranking_key(figures, objective) >= ranking_key(figures_of(problem, start), objective):
        schedule, figures = start, figures_of(problem, start)
    # The search stands in makespan for utilisation, so it proves nothing about that.
    return Improved(schedule, session.is_unbeatable() and "utilisation" not in objective)


def trade_offs(
    problem: Problem,
    starts: Sequence[Schedule],
    objective: Objective,
    *,
    seconds: float,
    threads: int = 1,
    seed: int = 0,
    should_stop: Callable[[], bool] | None = None,
) -> list[Variant]:
    """A variant improved for each main figure that the objective does not put first, within `seconds` in all."""
    scored = [(figures_of(problem, schedule), schedule) for schedule in starts]
    keys = [key for key in _TRADE_OFFS if key != objective[0] and len({figures[key] for figures, _ in scored}) > 1]
    variants, deadline = [], time.monotonic() + seconds
    for done, key in enumerate(keys):
        share = (deadline - time.monotonic()) / (len(keys) - done)
        if share <= 0 or (should_stop and should_stop()):
            break
        aim = (key, *(other for other in objective if other != key))
        start = min(scored, key=lambda pair: ranking_key(pair[0], aim))[1]
        result = improve(problem, [start], aim, seconds=share, threads=threads, seed=seed, should_stop=should_stop)
        variants.append(checked_variant(problem, result.schedule, f"improved: {FIGURES[key].short}", _TRADE_OFFS[key]))
    return variants


def _run(
    session: Session,
    seed: int,
    on_progress: Callable[[float, Schedule, Figures], None] | None,
    should_stop: Callable[[], bool] | None,
) -> None:
    reported = session.best
    with ThreadPoolExecutor(1) as pool:
        try:
            search = pool.submit(_search, session, seed)
            while wait([search], _POLL_SECONDS).not_done:
                if on_progress and session.best is not reported:
                    reported = session.best
                    schedule = schedule_of(reported.draft)
                    on_progress(time.monotonic() - session.began, schedule, figures_of(session.problem, schedule))
                if should_stop and should_stop():
                    session.stopped.set()
            search.result()
        finally:
            session.stopped.set()


def _search(session: Session, seed: int) -> None:
    problem, goal = session.problem, session.goal
    clocks, randoms = (
        [Clock(session) for _ in range(session.threads)],
        np.random.default_rng(seed).spawn(session.threads),
    )
    population = new_population(session)
    # Tabu search sees nothing but makespan, so no aim before it may depend on the schedule.
    undated = (TARDINESS, LATE_LOTS, WORST_LATENESS) if (problem.lots["due"] == NEVER).all() else ()
    aims = [aim for aim in goal.aims[: goal.asked].tolist() if aim not in undated]
    by_tabu = aims[:1] == [MAKESPAN] and is_simple(problem) and not K("NOTABU", 0)

    def run_threads(until: float) -> None:
        def run(clock: Clock, random: np.random.Generator) -> None:
            try:
                if by_tabu:
                    search_makespan(session, clock, random, population, min(until, POLISH) if len(aims) > 1 else until)
                if clock.allows(until, rounds=0):
                    search_generally(session, clock, random, until)
            except BaseException:
                session.stopped.set()
                raise

        with ThreadPoolExecutor(session.threads) as pool:
            list(pool.map(run, clocks, randoms))

    if (
        is_covered(problem)
        and session.stage[0] == 0
        and session.nominal_seconds >= _LEAST_TO_PROVE
        and not K("NOCP", 0)
    ):
        run_threads(min(0.2, len(problem.ops) / 50 / session.nominal_seconds))
        if not session.stopped.is_set():
            prove(session, _PROVING * session.nominal_seconds)
            for clock in clocks:
                clock.done += _PROVING * (session.rounds or 0)
    if not session.is_unbeatable():
        run_threads(1)
