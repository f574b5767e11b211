"""What was understood, read back in a planner's words, so that a wrong unit or column shows before it is planned."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from inventory.tables.checks.lots import by_owner
from inventory.tables.files.writing import plain_text
from inventory.tables.model.declaring import Kind
from inventory.tables.model.faults import count, listing
from inventory.tables.model.records import Lot, Shop, Step
from inventory.tables.team.hours import by_calendar, hours_a_week
from inventory.tables.team.staffing import local_day

ALWAYS = 7 * 24.0
_FEW_GROUPS = 4  # of people with the same hours, which are each worth a line
Work = tuple[float, Lot, Step]  # with its minutes first


@dataclass(frozen=True, slots=True)
class Center:
    """The open work of one machine type."""

    type: str
    steps: int
    hours: float
    machines: int
    weekly_hours: float  # of all its machines


@dataclass(frozen=True, slots=True)
class Summary:
    centers: tuple[Center, ...] = ()  # the one with most work first
    work: str = ""
    longest_step: str = ""
    due_dates: str = ""
    weeks: tuple[str, ...] = ()  # the machines' hours
    team: tuple[str, ...] = ()  # the hours of people and of skills

    def lines(self) -> list[str]:
        return list(filter(None, (self.work, self.longest_step, self.due_dates, *self.weeks, *self.team)))


def summarise(shop: Shop, works: Sequence[Work]) -> Summary:
    weekly = weekly_hours(shop)
    minutes, steps = defaultdict[str, float](float), Counter[str]()
    for work, _, step in works:
        minutes[step.type] += work
        steps[step.type] += 1
    machines = defaultdict(list)
    for machine in shop.machines:
        machines[machine.type].append(weekly[machine.name])
    centers = tuple(
        Center(kind, steps[kind], round(minutes[kind] / 60, 2), len(machines[kind]), sum(machines[kind]))
        for kind in sorted(minutes, key=lambda kind: -minutes[kind])
    )
    if not works:
        return Summary(weeks=tuple(_weeks(weekly)), team=tuple(_team(shop)))
    by_center = listing((f"{it.type} {_span(minutes[it.type])}" for it in centers), 8)
    longest, lot, step = max(works, key=lambda work: work[0])
    return Summary(
        centers,
        work=f"{_span(sum(minutes.values()))} of work in {count(len(works), 'step')}: {by_center}.",
        longest_step=(
            f"Step {step.step} of lot {lot.name} on {step.type} is the longest: {_span(longest)} "
            f"for a quantity of {lot.quantity:,}."
        ),
        due_dates=_due_dates(shop),
        weeks=tuple(_weeks(weekly)),
        team=tuple(_team(shop)),
    )


def open_work(shop: Shop) -> Iterator[Work]:
    """The minutes of each step still to be done, without changeovers. Of alternatives, the first stands for all."""
    routings, own = by_owner(shop.routings), by_owner(shop.operations)
    for lot in shop.lots:
        steps = {step.step: step for step in reversed(own.get(lot.name) or routings.get(lot.part, []))}
        first = min(steps, default=0) if lot.next_step is None else lot.next_step
        for number, step in sorted(steps.items()):
            if number >= first:
                pieces = lot.quantity - lot.quantity_done if number == first else lot.quantity
                fixed = step.fixed_min and step.fixed_min * pieces / lot.quantity
                yield float(step.setup_min + step.unit_min * pieces + fixed), lot, step


def weekly_hours(shop: Shop) -> dict[str, float]:
    """By machine, in a week with no downtime."""
    hours = _calendar_hours(shop)
    return {it.name: hours.get(it.calendar, 0.0) for it in shop.machines}


def _calendar_hours(shop: Shop) -> dict[str, float]:
    today = local_day(shop)
    return {name: hours_a_week(shifts, today) for name, shifts in by_calendar(shop.shifts).items()} | {"": ALWAYS}


def _team(shop: Shop) -> Iterator[str]:
    calendars = _calendar_hours(shop) if shop.people else {}
    hours = {person.name: calendars.get(person.calendar, 0.0) for person in shop.people}
    groups, skills = defaultdict(list), defaultdict(list)
    for name, weekly in hours.items():
        groups[round(weekly, 1)].append(name)
    for skill in shop.skills:
        skills[skill.skill].append(hours.get(skill.person, 0.0))
    if len(groups) > _FEW_GROUPS:
        yield f"People's hours a week: {listing((f'{name} {round(it, 1):g}' for name, it in hours.items()), 30)}."
    else:
        yield from (f"People with {it:g} h a week: {listing(names, 12)}." for it, names in sorted(groups.items()))
    if skills:
        scarce_first = sorted(skills.items(), key=lambda pair: sum(pair[1]))
        said = (f"{skill} {round(sum(it), 1):g} ({len(it)})" for skill, it in scarce_first)
        yield f"Hours a week by skill, with how many have it: {listing(said, 12)}."


def _span(minutes: float) -> str:
    return f"{minutes:.3g} min" if minutes < 60 else f"{minutes / 60:,.1f}".removesuffix(".0") + " h"


def _due_dates(shop: Shop) -> str:
    dues = [lot.due for lot in shop.lots if lot.due]
    if not dues:
        return "No lot has a due date."
    first, last = (plain_text(due, ZoneInfo(shop.time_zone), Kind.DEADLINE) for due in (min(dues), max(dues)))
    text = f"The due date is {first}." if first == last else f"The due dates run from {first} to {last}."
    overdue, undated = sum(due <= shop.as_of for due in dues), len(shop.lots) - len(dues)
    text += f" Already due: {count(overdue, 'lot')}." * bool(overdue)
    return text + f" Without one: {count(undated, 'lot')}." * bool(undated)


def _weeks(weekly: dict[str, float]) -> Iterator[str]:
    machines = defaultdict(list)
    for name, hours in weekly.items():
        machines[hours].append(name)
    for hours, names in sorted(machines.items()):
        yield f"{round(hours, 2):g} h a week{', never stopping' * (hours == ALWAYS)}: {listing(names, 12)}."
