"""The Team page's two grids, saved together: who has which skill, and who works when."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from django.http import QueryDict

from inventory.tables import Shop
from inventory.tables.cells.text import CellError, read_text
from inventory.tables.cells.weekdays import write_days
from inventory.tables.model.faults import Speller
from inventory.tables.model.limits import NAME_LENGTH
from inventory.tables.model.names import fold
from inventory.tables.model.records import Person, Shift, Skill
from inventory.tables.team.diaries import Diary, diaries_of, with_diaries
from inventory.tables.team.entries import Entry, read_entry, read_week, write_hours
from inventory.tables.team.hours import by_calendar

NEW_ROWS = 15  # each shows once the one above has a name


@dataclass
class Box:
    """A cell to type in."""

    name: str
    value: str = ""
    stored: str = ""
    error: str = ""
    state: str = ""  # of a roster's day: "off", "away", "changed", or blank for the usual hours


@dataclass
class Row:
    key: str
    person: str  # blank: a row for someone new
    name: Box
    calendar: Box
    ticks: dict[str, bool]  # by skill; the last, with a blank name, is for the new one
    days: dict[date, Box] = field(default_factory=dict)
    week: list[Shift] = field(default_factory=list)  # a new calendar, typed as hours
    entries: dict[date, Entry | None] = field(default_factory=dict)  # None: back to the usual hours


def _names(sent: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(name.replace("\r\n", "\n").replace("\0", "") for name in sent if name))


class TeamForm:
    """Rows and columns are sent with their names, so they mean the same though the shop has changed meanwhile."""

    def __init__(
        self, data: QueryDict | None, shop: Shop, people: Sequence[Person], days: Sequence[date], *, reasons: bool
    ) -> None:
        self.data, self.shop, self.days = data, shop, days
        self.types = list(dict.fromkeys(machine.type for machine in shop.machines))
        others = sorted({it.skill for it in shop.skills} - set(self.types), key=fold)
        self.skills = [*others, *self.types] if data is None else _names(data.getlist("skill"))
        self.holders = Counter(it.skill for it in shop.skills)
        self.new_skill = self._box("new-skill")
        self.errors: list[str] = []
        self._held, diaries = set(shop.skills), diaries_of(shop)
        names = [it.name for it in people] if data is None else _names(data.getlist("person"))
        self.rows = [self._row(str(at), diaries[name], reasons) for at, name in enumerate(names) if name in diaries]
        self.new_rows = [self._new_row(f"new{at}") for at in range(NEW_ROWS)]

    def _box(self, name: str, stored: str = "") -> Box:
        return Box(name, stored if self.data is None else read_text(self.data.get(name, stored)).strip(), stored)

    def _ticks(self, key: str, person: str) -> dict[str, bool]:
        if self.data is None:
            return {skill: Skill(person, skill) in self._held for skill in (*self.skills, "")}
        ticked = set(self.data.getlist(f"ticks-{key}"))
        return {skill: str(at) in ticked for at, skill in enumerate((*self.skills, ""))}

    def _row(self, key: str, diary: Diary, reasons: bool) -> Row:
        person = diary.person
        calendar = self._box(f"calendar-{key}", person.calendar)
        row = Row(key, person.name, Box("", person.name), calendar, self._ticks(key, person.name))
        for day in self.days:
            entry, usual = diary.entry(day), diary.usual(day)
            state = "" if diary.working(day) == usual else "changed" if entry.hours else "away"
            state = "off" if not (state or entry.hours) else state
            text = write_hours(entry.hours) or (reasons and entry.reason) or state
            row.days[day] = replace(self._box(f"day-{key}-{day}", " ".join(text.split())), state=state)
        return row

    def _new_row(self, key: str) -> Row:
        return Row(key, "", self._box(f"name-{key}"), self._box(f"calendar-{key}"), self._ticks(key, ""))

    @property
    def added(self) -> list[Row]:
        return [row for row in self.new_rows if row.name.value]

    def is_valid(self) -> bool:
        if self.data is None:
            return False
        calendars = {fold(name): shifts for name, shifts in by_calendar(self.shop.shifts).items()}
        self._check_names()
        for row in (*self.rows, *self.added):
            self._read_calendar(row, calendars)
            for day, box in row.days.items():
                try:
                    if box.value != box.stored:
                        row.entries[day] = read_entry(box.value, day, calendars) if box.value else None
                except CellError as error:
                    self._refuse(box, f"{row.person}, {day:%a} {day.day} {day:%b}: {error}")
        return not self.errors

    def _refuse(self, box: Box, message: str) -> None:
        box.error = message
        self.errors.append(message)

    def _check_names(self) -> None:
        taken = {fold(it.name): it.name for it in self.shop.people}
        for row in self.new_rows:
            if fold(name := row.name.value) in taken:
                self._refuse(row.name, f"There is a person {taken[fold(name)]} already.")
            elif name:
                taken[fold(name)] = name
            elif any(row.ticks.values()):
                self._refuse(row.name, "The new person needs a name.")
        for box in (self.new_skill, *(row.name for row in self.added)):
            if len(box.value) > NAME_LENGTH:
                self._refuse(box, f"A name may have at most {NAME_LENGTH} characters.")
        name, ticked = self.new_skill.value, any(row.ticks[""] for row in (*self.rows, *self.added))
        if name and fold(name) in map(fold, self.skills):
            self._refuse(self.new_skill, f"There is a column for {name} already.")
        elif bool(name) != ticked:
            self._refuse(self.new_skill, f"Tick who has the skill {name}." if name else "The new skill needs a name.")

    def _read_calendar(self, row: Row, calendars: Mapping[str, Sequence[Shift]]) -> None:
        text = row.calendar.value[:NAME_LENGTH]
        if not text or fold(text) in calendars:
            return
        try:
            if not (week := read_week(text)):
                near = Speller([shifts[0].calendar for shifts in calendars.values()]).question(text)
                raise CellError(f"There is no calendar {text}.{near} Choose one, or write hours like Mon-Fri 6-14.")
        except CellError as error:
            self._refuse(row.calendar, f"{row.name.value}: {error}")
            return
        name = ", ".join(f"{write_days(days)} {write_hours([hours])}" for days, hours in week)[:NAME_LENGTH]
        row.week = [Shift(name, days, *hours) for days, hours in week]

    def changed(self, shop: Shop) -> Shop:
        """The shop with what was entered. Call `is_valid` first."""
        rows = {row.name.value: row for row in (*self.rows, *self.added)}
        shifts = list(shop.shifts)
        for row in rows.values():
            if row.week and all(fold(it.calendar) != fold(row.week[0].calendar) for it in shifts):
                shifts += row.week
        spellings = {fold(shift.calendar): shift.calendar for shift in shifts}
        people = {it.name: it for it in shop.people}
        for name, row in rows.items():
            if not row.person or row.calendar.value != row.calendar.stored:
                people[name] = Person(
                    name, spellings.get(fold(row.week[0].calendar if row.week else row.calendar.value), "")
                )
        shop = replace(shop, shifts=tuple(shifts), people=tuple(people.values()), skills=self._skills(shop, rows))
        diaries = diaries_of(shop)
        for row in self.rows:
            for day, entry in row.entries.items():
                if entry is None and not diaries[row.person].day_by_day:
                    diaries[row.person].restore(day)
                else:
                    diaries[row.person].enter(day, entry or Entry())
        return with_diaries(shop, diaries)

    def _skills(self, shop: Shop, rows: Mapping[str, Row]) -> tuple[Skill, ...]:
        ticks = {
            Skill(name, skill or self.new_skill.value): tick
            for name, row in rows.items()
            for skill, tick in row.ticks.items()
        }
        kept = [it for it in shop.skills if ticks.get(it, True)]
        return tuple(dict.fromkeys([*kept, *(it for it, tick in ticks.items() if tick and it.skill)]))
