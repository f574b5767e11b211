"""What the threads of one search share: the problem, the clock, and the best schedule so far."""

import threading
import time
from dataclasses import dataclass, field
from typing import NamedTuple

from scheduling.engine.model.calendars import horizon_of
from scheduling.engine.model.problem import Floats, Problem, Table
from scheduling.engine.model.schedule import Draft, Schedule, schedule_of, stints_if_any
from scheduling.engine.placement.details import draft_of
from scheduling.engine.search.aims import Goal, score_of

ROUND_SECONDS = 0.025  # about what a round takes; it sizes a search that is given rounds rather than time


class Found(NamedTuple):
    draft: Draft
    score: Floats
    stints: Table | None = None  # if the problem has any

    @property
    def schedule(self) -> Schedule:
        return schedule_of(self.draft, self.stints)


@dataclass
class Session:
    problem: Problem
    goal: Goal
    best: Found
    seconds: float | None
    rounds: int | None  # for each thread
    threads: int
    stage: tuple[float, float]  # the share of a longer search that is behind when this one begins, and when it ends
    began: float = field(default_factory=time.monotonic)
    stopped: threading.Event = field(default_factory=threading.Event)
    lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def nominal_seconds(self) -> float:
        return self.seconds or (self.rounds or 0) * ROUND_SECONDS

    def offer_schedule(self, schedule: Schedule) -> None:
        self.offer(draft_of(self.problem, schedule), stints_if_any(schedule))

    def offer(self, draft: Draft, stints: Table | None = None) -> None:
        """Keeps a copy of a valid draft if it is the best yet."""
        if draft["end"].max() > horizon_of(self.problem):
            return
        score = score_of(self.problem, draft)
        with self.lock:
            if self.goal.key(score) < self.goal.key(self.best.score):
                self.best = Found(draft.copy(), score, None if stints is None else stints.copy())
        if self.is_unbeatable():
            self.stopped.set()

    def is_unbeatable(self) -> bool:
        return min(self.goal.open_aims(self.best.score), default=self.goal.asked) >= self.goal.asked


@dataclass
class Clock:
    """One thread's count of rounds. A round is a fixed amount of work, whatever the shop's size."""

    session: Session
    done: float = 0

    @property
    def used(self) -> float:
        """The share of this session that is over."""
        session = self.session
        by_time = (time.monotonic() - session.began) / session.seconds if session.seconds else 0
        return min(max(by_time, self.done / session.rounds if session.rounds else 0), 1)

    @property
    def progress(self) -> float:
        """The share of the whole search that is over."""
        first, last = self.session.stage
        return first + (last - first) * self.used

    def allows(self, until: float = 1, rounds: float = 1) -> bool:
        """Whether there is time for more before the share `until` of the session; if so it is counted."""
        if self.session.stopped.is_set() or self.used >= until:
            return False
        self.done += rounds
        return True
