"""The checks that every shop passes, whether it was uploaded, edited or changed by a scenario."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from operator import attrgetter

from inventory.tables.checks.lots import lot_problems
from inventory.tables.checks.problems import IMPOSSIBLE, RANGE, TWICE, UNKNOWN, Problem, out_of_range, repeated
from inventory.tables.checks.team import team_problems
from inventory.tables.model import limits, schema
from inventory.tables.model.declaring import MOMENTS, Kind, Tie
from inventory.tables.model.faults import MOST_FAULTS, Fault, InputError, Speller
from inventory.tables.model.names import names_in_cell, names_of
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
    for check in (_duplicates, _ranges, _calendars, _unknown_names, _types, _periods, team_problems, lot_problems):
        yield from check(shop)


def _malformed(shop: Shop) -> Iterator[Problem]:
    """What reading a file would have refused, cell by cell."""
    for table in schema.STORED.values():
        records = getattr(shop, table.name)
        for column, name in table.pairs:
            if column.kind not in (Kind.NAME, *MOMENTS):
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
    for table in (it for it in schema.STORED.values() if it.twice):
        key = table.pairs[: table.key]
        column = table.twice_at or key[-1][0].name
        for index, record in repeated(getattr(shop, table.name), attrgetter(*table.key_fields)):
            cells = {it.name: str(getattr(record, field)) for it, field in key}
            yield Problem(table.name, index, column, cells[column], table.twice.format_map(cells), TWICE)


def _ranges(shop: Shop) -> Iterator[Problem]:
    for table in schema.STORED.values():
        for column, field in table.pairs:
            if column.most is not None:
                problems = out_of_range(table.name, getattr(shop, table.name), field, column.most)
                yield from (replace(problem, column=column.name) for problem in problems)


def _calendars(shop: Shop) -> Iterator[Problem]:
    working = {shift.calendar for shift in shop.shifts if shift.days}
    speller = Speller(working)
    for table, lead in (("machines", "Machine "), ("people", "")):
        for index, follower in enumerate(getattr(shop, table)):
            if follower.calendar and follower.calendar not in working:
                message = (
                    f"{lead}{follower.name} follows the calendar {follower.calendar}, which has no working time: "
                    f"no shift names it.{speller.hint(follower.calendar)}"
                )
                kind = "Calendars with no working time"
                yield Problem(table, index, "calendar", follower.calendar, message, kind, ("shifts",))


def _unknown_names(shop: Shop) -> Iterator[Problem]:
    unplanned = {schema.PERSON: not shop.people, schema.SKILL: not shop.people, schema.TOOL: not shop.tools}
    for noun in schema.nouns():
        known = names_of(shop, noun)
        if noun is schema.PART and not known:  # a shop may leave its parts out
            continue
        speller = Speller(known)
        for table, column, field in (it for it in schema.naming(noun) if it[1].unknown):
            if unplanned.get(noun) and column.tie is not Tie.OWNER:
                continue
            cells = list(map(attrgetter(field), getattr(shop, table.name)))
            unknown = {it: [name for name in names_in_cell(it) if name and name not in known] for it in set(cells)}
            for index, cell in enumerate(cells if any(unknown.values()) else ()):
                for name in unknown[cell]:
                    message = column.unknown.format(name=name) + speller.hint(name)
                    yield Problem(table.name, index, column.name, name, message, UNKNOWN, (noun.table,))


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


def _periods(shop: Shop) -> Iterator[Problem]:
    for table in schema.STORED.values():
        for column, field in (pair for pair in table.pairs if pair[0].after):
            moments = map(attrgetter(table.field_of(column.after), field), getattr(shop, table.name))
            for index, (first, second) in enumerate(moments):
                if first and second and second < first:
                    the = "" if column.kind is Kind.DATE else "the "
                    message = f"{the.capitalize()}{column.name} is before {the}{column.after}."
                    yield Problem(table.name, index, column.name, "", message, IMPOSSIBLE)
