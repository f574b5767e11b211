"""When machines are closed or down, as boxes: [first row, last row, start, end], in engine time."""

from itertools import groupby

import numpy as np

from scheduling.engine.model.calendars import working_spans
from scheduling.engine.model.problem import Ints
from scheduling.translate import Case

Box = list[int]


def closed_spans(case: Case, machine: int, start: int, end: int, shortest: float) -> Ints:
    """As (start, end) rows."""
    start, end = max(start, 0), max(end, 0)
    gaps = np.r_[start, working_spans(case.problem, machine, start, end).ravel(), end].reshape(-1, 2)
    return gaps[gaps[:, 1] - gaps[:, 0] >= shortest]


def closed_boxes(case: Case, machines: list[int], start: int, end: int, shortest: float) -> list[Box]:
    """`machines` are the chart's rows. Neighbours with one calendar share their boxes."""
    boxes, calendars = [], case.problem.machines["calendar"]
    for _, neighbours in groupby(enumerate(machines), key=lambda entry: calendars[entry[1]]):
        rows = list(neighbours)
        gaps = closed_spans(case, rows[0][1], start, end, shortest)
        boxes += [[rows[0][0], rows[-1][0], *gap] for gap in gaps.tolist()]
    return boxes


def down_boxes(case: Case, machines: list[int], start: int, end: int) -> list[Box]:
    rows = {case.machines[machine].name: (row, row) for row, machine in enumerate(machines)}
    rows[""] = (0, len(machines) - 1)
    spans = ((down.machine, case.seconds(down.start), case.seconds(down.end)) for down in case.downtime)
    return [[*rows[name], max(a, start), min(b, end)] for name, a, b in spans if name in rows and a < end and b > start]
