"""One person's working days, as a roster shows and changes them.

A day holds the work that starts on it, so a night shift belongs to its evening. A change to a day is stored as
overtime and absences. Only someone whose calendar is nothing but a list of single days has it stored as shifts.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeVar
from zoneinfo import ZoneInfo

from inventory.tables.model.records import Absence, Overtime, Person, Shift, Shop
from inventory.tables.team.entries import Entry
from inventory.tables.team.hours import ALL_DAY, DAY, Span, by_calendar, hours_on, joined, less, overlaps, spans_on

Period = TypeVar("Period", Absence, Overtime)
Row = TypeVar("Row", Absence, Overtime, Shift)


@dataclass
class Diary:
    person: Person
    zone: ZoneInfo
    shifts: list[Shift]
    overtime: list[Overtime]
    absences: list[Absence]
    day_by_day: bool  # the calendar is this person's alone, and lists single days
    new_shifts: bool = False

    def usual(self, day: date) -> list[Span]:
        return spans_on(hours_on(self.shifts, day) if self.person.calendar else [ALL_DAY], day, self.zone)

    def working(self, day: date) -> list[Span]:
        return less([*self.usual(day), *self._extra(day)], [(it.start, it.end) for it in self.absences])

    def entry(self, day: date) -> Entry:
        """It has a reason if an absence with one takes the whole of the day's work."""
        working, planned = self.working(day), [*self.usual(day), *self._extra(day)]
        hours = tuple((start.astimezone(self.zone).time(), end.astimezone(self.zone).time()) for start, end in working)
        if working:
            return Entry(hours)
        if planned or not self.day_by_day:
            away = (it for it in self.absences if overlaps((it.start, it.end), planned))
        else:
            noon = self._whole(day)[0] + DAY / 2
            away = (it for it in self.absences if it.start <= noon < it.end)
        return Entry(reason=next((it.reason for it in away if it.reason), ""))

    def restore(self, day: date) -> None:
        """Takes back the day's overtime and absences."""
        self.absences = _cut(self.absences, self._own_time(day))
        pieces = self._extra(day)
        self.overtime = [left for it in self.overtime for left in (_cut([it], pieces) if self._on(it, day) else [it])]

    def enter(self, day: date, entry: Entry) -> None:
        now, wanted = self.entry(day), spans_on(entry.hours, day, self.zone)
        if (wanted, entry.reason) == (self.working(day), now.reason):
            return
        self.restore(day)
        self.absences = _cut(self.absences, wanted)
        if self.day_by_day and not entry.reason:
            self._list_day(day, entry)
        usual, name = self.usual(day), self.person.name
        self.overtime += [Overtime("", *span, name) for span in wanted if less([span], usual)]
        away = self._own_time(day) if entry.reason else less(usual, [*wanted, *self._beside(day)])
        for span in away:
            self._add_absence(Absence(name, *span, entry.reason))

    def follow(self, calendar: str, shifts: Iterable[Shift] | None = None) -> None:
        """With `shifts`, the calendar is the person's own and gets these."""
        self.person = replace(self.person, calendar=calendar)
        if shifts is not None:
            self.shifts, self.new_shifts = list(shifts), True

    def _list_day(self, day: date, entry: Entry) -> None:
        shifts = [it for it in self.shifts if it.valid_from != day]
        shifts += [Shift(self.person.calendar, (day.weekday(),), *hours, day, day) for hours in entry.hours]
        if shifts:  # a calendar cannot be empty, so its only day is taken off by an absence
            self.shifts, self.new_shifts = shifts, True

    def _add_absence(self, new: Absence) -> None:
        """Days in a row are one absence."""
        touching = [
            it for it in self.absences if it.reason == new.reason and it.start <= new.end and new.start <= it.end
        ]
        start, end = min(it.start for it in (new, *touching)), max(it.end for it in (new, *touching))
        self.absences = [*(it for it in self.absences if it not in touching), replace(new, start=start, end=end)]

    def _whole(self, day: date) -> Span:
        return spans_on([ALL_DAY], day, self.zone)[0]

    def _on(self, extra: Overtime, day: date) -> Span | None:
        """Overtime of more than a day is shared out among its days."""
        first, last = self._whole(day)
        if extra.end - extra.start <= DAY:
            return (extra.start, extra.end) if first <= extra.start < last else None
        return (max(extra.start, first), min(extra.end, last)) if extra.start < last and first < extra.end else None

    def _extra(self, day: date) -> list[Span]:
        return joined(span for it in self.overtime if (span := self._on(it, day)))

    def _beside(self, day: date) -> list[Span]:
        return [*self.working(day - DAY), *self.working(day + DAY)]

    def _own_time(self, day: date) -> list[Span]:
        """The day and its work, less the end of the night before."""
        night_before = [*self.usual(day - DAY), *self._extra(day - DAY)]
        return joined([*less([self._whole(day)], night_before), *less(self.usual(day), self._beside(day))])


def _cut(periods: Iterable[Period], holes: Sequence[Span]) -> list[Period]:
    kept = []
    for it in periods:
        span = (it.start, it.end)
        kept += [replace(it, start=a, end=b) for a, b in less([span], holes)] if overlaps(span, holes) else [it]
    return kept


def diaries_of(shop: Shop) -> dict[str, Diary]:
    calendars, zone = by_calendar(shop.shifts), ZoneInfo(shop.time_zone)
    followers = Counter([it.calendar for it in shop.people] + [it.calendar for it in shop.machines])
    diaries = {}
    for person in shop.people:
        shifts = calendars.get(person.calendar, [])
        single_days = bool(shifts) and all(it.valid_from and it.valid_from == it.valid_until for it in shifts)
        diaries[person.name] = Diary(person, zone, shifts, [], [], single_days and followers[person.calendar] == 1)
    for extra in (it for it in shop.overtime if it.person in diaries):
        diaries[extra.person].overtime.append(extra)
    for absence in (it for it in shop.absences if it.person in diaries):
        diaries[absence.person].absences.append(absence)
    return diaries


def with_diaries(shop: Shop, diaries: dict[str, Diary]) -> Shop:
    """The shop with what has been entered in its `diaries_of`."""
    own = {it.person.calendar: it.shifts for it in diaries.values() if it.new_shifts}
    shifts = [it for it in shop.shifts if it.calendar not in own] + [it for rows in own.values() for it in rows]
    overtime = [it for it in shop.overtime if it.person not in diaries]
    absences = [it for it in shop.absences if it.person not in diaries]
    return replace(
        shop,
        people=tuple(diaries[it.name].person for it in shop.people),
        shifts=_in_old_order(shop.shifts, shifts),
        overtime=_in_old_order(shop.overtime, overtime + [it for diary in diaries.values() for it in diary.overtime]),
        absences=_in_old_order(shop.absences, absences + [it for diary in diaries.values() for it in diary.absences]),
    )


def _in_old_order(old: Sequence[Row], new: Sequence[Row]) -> tuple[Row, ...]:
    places = {row: place for place, row in enumerate(old)}
    return tuple(sorted(new, key=lambda row: places.get(row, len(old))))
