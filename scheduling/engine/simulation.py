"""Plays a schedule many times, with times that vary and machines that break down."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from scheduling.engine.model.problem import Ints, Problem, least_work, with_work
from scheduling.engine.model.schedule import Schedule, time_order
from scheduling.engine.placement.sequences import deliberate_starts, follow
from scheduling.engine.placement.state import precedent_of

Player: TypeAlias = Callable[[Ints], Schedule]  # from the real work of each option to what then happens


@dataclass(frozen=True)
class Variation:
    spread: float = 0  # the standard deviation of a time, as a share of it. The mean is the routing's.
    ratios: tuple[float, ...] = ()  # observed times over their norms, drawn from in place of `spread`
    between_failures: float = 0  # mean seconds of work; 0: none
    repair: float = 0  # mean working seconds


def draws(problem: Problem, variation: Variation, count: int, seed: int = 0) -> Iterator[Ints]:
    """The real work of each option, `count` times. It depends on no schedule, so all variants meet the same luck."""
    random = np.random.default_rng(seed)
    size, op = len(problem.ops), problem.options["op"].astype(np.int64)
    work, ratios = problem.options["work"].copy(), np.array(variation.ratios)
    sigma = np.log1p(variation.spread**2) ** 0.5
    exposure = least_work(problem) / variation.between_failures if variation.between_failures else None
    for _ in range(count):
        factor = random.choice(ratios, size) if len(ratios) else random.lognormal(-(sigma**2) / 2, sigma, size)
        real = work * factor[op]
        if exposure is not None:
            real += random.gamma(random.poisson(exposure), variation.repair)[op]
        yield np.rint(real).astype(np.int64)


def following(problem: Problem, plan: Schedule) -> Player:
    """Every machine keeps the plan's sequence. Where the plan waits on purpose, the shop does too."""
    order = time_order(problem, plan)
    not_before = deliberate_starts(problem, plan, order)
    return lambda work: follow(with_work(problem, work), order, plan.machine, not_before, precedent_of(plan))
