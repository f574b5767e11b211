"""What the Gantt chart says in words. All of it is plain text, which the script never reads as markup."""

from datetime import datetime, time, timedelta

from scheduling.charts.timeline import Timeline
from scheduling.wording import counted, duration_text


def clock(moment: datetime, *, year: bool = False) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}{f' {moment.year}' if year else ''}, {moment:%H:%M}"


def operation_lines(timeline: Timeline, op: int) -> list[str]:
    case, index = timeline.case, int(timeline.lot[op])
    lot, machine = case.lots[index], case.machines[timeline.schedule.machine[op]]
    work, setup = int(timeline.details.work[op]), int(timeline.details.setup[op])
    state = ", running now" if timeline.running[op] else ", pinned" if timeline.pinned[op] else ""
    return [
        f"Lot {lot.name}, step {case.problem.ops['step'][op]}",
        f"{lot.quantity.normalize():,f} × {lot.part}" + (f", order {lot.order}" if lot.order else ""),
        f"On {machine.name} ({machine.type}){state}",
        _from_to(timeline, timeline.schedule.start[op], timeline.schedule.end[op]),
        f"Work {hours_text(work)}" + (f", of which setup {hours_text(setup)}" if setup else ""),
        standing(timeline, index),
    ]


def merged_lines(timeline: Timeline, count: int, late: int, start: int, end: int) -> list[str]:
    heading = counted(count, "operation") + (f", {late:,} of late lots" if late else "")
    return [heading, _from_to(timeline, start, end), "Click to zoom in"]


def standing(timeline: Timeline, lot: int) -> str:
    due, late = timeline.due(lot), int(timeline.lateness[lot])
    if due is None:
        return "No due date"
    moment = timeline.case.moment(due)
    day = moment.date() - timedelta(days=1)
    when = f"by the end of {day:%a} {day.day} {day:%b}" if moment.time() == time() else clock(moment)
    return f"Due {when}: " + (f"{duration_text(late)} late" if late else "on time")


def hours_text(seconds: float) -> str:
    """Working time, for which a "day" would mislead."""
    return duration_text(seconds) if seconds < 36 * 3600 else f"{seconds / 3600:,.0f} h"


def _from_to(timeline: Timeline, start: int, end: int) -> str:
    return f"{clock(timeline.case.moment(start))} to {clock(timeline.case.moment(end))}"
