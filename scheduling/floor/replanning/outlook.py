"""How the published plan is faring: what is on plan, and what becomes of each promise if its sequence is kept."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from inventory.tables.model.records import ZERO, Lot, Pin, Shop
from scheduling.engine.figures import Figures, completions, lateness, lot_figures
from scheduling.engine.model.problem import NEVER, least_work
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.rules.builder import build
from scheduling.engine.rules.expressions import parse_rule
from scheduling.floor.replanning import continuing
from scheduling.floor.state.ledger import State
from scheduling.translate import Case, translate

QUICK_RULES = ("atcs", "mod", "switch(e,h,0.2)", "b")


@dataclass(frozen=True)
class Promise:
    name: str
    promised: datetime | None
    planned: datetime | None
    expected: datetime
    late: int  # seconds, of its latest lot
    in_danger: bool  # one of its lots will be late that the plan had on time


class Outlook:
    def __init__(
        self, state: State, now: datetime, planned: Case, plan: Schedule, pins: Iterable[Pin] | None = None
    ) -> None:
        self.state, self.now, self.planned, self.plan = state, now, planned, plan
        self.case = translate(_by_the_clock(state, state.shop_at(now, pins=pins)))
        self.kept = continuing.kept(self.case, continuing.reference_to(planned, plan, self.case))
        self.figures = lot_figures(self.case.problem, completions(self.case.problem, self.kept))

    def promises(self) -> list[Promise]:
        """The open orders, those in danger first."""
        return self._promises

    @cached_property
    def _promises(self) -> list[Promise]:
        case, planned, found = self.case, self.planned, []
        ends, late = (of(case.problem, self.kept).tolist() for of in (completions, lateness))
        planned_ends, planned_late = (of(planned.problem, self.plan).tolist() for of in (completions, lateness))
        for name, lots in orders_of(case).items():
            before = {lot: planned.lot_index[it] for lot in lots if (it := case.lots[lot].name) in planned.lot_index}
            found.append(
                Promise(
                    name,
                    promised_for(case, lots),
                    planned.moment(max(planned_ends[lot] for lot in before.values())) if before else None,
                    case.moment(max(ends[lot] for lot in lots)),
                    max(late[lot] for lot in lots),
                    any(late[lot] and not (lot in before and planned_late[before[lot]]) for lot in lots),
                )
            )
        return sorted(found, key=lambda it: (not it.in_danger, -it.late, it.expected))

    def share_on_plan(self) -> float | None:
        """Of the work that the plan has finished by now, the share that is. None before anything is due to be."""
        due = np.flatnonzero(self.plan.end <= self.planned.seconds(self.now))
        if not len(due):
            return None
        found = (self.state.lots.get(lot.name) for lot in self.planned.lots)
        open_steps = np.array([NEVER if it is None or it.step is None else it.step for it in found])
        ops = self.planned.problem.ops[due]
        closed = ops["step"] < open_steps[ops["lot"]]
        return float(np.average(closed, weights=least_work(self.planned.problem)[due].clip(1)))

    def if_replanned(self) -> Figures:
        """By a few rules only: a replan tries them all and searches."""
        return self._if_replanned

    @cached_property
    def _if_replanned(self) -> Figures:
        problem, tried = self.case.problem, [self.figures]
        for rule in QUICK_RULES if self.figures["late_lots"] else ():
            tried.append(lot_figures(problem, completions(problem, build(problem, parse_rule(rule), "non-delay"))))
        return min(tried, key=lambda figures: figures["tardiness"])


def _by_the_clock(state: State, shop: Shop) -> Shop:
    """Running work is expected to have gone on since its last report, or every silent machine would raise an alarm."""

    def moved_on(lot: Lot) -> Lot:
        progress = state.lots[lot.name]
        way = state.baseline.way(lot.name, lot.next_step or 0, lot.running_on)
        if not way or not way.unit_min or not progress.heard:
            return lot
        fresh = progress.machine in progress.starts and not progress.done and progress.heard == progress.started
        left = progress.left * way.unit_min + way.setup_min * fresh if lot.remaining_min is None else lot.remaining_min
        spent = state.minutes_worked(lot.running_on, progress.heard, shop.as_of)
        return replace(lot, remaining_min=max(round(left - spent, 6), ZERO))

    return replace(shop, lots=tuple(moved_on(lot) if lot.running_on else lot for lot in shop.lots))


def orders_of(case: Case) -> dict[str, list[int]]:
    """The lots of each order. A lot of no order stands for itself, unless it is a component with no date."""
    orders, rows = defaultdict(list), case.problem.lots
    inner = ((rows["feeds"] >= 0) & (rows["due"] == NEVER)).tolist()
    for index, lot in enumerate(case.lots):
        if lot.order or not inner[index]:
            orders[lot.order or f"Lot {lot.name}"].append(index)
    return orders


def promised_for(case: Case, lots: list[int]) -> datetime | None:
    dues = [due for due in case.problem.lots["due"][lots].tolist() if due != NEVER]
    return case.moment(max(dues)) if dues else None
