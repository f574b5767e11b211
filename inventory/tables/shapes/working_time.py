"""Working time as people keep it, on the machines' or the people's own rows."""

import re
from dataclasses import replace

from inventory.tables.cells.moments import read_clock
from inventory.tables.cells.text import Cell, CellError, read_text, shown
from inventory.tables.model import schema
from inventory.tables.model.faults import Report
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
    mostly,
    share_among,
)
from inventory.tables.recognising.headings import parse_heading
from inventory.tables.recognising.sheets import Found, rewritten

_USUAL_DAYS = "Mon-Fri"
_ALWAYS = re.compile(r"24 ?[/x×] ?7|24 ?h(rs|ours)?", re.IGNORECASE)
Span = tuple[Cell, Cell, Cell]  # days, start and end


def split_off_hours(found: Found, context: Context, report: Report) -> list[Found] | None:
    """The table with a calendar on each row, and the shifts of those calendars. A calendar is named for its hours."""
    assert found.table
    last = found.table.required[-1]
    hours = _Hours(found, context)
    if not hours.places:
        return None
    calendar = found.match.columns.get("calendar")
    kept = [at for at, text in enumerate(found.headings) if text and at not in hours.places and at != calendar]
    rows: list[tuple[int, list[Cell]]] = []
    shifts: dict[tuple[Cell, ...], tuple[int, list[Cell]]] = {}
    for number, row in found.rows_below():
        own = row[calendar] if calendar is not None else ""
        own = "" if calendar in hours.places and fold(read_text(own)) not in context.known.calendars else own
        spans = hours.of(row) if own == "" and row[found.match.columns[last]] != found.heading(last) else []
        name = ", ".join(f"{shown(days)} {_hours(start, end)}" for days, start, end in spans)[:200]
        rows.append((number, [*(row[at] for at in kept), own or name or hours.other_text(row, calendar)]))
        for span in spans:
            shifts.setdefault((name, *span), (number, [name, *span]))
    if not shifts:
        return None
    whose = "people's" if found.table is schema.PEOPLE else "machines'"
    report.notice(found.sheet.label, f"The hours on the {whose} rows were read as their calendars.")
    if hours.assumed_days:
        report.notice(
            found.sheet.label, "No column gives the working days, so they are Monday to Friday.", warning=True
        )
    followers = rewritten(found, [*(found.headings[at] for at in kept), "Calendar"], rows, found.table)
    as_shifts = rewritten(found, ["Calendar", "Days", "Start", "End"], list(shifts.values()), schema.SHIFTS)
    return [followers, replace(as_shifts, sheet=replace(as_shifts.sheet, part="its hours"), adds=True)]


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
    """Finds the columns of days and hours in a table of machines or people."""

    def __init__(self, found: Found, context: Context) -> None:
        assert found.table
        self.headings, named = found.headings, [found.match.columns[name] for name in found.table.required]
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
