"""The sample shop's people and tools: twelve people on two shifts and a day shift, for seventeen machines."""

from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal

from inventory.tables.model.records import Absence, MachineType, Person, Shift, Shop, Skill, Tool

_WEEK = (0, 1, 2, 3, 4)
_SHIFTS = (Shift("Early", _WEEK, time(6), time(14)), Shift("Late", _WEEK, time(14), time(22)))
_SETTER = "CNC setter"
_PEOPLE = {
    "Ada": ("Early", f"{_SETTER}, Mill, Gear hobber"),
    "Bruno": ("Early", "CNC lathe, Manual lathe"),
    "Cleo": ("Early", "Mill, Drill, CNC lathe"),
    "Dev": ("Early", "Grinder, Gear hobber"),
    "Elsa": ("Late", f"{_SETTER}, Mill, CNC lathe"),
    "Farid": ("Late", "CNC lathe, Drill"),
    "Greta": ("Late", "Mill, Gear hobber, Drill"),
    "Hugo": ("Late", "Grinder, Gear hobber"),
    "Ines": ("Day", "Saw, Manual lathe, Drill"),
    "Jonas": ("Day", "Assembly, Inspection, Saw"),
    "Kira": ("Day", "Inspection, Assembly"),
    "Luca": ("Day", "CNC lathe, Manual lathe, Grinder, Drill"),
}
_TYPES = (
    MachineType("CNC lathe", crew=Decimal("0.5")),  # one person tends two
    MachineType("Mill", crew=Decimal("0.5"), setter=_SETTER, setup_crew=Decimal(1)),
    MachineType("5-axis mill", crew=Decimal(0), setter=_SETTER),  # lights out, once it is set up
    MachineType("Gear hobber", crew=Decimal("0.5")),
    MachineType("Furnace", crew=Decimal(0), setup_crew=Decimal(0)),
)
_FIXTURE = Tool("Housing fixture")


def with_team(shop: Shop, away_from: datetime, away_until: datetime) -> Shop:
    def needs_fixture(owner: str, kind: str) -> bool:
        return owner == "HS-310" and kind in ("Mill", "5-axis mill")

    return replace(
        shop,
        machines=tuple(replace(it, calendar="") if it.type == "5-axis mill" else it for it in shop.machines),
        shifts=shop.shifts + _SHIFTS,
        routings=tuple(
            replace(it, tools=(_FIXTURE.name,)) if needs_fixture(it.owner, it.type) else it for it in shop.routings
        ),
        types=_TYPES,
        people=tuple(Person(name, calendar) for name, (calendar, _) in _PEOPLE.items()),
        skills=tuple(Skill(name, skill) for name, (_, skills) in _PEOPLE.items() for skill in skills.split(", ")),
        absences=(Absence("Cleo", away_from, away_until, "Training"),),
        tools=(_FIXTURE,),
    )


def without_team(master: Shop, sample: Shop, own: Shop) -> Shop:
    """`master` less the sample's people and tools, and what hangs on them or on machines that it no longer has.

    A namesake with skills of their own stays, and so does whoever and whatever the lots of `own` need.
    """
    steps, samples = (*master.routings, *own.operations), {it.skill for it in sample.skills}
    theirs = {it.person for it in master.skills if it.skill not in samples}
    kinds = {machine.type for machine in master.machines}
    types = tuple(it for it in master.types if it.name in kinds and it not in sample.types)
    asked = (
        {it.operator for it in steps}
        | {it.setter for it in steps}
        | {s for it in types for s in (it.operator, it.setter)}
    )
    theirs |= {it.person for it in master.skills if it.skill in asked} | {pin.person for pin in own.pins}
    gone, machines = {it.name for it in sample.people} - theirs, {"", *(it.name for it in master.machines)}
    unused = {tool.name for tool in sample.tools} - {tool for step in steps for tool in step.tools}
    return replace(
        master,
        types=types,
        people=tuple(it for it in master.people if it.name not in gone),
        skills=tuple(it for it in master.skills if it.person not in gone),
        absences=tuple(it for it in master.absences if it.person not in gone),
        overtime=tuple(it for it in master.overtime if it.person not in gone and it.machine in machines),
        tools=tuple(it for it in master.tools if it.name not in unused),
    )
