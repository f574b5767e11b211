"""The snapshot on which the log builds: with the standing decisions, and its lots named as a plan names them."""

import copy
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from zoneinfo import ZoneInfo

from inventory.tables.model.faults import Speller
from inventory.tables.model.names import fold
from inventory.tables.model.records import FULL_EFFICIENCY, ZERO, Lot, Shop, Step
from inventory.tables.model.schema import ANY_FAMILY
from scheduling.decisions.applying import Decided
from scheduling.decisions.terms import Terms
from scheduling.floor.state.events import Entry, in_order
from scheduling.floor.state.worktime import WorkTime
from scheduling.translate.team import Need, Team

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
        self.people = {person.name: person for person in self.shop.people}
        self.team = Team(self.shop)
        self.skills = {name: list[str]() for name in self.people}
        for it in self.shop.skills:
            self.skills.get(it.person, []).append(it.skill)
        self.given = {(pin.lot, pin.step): pin.person for pin in self.shop.pins if pin.person}  # by a planner
        self.zone = ZoneInfo(uploaded.time_zone)
        self.spell_lot, self.spell_machine = Speller(self.lots), Speller(self.machines)
        self.spell_person = Speller(self.people)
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
    def needs_more_than_machines(self) -> bool:
        shop = self.shop
        steps = (*shop.routings, *shop.operations)
        return bool(
            shop.people or shop.tools or any(it.unbroken for it in shop.types) or any(it.unbroken for it in steps)
        )

    @cached_property
    def _spellings(self) -> list[dict[str, str]]:
        return [_spellings_of([*self.lots, *self.halvings]), _spellings_of(self.machines), _spellings_of(self.people)]

    def respelled(self, entry: Entry) -> Entry:
        """Names match across case and spaces, as in an upload, where only one can be meant."""
        is_known = (not entry.lot or self.knows(entry.lot)) and (not entry.machine or entry.machine in self.machines)
        if is_known and (not entry.person or entry.person in self.people):
            return entry
        lots, machines, people = self._spellings
        return entry._replace(
            lot=lots.get(fold(entry.lot), entry.lot),
            machine=machines.get(fold(entry.machine), entry.machine),
            person=people.get(fold(entry.person), entry.person),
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

    def ways(self, lot: str, step: int, machine: str) -> list[Step]:
        """How a machine can do a lot's step. Several ways differ by their operator."""
        kind = self.machines[machine].type if machine in self.machines else None
        return [way for way in self.route(lot).get(step, ()) if way.type == kind]

    def way(self, lot: str, step: int, machine: str, person: str = "") -> Step | None:
        """The first of `ways` for which the person has the skill, or else the first."""
        ways = self.ways(lot, step, machine)
        return next((way for way in ways if person and self.team.can_do(person, way)), ways[0] if ways else None)

    def able(self, need: Need) -> list[str]:
        """Those with the skill, unless nobody is needed. Who has the fewest other skills comes first."""
        names = (self.shop.people[index].name for index in self.team.able.get(need.skill, ()))
        return sorted(names, key=lambda name: len(self.skills[name])) if need.size else []

    def run_minutes(self, way: Step, machine: str, pieces: Decimal, quantity: Decimal) -> Decimal:
        """Of the run for some pieces of a lot of `quantity`, at a machine's efficiency."""
        run = pieces * way.unit_min + (way.fixed_min * pieces / quantity if way.fixed_min and quantity else ZERO)
        efficiency = self.machines[machine].efficiency
        return run if efficiency == FULL_EFFICIENCY else round(run * FULL_EFFICIENCY / efficiency, 6)

    def changeover(self, machine: str, before: str, after: str) -> Decimal:
        """The minutes from one family to another."""
        general = [(before, ANY_FAMILY), (ANY_FAMILY, after), (ANY_FAMILY, ANY_FAMILY)] if before != after else []
        keys = [(self.machines[machine].type, *pair) for pair in ((before, after), *general) if before and after]
        return next((self._changeovers[key] for key in keys if key in self._changeovers), ZERO)

    @cached_property
    def _changeovers(self) -> dict[tuple[str, str, str], Decimal]:
        return {(it.type, it.from_family, it.to_family): it.minutes for it in self.shop.changeovers}

    def family(self, lot: str) -> str:
        part = self.parts.get(self.lot(lot).part)
        return part.family if part else ""


def _spellings_of(names: Collection[str]) -> dict[str, str]:
    counts = Counter(map(fold, names))
    return {key: name for name in names if counts[key := fold(name)] == 1}
