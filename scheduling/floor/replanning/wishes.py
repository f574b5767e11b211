"""The stints that steps which have begun should keep when a plan is carried on."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from scheduling.engine.model.problem import NONE, RUN_PHASE, SETUP_PHASE, STINT, StintRow, Table
from scheduling.floor.replanning.begun import Worked
from scheduling.floor.state.attending import SetupLeft
from scheduling.translate import Case
from scheduling.translate.rounding import whole_seconds


def after_earlier_work(case: Case, stints: Table, earlier: Mapping[int, Sequence[Worked]]) -> Table:
    """A plan's stints, and before them those that it took as worked already, for each of these steps."""
    zero, has_earlier = int(case.as_of.timestamp()), np.isin(stints["op"], list(earlier))
    rows = list(map(StintRow._make, stints[has_earlier].tolist()))
    for op, worked in earlier.items():
        for it in worked:
            if it.phase == RUN_PHASE or not case.problem.ops[op].running:
                person = case.person_index.get(it.person, NONE)
                rows.append(StintRow(op, it.phase, person, it.start - zero, it.end - zero))
    return _merged(stints[~has_earlier], _joined(rows))


def with_setters(case: Case, stints: Table, setups: Mapping[int, SetupLeft]) -> Table:
    """Whoever was reported to have begun a setup goes on with it."""
    rows = [
        StintRow(op, SETUP_PHASE, case.person_index[it.person], 0, whole_seconds(it.minutes))
        for op, it in setups.items()
        if it.person in case.person_index
    ]
    is_replaced = np.isin(stints["op"], [row.op for row in rows]) & (stints["phase"] == SETUP_PHASE)
    return _merged(stints[~is_replaced], rows)


def _merged(stints: Table, rows: list[StintRow]) -> Table:
    table = np.concatenate([stints, np.array(rows, STINT)]).view(STINT)
    ordered: Table = table[np.lexsort((table["start"], table["phase"], table["op"]))]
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
