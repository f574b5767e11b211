"""Turns the cells of a table into values, a column at a time. Each distinct cell is read only once."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any

from inventory.tables.cells import moments
from inventory.tables.cells.durations import (
    MINUTES_IN,
    NoUnitError,
    dotted_clock,
    read_duration,
    read_rate,
    read_unit,
    round_down,
)
from inventory.tables.cells.loose_dates import find_week, is_at_once, is_loose, monday_of
from inventory.tables.cells.numerals import UnclearNumberError, read_number
from inventory.tables.cells.text import NO, YES, Cell, CellError, is_error, read_text, shown, squash, word_set
from inventory.tables.cells.weekdays import day_names, other_reading, read_days, write_days
from inventory.tables.files.writing import plain_text
from inventory.tables.model import limits, schema
from inventory.tables.model.declaring import MOMENTS, NUMERIC, TEXTS, Column, Kind
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.recognising import clues
from inventory.tables.recognising.headings import TIME_OF_DAY, UNIT, parse_heading
from inventory.tables.recognising.sheets import STEP_PREFIX
from inventory.tables.rows.conventions import Conventions
from inventory.tables.rows.layout import Body

PREVIEW_ROWS = 5

_YES = YES | word_set("hold, on hold")
_NO_DATE = ("-", "–", "00.00.0000", "00/00/0000", "0000-00-00", "00000000")
_UNIT_OPTIONS = (("s", "Seconds"), ("min", "Minutes"), ("h", "Hours"))
_HEADINGS = {
    Kind.MOMENT: "Dates and times",
    Kind.DEADLINE: "Dates and times",
    Kind.DATE: "Dates and times",
    Kind.CLOCK: "Dates and times",
    Kind.WHOLE: "Numbers",
    Kind.NUMBER: "Numbers",
    Kind.MINUTES: "Numbers",
}


@dataclass
class Values:
    """A table's values by column. A blank or faulty cell is None, or "" in a column of names."""

    body: Body
    columns: dict[str, list[Any]] = field(default_factory=dict)
    faulty: dict[str, set[int]] = field(default_factory=dict)  # places in the column
    units: dict[str, str] = field(default_factory=dict)
    first_rows: dict[str, list[Any]] = field(default_factory=dict)  # as read, before any are folded together
    checked_only: set[str] = field(default_factory=set)  # columns that only confirmed others, such as a total

    def has(self, column: str) -> bool:
        return column in self.body.found.match.columns

    def fault(self, report: Report, index: int, column: str, message: str, kind: str) -> None:
        body = self.body
        at = body.found.match.columns.get(column)
        value = "" if at is None else shown(body.rows[index][at])
        report.fault(body.label, body.numbers[index], body.found.heading(column), value, message, kind)


def read_values(body: Body, conventions: Conventions, report: Report) -> Values:
    values, unitless = Values(body), []
    for column in body.table.readable:
        if not values.has(column.name):
            values.columns[column.name] = [_blank(column)] * len(body.rows)
            continue
        reader = _ColumnReader(values, column, conventions, report)
        reader.read()
        values.first_rows[column.name] = values.columns[column.name][:PREVIEW_ROWS]
        if reader.unitless:
            unitless.append(body.found.heading(column.name))
    if unitless:
        question = Question("duration_unit", f"In which unit are the times in {listing(unitless)}?", _UNIT_OPTIONS)
        message = f"Nothing gives the unit of {listing(unitless)}. Set duration_unit to s, min or h."
        report.ask(question, body.label, body.found.number, ", ".join(unitless), "", message)
    if conventions.mixes_date_orders(body):
        message = "Some dates have the day first and some the month. Correct them, or set date_order to dmy or mdy."
        report.ask(_date_question("The dates disagree."), body.label, None, "", "", message)
    return values


def _blank(column: Column) -> str | None:
    return "" if column.kind in TEXTS else None


def _date_question(lead: str) -> Question:
    options = (("dmy", "Day first (31/12)"), ("mdy", "Month first (12/31)"))
    return Question("date_order", f"{lead} Does the day or the month come first?", options)


def ask_date_order(report: Report, file: str, row: int | None, column: str, value: str, readings: str) -> None:
    lead = f"{value} may be {readings}."
    report.ask(_date_question(lead), file, row, column, value, f"{lead} Set date_order to dmy or mdy.")


class _ColumnReader:
    def __init__(self, values: Values, column: Column, conventions: Conventions, report: Report) -> None:
        self.values, self.body, self.column = values, values.body, column
        self.conventions, self.report = conventions, report
        self.heading = self.body.found.heading(column.name)
        self.mark = conventions.decimal_mark(self.body, column) if column.kind in NUMERIC else ""
        self.order = conventions.date_order(self.body)
        self.said, self.said_below = parse_heading(self.heading), self.body.below(column.name)
        self.unit = self._column_unit() if column.kind is Kind.MINUTES else ""
        self.days = day_names(map(read_text, set(self.body.cells(column.name)))) if column.kind is Kind.DAYS else set()
        self.unitless = self.asked = False
        self.unclear_times: list[str] = []
        self.loose: dict[str, datetime | None] = {}  # weeks, "ASAP" and the like, and what became of them
        self.ranges: list[str] = []
        self.clocks: set[timedelta | None] = set()

    def read(self) -> None:
        name, body = self.column.name, self.body
        second = name + (TIME_OF_DAY if self.column.kind in MOMENTS else UNIT)
        cells, read = body.cells(name), self._reader()
        results: dict[Any, Any]
        if self.values.has(second):
            pairs = list(zip(cells, body.cells(second), strict=True))
            results = {pair: self._attempt(read, *pair) for pair in dict.fromkeys(pairs)}
            found = list(map(results.__getitem__, pairs))
        else:
            results = {cell: self._attempt(read, cell, "") for cell in dict.fromkeys(cells)}
            found = list(map(results.__getitem__, cells))
        self.values.columns[name] = found
        faulty = self.values.faulty[name] = set()
        if any(isinstance(result, CellError) for result in results.values()):
            for index, result in enumerate(found):
                if isinstance(result, CellError):
                    found[index] = _blank(self.column)
                    faulty.add(index)
                    self._complain(index, result)
        if self.column.kind in MOMENTS:
            self._notice_dates(set(cells))
        elif self.column.kind is Kind.DAYS:
            self._notice_days({read_text(cell): days for cell, days in zip(cells, found, strict=True) if days})

    def _attempt(self, read: Callable[[Cell, Cell], Any], cell: Cell, second: Cell) -> Any:
        kind = self.column.kind
        try:
            if is_error(cell) and kind is not Kind.TEXT:
                raise CellError("The cell holds a spreadsheet error, or a formula that was never computed.")
            nothing = cell == "" or (cell in _NO_DATE and kind in MOMENTS) or (cell in ("-", "–") and kind in _HEADINGS)
            value = _blank(self.column) if nothing else read(cell, second)
            if value in ("", None) and self.column.required and self.body.table is not schema.FLAT_LIST:
                raise CellError(f"The cell is empty, and every row needs its {self.column.name}.")
        except CellError as error:
            return error.with_traceback(None)
        return value

    def _reader(self) -> Callable[[Cell, Cell], Any]:
        readers: dict[Kind, Callable[[Cell, Cell], Any]] = {
            Kind.NAME: lambda cell, _: _text(cell, limits.NAME_LENGTH),
            Kind.NAMES: lambda cell, _: read_names(cell),
            Kind.TEXT: lambda cell, _: _text(cell, limits.TEXT_LENGTH),
            Kind.WHOLE: lambda cell, _: _whole(cell, self.mark),
            Kind.NUMBER: lambda cell, _: read_number(_without_percent(cell, self.column), self.mark),
            Kind.MINUTES: self._minutes,
            Kind.MOMENT: self._moment,
            Kind.DEADLINE: self._moment,
            Kind.DATE: lambda cell, _: moments.read_written(cell, self.order).day,
            Kind.CLOCK: lambda cell, _: _clock(cell, self.conventions),
            Kind.DAYS: lambda cell, _: read_days(read_text(cell), self.days),
            Kind.FLAG: lambda cell, _: _flag(cell),
            Kind.OVERRIDE: lambda cell, _: None if cell in ("-", "–") else _flag(cell),
            Kind.RAW: lambda cell, _: cell,
        }
        return readers[self.column.kind]

    def _column_unit(self) -> str:
        found, heading = self.body.found, self.said
        chosen = {squash(text): unit for text, unit in found.choice.units.items()} if found.choice else {}
        odoo = "min" if heading.nested or heading.duration == "expectedduration" else ""
        unit = chosen.get(squash(self.heading)) or heading.unit or self.said_below.unit or odoo
        self.values.units[self.column.name] = unit = unit or self.conventions.settings.get("duration_unit", "")
        return unit

    def _minutes(self, cell: Cell, unit_cell: Cell) -> Any:
        beside = parse_heading(shown(unit_cell))
        unit = read_unit(shown(unit_cell)) or beside.unit if unit_cell != "" else self.unit
        if unit_cell != "" and not unit:
            raise CellError(f"{shown(unit_cell)[:40]} is not a unit of time. Use s, min or h.")
        if unit in ("h:mm", "mm:ss") and (self.said.dotted or self.said_below.dotted):
            cell = dotted_clock(cell)
        if unit in ("h:mm", "mm:ss") and ":" not in shown(cell):
            unit = self.conventions.settings.get("duration_unit", "")
        if self.said.unit == unit == "s" and isinstance(cell, str) and cell.count(":") == 1:
            raise CellError("Among seconds this may be minutes and seconds, or hours and minutes. Write it as h:mm:ss.")
        if (self.said.rate or self.said_below.rate or beside.rate) and unit in MINUTES_IN:
            return read_rate(cell, unit, self.mark)
        minutes = read_duration(cell, unit, self.mark)
        pieces = max(self.said.pieces, self.said_below.pieces, beside.pieces)
        return minutes if pieces == 1 else round_down(Fraction(minutes) / pieces)

    def _moment(self, cell: Cell, clock_cell: Cell) -> datetime | None:
        try:
            written = moments.read_written(cell, self.order)
        except CellError:
            if not self._is_loose(cell):
                raise
            return self.loose.setdefault(shown(cell), self._loose_moment(cell))
        if clock_cell != "":
            written = moments.with_clock(written, clock_cell)
        if moments.may_be_range(written, self.conventions.zone):
            self.ranges.append(f"{shown(cell)} {shown(clock_cell)}".strip())
        self.clocks.add(written.clock)
        moment, unclear = moments.place(written, self.conventions.zone, end_of_day=self.column.kind is Kind.DEADLINE)
        if unclear:
            self.unclear_times.append(f"{shown(cell)} {shown(clock_cell)}".strip())
        return moment

    def _is_loose(self, cell: Cell) -> bool:
        """Only a date that may be blank can be "ASAP" or "TBD", but a shutdown too lasts for calendar weeks."""
        if find_week(cell, bare=clues.WEEK(self.heading)):
            return self.conventions.now is not None
        return self.conventions.now is not None and not self.column.required and is_loose(cell)

    def _loose_moment(self, cell: Cell) -> datetime | None:
        now, zone, ends = self.conventions.now, self.conventions.zone, self.column.kind is Kind.DEADLINE
        if now and (week := find_week(cell, bare=True)):
            day = monday_of(week, now.astimezone(zone).date()) + timedelta(days=6 * ends)
            return moments.place(moments.Written(day), zone, end_of_day=ends)[0]
        return now if is_at_once(cell) else None

    def _complain(self, index: int, error: CellError) -> None:
        body = self.body
        row, value = body.numbers[index], shown(body.rows[index][body.found.match.columns[self.column.name]])
        if isinstance(error, NoUnitError):
            self.unitless = True
        elif not isinstance(error, moments.UnclearDateError | UnclearNumberError):
            kind = _HEADINGS.get(self.column.kind, "Values that cannot be read") if value else "Empty cells"
            self.values.fault(self.report, index, self.column.name, str(error), kind)
        elif not self.asked:
            self.asked = True
            if isinstance(error, moments.UnclearDateError):
                ask_date_order(self.report, body.label, row, self.heading, value, str(error))
            else:
                options = (("point", "A point (1,234.5)"), ("comma", "A comma (1.234,5)"))
                question = Question("decimal_mark", f"{error} What marks the decimals?", options)
                message = f"{error} Set decimal_mark to point or comma."
                self.report.ask(question, body.label, row, self.heading, value, message)

    def _notice_days(self, read: dict[str, tuple[int, ...]]) -> None:
        for text, days in read.items():
            if other := other_reading(text, self.days):
                message = f"{text} was read as {write_days(days)}. If it means {write_days(other)}, write it so."
                self.report.notice(self.body.label, message, warning=True)

    def _notice_dates(self, cells: set[Cell]) -> None:
        converted = [cell for cell in cells if isinstance(cell, date)]
        if converted and all(it.day <= 12 for it in converted) and moments.orders_shown(cells):
            message = (
                f"In {self.heading}, the dates with a day above 12 are text and the others are date cells. "
                "The spreadsheet may have swapped day and month in those: check them."
            )
            self.report.notice(self.body.label, message, warning=True)
        if any(map(moments.is_serial, cells)):
            message = f"Numbers in {self.heading} were read as a spreadsheet's dates, counted from 1900."
            self.report.notice(self.body.label, message)
        if self.column.kind is Kind.DEADLINE and self.clocks == {timedelta()}:
            message = f"Every time in {self.heading} is 00:00, the start of its day. For its end, give the date alone."
            self.report.notice(self.body.label, message, warning=True)
        if self.loose:
            zone, kind = self.conventions.zone, self.column.kind
            read = listing(f"{text} as {plain_text(it, zone, kind) or 'no date'}" for text, it in self.loose.items())
            self.report.notice(self.body.label, f"In {self.heading}, these were read: {read}.")
        if self.ranges:
            message = f"In {self.heading}, what follows the time was read as its offset from UTC, not as an end"
            self.report.notice(self.body.label, f"{message}: {listing(self.ranges, 3)}.", warning=True)
        if self.unclear_times:
            self.report.notice(self.body.label, clock_change_notice(self.heading, self.unclear_times))


def clock_change_notice(column: str, times: list[str]) -> str:
    return (
        f"The clocks change at {listing(times, 3)} in {column}. A time that happens twice is read as the first, "
        "and one that is skipped as the same time after the change (02:30 as 03:30)."
    )


def _text(cell: Cell, longest: int) -> str:
    text = read_text(cell)
    if len(text) > longest:
        raise CellError(f"The text is longer than the limit of {longest:,} characters.")
    return text


def read_names(cell: Cell) -> tuple[str, ...]:
    """A name that stands twice counts once, and a dash is none."""
    names = (_text(name.strip(), limits.NAME_LENGTH) for name in _text(cell, limits.TEXT_LENGTH).split(","))
    return tuple(dict.fromkeys(name for name in names if name not in ("", "-", "–")))


def _without_percent(cell: Cell, column: Column) -> Cell:
    return cell.removesuffix("%").strip() if isinstance(cell, str) and column.name == "efficiency" else cell


def _whole(cell: Cell, mark: str) -> int:
    number = read_number(STEP_PREFIX.sub("", cell) if isinstance(cell, str) else cell, mark)
    if number != number.to_integral_value():
        raise CellError("This must be a whole number.")
    return int(number)


def _clock(cell: Cell, conventions: Conventions) -> time:
    """Shifts keep to the shop's own clock, so an offset can only be that of its zone."""
    clock, offset = moments.read_clock(cell)
    if offset and offset.utcoffset(None) not in moments.offsets_of(conventions.zone, conventions.now):
        raise CellError(
            f"This has an offset that the shop's time zone, {conventions.zone.key}, does not have. "
            "Give one time of day by the shop's own clock, or set time_zone."
        )
    if isinstance(cell, datetime) and cell.year > limits.FIRST_YEAR:
        raise CellError("This has a date, but a shift comes again every week. Give the time of day alone.")
    seconds = int(clock.total_seconds())
    return time(seconds // 3600 % 24, seconds // 60 % 60, seconds % 60)


def _flag(cell: Cell) -> bool:
    word = squash(re.sub(r"[.,]0+$", "", shown(cell)))
    if word not in _YES | NO and shown(cell) != "-":
        raise CellError("This must be yes or no.")
    return word in _YES
