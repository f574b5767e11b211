"""A list of work for each person."""

from datetime import timedelta
from itertools import groupby

import numpy as np

from scheduling.engine.model.schedule import Schedule
from scheduling.exports.pdf.paper import Column, Extent, Listing, Paper, day_text, midnight, time_text
from scheduling.exports.tasks import stints_by_person, tasks_of
from scheduling.translate import Case

WORK = (
    Column("Start", 26),
    Column("End", 26),
    Column("Machine", 34),
    Column("Task", 18),
    Column("Lot", 34),
    Column("Part", 38),
    Column("Step", 13, right=True),
    Column("Quantity", 22, right=True),
    Column("With", 32),
    Column("Tools", 30),
)


def work_lists(case: Case, schedule: Schedule, title: str, extent: Extent) -> bytes:
    """Each person who has work begins a sheet."""
    paper, (first, last) = Paper(case, title), extent.dates(case, schedule)
    since, until = midnight(case, first), midnight(case, last + timedelta(days=1))
    for person in [extent.person] if extent.person else case.people:
        own = stints_by_person(schedule, case.person_index[person])
        is_wanted = np.isin(schedule.machine[own["op"]], extent.machines(case))
        if not (tasks := tasks_of(case, schedule, own[is_wanted & (own["end"] > since) & (own["start"] < until)])):
            continue
        table = Listing(paper, f"{person} · work list", WORK)
        for day, of_day in groupby(tasks, lambda task: max(task.stint.start.date(), first)):
            table.begin(day_text(day))
            for it, quantity, tools, mates in of_day:
                what = [it.machine, "Set up" if it.phase == "setup" else "Run", it.lot, it.part, str(it.step)]
                when = [time_text(it.start, day), time_text(it.end, day)]
                table.row([*when, *what, f"{quantity.normalize():,f}", ", ".join(mates), tools])
    if not paper.pdf.page:
        paper.new_page(f"No work is planned for {extent.person or 'any person'}")
    return paper.finished()
