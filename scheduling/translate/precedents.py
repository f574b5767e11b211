"""Says in the numbers of a later case how an earlier schedule did its steps, and with whom."""

from collections.abc import Sequence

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
    """Of a step's options on the same type, that with the same skills, and then the nearest in time."""
    options, chosen = case.problem.options, np.full(len(same_op), NONE, np.int64)
    taken = earlier.problem.options[schedule.option[same_op[options["op"]]]]
    skills = _renumbered(earlier.skills, case.skills)
    other_skills = sum(
        skills[_skills(earlier, taken[crew])] != _skills(case, options[crew]) for crew in ("setup_crew", "run_crew")
    )
    is_same = (same_op[options["op"]] != NONE) & (
        _renumbered(earlier.types, case.types)[taken["type"]] == options["type"]
    )
    best_last = np.lexsort((np.abs(options["work"] - taken["work"]), other_skills))[::-1]
    best_last = best_last[is_same[best_last]]
    chosen[options["op"][best_last]] = best_last
    return chosen


def _skills(case: Case, crews: Ints) -> Ints:
    skills: Ints = np.append(case.problem.crews["skill"], NONE)[crews]
    return skills


def _renumbered(earlier: Sequence[str], later: Sequence[str]) -> Ints:
    """The later number of each earlier name. NONE stays NONE."""
    numbers = {name: number for number, name in enumerate(later)}
    return np.array([*(numbers.get(name, NONE) for name in earlier), NONE], np.int64)


def _stints(case: Case, earlier: Case, schedule: Schedule, same_op: Ints) -> Table:
    """Of a step that is running by now, only what is left of its run."""
    owners = schedule.stints["op"]
    ops, rows = spread(np.searchsorted(owners, same_op), np.searchsorted(owners, same_op, "right"))
    stints, shift = schedule.stints[rows], case.seconds(earlier.as_of)
    stints["op"], stints["start"], stints["end"] = ops, stints["start"] + shift, stints["end"] + shift
    stints["person"] = _renumbered(earlier.people, case.people)[stints["person"]]
    is_running = case.problem.ops["running"][ops] != 0
    stints["start"][is_running] = stints["start"][is_running].clip(0)
    left: Table = stints[~is_running | ((stints["end"] > 0) & (stints["phase"] == RUN_PHASE))]
    return left
