"""Says in the numbers of a later case how an earlier schedule did its steps, and with whom."""

import numpy as np

from scheduling.engine.model.problem import NONE, RUN_PHASE, Ints, Table, has_stints, spread
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.placement.state import Precedent
from scheduling.translate.case import Case


def precedent_for(case: Case, earlier: Case, schedule: Schedule, same_op: Ints) -> Precedent:
    """`same_op` gives each step of `case` its number in `earlier`, or NONE."""
    if not (has_stints(case.problem) and len(schedule.option)):
        return Precedent()
    return Precedent(_options(case, earlier, schedule, same_op), _stints(case, earlier, schedule, same_op))


def _options(case: Case, earlier: Case, schedule: Schedule, same_op: Ints) -> Ints:
    """An option is the same if it has the same type and the same skill for its run."""
    options, chosen = case.problem.options, np.full(len(same_op), NONE, np.int64)
    skills = np.array([case.skills.index(name) if name in case.skills else NONE for name in earlier.skills] + [NONE])
    types = np.array([case.types.index(name) if name in case.types else NONE for name in earlier.types])
    taken = earlier.problem.options[schedule.option[same_op[options["op"]]]]
    is_same = (same_op[options["op"]] != NONE) & (types[taken["type"]] == options["type"])
    is_same &= skills[_run_skills(earlier, taken)] == _run_skills(case, options)
    chosen[options["op"][is_same]] = np.flatnonzero(is_same)
    return chosen


def _run_skills(case: Case, options: Table) -> Ints:
    skills: Ints = np.append(case.problem.crews["skill"], NONE)[options["run_crew"]]
    return skills


def _stints(case: Case, earlier: Case, schedule: Schedule, same_op: Ints) -> Table:
    """Of a step that is running by now, only what is left of its run."""
    owners = schedule.stints["op"]
    ops, rows = spread(np.searchsorted(owners, same_op), np.searchsorted(owners, same_op, "right"))
    stints, shift = schedule.stints[rows], case.seconds(earlier.as_of)
    stints["op"], stints["start"], stints["end"] = ops, stints["start"] + shift, stints["end"] + shift
    stints["person"] = np.array([case.person_index.get(name, NONE) for name in earlier.people] + [NONE])[
        stints["person"]
    ]
    is_running = case.problem.ops["running"][ops] != 0
    stints["start"][is_running] = stints["start"][is_running].clip(0)
    left: Table = stints[~is_running | ((stints["end"] > 0) & (stints["phase"] == RUN_PHASE))]
    return left
