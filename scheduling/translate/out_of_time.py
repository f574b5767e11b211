"""Finds the lots for which the calendars have no time: a roster ends, or no stretch is long enough for a run."""

import numpy as np

from scheduling.engine.model.calendars import horizon_of, working_spans
from scheduling.engine.model.problem import NONE, Problem, has_stints
from scheduling.engine.placement.people.alone import soonest_ends
from scheduling.engine.repair.carrying import by_due_date
from scheduling.translate.case import Case
from scheduling.translate.working_time import YEAR

_MARGIN = 2  # the pace of one step is a rough guide to that of all like it


def lots_out_of_time(case: Case) -> dict[str, str]:
    """The reason for each, by its name in the snapshot. Where time is short, the lots due first get it."""
    problem = case.problem
    if not len(problem.intervals) or not len(problem.ops) or _has_time_enough(problem):
        return {}
    schedule, reasons = by_due_date(problem), dict[str, str]()
    is_over = schedule.end > horizon_of(problem)
    comes_too_late = np.isin(np.arange(len(is_over)), problem.ops["successor"][is_over])
    for op in np.flatnonzero(is_over & ~comes_too_late).tolist():
        row = problem.ops[op]
        option = int(schedule.option[op]) if len(schedule.option) else int(row.first_option)
        reason = f"Its step {row.step} {_cause(case, option, int(schedule.machine[op]))}."
        reasons.setdefault(case.lots[row.lot].source, reason)
    return reasons


def _has_time_enough(problem: Problem) -> bool:
    """Whether the longest step of each kind can still be done in the calendars' last year, and all like it by then."""
    horizon, options = horizon_of(problem), problem.options
    if not has_stints(problem):
        return all(
            len(working_spans(problem, machine, horizon - YEAR, horizon)) for machine in range(len(problem.machines))
        )
    kind = problem.ops["machine"][options["op"]].astype(np.int64)
    for name in ("type", "setup_crew", "run_crew", "unbroken"):
        kind = kind * (int(options[name].max()) + 2) + options[name]
    kind = np.unique(kind, return_inverse=True)[1]
    by_length = np.lexsort((options["work"] - options["setup"], kind))
    longest = by_length[np.diff(kind[by_length], append=NONE) != 0]
    spans = soonest_ends(problem, longest, horizon - YEAR) - (horizon - YEAR)
    machines = np.bincount(problem.machines["type"])[options["type"][longest]]
    totals = np.bincount(kind, options["work"]) * spans / options["work"][longest].clip(1) / machines
    return bool(spans.max() < YEAR and _MARGIN * totals.max() < horizon)


def _cause(case: Case, option: int, machine: int) -> str:
    problem, way, kind = case.problem, case.problem.options[option], case.machines[machine].type
    spans = working_spans(problem, machine, 0, horizon_of(problem))
    skills = " and ".join(
        dict.fromkeys(case.skills[problem.crews[crew].skill] for crew in (way.setup_crew, way.run_crew) if crew != NONE)
    )
    if way.unbroken:
        hours = f"{(way.work - way.setup) / 3600:.1f}".removesuffix(".0")
        who = (
            f"{kind}, with the people for it,"
            if skills and np.diff(spans).max(initial=0) >= way.work - way.setup
            else kind
        )
        return f"must run for {hours} hours without a break, and {who} has no working stretch that long"
    if not len(spans) or spans[-1, 1] < horizon_of(problem) - YEAR or not skills:
        return f"cannot be done before the shifts of {kind} end"
    return f"needs people with the skill {skills}, whose rosters end too soon, or who are away whenever {kind} works"
