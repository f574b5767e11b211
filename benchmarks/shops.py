"""Writes a synthetic shop of any size as a folder of CSV tables.

python -m benchmarks.shops FOLDER --lots 1000 --machines 60 --level full

plain is round-the-clock work with due dates. shifts adds calendars, downtime, transfers and running lots. full adds
alternatives, changeovers and assemblies. Machine types are loaded to between 70 and 100 % of the busiest.
"""

import argparse
import random
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from itertools import permutations
from pathlib import Path

from inventory.tables import check_shop, write_folder
from inventory.tables.model.records import Changeover, Downtime, Lot, Machine, Part, Shift, Shop, Step

LEVELS = ("plain", "shifts", "full")
_AS_OF = datetime(2027, 10, 25, 4, tzinfo=UTC)  # a Monday morning, six days before the clocks go back
_FAMILIES = ("black", "grey", "red", "white", "clear")
_SHIFTS = (
    Shift("single", (0, 1, 2, 3, 4), time(6), time(15)),
    Shift("double", (0, 1, 2, 3, 4), time(6), time(22)),
    Shift("triple", (0, 1, 2, 3, 4), time(6), time(6)),
)
_HOURS_A_WEEK = {"": 168, "single": 45, "double": 80, "triple": 120}


def synthetic_shop(lots: int, machines: int, level: str = "shifts", seed: int = 1) -> Shop:
    rng, timed = random.Random(seed), level != "plain"
    park: list[Machine] = []
    while len(park) < machines:
        kind, calendar = f"W{len(park) + 1}", rng.choice(["single", "double", "double", "triple"]) if timed else ""
        crew = min(rng.randint(1, 4), machines - len(park))
        park += [Machine(f"{kind}/{place + 1}", kind, calendar) for place in range(crew)]
    hours = dict.fromkeys((machine.type for machine in park), 0.0)
    for machine in park:
        hours[machine.type] += _HOURS_A_WEEK[machine.calendar]
    appeal = [week * rng.uniform(0.7, 1) for week in hours.values()]

    parts = [
        Part(f"A{n}", value=Decimal(rng.randint(5, 300)), family=rng.choice(_FAMILIES)) for n in range(lots // 2 + 1)
    ]
    routes = {
        part.name: [
            Step(
                part.name,
                step,
                kind,
                Decimal(5 * rng.randint(0, 8)),
                Decimal(rng.randint(2, 50)) / 10,
                Decimal(timed * 20),
            )
            for step, kind in enumerate(rng.choices(list(hours), appeal, k=rng.randint(7, 13)), 1)
        ]
        for part in parts
    }
    book = [Lot(f"N{n}", rng.choice(parts).name, Decimal(rng.randint(2, 50)), f"C{n // 4}") for n in range(lots)]
    minutes = [float(sum(s.setup_min + lot.quantity * s.unit_min for s in routes[lot.part])) for lot in book]
    stretch = 168 * machines / sum(hours.values())
    span = sum(minutes) * stretch / machines
    for index, (lot, own) in enumerate(zip(book, minutes, strict=True)):
        arrival = max(rng.uniform(-0.5, 0.5), 0) * span
        due = arrival + 1.3 * own * stretch + rng.random() * (span - arrival)
        book[index] = replace(lot, available_from=_after(arrival), due=_after(due), penalty=Decimal(rng.randint(1, 4)))

    routings = tuple(step for route in routes.values() for step in route)
    shop = Shop(as_of=_AS_OF, machines=tuple(park), parts=tuple(parts), routings=routings, lots=tuple(book))
    shop = _with_shifts(shop, routes, span, rng) if timed else shop
    shop = _with_choices(shop, list(hours), rng) if level == "full" else shop
    check_shop(shop)
    return shop


def _after(minutes: float) -> datetime:
    return _AS_OF + timedelta(minutes=int(minutes))


def _with_shifts(shop: Shop, routes: dict[str, list[Step]], span: float, rng: random.Random) -> Shop:
    idle, lots = {machine.type: machine.name for machine in shop.machines}, []
    for lot in shop.lots:
        step = rng.choice(routes[lot.part])
        if lot.available_from == _AS_OF and step.type in idle:
            lot = replace(lot, next_step=step.step, running_on=idle.pop(step.type))
        lots.append(lot)
    starts = {machine.name: rng.uniform(0, span) for machine in shop.machines[::5]}
    stops = tuple(Downtime(name, _after(start), _after(start + 480), "service") for name, start in starts.items())
    return replace(shop, time_zone="Europe/Berlin", shifts=_SHIFTS, downtime=stops, lots=tuple(lots))


def _with_choices(shop: Shop, kinds: list[str], rng: random.Random) -> Shop:
    spares = [
        replace(step, type=kind, unit_min=step.unit_min * Decimal("1.4"))
        for step in shop.routings
        if rng.random() < 0.2 and (kind := rng.choice(kinds)) != step.type
    ]
    pairs = [
        Changeover(k, *pair, Decimal(rng.randint(5, 40))) for k in kinds[::2] for pair in permutations(_FAMILIES, 2)
    ]
    lots = list(shop.lots)
    for index in range(1, len(lots), 10):
        assembly = lots[index - 1]
        if not assembly.running_on:
            lots[index] = replace(lots[index], feeds=assembly.name, due=None, available_from=None)
    return replace(shop, routings=(*shop.routings, *spares), changeovers=tuple(pairs), lots=tuple(lots))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lots", type=int, default=200)
    parser.add_argument("--machines", type=int, default=25)
    parser.add_argument("--level", choices=LEVELS, default="shifts")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    write_folder(synthetic_shop(given.lots, given.machines, given.level, given.seed), given.folder)
