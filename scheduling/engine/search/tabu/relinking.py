"""One thread's search for makespan: tabu search from points on the path between good schedules."""

import threading
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from scheduling.engine.model.problem import NEVER, Floats, Ints, Problem
from scheduling.engine.placement.details import draft_of
from scheduling.engine.placement.sequences import follow
from scheduling.engine.search.aims import MAKESPAN
from scheduling.engine.search.session import ROUND_SECONDS, Clock, Session
from scheduling.engine.search.tabu.graph import new_graph
from scheduling.engine.search.tabu.moves import TabuMemory, new_memory, tabu_search

_STEPS_PER_ROUND = 8_000_000  # retimed in one round
_OVERHEAD = 300  # what weighing an iteration's moves costs, in steps
_LEAST_DISTANCE = 0.3  # how far apart members must stay at first, as a share of the first ones' spread
_RUNS_PER_MEMBER, _MOST_MEMBERS = 30, 24  # a population must have time to converge
_TENURE, _MACHINE_TENURE = 6, 10  # shorter ones go round in circles, and longer ones ban the good moves
_STEPS_PER_FURTHER_TENURE, _MOST_FURTHER_TENURE = 4000, 4  # long critical paths have more ways back
_PATIENCE_PER_STEP, _LEAST_PATIENCE = 20, 1000
_LOOKS_PER_PATIENCE = 4  # so that a run ends soon after its patience does
# Shares of the makespan by which lots are shifted at random for a new start: far to found a population, and a little
# where there is time for only one member.
_FAR_SHIFT, _NEAR_SHIFT = 0.25, 0.002
_PATH_SHARE = (0.3, 0.5)  # how far from one member towards another a start lies: enough not to slide back
_OTHER_MACHINE_DISTANCE = 2  # as much as two places on one machine


class Member(NamedTuple):
    makespan: int
    machine: Ints
    end: Ints
    rank: Ints  # of each step on its machine


@dataclass
class Population:
    """Good schedules that differ from each other, by a distance that shrinks to nothing as time runs out."""

    size: int
    members: list[Member] = field(default_factory=list)
    spread: float = 0
    lock: threading.Lock = field(default_factory=threading.Lock)

    def admit(self, child: Member, left: float) -> None:
        with self.lock:
            members = sorted([child, *self.members], key=lambda member: member.makespan)
            if len(members) > self.size:
                apart = [[_distance(one, better) for better in members[:at]] for at, one in enumerate(members)][1:]
                self.spread = self.spread or float(np.concatenate(apart).mean())
                nearest = [min(distances) for distances in apart]
                crowded = min(nearest) <= _LEAST_DISTANCE * self.spread * left
                del members[1 + int(np.argmin(nearest)) if crowded else -1]
            self.members = members


def new_population(session: Session) -> Population:
    iterations = session.threads * session.nominal_seconds / ROUND_SECONDS * _round_of(session.problem)
    return Population(
        int(np.clip(iterations / _patience(len(session.problem.ops)) / _RUNS_PER_MEMBER, 1, _MOST_MEMBERS))
    )


def _round_of(problem: Problem) -> int:
    """The iterations in a round."""
    choice = np.bincount(problem.machines["type"])[problem.options["type"]].sum() / len(problem.ops)
    return max(int(_STEPS_PER_ROUND / (len(problem.ops) + _OVERHEAD) / choice), 10)


def search_makespan(
    session: Session, clock: Clock, random: np.random.Generator, population: Population, until: float = 1
) -> None:
    problem, size = session.problem, len(session.problem.ops)
    graph, memory = new_graph(problem), new_memory(size, len(problem.machines))
    progress, iterations = memory.progress[0], _round_of(problem)
    while clock.allows(until, rounds=0) and session.best.score[MAKESPAN] > session.goal.floors[MAKESPAN]:
        machine, keys = _next_start(session, population, random)
        graph.order[:], graph.nodes["machine"][:size] = np.argsort(keys, kind="stable"), machine
        progress.best = NEVER
        progress.tenure = _TENURE + min(size // _STEPS_PER_FURTHER_TENURE, _MOST_FURTHER_TENURE)
        progress.machine_tenure = _MACHINE_TENURE
        share = min(_patience(size) / iterations / _LOOKS_PER_PATIENCE, 1)
        while clock.allows(until, share):
            moving = tabu_search(graph, memory, int(iterations * share), int(random.integers(2**32)))
            _offer(session, memory)
            if not moving or progress.iteration - progress.improved > _patience(size):
                population.admit(_member(memory), 1 - clock.progress)
                break


def _patience(size: int) -> int:
    """The iterations without a gain after which a run ends."""
    return _PATIENCE_PER_STEP * size + _LEAST_PATIENCE


def _next_start(session: Session, population: Population, random: np.random.Generator) -> tuple[Ints, Floats]:
    """Machines, and times that rise along each lot."""
    problem, members, best = session.problem, population.members, session.best.draft
    if len(members) < max(population.size, 2):
        shaken = _FAR_SHIFT if members and population.size > 1 else _NEAR_SHIFT * len(members)
        shifts = random.normal(0, shaken * best["end"].max(), len(problem.lots))
        return best["machine"], best["end"] + shifts[problem.ops["lot"]]
    # Between the times of two schedules, every order on which they agree is kept.
    one, other = (members[at] for at in random.choice(len(members), 2, replace=False))
    share = random.uniform(*_PATH_SHARE)
    machine = np.where(random.random(len(one.end)) < share, other.machine, one.machine)
    return machine, (1 - share) * one.end + share * other.end


def _member(memory: TabuMemory) -> Member:
    machine, end = memory.best_machine.copy(), memory.best_end.copy()
    order = np.lexsort((end, machine))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(machine[order], machine[order])
    return Member(int(memory.progress[0].best), machine, end, rank)


def _distance(one: Member, other: Member) -> int:
    return int(np.where(one.machine == other.machine, np.abs(one.rank - other.rank), _OTHER_MACHINE_DISTANCE).sum())


def _offer(session: Session, memory: TabuMemory) -> None:
    instants = np.count_nonzero(session.problem.options["work"] == 0)  # each a second long in the graph
    if memory.progress[0].best - instants < session.best.score[MAKESPAN]:
        order = np.argsort(memory.best_end, kind="stable")
        session.offer(draft_of(session.problem, follow(session.problem, order, memory.best_machine)))
