"""Parts a sheet that holds several tables, one below the other or side by side."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from inventory.tables.cells.text import Cell, Sheet, read_text, squash
from inventory.tables.recognising import clues
from inventory.tables.recognising.headings import parse_heading
from inventory.tables.recognising.sheets import MOST_COLUMNS, Found, top_rows
from inventory.tables.recognising.tables import table_by_headings

_MOST_TABLES = 200
_MOST_ROWS_TRIED = 2_000  # as headings, which is slow


def separate_tables(sheet: Sheet) -> list[Sheet]:
    return [part for block in _stacked(sheet) for part in _side_by_side(block)]


def _is_filled(row: list[Cell]) -> bool:
    return len(row) - row.count("") > 1


def _has_figures(row: list[Cell]) -> bool:
    for cell in reversed(row):  # noqa: SIM110 - every row passes here, and a generator takes thrice as long
        if not isinstance(cell, str) or cell[:1].isdigit():
            return True
    return False


def _may_be_headings(row: list[Cell]) -> bool:
    texts = [cell for cell in row[:MOST_COLUMNS] if cell != ""]
    return not _has_figures(row) and 2 * sum(parse_heading(str(text)).known for text in texts) > max(2, len(texts) - 1)


def _found(sheet: Sheet, at: int) -> Found:
    return Found(sheet, at, [read_text(cell) for cell in sheet.rows[at][:MOST_COLUMNS]])


def _stacked(sheet: Sheet) -> Iterator[Sheet]:
    starts = list(_heading_rows(sheet))
    if not 1 < len(starts) <= _MOST_TABLES:
        yield sheet
        return
    tops = [0, *(_top_of(sheet, start) for start in starts[1:]), len(sheet.rows)]
    for start, (top, bottom) in zip(starts, pairwise(tops), strict=True):
        titles = [read_text(next(filter(None, row), "")) for row in sheet.rows[top:start] if any(row)]
        yield replace(
            sheet,
            rows=sheet.rows[top:bottom],
            numbers=range(top + 1, bottom + 1),
            part=f"from row {start + 1}",
            title=titles[-1] if titles else "",
        )


def _heading_rows(sheet: Sheet) -> Iterator[int]:
    """The rows that head a table, unless they only repeat the headings before them."""
    rows, tried = sheet.rows, 0
    current: list[str] = []
    cells: set[Cell] = set()
    last, title = -1, ""
    for at, row in enumerate(rows):
        if _has_figures(row) or not _is_filled(row):
            continue
        if ((tried := tried + 1) > _MOST_ROWS_TRIED and cells.isdisjoint(row)) or not _may_be_headings(row):
            continue
        names = [squash(str(cell)) for cell in row if cell != ""]
        above = next((read_text(next(filter(None, it))) for it in rows[_top_of(sheet, at) : at] if any(it)), "")
        same = _places(row) == current and not _retitled(title, above)
        if same or (current and not any(map(_is_filled, rows[last + 1 : at]))):
            continue
        if len(cells.intersection(row)) > 1 or (len(set(names)) > 1 and table_by_headings(_found(sheet, at))):
            current, cells, last, title = _places(row), set(row) - {""}, at, above
            yield at


def _retitled(before: str, now: str) -> bool:
    """The same headings start another table under a title such as "Finished jobs"."""
    return clues.CLOSED(before) != clues.CLOSED(now) and bool(now)


def _places(row: list[Cell]) -> list[str]:
    names = [squash(str(cell)) for cell in row]
    return names[: max((at + 1 for at, name in enumerate(names) if name), default=0)]


def _top_of(sheet: Sheet, start: int) -> int:
    """A title just above the headings belongs to their table."""
    rows = sheet.rows
    for at in (start - 1, start - 2):
        if at < 0 or _is_filled(rows[at]):
            break
        if any(rows[at]):
            return at
    return start


def _side_by_side(sheet: Sheet) -> list[Sheet]:
    """An empty column may also be a mere gap in one table, whose halves then have the same rows."""
    head = next((it for it in top_rows(sheet) if _may_be_headings(list(it.headings))), None)
    if head is None:
        return [sheet]
    runs = [list(run) for named, run in groupby(range(len(head.headings)), lambda at: bool(head.headings[at])) if named]
    if len(runs) < 2 or not all(len(run) > 1 for run in runs):
        return [sheet]
    parts = [
        replace(
            sheet,
            rows=[row[run[0] : run[-1] + 1] for row in sheet.rows],
            merged={},
            part=", ".join(filter(None, (sheet.part, f"from column {run[0] + 1}"))),
            title=read_text(next(filter(None, sheet.rows[head.row - 1][run[0] : run[-1] + 1] * bool(head.row)), "")),
        )
        for run in runs
    ]
    if not all(table_by_headings(_found(part, head.row)) for part in parts):
        return [sheet]
    names = [squash(text) for text in head.headings if text]
    lengths = {sum(map(any, part.rows[head.row :])) for part in parts}
    return parts if len(lengths) > 1 or len(set(names)) < len(names) else [sheet]
