"""What it costs to move the coming day's work, so that a steady plan is recommended unless moving really pays."""

from scheduling.engine.figures import Figures, Objective, ranking_key
from scheduling.engine.search.holding import STEADY_SHARE

MOVED_SHARE = "moved_share"  # the figure, which only the variants of a next plan have
STEADY_NAME, STEADY_TITLE = "steady", "The coming day stays, and the rest is improved"

# Prices are shares of the objective's first figure.
_PRICE_OF_ANY_CHANGE = 0.01
_PRICE_OF_A_FRESH_PLAN = (1 + _PRICE_OF_ANY_CHANGE) * 1.1 - 1  # a tenth on top of a steady plan's
_LEAST_TARDINESS = 0.5  # weighted days; against less, a few minutes saved would seem worth any upheaval


def is_steady(figures: Figures) -> bool:
    return figures.get(MOVED_SHARE, 1) <= STEADY_SHARE


def steady_key(figures: Figures, objective: Objective, *, unchanged: bool) -> tuple[float, ...]:
    """Like `ranking_key`, with the first figure made worse by the price of the change."""
    lead, *rest = ranking_key(figures, objective)
    price = 0 if unchanged else _PRICE_OF_ANY_CHANGE if is_steady(figures) else _PRICE_OF_A_FRESH_PLAN
    size = {"tardiness": max(lead, _LEAST_TARDINESS), "on_time_share": 1 + lead}.get(objective[0], abs(lead))
    return lead + price * size, price, *rest
