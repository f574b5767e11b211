"""Durations to minutes."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from inventory.tables.cells.numerals import read_number, tidy, write_number
from inventory.tables.cells.text import Cell, CellError, shown, squash, word_set

_UNIT_NAMES = {
    "s": "s, sec, secs, second, seconds, sek, sekunden, secondes, seg, segundos, secunde, secondi, sekund, сек",
    "min": "min, mins, mn, minute, minutes, minuten, minutos, minuti, minut, minuty, minuter, dk, мин, минут",
    "h": "h, hr, hrs, hour, hours, hur, std, stunden, heures, horas, ore, uur, uren, godz, godziny, hod, hodiny, "
    "timmar, saat, ч, час, часы",
    "d": "day, days, tag, tage, jours, días, zile",
}
UNITS = {name: unit for unit, names in _UNIT_NAMES.items() for name in word_set(names)}
HOUR_WORDS = {"stunde": "h", "hora": "h", "heure": "h", "ora": "h"}  # alone in a heading, these are a time of day
MINUTES_IN = {"s": Fraction(1, 60), "min": Fraction(1), "h": Fraction(60), "d": Fraction(1440)}
PLACES = 15

_CLOCK = re.compile(r"(-?)([0-9]{1,7}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?")
_AMOUNT = re.compile(r"([0-9][0-9.,]*) ?([^\W\d]+)\.? ?")
_SPREADSHEET_ZERO = date(1899, 12, 31)


class NoUnitError(CellError):
    """A bare number stands where nothing gives its unit."""


def round_down(minutes: Fraction) -> Decimal:
    """Work is rounded up to seconds, so 20 s must be a little under a third of a minute, never a little over."""
    return _quotient(minutes.numerator, minutes.denominator)


def divided(minutes: Decimal, pieces: Decimal) -> Decimal:
    """`round_down` of their quotient, without the cost of fractions."""
    (top, bottom), (over, under) = minutes.as_integer_ratio(), pieces.as_integer_ratio()
    return _quotient(top * under, bottom * over)


def _quotient(top: int, bottom: int) -> Decimal:
    return Decimal(write_number(Decimal(f"{top * 10**PLACES // bottom}e-{PLACES}")))


def read_unit(text: str) -> str:
    word = squash(text)
    return UNITS.get(word) or HOUR_WORDS.get(word) or {"m": "min", "d": "d"}.get(word, "")


def read_rate(cell: Cell, unit: str, mark: str) -> Decimal:
    """The minutes of one piece, from the pieces in a unit of time. ERP systems write 0 for "not timed"."""
    pieces = read_number(cell, mark)
    return round_down(MINUTES_IN[unit] / Fraction(pieces)) if pieces else pieces


def read_duration(cell: Cell, unit: str, mark: str) -> Decimal:
    """`unit` applies to a bare number. A cell such as 1:30 or "45 s" brings its own."""
    if isinstance(cell, date | time | timedelta):
        return round_down(Fraction(round(_elapsed(cell).total_seconds() * 1000), 60_000))
    if isinstance(cell, str) and len(cell) < 80 and cell.strip("0123456789.,"):
        spelled = _spelled(tidy(cell), unit, mark)
        if spelled is not None:
            return round_down(spelled)
    number = read_number(cell, mark)
    if unit == "min" or not number:
        return number
    if unit not in MINUTES_IN:
        raise NoUnitError
    return round_down(Fraction(number) * MINUTES_IN[unit])


def dotted_clock(cell: Cell) -> Cell:
    """2.30 as 2:30. A spreadsheet keeps it as the number 2.3."""
    if not (parts := re.fullmatch(r"([0-9]{1,7})(?:[.,]([0-9]{1,2}))?", shown(cell))):
        return cell
    if (sixtieths := (parts[2] or "").ljust(2, "0")) >= "60":
        raise CellError(
            "By the heading, the part after the point counts to 59. If it is a decimal, change the heading."
        )
    return f"{parts[1]}:{sixtieths}"


def _elapsed(cell: date | time | timedelta) -> timedelta:
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if cell.year > 1900:
        raise CellError("This is a date, not a duration. A spreadsheet may have converted it by mistake.")
    day = cell.date() if isinstance(cell, datetime) else cell
    return day - _SPREADSHEET_ZERO + (_elapsed(cell.time()) if isinstance(cell, datetime) else timedelta())


def _spelled(text: str, unit: str, mark: str) -> Fraction | None:
    if clock := _CLOCK.fullmatch(text):
        minutes = int(clock[2]) * 60 + int(clock[3]) + Fraction((clock[4] or "0").replace(",", ".")) / 60
        minutes = minutes / 60 if unit == "mm:ss" and not clock[4] else minutes
        return -minutes if clock[1] else minutes
    text = re.sub(r"^PT(?=[0-9])", "", re.sub(r"^([0-9]+ ?h ?[0-5][0-9])$", r"\1min", text))
    amounts = _AMOUNT.findall(text)
    if amounts and not _AMOUNT.sub("", text) and all(read_unit(word) for _, word in amounts):
        return sum((Fraction(read_number(n, mark)) * MINUTES_IN[read_unit(word)] for n, word in amounts), Fraction())
    return None
