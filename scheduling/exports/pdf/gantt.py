"""The Gantt chart by machine, a week to a sheet or, if that lets it name its bars, fewer days."""

import math
from datetime import date, datetime, time, timedelta

import numpy as np

from scheduling.charts.shading import closed_boxes, down_boxes
from scheduling.engine.figures import lateness
from scheduling.engine.model.calendars import working_spans
from scheduling.engine.model.problem import DAY, Ints
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.details import details_of
from scheduling.exports.pdf.paper import BOTTOM, GREY, LEFT, RIGHT, TOP, WASH, Extent, Paper, day_text, midnight
from scheduling.translate import Case

ROWS, DAYS, LABELS = 36, 7, 38
MOST_SHEETS = 30  # that are spent on naming the bars
WORK, LATE, DOWN = (184, 199, 242), (245, 179, 174), (242, 220, 166)


def printed_gantt(case: Case, schedule: Schedule, title: str, extent: Extent) -> bytes:
    paper, machines, (first, last) = Paper(case, title), extent.machines(case), extent.dates(case, schedule)
    late = lateness(case.problem, schedule)[case.problem.ops["lot"]] > 0
    paper.footnote += " Red, with a line beneath: a late lot. Grey: closed. Yellow: downtime."
    length = (last - first).days + 1
    stride = min(_days_a_sheet(paper, case, schedule, length * math.ceil(len(machines) / ROWS)), length)
    for offset in range(0, length, stride):
        days = [first + timedelta(days=offset + day) for day in range(stride + 1)]
        inside = (schedule.end >= midnight(case, days[0])) & (schedule.start < midnight(case, days[-1]))
        for at in range(0, len(machines), ROWS):
            rows = machines[at : at + ROWS]
            if len(ops := np.flatnonzero(inside & np.isin(schedule.machine, rows))):
                _Sheet(paper, case, days, rows).draw(schedule, ops, late)
    if not paper.pdf.page:
        paper.new_page("No work is planned")
    return paper.finished()


def _days_a_sheet(paper: Paper, case: Case, schedule: Schedule, sheets_by_day: int) -> int:
    """The most days at which the bars that hold half of the work are wide enough for a lot's name."""
    if not case.lots:
        return DAYS
    paper.font(6)
    work = np.sort(details_of(case.problem, schedule).work)
    typical = work[np.searchsorted(np.cumsum(work), work.sum() / 2)]
    fitting = (RIGHT - LEFT - LABELS) * typical / DAY / (paper.width(case.lots[-1].name) + 0.8)
    affordable = [days for days in (DAYS, 3, 2, 1) if sheets_by_day <= MOST_SHEETS * days] or [DAYS]
    return next((days for days in affordable if days <= fitting), affordable[-1])


class _Sheet:
    def __init__(self, paper: Paper, case: Case, days: list[date], rows: list[int]) -> None:
        self.paper, self.case, self.days, self.rows = paper, case, days, rows
        self.start, self.end = midnight(case, days[0]), midnight(case, days[-1])
        self.top = TOP + 5
        self.height = min((BOTTOM - self.top) / len(rows), 10)

    def x(self, second: int) -> float:
        share = min(max((second - self.start) / (self.end - self.start), 0), 1)
        return LEFT + LABELS + share * (RIGHT - LEFT - LABELS)

    def draw(self, schedule: Schedule, ops: Ints, late: Ints) -> None:
        paper, span = self.paper, (self.start, self.end)
        paper.new_page(" to ".join(map(day_text, dict.fromkeys([self.days[0], self.days[-2]]))))
        shaded = (closed_boxes(self.case, self.rows, *span, 600), down_boxes(self.case, self.rows, *span))
        for boxes, colour in zip(shaded, (WASH, DOWN), strict=True):
            for first, last, start, end in boxes:
                y, height = self.top + first * self.height, (last - first + 1) * self.height
                paper.box(self.x(start), y, self.x(end) - self.x(start), height, colour)
        self._axes()
        paper.pdf.set_draw_color(*GREY)
        paper.font(6)
        for op in ops.tolist():
            self._bar(schedule, op, bool(late[op]))

    def _bar(self, schedule: Schedule, op: int, late: bool) -> None:
        """A box for each stretch of work, joined by a line where it pauses. The widest has the lot's name."""
        paper, machine, height = self.paper, int(schedule.machine[op]), 0.7 * self.height
        start, end = max(int(schedule.start[op]), self.start), min(int(schedule.end[op]), self.end)
        y = self.top + (self.rows.index(machine) + 0.15) * self.height
        paper.pdf.line(self.x(start), y + height / 2, self.x(end), y + height / 2)
        spans = working_spans(self.case.problem, machine, start, end).tolist()
        stretches = [(self.x(since), max(self.x(until) - self.x(since), 0.1)) for since, until in spans]
        for left, width in stretches:
            paper.box(left, y, width, height, LATE if late else WORK, "DF")
            if late:
                paper.box(left, y + height - 0.5, width, 0.5, GREY)
        left, width = max(stretches, key=lambda stretch: stretch[1], default=(0, 0))
        if paper.width(name := self.case.lots[self.case.problem.ops[op].lot].name) + 0.8 < width:
            paper.write(left + 0.5, y + height / 2 + 0.7, name)

    def _axes(self) -> None:
        paper = self.paper
        paper.font(8)
        for day in self.days:
            x = self.x(midnight(self.case, day))
            paper.pdf.line(x, TOP, x, self.top + len(self.rows) * self.height)
            if day != self.days[-1]:
                paper.write(x + 1.2, TOP + 3.2, f"{day:%a} {day.day} {day:%b}")
        paper.font(6, colour=GREY)
        for day in self.days[:-1] * (len(self.days) <= 4):
            for hour in (6, 12, 18) if len(self.days) > 2 else range(4, 24, 2):
                x = self.x(self.case.seconds(datetime.combine(day, time(hour), self.case.zone)))
                paper.pdf.line(x, TOP + 3, x, self.top + len(self.rows) * self.height)
                paper.write(x + 0.6, TOP + 4.2, f"{hour:02}:00")
        for row, machine in enumerate(self.rows):
            name = self.case.machines[machine].name
            paper.font(8)
            paper.font(max(5, min(8, 8 * (LABELS - 4.1) / paper.width(name))))
            paper.write(LEFT, self.top + (row + 0.5) * self.height + 1, paper.cut(name, LABELS - 1))
