"""A roster, with people down the side and days across the top, as a row for each person and day."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from itertools import pairwise
from pathlib import PurePosixPath

from inventory.tables.cells.text import Cell, read_text, shown, squash
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, Speller, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising import clues
from inventory.tables.recognising.evidence import Context, is_clock, is_hours, is_number, mostly, share_among
from inventory.tables.recognising.sheets import MOST_COLUMNS, Found, rewritten
from inventory.tables.recognising.vocabulary import table_named
from inventory.tables.shapes.grid_rows import LARGEST, Rows, is_about_the_grid, rows_of_grid
from inventory.tables.shapes.roster_codes import Codes
from inventory.tables.shapes.roster_days import Heads, day_places, days_of, is_dated, names_a_time
from inventory.tables.team.entries import is_entry

_ROWS_TRIED = 12  # as the grid's top
_ROSTER = clues.Clue(r"roster, rota\b, .*dienstplan, .*schichtplan, .*einsatzplan, cuadrante, rooster, grafik, pontaj")
Days = Rows  # each a person, a date, a weekday and what the roster says


def unfold_roster(found: Found, context: Context, report: Report) -> list[Found] | None:
    sheet = found.sheet
    tops = [at for at, row in enumerate(sheet.rows[:LARGEST]) if any(row)][:_ROWS_TRIED]
    top = next((at for at in tops if day_places(sheet.rows[at])), None)
    if top is None or len(sheet.rows) > LARGEST:
        return None
    width = min(max(map(len, sheet.rows)), MOST_COLUMNS)
    grid = Found(sheet, top, [read_text(cell) for cell in (sheet.rows[top] + [""] * width)[:width]])
    places = day_places(sheet.rows[top])
    if (side := _side(grid, places[0], context)) is None:
        return None
    (below, names), codes = rows_of_grid(grid, side, context.known.people), Codes(sheet, context)
    below = [it for it in below if it[0] not in codes.legend or fold(read_text(it[1][side])) in context.known.people]
    if not _is_roster(grid, below, side, places, context):
        return None
    days, read = _days_in(grid, below, side, context, report)
    if not days:
        return [replace(found, table=None, headings=[])]
    every = "dates" if days[0][1][1] != "" else "weekdays, which count in every week,"
    report.notice(sheet.label, f"Read as a roster, with people down the side and {every} across the top.")
    roster = as_roster(grid, days, codes, report)
    if found.table is schema.PEOPLE and not found.missing:
        named = replace(found, set_aside=frozenset(read))
        return [named, replace(roster, sheet=replace(roster.sheet, part="its hours"))]
    _report_unread(grid, below, read | names, report)
    return [roster]


def is_named_roster(grid: Found) -> bool:
    sheet = grid.sheet
    return any(map(_ROSTER, (sheet.title, sheet.name, sheet.file.rpartition("/")[2], *grid.titles())))


def as_roster(grid: Found, days: Days, codes: Codes, report: Report) -> Found:
    """Two rows for one person, one below the other, are the parts of a split shift."""
    rows: Days = []
    last: dict[tuple[Cell, ...], tuple[int, list[Cell]]] = {}
    split = []
    for number, (*key, cell) in days:
        cell, (above, row) = codes.written_out(cell), last.get(tuple(key), (-1, []))
        if above == number - 1 and is_hours(cell) and is_hours(row[-1]) and cell != row[-1]:
            row[-1] = f"{row[-1]}, {cell}"
            split.append(read_text(key[0]))
        elif above == number - 1 and (cell in ("", row[-1]) or row[-1] == ""):
            row[-1] = cell or row[-1]
        else:
            rows.append((number, row := [*key, cell]))
        last[tuple(key)] = number, row
    _refuse_other_hours(grid, rows, report)
    if split:
        message = f"The hours in two rows were read as one person's: {listing(dict.fromkeys(split))}."
        report.notice(grid.sheet.label, message, warning=True)
    codes.report(report)
    return replace(rewritten(grid, ["person", "date", "days", "hours"], rows, schema.ROSTER), adds=True)


def _refuse_other_hours(grid: Found, days: Days, report: Report) -> None:
    """In a sheet of overtime or absences, 14-16 is not the day's work."""
    names = [grid.sheet.title, grid.sheet.name, PurePosixPath(grid.sheet.file).stem, *grid.titles()]
    tables = {"absences" if clues.HOLIDAY(name) else table_named(f"{name}.name")[0] for name in names}
    timed = next(((number, row) for number, row in days if is_hours(row[-1])), None)
    if timed and (table := min(tables & {"absences", "overtime"}, default="")) and not is_named_roster(grid):
        message = (
            f"These may be {table}, or all the hours that are worked. Give {table} a row each, with person, start "
            "and end, or call the sheet a roster."
        )
        report.fault(grid.sheet.label, timed[0], "", shown(timed[1][-1]), message, "Values that cannot be read")


def one_entry(cells: Sequence[Cell]) -> Cell:
    """What several cells say of one day: a start and an end, or a morning and an afternoon."""
    filled = [cell for cell in cells if cell != ""]
    if len(set(filled)) <= 1:
        return filled[0] if filled else ""
    texts = [f"{cell:%H:%M}" if isinstance(cell, time) else shown(cell) for cell in filled]
    if len(texts) % 2 == 0 and all(is_clock(cell) or is_number(cell) for cell in filled):
        return ", ".join(f"{start}-{end}" for start, end in zip(texts[::2], texts[1::2], strict=True))
    return ", ".join(texts)


def _days_in(grid: Found, below: Rows, side: int, context: Context, report: Report) -> tuple[Days, set[int]]:
    """With the columns that they came from."""
    sheet, people = grid.sheet, context.known.people
    heads: Rows = [(grid.number, sheet.rows[grid.row])]
    first_day = day_places(heads[0][1])[0]
    titles = [*grid.titles(), *grid.headings[:first_day], sheet.name, sheet.file.rpartition("/")[2]]
    days: Days = []
    headed: Heads = {}
    columns: dict[int, range] = {}
    skipped: list[str] = []
    for number, row in below:
        name, cells = read_text(row[side]), [cell for cell in row[first_day:] if cell != ""]
        known, entries = fold(name) in people, any(_is_entry(cell, context) for cell in cells)
        if day_places(row) and not entries and not known:
            heads.append((number, row))  # the dates under their weekdays, or the next week
        elif not name and entries:
            message = "The row has hours, but names nobody. Write whose they are."
            report.fault(sheet.label, number, grid.headings[side], "", message, "Empty cells")
        elif not known and len(texts := set(map(read_text, row)) - {""}) == 1 and names_a_time(*texts):
            titles = [*texts, *titles] if heads else [*texts, ""]  # the last is the file's name
        elif not known and (not name or is_about_the_grid(row, side, grid.headings)):
            continue
        elif not known and not cells:
            skipped.append(name)
        else:
            if heads:
                dated = any(is_dated(cell) for cell in row[:first_day] if not is_number(cell))
                headed = days_of(heads, ["week no", *titles] if dated else titles, grid, context, report)
                columns, heads = _columns_of(headed, heads, len(grid.headings)), []
            days += [(number, [row[side], *headed[at], one_entry([row[it] for it in columns[at]])]) for at in headed]
    if skipped:
        message = f"Skipped, since their rows are empty and they are not among the people: {listing(skipped)}."
        report.notice(sheet.label, message, warning=any(map(Speller(people).question, skipped)))
    return days, {at for places in columns.values() for at in places} or set(day_places(sheet.rows[grid.row]))


def _columns_of(days: Heads, heads: Rows, width: int) -> dict[int, range]:
    """A day has several columns if all have as many, and the others have no heading of their own."""
    places = list(days)
    gaps = {after - at for at, after in pairwise(places)}
    wide = gaps.pop() if len(gaps) == 1 else 1
    if any(cell not in ("", row[at]) for _, row in heads[:1] for at in places for cell in row[at + 1 : at + wide]):
        wide = 1
    return {at: range(at, min(at + wide, width)) for at in places}


def _report_unread(grid: Found, below: Rows, read: set[int], report: Report) -> None:
    """Hours under a heading that is no day would be lost."""
    unread = {at: text for at, text in enumerate(grid.headings) if at not in read}
    first_day = day_places(grid.sheet.rows[grid.row])[0]
    timed = [at for at in unread if at > first_day and any(is_hours(row[at]) for _, row in below)]
    if timed:
        names = listing(unread[at] or f"column {at + 1}" for at in timed)
        report.notice(grid.sheet.label, f"Not read: {names}, with hours. Head each with its day.", warning=True)
    if others := [text for at, text in unread.items() if text and at not in timed]:
        report.notice(grid.sheet.label, f"Columns ignored: {listing(others, 12)}.")


def _side(grid: Found, first_day: int, context: Context) -> int | None:
    names = {at: [cell for cell in grid.cells(at) if cell != ""] for at in range(first_day)}
    headed = grid.read_as(schema.PEOPLE).match.columns.get("person")

    def fit(at: int) -> tuple[bool, bool, bool, int, int]:
        worded = not mostly(is_number, names[at])
        return share_among(names[at], context.known.people) >= 0.5, at == headed, worded, len(set(names[at])), -at

    return max((at for at in names if names[at]), key=fit, default=None)


def _is_entry(cell: Cell, context: Context) -> bool:
    return is_entry(cell) or fold(read_text(cell)) in context.known.calendars


def _is_roster(grid: Found, below: Rows, side: int, places: list[int], context: Context) -> bool:
    """Machines and calendars have hours by day too, and people may have the hours that they booked."""
    known = context.known
    rows = [row for _, row in below if row[side] != "" and not is_about_the_grid(row, side, grid.headings)]
    names = [row[side] for row in rows]
    if share_among(names, {*known.types, *known.calendars, *known.parts} - known.people) >= 0.5:
        return False
    if share_among([grid.headings[at] for at in places], known.types) >= 0.5:
        return False
    cells = [row[at] for row in rows for at in places if row[at] not in ("", "-", "–")]
    entries = mostly(lambda cell: _is_entry(cell, context), cells)
    ours = share_among(names, known.people) >= 0.5
    people = ours or clues.PERSON(grid.headings[side])
    coded = ours and mostly(lambda cell: len(shown(cell)) <= 3 and not is_number(cell), cells)
    coded = coded and share_among(cells, known.types) < 0.5  # who is at which machine
    named = is_named_roster(grid) and (people or bool(cells))
    return named or coded or (entries and (people or squash(grid.headings[side]) == "name"))
