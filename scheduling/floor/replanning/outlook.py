"""How the published plan is faring: what is on plan, and what becomes of each promise if it is carried on."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from inventory.tables.model.records import Pin
from scheduling.charts.timeline import Timeline
from scheduling.engine.figures import (
    DEFAULT_OBJECTIVE,
    Figures,
    Objective,
    completions,
    figures_of,
    lateness,
    lot_figures,
    ranking_key,
)
from scheduling.engine.model.problem import NEVER, NONE, least_work
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.rules.builder import build
from scheduling.engine.rules.expressions import parse_rule
from scheduling.floor.replanning.begun import Begun
from scheduling.floor.replanning.continuing import Followed, continued
from scheduling.floor.replanning.on_plan import by_planned_stints
from scheduling.floor.replanning.presuming import by_the_clock, presumed_work, with_presumed
from scheduling.floor.replanning.setting_up import with_setups_left
from scheduling.floor.replanning.under_way import steps_under_way, with_steps_under_way
from scheduling.floor.state.standing import State
from scheduling.translate import Case, HeldLot

QUICK_RULES = ("atcs", "mod", "switch(e,h,0.2)", "b")
_PART_OF_A_LOT = re.compile(r"(.+)\.R?\d+(-\d+)?")


@dataclass(frozen=True)
class Promise:
    name: str
    promised: datetime | None
    planned: datetime | None
    expected: datetime
    late: int  # seconds, of its latest lot among those in danger, or else among all
    in_danger: bool  # one of its lots will be late that the plan had on time
    lot: str = ""  # that late lot, where it has an earlier date than its order


class Outlook:
    """The work that is left at `now`, and the schedule that is expected: the plan, carried on."""

    def __init__(
        self,
        state: State,
        now: datetime,
        planned: Case,
        plan: Schedule,
        pins: Iterable[Pin] | None = None,
        *,
        presumed_earlier: Sequence[Begun] = (),
    ) -> None:
        self.state, self.now, self.planned, self.plan = state, now, planned, plan
        followed = Followed(planned, plan, presumed_earlier)
        under_way = steps_under_way(state, followed)
        begun = with_steps_under_way(state, under_way)
        since = presumed_work(begun, now, followed)
        self.presumed = list({(step.lot, step.step): step for step in (*under_way, *since)}.values())
        self.presumed_state = by_planned_stints(with_presumed(begun, now, since), now, followed)
        shop = by_the_clock(self.presumed_state, self.presumed_state.shop_at(now, pins=pins))
        setups = self.presumed_state.setups_left(now)
        self.shop, self.followed = with_setups_left(shop, state.baseline, setups), followed.setting_up(setups)
        self.continued = continued(self.shop, self.followed, state.baseline.decided.expedited)
        self.case, self.kept = self.continued.case, self.continued.schedule
        self.timeline = Timeline(self.case, self.kept)
        self.figures = lot_figures(self.case.problem, completions(self.case.problem, self.kept))

    @cached_property
    def all_figures(self) -> Figures:
        return figures_of(self.case.problem, self.kept)

    @cached_property
    def new_lots(self) -> list[str]:
        """Those that the plan lacks."""
        lasts = self.case.problem.lots["stop_op"] - 1
        return [self.case.lots[lot].name for lot in np.flatnonzero(self.continued.reference.machine[lasts] == NONE)]

    def in_danger(self) -> list[Promise]:
        return [promise for promise in self.promises() if promise.in_danger]

    @cached_property
    def impossible(self) -> list[HeldLot]:
        """The lots that the plan has, and for which there is no longer a way."""
        return [it for it in self.case.held if it.is_impossible and _planned_as(self.planned, it.name) is not None]

    def promises(self) -> list[Promise]:
        """The open orders, those in danger first."""
        return self._promises

    @cached_property
    def _promises(self) -> list[Promise]:
        case, planned, found = self.case, self.planned, []
        ends, late = (of(case.problem, self.kept).tolist() for of in (completions, lateness))
        planned_ends, planned_late = (of(planned.problem, self.plan).tolist() for of in (completions, lateness))
        for name, lots in orders_of(case).items():
            before = {lot: at for lot in lots if (at := _planned_as(planned, case.lots[lot].name)) is not None}
            newly_late = [lot for lot, at in before.items() if late[lot] and not planned_late[at]]
            worst, promised = max(newly_late or lots, key=late.__getitem__), promised_for(case, lots)
            found.append(
                Promise(
                    name,
                    promised,
                    planned.moment(max(planned_ends[lot] for lot in before.values())) if before else None,
                    case.moment(max(ends[lot] for lot in lots)),
                    late[worst],
                    bool(newly_late),
                    case.lots[worst].name if late[worst] and promised_for(case, [worst]) != promised else "",
                )
            )
        return sorted(found, key=lambda it: (not it.in_danger, -it.late, it.expected))

    def share_on_plan(self) -> float | None:
        """Of the work that the plan has finished by now, the share that is or is presumed to be.

        None before anything is due to be.
        """
        due = np.flatnonzero(self.plan.end <= self.planned.seconds(self.now))
        if not len(due):
            return None
        found = (self.presumed_state.lots.get(lot.name) for lot in self.planned.lots)
        open_steps = np.array([NEVER if it is None or it.step is None else it.step for it in found])
        ops = self.planned.problem.ops[due]
        closed = ops["step"] < open_steps[ops["lot"]]
        return float(np.average(closed, weights=least_work(self.planned.problem)[due].clip(1)))

    def if_replanned(self, objective: Objective = DEFAULT_OBJECTIVE) -> Figures:
        """By a few rules only: the next plan tries them all and searches."""
        return min([self.all_figures, *self._by_quick_rules], key=lambda figures: ranking_key(figures, objective))

    @cached_property
    def _by_quick_rules(self) -> list[Figures]:
        problem, rules = self.case.problem, QUICK_RULES if self.figures["late_lots"] else ()
        return [figures_of(problem, build(problem, parse_rule(rule), "non-delay")) for rule in rules]


def _planned_as(planned: Case, name: str) -> int | None:
    """A lot of the plan that stands for this one. Halves and pieces sent back stand for their lot."""
    while name and name not in planned.lot_index and f"{name}.1" not in planned.lot_index:
        name = part[1] if (part := _PART_OF_A_LOT.fullmatch(name)) else ""
    return planned.lot_index.get(name, planned.lot_index.get(f"{name}.1")) if name else None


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
