"""The checks that every shop passes, whether it was uploaded, edited or changed by a scenario."""

from collections.abc import Iterator
from datetime import datetime

from inventory.tables.checks.lots import lot_problems
from inventory.tables.checks.problems import IMPOSSIBLE, RANGE, TWICE, UNKNOWN, Problem, out_of_range, repeated
from inventory.tables.model import limits, schema
from inventory.tables.model.faults import MOST_FAULTS, Fault, InputError, Speller
from inventory.tables.model.records import Shop
from inventory.tables.rows.settings import find_zone

NO_MACHINE = "Types with no machine"


def check_shop(shop: Shop) -> None:
    """Raises `InputError` with everything that is wrong with the shop."""
    found = (*_malformed(shop), *find_problems(shop))
    faults = [problem.as_fault() for problem in found[:MOST_FAULTS]]
    if find_zone(shop.time_zone) != shop.time_zone:
        faults.append(Fault("settings", None, "time_zone", shop.time_zone, "This is not an IANA time zone."))
    if faults:
        raise InputError(faults)


def find_problems(shop: Shop) -> Iterator[Problem]:
    for check in (_duplicates, _ranges, _calendars, _machine_names, _types, _owners, _periods, lot_problems):
        yield from check(shop)


def _malformed(shop: Shop) -> Iterator[Problem]:
    """What reading a file would have refused, cell by cell."""
    for table in schema.STORED.values():
        records = getattr(shop, table.name)
        for column, name in zip(table.columns, table.fields, strict=True):
            if column.kind not in (schema.Kind.NAME, *schema.MOMENTS):
                continue
            for value, index in {getattr(record, name): index for index, record in enumerate(records)}.items():
                if isinstance(value, datetime) and not limits.FIRST_YEAR - 1 <= value.year <= limits.LAST_YEAR + 1:
                    message = f"A date must lie in the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}."
                elif isinstance(value, str) and len(value) > limits.NAME_LENGTH:
                    message = f"A name may have at most {limits.NAME_LENGTH} characters."
                elif column.required and not value:
                    message = f"Every row needs its {column.name}."
                else:
                    continue
                yield Problem(table.name, index, column.name, str(value or ""), message, RANGE)


def _duplicates(shop: Shop) -> Iterator[Problem]:
    for table, column in (("machines", "machine"), ("parts", "part"), ("lots", "lot")):
        for index, it in repeated(getattr(shop, table), lambda it: it.name):
            yield Problem(table, index, column, it.name, f"{column.title()} {it.name} is listed twice.", TWICE)
    for table, owner in (("routings", "part"), ("operations", "lot")):
        for index, it in repeated(getattr(shop, table), lambda it: (it.owner, it.step, it.type)):
            message = f"Step {it.step} of {owner} {it.owner} is listed twice for type {it.type}."
            yield Problem(table, index, "step", str(it.step), message, TWICE)
    for index, it in repeated(shop.changeovers, lambda it: (it.type, it.from_family, it.to_family)):
        message = f"The changeover on {it.type} from {it.from_family} to {it.to_family} is listed twice."
        yield Problem("changeovers", index, "to_family", it.to_family, message, TWICE)
    for index, it in repeated(shop.machine_status, lambda it: it.machine):
        yield Problem("machine_status", index, "machine", it.machine, f"Machine {it.machine} is listed twice.", TWICE)
    for index, it in repeated(shop.pins, lambda it: (it.lot, it.step)):
        yield Problem("pins", index, "step", str(it.step), f"Step {it.step} of lot {it.lot} is pinned twice.", TWICE)


def _ranges(shop: Shop) -> Iterator[Problem]:
    step = {"step": limits.STEP} | dict.fromkeys(("setup_min", "unit_min", "transfer_min"), limits.MINUTES)
    lot = dict.fromkeys(("importance", "penalty"), limits.AMOUNT) | {"remaining_min": limits.MINUTES}
    for table, columns in (
        ("parts", {"value": limits.AMOUNT, "max_lot": limits.QUANTITY}),
        ("routings", step),
        ("operations", step),
        ("changeovers", {"minutes": limits.MINUTES}),
        ("lots", lot | dict.fromkeys(("quantity", "quantity_done"), limits.QUANTITY)),
    ):
        for column, most in columns.items():
            yield from out_of_range(table, getattr(shop, table), column, most)


def _calendars(shop: Shop) -> Iterator[Problem]:
    working = {shift.calendar for shift in shop.shifts if shift.days}
    speller = Speller(working)
    for index, machine in enumerate(shop.machines):
        if machine.calendar and machine.calendar not in working:
            message = (
                f"Machine {machine.name} follows the calendar {machine.calendar}, which has no working time: "
                f"no shift names it.{speller.hint(machine.calendar)}"
            )
            kind = "Calendars with no working time"
            yield Problem("machines", index, "calendar", machine.calendar, message, kind, ("shifts",))


def _machine_names(shop: Shop) -> Iterator[Problem]:
    known = {machine.name for machine in shop.machines}
    speller = Speller(known)
    for table in ("downtime", "machine_status", "pins", "overtime"):
        for index, it in enumerate(getattr(shop, table)):
            if it.machine and it.machine not in known:
                message = f"There is no machine {it.machine}.{speller.hint(it.machine)}"
                yield Problem(table, index, "machine", it.machine, message, UNKNOWN, ("machines",))


def missing_types(shop: Shop) -> Iterator[tuple[str, int, str]]:
    """Each row that needs a type which no machine has: its table, its place, and who needs it."""
    known = {machine.type for machine in shop.machines} | {""}
    next_steps = {lot.name: lot.next_step for lot in shop.lots if lot.next_step is not None}
    for index, step in enumerate(shop.routings):
        if step.type not in known:
            yield "routings", index, f"step {step.step} of part {step.owner}"
    for index, step in enumerate(shop.operations):
        # Work that a lot has behind it needs no machine.
        if step.type not in known and step.step >= next_steps.get(step.owner, step.step):
            yield "operations", index, f"step {step.step} of lot {step.owner}"
    for index, changeover in enumerate(shop.changeovers):
        if changeover.type not in known:
            yield "changeovers", index, f"the changeover from {changeover.from_family} to {changeover.to_family}"


def _types(shop: Shop) -> Iterator[Problem]:
    speller = Speller({machine.type for machine in shop.machines})
    types = {machine.name: machine.type for machine in shop.machines}
    for table, index, user in missing_types(shop):
        name = getattr(shop, table)[index].type
        hint = f" {name} is a machine, of type {types[name]}." if name in types else speller.hint(name)
        message = f"No machine has the type {name}, which {user} needs.{hint}"
        yield Problem(table, index, "type", name, message, NO_MACHINE, ("machines",))


def _owners(shop: Shop) -> Iterator[Problem]:
    for table, column, owners in (("routings", "part", "parts"), ("operations", "lot", "lots")):
        known = {owner.name for owner in getattr(shop, owners)}
        if table == "routings" and not known:  # a shop may leave its parts out
            continue
        speller = Speller(known)
        for index, step in enumerate(getattr(shop, table)):
            if step.owner not in known:
                message = f"Unknown {column} {step.owner}: {owners} does not list it.{speller.hint(step.owner)}"
                yield Problem(table, index, column, step.owner, message, UNKNOWN, (owners,))


def _periods(shop: Shop) -> Iterator[Problem]:
    for table in ("downtime", "history", "overtime"):
        for index, it in enumerate(getattr(shop, table)):
            if it.end < it.start:
                yield Problem(table, index, "end", "", "The end is before the start.", IMPOSSIBLE)
