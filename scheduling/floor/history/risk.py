"""What many simulated runs of a schedule say about its promises."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from scheduling.engine.figures import completions
from scheduling.engine.model.problem import DAY, MINUTE, Problem
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.rules.dispatching import dispatch
from scheduling.engine.rules.expressions import Rule
from scheduling.engine.simulation import Player, Variation, draws, following
from scheduling.floor.replanning.outlook import orders_of
from scheduling.translate import Case

BAD_CASE = 0.9  # one run in ten is worse
WAYS = ("Central", "Decentralized", "Both")


def mending(problem: Problem, plan: Schedule, rule: Rule) -> Player:
    return partial(dispatch, problem, rule, plan=plan)


def three_ways(problem: Problem, plan: Schedule, rule: Rule) -> list[Player]:
    """In the order of `WAYS`."""
    return [following(problem, plan), partial(dispatch, problem, rule), mending(problem, plan, rule)]


def assess(
    case: Case, players: Sequence[Player], variation: Variation, count: int, pulse: Callable[[], None] = lambda: None
) -> list[dict[str, Any]]:
    """For each player, on the same draws: its figures, and each order's chance that none of its lots is late."""
    lots, orders = case.problem.lots, orders_of(case)
    members = np.array([lot for group in orders.values() for lot in group], np.int64)
    owner = np.repeat(np.arange(len(orders)), [len(group) for group in orders.values()])
    figures, on_time = np.zeros((len(players), count, 3)), np.zeros((len(players), len(orders)))
    for number, work in enumerate(draws(case.problem, variation, count)):
        for at, play in enumerate(players):
            complete = completions(case.problem, play(work))
            late = np.maximum(complete - lots["due"], 0)
            figures[at, number] = (lots["penalty"] * late).sum() / DAY, np.count_nonzero(late), complete.max(initial=0)
            on_time[at] += np.bincount(owner, late[members], len(orders)) == 0
        pulse()
    return [
        {
            "tardiness": round(float(each[:, 0].mean()), 9),
            "bad_tardiness": round(float(np.quantile(each[:, 0], BAD_CASE)), 9),
            "late_lots": float(each[:, 1].mean()),
            "makespan_min": float(each[:, 2].mean() / MINUTE),
            "chances": dict(zip(orders, (chances / count).tolist(), strict=True)),
        }
        for each, chances in zip(figures, on_time, strict=True)
    ]
