"""A schedule as the search keeps it: one table, with the option and changeover of each operation."""

from typing import TypeAlias

import numpy as np

from scheduling.engine.figures import details_of
from scheduling.engine.problem import Problem, Schedule, Table, record

DRAFT = record(machine="i4", option="i4", start="i8", end="i8", changeover="i8")
Draft: TypeAlias = Table


def draft_of(problem: Problem, schedule: Schedule) -> Draft:
    details, draft = details_of(problem, schedule), np.zeros(len(problem.ops), DRAFT)
    draft["machine"], draft["start"], draft["end"] = schedule
    draft["option"], draft["changeover"] = details.option, details.work - problem.options["work"][details.option]
    return draft


def schedule_of(draft: Draft) -> Schedule:
    return Schedule(*(draft[column].astype(np.int64) for column in Schedule._fields))
