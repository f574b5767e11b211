"""Records made from the values read, each remembering the row that it came from."""

from collections.abc import Iterable
from dataclasses import MISSING, dataclass, field, fields
from decimal import Decimal
from typing import Any

from inventory.tables.checks.problems import Problem
from inventory.tables.model import schema
from inventory.tables.model.bulk import records_by_field
from inventory.tables.model.declaring import Kind, Table
from inventory.tables.model.faults import Report
from inventory.tables.model.names import fold
from inventory.tables.rows.values import Values

Origin = tuple[Values, int]
_FOLDED = ("lot_min", "run_min")  # the columns that a step's times may have come from


@dataclass
class Draft:
    """The tables of one upload. A table that was not uploaded has no entry."""

    records: dict[str, list[Any]] = field(default_factory=dict)
    origins: dict[str, list[Origin]] = field(default_factory=dict)
    unsound: set[str] = field(default_factory=set)  # tables that could not be read, so prove nothing
    rosters: list[Values] = field(default_factory=list)  # to be entered once the people and calendars are known

    def add(self, table: str, records: Iterable[tuple[Any, Origin]]) -> None:
        kept, origins = self.records.setdefault(table, []), self.origins.setdefault(table, [])
        for record, origin in records:
            kept.append(record)
            origins.append(origin)

    def add_table(self, table: Table, values: Values) -> None:
        self.add(table.name, ((record, (values, index)) for index, record in build_records(table, values.columns)))

    def leave_out(self, lots: set[str]) -> None:
        """With lots that were struck out or hidden go their operations and pins."""
        gone = lots and lots - {fold(lot.name) for lot in self.records.get("lots", ())}
        for table, name in schema.owned_by(schema.LOT).items():
            if gone and table in self.records:
                rows = list(zip(self.records.pop(table), self.origins.pop(table), strict=True))
                self.add(table, (row for row in rows if fold(getattr(row[0], name)) not in gone))

    def report(self, problem: Problem, report: Report) -> None:
        """Reports a problem at its row, unless it only follows from a fault that is already listed."""
        if self.unsound.intersection(problem.needs):
            return
        origins = self.origins.get(problem.table, [])
        if problem.index >= len(origins):
            report.fault(f"stored {problem.table}", None, problem.column, problem.value, problem.message, problem.kind)
            return
        values, index = origins[problem.index]
        column = problem.column
        if column in ("unit_min", "setup_min") and not values.has(column):
            column = next(filter(values.has, _FOLDED), column)
        if not any(index in values.faulty.get(name, ()) for name in (column, *problem.rests_on)):
            values.fault(report, index, column, problem.message, problem.kind)


def build_records(table: Table, columns: dict[str, list[Any]]) -> Iterable[tuple[int, Any]]:
    """A record for each row, with its place. A row that lacks a required value has had its fault, and is left out.

    A lot stays, so that the rows which name it are not refused as well.
    """
    assert table.record
    defaults = {it.name: it.default for it in fields(table.record)}
    filled, holes = {}, set[int]()
    for column, name in table.pairs:
        found, default = columns[column.name], defaults[name]
        if column.required and column.kind in (Kind.NUMBER, Kind.MINUTES):
            default = Decimal(1)
        elif column.required and (column is table.columns[0] or column.kind is not Kind.NAME):
            holes.update(index for index, value in enumerate(found) if value is None or value == "")
        if column.zero_is_blank:
            found = [value or None for value in found]
        filled[name] = found if default in (MISSING, None, "") else [default if it is None else it for it in found]
    return (
        (index, record) for index, record in enumerate(records_by_field(table.record, filled)) if index not in holes
    )
