"""A person's stints, with what they need to know of each."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from scheduling.engine.model.problem import Table
from scheduling.engine.model.schedule import Schedule
from scheduling.exports.crews import mates_of, tools_text
from scheduling.exports.stints import NamedStint, stint_rows
from scheduling.translate import Case


class Task(NamedTuple):
    stint: NamedStint
    quantity: Decimal  # the pieces left for the step
    tools: str
    mates: list[str]


def stints_by_person(schedule: Schedule, person: int) -> Table:
    """In order of time."""
    own = schedule.stints[schedule.stints["person"] == person]
    ordered: Table = own[np.argsort(own["start"], kind="stable")]
    return ordered


def tasks_of(case: Case, schedule: Schedule, stints: Table) -> list[Task]:
    return [
        Task(row, _pieces(case, stint["op"]), tools_text(case, schedule, stint["op"]), mates_of(case, schedule, stint))
        for row, stint in zip(stint_rows(case, schedule, stints), stints, strict=True)
    ]


def _pieces(case: Case, op: int) -> Decimal:
    owner = case.problem.ops[op].lot
    lot = case.lots[owner]
    return lot.quantity - lot.quantity_done if case.problem.lots[owner].first_op == op else lot.quantity
