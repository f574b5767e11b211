"""Joins an upload to the stored master data, and adds the parts and machines that it only implies."""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from datetime import time
from operator import attrgetter

from inventory.tables.checks.shop import missing_types
from inventory.tables.model import schema
from inventory.tables.model.declaring import Tie
from inventory.tables.model.faults import Report, count, listing
from inventory.tables.model.names import fold, without_orphans
from inventory.tables.model.records import Machine, Part, Shift, Shop
from inventory.tables.reading.drafts import Draft
from inventory.tables.recognising.profiles import MachineChoice

MOST_MACHINES_OF_A_TYPE = 200
_WORKDAYS = (0, 1, 2, 3, 4)
CALENDARS = {
    "day shift": Shift("day shift", _WORKDAYS, time(8), time(16)),
    "two shifts": Shift("two shifts", _WORKDAYS, time(6), time(22)),
    "three shifts": Shift("three shifts", _WORKDAYS, time(6), time(6)),
}


@dataclass(frozen=True, slots=True)
class Offer:
    """A type that a flat list names and no machine has."""

    type: str
    operations: int
    choice: MachineChoice | None


def pass_over_blank_template(draft: Draft, report: Report) -> None:
    """A template with only its snapshot filled in must not empty the shop."""
    given = [table.name for table in schema.MASTER if table.name in draft.records]
    if len(given) > 1 and draft.records.get("lots") and not any(draft.records[name] for name in given):
        report.notice("", "All the tables of master data are empty, so the stored ones stay.")
        for name in given:
            del draft.records[name]


def drop_orphans(shop: Shop, uploaded: frozenset[str], report: Report) -> Shop:
    """When a whole new shop arrives, the stored rows that belong only to the old one go."""
    renewed = [noun for noun in schema.nouns() if noun.table in uploaded and noun is not schema.SKILL]
    for table in (it for it in schema.MASTER if it.name not in uploaded and not it.rare):
        stored, kept = getattr(shop, table.name), without_orphans(shop, table, renewed)
        if table.columns[0].tie is Tie.OWNER:  # half a routing is none
            owner = attrgetter(table.fields[0])
            lost = Counter(map(owner, stored)) - Counter(map(owner, kept))
            kept = tuple(record for record in kept if owner(record) not in lost)
        if gone := len(stored) - len(kept):
            message = f"Removed from the stored {table.name}: {count(gone, 'row')} for machines or parts that are gone."
            report.notice("", message, warning=True)
            shop = replace(shop, **{table.name: kept})  # type: ignore[arg-type]
    stay = [it.name for it in schema.MASTER if it.name not in uploaded and getattr(shop, it.name)]
    if stay:
        rows = ", ".join(f"{name} ({count(len(getattr(shop, name)), 'row')})" for name in stay)
        report.notice("", f"Not in this upload, so the stored ones still count: {rows}.")
    return shop


def add_implied_parts(shop: Shop, report: Report) -> Shop:
    """Routings that come without a table of parts bring their parts along."""
    known = {part.name for part in shop.parts}
    new = [name for name in dict.fromkeys(step.owner for step in shop.routings) if name not in known]
    if new and known:
        report.notice("", f"New parts, taken from the routings: {listing(new)}.", warning=True)
    return replace(shop, parts=shop.parts + tuple(map(Part, new)))


def keep_stored_rows(shop: Shop, stored: Shop, tables: Container[str]) -> Shop:
    """Hours on the machines' rows add to the stored calendars, and a list of holidays to the stored downtime."""
    if "shifts" in tables:
        new = {fold(shift.calendar) for shift in shop.shifts}
        shop = replace(shop, shifts=(*(it for it in stored.shifts if fold(it.calendar) not in new), *shop.shifts))
    if "downtime" in tables:
        machines = {fold(machine.name) for machine in shop.machines} | {""}
        again = {(fold(it.machine), it.start) for it in shop.downtime}
        old = (it for it in stored.downtime if (name := fold(it.machine)) in machines and (name, it.start) not in again)
        shop = replace(shop, downtime=(*shop.downtime, *old))  # the new first, so that a fault is traced to its row
    return shop


def machines_as_types(shop: Shop, report: Report) -> Shop:
    """A flat list may name the machine where a step asks for a type."""
    sizes = Counter(machine.type for machine in shop.machines)
    types = {fold(machine.name): machine.type for machine in shop.machines}
    needed = dict.fromkeys(step.type for step in shop.operations)
    if not (meant := {name: types[fold(name)] for name in needed if name not in sizes and fold(name) in types}):
        return shop
    pairs = listing(f"{name} as {kind}" for name, kind in meant.items())
    message = f"Machines were read as their types, of which any machine may do the step: {pairs}."
    report.notice("", message, warning=any(sizes[kind] > 1 for kind in meant.values()))
    steps = (replace(step, type=meant[step.type]) if step.type in meant else step for step in shop.operations)
    return replace(shop, operations=tuple(steps))


def types_as_machines(shop: Shop, report: Report) -> Shop:
    """A downtime that names a type closes all its machines. The rows that this adds go last, so the others stay put."""
    machines, by_type = {machine.name for machine in shop.machines}, defaultdict(list)
    for machine in shop.machines:
        by_type[fold(machine.type)].append(machine.name)
    meant = {it.machine: by_type[fold(it.machine)] for it in shop.downtime if it.machine not in machines}
    if not (meant := {kind: names for kind, names in meant.items() if names}):
        return shop
    report.notice("", f"Downtime that names a type closes all its machines: {listing(meant)}.")
    firsts = [replace(it, machine=meant[it.machine][0]) if it.machine in meant else it for it in shop.downtime]
    others = [replace(it, machine=name) for it in shop.downtime for name in meant.get(it.machine, [])[1:]]
    return replace(shop, downtime=(*firsts, *others))


def add_offered_machines(shop: Shop, choices: Mapping[str, MachineChoice], report: Report) -> tuple[Shop, list[Offer]]:
    needed = Counter(shop.operations[index].type for table, index, _ in missing_types(shop) if table == "operations")
    chosen = {fold(kind): choice for kind, choice in choices.items()}
    offers = [Offer(kind, operations, chosen.get(fold(kind))) for kind, operations in needed.items()]
    machines, shifts = list(shop.machines), list(shop.shifts)
    for offer in offers:
        if choice := offer.choice:
            number = min(choice.count, MOST_MACHINES_OF_A_TYPE)
            names = [offer.type] if number == 1 else [f"{offer.type[:190]}-{n + 1}" for n in range(number)]
            calendar = next((it.calendar for it in shifts if fold(it.calendar) == fold(choice.calendar)), "")
            if not calendar and choice.calendar in CALENDARS:
                shifts.append(CALENDARS[choice.calendar])
            machines += [Machine(name, offer.type, calendar or choice.calendar) for name in names]
    if added := machines[len(shop.machines) :]:
        report.notice("", f"{count(len(added), 'machine')} added: {listing(machine.name for machine in added)}.")
    return replace(shop, machines=tuple(machines), shifts=tuple(shifts)), offers
