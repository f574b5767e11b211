"""Dates and times of day as people write them, and their place on the shop's clock."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from inventory.tables.cells.text import Cell, CellError, read_text, squash, word_set
from inventory.tables.cells.weekdays import WEEKDAYS
from inventory.tables.model import limits

DAY = timedelta(days=1)

_MONTH_NAMES = (
    "january, januar, jänner, janvier, enero, ianuarie, gennaio, januari, janeiro, styczeń, stycznia",
    "february, februar, février, febrero, februarie, febbraio, februari, fevereiro, luty, lutego",
    "march, märz, maerz, mrz, mars, marzo, martie, maart, mrt, março, marzec, marca",
    "april, avril, abril, aprilie, aprile, kwiecień, kwietnia",
    "may, mai, mayo, maggio, mei, maio, maja",
    "june, juni, juin, junio, iunie, giugno, junho, czerwiec, czerwca",
    "july, juli, juillet, julio, iulie, luglio, julho, lipiec, lipca",
    "august, août, agosto, augustus, augusti, sierpień, sierpnia",
    "september, septembre, septiembre, septembrie, settembre, setembro, wrzesień, września",
    "october, oktober, octobre, octubre, octombrie, ottobre, outubro, październik, października",
    "november, novembre, noviembre, noiembrie, novembro, listopada",
    "december, dezember, décembre, diciembre, decembrie, dicembre, dezembro, grudzień, grudnia",
)
_MONTHS = [word_set(names) for names in _MONTH_NAMES]
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d(?![:\d]))"
_REST = r"(?:(?:T|,? +(?:at |um |à |- )?)(?P<rest>.+))?"
_ORDERLESS = re.compile(rf"(?P<a>\d\d?)(?P<by>[./-]) ?(?P<b>\d\d?)(?P=by) ?{_YEAR}\.?{_REST}")
_ORDERED = [
    re.compile(form + _REST, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)\.?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-./ ]*(?:de )?{_NAME}[-/, ]*(?:de )?{_YEAR}",
        rf"{_NAME}[-/ ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ](?P<day>\d\d?)",
    )
]
_WEEKDAY = re.compile(r"^([^\W\d_]{2,10})\.?,? ")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:(?:[:.]| ?h ?)(?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|(?P<packed>\d\d|\d{4}))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)? ?"
    r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?",
    re.IGNORECASE,
)
_NOT_A_DATE = "This is not a date. Write it like 2027-03-22 or 2027-03-22 06:30."


class Written(NamedTuple):
    """A moment as its cell gives it."""

    day: date
    clock: timedelta | None = None  # since midnight, up to 24 hours
    offset: tzinfo | None = None


class UnclearDateError(CellError):
    """The date has two readings, and nothing says which is meant."""


def _tidy(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", read_text(cell[:100])).split())
    weekday = _WEEKDAY.match(text)
    named_month = (
        weekday and month_named(weekday[1]) and not re.match(r"\d\d?\W*[^\W\d]{3}|\d+[./-]\d", text[weekday.end() :])
    )
    return text[weekday.end() :] if weekday and not named_month and squash(weekday[1]) in WEEKDAYS else text


def month_named(name: str) -> int:
    start = squash(name)
    months = [number for number, names in enumerate(_MONTHS, 1) if any(it.startswith(start) for it in names)]
    return months[0] if len(months) == 1 and len(start) > 2 else 0


def orders_shown(cells: Iterable[Cell]) -> set[str]:
    """The orders of day and month that these cells prove."""
    orders = set()
    for cell in cells:
        if isinstance(cell, str) and not cell[:4].isdigit() and (found := _ORDERLESS.fullmatch(_tidy(cell))):
            first, second = int(found["a"]), int(found["b"])
            if min(first, second) <= 12 < max(first, second) <= 31 and not _may_start_with_year(found):
                orders.add("dmy" if first > 12 else "mdy")
    return orders


def _may_start_with_year(found: re.Match[str]) -> bool:
    """27-05-28 is 2027 in some offices and 2028 in others."""
    return found["by"] == "-" and len(found["year"]) == 2 and int(found["a"]) >= 20 and int(found["b"]) <= 12


def is_serial(cell: Cell) -> bool:
    """Whether the cell is a spreadsheet's count of days, from 1982 to 2119, that has lost its format."""
    if isinstance(cell, str):
        return re.fullmatch(r"[3-7][0-9]{4}([.,][0-9]+)?", cell) is not None
    return isinstance(cell, int | float) and 30_000 <= cell < 80_000


def read_written(cell: Cell, order: str) -> Written:
    if isinstance(cell, datetime):
        return Written(_in_range(cell.date()), read_clock(cell.time())[0], cell.tzinfo)
    if isinstance(cell, date):
        return Written(_in_range(cell))
    if isinstance(cell, time | timedelta):
        raise CellError("This is a time without a date.")
    if is_serial(cell):
        days, seconds = divmod(round(float(str(cell).replace(",", ".")) * 86_400), 86_400)
        return Written(date(1899, 12, 30) + days * DAY, timedelta(seconds=seconds) if seconds else None)
    text = _tidy(read_text(cell))
    if found := next(filter(None, (form.fullmatch(text) for form in _ORDERED)), None):
        parts = found.groupdict()
        month = month_named(parts["name"]) if "name" in parts else int(parts["month"])
        if "name" in parts and not month:
            raise CellError(_NOT_A_DATE)
        day = _date(found["year"], month, int(found["day"]))
    elif found := _ORDERLESS.fullmatch(text):
        day = _orderless(found, order)
    else:
        raise CellError(_NOT_A_DATE)
    return Written(day, *read_clock(found["rest"])) if found["rest"] else Written(day)


def _orderless(found: re.Match[str], order: str) -> date:
    first, second, year = int(found["a"]), int(found["b"]), found["year"]
    if order:
        try:
            return _date(year, second, first) if order == "dmy" else _date(year, first, second)
        except CellError as error:
            raise CellError(f"{error} Dates are read {'day' if order == 'dmy' else 'month'} first ({order}).") from None
    if _may_start_with_year(found):
        one = _date(year, second, first)
        raise UnclearDateError(f"{one.day} {one:%B %Y} (dmy), or begin with its year, which then needs four digits")
    if first == second or max(first, second) > 12:
        return _date(year, min(first, second), max(first, second))
    one, other = _date(year, second, first), _date(year, first, second)
    raise UnclearDateError(f"{one.day} {one:%B %Y} (dmy) or {other.day} {other:%B %Y} (mdy)")


def _date(year: str, month: int, day: int) -> date:
    try:
        found = date(int(year) + (2000 if len(year) == 2 else 0), month, day)
    except ValueError:
        raise CellError("There is no such date.") from None
    return _in_range(found)


def _in_range(day: date) -> date:
    if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
        raise CellError(f"A date must lie in the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}.")
    return day


def read_clock(cell: Cell) -> tuple[timedelta, tzinfo | None]:
    """The time since midnight, and the offset when one is written."""
    if isinstance(cell, datetime):
        cell = cell.time() if cell.date() != date(1900, 1, 1) or cell.time() != time() else DAY
    if isinstance(cell, time):
        return timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=round(cell.second + cell.microsecond / 1e6)
        ), None
    if isinstance(cell, date):
        cell = DAY if cell.year <= 1900 else "date"
    if isinstance(cell, float) and 0 < cell < 1:
        cell = cell * DAY
    if isinstance(cell, timedelta) and timedelta() <= cell <= DAY:
        return timedelta(seconds=round(cell.total_seconds())), None
    text = " ".join(unicodedata.normalize("NFKC", read_text(cell)[:100]).split())
    found = _CLOCK.fullmatch(text) if isinstance(cell, str) or text.isdigit() else None
    if not found:
        raise CellError("This is not a time of day. Write it like 06:30.")
    packed = found["packed"] or ""
    hour, minute, second = (
        int(found["hour"]),
        int(found["minute"] or packed[:2] or 0),
        int(found["second"] or packed[2:] or 0),
    )
    half = (found["half"] or "").lower()
    if half and not (hour > 12 and half == "p"):
        hour = hour % 12 + 12 * (half == "p") if hour <= 12 else 99
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if clock > DAY or minute > 59 or second > 59 or int(found["hours"] or 0) > 14 or int(found["minutes"] or 0) > 59:
        raise CellError("There is no such time of day.")
    if not found["sign"]:
        return clock, UTC if found["utc"] else None
    offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
    return clock, timezone(-offset if found["sign"] == "-" else offset)


def with_clock(written: Written, cell: Cell) -> Written:
    """A date, with the time of day from a column of its own."""
    clock, offset = read_clock(cell)
    if written.clock and written.clock != clock:
        raise CellError(f"This has a time of day of its own, and the column beside it says {read_text(cell)[:20]}.")
    return Written(written.day, clock, offset or written.offset)


def offsets_of(zone: ZoneInfo, now: datetime | None) -> set[timedelta | None]:
    """In winter and in summer."""
    year = (now or datetime.now(UTC)).year
    return {datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7)}


def may_be_range(written: Written, zone: ZoneInfo) -> bool:
    """08:00-12:00 is either eight o'clock in the Pacific, or a morning."""
    behind = written.offset and written.offset.utcoffset(None)
    if not behind or written.clock is None or -behind <= written.clock:
        return False
    return behind not in offsets_of(zone, datetime.combine(written.day, time(), UTC))


def place(written: Written, zone: ZoneInfo, *, end_of_day: bool = False) -> tuple[datetime, bool]:
    """The moment in UTC, and whether a change of the clocks makes its local time happen twice or never.

    Such a time is read with the offset from before the change.
    """
    clock = written.clock if written.clock is not None else DAY * end_of_day
    local = datetime.combine(written.day, time(), written.offset or zone) + clock
    return local.astimezone(UTC), written.clock is not None and is_unclear(local)


def is_unclear(local: datetime) -> bool:
    return local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
