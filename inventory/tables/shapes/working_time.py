"""Working time as people keep it: a list of holidays, and hours on the machines' own rows."""

import re
from dataclasses import replace

from inventory.tables.cells.moments import is_serial, read_clock
from inventory.tables.cells.text import Cell, CellError, read_text, shown
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.names import fold
from inventory.tables.recognising import clues
from inventory.tables.recognising.evidence import (
    HOURS,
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

_USUAL_DAYS = "Mon-Fri"
_ALWAYS = re.compile(r"24 ?[/x×] ?7|24 ?h(rs|ours)?", re.IGNORECASE)
Span = tuple[Cell, Cell, Cell]  # days, start and end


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
    width = max(map(len, sheet.rows[max(first - 1, 0) : first + 50]))
    above = [read_text(cell) for cell in sheet.rows[first - 1]] if first else []
    days = Found(sheet, first - 1, (above + [""] * width)[:width])
    dated = [at for at in range(width) if mostly(_is_day, filled(days, at))]
    texts = [
        at for at in range(width) if at not in dated and filled(days, at) and not mostly(is_days, filled(days, at))
    ]
    machines = [at for at in texts if share_among(filled(days, at), context.known.types) >= 0.5]
    texts = [at for at in texts if at not in machines]
    if len(dated) not in (1, 2) or not (holidays or machines) or any(_is_leave_or_hours(days, at) for at in texts):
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
        machine, reason = (row[places[0]] if places else "" for places in (machines, texts))
        rows.append((number, [machine, start, start if end == "" else end, reason]))
    closed = "its machine" if machines else "the whole shop"
    report.notice(sheet.label, f"Read as a list of days, each of which closes {closed}.")
    return replace(rewritten(days, ["Machine", "Start", "End", "Reason"], rows, schema.DOWNTIME), adds=True)


def _is_day(cell: Cell) -> bool:
    return is_serial(cell) or day_in(cell) is not None


def _is_leave_or_hours(found: Found, at: int) -> bool:
    """One person's leave does not close the shop, and neither does a stop of a few hours close it for a day."""
    cells = filled(found, at)
    timed = (
        mostly(is_clock, cells)
        or mostly(is_hours, cells)
        or bool(parse_heading(found.headings[at]).unit and mostly(is_number, cells))
    )
    return timed or clues.PERSON(found.headings[at])


def split_off_hours(found: Found, context: Context, report: Report) -> list[Found] | None:
    """The machines with a calendar each, and the shifts of those calendars. A calendar is named for its hours."""
    hours = _Hours(found, context)
    if not hours.places:
        return None
    calendar = found.match.columns.get("calendar")
    kept = [at for at, text in enumerate(found.headings) if text and at not in hours.places and at != calendar]
    machines: list[tuple[int, list[Cell]]] = []
    shifts: dict[tuple[Cell, ...], tuple[int, list[Cell]]] = {}
    for number, row in found.rows_below():
        own = row[calendar] if calendar is not None else ""
        own = "" if calendar in hours.places and fold(read_text(own)) not in context.known.calendars else own
        spans = hours.of(row) if own == "" and row[found.match.columns["type"]] != found.heading("type") else []
        name = ", ".join(f"{shown(days)} {_hours(start, end)}" for days, start, end in spans)[:200]
        machines.append((number, [*(row[at] for at in kept), own or name or hours.other_text(row, calendar)]))
        for span in spans:
            shifts.setdefault((name, *span), (number, [name, *span]))
    if not shifts:
        return None
    report.notice(found.sheet.label, "The hours on the machines' rows were read as their calendars.")
    if hours.assumed_days:
        report.notice(
            found.sheet.label, "No column gives the working days, so they are Monday to Friday.", warning=True
        )
    as_machines = rewritten(found, [*(found.headings[at] for at in kept), "Calendar"], machines, schema.MACHINES)
    as_shifts = rewritten(found, ["Calendar", "Days", "Start", "End"], list(shifts.values()), schema.SHIFTS)
    return [as_machines, replace(as_shifts, sheet=replace(as_shifts.sheet, part="its hours"), adds=True)]


def _hours(start: Cell, end: Cell) -> str:
    """3:30 may yet turn out to be in the afternoon."""
    first, last = _clock(start), _clock(end)
    return f"{first.removeprefix('0')}-{last.removeprefix('0')}" if last < first < "13" else f"{first}-{last}"


def _clock(cell: Cell) -> str:
    try:
        minutes = int(read_clock(cell)[0].total_seconds()) // 60
    except CellError:
        return shown(cell)
    return f"{minutes // 60:02}:{minutes % 60:02}"


class _Hours:
    """Finds the columns of days and hours in a table of machines."""

    def __init__(self, found: Found, context: Context) -> None:
        self.headings, named = found.headings, [found.match.columns[name] for name in ("machine", "type")]
        cells = {at: filled(found, at) for at, text in enumerate(found.headings) if text and at not in named}
        cells = {at: it for at, it in cells.items() if it and not clues.BREAK(found.headings[at])}
        cells = {at: it for at, it in cells.items() if share_among(it, context.known.calendars) < 1}
        usual = found.read_as(schema.SHIFTS).match.columns
        self.days = next((at for at in cells if mostly(is_days, cells[at])), usual.get("days"))
        self.spans = [at for at in cells if self._holds_hours(at, cells[at], found)]
        headed = [usual.get("start"), usual.get("end")]
        clocks = [at for at in cells if mostly(is_clock, cells[at]) or (at in headed and mostly(_is_hour, cells[at]))]
        pairs = zip(clocks[::2], clocks[1::2], strict=False)
        self.pairs = [pair for pair in pairs if list(pair) == headed or not mostly(_is_small_hour, cells[pair[0]])]
        self.places = {*self.spans, *(at for pair in self.pairs for at in pair)}
        self.places |= {self.days} if self.places and self.days is not None else set()
        self.assumed_days = False

    def _holds_hours(self, at: int, cells: list[Cell], found: Found) -> bool:
        """A bare 10-20 could be a range of sizes."""
        heading, hours = self.headings[at], [shown(cell) for cell in cells if is_hours(cell) and not day_in(cell)]
        if not hours or is_days(heading):
            return bool(hours)
        headed = at == found.match.columns.get("calendar") or clues.TIME(heading) or parse_heading(heading).unit == "h"
        shown_so = any(re.search(r"\d:\d|[ap]m\b|uhr", it, re.I) or is_days(HOURS.sub("", it)) for it in hours)
        sure = headed or shown_so or self.days == at - 1
        return sure and mostly(lambda cell: is_hours(cell) or _ALWAYS.fullmatch(shown(cell)), cells)

    def of(self, row: list[Cell]) -> list[Span]:
        spans = [(self._days(row, ""), row[start], row[end]) for start, end in self.pairs if row[start] or row[end]]
        for at in self.spans:
            text, last, days = shown(row[at])[:200], 0, self.headings[at] if is_days(self.headings[at]) else ""
            for span in HOURS.finditer(text):
                before = text[last : span.start()].strip(" ,;:/&+()")
                after = text[span.end() :].strip(" ,;:/&+()") if not HOURS.search(text, span.end()) else ""
                days, last = before if before and before != "and" else after or days, span.end()
                spans.append((self._days(row, days), span[1].strip(), span[2].strip()))
        return spans

    def _days(self, row: list[Cell], own: str) -> Cell:
        days = own or (row[self.days] if self.days is not None else "")
        self.assumed_days |= days == ""
        return days or _USUAL_DAYS

    def other_text(self, row: list[Cell], calendar: int | None) -> Cell:
        """What stands in place of hours is the name of a calendar, so that a wrong one is refused."""
        texts = [row[at] for at in self.spans if row[at] != "" and not is_days(self.headings[at])]
        return "" if not texts or _ALWAYS.fullmatch(shown(texts[0])) else texts[0]


def _is_small_hour(cell: Cell) -> bool:
    """No shift starts at 0:30, but warming up may take that long."""
    return "00:00" < _clock(cell) < "04:00"


def _is_hour(cell: Cell) -> bool:
    try:
        return bool(read_clock(cell))
    except CellError:
        return False
