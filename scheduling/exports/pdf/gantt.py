"""The Gantt chart by machine, a week to a sheet."""

from datetime import date, timedelta

import numpy as np

from scheduling.charts.shading import closed_boxes, down_boxes
from scheduling.engine.figures import lateness
from scheduling.engine.problem import Ints, Schedule
from scheduling.exports.pdf.paper import BOTTOM, GREY, LEFT, RIGHT, TOP, WASH, Extent, Paper, day_text, midnight
from scheduling.translate import Case

ROWS, DAYS, LABELS = 36, 7, 38
WORK, LATE, DOWN = (184, 199, 242), (245, 179, 174), (242, 220, 166)


def printed_gantt(case: Case, schedule: Schedule, title: str, extent: Extent) -> bytes:
    paper, machines, (first, last) = Paper(case, title), extent.machines(case), extent.dates(case, schedule)
    late = lateness(case.problem, schedule)[case.problem.ops["lot"]] > 0
    paper.footnote += " Red, with a line beneath: a late lot. Grey: closed. Yellow: downtime."
    length = (last - first).days + 1
    for offset in range(0, length, DAYS):
        days = [first + timedelta(days=offset + day) for day in range(min(DAYS, length) + 1)]
        inside = (schedule.end >= midnight(case, days[0])) & (schedule.start < midnight(case, days[-1]))
        for at in range(0, len(machines), ROWS):
            rows = machines[at : at + ROWS]
            if len(ops := np.flatnonzero(inside & np.isin(schedule.machine, rows))):
                _Sheet(paper, case, days, rows).draw(schedule, ops, late)
    if not paper.pdf.page:
        paper.new_page("No work is planned")
    return paper.finished()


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
        paper, labels = self.paper, []
        paper.new_page(f"{day_text(self.days[0])} to {day_text(self.days[-2])}")
        paper.pdf.set_draw_color(*GREY)
        for op in ops.tolist():
            left, right = self.x(schedule.start[op]), self.x(schedule.end[op])
            y = self.top + (self.rows.index(schedule.machine[op]) + 0.15) * self.height
            paper.box(left, y, max(right - left, 0.1), 0.7 * self.height, LATE if late[op] else WORK, "DF")
            if late[op]:
                paper.box(left, y + 0.7 * self.height - 0.5, right - left, 0.5, GREY)
            labels.append((left, right, y, self.case.lots[self.case.problem.ops[op].lot].name))
        closed = closed_boxes(self.case, self.rows, self.start, self.end, 600)
        with paper.pdf.local_context(fill_opacity=0.8):  # over the bars, so that work visibly pauses
            for boxes, colour in ((closed, WASH), (down_boxes(self.case, self.rows, self.start, self.end), DOWN)):
                for first, last, start, end in boxes:
                    y, height = self.top + first * self.height, (last - first + 1) * self.height
                    paper.box(self.x(start), y, self.x(end) - self.x(start), height, colour)
        paper.font(6)
        for left, right, y, name in labels:
            if paper.width(name) + 0.8 < right - left:
                paper.write(left + 0.5, y + 0.35 * self.height + 0.7, name)
        self._axes()

    def _axes(self) -> None:
        paper = self.paper
        paper.font(8)
        for day in self.days:
            x = self.x(midnight(self.case, day))
            paper.pdf.line(x, TOP, x, self.top + len(self.rows) * self.height)
            if day != self.days[-1]:
                paper.write(x + 1.2, TOP + 3.2, f"{day:%a} {day.day} {day:%b}")
        for row, machine in enumerate(self.rows):
            name = self.case.machines[machine].name
            paper.font(8)
            paper.font(max(5, min(8, 8 * (LABELS - 4.1) / paper.width(name))))
            paper.write(LEFT, self.top + (row + 0.5) * self.height + 1, paper.cut(name, LABELS - 1))
