"""Tests the times of shifts for sense: 7:00 to 3:30 is more often a day's work than twenty and a half hours."""

import re
from collections.abc import Mapping
from datetime import time

from inventory.tables.cells.text import Cell, shown
from inventory.tables.model.faults import Question, Report
from inventory.tables.rows.values import PREVIEW_ROWS, Values

_NOON = 12
_LATEST_LUNCH = 3  # the hour at which it ends


def settle_shift_times(values: Values, settings: Mapping[str, str], report: Report) -> None:
    body, starts, ends = values.body, values.columns["start"], values.columns["end"]
    written = list(zip(body.cells("start"), body.cells("end"), strict=True))
    doubtful = [row for row, cells in enumerate(written) if _may_end_after_noon(starts[row], ends[row], cells[1])]
    clock = settings.get("shift_clock")
    if clock != "24" and not _shows_24_hours(starts + ends, written):
        _settle_afternoons(values, written, doubtful, clock == "12", report)
    if not doubtful or clock == "24":
        return
    if clock == "12":
        _move_to_afternoon(values, doubtful)
        values.first_rows |= {"start": starts[:PREVIEW_ROWS], "end": ends[:PREVIEW_ROWS]}
        return
    row = doubtful[0]
    start, end = (f"{it.hour}:{it.minute:02}" for it in (starts[row], ends[row]))
    hours = 24 - (_minutes(starts[row]) - _minutes(ends[row])) / 60
    lead = f"A shift from {start} to {end} would last {hours:g} hours."
    advice = f"If it ends at {_later(ends[row]):%H:%M}, set shift_clock to 12, and otherwise to 24."
    if _shows_24_hours(starts + ends, written):
        report.notice(body.label, f"{lead} {advice}", warning=True)
    else:
        options = (("12", f"In the afternoon, at {_later(ends[row]):%H:%M}"), ("24", f"The next morning, at {end}"))
        question = Question("shift_clock", f"{lead} When does it end?", options)
        report.ask(question, body.label, body.numbers[row], body.found.heading("end"), end, f"{lead} {advice}")


def _settle_afternoons(
    values: Values, written: list[tuple[Cell, Cell]], doubtful: list[int], twelve: bool, report: Report
) -> None:
    """1:00 to 5:00 after a morning's shift, and 7:00 to 7:00, are sound by either clock."""
    calendars, starts, ends = (values.columns[name] for name in ("calendar", "start", "end"))
    mornings = {it for it, end in zip(calendars, ends, strict=True) if end and end.hour in (_NOON - 1, _NOON)}
    handovers = {(calendars[row], ends[row]) for row in doubtful}
    for row, (calendar, start, end) in enumerate(zip(calendars, starts, ends, strict=True)):
        if not (start and end) or any(re.search("[ap]", shown(cell), re.IGNORECASE) for cell in written[row]):
            continue
        after_lunch = calendar in mornings and 0 < start.hour <= _LATEST_LUNCH and start < end < time(_NOON)
        if (calendar, start) in handovers or not (after_lunch or (start == end and 0 < start.hour < _NOON)):
            continue
        meant = (_later(start) if after_lunch else start, _later(end))
        if twelve:
            starts[row], ends[row] = meant
            values.first_rows |= {"start": starts[:PREVIEW_ROWS], "end": ends[:PREVIEW_ROWS]}
        else:
            lead = f"A shift from {start.hour}:{start:%M} to {end.hour}:{end:%M} was read as "
            lead += "before dawn" if after_lunch else "24 hours"
            advice = f"If it is {meant[0]:%H:%M} to {meant[1]:%H:%M}, set shift_clock to 12, and otherwise to 24."
            report.notice(values.body.label, f"{lead}. {advice}", warning=True)


def _may_end_after_noon(start: time | None, end: time | None, cell: Cell) -> bool:
    if start is None or end is None or re.search("[ap]", shown(cell), re.IGNORECASE):
        return False
    return end.hour > 0 and end < start and end.hour < _NOON and start.hour <= _NOON and start < _later(end)


def _shows_24_hours(clocks: list[time | None], written: list[tuple[Cell, Cell]]) -> bool:
    """Nobody writes 03:30 for the afternoon, but a spreadsheet that saves it adds the seconds too."""
    texts = [cell for pair in written for cell in pair if isinstance(cell, str)]
    if any(re.search("[ap]", text, re.IGNORECASE) for text in texts):
        return False
    return any(it and it.hour > _NOON for it in clocks) or any(re.fullmatch(r"0\d\W?\d\d", text) for text in texts)


def _move_to_afternoon(values: Values, doubtful: list[int]) -> None:
    """A shift that takes over from one of these starts in the afternoon too."""
    calendars, starts, ends = (values.columns[name] for name in ("calendar", "start", "end"))
    handovers = {(calendars[row], ends[row]) for row in doubtful}
    last_start = {calendars[row]: starts[row] for row in doubtful}
    for row, (calendar, start, end) in enumerate(zip(calendars, starts, ends, strict=True)):
        if row in doubtful:
            ends[row] = _later(end)
        elif (calendar, start) in handovers and end and start < last_start[calendar]:
            starts[row] = _later(start)
            ends[row] = _later(end) if start < end and end.hour <= _NOON else end


def _later(clock: time) -> time:
    return clock.replace(hour=(clock.hour + _NOON) % 24)


def _minutes(clock: time) -> int:
    return clock.hour * 60 + clock.minute
