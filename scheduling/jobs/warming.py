"""Compiles the kernels, or loads them from the cache, by planning a shop of a few lots."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import numpy as np

from inventory.tables.model.records import Lot, Machine, Person, Pin, Shop, Skill, Step
from scheduling.engine.bounds import bounds_of
from scheduling.engine.changes import with_reference
from scheduling.engine.figures import figures_of
from scheduling.engine.model.problem import Problem
from scheduling.engine.model.schedule import Schedule, time_order
from scheduling.engine.placement.details import arrivals_of, draft_of
from scheduling.engine.placement.people.alone import soonest_ends
from scheduling.engine.placement.sequences import follow, follow_round_pins
from scheduling.engine.repair.moving import rearranged
from scheduling.engine.repair.refitting import refitted
from scheduling.engine.search import improve
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate


def warm_builder() -> None:
    problem = tiny_problem()
    compute_variant(problem, Recipe("learn(atc,2)"))
    bounds_of(problem)


def warm_search() -> None:
    problem = tiny_problem()
    start = compute_variant(problem, Recipe("a")).schedule
    for key in ("tardiness", "makespan_min"):
        improve(with_reference(problem, start.machine, start.start), [start], (key,), iterations=1)


def warm_people() -> None:
    """The kernels that only a shop with people or pins needs."""
    shop = _tiny_shop()
    pin = Pin("A", 1, "1", shop.as_of + timedelta(hours=1))
    problem = translate(replace(shop, people=(Person("P"),), skills=(Skill("P", "0"),), pins=(pin,))).problem
    soonest_ends(problem, np.arange(1), 0)
    start = compute_variant(problem, Recipe("a")).schedule
    follow_round_pins(problem, time_order(problem, start), start.machine)
    improve(problem, [start], ("tardiness",), iterations=1)


def warm_pages() -> None:
    """The few small kernels that a chart, a lot's page and a change by hand need."""
    problem = tiny_problem()
    schedule = rearranged(problem, problem, _any_schedule(problem), {})
    figures_of(problem, schedule)
    bounds_of(problem)
    arrivals_of(problem, draft_of(problem, schedule))


def warm_refitting() -> None:
    problem = tiny_problem()
    refitted(problem, problem, _any_schedule(problem), {})


def _any_schedule(problem: Problem) -> Schedule:
    machines = problem.members[problem.types["first_member"][problem.options["type"]]]
    return follow(problem, np.arange(len(machines)), machines)


def tiny_problem() -> Problem:
    return translate(_tiny_shop()).problem


def _tiny_shop() -> Shop:
    """A flow shop in which no schedule reaches the bounds, so that every method has to run."""
    now = datetime(2000, 1, 1, tzinfo=UTC)
    minutes = {"A": (9, 1), "B": (1, 9), "C": (20, 20)}
    return Shop(
        as_of=now,
        machines=(Machine("0", "0"), Machine("1", "1")),
        routings=tuple(Step(part, at, str(at), Decimal(each[at])) for part, each in minutes.items() for at in (0, 1)),
        lots=tuple(Lot(part, part, Decimal(1), due=now) for part in minutes),
    )
