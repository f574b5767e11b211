"""Stretches of time, and those that a calendar's shifts give on a day."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from inventory.tables.model.records import Shift

DAY = timedelta(days=1)
Span = tuple[datetime, datetime]
Hours = tuple[time, time]  # an end at or before the start is on the next day
ALL_DAY: Hours = (time(), time())


def by_calendar(shifts: Iterable[Shift]) -> dict[str, list[Shift]]:
    calendars = defaultdict(list)
    for shift in shifts:
        calendars[shift.calendar].append(shift)
    return dict(calendars)


def monday_of(day: date) -> date:
    return day - day.weekday() * DAY


def starts_on(shift: Shift, day: date) -> bool:
    if day.weekday() not in shift.days or not (shift.valid_from or day) <= day <= (shift.valid_until or day):
        return False
    weeks = (day - monday_of(shift.valid_from or day)).days // 7
    return shift.every_weeks <= 1 or weeks % shift.every_weeks == 0


def hours_on(shifts: Iterable[Shift], day: date) -> list[Hours]:
    return sorted({(shift.start, shift.end) for shift in shifts if starts_on(shift, day)})


def spans_on(hours: Iterable[Hours], day: date, zone: tzinfo) -> list[Span]:
    def moment(on: date, clock: time) -> datetime:
        return datetime.combine(on, clock, zone).astimezone(UTC)

    return joined((moment(day, start), moment(day + DAY * (end <= start), end)) for start, end in hours)


def joined(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result


def less(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    left = joined(spans)
    for first, last in holes:
        pieces = (piece for start, end in left for piece in ((start, min(end, first)), (max(start, last), end)))
        left = [(start, end) for start, end in pieces if start < end] if first < last else left
    return left


def overlaps(span: Span, others: Iterable[Span]) -> bool:
    return any(span[0] < end and start < span[1] for start, end in others)


def hours_a_week(shifts: Sequence[Shift], today: date) -> float:
    """The mean over one round of its rotation, from today or from the day on which it begins."""
    first = max(today, min((shift.valid_from or today for shift in shifts), default=today))
    weeks = max((1, *(shift.every_weeks for shift in shifts)))
    days = [first + offset * DAY for offset in range(-1, 7 * weeks)]
    spans = (span for day in days for span in spans_on(hours_on(shifts, day), day, UTC))
    begin = datetime.combine(first, time(), UTC)
    end = begin + 7 * weeks * DAY
    inside = less(spans, [(begin - DAY, begin), (end, end + DAY)])
    return sum((last - start).total_seconds() for start, last in inside) / 3600 / weeks
