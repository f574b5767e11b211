"""The shop as frozen records: one class for a row of each table, and `Shop` for all of them.

Every datetime is aware, in UTC and in whole seconds, so that comparing two never depends on a clock change.
A name that is left blank is "". Rows keep the order in which they were listed, because that order breaks ties.
"""

from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal

ZERO = Decimal(0)
ONE = Decimal(1)
FULL_EFFICIENCY = Decimal(100)


@dataclass(frozen=True, slots=True)
class Machine:
    name: str
    type: str
    calendar: str = ""  # blank: round the clock
    efficiency: Decimal = FULL_EFFICIENCY  # per cent; it divides the run


@dataclass(frozen=True, slots=True)
class MachineType:
    """Who works a type of machine, wherever a step does not say."""

    name: str
    operator: str = ""  # the run's skill; blank: the type's own name, if anybody has that skill
    crew: Decimal | None = None  # people for the run, or below 1 a share of one; blank: 1
    setter: str = ""  # the setup's skill; blank: the operator's
    setup_crew: Decimal | None = None  # blank: as `crew`, but 1 where that is 0
    unbroken: bool = False  # the run has no gap


@dataclass(frozen=True, slots=True)
class Shift:
    calendar: str
    days: tuple[int, ...]  # the weekdays on which it starts; Monday is 0
    start: time
    end: time  # at or before `start`: on the next day, so 24:00 is time(0)
    valid_from: date | None = None  # the first and the last day on which it may start
    valid_until: date | None = None
    every_weeks: int = 1  # counted from the week of `valid_from`


@dataclass(frozen=True, slots=True)
class Person:
    name: str
    calendar: str = ""  # blank: always there


@dataclass(frozen=True, slots=True)
class Skill:
    person: str
    skill: str


@dataclass(frozen=True, slots=True)
class Absence:
    person: str
    start: datetime
    end: datetime  # exclusive
    reason: str = ""  # for planners' eyes only


@dataclass(frozen=True, slots=True)
class Tool:
    name: str
    count: int = 1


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
    fixed_min: Decimal = ZERO  # run time once for the lot
    tools: tuple[str, ...] = ()
    operator: str = ""  # from here on, a blank takes the value of the `MachineType`
    crew: Decimal | None = None
    setter: str = ""
    setup_crew: Decimal | None = None
    unbroken: bool | None = None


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
    not_before: datetime | None = None
    person: str = ""  # does whatever of the step they have the skill for


@dataclass(frozen=True, slots=True)
class Overtime:
    """Working time outside the shifts of a machine or of a person. Downtime and absences win over it."""

    machine: str
    start: datetime
    end: datetime
    person: str = ""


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
    types: tuple[MachineType, ...] = ()
    people: tuple[Person, ...] = ()
    skills: tuple[Skill, ...] = ()
    absences: tuple[Absence, ...] = ()
    tools: tuple[Tool, ...] = ()
