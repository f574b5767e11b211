"""A list of holidays, or of a machine's days off, as downtime. People's days off are absences."""

import re
from dataclasses import replace
from itertools import pairwise

from inventory.tables.cells.moments import is_serial
from inventory.tables.cells.text import Cell, read_text, shown
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.recognising import clues
from inventory.tables.recognising.evidence import (
    Context,
    day_in,
    filled,
    is_clock,
    is_days,
    is_hours,
    is_number,
    mostly,
    share_among,
)
from inventory.tables.recognising.headings import parse_heading
from inventory.tables.recognising.sheets import Found, rewritten
from inventory.tables.recognising.vocabulary import Naming, table_named

_RANGE = re.compile(r"(.{6,}?)(?: +(?:-|to|bis|au|al|t/m) +| *[–—] *|(?<=\d{4})-(?=\d\d?[./]))(.{6,})")
_YEAR = 300  # days; two dates that lie further apart are one holiday in two years


def unfold_holidays(found: Found, context: Context, report: Report) -> Found | None:
    """A list of days, under a name that says what they are, closes the shop or the machine on each row."""
    sheet = found.sheet
    names = [sheet.title, sheet.name or sheet.file.rpartition("/")[2]]
    table, naming = table_named(f"{sheet.name}.name" if sheet.name else sheet.file)
    holidays = any(map(clues.HOLIDAY, [*names, *found.headings, *found.titles()]))
    if not holidays and found.table is None and max(map(len, sheet.rows[:50])) <= 3:
        holidays = any(clues.FEAST(cell) for row in sheet.rows[:50] for cell in row if isinstance(cell, str))
    if not holidays and not (table == "downtime" and naming >= Naming.ALIAS):
        return None
    first = next((at for at, row in enumerate(sheet.rows[:50]) if any(map(_is_day, row[:20]))), None)
    if first is None:
        return None
    column = next(at for at, cell in enumerate(sheet.rows[first]) if _is_day(cell))
    while first and any(re.match(r"\d\d?\b", shown(cell)) for cell in sheet.rows[first - 1][column : column + 1]):
        first -= 1  # a day that cannot be read is no heading
    width = max(map(len, sheet.rows[max(first - 1, 0) : first + 50]))
    above = [read_text(cell) for cell in sheet.rows[first - 1]] if first else []
    days = Found(sheet, first - 1, (above + [""] * width)[:width])
    dated = [at for at in range(width) if mostly(_is_day, filled(days, at))]
    texts = [
        at for at in range(width) if at not in dated and filled(days, at) and not mostly(is_days, filled(days, at))
    ]
    machines = [at for at in texts if share_among(filled(days, at), context.known.types) >= 0.5]
    people = [at for at in texts if not machines and share_among(filled(days, at), context.known.people) >= 0.5]
    people = [at for at in people if at == texts[0] or clues.PERSON(days.headings[at])]  # not who is on call
    texts = [at for at in texts if at not in machines + people]
    by_year = _is_by_year(days, dated)
    if (
        not (len(dated) in (1, 2) or by_year)
        or not (holidays or machines)
        or any(_is_leave_or_hours(days, at) for at in texts)
    ):
        return None
    if texts[1:]:
        unread = listing(days.headings[at] or f"column {at + 1}" for at in texts[1:])
        report.notice(sheet.label, f"Not read: {unread}. Every day in the list is closed.", warning=True)
    rows = []
    for number, row in days.rows_below():
        start, end = row[dated[0]], row[dated[-1]]
        if len(row) - row.count("") == 1 and not re.search(
            r"\d", shown(start)
        ):  # a note, to be skipped as in any table
            rows.append((number, ["", start, "", ""]))
            continue
        machine, reason = (row[places[0]] if places else "" for places in (machines or people, texts))
        if by_year:
            rows += [(number, [machine, *_ends(row[at]), reason]) for at in dated if row[at] != ""]
        else:
            rows.append((number, [machine, *(_ends(start) if end in ("", start) else (start, end)), reason]))
    if len(dated) == 2 and not by_year and (last := days.headings[dated[1]]) and not clues.LAST_DAY(last):
        message = f'"{last}" was read as the last day that is closed, with every day since "{days.headings[dated[0]]}".'
        report.notice(sheet.label, message, warning=True)
    if people:
        report.notice(sheet.label, "Read as a list of days on which people are away.")
        return replace(rewritten(days, ["Person", "Start", "End", "Reason"], rows, schema.ABSENCES), adds=True)
    closed = "its machine" if machines else "the whole shop"
    report.notice(sheet.label, f"Read as a list of days, each of which closes {closed}.")
    return replace(rewritten(days, ["Machine", "Start", "End", "Reason"], rows, schema.DOWNTIME), adds=True)


def names_people(found: Found, context: Context) -> bool:
    at = found.match.columns.get("machine")
    return at is not None and share_among(filled(found, at), context.known.people - context.known.machines) >= 0.5


def _is_day(cell: Cell) -> bool:
    return is_serial(cell) or day_in(_ends(cell)[0]) is not None


def _ends(cell: Cell) -> tuple[Cell, Cell]:
    """The first and the last day in a cell, which may hold a range."""
    span = _RANGE.fullmatch(cell[:100]) if isinstance(cell, str) else None
    return (span[1], span[2]) if span and day_in(span[1]) and day_in(span[2]) else (cell, cell)


def _is_by_year(found: Found, dated: list[int]) -> bool:
    """A column for each year has no first and last day."""
    rows = [[day_in(row[at]) for at in dated] for _, row in found.rows_below(50)]
    gaps = [abs(last - first).days for row in rows for first, last in pairwise(row) if first and last]
    return bool(gaps) and min(gaps) > _YEAR and "end" not in found.read_as(schema.DOWNTIME).match.columns


def _is_leave_or_hours(found: Found, at: int) -> bool:
    """One person's leave does not close the shop, and neither does a stop of a few hours close it for a day."""
    cells = filled(found, at)
    timed = (
        mostly(is_clock, cells)
        or mostly(is_hours, cells)
        or bool(parse_heading(found.headings[at]).unit and mostly(is_number, cells))
    )
    return timed or clues.PERSON(found.headings[at])
