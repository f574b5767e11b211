"""What the Gantt chart says in words. All of it is plain text, which the script never reads as markup."""

from collections.abc import Sequence
from datetime import datetime

from scheduling.charts.timeline import Timeline
from scheduling.translate.case import PlannedLot
from scheduling.wording import counted, day_due, duration_text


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
        standing(timeline, index),
    ]


def merged_lines(timeline: Timeline, count: int, late: int, start: int, end: int) -> list[str]:
    heading = counted(count, "step") + (f", {late:,} of late lots" if late else "")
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


def _content(lot: PlannedLot) -> str:
    return f"{lot.quantity.normalize():,f} × {lot.part}" + (f", order {lot.order}" if lot.order else "")


def _from_to(timeline: Timeline, start: int, end: int) -> str:
    return f"{clock(timeline.case.moment(start))} to {clock(timeline.case.moment(end))}"
