"""Which skills the shop's work needs, and where its people fall short of that."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from math import ceil
from zoneinfo import ZoneInfo

from inventory.tables.model.faults import Speller, listing
from inventory.tables.model.records import ONE, MachineType, Shop, Step
from inventory.tables.team.hours import DAY, by_calendar

_ROSTER_NOTICE = 90 * DAY  # a roster that ends later than this outlasts most plans


def local_day(shop: Shop) -> date:
    return shop.as_of.astimezone(ZoneInfo(shop.time_zone)).date()


def needs_of(shop: Shop) -> set[tuple[str, str, int]]:
    """Each type with a skill that its setups or runs need, and how many people at once. A blank skill is nobody."""
    types, held = {it.name: it for it in shop.types}, {it.skill for it in shop.skills}
    ways = {(it.type, it.operator, it.crew, it.setter, it.setup_crew) for it in (*shop.routings, *shop.operations)}
    idle = {machine.type for machine in shop.machines} - {way[0] for way in ways}
    needs = set()
    for name, operator, crew, setter, setup_crew in ways | {(name, "", None, "", None) for name in idle}:
        kind = types.get(name, MachineType(name))
        operator = operator or kind.operator or (name if name in held else "")
        crew = next(it for it in (crew, kind.crew, ONE) if it is not None)
        setup_crew = next(it for it in (setup_crew, kind.setup_crew, crew or ONE) if it is not None)
        if crew:
            needs.add((name, operator, ceil(crew)))
        if setup_crew and (setter := setter or kind.setter or operator):
            needs.add((name, setter, ceil(setup_crew)))
    return needs


def types_with_nobody(shop: Shop) -> list[str]:
    """Those whose runs are planned without people, though nothing says that they work alone."""
    alone = {kind for kind, skill, _ in needs_of(shop) if not skill} if shop.people else set()
    return [kind for kind in dict.fromkeys(machine.type for machine in shop.machines) if kind in alone]


def team_doubts(shop: Shop) -> Iterator[str]:
    """Warnings about a team that is valid, but probably not what was meant."""
    if nobody := types_with_nobody(shop):
        yield (
            f"Left with nobody, so planned as if someone were always at hand: {listing(nobody, 20)}. "
            "Give someone the skill of that name, or say that the type works alone (crew 0)."
        )
    yield from lesser_doubts(shop)


def lesser_doubts(shop: Shop) -> Iterator[str]:
    """All but the types that are left with nobody."""
    if shop.people:
        yield from _about_skills(shop)
        yield from _about_hours(shop)
        yield from _about_own_steps(shop)
    steps: tuple[Step, ...] = (*shop.routings, *shop.operations) if shop.tools else ()
    used = {tool for step in steps for tool in step.tools}
    if none := [tool.name for tool in shop.tools if tool.count == 0 and tool.name in used]:
        yield f"Out of service, so lots that need them are left out of the plan: {listing(none)}."


def _about_own_steps(shop: Shop) -> Iterator[str]:
    def names_people(way: Step) -> bool:
        return bool(way.operator or way.setter or way.crew is not None or way.setup_crew is not None)

    if any(map(names_people, shop.operations)):
        return
    parts, own = {way.owner for way in shop.routings if names_people(way)}, {way.owner for way in shop.operations}
    if passed_over := dict.fromkeys(lot.part for lot in shop.lots if lot.name in own and lot.part in parts):
        yield (
            f"The skills and crews on the routings of {listing(passed_over)} do not count for lots that list their own "
            "steps. Set them on the machine type instead."
        )


def _about_skills(shop: Shop) -> Iterator[str]:
    needs, holders, nobody = needs_of(shop), Counter(it.skill for it in shop.skills), types_with_nobody(shop)
    for kind, skill, crew in sorted(needs):
        if skill and crew > holders[skill] > 0:
            have = "only 1 has" if holders[skill] == 1 else f"only {holders[skill]} have"
            yield f"Work on {kind} needs {crew} people with the skill {skill} at once, and {have} it."
    named = {skill for _, skill, _ in needs} | {machine.type for machine in shop.machines}
    named |= {skill for kind in shop.types for skill in (kind.operator, kind.setter)}
    if unused := [skill for skill in holders if skill not in named]:
        hints = "".join(map(Speller(nobody).hint, unused[:5]))
        yield f"No machine type or step asks for these skills: {listing(unused)}.{hints}"
    skilled = {it.person for it in shop.skills}
    if unskilled := [person.name for person in shop.people if person.name not in skilled]:
        yield f"No work is planned for people without a skill: {listing(unskilled)}."


def _about_hours(shop: Shop) -> Iterator[str]:
    if shop.shifts and (always := [person.name for person in shop.people if not person.calendar]):
        yield f"Without a calendar, these people are always there, by night and at weekends: {listing(always)}."
    last_days = {
        calendar: max(shift.valid_until or date.max for shift in shifts)
        for calendar, shifts in by_calendar(shop.shifts).items()
    }
    soon = local_day(shop) + _ROSTER_NOTICE
    ending = sorted((last, it.name) for it in shop.people if (last := last_days.get(it.calendar, date.max)) < soon)
    if ending:
        ends = listing((f"{name} on {last}" for last, name in ending), 3)
        yield f"No work is planned for people after their roster ends: {ends}."
