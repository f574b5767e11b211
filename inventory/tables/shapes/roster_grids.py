"""A roster, with people down the side and days across the top, as a row for each person and day."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import pairwise

from inventory.tables.cells.moments import is_serial, month_named, read_written
from inventory.tables.cells.text import Cell, CellError, read_text, shown, squash
from inventory.tables.cells.weekdays import DAY_NAMES, WEEKDAYS
from inventory.tables.model import schema
from inventory.tables.model.faults import MISSING, Report, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising import clues
from inventory.tables.recognising.evidence import Context, day_in, mostly, share_among
from inventory.tables.recognising.sheets import MOST_COLUMNS, Found, rewritten
from inventory.tables.rows.layout import is_labelled_total
from inventory.tables.team.entries import is_entry
from inventory.tables.team.hours import DAY

_LARGEST = 5_000  # rows
_ROWS_TRIED = 12  # as the grid's top
_FEWEST_DAYS = 2
_WIDEST_GAP = 4  # days between two columns: a weekend and a holiday
_ROSTER = clues.Clue(r"roster, rota\b, .*dienstplan, .*schichtplan, .*einsatzplan, cuadrante, rooster, grafik, pontaj")
_WEEK_NUMBER = re.compile(r"\b(week|wk|kw|cw|woche|semaine|semana|w) ?\.? ?\d\d?\b", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?\.? [^\W\d]{3,10} \d{4}")
_YEARLESS = re.compile(r"(?:[^\W\d]+\.?,? +)??(\d\d?|[^\W\d]{3,10})[./ -]+(\d\d?|[^\W\d]{3,10})\.?")
_HEADINGS = ["person", "date", "days", "hours"]
Days = dict[int, tuple[Cell, Cell]]  # by place: the date, or else the weekday


def unfold_roster(found: Found, context: Context, report: Report) -> list[Found] | None:
    sheet = found.sheet
    tops = [at for at, row in enumerate(sheet.rows[:_LARGEST]) if any(row)][:_ROWS_TRIED]
    top = next((at for at in tops if _day_places(sheet.rows[at])), None)
    if top is None or len(sheet.rows) > _LARGEST:
        return None
    grid = Found(sheet, top, [read_text(cell) for cell in sheet.rows[top][:MOST_COLUMNS]])
    places, below = _day_places(sheet.rows[top]), grid.rows_below()
    side = _side(grid, below, places[0], context)
    if side is None or not _is_roster(grid, below, side, places, context):
        return None
    rows: list[tuple[int, list[Cell]]] = []

    heads: list[tuple[int, list[Cell]]] = [(grid.number, sheet.rows[top])]
    days: Days = {}
    titles = [*grid.titles(), *grid.headings[: places[0]], sheet.name, sheet.file.rpartition("/")[2]]
    for number, row in below:
        if _day_places(row) and not any(map(is_entry, row)) and fold(read_text(row[side])) not in context.known.people:
            heads.append((number, row))  # the dates under their weekdays, or the next week
        elif _is_person(row, side):
            days, heads = _days_of(heads, titles, found, context, report) if heads else days, []
            rows += [(number, [row[side], *day, row[at] if at < len(row) else ""]) for at, day in days.items()]
    if not rows:
        return [replace(found, table=None, headings=[])]
    every = "dates" if rows[0][1][1] != "" else "weekdays, which count in every week,"
    report.notice(sheet.label, f"Read as a roster, with people down the side and {every} across the top.")
    roster = replace(rewritten(grid, _HEADINGS, rows, schema.ROSTER), adds=True)
    read = {side, *places}
    if found.table is schema.PEOPLE and not found.missing:
        named = replace(found, set_aside=frozenset(places))
        return [named, replace(roster, sheet=replace(roster.sheet, part="its hours"))]
    if unread := [text for at, text in enumerate(grid.headings) if text and at not in read]:
        report.notice(sheet.label, f"Columns ignored: {listing(unread, 12)}.")
    return [roster]


def _weekday(cell: Cell) -> int | None:
    return WEEKDAYS.get(squash(cell)) if isinstance(cell, str) and len(cell) < 15 else None


def _is_dated(cell: Cell) -> bool:
    return is_serial(cell) or day_in(cell) is not None


def _day_places(row: Sequence[Cell]) -> list[int]:
    """The columns that a row heads with days, if it is such a row."""
    cells = {at: cell for at, cell in enumerate(row[:MOST_COLUMNS]) if at and cell != ""}
    numbers = {at: int(shown(cell)) for at, cell in cells.items() if re.fullmatch(r"[0-3]?[0-9]", shown(cell))}
    counted = len(numbers) >= 7 and all(b == a + 1 for a, b in pairwise(numbers.values()))
    days = [at for at, it in cells.items() if _weekday(it) is not None or _is_dated(it) or _without_year(it, 2000)]
    places = list(numbers) if counted else days
    return places if len(places) >= _FEWEST_DAYS and 2 * len(places) >= len(cells) else []


def _without_year(cell: Cell, year: int) -> dict[str, date]:
    """The readings of 22/3 or "Mon 22 Mar", by the order of day and month. 6-14 is hours."""
    text = " ".join(shown(cell)[:40].split())
    found = None if re.fullmatch(r"\d+ ?- ?\d+", text) or not isinstance(cell, str) else _YEARLESS.fullmatch(text)
    readings = {}
    for order, (day, month) in (("dmy", found.groups()), ("mdy", found.groups()[::-1])) if found else ():
        with suppress(ValueError):
            readings[order] = date(year, int(month) if month.isdecimal() else month_named(month), int(day))
    return readings


def _side(grid: Found, below: list[tuple[int, list[Cell]]], first_day: int, context: Context) -> int | None:
    names = {at: [row[at] for _, row in below if row[at] != ""] for at in range(first_day)}
    headed = grid.read_as(schema.PEOPLE).match.columns.get("person")
    return max(
        (at for at in names if names[at]),
        key=lambda at: (share_among(names[at], context.known.people) >= 0.5, at == headed, len(set(names[at])), -at),
        default=None,
    )


def _is_person(row: list[Cell], side: int) -> bool:
    name, alone = read_text(row[side]), len(row) - row.count("") == 1
    is_note = alone and bool(re.search("[=:]", name) or _WEEK_NUMBER.search(name))
    return bool(name) and not is_labelled_total([name]) and not is_note


def _is_roster(
    grid: Found, below: list[tuple[int, list[Cell]]], side: int, places: list[int], context: Context
) -> bool:
    """Machines and calendars have hours by day too, and people may have the hours that they booked."""
    known, sheet = context.known, grid.sheet
    rows = [row for _, row in below if _is_person(row, side)]
    names = [row[side] for row in rows]
    if share_among(names, {*known.types, *known.calendars, *known.parts} - known.people) >= 0.5:
        return False
    cells = [row[at] for row in rows for at in places if row[at] not in ("", "-", "–")]
    entries = mostly(lambda cell: is_entry(cell) or fold(read_text(cell)) in known.calendars, cells)
    named = any(map(_ROSTER, (sheet.title, sheet.name, sheet.file.rpartition("/")[2], *grid.titles())))
    people = clues.PERSON(grid.headings[side]) or share_among(names, known.people) >= 0.5
    return (named and (entries or people or bool(cells))) or (
        entries and (people or squash(grid.headings[side]) == "name")
    )


def _days_of(
    heads: list[tuple[int, list[Cell]]], titles: list[str], found: Found, context: Context, report: Report
) -> Days:
    """Of several rows of headings, the one with dates counts."""
    number, row = max(heads, key=lambda head: sum(_weekday(head[1][at]) is None for at in _day_places(head[1])))
    places = _day_places(row)
    cells, weekdays = [row[at] for at in places], [_weekday(row[at]) for at in places]
    if all(map(_is_dated, cells)):
        return {at: (row[at], "") for at in places}
    if None not in weekdays:
        dates = _week_in(titles, [day or 0 for day in weekdays], context)
        undated = not any(_WEEK_NUMBER.search(it) or _DATE.search(it) for it in titles[:-1])
        if not dates and undated and len(set(weekdays)) == len(weekdays):
            return {at: ("", DAY_NAMES[day or 0]) for at, day in zip(places, weekdays, strict=True)}
    else:
        dates = _in_month(cells, titles) or _near_today(cells, context)
    if not dates:
        message = "It is not clear which dates these are. Head each day with its whole date, like 2027-03-22."
        report.fault(found.sheet.label, number, "", shown(cells[0]), message, MISSING)
    return {at: (day.isoformat(), "") for at, day in zip(places, dates, strict=False)}


def _week_in(titles: list[str], weekdays: list[int], context: Context) -> list[date]:
    """Weekdays under "Week of 2027-03-22" are those from that day on. A file's own name may be that of its export."""
    written = [found[0] for title in titles[:-1] if (found := _DATE.search(title))][:1]
    days = {day for text in written for order in ("dmy", "mdy") for day in _readings(text, order, context)}
    if len(firsts := [day for day in days if day.weekday() == weekdays[0]]) != 1:
        return []
    for before, weekday in pairwise(weekdays):
        firsts.append(firsts[-1] + ((weekday - before) % 7 or 7) * DAY)
    return firsts


def _readings(text: str, order: str, context: Context) -> list[date]:
    with suppress(CellError):
        return [read_written(text, context.settings.get("date_order", order)).day]
    return []


def _in_month(cells: list[Cell], titles: list[str]) -> list[date]:
    """The days 1, 2, 3 under "March 2027"."""
    for found in (it for title in titles for it in re.finditer(r"([^\W\d_]{3,10})[\W_]*(20\d\d)", title[:200])):
        with suppress(ValueError):
            return [date(int(found[2]), month_named(found[1]), int(shown(cell))) for cell in cells]
    return []


def _near_today(cells: list[Cell], context: Context) -> list[date]:
    """Days without a year are the nearest such days, read in the one order in which they follow each other."""
    if (today := context.today) is None:
        return []
    runs = set()
    for order in ("dmy", "mdy"):
        years = [[_without_year(cell, today.year + off).get(order) for off in (-1, 0, 1)] for cell in cells]
        days = [min(filter(None, it), key=lambda day: abs(day - today), default=None) for it in years]
        stated = [_weekday(re.split(r"[ .,]", shown(cell))[0]) for cell in cells]
        if all(day and weekday in (None, day.weekday()) for day, weekday in zip(days, stated, strict=True)):
            run = tuple(filter(None, days))
            runs |= {run} if all(0 < (b - a).days <= _WIDEST_GAP for a, b in pairwise(run)) else set()
    return list(runs.pop()) if len(runs) == 1 else []
