"""A calendar as a picture of its week."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.utils import timezone

from inventory.tables.cells.weekdays import DAY_NAMES, write_days
from inventory.tables.model.records import Shift
from inventory.tables.team.hours import monday_of, starts_on

_DAY = 24 * 60
_MOST_LINES = 14


def week(shifts: list[Shift]) -> dict[str, Any]:
    """The working time as bars of a start and a length, in minutes from each midnight. Of dated shifts: this week's."""
    monday = monday_of(timezone.localdate())
    now = [replace(it, days=tuple(day for day in it.days if starts_on(it, monday + timedelta(day)))) for it in shifts]
    lines = list(map(_line, shifts))
    bars: list[list[tuple[int, int]]] = [[] for _ in DAY_NAMES]
    for day, start, end in sorted(span for shift in now for span in _spans(shift)):
        if bars[day] and start <= sum(bars[day][-1]):
            end, start = max(end, sum(bars[day][-1])), bars[day].pop()[0]
        bars[day].append((start, end - start))
    return {
        "days": list(zip(DAY_NAMES, bars, strict=True)),
        "hours": round(sum(length for day in bars for _, length in day) / 60, 1),
        "lines": lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], f"{len(lines) - _MOST_LINES} more"],
        "varies": any(shift.valid_from or shift.valid_until for shift in shifts),
    }


def _line(shift: Shift) -> str:
    text, first, last = (
        f"{write_days(shift.days)} {shift.start:%H:%M}–{shift.end:%H:%M}",
        shift.valid_from,
        shift.valid_until,
    )
    if first and first == last:
        return f"{text} on {first}"
    every = f" every {shift.every_weeks} weeks" * (shift.every_weeks > 1)
    return text + every + f" from {first}" * bool(first) + f" until {last}" * bool(last)


def _spans(shift: Shift) -> Iterator[tuple[int, int, int]]:
    """A day, a start and an end, for each part of the shift on either side of midnight."""
    start, end = (clock.hour * 60 + clock.minute for clock in (shift.start, shift.end))
    for day in shift.days:
        yield day, start, end if shift.end > shift.start else _DAY
        if shift.end <= shift.start and end:
            yield (day + 1) % 7, 0, end
