"""Improves a plan while its coming day stays as the floor knows it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scheduling.engine.check import check
from scheduling.engine.figures import Objective, figures_of, lateness, ranking_key
from scheduling.engine.model.problem import DAY, NEVER, NONE, Problem, Table
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.pins import reserve
from scheduling.engine.placement.state import precedent_of
from scheduling.engine.repair.carrying import carry_on
from scheduling.engine.search.improving import improve

HARMLESS_SECONDS = 2 * 3600  # a shift of a start that nobody on the floor minds
STEADY_SHARE = 0.1  # of the coming day's steps, the most that a steady plan moves
_CLOSE_ENOUGH = 1.04  # times a fresh plan's first figure; nearer than this, the coming day is not opened at all
_HOLDING, _GUIDED = 0.4, 0.25  # shares of the effort; the rest polishes the best
_LOTS_LET_FORWARD = 12  # tried one by one, and each try places the whole shop


@dataclass(frozen=True, eq=False)
class ComingDay:
    """The next 24 hours of the plan that is carried on, counted from its first step."""

    carried: Schedule
    known: Table  # marks the steps that the earlier plan has

    @cached_property
    def end(self) -> int:
        return int(self.carried.start[self.known].min(initial=NEVER)) + DAY

    @cached_property
    def steps(self) -> Table:
        marks: Table = self.known & (self.carried.start < self.end)
        return marks

    def moved(self, schedule: Schedule) -> Table:
        """Marks the known steps that move within this day, out of it or into it."""
        shifted = np.abs(schedule.start - self.carried.start) > HARMLESS_SECONDS
        concerned = self.steps | (self.known & (schedule.start < self.end))
        marks: Table = concerned & (shifted | (schedule.machine != self.carried.machine))
        return marks

    def share_moved(self, schedule: Schedule) -> float:
        return min(int(self.moved(schedule).sum()) / max(int(self.steps.sum()), 1), 1)


def improve_steadily(
    problem: Problem,
    day: ComingDay,
    fresh: Schedule,
    objective: Objective,
    *,
    start: Schedule | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    seed: int = 0,
    should_stop: Callable[[], bool] | None = None,
) -> Schedule:
    """A schedule that moves at most `STEADY_SHARE` of the coming day, and is no worse than the carried one or `start`.

    It first holds the whole day. If that falls short of `fresh`, it lets forward the lots that lose most by it, and
    aims for a while at the dates that `fresh` gives, since which lots should be late is the hardest thing to find.
    """

    def improved(shop: Problem, opening: Schedule, turn: int, share: float) -> Schedule:
        return _improve_after(
            shop,
            day,
            opening,
            objective,
            seconds=seconds and seconds * share,
            iterations=iterations and max(int(iterations * share), 1),
            threads=threads,
            seed=seed + turn,
            should_stop=should_stop,
        )

    def rank(schedule: Schedule) -> tuple[float, ...]:
        return ranking_key(figures_of(problem, schedule), objective)

    held = improved(problem, day.carried if start is None else start, 0, _HOLDING)
    if should_stop and should_stop():
        return held
    lead, rival = rank(held)[0], rank(fresh)[0]
    if lead - rival <= (_CLOSE_ENOUGH - 1) * abs(rival):
        return improved(problem, held, 1, 1 - _HOLDING)
    opening = _opened(problem, day, held, fresh)
    guided = min(opening, improved(_due_as_in(problem, fresh), opening, 1, _GUIDED), key=rank)
    return min(held, improved(problem, guided, 2, 1 - _HOLDING - _GUIDED), key=rank)


def _due_as_in(problem: Problem, schedule: Schedule) -> Problem:
    lots, late = problem.lots.copy(), lateness(problem, schedule)
    lots["due"] += late
    lots["priority_due"] += late
    return problem._replace(lots=lots)


def _improve_after(
    problem: Problem, day: ComingDay, opening: Schedule, objective: Objective, **effort: object
) -> Schedule:
    """Pins the known work that `opening` begins in the coming day, and keeps the rest of it out of that day."""
    ops = problem.ops.copy()
    loose = day.known & (ops["fixed_start"] == NONE)
    early, later = loose & (opening.start < day.end), loose & (opening.start >= day.end)
    ops["machine"][early], ops["fixed_start"][early] = opening.machine[early], opening.start[early]
    ops["release"][later] = np.maximum(ops["release"][later], day.end)
    held = reserve(problem._replace(ops=ops, reservations=problem.reservations[:0]), precedent_of(opening))[0]
    found = improve(held, [opening], objective, **effort).schedule  # type: ignore[arg-type]
    return found if day.share_moved(found) <= STEADY_SHARE and not check(problem, found) else opening


def _opened(problem: Problem, day: ComingDay, held: Schedule, fresh: Schedule) -> Schedule:
    """Gives lots the first day that they have in `fresh`, for as long as the plan stays steady."""
    losses = problem.lots["weight"] * (lateness(problem, held) - lateness(problem, fresh))
    opening = held
    for lot in np.argsort(-losses, kind="stable")[:_LOTS_LET_FORWARD]:
        forward = (problem.ops["lot"] == lot) & (fresh.start < np.minimum(opening.start, day.end))
        if losses[lot] <= 0 or not forward.any():
            continue
        machine, start = (
            np.where(forward, fresh.machine, opening.machine),
            np.where(forward, fresh.start, opening.start),
        )
        tried = carry_on(problem, machine, start, like=precedent_of(opening))
        if day.share_moved(tried) <= STEADY_SHARE:
            opening = tried
    return opening
