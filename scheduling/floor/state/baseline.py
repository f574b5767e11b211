"""The snapshot on which the log builds: with the standing decisions, and its lots named as a plan names them."""

import copy
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from zoneinfo import ZoneInfo

from inventory.tables.model.faults import Speller
from inventory.tables.model.names import fold
from inventory.tables.model.records import ZERO, Lot, Shop, Step
from scheduling.decisions.applying import Decided
from scheduling.decisions.terms import Terms
from scheduling.floor.state.events import Entry, in_order
from scheduling.floor.state.worktime import WorkTime

Route = dict[int, list[Step]]  # the alternatives of each step, in rising order
_STEP = attrgetter("step")


class Baseline:
    def __init__(self, uploaded: Shop, decisions: Iterable[Terms] = ()) -> None:
        self.decided = Decided(uploaded, decisions)
        self.shop = replace(self.decided.shop, history=())
        self.splits, self.halvings = self.decided.splits, self.decided.halvings
        self.lots, self.own, self.routings = self.decided.lots, self.decided.own, self.decided.routings
        self.parts = {part.name: part for part in uploaded.parts}
        self.machines = {machine.name: machine for machine in self.shop.machines}
        self.zone = ZoneInfo(uploaded.time_zone)
        self.spell_lot, self.spell_machine = Speller(self.lots), Speller(self.machines)
        self.reworks: dict[str, Entry] = {}  # by the name of the lot that each one's pieces form
        self.tells_running = any(lot.running_on for lot in uploaded.lots)  # many lists have no such column
        self._routes: dict[str, Route] = {}

    def with_reworks(self, entries: Iterable[Entry]) -> "Baseline":
        """Pieces that are sent back go on as a lot of their own, named like `A.R20` after the step."""
        enlarged = copy.copy(self)
        enlarged.lots, enlarged.own, enlarged.reworks = dict(self.decided.lots), dict(self.decided.own), {}
        enlarged._routes = {}
        vars(enlarged).pop("_spellings", None)
        for entry in in_order(entries):
            if enlarged.knows(entry.lot) and entry.quantity and entry.step in enlarged.route(entry.lot):
                enlarged._add_rework(entry)
        return enlarged

    def _add_rework(self, entry: Entry) -> None:
        lot, pieces, name = self.lot(entry.lot), entry.quantity or ZERO, f"{entry.lot}.R{entry.step}"
        if name in self.lots:
            name += f"-{sum(other.startswith(f'{name}-') for other in self.lots) + 2}"
        feeds = next(iter(self.decided.lots_meant(lot.feeds)), "")
        state = {"next_step": entry.step, "available_from": entry.at, "feeds": feeds}
        penalty = lot.penalty * pieces / lot.quantity
        self.lots[name] = Lot(name, lot.part, pieces, lot.order, lot.importance, lot.due, penalty, **state)  # type: ignore[arg-type]
        self.reworks[name] = entry
        if lot.name in self.own:
            self.own[name] = [replace(way, owner=name) for way in self.own[lot.name]]

    @cached_property
    def work_time(self) -> WorkTime:
        return WorkTime(self.shop, self.shop.as_of)

    @cached_property
    def _spellings(self) -> list[dict[str, str]]:
        return [_spellings_of([*self.lots, *self.halvings]), _spellings_of(self.machines)]

    def respelled(self, entry: Entry) -> Entry:
        """Names match across case and spaces, as in an upload, where only one can be meant."""
        if (not entry.lot or self.knows(entry.lot)) and (not entry.machine or entry.machine in self.machines):
            return entry
        lots, machines = self._spellings
        return entry._replace(
            lot=lots.get(fold(entry.lot), entry.lot), machine=machines.get(fold(entry.machine), entry.machine)
        )

    def knows(self, name: str) -> bool:
        """Whether events may name it. A lot that a planner has split is still one lot to the ERP."""
        return name in self.lots or name in self.halvings

    def lot(self, name: str) -> Lot:
        return self.lots.get(name) or self.halvings[name].whole

    def route(self, name: str) -> Route:
        if name not in self._routes:
            route: Route = {}
            for way in sorted(self.steps(name), key=_STEP):
                route.setdefault(way.step, []).append(way)
            self._routes[name] = route
        return self._routes[name]

    def steps(self, name: str) -> list[Step]:
        """In no order, and so cheaper than `route` for a glance at every lot."""
        return self.own.get(name) or self.routings.get(self.lot(name).part, [])

    def first_step(self, lot: Lot) -> int:
        return min(map(_STEP, self.steps(lot.name))) if lot.next_step is None else lot.next_step

    def way(self, lot: str, step: int, machine: str) -> Step | None:
        """How a machine does a lot's step, if it can."""
        kind = self.machines[machine].type if machine in self.machines else None
        return next((way for way in self.route(lot).get(step, ()) if way.type == kind), None)

    def family(self, lot: str) -> str:
        part = self.parts.get(self.lot(lot).part)
        return part.family if part else ""


def _spellings_of(names: Collection[str]) -> dict[str, str]:
    counts = Counter(map(fold, names))
    return {key: name for name in names if counts[key := fold(name)] == 1}
