"""A schedule's stints as rows with names and dates, and as CSV."""

from datetime import datetime
from functools import cache
from typing import NamedTuple

from inventory.tables import STANDARD, Dialect, write_csv
from scheduling.engine.model.problem import NONE, Table
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.all_stints import all_stints
from scheduling.translate import Case

PHASES = ("setup", "run")


class NamedStint(NamedTuple):
    lot: str
    step: int
    phase: str
    person: str  # blank: nobody
    start: datetime
    end: datetime
    machine: str
    part: str
    order: str


def stint_rows(case: Case, schedule: Schedule, stints: Table | None = None) -> list[NamedStint]:
    """A row for each of `stints`; by default for each person of each stint of each step."""
    stints = all_stints(case.problem, schedule) if stints is None else stints
    moment, ops = cache(case.moment), case.problem.ops[stints["op"]]
    columns = [ops["lot"], ops["step"], schedule.machine[stints["op"]]]
    columns += [stints[name] for name in ("phase", "person", "start", "end")]
    return [
        NamedStint(
            lot=case.lots[lot].name,
            step=step,
            phase=PHASES[phase],
            person="" if person == NONE else case.people[person],
            start=moment(start),
            end=moment(end),
            machine=case.machines[machine].name,
            part=case.lots[lot].part,
            order=case.lots[lot].order,
        )
        for lot, step, machine, phase, person, start, end in zip(*(each.tolist() for each in columns), strict=True)
    ]


def stints_csv(case: Case, schedule: Schedule, dialect: Dialect = STANDARD) -> bytes:
    return write_csv(NamedStint._fields, stint_rows(case, schedule), dialect)
