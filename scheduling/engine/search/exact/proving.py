"""Solves the exact model with CP-SAT, and hands the search what it finds and proves."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from scheduling.engine.model.problem import Problem
from scheduling.engine.model.schedule import time_order
from scheduling.engine.placement.details import draft_of
from scheduling.engine.placement.sequences import follow
from scheduling.engine.search.exact.constraints import ExactModel, exact_supports
from scheduling.engine.search.session import Session

MOST_STEPS = 150  # a larger shop is hardly ever proven in a planner's time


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
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = session.threads, False
        if session.seconds:
            solver.parameters.max_time_in_seconds = seconds
        else:
            solver.parameters.max_deterministic_time = seconds
        model.hint(session.best.draft)
        model.model.minimize(cost)
        with _stopping(solver, session.stopped):
            status = solver.solve(model.model)
        seconds -= solver.wall_time if session.seconds else solver.deterministic_time
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            found = model.schedule(solver)
            session.offer(draft_of(problem, follow(problem, time_order(problem, found), found.machine)))
        if status != cp_model.OPTIMAL:
            return
        goal.floors[aim] = session.best.score[aim]
        model.model.add(cost <= solver.value(cost))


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
