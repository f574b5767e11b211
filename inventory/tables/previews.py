"""The first rows of a sheet as they were understood, for the planner to check before anything is stored."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

from inventory.tables.cells import Cell, shown
from inventory.tables.faults import shorten
from inventory.tables.profiles import shape
from inventory.tables.recognition import Found
from inventory.tables.values import Values
from inventory.tables.writing import plain_text

ROWS = 5
MOST_COLUMNS = 80


@dataclass(frozen=True, slots=True)
class PreviewColumn:
    heading: str
    column: str  # blank: ignored
    unit: str  # of the bare numbers in a column of durations
    written: tuple[str, ...]
    understood: tuple[str, ...]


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
    columns = []
    for index, heading in enumerate(found.headings[:MOST_COLUMNS]):
        if heading:
            name = names.get(index, "")
            written = tuple(_written(row[index : index + 1]) for row in below[:ROWS])
            read = values.columns.get(name) if values else None
            understood = written if read is None else tuple(shorten(plain_text(it, zone)) for it in read[:ROWS])
            unit = values.units.get(name, "") if values else ""
            columns.append(PreviewColumn(shorten(heading), name, unit, written, understood))
    skipped = sum(map(len, values.body.skipped.values())) if values else 0
    table = found.table.name if found.table else ""
    return Preview(found.sheet.label, shape(found.headings), table, len(below), skipped, tuple(columns))


def _written(cells: list[Cell]) -> str:
    return shorten(shown(cells[0])) if cells else ""
