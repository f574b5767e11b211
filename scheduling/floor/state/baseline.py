"""The snapshot on which the log builds, with its lots named as a plan names them."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from zoneinfo import ZoneInfo

from inventory.tables.checks.lots import by_owner
from inventory.tables.model.faults import Speller
from inventory.tables.model.names import fold
from inventory.tables.model.records import Lot, Shop, Step
from scheduling.floor.state.events import Entry
from scheduling.floor.state.worktime import WorkTime
from scheduling.translate.lots import held_lots, lots_to_plan

Route = dict[int, list[Step]]  # the alternatives of each step, in rising order
_STEP = attrgetter("step")


class Baseline:
    def __init__(self, uploaded: Shop) -> None:
        self.parts = {part.name: part for part in uploaded.parts}
        shares = defaultdict(list)
        for source, lot in lots_to_plan(uploaded, self.parts, held_lots(uploaded)):
            if lot.name != source:
                shares[source].append(lot)
        self.splits = {source: [lot.name for lot in lots] for source, lots in shares.items()}
        lots = [share for lot in uploaded.lots for share in shares.get(lot.name, [lot])]
        operations = [step for step in uploaded.operations if step.owner not in shares]
        operations += [replace(it, owner=n) for it in uploaded.operations for n in self.splits.get(it.owner, ())]

        self.shop = replace(uploaded, lots=tuple(lots), operations=tuple(operations), history=())
        self.lots = {lot.name: lot for lot in lots}
        self.machines = {machine.name: machine for machine in uploaded.machines}
        self.zone = ZoneInfo(uploaded.time_zone)
        self.own, self.routings = by_owner(operations), by_owner(uploaded.routings)
        self.spell_lot, self.spell_machine = Speller(self.lots), Speller(self.machines)
        self._routes: dict[str, Route] = {}

    @cached_property
    def work_time(self) -> WorkTime:
        return WorkTime(self.shop, self.shop.as_of)

    @cached_property
    def _spellings(self) -> list[dict[str, str]]:
        return [_spellings_of(self.lots), _spellings_of(self.machines)]

    def respelled(self, entry: Entry) -> Entry:
        """Names match across case and spaces, as in an upload, where only one can be meant."""
        if (not entry.lot or entry.lot in self.lots) and (not entry.machine or entry.machine in self.machines):
            return entry
        lots, machines = self._spellings
        return entry._replace(
            lot=lots.get(fold(entry.lot), entry.lot), machine=machines.get(fold(entry.machine), entry.machine)
        )

    def route(self, name: str) -> Route:
        if name not in self._routes:
            route: Route = {}
            for way in sorted(self.steps(name), key=_STEP):
                route.setdefault(way.step, []).append(way)
            self._routes[name] = route
        return self._routes[name]

    def steps(self, name: str) -> list[Step]:
        """In no order, and so cheaper than `route` for a glance at every lot."""
        return self.own.get(name) or self.routings.get(self.lots[name].part, [])

    def first_step(self, lot: Lot) -> int:
        return min(map(_STEP, self.steps(lot.name))) if lot.next_step is None else lot.next_step

    def way(self, lot: str, step: int, machine: str) -> Step | None:
        """How a machine does a lot's step, if it can."""
        kind = self.machines[machine].type if machine in self.machines else None
        return next((way for way in self.route(lot).get(step, ()) if way.type == kind), None)

    def family(self, lot: str) -> str:
        part = self.parts.get(self.lots[lot].part)
        return part.family if part else ""


def _spellings_of(names: Collection[str]) -> dict[str, str]:
    counts = Counter(map(fold, names))
    return {key: name for name in names if counts[key := fold(name)] == 1}
