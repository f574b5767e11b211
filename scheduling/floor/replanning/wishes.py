"""The stints that steps which have begun should keep when a plan is carried on."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from scheduling.engine.model.problem import NONE, RUN_PHASE, STINT, StintRow, Table
from scheduling.floor.replanning.begun import Worked
from scheduling.translate import Case


def after_earlier_work(case: Case, stints: Table, earlier: Mapping[int, Sequence[Worked]]) -> Table:
    """A plan's stints, and before them those that it took as worked already, for each of these steps."""
    zero, has_earlier = int(case.as_of.timestamp()), np.isin(stints["op"], list(earlier))
    rows = list(map(StintRow._make, stints[has_earlier].tolist()))
    for op, worked in earlier.items():
        for it in worked:
            if it.phase == RUN_PHASE or not case.problem.ops[op].running:
                person = case.person_index.get(it.person, NONE)
                rows.append(StintRow(op, it.phase, person, it.start - zero, it.end - zero))
    table = np.concatenate([stints[~has_earlier], np.array(_joined(rows), STINT)]).view(STINT)
    ordered: Table = table[np.lexsort((table["start"], table["op"]))]
    return ordered


def _joined(rows: list[StintRow]) -> list[StintRow]:
    """A stint that the same people go on with is one, wherever a plan began."""
    crews = defaultdict(list)
    for row in sorted(rows):
        crews[row.op, row.start, row.end, row.phase].append(row.person)
    starts: dict[tuple[int, int, tuple[int, ...], int], int] = {}
    for (op, start, end, phase), people in sorted(crews.items()):
        starts[op, phase, tuple(people), end] = starts.pop((op, phase, tuple(people), start), start)
    return [StintRow(op, phase, it, start, end) for (op, phase, crew, end), start in starts.items() for it in crew]


def from_now_on(stints: Table, begun: Sequence[int]) -> Table:
    """Of the steps that have begun, only what is left."""
    left: Table = stints[(stints["end"] > 0) | ~np.isin(stints["op"], begun)]
    cut = np.isin(left["op"], begun)
    left["start"][cut] = left["start"][cut].clip(0)
    return left
