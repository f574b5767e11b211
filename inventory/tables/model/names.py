"""Matches names across case and stray spaces, wherever only one name can be meant."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from inventory.tables.model import schema
from inventory.tables.model.declaring import Kind, Noun, Table, Tie
from inventory.tables.model.faults import Report, listing
from inventory.tables.model.records import Shop


def fold(name: str) -> str:
    """The key under which names that differ only in case or spaces are one."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def match_references(shop: Shop, report: Report, stored: Shop | None = None) -> Shop:
    """Gives each name one spelling: that of the stored master data, or else the one that comes first."""
    changed: dict[str, str] = {}
    for noun in schema.nouns():
        fields, merge = [(table.name, field) for table, _, field in schema.naming(noun)], not schema.has_own_row(noun)
        names = _names_in(shop, fields)
        if not merge and (twins := _twins(names[0])):
            message = f"Some {noun.table} differ only in case or spaces, but each has a row of its own"
            report.notice("", f"{message}: {listing(twins)}.", warning=True)
        meant = _meanings(names, merge=merge)
        if stored:
            meant = _as_stored(names, meant, _names_in(stored, fields), merge=merge)
        if meant:
            changed |= meant
            shop = renamed(shop, noun, meant)
    if meant := _skills_as_types(shop):
        changed |= meant
        shop = renamed(shop, schema.SKILL, meant)
    if changed:
        pairs = listing(f'"{written}" as "{name}"' for written, name in changed.items())
        report.notice("", f"Names that differ only in case or spaces were matched: {pairs}.")
    return shop


def renamed(shop: Shop, noun: Noun, meant: dict[str, str]) -> Shop:
    """The shop with these names changed in every column that names the noun."""
    for table, _, field in schema.naming(noun):
        changed: dict[str, Any] = {table.name: tuple(_respelled(getattr(shop, table.name), field, meant))}
        shop = replace(shop, **changed)
    return shop


def _skills_as_types(shop: Shop) -> dict[str, str]:
    """A skill staffs the type of its name, so it takes that type's spelling."""
    types = {fold(machine.type): machine.type for machine in shop.machines if shop.skills}
    return {it.skill: kind for it in shop.skills if (kind := types.get(fold(it.skill), it.skill)) != it.skill}


def names_in_cell(value: str | tuple[str, ...]) -> tuple[str, ...]:
    return value if isinstance(value, tuple) else (value,)


def names_of(shop: Shop, noun: Noun) -> set[str]:
    """Those that exist."""
    return set(map(attrgetter(schema.STORED[noun.table].field_of(noun.column)), getattr(shop, noun.table)))


def without_orphans(shop: Shop, table: Table, nouns: Collection[Noun]) -> tuple[Any, ...]:
    """The table's rows, less those that need one of the nouns which the shop lacks."""
    records = getattr(shop, table.name)
    for column, field in table.pairs:
        if column.names and column.names in nouns and column.tie is not Tie.LOOSE and column.kind is Kind.NAME:
            known = names_of(shop, column.names) | {""}
            records = tuple(record for record in records if getattr(record, field) in known)
    return tuple(records)


def _names_in(shop: Shop, fields: list[tuple[str, str]]) -> list[list[str]]:
    cells = (dict.fromkeys(map(attrgetter(name), getattr(shop, table))) for table, name in fields)
    return [list(dict.fromkeys(name for cell in column for name in names_in_cell(cell))) for column in cells]


def _twins(names: list[str]) -> list[str]:
    keys = list(map(fold, names))
    spellings = Counter(keys)
    return [name for name, key in zip(names, keys, strict=True) if spellings[key] > 1]


def _meanings(names: list[list[str]], *, merge: bool) -> dict[str, str]:
    """For each name that needs it, the spelling that is meant."""
    spellings: dict[str, list[str]] = {}
    meant = {}
    for place, group in enumerate(names):
        for name in group:
            known = spellings.setdefault(fold(name), [])
            if not known or (place == 0 and not merge):
                known.append(name)
            elif len(known) == 1 and name != known[0]:
                meant[name] = known[0]
    return meant


def _as_stored(
    names: list[list[str]], meant: dict[str, str], stored: list[list[str]], *, merge: bool
) -> dict[str, str]:
    """`meant`, with the stored spelling wherever there is one. Twins with rows of their own keep theirs."""
    if not any(stored):
        return meant
    spelling = {fold(name): name for group in reversed(stored) for name in reversed(group)}
    for twin in () if merge else _twins(names[0]) + _twins(stored[0]):
        spelling.pop(fold(twin), None)
    wanted = {name: spelling.get(fold(name)) or meant.get(name, name) for group in names for name in group}
    return {name: other for name, other in wanted.items() if other != name}


def _respelled(records: Iterable[Any], field: str, meant: dict[str, str]) -> Iterable[Any]:
    for record in records:
        name = getattr(record, field)
        if isinstance(name, tuple) and not meant.keys().isdisjoint(name):
            yield replace(record, **{field: tuple(dict.fromkeys(meant.get(it, it) for it in name))})
        else:
            yield replace(record, **{field: meant[name]}) if name in meant else record
