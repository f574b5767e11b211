"""A snapshot as the standing decisions make it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from inventory.tables import InputError
from inventory.tables.checks.lots import by_owner
from inventory.tables.model.records import ONE, Downtime, Lot, Machine, Overtime, Pin, Shop, Step
from scheduling.decisions.splitting import halves_of, whole_of, with_shares
from scheduling.decisions.team import OF_THE_TEAM, require, with_team_decision
from scheduling.decisions.terms import Kind, Misfit, Terms
from scheduling.translate.team import Team
from scheduling.what_if.changes import with_new_lot

_ADDING = (Kind.EXTRA_MACHINE, Kind.RUSH_ORDER, Kind.EXTRA_PERSON, Kind.NEW_SKILL)


class Halving(NamedTuple):
    whole: Lot
    first: Decimal  # the pieces of the first half


class Decided:
    """The shop with its large lots split, and then each decision applied in the order in which they were made.

    A decision on a lot holds for all its shares and halves. One on a share whose lot is whole again holds for that lot.
    """

    def __init__(self, listed: Shop, decisions: Iterable[Terms] = ()) -> None:
        self.misfits: dict[Terms, str] = {}
        self.halvings: dict[str, Halving] = {}
        self.held: set[str] = set()  # by a decision, which no report of work overrules
        self.expedited: list[str] = []
        self._shop = listed
        decisions = list(decisions)
        self._apply(terms for terms in decisions if terms.kind in _ADDING)
        self._shop, self.splits = with_shares(self._shop)
        self.lots = {lot.name: lot for lot in self._shop.lots}
        self.own, self.routings = by_owner(self._shop.operations), by_owner(listed.routings)
        self._pins = {(pin.lot, pin.step): pin for pin in listed.pins}
        self._apply(terms for terms in decisions if terms.kind not in _ADDING)
        self.held = {name for lot in self.held for name in self.lots_meant(lot)}
        self.expedited = list(dict.fromkeys(name for lot in self.expedited for name in self.lots_meant(lot)))
        self.shop = replace(self._shop, lots=tuple(self.lots.values()), pins=tuple(self._pins.values()))
        if self.halvings:
            steps = tuple(step for name in self.lots for step in self.own.get(name, ()))
            self.shop = replace(self.shop, operations=steps)

    def lots_meant(self, name: str) -> list[str]:
        """The lots that go by a name: itself, its shares and halves, or the lot of which it was a share."""
        if name in self.lots:
            return [name]
        if name in self.splits:
            return [each for share in self.splits[name] for each in self.lots_meant(share)]
        whole = whole_of(name)
        return self.lots_meant(whole) if whole and whole not in self.splits else []

    def steps(self, lot: Lot) -> list[Step]:
        return self.own.get(lot.name) or self.routings.get(lot.part, [])

    def first_open_step(self, lot: Lot) -> int:
        return min(way.step for way in self.steps(lot)) if lot.next_step is None else lot.next_step

    def _apply(self, decisions: Iterable[Terms]) -> None:
        for terms in decisions:
            try:
                self._apply_to_lots(terms) if terms.lot and terms.kind not in _ADDING else self._apply_to_shop(terms)
            except Misfit as misfit:
                self.misfits[terms] = str(misfit)

    def _apply_to_shop(self, terms: Terms) -> None:
        shop = self._shop
        if terms.kind is Kind.RUSH_ORDER:
            self._shop = _with_rush_order(shop, terms)
        elif terms.kind in OF_THE_TEAM:
            self._shop = with_team_decision(shop, terms)
        elif terms.kind is Kind.EXTRA_MACHINE:
            if any(machine.name == terms.machine for machine in shop.machines):
                raise Misfit(f"The shop's machines include {terms.machine} now.")
            extra = replace(self._machine(terms.like), name=terms.machine)
            self._shop = replace(shop, machines=(*shop.machines, extra))
        elif terms.start and terms.end:
            machine = terms.machine and self._machine(terms.machine).name
            if terms.kind is Kind.OVERTIME:
                self._shop = replace(shop, overtime=(*shop.overtime, Overtime(machine, terms.start, terms.end)))
            else:
                stop = Downtime(machine, terms.start, terms.end, "Decided by a planner")
                self._shop = replace(shop, downtime=(*shop.downtime, stop))

    def _apply_to_lots(self, terms: Terms) -> None:
        lots = [self.lots[name] for name in self.lots_meant(terms.lot)]
        if not lots:
            raise Misfit(f"There is no lot {terms.lot}.")
        match terms.kind:
            case Kind.EXPEDITE:
                self.expedited.append(terms.lot)
            case Kind.HOLD | Kind.RELEASE:
                self.lots |= {lot.name: replace(lot, on_hold=terms.kind is Kind.HOLD) for lot in lots}
                names = {lot.name for lot in lots}
                self.held = self.held | names if terms.kind is Kind.HOLD else self.held - names
            case Kind.DUE:
                self.lots |= {lot.name: replace(lot, due=terms.due) for lot in lots}
            case Kind.PENALTY:
                for_a_piece = (terms.penalty or 0) / sum((lot.quantity for lot in lots), Decimal(0))
                penalties = [terms.penalty] if len(lots) == 1 else [for_a_piece * lot.quantity for lot in lots]
                for lot, penalty in zip(lots, penalties, strict=True):
                    self.lots[lot.name] = replace(lot, penalty=penalty or Decimal(0))
            case Kind.PIN:
                self._pin(lots[0], terms)
            case Kind.GIVE:
                for lot in lots:
                    self._give(lot, terms.step or 0, terms.person)
            case Kind.SPLIT:
                if terms.lot not in self.lots:
                    raise Misfit(f"Lot {terms.lot} is not one lot of its own.")
                self._check_split(lots[0], terms.quantity or Decimal(0))
                self._split(lots[0], terms.quantity or Decimal(0))

    def _machine(self, name: str) -> Machine:
        if found := next((machine for machine in self._shop.machines if machine.name == name), None):
            return found
        raise Misfit(f"There is no machine {name}.")

    def _ways(self, lot: Lot, step: int) -> list[Step]:
        if ways := [way for way in self.steps(lot) if way.step == step]:
            return ways
        raise Misfit(f"Lot {lot.name} has no step {step}.")

    def _give(self, lot: Lot, step: int, person: str) -> None:
        ways, blank = self._ways(lot, step), Pin(lot.name, step)
        if person:
            team = Team(self._shop)
            require(person, "person", team.people)
            if not (skills := team.skills_for(ways)):
                raise Misfit(f"Step {step} needs nobody.")
            if not any(team.people[person] in team.able.get(skill, ()) for skill in skills):
                raise Misfit(f"{person} cannot do step {step}, which needs the skill {' or '.join(skills)}.")
        if (pin := replace(self._pins.pop((lot.name, step), blank), person=person)) != blank:
            self._pins[lot.name, step] = pin

    def _pin(self, lot: Lot, terms: Terms) -> None:
        step = terms.step or 0
        types = [way.type for way in self._ways(lot, step)]
        if terms.machine and self._machine(terms.machine).type not in types:
            raise Misfit(f"{terms.machine} cannot do step {step}, which needs type {' or '.join(types)}.")
        person = self._pins.pop((lot.name, step), Pin(lot.name, step)).person
        if terms.machine or terms.start or person:
            self._pins[lot.name, step] = Pin(lot.name, step, terms.machine, terms.start, person=person)

    def _components(self, lot: Lot, split_off: Decimal) -> list[tuple[Lot, Decimal]]:
        """Each lot that feeds this one, with its pieces for the second half. The first half is never left short."""
        feeding = [each for each in self.lots.values() if each.feeds == lot.name]
        exact = [each.quantity * split_off / lot.quantity for each in feeding]
        return [
            (each, round(pieces, 6) if each.quantity % 1 else Decimal(math.floor(pieces)))
            for each, pieces in zip(feeding, exact, strict=True)
        ]

    def _check_split(self, lot: Lot, split_off: Decimal) -> None:
        if not 0 < split_off < lot.quantity:
            raise Misfit(f"Lot {lot.name} has {lot.quantity.normalize():,f} pieces, too few to split like that.")
        if taken := next((name for n in (1, 2) if (name := f"{lot.name}.{n}") in self.lots), None):
            raise Misfit(f"There is a lot {taken} already.")
        for component, pieces in self._components(lot, split_off):
            self._check_split(component, pieces)

    def _split(self, lot: Lot, split_off: Decimal, feeds: tuple[str, str] | None = None) -> None:
        """An assembly's components are split with it, so that each half waits for its own."""
        components, steps = self._components(lot, split_off), self.steps(lot)
        first, second = halves_of(lot, split_off, [way.step for way in steps])
        halves = [half for half in (first, second) if half]
        if feeds:
            halves = [replace(half, feeds=feeds[half is second]) for half in halves]
        self.lots = {each.name: each for old in self.lots.values() for each in (halves if old is lot else [old])}
        self.splits[lot.name] = [half.name for half in halves]
        self.halvings[lot.name] = Halving(lot, lot.quantity - split_off)
        if lot.name in self.own:
            self.own |= {half.name: [replace(way, owner=half.name) for way in steps] for half in halves}
        for key in [key for key in self._pins if key[0] == lot.name]:
            self._pins[halves[0].name, key[1]] = replace(self._pins.pop(key), lot=halves[0].name)
        for component, pieces in components:
            self._split(component, pieces, (halves[0].name, halves[-1].name))


def _with_rush_order(shop: Shop, terms: Terms) -> Shop:
    if any(lot.name == terms.lot for lot in shop.lots):
        raise Misfit(f"The list has lot {terms.lot} now.")
    penalty = ONE if terms.penalty is None else terms.penalty
    lot = Lot(terms.lot, terms.part, terms.quantity or ONE, order=terms.lot, due=terms.due, penalty=penalty)
    try:
        shop = with_new_lot(shop, lot)
    except InputError as error:
        raise Misfit(error.faults[0].message) from None
    if terms.step is None:
        return shop
    ways = [way for way in shop.operations if way.owner == lot.name] or by_owner(shop.routings)[lot.part]
    next_step = min((way.step for way in ways if way.step >= terms.step), default=None)
    return replace(shop, lots=(*shop.lots[:-1], replace(lot, next_step=next_step)))
