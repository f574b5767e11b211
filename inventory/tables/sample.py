"""The sample shop: a maker of pumps and gearboxes, with orders for a week and a half."""

import random
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from inventory.tables.model.records import (
    Changeover,
    Downtime,
    HistoryEntry,
    Lot,
    Machine,
    MachineStatus,
    Part,
    Shift,
    Shop,
    Step,
)
from inventory.tables.sample_team import with_team

_WEEK = (0, 1, 2, 3, 4)
_SHIFTS = (
    Shift("Two shifts", _WEEK, time(6), time(22)),
    Shift("Day", _WEEK, time(7), time(12)),
    Shift("Day", _WEEK, time(12, 30), time(15, 30)),
)
_FLEET = {  # for each type: its machines and their calendar
    "Saw": (1, "Day"),
    "CNC lathe": (3, "Two shifts"),
    "Manual lathe": (1, "Day"),
    "Mill": (2, "Two shifts"),
    "5-axis mill": (1, "Two shifts"),
    "Drill": (1, "Two shifts"),
    "Gear hobber": (1, "Two shifts"),
    "Furnace": (1, ""),
    "Grinder": (2, "Two shifts"),
    "Assembly": (2, "Day"),
    "Inspection": (2, "Day"),
}
# part: description, value, family, steps as "type setup minutes-a-piece", with | between alternatives
_PARTS = {
    "SH-110": ("Drive shaft", 85, "steel", "Saw 10 1, CNC lathe 35 9, Mill 25 4, Furnace 150 0, Grinder 25 6"),
    "SH-140": ("Pump shaft", 110, "stainless", "Saw 10 1.5, CNC lathe 40 12, Mill 20 3, Grinder 30 7"),
    "GR-210": ("Spur gear", 64, "steel", "Saw 10 1, CNC lathe 30 6, Gear hobber 50 9, Furnace 180 0, Grinder 20 4"),
    "GR-240": ("Pinion", 48, "steel", "CNC lathe 30 5|Manual lathe 15 9, Gear hobber 45 6, Furnace 150 0"),
    "HS-310": ("Gearbox housing", 240, "cast iron", "Mill 60 19|5-axis mill 45 13, Drill 25 8, Mill 30 7"),
    "HS-350": ("Pump casing", 195, "cast iron", "CNC lathe 45 14, 5-axis mill 50 15, Drill 20 6"),
    "IM-410": ("Impeller", 170, "stainless", "CNC lathe 35 8, 5-axis mill 70 22, Grinder 15 4"),
    "FL-510": ("Flange", 28, "steel", "Saw 10 1, CNC lathe 25 5|Manual lathe 15 8, Drill 15 3.5"),
    "CV-530": ("Bearing cover", 22, "aluminium", "CNC lathe 25 4|Manual lathe 10 7, Mill 20 3.5, Drill 15 2"),
    "BU-610": ("Bush", 9, "steel", "Saw 5 0.5, Manual lathe 15 3|CNC lathe 25 2, Grinder 15 2"),
    "MF-710": ("Manifold", 130, "aluminium", "Saw 10 2, Mill 45 16|5-axis mill 40 11, Drill 25 9"),
    "GB-900": ("Gearbox", 780, "", "Assembly 30 28"),
}
_COMPONENTS = ("HS-310", "GR-210", "SH-110")
_LOTS = 62


def sample_shop(today: date, time_zone: str, *, team: bool = False) -> Shop:
    """The same shop on any day: its dates are counted in working days from `today`. `team` adds people and tools."""
    clock = _Clock(today, ZoneInfo(time_zone))
    routings = tuple(step for part, (*_, route) in _PARTS.items() for step in _routing(part, route))
    machines = tuple(
        Machine(f"{kind} {n + 1}" if number > 1 else kind, kind, calendar)
        for kind, (number, calendar) in _FLEET.items()
        for n in range(number)
    )
    lots, history = _start_work(_orders(clock), routings, machines, clock)
    families = sorted({family for _, _, family, _ in _PARTS.values() if family})
    shop = Shop(
        as_of=datetime.combine(today, time(6), clock.zone).astimezone(UTC),
        time_zone=time_zone,
        machines=machines,
        shifts=_SHIFTS,
        downtime=(
            Downtime("Mill 2", clock.at(2, 6), clock.at(2, 14), "Spindle service"),
            Downtime("", clock.at(4, 13), clock.at(4, 15), "Works meeting"),
        ),
        parts=tuple(Part(name, text, Decimal(value), family) for name, (text, value, family, _) in _PARTS.items()),
        routings=routings,
        changeovers=tuple(
            Changeover(kind, old, new, Decimal(40 if "cast iron" in (old, new) else 20))
            for kind in ("CNC lathe", "Mill")
            for old in families
            for new in families
            if old != new
        ),
        lots=lots,
        machine_status=(
            MachineStatus("CNC lathe 3", clock.at(0, 8), "stainless"),
            MachineStatus("Mill 2", None, "cast iron"),
        ),
        history=history,
    )
    return with_team(shop, clock.at(3, 0), clock.at(3, 24)) if team else shop


class _Clock:
    def __init__(self, today: date, zone: ZoneInfo) -> None:
        days = [today + timedelta(days=offset) for offset in range(-14, 42)]
        self.past = [day for day in days if day < today and day.weekday() in _WEEK]
        self.coming = [day for day in days if day >= today and day.weekday() in _WEEK]
        self.zone = zone

    def at(self, working_day: int, hour: int) -> datetime:
        day = self.past[working_day] if working_day < 0 else self.coming[working_day]
        return (datetime.combine(day, time(), self.zone) + timedelta(hours=hour)).astimezone(UTC)


def _routing(part: str, route: str) -> list[Step]:
    steps = []
    for place, options in enumerate([*route.split(", "), "Inspection 10 1"], 1):
        for option in options.split("|"):
            kind, setup, unit = option.rsplit(" ", 2)
            cooling = Decimal(120 if kind == "Furnace" else 0)
            steps.append(Step(part, 10 * place, kind, Decimal(setup), Decimal(unit), cooling))
    return steps


def _orders(clock: _Clock) -> list[Lot]:
    dice = random.Random(1974)
    parts = [part for part in _PARTS if part != "GB-900"]
    lots: list[Lot] = []
    order = 4100
    while len(lots) < _LOTS:
        order += dice.randint(1, 4)
        day = dice.randint(1, 6)
        importance, penalty = Decimal(dice.randint(4, 60) * 500), Decimal(dice.choice((1, 1, 2, 2, 4)))
        for part in dice.sample(parts, dice.randint(1, 3)):
            quantity = Decimal(dice.choice((10, 12, 16, 20, 25, 30, 40)))
            arrives = clock.at(dice.randint(1, 2), 9) if day > 4 and dice.random() < 0.4 else None
            name = f"L{2401 + len(lots)}"
            lots.append(Lot(name, part, quantity, f"SO-{order}", importance, clock.at(day, 24), penalty, arrives))
    for day, quantity in ((4, Decimal(12)), (6, Decimal(16))):
        order += 1
        unit = Lot(f"L{2401 + len(lots)}", "GB-900", quantity, f"SO-{order}", Decimal(40_000), clock.at(day, 24))
        lots.append(replace(unit, penalty=Decimal(5)))
        for part in _COMPONENTS:
            lots.append(replace(unit, name=f"L{2401 + len(lots)}", part=part, due=None, feeds=unit.name))
    return lots


def _start_work(
    lots: list[Lot], routings: tuple[Step, ...], machines: tuple[Machine, ...], clock: _Clock
) -> tuple[tuple[Lot, ...], tuple[HistoryEntry, ...]]:
    """Puts the most urgent lots part of the way through their routings, and a few on a machine."""
    dice = random.Random(7)
    idle = [machine for machine in machines if machine.name in ("CNC lathe 1", "Mill 1", "Gear hobber", "Grinder 1")]
    history = []
    free: dict[str, datetime] = {}
    for index, lot in enumerate(lots):
        if lot.due is None or lot.due > clock.at(2, 24):
            continue
        route = list({step.step: step for step in reversed(routings) if step.owner == lot.part}.values())[::-1]
        done = dice.randint(1, min(2, len(route) - 2))
        for place, step in enumerate(route[:done]):
            name = dice.choice([machine.name for machine in machines if machine.type == step.type])
            start = max(
                clock.at(-2 * (done - place) - 1, 7),
                free.get(name, clock.at(-9, 7)),
                free.get(lot.name, clock.at(-9, 7)),
            )
            minutes = float(step.setup_min + step.unit_min * lot.quantity) * dice.uniform(0.9, 1.25)
            free[name] = free[lot.name] = start + timedelta(minutes=round(minutes))
            history.append(HistoryEntry(lot.name, step.step, name, start, free[name]))
        lots[index] = replace(lot, next_step=route[done].step)
        if machine := next((it for it in idle if it.type == route[done].type), None):
            idle.remove(machine)
            lots[index] = replace(lots[index], running_on=machine.name, quantity_done=lot.quantity // 3)
    return tuple(lots), tuple(history)
