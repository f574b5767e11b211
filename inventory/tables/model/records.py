"""The shop as frozen records: one class for a row of each table, and `Shop` for all of them.

Every datetime is aware, in UTC and in whole seconds, so that comparing two never depends on a clock change.
A name that is left blank is "". Rows keep the order in which they were listed, because that order breaks ties.
"""

from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal

ZERO = Decimal(0)
ONE = Decimal(1)


@dataclass(frozen=True, slots=True)
class Machine:
    name: str
    type: str
    calendar: str = ""  # blank: round the clock


@dataclass(frozen=True, slots=True)
class Shift:
    calendar: str
    days: tuple[int, ...]  # the weekdays on which it starts; Monday is 0
    start: time
    end: time  # at or before `start`: on the next day, so 24:00 is time(0)


@dataclass(frozen=True, slots=True)
class Downtime:
    machine: str  # blank: the whole shop
    start: datetime
    end: datetime  # exclusive
    reason: str = ""


@dataclass(frozen=True, slots=True)
class Part:
    name: str
    description: str = ""
    value: Decimal = ZERO
    family: str = ""
    max_lot: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Step:
    """One way to do a step: a row of `routings` (owned by a part) or of `operations` (owned by a lot)."""

    owner: str
    step: int
    type: str
    setup_min: Decimal = ZERO
    unit_min: Decimal = ZERO
    transfer_min: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class Changeover:
    type: str
    from_family: str
    to_family: str
    minutes: Decimal


@dataclass(frozen=True, slots=True)
class Lot:
    name: str
    part: str
    quantity: Decimal
    order: str = ""
    importance: Decimal = ZERO
    due: datetime | None = None  # a date without a time is stored as the midnight that ends it
    penalty: Decimal = ONE
    available_from: datetime | None = None
    next_step: int | None = None
    quantity_done: Decimal = ZERO
    running_on: str = ""
    remaining_min: Decimal | None = None
    on_hold: bool = False
    feeds: str = ""


@dataclass(frozen=True, slots=True)
class MachineStatus:
    machine: str
    free_from: datetime | None = None
    family: str = ""


@dataclass(frozen=True, slots=True)
class HistoryEntry:
    lot: str
    step: int
    machine: str
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True)
class Pin:
    lot: str
    step: int
    machine: str = ""
    start: datetime | None = None


@dataclass(frozen=True, slots=True)
class Overtime:
    """Working time outside a machine's shifts. Only a scenario adds it; downtime still closes the machine."""

    machine: str
    start: datetime
    end: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class Shop:
    """Master data together with one snapshot."""

    as_of: datetime
    time_zone: str = "UTC"
    machines: tuple[Machine, ...] = ()
    shifts: tuple[Shift, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    parts: tuple[Part, ...] = ()
    routings: tuple[Step, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    lots: tuple[Lot, ...] = ()
    operations: tuple[Step, ...] = ()
    machine_status: tuple[MachineStatus, ...] = ()
    history: tuple[HistoryEntry, ...] = ()
    pins: tuple[Pin, ...] = ()
    overtime: tuple[Overtime, ...] = ()
