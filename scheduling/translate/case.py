"""A problem together with the names and dates that give its numbers meaning."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from inventory.tables.model.records import Downtime, Machine
from scheduling.engine.model.problem import Problem


class PlannedLot(NamedTuple):
    name: str
    source: str  # its name in the snapshot, which differs where it was split
    part: str
    description: str
    family: str
    order: str
    quantity: Decimal
    quantity_done: Decimal  # pieces already through its first open step


class HeldLot(NamedTuple):
    name: str
    order: str
    due: int | None  # in engine time
    reason: str
    is_impossible: bool = False  # nobody put it on hold: it has a step that can never be done, or needs such a lot


class UnkeptPin(NamedTuple):
    lot: str
    step: int
    reason: str

    def __str__(self) -> str:
        return f"The pin on lot {self.lot}, step {self.step} cannot be kept: {self.reason}."


@dataclass(frozen=True, eq=False)
class Case:
    """All that is needed to draw and export a schedule. `lots`, `machines` and `types` follow the problem's rows.

    Machines of one type that differ in efficiency are two of the problem's types, so `types` only labels them.
    """

    problem: Problem
    as_of: datetime
    time_zone: str
    lots: tuple[PlannedLot, ...]
    machines: tuple[Machine, ...]
    types: tuple[str, ...]
    downtime: tuple[Downtime, ...] = ()
    held: tuple[HeldLot, ...] = ()
    unkept_pins: tuple[UnkeptPin, ...] = ()
    people: tuple[str, ...] = ()  # the problem's first resources
    tools: tuple[str, ...] = ()  # and the rest
    skills: tuple[str, ...] = ()  # as its crews number them

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @cached_property
    def machine_index(self) -> dict[str, int]:
        return {machine.name: index for index, machine in enumerate(self.machines)}

    @cached_property
    def person_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.people)}

    @cached_property
    def resources(self) -> tuple[str, ...]:
        return self.people + self.tools

    @cached_property
    def lot_index(self) -> dict[str, int]:
        return {lot.name: index for index, lot in enumerate(self.lots)}

    @cached_property
    def impossible(self) -> tuple[HeldLot, ...]:
        return tuple(lot for lot in self.held if lot.is_impossible)

    @cached_property
    def on_hold(self) -> tuple[HeldLot, ...]:
        return tuple(lot for lot in self.held if not lot.is_impossible)

    def moment(self, seconds: int) -> datetime:
        """An engine time on the shop's clock."""
        return (self.as_of.astimezone(UTC) + timedelta(seconds=int(seconds))).astimezone(self.zone)

    def seconds(self, moment: datetime) -> int:
        """An aware datetime as an engine time."""
        return seconds_between(self.as_of, moment)

    def find_op(self, lot: str, step: int) -> int | None:
        """The operation of a lot's step, if that is open work."""
        if lot not in self.lot_index:
            return None
        row = self.problem.lots[self.lot_index[lot]]
        steps = self.problem.ops["step"][row.first_op : row.stop_op].tolist()
        return int(row.first_op + steps.index(step)) if step in steps else None

    def op_name(self, op: int) -> str:
        row = self.problem.ops[op]
        return f"lot {self.lots[row.lot].name}, step {row.step}"

    def clock(self, seconds: int) -> str:
        """An engine time for a message."""
        moment = self.moment(seconds)
        return f"{moment:%Y-%m-%d %H:%M:%S}" if moment.second else f"{moment:%Y-%m-%d %H:%M}"


def seconds_between(start: datetime, end: datetime) -> int:
    """Elapsed time. Subtracting two datetimes of one zone would give wall-clock time."""
    return round(end.timestamp() - start.timestamp())
