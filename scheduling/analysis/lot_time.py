"""Where a lot's time goes, from the moment it can start until it is complete. The parts add up exactly."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from scheduling.analysis.shortages import NOBODY, PERSON, TOOL, UNBROKEN, Shortage, shortages
from scheduling.analysis.spans import joined, seconds_within
from scheduling.charts.timeline import Timeline
from scheduling.engine.model.problem import NONE, Ints
from scheduling.engine.placement.details import arrival_from_predecessors
from scheduling.translate.case import PlannedLot

PARTS = {
    "work": "Work and setup",
    "behind": "Waiting behind other lots",
    PERSON: "Waiting for people who are busy",
    TOOL: "Waiting for a tool",
    NOBODY: "Nobody with the skill at work",
    UNBROKEN: "Waiting to run without a break",
    "closed": "Closed hours",
    "transfer": "Transfer",
    "component": "Waiting for a component",
    "unavailable": "Machine not yet free",
    "reserved": "Kept back for other work or a pin",
}


@dataclass(frozen=True)
class LotDates:
    lot: PlannedLot
    start: datetime
    complete: datetime
    due: datetime | None
    late: int  # seconds


@dataclass(frozen=True)
class StepTime:
    step: int
    machine: str
    start: datetime
    end: datetime
    seconds: dict[str, int]  # by the keys of PARTS, from the end of the step before to the end of this one
    behind: list[tuple[str, int]]  # the lots that had the machine meanwhile, with their working seconds
    component: str  # the last to arrive, if the step waited for one
    people: tuple[str, ...] = ()  # who work on it
    shortages: tuple[Shortage, ...] = ()


def lots_by_lateness(timeline: Timeline, text: str = "") -> list[int]:
    """The lots that match a text: the latest first, and then as they complete."""
    order = np.lexsort((timeline.completion, -timeline.lateness))
    return (order[np.isin(order, timeline.lot[timeline.matching(text)])] if text else order).tolist()


def lot_dates(timeline: Timeline, lot: int) -> LotDates:
    case, due = timeline.case, timeline.due(lot)
    start, complete = (
        case.moment(timeline.schedule.start[timeline.ops_of(lot)[0]]),
        case.moment(timeline.completion[lot]),
    )
    return LotDates(
        case.lots[lot], start, complete, None if due is None else case.moment(due), int(timeline.lateness[lot])
    )


def lot_time(timeline: Timeline, lot: int) -> list[StepTime]:
    row, steps = timeline.case.problem.lots[lot], []
    since, transfer = max(int(row.available), 0), 0
    for op in range(row.first_op, row.stop_op):
        steps.append(_step_time(timeline, op, since, transfer))
        since, transfer = int(timeline.schedule.end[op]), int(timeline.transfer[op])
    return steps


def in_whole_minutes(steps: list[StepTime]) -> list[StepTime]:
    """What rounding takes from one time goes to the next, so the times still add up to the whole."""
    rounded = [replace(step, seconds={}) for step in steps]
    carried = 0
    for part in PARTS:
        for step, shown in zip(steps, rounded, strict=True):
            exact = step.seconds[part] + carried
            shown.seconds[part] = (exact + 30) // 60 * 60
            carried = exact - shown.seconds[part]
    return [replace(step, shortages=_shared_out(step)) for step in rounded]


def _shared_out(step: StepTime) -> tuple[Shortage, ...]:
    """Its shortages in whole minutes. The longest of each part makes up that part's rounded time."""
    left, found = dict(step.seconds), []
    by_length = sorted(step.shortages, key=lambda it: it.seconds)
    longest = {it.part: it for it in by_length}
    for it in by_length:
        seconds = left[it.part] if it is longest[it.part] else it.seconds // 60 * 60
        left[it.part] -= seconds
        found += [replace(it, seconds=seconds)] if seconds else []
    return tuple(found[::-1])


def totals(steps: list[StepTime]) -> dict[str, int]:
    return {part: sum(step.seconds[part] for step in steps) for part in PARTS}


def longest_queues(steps: list[StepTime]) -> list[tuple[str, int, list[tuple[str, int]]]]:
    """Each machine at which the lot waits behind others, with the seconds and those lots. The longest come first."""
    queues: dict[str, Counter[str]] = defaultdict(Counter)
    waited: Counter[str] = Counter()
    for step in steps:
        queues[step.machine].update(dict(step.behind))
        waited[step.machine] += step.seconds["behind"]
    found = [(machine, seconds, queues[machine].most_common()) for machine, seconds in waited.items() if seconds]
    return sorted(found, key=lambda queue: -queue[1])


def longest_shortages(steps: list[StepTime]) -> list[Shortage]:
    """Of people and tools, each over all the steps. The longest come first."""
    alike = defaultdict(list)
    for it in (it for step in steps for it in step.shortages if it.part != UNBROKEN):
        alike[it.part, it.name, it.people].append(it)
    found = [
        replace(
            each[0],
            seconds=sum(it.seconds for it in each),
            lots=sum((Counter(dict(it.lots)) for it in each), Counter[str]()).most_common(),
            spans=joined(it.spans for it in each),
        )
        for each in alike.values()
    ]
    return sorted(found, key=lambda it: -it.seconds)


def _step_time(timeline: Timeline, op: int, since: int, transfer: int) -> StepTime:
    case, schedule = timeline.case, timeline.schedule
    machine, start, end = int(schedule.machine[op]), int(schedule.start[op]), int(schedule.end[op])
    arrival = max(min(arrival_from_predecessors(case.problem, schedule, op), int(timeline.arrival[op])), since)
    transfer = min(transfer, arrival - since)
    free = min(max(int(case.problem.machines[machine].free_from), arrival), start)
    arrived, freed, started, ended = timeline.worked(machine, np.array([arrival, free, start, end])).tolist()
    lacking = shortages(timeline, op, max(free, int(timeline.arrival[op])))
    lost = joined(it.spans for it in lacking)
    lost_before, lost_during = seconds_within(lost, np.array([[free, start], [start, end]])).tolist()
    behind = _behind(timeline, machine, free, start, lost)
    seconds = {
        "work": ended - started - lost_during,
        "behind": behind.total(),
        "closed": end - arrival - (ended - arrived),
        "transfer": transfer,
        "component": arrival - since - transfer,
        "unavailable": freed - arrived,
        "reserved": started - freed - behind.total() - lost_before,
    }
    seconds = {part: seconds.get(part, 0) + sum(it.seconds for it in lacking if it.part == part) for part in PARTS}
    workers = dict.fromkeys(schedule.stints["person"][timeline.staffing.rows_of(op)].tolist())
    people = tuple(case.people[person] for person in workers if person != NONE)
    component = _last_component(timeline, op) if seconds["component"] else ""
    step, name = int(case.problem.ops[op].step), case.machines[machine].name
    return StepTime(
        step,
        name,
        case.moment(start),
        case.moment(end),
        seconds,
        behind.most_common(),
        component,
        people,
        tuple(lacking),
    )


def _behind(timeline: Timeline, machine: int, since: int, until: int, lost: Ints) -> Counter[str]:
    """Less the time that is `lost` to a shortage."""
    ops, schedule = timeline.on_machine(machine), timeline.schedule
    ops = ops[(schedule.end[ops] > since) & (schedule.start[ops] < until)]
    spans = np.clip(np.column_stack([schedule.start[ops], schedule.end[ops]]), since, until)
    taken = np.diff(timeline.worked(machine, spans)).ravel() - seconds_within(lost, spans)
    behind: Counter[str] = Counter()
    for lot, seconds in zip(timeline.lot[ops].tolist(), taken.tolist(), strict=True):
        behind[timeline.case.lots[lot].name] += seconds
    return +behind


def _last_component(timeline: Timeline, op: int) -> str:
    feeding = np.flatnonzero(timeline.case.problem.ops["successor"] == op)
    if not len(feeding):
        return ""
    last = feeding[np.argmax(timeline.arrivals.onward[feeding])]
    return timeline.case.lots[timeline.lot[last]].name
