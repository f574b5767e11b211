"""Shops with people, rosters and tools for tests."""

import random
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from inventory.tables import check_shop
from inventory.tables.model.records import Absence, MachineType, Overtime, Person, Skill, Tool
from scheduling.exports.stints import stint_rows
from tests.scheduling.shops import EVERY_DAY, FEATURES, WEEKDAYS, random_shop, shift


def team(text):
    """The `people` and `skills` of "ann:SAW,MILL bob:SAW:calendar"."""
    rows = [[*entry.split(":"), ""][:3] for entry in text.split()]
    return {
        "people": tuple(Person(name, calendar) for name, _, calendar in rows),
        "skills": tuple(Skill(name, skill) for name, skills, _ in rows for skill in skills.split(",") if skill),
    }


def with_steps(shop, **fields_by_part):
    """Sets fields on every step of these parts."""
    changed = replace(shop, routings=tuple(replace(it, **fields_by_part.get(it.owner, {})) for it in shop.routings))
    check_shop(changed)
    return changed


def stints_described(case, schedule):
    """["A/10 run ann 06:00-06:30"], with the day before each time that is not on the first."""

    def clock(moment):
        return f"{moment:%H:%M}" if moment.date() == case.moment(0).date() else f"{moment:%m-%d %H:%M}"

    return [
        f"{it.lot}/{it.step} {it.phase} {it.person or '-'} {clock(it.start)}-{clock(it.end)}"
        for it in stint_rows(case, schedule)
    ]


def random_staffed_shop(seed, features=FEATURES, **sizes):
    """A `random_shop` with a team on rosters, crews of every kind, tools and unbroken runs."""
    made, rng = random_shop(seed, features, **sizes), random.Random(-seed)
    kinds, has_calendars = sorted({machine.type for machine in made.machines}), "calendars" in features
    rosters = ("", "early", "late", "turns") if has_calendars else ("",)
    people = [Person(f"P{number}", rng.choice(rosters)) for number in range(rng.randint(2, 5))]
    people[0] = replace(people[0], calendar="")
    skills = [
        Skill(person.name, skill)
        for skill in (*kinds, "setting", "learning")
        for person in dict.fromkeys([people[0], *rng.sample(people, 2)])
    ]
    types = [
        MachineType(
            kind,
            crew=rng.choice([None, None, Decimal(0), Decimal("0.5"), Decimal(2)]),
            setter=rng.choice(["", "setting"]),
            setup_crew=rng.choice([None, None, Decimal(0), Decimal(1)]),
            unbroken=rng.random() < 0.2,
        )
        for kind in kinds
    ]
    routings, tools = [], (Tool("jig"), Tool("gauge", 2))
    for way in made.routings:
        held = tuple(tool.name for tool in tools if rng.random() < 0.2)
        routings.append(replace(way, tools=held, fixed_min=Decimal(rng.choice([0, 0, 7]) * bool(way.unit_min))))
        if "alternatives" in features and rng.random() < 0.15:
            routings.append(replace(routings[-1], operator="learning", unit_min=2 * way.unit_min))
    tables = {}
    if has_calendars:
        first_day, soon = made.as_of.date(), made.as_of + timedelta(minutes=rng.randrange(1500))
        tables["shifts"] = (
            *made.shifts,
            shift(WEEKDAYS, "06:00", "14:00", "early"),
            shift(EVERY_DAY, "14:00", "23:00", "late"),
            replace(shift(EVERY_DAY, "21:00", "05:00", "turns"), valid_from=first_day, every_weeks=2),
        )
        tables["absences"] = (Absence(rng.choice(people).name, soon, soon + timedelta(hours=rng.choice([1, 30]))),)
        tables["overtime"] = (Overtime("", soon, soon + timedelta(hours=5), rng.choice(people).name),)
    made = replace(
        made,
        machines=tuple(replace(it, efficiency=Decimal(rng.choice([100, 100, 100, 80]))) for it in made.machines),
        pins=tuple(replace(pin, person=rng.choice(["", "", "P0"])) for pin in made.pins),
        people=tuple(people),
        skills=tuple(skills),
        types=tuple(types),
        tools=tools,
        routings=tuple(routings),
        **tables,
    )
    check_shop(made)
    return made
