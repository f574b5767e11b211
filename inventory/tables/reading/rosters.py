"""Enters a roster's cells in the people's calendars, overtime and absences."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from inventory.tables.cells.text import Cell, CellError, shown
from inventory.tables.cells.weekdays import DAY_NAMES
from inventory.tables.checks.problems import IMPOSSIBLE, TWICE, UNKNOWN
from inventory.tables.model import limits
from inventory.tables.model.faults import Question, Report, Speller
from inventory.tables.model.names import fold
from inventory.tables.model.records import Shift, Shop
from inventory.tables.rows.values import Values
from inventory.tables.team.diaries import Diary, diaries_of, with_diaries
from inventory.tables.team.entries import Entry, UnknownEntryError, read_entry
from inventory.tables.team.hours import DAY, Hours, by_calendar, monday_of
from inventory.tables.team.staffing import local_day

_UNCLEAR = "Values that cannot be read"
_EXPLAIN_CODES = "Or add a legend to the sheet, or set roster_codes to a list, like E=6-14, L=late, H=holiday."


@dataclass(frozen=True, slots=True)
class _Day:
    """One cell of a roster."""

    file: str
    row: int
    person: str
    day: date  # for a weekday: that day of the snapshot's week
    weekly: bool
    cell: Cell

    @property
    def heading(self) -> str:
        return DAY_NAMES[self.day.weekday()] if self.weekly else self.day.isoformat()

    def fault(self, report: Report, message: str, kind: str) -> None:
        report.fault(self.file, self.row, self.heading, shown(self.cell), message, kind)


def with_rosters(shop: Shop, rosters: Sequence[Values], settings: Mapping[str, str], report: Report) -> Shop:
    """Weeks that repeat go first, so that dates are exceptions to them."""
    entries = _read(shop, rosters, settings.get("shift_clock", ""), report)
    for weekly in (True, False):
        diaries = diaries_of(shop)
        working = {day.file for days in entries.values() for day, it in days.items() if it and it.hours}
        for name, days in entries.items():
            own = {day: entry for day, entry in days.items() if day.weekly == weekly}
            if own and weekly:
                _enter_week(diaries[name], own, shop, report)
            elif own:
                _enter_dates(diaries[name], own, shop, working, settings.get("roster_blank", ""), report)
        shop = with_diaries(shop, diaries)
    return shop


def _cells(shop: Shop, rosters: Sequence[Values]) -> Iterator[_Day]:
    monday = monday_of(local_day(shop))
    for values in rosters:
        columns = (values.columns[name] for name in ("person", "date", "days", "hours"))
        for number, person, day, weekdays, cell in zip(values.body.numbers, *columns, strict=True):
            for each in [day] if day else [monday + weekday * DAY for weekday in weekdays or ()]:
                yield _Day(values.body.label, number, person, each, not day, "" if cell is None else cell)


def _read(shop: Shop, rosters: Sequence[Values], clock: str, report: Report) -> dict[str, dict[_Day, Entry | None]]:
    """By person. A blank cell has no entry."""
    people = {fold(it.name): it.name for it in shop.people}
    calendars = {fold(name): shifts for name, shifts in by_calendar(shop.shifts).items()}
    entries: dict[str, dict[_Day, Entry | None]] = defaultdict(dict)
    speller, strangers, seen = Speller(people.values()), {""}, set()
    unknown = set[Cell]()
    for day in _cells(shop, rosters):
        if (name := people.get(fold(day.person))) is None:
            if day.person not in strangers:
                message = f"There is no person {day.person}.{speller.hint(day.person)}"
                report.fault(day.file, day.row, "person", day.person, message, UNKNOWN)
            strangers.add(day.person)
        elif (name, day.heading) in seen:
            day.fault(report, f"The roster has this day of {name} twice.", TWICE)
        else:
            seen.add((name, day.heading))
            try:
                entries[name][day] = None if day.cell == "" else read_entry(day.cell, day.day, calendars, clock)
            except UnknownEntryError as error:
                if day.cell not in unknown:
                    day.fault(report, f"{error} {_EXPLAIN_CODES}", _UNCLEAR)
                unknown.add(day.cell)
            except CellError as error:
                day.fault(report, str(error), _UNCLEAR)
    return entries


def _own_calendar(person: str, shop: Shop) -> str:
    """The person's name, unless a machine or somebody else follows a calendar of that name."""
    followed = [it.calendar for it in shop.machines] + [it.calendar for it in shop.people if it.name != person]
    return f"{person[: limits.NAME_LENGTH - 9]} (roster)" if fold(person) in map(fold, followed) else person


def _enter_week(diary: Diary, entries: dict[_Day, Entry | None], shop: Shop, report: Report) -> None:
    name, weekdays = diary.person.name, defaultdict[Hours, list[int]](list)
    for day, entry in entries.items():
        if entry and entry.reason:
            day.fault(report, "An absence needs its date, and this roster counts in every week.", IMPOSSIBLE)
        for hours in entry.hours if entry else ():
            weekdays[hours].append(day.day.weekday())
    week = {(day, hours) for hours, days in weekdays.items() for day in days}
    named = {entry.calendar for entry in entries.values() if entry and entry.hours}
    shifts = [shift for shift in shop.shifts if {shift.calendar} == named]
    if not week:
        if not report.faults:
            next(iter(entries)).fault(
                report, f"{name} has no working day. Give some hours, or remove the row.", IMPOSSIBLE
            )
    elif week == {(day, (it.start, it.end)) for it in shifts for day in it.days}:
        diary.follow(named.pop())
    else:
        calendar = _own_calendar(name, shop)
        diary.follow(calendar, (Shift(calendar, tuple(sorted(days)), *hours) for hours, days in weekdays.items()))


def _enter_dates(
    diary: Diary, entries: dict[_Day, Entry | None], shop: Shop, working: set[str], blank: str, report: Report
) -> None:
    """`working` are the sheets that give hours. In the others, which only mark absences, a blank changes nothing."""
    if not diary.person.calendar and any(entry and entry.hours for entry in entries.values()):
        diary.follow(_own_calendar(diary.person.name, shop), ())
        diary.day_by_day = True
    for day, entry in sorted(entries.items(), key=lambda pair: pair[0].day):
        if entry:
            diary.enter(day.day, entry)
        elif day.file not in working or blank == "usual" or not diary.working(day.day):
            continue
        elif blank or diary.day_by_day or not diary.person.calendar:
            diary.enter(day.day, Entry())
        elif "roster_blank" not in report.questions:
            text = f"{diary.person.name} usually works on {day.heading}, and the roster is blank there."
            options = (("off", "A day off"), ("usual", "The usual hours"))
            question = Question("roster_blank", f"{text} What does a blank mean?", options)
            report.ask(question, day.file, day.row, day.heading, "", f"{text} Set roster_blank to off or usual.")
