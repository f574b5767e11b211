from dataclasses import replace
from decimal import Decimal

from tests.scheduling.shops import at, shop
from tests.scheduling.site.shops import computed


def test_of_plans_that_tie_the_one_with_the_important_lot_on_time_is_best():
    """Each lot takes the saw for the hour until both are due. Earliest due date, listed first, takes A first."""
    twins = shop("S:SAW", {"A": "SAW 60", "B": "SAW 60"}, lots={name: {"due": at("07:00")} for name in "AB"})
    twins = replace(twins, lots=(twins.lots[0], replace(twins.lots[1], importance=Decimal(5))))
    best, other = computed(twins, rules=["b", "g"]).ranked()
    assert best.figures == other.figures
    assert best.name.startswith("g")
