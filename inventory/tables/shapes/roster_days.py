"""The days that head a roster's columns: dates, weekdays, or the numbers of a month."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise

from inventory.tables.cells.moments import is_serial, month_named, read_written
from inventory.tables.cells.text import Cell, CellError, shown, squash
from inventory.tables.cells.weekdays import DAY_NAMES, WEEKDAYS, weekdays_in_row
from inventory.tables.model.faults import MISSING, Report
from inventory.tables.recognising.evidence import Context, day_in
from inventory.tables.recognising.sheets import MOST_COLUMNS, Found
from inventory.tables.team.hours import DAY

_FEWEST_DAYS = 2
_WIDEST_GAP = 4  # days between two columns: a weekend and a holiday
_ONE_WEEK = re.compile(  # "Week 12", "Week A", "odd weeks", or the heading of a column of weeks
    r"\b(week|wk|kw|cw|woche|semaine|semana|w) ?\.? ?\d\d?\b|\b(week|woche|semaine|semana) [a-d]\b|"
    r"\b(odd|even) week|gerade woche|^(wk|kw|cw|week (no|number|of|starting|commencing)\.?)$",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?\.? [^\W\d]{3,10} \d{4}")
_YEARLESS = re.compile(r"(?:[^\W\d]+\.?,? +)??(\d\d?|[^\W\d]{3,10})[./ -]+(\d\d?|[^\W\d]{3,10})\.?")
Heads = dict[int, tuple[Cell, Cell]]  # by place: the date, or else the weekday


def _weekdays(row: Sequence[Cell]) -> dict[int, int]:
    return weekdays_in_row([cell if at and isinstance(cell, str) else "" for at, cell in enumerate(row[:MOST_COLUMNS])])


def names_a_time(title: str) -> bool:
    """Whether it says which week or month the days below it are in."""
    return bool(_ONE_WEEK.search(title) or _DATE.search(title) or re.search(r"[^\W\d]{3}[\W_]*20\d\d\b", title))


def is_dated(cell: Cell) -> bool:
    return is_serial(cell) or day_in(cell) is not None


def day_places(row: Sequence[Cell]) -> list[int]:
    """The columns that a row heads with days, if it is such a row."""
    cells = {at: cell for at, cell in enumerate(row[:MOST_COLUMNS]) if at and cell != ""}
    numbers = {at: int(shown(cell)) for at, cell in cells.items() if re.fullmatch(r"[0-3]?[0-9]", shown(cell))}
    counted = len(numbers) >= 7 and all(b == a + 1 for a, b in pairwise(numbers.values()))
    weekdays = _weekdays(row)
    days = [at for at, it in cells.items() if at in weekdays or is_dated(it) or _without_year(it, 2000)]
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


def days_of(
    heads: list[tuple[int, list[Cell]]], titles: list[str], found: Found, context: Context, report: Report
) -> Heads:
    """Of several rows of headings, the one with dates counts."""
    number, row = max(heads, key=lambda head: len(day_places(head[1]) - _weekdays(head[1]).keys()))
    places = day_places(row)
    cells, weekdays = [row[at] for at in places], list(map(_weekdays(row).get, places))
    if all(map(is_dated, cells)):
        _doubt_dates({at: row[at] for at in places}, heads, found, report)
        return {at: (row[at], "") for at in places}
    if None not in weekdays:
        dates = _week_in(titles, [day or 0 for day in weekdays], context)
        undated = not any(_ONE_WEEK.search(it) or _DATE.search(it) for it in titles[:-1])
        if not dates and undated and len(set(weekdays)) == len(weekdays):
            return {at: ("", DAY_NAMES[day or 0]) for at, day in zip(places, weekdays, strict=True)}
    else:
        dates = _in_month(cells, titles) or _near_today(cells, context)
    if not dates:
        message = "It is not clear which dates these are. Head each day with its whole date, like 2027-03-22."
        report.fault(found.sheet.label, number, "", shown(cells[0]), message, MISSING)
    _doubt_dates(dict(zip(places, dates, strict=False)), heads, found, report)
    return {at: (day.isoformat(), "") for at, day in zip(places, dates, strict=False)}


def _doubt_dates(dates: dict[int, Cell], heads: list[tuple[int, list[Cell]]], found: Found, report: Report) -> None:
    """Last year's sheet has the wrong weekdays, and a row of Mondays may stand for weeks."""
    possible = {
        at: {day.weekday() for order in ("dmy", "mdy") for day in _readings(cell, order, Context())}
        for at, cell in dates.items()
    }
    stated = {at: day for _, row in heads for at, day in _weekdays(row).items()}
    if wrong := [at for at, days in possible.items() if days and at in stated and stated[at] not in days]:
        message = f"{shown(dates[wrong[0]])} is no {DAY_NAMES[stated[wrong[0]]]}, as its heading says. The dates count."
        report.notice(found.sheet.label, message, warning=True)
    if possible and all(0 in days for days in possible.values()):
        message = "Every date is a Monday, and only that day was read. For whole weeks, give each day a column."
        report.notice(found.sheet.label, message, warning=True)


def _week_in(titles: list[str], weekdays: list[int], context: Context) -> list[date]:
    """Weekdays under "Week of 2027-03-22" are those from that day on. A file's own name may be that of its export."""
    written = [found[0] for title in titles[:-1] if (found := _DATE.search(title))][:1]
    days = {day for text in written for order in ("dmy", "mdy") for day in _readings(text, order, context)}
    if len(firsts := [day for day in days if day.weekday() == weekdays[0]]) != 1:
        return []
    for before, weekday in pairwise(weekdays):
        firsts.append(firsts[-1] + ((weekday - before) % 7 or 7) * DAY)
    return firsts


def _readings(text: Cell, order: str, context: Context) -> list[date]:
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
        stated = [WEEKDAYS.get(squash(re.split(r"[ .,]", shown(cell))[0])) for cell in cells]
        if all(day and weekday in (None, day.weekday()) for day, weekday in zip(days, stated, strict=True)):
            run = tuple(filter(None, days))
            runs |= {run} if all(0 < (b - a).days <= _WIDEST_GAP for a, b in pairwise(run)) else set()
    return list(runs.pop()) if len(runs) == 1 else []
