"""Who works on each step of a schedule and with which tools, in words."""

from collections import defaultdict

import numpy as np

from scheduling.engine.model.problem import NONE, RUN_PHASE, Row, Table, tools_of
from scheduling.engine.model.schedule import Schedule
from scheduling.translate import Case


def stints_of(schedule: Schedule, op: int) -> Table:
    """None for a step that its machine alone times."""
    own: Table = schedule.stints[slice(*np.searchsorted(schedule.stints["op"], [op, op + 1]))]
    return own


def mates_of(case: Case, schedule: Schedule, stint: Row) -> list[str]:
    """The others in a stint's crew."""
    own = stints_of(schedule, stint["op"])
    return [case.people[it] for it in own["person"][own["start"] == stint["start"]].tolist() if it != stint["person"]]


def people_by_op(case: Case, stints: Table) -> dict[int, dict[str, bool]]:
    """For each step that has people in these stints: them, in order of time, and whether each is at its run."""
    found = defaultdict[int, dict[str, bool]](dict)
    for op, phase, person in stints[stints["person"] != NONE][["op", "phase", "person"]].tolist():
        found[op][case.people[person]] = phase == RUN_PHASE  # a step's run comes last
    return dict(found)


def people_text(people: dict[str, bool]) -> str:
    return ", ".join(name if runs else f"{name} (setup)" for name, runs in people.items())


def tools_text(case: Case, schedule: Schedule, op: int) -> str:
    tools = tools_of(case.problem, int(schedule.option[op])) if len(schedule.option) else []
    return ", ".join(case.resources[tool] for tool in tools)
