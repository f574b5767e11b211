"""Decisions held against a list of lots: what the list says of the same thing, and which two lists differ by."""

from collections.abc import Iterator
from dataclasses import replace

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
        if terms.kind is Kind.PIN:
            pin = self.pins.get((name, terms.step or 0)) or Pin(name, 0)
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
    for (name, step), pin in new.pins.items():
        if old.pins.get((name, step)) != pin:
            yield Terms(Kind.PIN, name, step, pin.machine, start=pin.start)
    yield from (Terms(Kind.PIN, *key) for key in old.pins if key not in new.pins and key[0] in new.lots)


def added(before: Shop, after: Shop) -> Iterator[Terms]:
    """The machines, overtime, downtime and lots that a scenario has put at the ends of a shop's tables."""
    for machine in after.machines[len(before.machines) :]:
        like = next(it for it in after.machines if (it.type, it.calendar) == (machine.type, machine.calendar))
        yield Terms(Kind.EXTRA_MACHINE, machine=machine.name, like=like.name)
    for extra in after.overtime[len(before.overtime) :]:
        yield Terms(Kind.OVERTIME, machine=extra.machine, start=extra.start, end=extra.end)
    for stop in after.downtime[len(before.downtime) :]:
        yield Terms(Kind.DOWNTIME, machine=stop.machine, start=stop.start, end=stop.end)
    for lot in after.lots[len(before.lots) :]:
        yield Terms(Kind.RUSH_ORDER, lot.name, part=lot.part, quantity=lot.quantity, due=lot.due, penalty=lot.penalty)


def of_scenario(before: Shop, after: Shop) -> list[Terms]:
    """What becomes the shop's own if a scenario that makes `after` out of `before` is published."""
    return [*added(before, after), *overruled(before, after)]
