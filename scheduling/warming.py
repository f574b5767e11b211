"""Compiles the kernels, or loads them from the cache, by planning a shop of two lots."""

from datetime import UTC, datetime
from decimal import Decimal

from inventory.tables.records import Lot, Machine, Shop, Step
from scheduling.engine.problem import Problem
from scheduling.engine.search import improve
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate


def warm_builder() -> None:
    compute_variant(_tiny_problem(), Recipe("learn(atc,2)"))


def warm_search() -> None:
    problem = _tiny_problem()
    improve(problem, [compute_variant(problem, Recipe("a")).schedule], iterations=10)


def _tiny_problem() -> Problem:
    now = datetime(2000, 1, 1, tzinfo=UTC)
    shop = Shop(
        as_of=now,
        machines=(Machine("M", "T"),),
        routings=(Step("P", 1, "T", unit_min=Decimal(1)),),
        lots=tuple(Lot(name, "P", Decimal(1), due=now) for name in "AB"),
    )
    return translate(shop).problem
