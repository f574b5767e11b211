"""A fault found in a shop's records, before it is traced to a file and row."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from inventory.tables.model.faults import Fault, shorten

UNKNOWN = "Unknown names"
TWICE = "Listed twice"
RANGE = "Values out of range"
IMPOSSIBLE = "Contradictions"


@dataclass(frozen=True, slots=True)
class Problem:
    table: str
    index: int
    column: str
    value: str
    message: str
    kind: str
    needs: tuple[str, ...] = ()  # the other tables that it was checked against
    rests_on: tuple[str, ...] = ()  # the other columns of its row

    def as_fault(self) -> Fault:
        return Fault(self.table, None, self.column, shorten(self.value), self.message, self.kind)


def repeated(records: Sequence[Any], key: Callable[[Any], Hashable]) -> Iterator[tuple[int, Any]]:
    seen = set()
    for index, record in enumerate(records):
        if (name := key(record)) in seen:
            yield index, record
        seen.add(name)


def out_of_range(table: str, records: Sequence[Any], column: str, most: Decimal | int) -> Iterator[Problem]:
    for index, record in enumerate(records):
        value = getattr(record, column)
        if value is not None and not 0 <= value <= most:
            cause = "cannot be negative" if value < 0 else f"is above the limit of {most:,}"
            yield Problem(table, index, column, str(value), f"{column} {cause}.", RANGE)
