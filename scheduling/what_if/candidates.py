"""The changes that are worth a trial: more of the machines, hours, people and tools that late lots wait for longest."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from inventory.tables.model.records import Shop
from scheduling.analysis.lot_time import lot_time
from scheduling.analysis.shortages import NOBODY, PERSON, TOOL
from scheduling.analysis.spans import both, joined, length, seconds_within, without
from scheduling.charts.shading import closed_spans
from scheduling.charts.timeline import Timeline
from scheduling.engine.model.problem import NONE, RUN_PHASE, WHOLE_PERSON, Ints, members_of
from scheduling.what_if.changes import Change, ExtraMachine, ExtraPerson, ExtraShift, ExtraTool, NewSkill

BOTTLENECKS = 3
SCARCE_SKILLS = 3
SCARCE_TOOLS = 2
LOTS_ASKED = 40  # of the late ones, those that cost most say which skills and tools are scarce
SHIFT_SECONDS = 8 * 3600
SHORTEST_SHIFT_SECONDS = 4 * 3600

Candidate = tuple[str, Change]  # with its title


def candidates(shop: Shop, timeline: Timeline) -> Iterator[Candidate]:
    yield from _of_machines(shop, timeline)
    if len(timeline.schedule.stints):
        skills, tools = _awaited(timeline)
        for skill in _longest(skills, SCARCE_SKILLS):
            yield from _of_a_skill(shop, timeline, skill, skills[skill])
        yield from ((f"One more tool: {tool}", ExtraTool(tool)) for tool in _longest(tools, SCARCE_TOOLS))


def _of_machines(shop: Shop, timeline: Timeline) -> Iterator[Candidate]:
    case, late = timeline.case, timeline.lateness[timeline.lot] > 0
    names = list(dict.fromkeys(machine.type for machine in case.machines))
    kinds = np.array([names.index(machine.type) for machine in case.machines])
    held_up = timeline.schedule.end - timeline.arrival - timeline.details.work
    weights = np.bincount(kinds[timeline.schedule.machine[late]], held_up[late], len(names))
    for kind in np.argsort(-weights, kind="stable")[:BOTTLENECKS].tolist():
        if weights[kind] <= 0:
            return
        name, machine = names[kind], int(np.argmax(kinds == kind))
        ops = np.flatnonzero(late & (kinds[timeline.schedule.machine] == kind))
        yield f"One more machine: {name}", ExtraMachine(case.machines[machine].name)
        if shift := _best_shift(timeline, machine, ops):
            people = _staying(shop, timeline, _waiting_at(timeline, ops, shift[0]), shift)
            yield f"One more shift: {name}", ExtraShift(name, case.moment(shift[0]), case.moment(shift[1]), people)


def _best_shift(timeline: Timeline, machine: int, ops: Ints) -> tuple[int, int] | None:
    """The start of the closed or unmanned time in which most of these steps wait. Overtime cannot lift downtime."""
    case, name, staffing = timeline.case, timeline.case.machines[machine].name, timeline.staffing
    until, crews = int(timeline.schedule.end[ops].max()), staffing.first_crew[ops]
    unmanned = [staffing.nobody(crew) for crew, _ in Counter(crews[crews != NONE].tolist()).most_common(1)]
    closed = joined([closed_spans(case, machine, 0, until, 1), *unmanned]).tolist()
    down = [(case.seconds(d.start), case.seconds(d.end)) for d in case.downtime if d.machine in ("", name)]
    shifts = [
        (start, min(end, start + SHIFT_SECONDS)) for start, end in closed if end - start >= SHORTEST_SHIFT_SECONDS
    ]
    usable = [shift for shift in shifts if not any(start < shift[1] and end > shift[0] for start, end in down)]
    waiting = {shift: len(_waiting_at(timeline, ops, shift[0])) for shift in usable}
    return max((shift for shift in usable if waiting[shift]), key=waiting.__getitem__, default=None)


def _waiting_at(timeline: Timeline, ops: Ints, moment: int) -> Ints:
    return ops[(timeline.arrival[ops] <= moment) & (timeline.schedule.end[ops] > moment)]


def _staying(shop: Shop, timeline: Timeline, ops: Ints, shift: tuple[int, int]) -> tuple[str, ...]:
    """Enough people to set up and run these steps' machines. Those who were at work last stay on."""
    case, staffing, staying = timeline.case, timeline.staffing, list[int]()
    start, end = map(case.moment, shift)
    away = {case.person_index[it.person] for it in shop.absences if it.start < end and it.end > start}
    at_work = [staffing.at_work(person) for person in range(len(case.people))]
    left_at = [both(spans, np.array([[0, shift[0]]])).max(initial=0) for spans in at_work]
    there = {person for person, spans in enumerate(at_work) if not len(without(np.array([shift]), spans))}
    rows = np.flatnonzero(np.isin(staffing.stints["op"], ops) & (staffing.crew != NONE))
    for crew in np.unique(staffing.crew[rows]).tolist():
        own, row = staffing.stints[rows[staffing.crew[rows] == crew]], case.problem.crews[crew]
        machines = len(np.unique(timeline.schedule.machine[own["op"][own["phase"] == RUN_PHASE]]))
        able = [person for person in members_of(case.problem, crew) if person not in away]
        able.sort(key=lambda it: (it != row.required, it not in there, it not in staying, -left_at[it]))
        staying += able[: int(row.heads) * math.ceil(max(machines, 1) * (row.share / WHOLE_PERSON))]
    return tuple(case.people[person] for person in sorted(set(staying) - there))


def _awaited(timeline: Timeline) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """When late lots wait for each skill and for each tool. Those times overlap where several lots do."""
    cost = timeline.lateness * timeline.case.problem.lots["weight"]
    skills, tools = defaultdict[str, list[Ints]](list), defaultdict[str, list[Ints]](list)
    for lot in np.argsort(-cost, kind="stable")[: min(LOTS_ASKED, np.count_nonzero(cost))].tolist():
        for it in (it for step in lot_time(timeline, lot) for it in step.shortages):
            if it.part in (NOBODY, PERSON, TOOL):
                (tools if it.part == TOOL else skills)[it.name].append(it.spans)
    return {it: np.vstack(spans) for it, spans in skills.items()}, {it: np.vstack(spans) for it, spans in tools.items()}


def _longest(awaited: dict[str, Ints], count: int) -> list[str]:
    return sorted(awaited, key=lambda name: -length(awaited[name]))[:count]


def _of_a_skill(shop: Shop, timeline: Timeline, skill: str, waits: Ints) -> Iterator[Candidate]:
    """A newcomer works the calendar that covers most of the waits. The learner is whoever is idle for most of them."""
    staffing, able = timeline.staffing, {it.person for it in shop.skills if it.skill == skill}
    covered = Counter[str]()
    for index, person in enumerate(shop.people):
        seconds = int(seconds_within(staffing.at_work(index), waits).sum())
        covered[person.calendar] = max(covered[person.calendar], seconds)
    calendar = max((name for name in +covered if name), key=covered.__getitem__, default="")
    if calendar or "" in covered:
        yield f"One more person: {skill}" + f", on {calendar}" * bool(calendar), ExtraPerson(skill, calendar)
    idle = {
        person.name: int(seconds_within(staffing.free(index), waits).sum())
        for index, person in enumerate(shop.people)
        if person.name not in able
    }
    if any(idle.values()):
        learner = max(idle, key=idle.__getitem__)
        yield f"Teach {learner} the skill {skill}", NewSkill(learner, skill)
