"""A start for the least makespan in a shop with people or tools: the best order on its machines alone.

Annealing finds who should do what, but is far weaker than tabu search at ordering the machines. An order that is good
without people mostly stays good with them, unless they are so few that the order hardly matters.
"""

from dataclasses import dataclass

import numpy as np

from scheduling.engine.bounds import bounds_of
from scheduling.engine.model.problem import NONE, Problem, has_stints
from scheduling.engine.model.schedule import time_order
from scheduling.engine.placement.details import draft_of
from scheduling.engine.placement.sequences import follow
from scheduling.engine.search.aims import MAKESPAN, goal_of, score_of
from scheduling.engine.search.session import Clock, Found, Session
from scheduling.engine.search.tabu.graph import tabu_supports
from scheduling.engine.search.tabu.relinking import Population, new_population, search_makespan

_SHARE = 0.45  # of the whole search; annealing has by then cooled enough to keep what it is given


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The search of a session's shop without its people and tools, which all its threads share."""

    staffed: Session
    session: Session
    population: Population

    def search(self, clock: Clock, random: np.random.Generator, until: float) -> None:
        """Offers the staffed session the best order that it finds."""
        first, last = self.staffed.stage
        search_makespan(self.session, clock, random, self.population, min(until, (_SHARE - first) / (last - first)))
        found, problem = self.session.best.schedule, self.staffed.problem
        self.staffed.offer_schedule(follow(problem, time_order(problem, found), found.machine))


def relaxation_of(staffed: Session) -> Relaxation | None:
    """None if the shop has nothing to leave out, or tabu search would still not know it."""
    if not has_stints(staffed.problem) or not tabu_supports(problem := machines_alone(staffed.problem)):
        return None
    start = staffed.best.schedule
    draft = draft_of(problem, follow(problem, time_order(problem, start), start.machine))
    goal = goal_of(problem, ("makespan_min",), bounds_of(problem))
    goal.floors[MAKESPAN] = staffed.goal.floors[MAKESPAN]  # the people could not keep up with a shorter one
    seconds, rounds = staffed.seconds and staffed.seconds * _SHARE, staffed.rounds and int(staffed.rounds * _SHARE)
    best = Found(draft, score_of(problem, draft))
    session = Session(problem, goal, best, seconds, rounds, staffed.threads, staffed.stage)
    return Relaxation(staffed, session, new_population(session))


def machines_alone(problem: Problem) -> Problem:
    """The problem in which a step needs only its machine, and takes there as long as its quickest operator."""
    options, ops = problem.options, problem.ops.copy()
    by_work = np.argsort(options["work"], kind="stable")
    kinds = options["op"].astype(np.int64) * len(problem.types) + options["type"]
    options = options[by_work[np.unique(kinds[by_work], return_index=True)[1]]]
    options["setup_crew"] = options["run_crew"] = ops["person"] = NONE
    for name in ("has_stints", "first_tool", "stop_tool", "unbroken"):
        options[name] = 0
    edges = np.searchsorted(options["op"], np.arange(len(ops) + 1))
    ops["first_option"], ops["stop_option"] = edges[:-1], edges[1:]
    unused = {name: Problem._field_defaults[name] for name in ("resources", "crews", "resource_lists")}
    return problem._replace(ops=ops, options=options, **unused)
