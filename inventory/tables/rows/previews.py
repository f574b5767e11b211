"""The first rows of a sheet as they were understood, for the planner to check before anything is stored."""

from dataclasses import dataclass
from decimal import Decimal
from zoneinfo import ZoneInfo

from inventory.tables.cells.numerals import write_number
from inventory.tables.cells.text import Cell, shown
from inventory.tables.files.writing import plain_text
from inventory.tables.model.declaring import Kind
from inventory.tables.model.faults import shorten
from inventory.tables.recognising.profiles import shape
from inventory.tables.recognising.sheets import Found
from inventory.tables.rows.values import PREVIEW_ROWS, Values

MOST_COLUMNS = 80


@dataclass(frozen=True, slots=True)
class PreviewColumn:
    heading: str
    column: str  # blank: ignored
    timed: bool  # it holds durations
    unit: str  # of its bare numbers
    cells: tuple[tuple[str, str], ...]  # as written, and as understood


@dataclass(frozen=True, slots=True)
class Preview:
    label: str
    shape: str
    table: str  # blank: skipped
    rows: int
    skipped: int
    columns: tuple[PreviewColumn, ...]


def preview(found: Found, values: Values | None, zone: ZoneInfo) -> Preview:
    below = values.body.rows if values else [row for row in found.sheet.rows[found.row + 1 :] if any(row)]
    names = {index: name for name, index in found.match.columns.items()} if found.table else {}
    kinds = {column.name: column.kind for column in found.table.readable} if found.table else {}
    columns = []
    for index, heading in enumerate(found.headings[:MOST_COLUMNS]):
        if heading:
            name = names.get(index, "")
            kind, written = kinds.get(name), [_written(row[index : index + 1]) for row in below[:PREVIEW_ROWS]]
            read = values.first_rows.get(name) if values else None
            understood = written if read is None else [_understood(value, kind, zone) for value in read]
            unit, cells = values.units.get(name, "") if values else "", tuple(zip(written, understood, strict=True))
            columns.append(PreviewColumn(shorten(heading), name, kind is Kind.MINUTES, unit, cells))
    skipped = sum(map(len, values.body.skipped.values())) if values else 0
    table = found.table.name if found.table else ""
    return Preview(found.sheet.label, shape(found.headings), table, len(below), skipped, tuple(columns))


def _understood(value: object, kind: Kind | None, zone: ZoneInfo) -> str:
    if isinstance(value, Decimal) and kind is Kind.MINUTES:
        return f"{write_number(Decimal(f'{value:.4f}'))} min"
    return shorten(plain_text(value, zone, kind))


def _written(cells: list[Cell]) -> str:
    return shorten(shown(cells[0])) if cells else ""
