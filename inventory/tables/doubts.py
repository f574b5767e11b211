"""Warnings about a shop that is valid, but probably not what was meant."""

import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import median_low

from inventory.tables.faults import count, listing
from inventory.tables.lot_checks import by_owner
from inventory.tables.records import Shop

_OUTLIER = 100  # times the usual
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


def find_doubts(shop: Shop) -> Iterator[str]:
    dues = [lot.due for lot in shop.lots if lot.due]
    if len(dues) > 1 and max(dues) <= shop.as_of:
        yield "Every lot with a due date is already late. Check the due dates and the moment of the inventory."
    if long := list(_long_steps(shop)):
        yield f"A hundred times longer than the usual step, so check the unit: {listing(long, 3)}."
    if idle := [lot.name for lot in shop.lots if lot.remaining_min is not None and not lot.running_on]:
        yield f"remaining_min has no effect without running_on: lot {listing(idle)}."
    if rounded := sorted({name for lot in shop.lots for name in (lot.name, lot.part) if _ROUNDED.fullmatch(name)}):
        yield f"A spreadsheet seems to have turned long names into rounded numbers: {listing(rounded)}."
    if any(stop.start == stop.end for stop in shop.downtime):
        yield "A downtime ends as it starts, and so closes nothing. An end given as a date alone includes that day."
    steps = shop.routings + shop.operations
    if steps and not any(step.setup_min or step.unit_min for step in steps):
        yield "No step takes any time. Check the columns of the times."
    families = {part.family for part in shop.parts} | {status.family for status in shop.machine_status}
    if unused := sorted({name for it in shop.changeovers for name in (it.from_family, it.to_family)} - families):
        yield f"The changeovers name families that no part has: {listing(unused)}."
    machines = {machine.name for machine in shop.machines}
    if strangers := sorted({entry.machine for entry in shop.history} - machines):
        yield f"The history names {count(len(strangers), 'machine')} that the shop lacks: {listing(strangers)}."


def _long_steps(shop: Shop) -> Iterator[str]:
    """Steps far longer than the others on their type; with too few of those, than all others."""
    routings, own = by_owner(shop.routings), by_owner(shop.operations)
    works = [
        (float(step.setup_min + step.unit_min * lot.quantity), lot.name, step)
        for lot in shop.lots
        for step in own.get(lot.name) or routings.get(lot.part, [])
        if lot.next_step is None or step.step >= lot.next_step
    ]
    peers = defaultdict(list)
    for minutes, _, step in works:
        if minutes:
            peers[step.type].append(minutes)
    if sum(map(len, peers.values())) < 3:
        return
    overall = median_low(minutes for group in peers.values() for minutes in group)
    usual = {kind: median_low(group) if len(group) >= 3 else overall for kind, group in peers.items()}
    for minutes, lot, step in works:
        if minutes and minutes >= _OUTLIER * usual[step.type]:
            yield f"step {step.step} of lot {lot} ({minutes / 60:,.0f} h)"
