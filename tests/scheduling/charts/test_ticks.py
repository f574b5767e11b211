from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from scheduling.charts.ticks import ticks

ROME = ZoneInfo("Europe/Rome")


def labels(first, last, pixels, zone=ROME):
    start, end = (int(datetime.fromisoformat(text).replace(tzinfo=zone).timestamp()) for text in (first, last))
    return [label.split("\n")[-1] for second, label in ticks(start, end, pixels, zone) if start <= second <= end]


def test_the_hour_that_the_clocks_repeat_is_shown_twice():
    assert labels("2026-10-25 01:00", "2026-10-25 04:00", 400) == ["01:00", "02:00", "02:00", "03:00", "04:00"]


def test_the_hour_that_the_clocks_skip_is_not_shown():
    assert labels("2026-03-29 00:00", "2026-03-29 04:00", 300) == ["00:00", "01:00", "03:00", "04:00"]


def test_hours_are_whole_in_a_zone_that_is_not_whole_hours_from_utc():
    assert labels("2026-03-02 06:00", "2026-03-02 08:00", 200, ZoneInfo("Asia/Kathmandu")) == [
        "06:00",
        "07:00",
        "08:00",
    ]


def test_weeks_start_on_mondays():
    assert labels("2026-03-01", "2026-03-20", 300) == ["Mon 2 Mar", "Mon 9 Mar", "Mon 16 Mar"]


@pytest.mark.parametrize("last", ["2026-01-01 00:30", "2026-01-03", "2026-04-01", "2027-06-01", "2090-01-01"])
def test_labels_neither_crowd_nor_vanish(last):
    assert 3 <= len(labels("2026-01-01", last, 1000)) <= 14
