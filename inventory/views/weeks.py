"""A calendar as a picture of its week."""

from collections.abc import Iterator
from typing import Any

from inventory.tables.cells.weekdays import DAY_NAMES, write_days
from inventory.tables.model.records import Shift

_DAY = 24 * 60


def week(shifts: list[Shift]) -> dict[str, Any]:
    """The working time as bars of a start and a length, in minutes from each midnight."""
    bars: list[list[tuple[int, int]]] = [[] for _ in DAY_NAMES]
    for day, start, end in sorted(span for shift in shifts for span in _spans(shift)):
        if bars[day] and start <= sum(bars[day][-1]):
            end, start = max(end, sum(bars[day][-1])), bars[day].pop()[0]
        bars[day].append((start, end - start))
    return {
        "days": list(zip(DAY_NAMES, bars, strict=True)),
        "hours": round(sum(length for day in bars for _, length in day) / 60, 1),
        "lines": [f"{write_days(shift.days)} {shift.start:%H:%M}–{shift.end:%H:%M}" for shift in shifts],
    }


def _spans(shift: Shift) -> Iterator[tuple[int, int, int]]:
    """A day, a start and an end, for each part of the shift on either side of midnight."""
    start, end = (clock.hour * 60 + clock.minute for clock in (shift.start, shift.end))
    for day in shift.days:
        yield day, start, end if shift.end > shift.start else _DAY
        if shift.end <= shift.start and end:
            yield (day + 1) % 7, 0, end
