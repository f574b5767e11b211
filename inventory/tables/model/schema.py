"""The tables and their columns: the one description that reading, writing, packing and editing share."""

from dataclasses import dataclass, fields
from enum import Enum
from typing import Any

from inventory.tables.model import records


class Kind(Enum):
    NAME = "name"
    TEXT = "text"
    WHOLE = "whole number"
    NUMBER = "number"
    MINUTES = "duration"
    MOMENT = "date and time"  # a date alone: the start of that day
    DEADLINE = "deadline"  # a date alone: the end of that day
    CLOCK = "time of day"
    DAYS = "weekdays"
    FLAG = "yes or no"
    RAW = "cell"  # left as it is, for a later stage to read


MOMENTS = (Kind.MOMENT, Kind.DEADLINE)
TEXTS = (Kind.NAME, Kind.TEXT)
NUMERIC = (Kind.WHOLE, Kind.NUMBER, Kind.MINUTES)


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    kind: Kind = Kind.NAME
    required: bool = False
    aliases: tuple[str, ...] = ()  # other headings, beside those in `vocabulary`


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    record: type[Any] | None = None  # its fields are the columns, in the same order
    key: int = 1  # how many of the first columns identify a row
    extras: tuple[Column, ...] = ()  # read and folded into the columns, never written

    @property
    def readable(self) -> tuple[Column, ...]:
        return self.columns + self.extras

    @property
    def has_run_times(self) -> bool:
        return any(column.name == "run_min" for column in self.extras)

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    @property
    def fields(self) -> list[str]:
        return [field.name for field in fields(self.record)] if self.record else []


def _need(name: str, kind: Kind = Kind.NAME) -> Column:
    return Column(name, kind, required=True)


_TIMES = tuple(Column(name, Kind.MINUTES) for name in ("setup_min", "unit_min", "transfer_min"))
_STEP = (_need("step", Kind.WHOLE), _need("type"), *_TIMES)
# lot_min is a run time for the whole lot, and run_min one whose heading does not say which it is.
_OTHER_TIMES = (Column("lot_min", Kind.MINUTES), Column("run_min", Kind.MINUTES), Column("base_quantity", Kind.NUMBER))
_LOT_DETAILS = (
    Column("order"),
    Column("importance", Kind.NUMBER),
    Column("due", Kind.DEADLINE),
    Column("penalty", Kind.NUMBER),
    Column("available_from", Kind.MOMENT),
    Column("next_step", Kind.WHOLE),
    Column("quantity_done", Kind.NUMBER),
    Column("running_on"),
    Column("remaining_min", Kind.MINUTES),
    Column("on_hold", Kind.FLAG),
    Column("feeds"),
)

MACHINES = Table("machines", (_need("machine"), _need("type"), Column("calendar")), records.Machine)
SHIFTS = Table(
    "shifts",
    (_need("calendar"), _need("days", Kind.DAYS), _need("start", Kind.CLOCK), _need("end", Kind.CLOCK)),
    records.Shift,
    key=4,
)
DOWNTIME = Table(
    "downtime",
    (Column("machine"), _need("start", Kind.MOMENT), _need("end", Kind.DEADLINE), Column("reason", Kind.TEXT)),
    records.Downtime,
    key=2,
)
PARTS = Table(
    "parts",
    (
        _need("part"),
        Column("description", Kind.TEXT),
        Column("value", Kind.NUMBER),
        Column("family"),
        Column("max_lot", Kind.NUMBER),
    ),
    records.Part,
)
ROUTINGS = Table("routings", (_need("part"), *_STEP), records.Step, key=3, extras=_OTHER_TIMES)
CHANGEOVERS = Table(
    "changeovers",
    (_need("type"), _need("from_family"), _need("to_family"), _need("minutes", Kind.MINUTES)),
    records.Changeover,
    key=3,
)
SETTINGS_TABLE = Table("settings", (_need("name"), _need("value", Kind.RAW)))
_PRIORITY = Column("priority", Kind.TEXT)  # becomes the penalty
LOTS = Table(
    "lots",
    (_need("lot"), _need("part"), _need("quantity", Kind.NUMBER), *_LOT_DETAILS),
    records.Lot,
    extras=(_PRIORITY,),
)
OPERATIONS = Table("operations", (_need("lot"), *_STEP), records.Step, key=3, extras=_OTHER_TIMES)
MACHINE_STATUS = Table(
    "machine_status", (_need("machine"), Column("free_from", Kind.MOMENT), Column("family")), records.MachineStatus
)
HISTORY = Table(
    "history",
    (_need("lot"), _need("step", Kind.WHOLE), _need("machine"), _need("start", Kind.MOMENT), _need("end", Kind.MOMENT)),
    records.HistoryEntry,
    key=4,
)
PINS = Table(
    "pins", (_need("lot"), _need("step", Kind.WHOLE), Column("machine"), Column("start", Kind.MOMENT)), records.Pin, 2
)
OVERTIME = Table(
    "overtime", (_need("machine"), _need("start", Kind.MOMENT), _need("end", Kind.MOMENT)), records.Overtime, key=2
)
FLAT_LIST = Table(
    "flat_list",
    (
        _need("lot"),
        Column("part"),
        _need("quantity", Kind.NUMBER),
        Column("step", Kind.WHOLE),
        _need("type"),
        *_TIMES,
        Column("status"),
        Column("lot_status"),
        *_LOT_DETAILS,
    ),
    extras=(*_OTHER_TIMES, _PRIORITY, Column("assembly"), Column("parent_assembly"), Column("alternative")),
)

MASTER = (MACHINES, SHIFTS, DOWNTIME, PARTS, ROUTINGS, CHANGEOVERS)
SNAPSHOT = (LOTS, OPERATIONS, MACHINE_STATUS, HISTORY, PINS)
WRITTEN = {table.name: table for table in (*MASTER, SETTINGS_TABLE, *SNAPSHOT)}
READ = WRITTEN | {FLAT_LIST.name: FLAT_LIST}
STORED = {table.name: table for table in (*MASTER, *SNAPSHOT, OVERTIME)}
