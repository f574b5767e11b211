"""The time axis. It counts seconds since 1970 and is labelled here, so it is the shop's in any browser."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from scheduling.engine.model.problem import DAY
from scheduling.wording import HOUR

STEPS = (60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, *(n * DAY for n in (2, 4, 7, 14)))
MONTH = 30 * DAY
PIXELS_A_LABEL = 78

Tick = tuple[int, str]


def ticks(start: int, end: int, pixels: int, zone: ZoneInfo) -> list[Tick]:
    """Labelled moments for the window, and for as much again on each side, which panning uncovers."""
    span = end - start
    least = span * PIXELS_A_LABEL / pixels
    step = next((step for step in STEPS if step >= least), None)
    first, last = datetime.fromtimestamp(start - span, zone), datetime.fromtimestamp(end + span, zone)
    if step is None:
        months = next((n for n in (1, 2, 3, 6) if n * MONTH >= least), 12 * (1 + int(least // (365 * DAY))))
        return list(_months(first, last, months))
    if step >= DAY:
        return list(_days(first, last, step // DAY))
    return list(_times(start - span, end + span, step, zone))


def _months(first: datetime, last: datetime, step: int) -> Iterator[Tick]:
    for month in range(first.year * 12 // step * step, (last.year + 1) * 12, step):
        moment = datetime(month // 12, month % 12 + 1, 1, tzinfo=first.tzinfo)
        yield int(moment.timestamp()), f"{moment:%b %Y}"


def _days(first: datetime, last: datetime, step: int) -> Iterator[Tick]:
    day = first.replace(hour=0, minute=0, second=0, fold=0)
    while day <= last:
        if (day.toordinal() - 1) % step == 0:  # day 1 was a Monday
            yield int(day.timestamp()), f"{day:%a} {day.day} {day:%b}"
        day += timedelta(days=1)


def _times(start: int, end: int, step: int, zone: ZoneInfo) -> Iterator[Tick]:
    """Walks real time, so an hour that the clocks repeat is shown twice and one that they skip is not shown."""
    stride = min(step, 900)  # every zone is a whole number of quarter hours from UTC
    for second in range(start // stride * stride, end, stride):
        moment = datetime.fromtimestamp(second, UTC).astimezone(zone)
        into_day = moment.hour * HOUR + moment.minute * 60
        if into_day % step == 0:
            dated = into_day % min(DAY, 6 * step) == 0
            yield second, f"{moment:%a} {moment.day} {moment:%b}\n" * dated + f"{moment:%H:%M}"
