"""The hours of each skill that a schedule's work needs, against those for which its people are present."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from scheduling.analysis.spans import seconds_between
from scheduling.analysis.staffing import Staffing
from scheduling.engine.model.calendars import spans_of
from scheduling.engine.model.problem import NONE, WHOLE_PERSON, Floats, Ints, members_of

HOUR = 3600


@dataclass(frozen=True)
class SkillHours:
    """The hours are those of people, between neighbouring edges. Whoever has two skills is present for both."""

    skill: str
    people: tuple[str, ...]
    needed: Floats
    present: Floats
    otherwise: Floats  # what its people spend on work of their other skills
    done: datetime  # when its last work ends

    @property
    def idle(self) -> Floats:
        return np.maximum(self.present - self.needed - self.otherwise, 0)


def skill_hours(staffing: Staffing, edges: Ints | None = None) -> list[SkillHours]:
    """Of the skills that have work. Without `edges`, each has one period, which ends with its last work."""
    case, problem, found = staffing.case, staffing.problem, []
    skills = np.append(problem.crews["skill"], NONE)[staffing.crew]
    for skill in np.unique(skills[skills != NONE]).tolist():
        own = skills == skill
        people, done = members_of(problem, int(staffing.crew[own][0])), int(staffing.spans[own].max())
        periods = np.array([0, done]) if edges is None else edges
        needed, otherwise = (
            seconds_between(staffing.spans[rows], periods, staffing.share[rows] / WHOLE_PERSON) / HOUR
            for rows in (own, ~own & np.isin(staffing.stints["person"], people))
        )
        there = np.vstack([spans_of(problem, problem.resources[person], 0, int(periods[-1])) for person in people])
        names, present = tuple(case.people[person] for person in people), seconds_between(there, periods) / HOUR
        found.append(SkillHours(case.skills[skill], names, needed, present, otherwise, case.moment(done)))
    return found
