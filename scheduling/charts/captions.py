"""What the Gantt chart says in words. All of it is plain text, which the script never reads as markup."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby

from scheduling.charts.timeline import Timeline
from scheduling.engine.model.problem import NONE, RUN_PHASE, SETUP_PHASE
from scheduling.translate.case import PlannedLot
from scheduling.wording import counted, day_due, duration_text

MOST_TURNS = 4  # of the people on a step, in its details


def clock(moment: datetime, *, year: bool = False) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}{f' {moment.year}' if year else ''}, {moment:%H:%M}"


def operation_lines(timeline: Timeline, op: int) -> list[str]:
    case, index = timeline.case, int(timeline.lot[op])
    lot, machine = case.lots[index], case.machines[timeline.schedule.machine[op]]
    work, setup = int(timeline.details.work[op]), int(timeline.details.setup[op])
    state = ", running now" if timeline.running[op] else ", pinned" if timeline.pinned[op] else ""
    return [
        f"Lot {lot.name}, step {case.problem.ops['step'][op]}",
        _content(lot) + (f", family {lot.family}" if lot.family else ""),
        f"On {machine.name}" + f" ({machine.type})" * (machine.type not in machine.name) + state,
        _from_to(timeline, timeline.schedule.start[op], timeline.schedule.end[op]),
        f"Work {hours_text(work)}" + (f", of which setup {hours_text(setup)}" if setup else ""),
        *_team_lines(timeline, op),
        standing(timeline, index),
    ]


def merged_lines(timeline: Timeline, count: int, late: int, start: int, end: int, noun: str = "step") -> list[str]:
    heading = counted(count, noun) + (f", {late:,} of late lots" if late else "")
    return [heading, _from_to(timeline, start, end), "Click to zoom in"]


def traced_text(timelines: Sequence[Timeline], name: str) -> str:
    found = [(letter, t) for letter, t in zip("ABCD", timelines, strict=False) if name in t.case.lot_index]
    if not found:
        return ""
    texts = [f"{letter}: " * (len(timelines) > 1) + standing(t, t.case.lot_index[name]) for letter, t in found]
    case = found[0][1].case
    return f"Lot {name}: {_content(case.lots[case.lot_index[name]])}. {'. '.join(texts)}."


def standing(timeline: Timeline, lot: int) -> str:
    due, late = timeline.due(lot), int(timeline.lateness[lot])
    if due is None:
        return "No due date"
    moment = timeline.case.moment(due)
    when = f"by the end of {day:%a} {day.day} {day:%b}" if (day := day_due(moment)) else clock(moment)
    return f"Due {when}: " + (f"{duration_text(late)} late" if late else "on time")


def hours_text(seconds: float) -> str:
    """Working time, for which a "day" would mislead."""
    return duration_text(seconds) if seconds < 36 * 3600 else f"{seconds / 3600:,.0f} h"


def _team_lines(timeline: Timeline, op: int) -> list[str]:
    case, staffing, rows = timeline.case, timeline.staffing, timeline.staffing.rows_of(op)
    if not len(timeline.schedule.option):
        return []
    stints = staffing.stints[rows][["phase", "start", "person"]].tolist()
    given = {int(case.problem.crews[crew].required) for crew in set(staffing.crew[rows].tolist()) - {NONE}}

    def names(phase: int) -> str:
        crews = defaultdict(list)
        for _, start, person in (stint for stint in stints if stint[0] == phase and stint[2] != NONE):
            crews[start].append(case.people[person] + " (chosen by hand)" * (person in given))
        turns = [" and ".join(crew) for crew, _ in groupby(crews.values())]
        return ", then ".join(turns[:MOST_TURNS]) + ", and so on" * (len(turns) > MOST_TURNS)

    setters, operators = names(SETUP_PHASE), names(RUN_PHASE)
    if setters == operators:
        lines = [f"By {operators}"] if operators else []
    else:
        runs = f"Run by {operators}" if operators else "Runs alone" * any(stint[0] == RUN_PHASE for stint in stints)
        lines = [setters and f"Set up by {setters}", runs]
    tools = [case.resources[tool] for tool in staffing.tools_of(op)]
    ops, crews, _ = timeline.waits
    awaited = dict.fromkeys(_awaited(timeline, crew) for crew in crews[slice(*ops.searchsorted([op, op + 1]))].tolist())
    lines += [f"With {', '.join(tools)}" * bool(tools), f"Waits for {' and '.join(awaited)}" * bool(awaited)]
    return [line for line in lines if line]


def _awaited(timeline: Timeline, crew: int) -> str:
    people, heads = timeline.staffing.wanted_for(crew), timeline.case.problem.crews[crew].heads
    if len(people) == heads:
        return " and ".join(timeline.case.people[person] for person in people)
    return f"{'somebody' if heads == 1 else f'{heads} people'} with the skill {timeline.staffing.skill_of(crew)}"


def _content(lot: PlannedLot) -> str:
    return f"{lot.quantity.normalize():,f} × {lot.part}" + (f", order {lot.order}" if lot.order else "")


def _from_to(timeline: Timeline, start: int, end: int) -> str:
    return f"{clock(timeline.case.moment(start))} to {clock(timeline.case.moment(end))}"
