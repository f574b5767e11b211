"""Runs a search on several threads for the caller, who hears of its progress and may stop it."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

from scheduling.engine.bounds import bounds_of
from scheduling.engine.check import require_valid
from scheduling.engine.figures import DEFAULT_OBJECTIVE, FIGURES, Figures, Objective, figures_of, ranking_key
from scheduling.engine.model.problem import Problem
from scheduling.engine.model.schedule import Schedule, stints_if_any
from scheduling.engine.placement.details import draft_of
from scheduling.engine.search.aims import goal_of, score_of
from scheduling.engine.search.session import Found, Session
from scheduling.engine.search.strategy import search
from scheduling.engine.variants import Variant, checked_variant

_POLL_SECONDS = 0.25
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
    found = Found(draft, score_of(problem, draft), stints_if_any(start))
    session = Session(problem, goal_of(problem, objective, bounds), found, seconds, iterations, threads, stage, began)
    if (seconds or iterations) and not session.is_unbeatable():
        _run(session, seed, on_progress, should_stop)

    schedule = session.best.schedule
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
    """A variant improved for each main figure that the objective does not put first and no start has at its bound.

    It takes `seconds` in all.
    """
    scored = [(figures_of(problem, schedule), schedule) for schedule in starts]
    bounds = bounds_of(problem)
    keys = [key for key in _TRADE_OFFS if key != objective[0] and all(bounds.gap(key, each) for each, _ in scored)]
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
            running = pool.submit(search, session, seed)
            while wait([running], _POLL_SECONDS).not_done:
                if on_progress and session.best is not reported:
                    reported = session.best
                    schedule = reported.schedule
                    on_progress(time.monotonic() - session.began, schedule, figures_of(session.problem, schedule))
                if should_stop and should_stop():
                    session.stopped.set()
            running.result()
        finally:
            session.stopped.set()
