"""Solves the exact model with CP-SAT, and hands the search what it finds and proves."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from scheduling.engine.check import check
from scheduling.engine.model.problem import Problem
from scheduling.engine.model.schedule import time_order
from scheduling.engine.placement.details import draft_of
from scheduling.engine.placement.sequences import follow
from scheduling.engine.placement.state import precedent_of
from scheduling.engine.search.aims import score_of
from scheduling.engine.search.exact.constraints import ExactModel, exact_supports
from scheduling.engine.search.session import Session

MOST_STEPS = 150  # a larger shop is hardly ever proven in a planner's time
_SECONDS_TO_CLOSE_GAPS = 0.2
_EQUAL_WITHIN = 0.01  # weighted seconds


def is_provable(problem: Problem) -> bool:
    return len(problem.ops) <= MOST_STEPS and exact_supports(problem)


def prove(session: Session, seconds: float) -> None:
    """Solves for one aim after another. Each that is proven raises its floor, so no search spends time on it."""
    from ortools.sat.python import cp_model

    problem, goal = session.problem, session.goal
    model = ExactModel(cp_model.CpModel(), problem)
    for aim in goal.aims[: goal.asked].tolist():
        cost = model.cost(aim)
        if cost is None or seconds <= 0:
            return
        solver = _solver(session, seconds)
        model.hint(session.best.draft, session.best.stints)
        model.model.minimize(cost)
        with _stopping(solver, session.stopped):
            status = solver.solve(model.model)
        seconds -= solver.wall_time if session.seconds else solver.deterministic_time
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return
        found = model.schedule(solver)
        if model.staffing:
            _offer_staffed(session, model, solver)
        else:
            session.offer_schedule(follow(problem, time_order(problem, found), found.machine))
        least = score_of(problem, draft_of(problem, found))[aim]
        if status != cp_model.OPTIMAL or session.best.score[aim] > least + _EQUAL_WITHIN:
            return
        goal.floors[aim] = session.best.score[aim]
        model.model.add(cost <= solver.value(cost))


def _solver(session: Session, seconds: float) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = session.threads, False
    if session.seconds:
        solver.parameters.max_time_in_seconds = seconds
    else:
        solver.parameters.max_deterministic_time = seconds
    return solver


def _offer_staffed(session: Session, model: ExactModel, solver: Any) -> None:
    """A step that is placed sooner than the model has it may take another's people. So the model closes its gaps."""
    from ortools.sat.python import cp_model

    problem, closer = session.problem, _solver(session, _SECONDS_TO_CLOSE_GAPS)
    is_closed = closer.solve(model.without_idling(solver)) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    found = model.schedule(closer if is_closed else solver)
    placed = follow(problem, time_order(problem, found), found.machine, found.start, precedent_of(found))
    if not check(problem, placed):
        session.offer_schedule(placed)


@contextmanager
def _stopping(solver: Any, stopped: threading.Event) -> Iterator[None]:
    solved = threading.Event()

    def watch() -> None:
        while not solved.wait(0.1):
            if stopped.is_set():
                solver.stop_search()

    threading.Thread(target=watch).start()
    try:
        yield
    finally:
        solved.set()
