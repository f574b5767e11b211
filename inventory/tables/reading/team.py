"""Joins an upload to the stored team, so that neither undoes the other."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from inventory.tables.model import schema
from inventory.tables.model.declaring import Table
from inventory.tables.model.faults import Report, count, listing
from inventory.tables.model.names import fold, without_orphans
from inventory.tables.model.records import Person, Shop
from inventory.tables.reading.drafts import Draft
from inventory.tables.rows.layout import Body

_KEPT_COLUMNS = (
    (schema.MACHINES, ("efficiency",)),
    (schema.ROUTINGS, ("tools", "operator", "crew", "setter", "setup_crew", "unbroken")),
    (schema.PEOPLE, ("calendar",)),
)


def add_implied_people(shop: Shop, bodies: Sequence[Body], draft: Draft, report: Report) -> Shop:
    """A shop's first grid of skills or roster brings its people along. After that, a new name may be a slip."""
    if shop.people or "people" in draft.unsound:
        return shop
    gridded = any(body.table is schema.SKILLS and body.found.rewritten for body in bodies)
    names = [it.person for it in shop.skills if gridded] + [n for it in draft.rosters for n in it.columns["person"]]
    spellings = {fold(name): name for name in reversed(names)}
    if people := [spellings[key] for key in dict.fromkeys(map(fold, names)) if key]:
        report.notice("", f"There is no table of people, so they are taken from the grid: {listing(people, 12)}.")
    return replace(shop, people=tuple(map(Person, people)))


def keep_followed_calendars(shop: Shop, stored: Shop, uploaded: Collection[str], report: Report) -> Shop:
    """The machines' shifts do not replace the team's, nor the team's those of the machines."""
    followed = {it.calendar for it in shop.people if "people" not in uploaded}
    if "people" in uploaded and "machines" not in uploaded:
        followed = {it.calendar for it in shop.machines} | {it.calendar for it in shop.people}
    lacking = set(map(fold, followed)) - {fold(shift.calendar) for shift in shop.shifts}
    if not (kept := [shift for shift in stored.shifts if fold(shift.calendar) in lacking]):
        return shop
    names = listing(dict.fromkeys(shift.calendar for shift in kept))
    report.notice("", f"Kept beside the uploaded shifts, since they are still followed: the calendars {names}.")
    return replace(shop, shifts=(*shop.shifts, *kept))


def keep_stored_columns(shop: Shop, stored: Shop, bodies: Sequence[Body], report: Report) -> Shop:
    """An ERP's routings know nothing of the tools that a planner has given their steps."""
    uploaded = {body.table for body in bodies}
    if schema.MACHINES in uploaded and any(table.rare for table in uploaded):  # a whole shop that knows of them
        return shop
    for table, columns in _KEPT_COLUMNS:
        sheets = [body.found for body in bodies if body.table is table]
        absent = [name for name in columns if not any(name in it.match.columns for it in sheets)]
        if sheets and absent:
            rows, kept = _with_stored(table, absent, getattr(shop, table.name), getattr(stored, table.name))
            changed: dict[str, Any] = {table.name: rows}
            shop = replace(shop, **changed)
            if kept:
                message = f"The uploaded {table.name} have no column {listing(kept, 6)}, so the stored values stay."
                report.notice("", f"{message} To clear them, upload the column empty.")
    return shop


def _with_stored(
    table: Table, columns: list[str], new: Sequence[Any], old: Sequence[Any]
) -> tuple[tuple[Any, ...], list[str]]:
    defaults = {name: table.default_of(name) for name in columns}
    columns = [name for name in columns if set(map(attrgetter(name), old)) - {defaults[name]}]

    def key(record: Any) -> tuple[str, ...]:
        return tuple(fold(str(getattr(record, field))) for field in table.fields[: table.key])

    before = {key(record): record for record in reversed(old if columns else ())}
    rows, kept = [], set[str]()
    for record in new:
        was = before.pop(key(record), None) if before else None
        values = {name: getattr(was, name) for name in columns if was and getattr(was, name) != defaults[name]}
        rows.append(replace(record, **values) if values else record)
        kept.update(values)
    return tuple(rows), [name for name in columns if name in kept]


def drop_team_orphans(shop: Shop, uploaded: Collection[str], report: Report) -> Shop:
    """With someone who has left go their skills, absences and overtime, and with a type's last machine its crew."""
    renewed = [noun for noun in (schema.PERSON, schema.TYPE, schema.MACHINE) if noun.table in uploaded]
    for table in (
        it for it in (schema.TYPES, schema.SKILLS, schema.ABSENCES, schema.OVERTIME) if it.name not in uploaded
    ):
        kept = without_orphans(shop, table, renewed)
        if gone := len(getattr(shop, table.name)) - len(kept):
            message = (
                f"Removed from the stored {table.name}: {count(gone, 'row')} for people or machines that are gone."
            )
            report.notice("", message, warning=True)
            changed: dict[str, Any] = {table.name: kept}
            shop = replace(shop, **changed)
    return shop
