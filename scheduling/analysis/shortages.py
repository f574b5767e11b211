"""For which people and tools a step waits, before it starts and between its stints."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from scheduling.analysis.spans import NO_TIME, both, joined, length, seconds_within, without
from scheduling.charts.timeline import Timeline
from scheduling.engine.model.calendars import working_spans
from scheduling.engine.model.problem import NONE, Ints

NOBODY, PERSON, TOOL, UNBROKEN = "nobody", "person", "tool", "unbroken"


@dataclass(frozen=True)
class Shortage:
    part: str  # NOBODY: too few are at work; PERSON: they are busy; TOOL; UNBROKEN: the machine closes too soon
    name: str  # of the skill or tool
    people: tuple[str, ...]  # any of whom would do
    seconds: int
    lots: list[tuple[str, int]]  # that had the people or the tool meanwhile, with their seconds
    spans: Ints = field(compare=False, repr=False)


def shortages(timeline: Timeline, op: int, since: int) -> list[Shortage]:
    """In its machine's working time from `since`, and never two at once.

    While the machine is another lot's, the step waits behind that. A shortage counts all the same if a like machine
    is idle, or if that lot stands too and nobody is there.
    """
    staffing, schedule = timeline.staffing, timeline.schedule
    rows = staffing.rows_of(op)
    if rows.start == rows.stop:
        return []
    machine, start = int(schedule.machine[op]), int(schedule.start[op])
    is_open = working_spans(timeline.case.problem, machine, since, int(schedule.end[op]))
    found = defaultdict[tuple[str, int], list[Ints]](list)  # by the part, and the crew or tool
    for key, spans in _before_the_start(timeline, op, both(is_open, np.array([[since, start]]))):
        found[key].append(spans)
    for crew in np.unique(staffing.crew[rows]).tolist():
        paused = both(joined([staffing.pause[rows][staffing.crew[rows] == crew]]), is_open)
        if crew == NONE:
            found[UNBROKEN, NONE].append(paused)
        else:
            found[NOBODY, crew].append(both(paused, staffing.nobody(crew)))
            found[PERSON, crew].append(without(paused, staffing.nobody(crew)))
    return [_named(timeline, *key, spans) for key, sets in found.items() if length(spans := joined(sets))]


def _before_the_start(timeline: Timeline, op: int, waiting: Ints) -> list[tuple[tuple[str, int], Ints]]:
    staffing, schedule, crew = timeline.staffing, timeline.schedule, int(timeline.staffing.first_crew[op])
    if not len(waiting):
        return []
    machine, found = int(schedule.machine[op]), []
    idle = without(waiting, joined([staffing.step_spans[schedule.machine == machine]]))
    causes = {(TOOL, tool): staffing.all_held(tool) for tool in staffing.tools_of(op)}
    if crew != NONE:
        standing = both(waiting, joined([staffing.pause[schedule.machine[staffing.stints["op"]] == machine]]))
        found.append(((NOBODY, crew), both(standing, staffing.nobody(crew))))
        causes = {(NOBODY, crew): staffing.nobody(crew), **causes, (PERSON, crew): staffing.all_busy(crew)}
    could_start = idle
    if timeline.case.problem.ops[op].machine == NONE:
        could_start = joined([idle, both(waiting, staffing.spare(int(timeline.types[op])))])
    for key, lacking in causes.items():
        found.append((key, both(could_start, lacking)))
        idle, could_start = without(idle, lacking), without(could_start, lacking)

    # What is to be had, but not for long enough, is lacking too.
    if timeline.case.problem.options[schedule.option[op]].unbroken:
        causes[UNBROKEN, NONE] = working_spans(timeline.case.problem, machine, 0, staffing.until)[:, ::-1]
    brief = idle[(idle[:, 1] - idle[:, 0] < timeline.details.work[op]) & (idle[:, 1] < schedule.start[op])]
    for key, lacking in causes.items():
        is_cut_short = np.isin(brief[:, 1], lacking[:, 0])
        found.append((key, brief[is_cut_short]))
        brief = brief[~is_cut_short]
    return found


def _named(timeline: Timeline, part: str, index: int, spans: Ints) -> Shortage:
    case, staffing = timeline.case, timeline.staffing
    name, people, ops, taken = "", [], np.zeros(0, np.int64), NO_TIME
    if part == TOOL:
        name, ops = case.resources[index], staffing.holders[staffing.held == index]
        taken = staffing.step_spans[ops]
    elif part != UNBROKEN:
        name, people = staffing.skill_of(index), staffing.wanted_for(index)
    if part == PERSON:
        rows = np.isin(staffing.stints["person"], people)
        rows &= (staffing.spans[:, 1] > spans[0, 0]) & (staffing.spans[:, 0] < spans[-1, 1])
        stints = np.unique(np.column_stack([staffing.stints["op"][rows], staffing.spans[rows]]), axis=0)
        ops, taken = stints[:, 0], stints[:, 1:]
    seconds, lots = seconds_within(spans, taken), Counter[str]()
    for row in np.flatnonzero(seconds).tolist():
        lots[case.lots[timeline.lot[ops[row]]].name] += int(seconds[row])
    return Shortage(part, name, tuple(case.people[each] for each in people), length(spans), lots.most_common(), spans)
