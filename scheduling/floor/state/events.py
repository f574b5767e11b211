"""An entry of the event log, as the computations see it."""

from collections.abc import Iterable
from datetime import datetime, tzinfo
from decimal import Decimal
from typing import NamedTuple

from scheduling.charts.captions import clock

START, PROGRESS, SCRAP, FINISH = "start", "progress", "scrap", "finish"
BREAKDOWN, REPAIR, DELAY, CORRECTION = "breakdown", "repair", "delay", "correction"
REWORK = "rework"
ABSENCE, RETURN = "absence", "return"

FIELDS = {
    START: ("lot", "step", "machine", "person"),
    PROGRESS: ("lot", "step", "quantity_done"),
    SCRAP: ("lot", "step", "quantity"),
    FINISH: ("lot", "step", "machine"),
    BREAKDOWN: ("machine", "until"),
    REPAIR: ("machine",),
    DELAY: ("lot", "until"),
    CORRECTION: ("corrects",),
    REWORK: ("lot", "step", "quantity"),
    ABSENCE: ("person", "until", "reason"),
    RETURN: ("person",),
}
OPTIONAL = {(REWORK, "quantity"), (START, "person"), (ABSENCE, "reason")}  # rework of no quantity: all the pieces


class Entry(NamedTuple):
    key: str
    kind: str
    at: datetime
    lot: str = ""
    step: int | None = None
    machine: str = ""
    quantity_done: Decimal | None = None
    quantity: Decimal | None = None
    until: datetime | None = None
    corrects: str = ""  # the key of the entry that this one takes back
    person: str = ""
    reason: str = ""  # of an absence. Only planners may see it, so nothing that is worked out or worded has it.


def sends_some_back(entry: Entry) -> bool:
    return entry.kind == REWORK and entry.quantity is not None


def sends_all_back(entry: Entry) -> bool:
    return entry.kind == REWORK and entry.quantity is None


def is_about_a_person(entry: Entry) -> bool:
    return entry.kind in (ABSENCE, RETURN)


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    """By time. Ties are settled by content alone, so that the order of arrival never matters."""
    return sorted(entries, key=lambda it: (it.at, it.step or 0, it.quantity_done or 0, it.until or it.at, it.key))


def pieces(quantity: Decimal | None) -> str:
    return f"{(quantity or Decimal(0)).normalize():,f}"


def describe(entry: Entry, zone: tzinfo) -> str:
    work = f"Lot {entry.lot}, step {entry.step}"
    until = clock(entry.until.astimezone(zone)) if entry.until else ""
    by = f" by {entry.person}" if entry.person else ""
    sent_back = pieces(entry.quantity) if entry.quantity else "all"
    return {
        START: f"{work} started on {entry.machine}{by}",
        PROGRESS: f"{work}: {pieces(entry.quantity_done)} done so far",
        SCRAP: f"{work}: {pieces(entry.quantity)} scrapped",
        FINISH: f"{work} finished on {entry.machine}",
        BREAKDOWN: f"{entry.machine} is down until {until}",
        REPAIR: f"{entry.machine} works again",
        DELAY: f"Lot {entry.lot} will not come before {until}",
        CORRECTION: f"Entry {entry.corrects} is taken back",
        REWORK: f"Lot {entry.lot}: {sent_back} sent back to step {entry.step}",
        ABSENCE: f"{entry.person} is absent from {clock(entry.at.astimezone(zone))} until {until}",
        RETURN: f"{entry.person} is back",
    }[entry.kind]
