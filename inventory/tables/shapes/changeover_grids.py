"""Changeovers as a grid, with the families down the side and across the top, as a row for each pair."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from inventory.tables.cells.durations import UNITS
from inventory.tables.cells.text import Cell, Sheet, read_text, shown, squash, word_set, words
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising import clues
from inventory.tables.recognising.evidence import Context, is_duration, mostly, number_in
from inventory.tables.recognising.headings import parse_heading
from inventory.tables.recognising.sheets import HEADING_SEARCH, Found, rewritten
from inventory.tables.recognising.vocabulary import table_named
from inventory.tables.rows.layout import is_labelled_total

_LARGEST = 20_000  # rows of a sheet that is searched for grids
_FROM = word_set("from, von, de, desde, din, da, van, z, ze, od, från, fra, old, previous, vorher, с, из")
_TO = word_set("to, nach, zu, vers, à, hasta, la, naar, na, do, till, til, para, new, next, nachher, на")
_WIDEST_GAP = 2  # empty rows between groups of families
_NO_TIME = ("", "-", "–", "—")


@dataclass(frozen=True, slots=True)
class _Grid:
    top: int  # the row of the families
    bottom: int
    side: int  # the column of the families
    about: list[str]  # the texts in its corner and above it, nearest first


def unfold_grids(found: Found, context: Context, report: Report) -> Found | None:
    sheet, known = found.sheet, context.known
    grids = list(_grids(sheet.rows)) if len(sheet.rows) <= _LARGEST else []
    names = [sheet.name, sheet.file.rpartition("/")[2].rpartition(".")[0]]
    texts = [text for grid in grids for text in grid.about] + names
    named = any(clues.CHANGEOVER(text) or table_named(f"{text}.name")[0] == "changeovers" for text in texts)
    if not grids or not (named or all(_families(sheet.rows, grid) <= known.families for grid in grids)):
        return None
    rows, all_types = [], list(dict.fromkeys(known.types.values()))
    for grid in grids:
        about = grid.about + names
        unit = next(filter(None, (parse_heading(text).unit for text in about + texts)), "")
        if not (unit := unit or context.settings.get("duration_unit", "")):
            message = "Nothing gives the unit of the changeovers, so they are minutes. Write another in the corner."
            report.notice(sheet.label, message, warning=True)
        types = [said[0] for text in about if (said := known.type_in(text, anywhere=True))][:1]
        for at, kind, before, after, time in _pairs(sheet.rows, grid, context):
            time = f"{shown(time)} {unit}" if unit in ("s", "h") and number_in(time) is not None else time
            rows += [(sheet.number(at), [it, before, after, time]) for it in kind or types or all_types or [""]]
        if not types and len(all_types) > 1 and not _row_type(sheet.rows[grid.top + 1], grid, context):
            message = (
                f"The grid names no machine type, so its changeovers count on all of them: {listing(all_types)}. "
                "To limit them, write the type in its corner."
            )
            report.notice(sheet.label, message, warning=True)
    _report_rest(sheet, grids, report)
    way = "top to the one at the side" if _is_turned(grids[0]) else "side to the one at the top"
    unsure = _has_unknown_way(grids[0], context)
    advice = ' If it is the other way, write "To / From" in the corner.' * unsure
    message = f"Read as a grid of changeovers, from the family at the {way}.{advice}"
    report.notice(sheet.label, message, warning=unsure)
    return rewritten(found, ["Type", "From family", "To family", "Minutes"], rows, schema.CHANGEOVERS)


def _label(row: list[Cell], at: int) -> str:
    return fold(read_text(row[at])) if at < len(row) else ""


def _families(rows: list[list[Cell]], grid: _Grid) -> set[str]:
    return {_label(row, grid.side) for row in rows[grid.top + 1 : grid.bottom]} - {""}


def _grids(rows: list[list[Cell]]) -> Iterator[_Grid]:
    top = last = 0
    while top < min(len(rows) - 2, last + HEADING_SEARCH):
        if grid := next(filter(None, (_grid_at(rows, top, side, last) for side in range(4))), None):
            yield grid
            top = last = grid.bottom
        else:
            top += 1


def _grid_at(rows: list[list[Cell]], top: int, side: int, last: int) -> _Grid | None:
    """Most of the names at the side must be at the top too, with times between them."""
    across = {_label(rows[top], at) for at in range(side + 1, len(rows[top]))} - {""}
    if len(across) < 2:
        return None
    bottom, down = top + 1, set[str]()
    for at in range(top + 1, len(rows)):
        name = _label(rows[at], side)
        if rows[at].count("") == len(rows[at]) and at < bottom + _WIDEST_GAP:
            continue
        fits = (
            name in (across | {schema.ANY_FAMILY}) - down
            if at > bottom
            else name in across or _has_times(rows[at], side)
        )
        if not (name and fits) or (name != schema.ANY_FAMILY and is_labelled_total([rows[at][side]])):
            break
        bottom = at + 1
        down.add(name)
    timed = any(is_duration(cell) for row in rows[top + 1 : bottom] for cell in row[side + 1 :])
    if not timed or len(down & across) < 2 or 2 * len(down & across) <= len(down):
        return None
    nearby = [rows[top][: side + 1], *reversed(rows[max(last, top - 3) : top])]
    return _Grid(top, bottom, side, [read_text(cell) for row in nearby for cell in row if cell != ""])


def _has_times(row: list[Cell], side: int) -> bool:
    cells = row[side + 1 :]
    return mostly(lambda cell: cell in _NO_TIME or len(shown(cell)) == 1 or is_duration(cell), cells) and any(
        cell != "" for cell in cells
    )


def _is_turned(grid: _Grid) -> bool:
    """A corner that says "To / From" or "From →" has the old family at the top."""
    corner = grid.about[0][:200] if grid.about else ""
    if across := re.search(r"(\w+)\W{0,2}[→►▶]", corner) if re.search("[↓▼]", corner) else None:
        return squash(across[1]) in _FROM
    sides = re.split(r"[/\\|\n]", corner)[:2]
    said = [[word in _FROM for word in words(side) if word in _FROM | _TO] for side in sides]
    return (said[0][-1:] + said[1][:1] if said[1:] else said[0]) == [False, True]


def _has_unknown_way(grid: _Grid, context: Context) -> bool:
    """Two words about a stroke say which way the grid goes, in whatever language."""
    sides = re.search(r"([^\W\d]+) ?[/\\] ?([^\W\d]+)", grid.about[0][:200]) if grid.about else None
    said = {squash(side) for side in sides.groups()} if sides else set()
    return bool(said) and said.isdisjoint({*_FROM, *_TO, *UNITS}) and not said <= context.known.types.keys()


def _row_type(row: list[Cell], grid: _Grid, context: Context) -> list[str]:
    return [kind for at in range(grid.side) if (kind := context.known.types.get(_label(row, at)))][:1]


def _is_family(rows: list[list[Cell]], grid: _Grid, at: int) -> bool:
    """Not a column of totals or of notes."""
    if _label(rows[grid.top], at) in {*_families(rows, grid), schema.ANY_FAMILY}:
        return True
    cells = [cell for row in rows[grid.top + 1 : grid.bottom] for cell in row[at : at + 1]]
    return any(map(is_duration, cells)) and not is_labelled_total([rows[grid.top][at]])


def _report_rest(sheet: Sheet, grids: list[_Grid], report: Report) -> None:
    inside = {at for grid in grids for at in range(grid.top, grid.bottom)}
    rows = [(at, row) for at, row in enumerate(sheet.rows) if at > grids[0].top and at not in inside]
    timed = [at for at, row in rows if any(map(is_duration, row[1:])) and not is_labelled_total(row)]
    if timed:
        message = f"Not read, though with numbers: row {listing(map(sheet.number, timed))}, outside the grid."
        report.notice(sheet.label, message, warning=True)


def _pairs(rows: list[list[Cell]], grid: _Grid, context: Context) -> Iterator[tuple[int, list[str], Cell, Cell, Cell]]:
    kind: list[str] = []
    heads = [cell if _is_family(rows, grid, at) else "" for at, cell in enumerate(rows[grid.top])][grid.side + 1 :]
    for at in range(grid.top + 1, grid.bottom):
        row = rows[at]
        kind = _row_type(row, grid, context) or kind
        for across, time in zip(heads, row[grid.side + 1 :], strict=False):
            down = row[grid.side]
            same = fold(shown(down)) == fold(shown(across))
            if across != "" and time not in _NO_TIME and number_in(time) != 0 and (is_duration(time) or not same):
                yield (at, kind, across, down, time) if _is_turned(grid) else (at, kind, down, across, time)
