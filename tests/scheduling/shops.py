"""Small shops for tests: written out by hand, or drawn at random with any mix of features."""

import random
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from inventory.tables import check_shop
from inventory.tables.model.records import (
    Changeover,
    Downtime,
    Lot,
    Machine,
    MachineStatus,
    Part,
    Pin,
    Shift,
    Shop,
    Step,
)
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.exports.rows import operation_rows
from scheduling.translate import translate

WEEKDAYS, EVERY_DAY = (0, 1, 2, 3, 4), (0, 1, 2, 3, 4, 5, 6)
FEATURES = ("calendars", "running", "alternatives", "changeovers", "assemblies", "sizes", "pins", "instants")


def at(text, zone="UTC"):
    """ "06:00" is on Monday 1 March 2027, and "03-02 06:00" a day later."""
    text = {5: f"2027-03-01 {text}", 11: f"2027-{text}"}.get(len(text), text)
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)


def shift(days, start, end, calendar="c"):
    return Shift(calendar, days, time.fromisoformat(start), time.fromisoformat(end))


def shop(machines, routes, as_of="06:00", zone="UTC", lots=None, families=None, **tables):
    """`machines` reads "M1:MILL M2:MILL:calendar". A route reads "MILL 30, SAW 10 | LASER 20" in minutes, and "+5"
    after a step is its transfer. Each lot is one piece of a part of its own name; `lots` gives further fields."""
    steps = [
        Step(name, 10 * number, kind, unit_min=Decimal(minutes), transfer_min=Decimal(transfer[0] if transfer else 0))
        for name, route in routes.items()
        for number, ways in enumerate(route.split(","), 1)
        for kind, minutes, *transfer in map(str.split, ways.split("|"))
    ]
    made = Shop(
        as_of=at(as_of, zone),
        time_zone=zone,
        machines=tuple(Machine(*machine.split(":")) for machine in machines.split()),
        parts=tables.pop("parts", tuple(Part(name, family=(families or {}).get(name, "")) for name in routes)),
        routings=tuple(steps),
        lots=tuple(Lot(name, name, **{"quantity": Decimal(1), **(lots or {}).get(name, {})}) for name in routes),
        **{name: tuple(rows) for name, rows in tables.items()},
    )
    check_shop(made)
    return made


def planned(shop, rule="a", scheme="non-delay"):
    """{"A/10": "M1 06:00-06:30"}, with the day before each time that is not on the first."""
    case = translate(shop)
    return described(case, compute_variant(case.problem, Recipe(rule, scheme)).schedule)


def described(case, schedule):
    def clock(moment):
        return f"{moment:%H:%M}" if moment.date() == case.moment(0).date() else f"{moment:%m-%d %H:%M}"

    return {f"{r.lot}/{r.step}": f"{r.machine} {clock(r.start)}-{clock(r.end)}" for r in operation_rows(case, schedule)}


def random_shop(seed, features=FEATURES, lots=10, steps=4, types=3, crew=3):
    rng, has = random.Random(seed), set(features).__contains__
    zone, kinds, families = "Europe/Berlin", [f"T{n}" for n in range(types)], ("x", "y", "z", "")
    as_of = at(rng.choice(["03-26 05:00", "10-29 13:00"]), zone)  # each two days before the clocks change

    def later(most):
        return as_of + timedelta(minutes=rng.randrange(most))

    calendars = ("", "days", "nights") if has("calendars") else ("",)
    machines = [Machine(f"{k}-{n}", k, rng.choice(calendars)) for k in kinds for n in range(rng.randint(1, crew))]
    rng.shuffle(machines)
    parts, routings, book, idle = [], [], [], list(machines)
    for number in range(lots):
        name, route = f"L{rng.randrange(100)}-{number}", []
        for step in range(1, rng.randint(1, steps) + 1):
            for kind in rng.sample(kinds, rng.choice([1, 1, 2]) if has("alternatives") else 1):
                instant = has("instants") and rng.random() < 0.15
                times = (0, 0) if instant else (rng.choice([0, 5, 20]), Decimal(rng.randint(1, 900)) / 40)
                transfer = rng.choice([0, 0, 25]) if has("calendars") else 0
                route.append(Step(name, step, kind, *map(Decimal, (*times, transfer))))
        most = Decimal(4) if has("sizes") and rng.random() < 0.2 else None
        parts.append(Part(name, value=Decimal(rng.randint(0, 9)), family=rng.choice(families), max_lot=most))
        routings += route
        fields = {"due": rng.choice([None, later(900), later(3000)]), "penalty": Decimal(rng.randint(0, 3))}
        way = rng.choice(route)
        free = [machine for machine in idle if machine.type == way.type]
        if has("running") and free and rng.random() < 0.25:
            idle.remove(free[0])
            left = rng.choice([None, Decimal(rng.randrange(not has("instants"), 90))])
            fields |= {"next_step": way.step, "running_on": free[0].name, "remaining_min": left}
        else:
            fields |= rng.choice([{}, {"available_from": later(600)}, {"next_step": way.step}])
        if has("assemblies") and (waiting := [lot for lot in book if not lot.running_on]) and rng.random() < 0.3:
            fields["feeds"] = rng.choice(waiting).name
        fields["on_hold"] = has("sizes") and rng.random() < 0.05
        book.append(Lot(name, name, Decimal(rng.randint(1, 10)), f"O{number // 3}", Decimal(number % 4), **fields))

    tables = {}
    if has("calendars"):
        days = [shift(WEEKDAYS, "07:00", "11:30", "days"), shift(WEEKDAYS, "12:00", "16:00", "days")]
        tables["shifts"] = (
            *days,
            shift(EVERY_DAY, "22:00", "06:00", "nights"),
            shift((4,), "20:00", "00:00", "nights"),
        )
        stops = [(rng.choice([*(m.name for m in machines), ""]), later(2000)) for _ in range(3)]
        tables["downtime"] = tuple(Downtime(name, start, start + timedelta(hours=3)) for name, start in stops)
    if has("changeovers"):
        pairs = [(kind, a, b) for kind in kinds[::2] for a in families[:3] for b in families[:3] if rng.random() < 0.7]
        tables["changeovers"] = tuple(Changeover(*pair, Decimal(rng.choice(["0.01", "7", "45"]))) for pair in pairs)
    if has("pins"):
        pins = {}
        for way in rng.sample(routings, min(len(routings), 4)):
            machine = rng.choice([m.name for m in machines if m.type == way.type])
            pins[way.owner, way.step] = rng.choice([(machine, None), (machine, later(6000)), ("", later(6000))])
        tables["pins"] = tuple(Pin(*step, *held) for step, held in pins.items())
    statuses = tuple(MachineStatus(m.name, rng.choice([None, later(90)]), rng.choice(families)) for m in machines)
    made = Shop(
        as_of=as_of,
        time_zone=zone,
        machines=tuple(machines),
        parts=tuple(parts),
        routings=tuple(routings),
        lots=tuple(book),
        machine_status=statuses,
        **tables,
    )
    check_shop(made)
    return made
