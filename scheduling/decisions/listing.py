"""Decisions held against a list of lots: what the list says of the same thing, and which two lists differ by."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from inventory.tables.model.records import Pin, Shop
from scheduling.decisions.splitting import whole_of
from scheduling.decisions.terms import OVERRULING, Kind, Terms


class Listing:
    """What a snapshot says of the fields that decisions can overrule."""

    def __init__(self, shop: Shop) -> None:
        self.lots = {lot.name: lot for lot in shop.lots}
        self.pins = {(pin.lot, pin.step): pin for pin in shop.pins}

    def instead_of(self, terms: Terms) -> Terms | None:
        """The list's own word on a decision's subject. None for a decision that overrules nothing in it."""
        name = terms.lot
        while name and name not in self.lots:
            name = whole_of(name)
        if terms.kind not in OVERRULING or not name:
            return None
        lot = self.lots[name]
        pin = self.pins.get((name, terms.step or 0)) or Pin(name, 0)
        if terms.kind is Kind.GIVE:
            return replace(terms, person=pin.person)
        if terms.kind is Kind.PIN:
            return replace(terms, machine=pin.machine, start=pin.start)
        if terms.kind is Kind.DUE:
            return replace(terms, due=lot.due)
        if terms.kind is Kind.PENALTY:
            return replace(terms, penalty=lot.penalty) if name == terms.lot else None  # a share has only a part of it
        return replace(terms, kind=Kind.HOLD if lot.on_hold else Kind.RELEASE)


def overruled(before: Shop, after: Shop) -> Iterator[Terms]:
    """The due dates, penalties, holds and pins that differ, of the lots that both have."""
    old, new = Listing(before), Listing(after)
    for name, lot in new.lots.items():
        if (was := old.lots.get(name, lot)) is lot:
            continue
        if was.due != lot.due:
            yield Terms(Kind.DUE, name, due=lot.due)
        if was.penalty != lot.penalty:
            yield Terms(Kind.PENALTY, name, penalty=lot.penalty)
        if was.on_hold != lot.on_hold:
            yield Terms(Kind.HOLD if lot.on_hold else Kind.RELEASE, name)
    for key in (*new.pins, *(key for key in old.pins if key not in new.pins and key[0] in new.lots)):
        before_it, pin = (listing.pins.get(key, Pin(*key)) for listing in (old, new))
        if replace(before_it, person=pin.person) != pin:
            yield Terms(Kind.PIN, *key, pin.machine, start=pin.start)
        if before_it.person != pin.person:
            yield Terms(Kind.GIVE, *key, person=pin.person)


def added(before: Shop, after: Shop) -> Iterator[Terms]:
    """The machines, overtime, downtime and lots that a scenario has put at the ends of a shop's tables."""
    for machine in after.machines[len(before.machines) :]:
        like = next(it for it in after.machines if replace(it, name=machine.name) == machine)
        yield Terms(Kind.EXTRA_MACHINE, machine=machine.name, like=like.name)
    for extra in after.overtime[len(before.overtime) :]:
        kind = Kind.PERSON_OVERTIME if extra.person else Kind.OVERTIME
        yield Terms(kind, machine=extra.machine, person=extra.person, start=extra.start, end=extra.end)
    for stop in after.downtime[len(before.downtime) :]:
        yield Terms(Kind.DOWNTIME, machine=stop.machine, start=stop.start, end=stop.end)
    for lot in after.lots[len(before.lots) :]:
        yield Terms(Kind.RUSH_ORDER, lot.name, part=lot.part, quantity=lot.quantity, due=lot.due, penalty=lot.penalty)


def _added_to_the_team(before: Shop, after: Shop) -> Iterator[Terms]:
    newcomers = {person.name: person for person in after.people[len(before.people) :]}
    for it in after.skills[len(before.skills) :]:
        if newcomer := newcomers.pop(it.person, None):
            yield Terms(Kind.EXTRA_PERSON, person=it.person, skill=it.skill, calendar=newcomer.calendar)
        else:
            yield Terms(Kind.NEW_SKILL, person=it.person, skill=it.skill)
    for absence in after.absences[len(before.absences) :]:
        yield Terms(Kind.ABSENCE, person=absence.person, start=absence.start, end=absence.end)
    for was, tool in zip(before.tools, after.tools, strict=True):
        if tool.count > was.count:
            yield Terms(Kind.EXTRA_TOOL, tool=tool.name, quantity=Decimal(tool.count))


def of_scenario(before: Shop, after: Shop) -> list[Terms]:
    """What becomes the shop's own if a scenario that makes `after` out of `before` is published."""
    return [*added(before, after), *_added_to_the_team(before, after), *overruled(before, after)]
