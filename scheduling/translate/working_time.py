"""Turns shifts, overtime and downtime into each machine's working time, far enough ahead for any schedule."""

from collections import defaultdict
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from inventory.tables.model.records import Shift, Shop
from scheduling.engine.model.calendars import open_spans, pack_calendars
from scheduling.engine.model.problem import DAY, NONE, Ints, Problem, Table, machines_per_type
from scheduling.translate.case import seconds_between

WEEK = 7 * DAY
YEAR = 366 * DAY
LONGEST_PLAN_YEARS = 300
_IDLING = 8  # no rule makes the busiest type's work last this many times longer than it must


def clock_spans(shop: Shop, problem: Problem) -> Table:
    """For each option, the clock time that its work takes on the type's machine with the fewest hours."""
    duties = {calendar: _duty(shifts) for calendar, shifts in _by_calendar(shop).items()}
    duty, longest = np.ones(len(problem.types)), np.zeros(len(problem.types))
    for machine, row in zip(shop.machines, problem.machines, strict=True):
        duty[row.type] = min(duty[row.type], duties.get(machine.calendar, 1))
        longest[row.type] = problem.changeovers[row.matrix : row.matrix + row.families**2].max(initial=0) / 1e9
    kinds = problem.options["type"]
    spans: Table = (problem.options["work"] + longest[kinds]) / duty[kinds]
    return spans


def horizon_for(shop: Shop, problem: Problem, spans: Table) -> int:
    """A moment that no schedule reaches: after every fixed date, room for the busiest type and the longest chain."""
    options, ops, lots = problem.options, problem.ops, problem.lots
    machines = machines_per_type(problem)
    shared = 1 if any(pin.machine for pin in shop.pins) else machines[options["type"]]
    busiest = np.bincount(options["type"], spans / shared).max(initial=0)
    chains = np.bincount(ops["lot"][options["op"]], spans + options["transfer"] + WEEK, len(lots))
    for lot in np.argsort(lots["depth"], kind="stable").tolist():
        if lots[lot].feeds != NONE:
            chains[lot] += chains[lots[lot].feeds]
    dates = [ops["release"].max(initial=0), problem.machines["free_from"].max(initial=0)]
    dates += [seconds_between(shop.as_of, stop.end) for stop in shop.downtime]
    dates += [seconds_between(shop.as_of, pin.start) for pin in shop.pins if pin.start]
    ahead = min(_IDLING * busiest + 2 * chains.max(initial=0), 2 * LONGEST_PLAN_YEARS * YEAR)
    return int(max(dates) + ahead) + 2 * YEAR


def with_calendars(shop: Shop, problem: Problem, horizon: int) -> Problem:
    closed, extra = defaultdict(list), defaultdict(list)
    for stop in shop.downtime:
        if stop.end > shop.as_of:
            closed[stop.machine].append(_span(shop, stop.start, stop.end))
    for overtime in shop.overtime:
        extra[overtime.machine].append(_span(shop, overtime.start, overtime.end))
    by_calendar = _by_calendar(shop)
    shifts = {
        name: _shift_spans(shop, by_calendar[name], horizon) for name in {m.calendar for m in shop.machines} - {""}
    }
    shifts[""] = np.array([[0, horizon]])

    numbers: dict[tuple[str, tuple[tuple[int, int], ...], tuple[tuple[int, int], ...]], int] = {}
    used = []
    for machine in shop.machines:
        key = (machine.calendar, tuple(extra[machine.name]), (*closed[""], *closed[machine.name]))
        used.append(numbers.setdefault(key, len(numbers)) if key[0] or key[2] else NONE)
    calendars = [open_spans(np.vstack([shifts[name], _rows(more)]), _rows(stops)) for name, more, stops in numbers]
    intervals, buckets, count = pack_calendars(calendars, horizon)
    machines = problem.machines.copy()
    machines["calendar"] = [NONE if number == NONE else number * count for number in used]
    machines["last_bucket"] = count - 1
    return problem._replace(machines=machines, intervals=intervals, buckets=buckets)


def _by_calendar(shop: Shop) -> dict[str, list[Shift]]:
    shifts = defaultdict(list)
    for shift in shop.shifts:
        shifts[shift.calendar].append(shift)
    return shifts


def _span(shop: Shop, start: datetime, end: datetime) -> tuple[int, int]:
    return seconds_between(shop.as_of, start), seconds_between(shop.as_of, end)


def _rows(spans: tuple[tuple[int, int], ...] | list[tuple[int, int]]) -> Ints:
    return np.array(spans, np.int64).reshape(-1, 2)


def _wall_clock(shifts: list[Shift]) -> Ints:
    """A week's shifts, in seconds on the wall clock from Monday 00:00."""
    spans = []
    for shift in shifts:
        start, end = (clock.hour * 3600 + clock.minute * 60 + clock.second for clock in (shift.start, shift.end))
        spans += [(day * DAY + start, (day + (end <= start)) * DAY + end) for day in shift.days]
    return _rows(spans)


def _duty(shifts: list[Shift]) -> float:
    week = _wall_clock(shifts)
    spans = open_spans(np.vstack([week, week - WEEK]).clip(0, WEEK), _rows([]))
    return max(int(np.diff(spans).sum()), 1) / WEEK


def _shift_spans(shop: Shop, shifts: list[Shift], horizon: int) -> Ints:
    zone = ZoneInfo(shop.time_zone)
    today = shop.as_of.astimezone(zone).date()
    monday = datetime.combine(today - timedelta(days=today.weekday() + 7), datetime.min.time(), zone)
    origin, week = shop.as_of.timestamp(), _wall_clock(shifts)

    def moment(wall_seconds: int) -> int:
        return round((monday + timedelta(seconds=wall_seconds)).timestamp() - origin)

    weeks = []
    for begin in range(0, horizon + 3 * WEEK, WEEK):
        first = moment(begin)
        if moment(begin + WEEK + DAY + 7200) - first == WEEK + DAY + 7200 and moment(begin - 7200) == first - 7200:
            weeks.append(week + first)
        else:  # the clocks change
            weeks.append(_rows([(moment(begin + start), moment(begin + end)) for start, end in week.tolist()]))
    return np.vstack(weeks)
