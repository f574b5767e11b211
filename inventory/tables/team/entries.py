"""What a roster's cell says: hours, a calendar's name, a day off or an absence."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time

from inventory.tables.cells.moments import read_clock
from inventory.tables.cells.text import Cell, CellError, read_text, squash, word_set
from inventory.tables.cells.weekdays import read_days
from inventory.tables.model.faults import Speller
from inventory.tables.model.names import fold
from inventory.tables.model.records import Shift
from inventory.tables.recognising.evidence import HOURS
from inventory.tables.team.hours import Hours, hours_on

_OFF = word_set(
    "off, day off, free, rest, rest day, rdo, 0, frei, repos, libre, descanso, liber, riposo, vrij, wolne, folga, "
    "volno, выходной"
)
_ABSENT = word_set(
    "absent, away, sick, sick leave, ill, holiday, holidays, hol, vacation, vac, leave, annual leave, parental leave, "
    "unpaid leave, pto, training, course, school, abwesend, krank, urlaub, schulung, berufsschule, malade, maladie, "
    "congé, congés, formation, ausente, enfermo, baja, vacaciones, formación, concediu, concediu medical, bolnav, "
    "ferie, malattia, ziek, verlof, vakantie, urlop, chorobowe, férias, dovolená, отпуск, больничный"
)
_BETWEEN = re.compile(r"([\s,;/&+]|and|und)*", re.IGNORECASE)
_NOON = 12
_LATEST_AFTERNOON_START = 3  # 2-10 is more likely a late shift than one before dawn
_WORKDAYS = (0, 1, 2, 3, 4)
_ADVICE = "Write hours such as 6-14, a calendar's name, off, or an absence such as sick or holiday."


@dataclass(frozen=True, slots=True)
class Entry:
    hours: tuple[Hours, ...] = ()  # none: not at work
    reason: str = ""  # of an absence
    calendar: str = ""  # that gave the hours


class UnknownEntryError(CellError):
    """The cell is none of the things that a roster can hold."""


def is_entry(cell: Cell) -> bool:
    """Whether it looks like one, whatever the calendars are called."""
    return isinstance(cell, str) and (squash(cell) in (_OFF | _ABSENT) - {"0"} or bool(HOURS.search(_clocked(cell))))


def read_entry(cell: Cell, day: date, calendars: Mapping[str, Sequence[Shift]], clock: str = "") -> Entry:
    """`calendars` are looked up by `fold`, and `clock` is the setting shift_clock."""
    if isinstance(cell, date):
        raise CellError("The spreadsheet has turned these hours into a date. Write them like 6:00-14:00.")
    text = read_text(cell)[:200]
    if shifts := calendars.get(fold(text)):
        return Entry(_hours_of(shifts, day), calendar=shifts[0].calendar)
    if text in ("-", "–", "—") or squash(text) in _OFF:
        return Entry()
    if squash(text) in _ABSENT:
        return Entry(reason=text)
    if HOURS.search(hours := _clocked(text)) and _BETWEEN.fullmatch(HOURS.sub("", hours)):
        return Entry(_read_hours(hours, clock))
    near = Speller([shifts[0].calendar for shifts in calendars.values()]).question(text)
    raise UnknownEntryError(f"It is not clear what {text} means. {_ADVICE}{near}")


def read_codes(text: str) -> dict[str, str]:
    """What the letters in "E=6-14, S=6-10, 12-16, H=holiday" stand for."""
    pairs = (part.partition("=") for part in re.split(r"[,;\s]+(?=[^,;=\s]+ *=)", text[:2000]))
    return {code.strip(): meaning.strip(" ,;") for code, _, meaning in pairs if code.strip() and meaning.strip(" ,;")}


def _clocked(text: str) -> str:
    """0600-1400 and 6a-2p, with their times written as usual."""
    text = re.sub(r"(?<![\d/.:-])([012]\d)([0-5][05]) ?[-–] ?([012]\d)([0-5][05])\b", r"\1:\2-\3:\4", text[:200])
    return re.sub(r"(?<=\d)([ap])(?= ?[-–,]|$)", r"\1m", text, flags=re.IGNORECASE)


def read_week(text: str) -> list[tuple[tuple[int, ...], Hours]] | None:
    """The days and hours in "Mon-Thu 7-16, Fri 7-12". Hours alone are from Monday to Friday. None: it has no hours."""
    week, last, days = [], 0, tuple[int, ...](_WORKDAYS)
    for span in HOURS.finditer(text):
        if not _BETWEEN.fullmatch(before := text[last : span.start()]):
            days = read_days(before.strip(" ,;:"))
        week += [(days, hours) for hours in _read_hours(span[0], "")]
        last = span.end()
    if week and text[last:].strip(" ,;."):
        raise CellError("Write the days before their hours, like Mon-Fri 6-14.")
    return week or None


def write_hours(hours: Sequence[Hours]) -> str:
    """As short as it can be while it reads back the same."""

    def span(start: time, end: time) -> str:
        if _by_twelve_hours(start, end) != (start, end):
            clear = _shows_24_hours((start, end), f"{start:%H}", f"{end:%H}")
            return f"{start:%H:%M}–{end:%H:%M}" if clear else f"{start:%H:%M}–{end:%H:%M} am"
        first, last = (f"{it.hour}:{it.minute:02}".removesuffix(":00") for it in (start, end))
        return f"{first}–{'24' if last == '0' else last}"

    return ", ".join(span(*it) for it in hours)


def _hours_of(shifts: Sequence[Shift], day: date) -> tuple[Hours, ...]:
    """An early shift on a Saturday has the hours that it has on every other day."""
    if hours := hours_on(shifts, day):
        return tuple(hours)
    weekdays = {frozenset((it.start, it.end) for it in shifts if weekday in it.days) for weekday in range(7)}
    if len(usual := weekdays - {frozenset()}) > 1 or any(shift.valid_from for shift in shifts):
        raise CellError(f"The calendar {shifts[0].calendar} has no shift on this day. Write the hours.")
    return tuple(sorted(usual.pop()))


def _read_hours(text: str, clock: str) -> tuple[Hours, ...]:
    found = []
    for span in HOURS.finditer(text):
        hours = _time_of_day(span[1]), _time_of_day(span[2])
        halves = [bool(re.search("[ap]", side, re.IGNORECASE)) for side in span.groups()]
        if halves == [False, True] and hours[0].hour < _NOON <= hours[1].hour and _later(hours[0]) < hours[1]:
            hours = _later(hours[0]), hours[1]  # 2-10pm
        plain = not any(halves) and not _shows_24_hours(hours, span[1], span[2])
        if plain and clock != "24" and (other := _by_twelve_hours(*hours)) != hours:
            if clock != "12":
                readings = " or ".join(f"{start:%H:%M}-{end:%H:%M}" for start, end in (other, hours))
                raise CellError(f"{span[0]} may be {readings}. Write it as one of these.")
            hours = other
        found.append(hours)
    return tuple(found)


def _shows_24_hours(hours: Hours, start: str, end: str) -> bool:
    """A leading zero shows it on the time that could be in the afternoon."""
    return (start if _is_small_hour(hours[0]) else end).startswith("0")


def _by_twelve_hours(start: time, end: time) -> Hours:
    """What 9-5 and 2-10 mean where the clock has twelve hours."""
    if start.hour > _NOON or not 0 < end.hour < _NOON:
        return start, end
    if _is_small_hour(start) and start < end:
        return _later(start), _later(end)
    return (start, _later(end)) if end <= start < _later(end) else (start, end)


def _is_small_hour(clock: time) -> bool:
    return 0 < clock.hour <= _LATEST_AFTERNOON_START


def _later(clock: time) -> time:
    return clock.replace(hour=clock.hour + _NOON)


def _time_of_day(text: str) -> time:
    minutes = int(read_clock(text.strip())[0].total_seconds()) // 60
    return time(minutes // 60 % 24, minutes % 60)
