"""A step that is taken to have begun because a schedule says so."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from inventory.tables.model.records import HistoryEntry
from scheduling.engine.model.problem import NONE, RUN_PHASE, SETUP_PHASE, Table
from scheduling.engine.model.schedule import Schedule
from scheduling.exports.crews import stints_of
from scheduling.translate import Case


class Worked(NamedTuple):
    """One person's part in a stint, in seconds since 1970."""

    phase: int
    person: str  # blank: nobody
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Begun(HistoryEntry):
    """The further fields are blank for a step that its machine alone times."""

    worked: tuple[Worked, ...] = ()  # so far
    seconds_left: int | None = None  # of its stints
    setup_left: int = 0  # of those seconds
    person: str = ""  # who is at its run, or is next to be
    resumes: datetime | None = None  # its next stint, if it is between two


def begun_by(case: Case, schedule: Schedule, op: int, moment: int) -> Begun:
    row, own, zero = case.problem.ops[op], stints_of(schedule, op), int(case.as_of.timestamp())
    ahead = own[own["end"] > moment]
    runners = ahead["person"][(ahead["phase"] == RUN_PHASE) & (ahead["person"] != NONE)]
    next_stint = int(ahead["start"].min()) if len(ahead) else moment
    return Begun(
        lot=case.lots[row.lot].name,
        step=int(row.step),
        machine=case.machines[schedule.machine[op]].name,
        start=case.moment(schedule.start[op]).astimezone(UTC),
        end=case.moment(schedule.end[op]).astimezone(UTC),
        worked=tuple(
            Worked(phase, "" if person == NONE else case.people[person], zero + start, zero + min(end, moment))
            for phase, person, start, end in own[own["start"] < moment][list(Worked._fields)].tolist()
        ),
        seconds_left=_seconds_from(ahead, moment) if len(own) else None,
        setup_left=_seconds_from(ahead[ahead["phase"] == SETUP_PHASE], moment),
        person=case.people[runners[0]] if len(runners) else "",
        resumes=case.moment(next_stint).astimezone(UTC) if next_stint > moment else None,
    )


def _seconds_from(stints: Table, moment: int) -> int:
    """A stint counts once, however many people it has."""
    return sum(end - max(start, moment) for start, end in set(stints[["start", "end"]].tolist()))
