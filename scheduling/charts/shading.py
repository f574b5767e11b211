"""When machines are closed or down, or people off, as boxes: [first row, last row, start, end], in engine time."""

from itertools import groupby

import numpy as np

from scheduling.engine.model.calendars import spans_of
from scheduling.engine.model.problem import Ints, Row, Table
from scheduling.translate import Case

Box = list[int]


def closed_spans(case: Case, machine: int, start: int, end: int, shortest: float) -> Ints:
    """As (start, end) rows."""
    return _gaps(case, case.problem.machines[machine], start, end, shortest)


def closed_boxes(case: Case, machines: list[int], start: int, end: int, shortest: float) -> list[Box]:
    """`machines` are the chart's rows."""
    return _gap_boxes(case, case.problem.machines[machines], start, end, shortest)


def off_boxes(case: Case, people: list[int], start: int, end: int, shortest: float) -> list[Box]:
    """Off the roster or absent, which look alike to everyone."""
    return _gap_boxes(case, case.problem.resources[people], start, end, shortest)


def down_boxes(case: Case, machines: list[int], start: int, end: int) -> list[Box]:
    rows = {case.machines[machine].name: (row, row) for row, machine in enumerate(machines)}
    rows[""] = (0, len(machines) - 1)
    spans = ((down.machine, case.seconds(down.start), case.seconds(down.end)) for down in case.downtime)
    return [[*rows[name], max(a, start), min(b, end)] for name, a, b in spans if name in rows and a < end and b > start]


def _gaps(case: Case, owner: Row, start: int, end: int, shortest: float) -> Ints:
    start, end = max(start, 0), max(end, 0)
    gaps = np.r_[start, spans_of(case.problem, owner, start, end).ravel(), end].reshape(-1, 2)
    return gaps[gaps[:, 1] - gaps[:, 0] >= shortest]


def _gap_boxes(case: Case, owners: Table, start: int, end: int, shortest: float) -> list[Box]:
    """Neighbours with one calendar share their boxes."""
    boxes = []
    for _, neighbours in groupby(range(len(owners)), key=lambda row: owners["calendar"][row]):
        rows = list(neighbours)
        boxes += [[rows[0], rows[-1], *gap] for gap in _gaps(case, owners[rows[0]], start, end, shortest).tolist()]
    return boxes
