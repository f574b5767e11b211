"""What planners write in place of a date: a calendar week, "at once" or "not known yet"."""

import re
from datetime import date, timedelta

from inventory.tables.cells.text import Cell, CellError, shown, squash, word_set
from inventory.tables.model import limits

AT_ONCE = word_set(
    "asap, a.s.a.p., as soon as possible, now, immediately, urgent, rush, sofort, umgehend, schnellstmöglich, eilt, "
    "dringend, dès que possible, au plus tôt, immédiat, urgente, inmediato, cuanto antes, lo antes posible, subito, "
    "imediat, cât mai repede, zsm, pilne, natychmiast, ihned, срочно"
)
NOT_KNOWN = word_set(
    "tbd, tba, tbc, to be determined, to be confirmed, to be advised, n/a, none, open, unknown, no date, stock, "
    "offen, unbekannt, k.A., ohne, auf Abruf, à définir, à confirmer, inconnu, por definir, por confirmar, pendiente, "
    "sin fecha, da definire, a definir, de stabilit, nvt, brak"
)
_WEEK_WORD = (
    r"(?:kw|cw|wk|ww|week|woche|w|sem|semaine|semana|settimana|sett|săpt|sapt|tydz|kt|vko|vk|vecka|uge|uke|týden|s|v)"
    r"\.? ?-?"
)
_WEEKS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?P<year>\d{{4}}|\d\d)[-/ ]?{_WEEK_WORD}(?P<week>\d\d?)",
        rf"{_WEEK_WORD}(?P<week>\d\d?)(?:[-/.,' ]+(?P<year>\d{{4}}|\d\d))?",
        rf"(?P<week>\d\d?)\.? ?{_WEEK_WORD}(?:[-/ ]*(?P<year>\d{{4}}|\d\d))?",
    )
]
_BARE_WEEKS = [
    re.compile(r"(?P<week>\d\d?)(?:[-/.](?P<year>\d{4}|\d\d))?"),
    re.compile(r"(?P<year>20\d\d)[-/.]?(?P<week>\d\d?)"),
]


def is_loose(cell: Cell) -> bool:
    return is_at_once(cell) or is_not_known(cell) or find_week(cell) is not None


def is_at_once(cell: Cell) -> bool:
    return isinstance(cell, str) and squash(cell[:40]) in AT_ONCE


def is_not_known(cell: Cell) -> bool:
    return isinstance(cell, str) and (squash(cell[:40]) in NOT_KNOWN or set(cell) == {"?"})


def find_week(cell: Cell, *, bare: bool = False) -> re.Match[str] | None:
    """With `bare`, the heading has said that these are weeks, so 12 and 12/2027 are too."""
    text = shown(cell)[:40]
    return next(filter(None, (form.fullmatch(text) for form in _WEEKS + _BARE_WEEKS * bare)), None)


def monday_of(week: re.Match[str], today: date) -> date:
    """Weeks are ISO's. One without a year is the nearest to today."""
    written = week["year"]
    years = [int(written) + 2000 * (len(written) == 2)] if written else range(today.year - 1, today.year + 2)
    mondays = []
    for year in years:
        if limits.FIRST_YEAR <= year <= limits.LAST_YEAR and 1 <= int(week["week"]) <= _weeks_in(year):
            mondays.append(date.fromisocalendar(year, int(week["week"]), 1))
    # Orders look ahead more than back, so "nearest" is counted from a quarter of a year on.
    nearest = min(mondays, key=lambda monday: abs(monday - today - timedelta(weeks=13)), default=None)
    if nearest is None:
        raise CellError("There is no such calendar week.")
    return nearest


def _weeks_in(year: int) -> int:
    return date(year, 12, 28).isocalendar().week
