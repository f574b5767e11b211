"""Turns shifts, overtime, downtime and absences into working time, far enough ahead for any schedule."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from inventory.tables.model.records import Shift, Shop
from scheduling.engine.model.calendars import open_spans, pack_calendars
from scheduling.engine.model.problem import (
    DAY,
    NONE,
    WHOLE_PERSON,
    Ints,
    Problem,
    Table,
    machines_per_type,
    spread,
    tool_uses,
)
from scheduling.translate.case import seconds_between

WEEK = 7 * DAY
YEAR = 366 * DAY
LONGEST_PLAN_YEARS = 300
_IDLING = 8  # no rule makes the busiest type's work last this many times longer than it must
_AWAITED = 3 * YEAR  # work waits for a roster to begin, or for somebody to come back, if that is no further ahead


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
    busiest = max(busiest, _busiest_resource(shop, problem, spans))
    chains = np.bincount(ops["lot"][options["op"]], spans + options["transfer"] + WEEK, len(lots))
    for lot in np.argsort(lots["depth"], kind="stable").tolist():
        if lots[lot].feeds != NONE:
            chains[lot] += chains[lots[lot].feeds]
    dates = [ops["release"].max(initial=0), problem.machines["free_from"].max(initial=0)]
    dates += [seconds_between(shop.as_of, stop.end) for stop in shop.downtime]
    dates += [seconds_between(shop.as_of, pin.start) for pin in shop.pins if pin.start]
    dates += [seconds_between(shop.as_of, pin.not_before) for pin in shop.pins if pin.not_before]
    awaited = [seconds_between(shop.as_of, absence.end) for absence in shop.absences]
    awaited += [(shift.valid_from - shop.as_of.date()).days * DAY for shift in shop.shifts if shift.valid_from]
    dates += [moment for moment in awaited if moment < _AWAITED]
    ahead = min(_IDLING * busiest + 2 * chains.max(initial=0), 2 * LONGEST_PLAN_YEARS * YEAR)
    return int(max(dates) + ahead) + 2 * YEAR


def _busiest_resource(shop: Shop, problem: Problem, spans: Table) -> float:
    """The clock time for the work of any one person or tool, if those with a skill share its work evenly."""
    if not len(problem.resources):
        return 0
    options, crews, size = problem.options, problem.crews, len(problem.resources)
    duties = {calendar: _duty(shifts) for calendar, shifts in _by_calendar(shop).items()}
    duty = np.ones(size)
    duty[: len(shop.people)] = [duties.get(person.calendar, 1) for person in shop.people]
    crew, entry = spread(crews["first_member"], crews["stop_member"])
    members, loads = problem.resource_lists[entry], np.zeros(len(crews))
    for name, work in (("setup_crew", options["setup"]), ("run_crew", options["work"] - options["setup"])):
        loads += np.bincount(options[name] + 1, work, len(crews) + 1)[1:]
    loads *= crews["heads"] * (crews["share"] / WHOLE_PERSON) / np.bincount(crew, duty[members], len(crews))
    users, tools = tool_uses(problem, np.arange(len(options)))
    held = np.bincount(tools, spans[users], size) / problem.resources["capacity"].clip(1)
    return float(max(np.bincount(members, loads[crew], size).max(), held.max()))


def with_calendars(shop: Shop, problem: Problem, horizon: int) -> Problem:
    stops = _periods(shop, ((stop.machine, stop.start, stop.end) for stop in shop.downtime))
    absences = _periods(shop, ((absence.person, absence.start, absence.end) for absence in shop.absences))
    longer = _periods(shop, ((it.machine, it.start, it.end) for it in shop.overtime if it.machine))
    staying = _periods(shop, ((it.person, it.start, it.end) for it in shop.overtime if it.person))
    keys = [(it.calendar, longer[it.name], stops[""] + stops[it.name]) for it in shop.machines]
    keys += [(it.calendar, staying[it.name], absences[it.name]) for it in shop.people]

    by_calendar, weeks = _by_calendar(shop), _Weeks(shop, horizon)
    shifts = {name: weeks.spans(by_calendar[name]) for name in {key[0] for key in keys} - {""}}
    shifts[""] = np.array([[0, horizon]])
    numbers = {key: number for number, key in enumerate(dict.fromkeys(key for key in keys if key[0] or key[2]))}
    calendars = [open_spans(np.vstack([shifts[name], _rows(more)]), _rows(less)) for name, more, less in numbers]
    intervals, buckets, count = pack_calendars(calendars, horizon)
    firsts = [numbers[key] * count if key in numbers else NONE for key in keys]
    machines, resources = problem.machines.copy(), problem.resources.copy()
    machines["calendar"], resources["calendar"][: len(shop.people)] = firsts[: len(machines)], firsts[len(machines) :]
    machines["last_bucket"] = resources["last_bucket"] = count - 1
    return problem._replace(machines=machines, resources=resources, intervals=intervals, buckets=buckets)


def _periods(shop: Shop, rows: Iterable[tuple[str, datetime, datetime]]) -> dict[str, tuple[tuple[int, int], ...]]:
    """Those that are not over, by their owner's name."""
    periods = defaultdict[str, tuple[tuple[int, int], ...]](tuple)
    for name, start, end in rows:
        if end > shop.as_of:
            periods[name] += ((seconds_between(shop.as_of, start), seconds_between(shop.as_of, end)),)
    return periods


def _by_calendar(shop: Shop) -> dict[str, list[Shift]]:
    shifts = defaultdict(list)
    for shift in shop.shifts:
        shifts[shift.calendar].append(shift)
    return shifts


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
    """The share of all time that they cover, or less."""
    week = _wall_clock(shifts)
    spans = open_spans(np.vstack([week, week - WEEK]).clip(0, WEEK), _rows([]))
    return max(int(np.diff(spans).sum()), 1) / WEEK / max(shift.every_weeks for shift in shifts)


class _Weeks:
    """The weeks from the one before the snapshot's to the horizon."""

    def __init__(self, shop: Shop, horizon: int) -> None:
        zone = ZoneInfo(shop.time_zone)
        today = shop.as_of.astimezone(zone).date()
        self.monday = datetime.combine(today - timedelta(days=today.weekday() + 7), datetime.min.time(), zone)
        self.origin, begins = shop.as_of.timestamp(), range(0, horizon + 3 * WEEK, WEEK)
        self.firsts = np.array([self._moment(begin) for begin in begins], np.int64)
        before, after = (
            np.array([self._moment(begin + by) - by for begin in begins]) for by in (-7200, WEEK + DAY + 7200)
        )
        self.clocks_change = (before != self.firsts) | (after != self.firsts)

    def spans(self, shifts: list[Shift]) -> Ints:
        found = [_rows([])]
        for shift in shifts:
            week = _wall_clock([shift])
            numbers, rows = np.nonzero(self._counts(shift))
            spans = week[rows] + self.firsts[numbers, None]
            for at in np.flatnonzero(self.clocks_change[numbers]).tolist():
                spans[at] = [self._moment(int(numbers[at]) * WEEK + wall) for wall in week[rows[at]].tolist()]
            found.append(spans)
        return np.vstack(found)

    def _counts(self, shift: Shift) -> Table:
        """For each week and each of a shift's days, whether it is worked."""
        days = 7 * np.arange(len(self.firsts))[:, None] + np.array(shift.days, np.int64)
        since, until = self._day(shift.valid_from or date.min), self._day(shift.valid_until or date.max)
        counts: Table = (days >= since) & (days <= until) & ((days // 7 - since // 7) % shift.every_weeks == 0)
        return counts

    def _day(self, day: date) -> int:
        return (day - self.monday.date()).days

    def _moment(self, wall_seconds: int) -> int:
        return round((self.monday + timedelta(seconds=wall_seconds)).timestamp() - self.origin)
